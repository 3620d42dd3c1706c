//! No addition to the shipped catalogue changes what an extra file means, or the names that its
//! program uses.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Map, Value, json};

use crate::codegen::emit;
use crate::codegen::model::Catalogue;
use crate::mistakes::base;
use crate::released;
use crate::support::{compile, seeded};

/// There are so few names that entries often collide. Several of each kind get the same Rust name.
const EVENTS: &[&str] = &["git_commit", "git.commit", "pin_#{a}", "pin_#{b}", "pin_a", "ping"];
const ATTRIBUTES: &[&str] = &["tile_n", "tile.n", "Tile N", "tile#{n}", "tile#{m}", "a", "A"];
const TYPES: &[&str] = &["WidgetId", "widget_id", "Size", "size", "Status"];
const VALUES: &[&str] = &["big", "Big", "BIG", "done", "Done"];
const TOPICS: &[&str] = &["my topic", "my_topic", "Misc", "misc"];
const SETS: &[&str] = &["timing", "place"];

/// A map of up to `most` entries.
fn entries(
    names: &'static [&str],
    entry: impl Strategy<Value = Value>,
    most: usize,
) -> impl Strategy<Value = Value> {
    let pairs = prop::collection::vec((select(names).prop_map(str::to_owned), entry), 0..=most);
    pairs.prop_map(|pairs| Value::Object(pairs.into_iter().collect()))
}

/// A map with the `required` members, and sometimes some of the `optional` ones.
fn record(
    required: impl Strategy<Value = Value>,
    optional: Vec<BoxedStrategy<Value>>,
) -> impl Strategy<Value = Value> {
    let optional: Vec<_> = optional.into_iter().map(|it| prop::option::weighted(0.2, it)).collect();
    (required, optional).prop_map(|(mut record, optional)| {
        optional.into_iter().flatten().for_each(|member| merge(&mut record, member));
        record
    })
}

fn one_of(key: &'static str, values: &'static [&str]) -> BoxedStrategy<Value> {
    select(values).prop_map(move |value| json!({key: value})).boxed()
}

fn list_of(key: &'static str, values: &'static [&str]) -> BoxedStrategy<Value> {
    select(values).prop_map(move |value| json!({key: [value]})).boxed()
}

fn attributes() -> impl Strategy<Value = Value> {
    let optional = vec![
        list_of("aliases", ATTRIBUTES),
        one_of("rust", &["a", "tile_n", "other"]),
        one_of("sensitive", &["secret", "personal"]),
        one_of("example", &["1", "5"]),
        one_of("equals", &["1", "5"]),
        one_of("min", &["1", "5"]),
        one_of("max", &["1", "5"]),
        one_of("pattern", &["1", ".+"]),
        list_of("at_least", ATTRIBUTES),
    ];
    let types = &["count", "count", "count", "text", "Status", "WidgetId", "Size"];
    entries(ATTRIBUTES, record(one_of("type", types), optional), 2)
}

/// Files with one entry each, of which many do not build.
fn pieces() -> impl Strategy<Value = Vec<Value>> {
    let ty = prop_oneof![
        one_of("id", &["text", "number"]),
        list_of("values", VALUES),
        select(VALUES).prop_map(|value| json!({"id": "text", "known": [value]}))
    ];
    let defined = json!({"topic": "misc", "trigger": "T."});
    let event = (prop_oneof![4 => Just(defined), 1 => Just(json!({}))], attributes()).prop_map(
        |(mut event, attributes)| {
            event["attributes"] = attributes;
            event
        },
    );
    let optional = vec![
        list_of("include", SETS),
        list_of("include", SETS),
        one_of("rust", &["GitCommit", "PinA", "Mine"]),
        one_of("says", &["did {a}", "did {tile_n}"]),
    ];
    let section = |name: &'static str| move |entries: Value| json!({name: entries});
    let piece = prop_oneof![
        2 => entries(TYPES, ty, 1).prop_map(section("types")),
        1 => entries(TOPICS, Just(json!("About.")), 1).prop_map(section("topics")),
        1 => entries(SETS, attributes(), 1).prop_map(section("sets")),
        6 => entries(EVENTS, record(event, optional), 1).prop_map(section("events")),
    ];
    prop::collection::vec(piece, 20)
}

