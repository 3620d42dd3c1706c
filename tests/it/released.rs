//! Guards dependents: whatever was released stays in the catalogue, with its type and its Rust
//! name.

use std::collections::BTreeSet;

use crate::codegen::model::{Attribute, Catalogue, TypeKind};
use crate::support::{catalogue, compile, path, text_of};

const RELEASED: &str = "tests/fixtures/released.txt";

/// One line for each thing that a dependent's code or stored events may rely on.
fn entries(catalogue: &Catalogue) -> BTreeSet<String> {
    let mut entries = BTreeSet::new();
    let mut add_attributes = |owner: &str, attributes: &[Attribute]| {
        for Attribute { name, rust, ty, aliases, .. } in attributes {
            entries.insert(format!("attribute {owner} / {name} => {rust}: {ty}"));
            entries
                .extend(aliases.iter().map(|alias| format!("alias {owner} / {alias} => {name}")));
        }
    };
    add_attributes("(common)", &catalogue.common);
    catalogue.events.iter().for_each(|event| add_attributes(&event.name, &event.attributes));
    entries.extend(
        catalogue.events.iter().map(|event| format!("event {} => {}", event.name, event.rust)),
    );
    for event in &catalogue.events {
        entries.extend(
            event
                .parts()
                .iter()
                .map(|part| format!("part {} / {} => {}", event.name, part.looker, part.rust)),
        );
    }
    entries.extend(
        catalogue.topics.iter().map(|topic| format!("topic {} => {}", topic.name, topic.rust)),
    );
    for ty in &catalogue.types {
        let kind = match &ty.kind {
            TypeKind::NumberId => "number ID",
            TypeKind::TextId => "text ID",
            TypeKind::Enum { values, .. } => {
                entries.extend(values.iter().map(|value| {
                    format!("value {} / {} => {}", ty.name, value.looker, value.rust)
                }));
                "enum"
            }
        };
        entries.insert(format!("type {} => {}: {kind}", ty.name, ty.rust));
    }
    entries
}

fn broken<'a>(released: impl IntoIterator<Item = &'a str>, now: &Catalogue) -> Vec<&'a str> {
    let now = entries(now);
    released.into_iter().filter(|entry| !now.contains(*entry)).collect()
}

#[test]
fn nothing_released_is_removed_retyped_or_renamed() {
    let released = text_of(RELEASED);
    let broken = broken(released.lines(), &catalogue());
    assert!(!released.is_empty());
    assert!(
        broken.is_empty(),
        "events.yaml breaks dependents. Restore these released entries:\n{}",
        broken.join("\n")
    );
}

#[test]
fn the_guard_names_each_kind_of_break_and_lets_additions_pass() {
    let yaml = text_of("tests/fixtures/spec/base.yaml")
        + "    attributes:\n      status: {type: Status}\n";
    let released = entries(&compile(&yaml, None).unwrap());
    let status = "attribute ping / status => status: Status";
    for (from, to, expected) in [
        ("  ping:", "  pong:", vec![status, "event ping => Ping"]),
        ("  ping:", "  ping:\n    rust: Pong", vec!["event ping => Ping"]),
        ("{type: Status}", "{type: text}", vec![status]),
        ("{type: Status}", "{type: Status, rust: state}", vec![status]),
        ("[done]", "[finished]", vec!["value Status / done => Done"]),
        ("[done]", "[failed, done]", vec![]),
        ("events:", "events:\n  pong: {topic: misc, trigger: T.}", vec![]),
    ] {
        let edited = compile(&yaml.replace(from, to), None).unwrap();
        assert_eq!(broken(released.iter().map(String::as_str), &edited), expected);
    }
}

#[test]
#[ignore = "run at a release, to put its additions under the guard"]
fn record_release() {
    let catalogue = catalogue();
    assert_eq!(broken(text_of(RELEASED).lines(), &catalogue), [""; 0]);
    std::fs::write(
        path(RELEASED),
        entries(&catalogue).into_iter().map(|entry| entry + "\n").collect::<String>(),
    )
    .unwrap();
}
