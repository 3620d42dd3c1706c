//! Checks that docs/events.schema.json agrees with the loader.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::codegen::load::keys;
use crate::codegen::model::Scalar;
use crate::support::{compile, text_of};

fn schema() -> Value {
    serde_json::from_str(&text_of("docs/events.schema.json")).unwrap()
}

fn accepts(yaml: &str) -> bool {
    jsonschema::is_valid(&schema(), &serde_yaml::from_str(yaml).unwrap())
}

#[test]
fn it_has_the_loaders_keys_each_with_help() {
    let schema = schema();
    for (pointer, expected) in [
        ("", keys::FILE_KEYS),
        ("/definitions/common", keys::COMMON_KEYS),
        ("/definitions/type", keys::TYPE_KEYS),
        ("/definitions/names", keys::NAMES_KEYS),
        ("/definitions/value", keys::VALUE_KEYS),
        ("/definitions/known", keys::KNOWN_KEYS),
        ("/definitions/event", keys::EVENT_KEYS),
        ("/definitions/reference", keys::REFERENCE_KEYS),
        ("/definitions/attribute", keys::ATTRIBUTE_KEYS),
    ] {
        let properties = schema.pointer(pointer).unwrap()["properties"].as_object().unwrap();
        assert_eq!(
            properties.keys().map(String::as_str).collect::<BTreeSet<_>>(),
            expected.iter().copied().collect()
        );
        assert!(
            properties.values().all(|property| property["description"].is_string() || property["$ref"].is_string())
        );
    }
    let offered = schema
        .pointer("/definitions/attribute/properties/type/anyOf/0/enum")
        .unwrap()
        .as_array()
        .unwrap();
    assert!(Scalar::BUILT_IN.iter().all(|ty| offered.contains(&ty.name().into())));
}

#[test]
fn it_accepts_what_the_loader_accepts() {
    assert!(
        text_of("events.yaml")
            .starts_with("# yaml-language-server: $schema=docs/events.schema.json\n")
    );
    for file in ["events.yaml", "tests/fixtures/spec/base.yaml", "tests/fixtures/spec/awkward.yaml"]
    {
        assert!(accepts(&text_of(file)), "{file}");
    }
}

#[test]
fn it_rejects_what_the_loader_rejects() {
    for yaml in [
        "event: {}",
        "events: {e: {topic: misc}}",
        "events: {e: {topic: misc, trigger: ''}}",
        "events: {ping: {attributes: {a: {doc: x}}}}",
        "events: {ping: {attributes: {a: {type: text, sensitive: very}}}}",
        "events: {ping: {attributes: {a: {type: text, optional: maybe}}}}",
        "types: {A: {id: text, values: [a]}}",
    ] {
        assert!(
            !accepts(yaml)
                && compile(&text_of("tests/fixtures/spec/base.yaml"), Some(yaml)).is_err(),
            "{yaml}"
        );
    }
}