/// Merges by adding only: a map gains members, a list gains items, and nothing else changes.
fn merge(into: &mut Value, more: Value) {
    match (into, more) {
        (Value::Object(members), Value::Object(more)) => {
            for (key, value) in more {
                match members.get_mut(&key) {
                    Some(member) => merge(member, value),
                    None => _ = members.insert(key, value),
                }
            }
        }
        (Value::Array(items), Value::Array(more)) => items.extend(more),
        _ => {}
    }
}

/// Returns `file` with each piece that keeps it valid.
fn grown(mut file: Value, pieces: Vec<Value>, is_valid: impl Fn(&str) -> bool) -> Value {
    for piece in pieces {
        let mut larger = file.clone();
        merge(&mut larger, piece);
        if is_valid(&yaml(&larger)) {
            file = larger;
        }
    }
    file
}

fn yaml(file: &Value) -> String {
    serde_yaml::to_string(file).unwrap()
}

/// Returns everything that a program may rely on.
fn promises(catalogue: &Catalogue) -> BTreeSet<String> {
    let mut promises = released::entries(catalogue);
    promises.retain(|entry| !entry.contains("(set)"));
    promises
}

/// Returns duplicate names. rustc would reject them, or an attribute would have two fields.
fn names_given_twice(catalogue: &Catalogue) -> Vec<&String> {
    let mut namespaces: Vec<Vec<&String>> = vec![
        catalogue.events.iter().map(|event| &event.rust).collect(),
        catalogue.events.iter().map(|event| &event.table).collect(),
        catalogue.topics.iter().map(|topic| &topic.rust).collect(),
        catalogue.types.iter().map(|ty| &ty.rust).collect(),
    ];
    for ty in &catalogue.types {
        namespaces.push(ty.listed.iter().map(|value| &value.rust).collect());
    }
    for event in &catalogue.events {
        let (own, parts) = (|| event.attributes.iter(), event.parts().iter());
        namespaces.extend([
            own().map(|it| &it.rust).chain(parts.map(|it| &it.rust)).collect(),
            own().flat_map(|it| it.aliases.iter().chain([&it.name])).collect(),
            own().map(|it| &it.column).collect(),
        ]);
    }
    let repeats = |names| {
        let mut seen = BTreeSet::new();
        Vec::into_iter(names).filter(move |name| !seen.insert(*name))
    };
    namespaces.into_iter().flat_map(repeats).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 200, ..seeded(50) })]

    #[test]
    fn an_extra_file_keeps_its_names_and_types_whatever_is_shipped(
        old in pieces(),
        own in pieces(),
        new in pieces(),
    ) {
        let base = base();
        // Kept as text, since the order of the entries matters.
        let (common, rest) = base.split_at(base.find("types:").unwrap());
        let whole = |rest: &str| format!("{common}{rest}");
        let is_valid = |rest: &str| compile(&whole(rest), None).is_ok();
        let rest = grown(serde_yaml::from_str(rest).unwrap(), old[..6].to_vec(), is_valid);
        let released = whole(&yaml(&rest));

        let builds = |extra: &str| compile(&released, Some(extra)).is_ok();
        let extra = yaml(&grown(Value::Object(Map::new()), own, builds));
        let before = compile(&released, Some(&extra)).unwrap();

        let guarded = released::entries(&compile(&released, None).unwrap());
        let guarded: Vec<&str> = guarded.iter().map(String::as_str).collect();
        let passes_the_guards = |rest: &str| {
            compile(&whole(rest), None).is_ok_and(|now| {
                released::broken(guarded.iter().copied(), &now).is_empty()
                    && released::unsafe_additions(&guarded, &now).is_empty()
            })
        };
        let shipped = whole(&yaml(&grown(rest, new, passes_the_guards)));
        let after = compile(&shipped, Some(&extra))
            .map_err(|report| TestCaseError::fail(format!("{shipped}\n{extra}\n{report}")))?;

        let broken = &promises(&before) - &promises(&after);
        prop_assert!(broken.is_empty(), "{released}\n{shipped}\n{extra}\n{broken:#?}");
        let twice = names_given_twice(&after);
        prop_assert!(twice.is_empty(), "{shipped}\n{extra}\n{twice:?}");
    }
}

