//! Guards dependents against accidental breaks. `released.txt` is a snapshot of the catalogue's
//! names and types at the last release. A deliberate break updates it, together with the changelog.

use std::collections::BTreeSet;

use crate::codegen::model::{Attribute, Catalogue, ListedValue, TypeKind};
use crate::support::{catalogue, compile, path, text_of};

const RELEASED: &str = "tests/fixtures/released.txt";

/// Returns one line for each fact that a dependent's code or stored events may rely on.
pub fn entries(catalogue: &Catalogue) -> BTreeSet<String> {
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
    for set in &catalogue.sets {
        add_attributes(&format!("(set) {}", set.name), &set.attributes);
    }
    entries.extend(catalogue.sets.iter().map(|set| format!("set {}", set.name)));
    entries.extend(
        catalogue.events.iter().map(|event| format!("event {} => {}", event.name, event.rust)),
    );
    for event in &catalogue.events {
        entries.extend(
            event
                .parts()
                .iter()
                .map(|part| format!("part {} / {} => {}", event.name, part.name, part.rust)),
        );
        for (fixed, template) in &event.attribute_templates {
            entries.insert(format!("template {} / {fixed:?}: {}", event.name, template.ty));
        }
    }
    entries.extend(
        catalogue.topics.iter().map(|topic| format!("topic {} => {}", topic.name, topic.rust)),
    );
    for ty in &catalogue.types {
        let kind = match &ty.kind {
            TypeKind::NumberId => "number ID",
            TypeKind::TextId => "text ID",
            TypeKind::Enum { .. } => "enum",
        };
        for ListedValue { looker, rust, aliases, .. } in &ty.listed {
            for spelling in aliases.iter().chain([looker]) {
                entries.insert(format!("value {} / {spelling} => {rust}", ty.name));
            }
        }
        entries.insert(format!("type {} => {}: {kind}", ty.name, ty.rust));
    }
    entries
}

pub fn broken<'a>(released: impl IntoIterator<Item = &'a str>, now: &Catalogue) -> Vec<&'a str> {
    let now = entries(now);
    released.into_iter().filter(|entry| !now.contains(*entry)).collect()
}

/// Returns the additions to released entries that could change what an extra file means.
///
/// An extra file may combine a set with any other set or event, and the build cannot tell which of
/// two shipped attributes is older. A common attribute cannot give way to an extra file at all.
pub fn unsafe_additions(released: &[&str], now: &Catalogue) -> Vec<String> {
    let split = |entry: &str| {
        let (owner, rest) = entry.split_once(' ')?.1.split_once(" / ")?;
        let (name, meaning) = rest.split_once(" => ")?;
        let rust = meaning.split_once(": ").map(|(rust, _)| rust.to_owned());
        let is_attribute = entry.starts_with("attribute ") || entry.starts_with("alias ");
        is_attribute.then(|| (owner.to_owned(), name.to_owned(), rust, meaning.to_owned()))
    };
    let older: Vec<_> = released.iter().filter_map(|entry| split(entry)).collect();
    let is_unsafe = |entry: &String| {
        let Some((owner, name, rust, meaning)) = split(entry) else { return false };
        let is_released_set = owner
            .strip_prefix("(set) ")
            .is_some_and(|set| released.contains(&format!("set {set}").as_str()));
        let collides = older.iter().filter(|(owner, ..)| owner != "(common)").any(|older| {
            let (_, older_name, older_rust, older_meaning) = older;
            let shares_a_name = name == *older_name || (rust.is_some() && rust == *older_rust);
            shares_a_name && (&name, &meaning) != (older_name, older_meaning)
        });
        owner == "(common)" || (is_released_set && collides)
    };
    let added = entries(now).into_iter().filter(|entry| !released.contains(&entry.as_str()));
    added.filter(is_unsafe).collect()
}

#[test]
fn no_released_set_gains_a_name_that_means_something_else_elsewhere() {
    let released = text_of(RELEASED);
    let additions = unsafe_additions(&released.lines().collect::<Vec<_>>(), &catalogue());
    assert!(
        additions.is_empty(),
        "These could break an extra file. Put them in a new set, or in the events:\n{}",
        additions.join("\n")
    );
}

#[test]
fn the_guard_on_sets_refuses_only_what_could_collide() {
    let yaml = text_of("tests/fixtures/spec/base.yaml")
        + "    attributes:\n      status: {type: Status}\n";
    let released = entries(&compile(&yaml, None).unwrap());
    let released: Vec<&str> = released.iter().map(String::as_str).collect();
    for (section, addition, is_safe) in [
        ("  timing:\n", "    took: {type: seconds}\n", true),
        ("  timing:\n", "    status: {type: Status}\n", true),
        ("sets:\n", "  other:\n    status: {type: text}\n", true),
        ("  timing:\n", "    status: {type: text}\n", false),
        ("  timing:\n", "    Status: {type: Status}\n", false),
        ("  timing:\n", "    state: {type: Status, aliases: [status]}\n", false),
        ("doc: Who.}\n", "  host: {type: text, columns: [event.host]}\n", false),
    ] {
        let edited =
            compile(&yaml.replace(section, &format!("{section}{addition}")), None).unwrap();
        assert_eq!(unsafe_additions(&released, &edited).is_empty(), is_safe, "{addition}");
    }
    let shrunk = compile(&yaml.replace("    ended:", "    finished:"), None).unwrap();
    assert_eq!(broken(released, &shrunk), ["attribute (set) timing / ended => ended: timestamp"]);
}

#[test]
fn nothing_released_is_removed_retyped_or_renamed() {
    let released = text_of(RELEASED);
    let broken = broken(released.lines(), &catalogue());
    assert!(!released.is_empty());
    assert!(
        broken.is_empty(),
        "events.yaml breaks dependents. Restore these entries, or put the upgrade step in CHANGELOG.md \
         and run `cargo test --all-features -- --ignored record_release`:\n{}",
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
#[ignore = "run at a release, or after a deliberate break"]
fn record_release() {
    let catalogue = catalogue();
    std::fs::write(
        path(RELEASED),
        entries(&catalogue).into_iter().map(|entry| entry + "\n").collect::<String>(),
    )
    .unwrap();
}