fn with_event(attributes: &str) -> String {
    format!("  e: {{topic: misc, trigger: T., attributes: {{{attributes}}}}}\n")
}

/// Returns the fields and columns of the event `e`.
fn fields(shipped: &str, extra: &str) -> Vec<String> {
    let catalogue = compile(&(base() + shipped), Some(&format!("events:\n{extra}"))).unwrap();
    let event = catalogue.events.iter().find(|event| event.name == "e").unwrap();
    event.attributes.iter().map(|it| format!("{} {} {}", it.rust, it.column, it.ty)).collect()
}

#[test]
fn a_shipped_entry_gives_way_with_an_underscore_in_rust_and_in_tables() {
    let shipped = base() + "  git_commit: {topic: misc, trigger: T.}\n";
    let extra = "events:\n  git.commit: {topic: misc, trigger: T.}\n";
    let catalogue = compile(&shipped, Some(extra)).unwrap();
    let names: Vec<_> = catalogue.events[1..].iter().map(|it| (&*it.rust, &*it.table)).collect();
    assert_eq!(names, [("GitCommit_", "git_commit_"), ("GitCommit", "git_commit")]);
    assert!(catalogue.warnings.contains("the shipped `git_commit` becomes `GitCommit_`"));

    let [shipped, extra] = ["a_b: {type: text}", "a.b: {type: count}"].map(with_event);
    assert_eq!(fields(&shipped, &extra), ["a_b_ a_b_ text", "a_b a_b count"]);
}

#[test]
fn a_shipped_attribute_does_not_swap_the_rust_names_of_two_included_ones() {
    let sets = "sets:\n  first: {a.b: {type: text}}\n  second: {a_b: {type: count}}\n";
    for attributes in ["", "a_b: {type: count}"] {
        let shipped = base().replacen("sets:\n", sets, 1) + &with_event(attributes);
        let catalogue = compile(&shipped, Some("events: {e: {include: [first, second]}}")).unwrap();
        let plain = catalogue.events[1].attributes.iter().find(|it| it.rust == "a_b").unwrap();
        assert_eq!(plain.name, "a.b");
    }
}

#[test]
fn an_alias_takes_the_place_and_the_secrecy_of_a_shipped_attribute() {
    let shipped = base() + &with_event("key: {type: text, sensitive: secret}");
    let extra = format!("events:\n{}", with_event("pin: {type: count, aliases: [key]}"));
    let catalogue = compile(&shipped, Some(&extra)).unwrap();
    let [pin] = catalogue.events[1].attributes.as_slice() else { panic!("one attribute") };
    assert!(pin.name == "pin" && pin.sensitivity.is_some());
}

#[test]
fn a_shipped_value_or_alias_gives_way_to_a_dependents() {
    let shipped = base().replace("[done]", "[{name: done, aliases: [over, ended]}, lost]");
    let extra = "types: {Status: {values: [over, {name: failed, aliases: [lost]}]}}";
    let catalogue = compile(&shipped, Some(extra)).unwrap();
    let values =
        catalogue.types[2].listed.iter().map(|it| format!("{} {:?}", it.looker, it.aliases));
    assert!(values.eq([r#"done ["ended"]"#, "over []", r#"failed ["lost"]"#]));
}

#[test]
fn of_two_templates_that_fit_the_same_names_the_dependents_gets_the_events() {
    let shipped = base() + "  'pin_#{a}': {topic: misc, trigger: T.}\n";
    let extra = "events:\n  'pin_#{b}': {topic: misc, trigger: T.}\n";
    let code = emit(&compile(&shipped, Some(extra)).unwrap());
    assert!(code.contains("TEMPLATES: &'static [Self] = &[Self::PinB, Self::PinA]"));
}

#[test]
fn the_types_of_common_attributes_never_give_way() {
    let report = compile(&base(), Some("types:\n  user_id: {id: text}\n")).err().unwrap();
    assert!(report.contains("`UserId` and `user_id` both become `UserId`"), "{report}");
}
