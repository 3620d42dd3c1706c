//! The keys of each kind of entry. A test checks that docs/events.schema.json has the same ones.

pub const FILE_KEYS: &[&str] = &["common", "types", "secret_words", "topics", "sets", "events"];
pub const TYPE_KEYS: &[&str] =
    &["id", "values", "open", "called", "example", "names", "doc", "allow"];
pub const NAMES_KEYS: &[&str] = &["explore", "id", "fields", "sensitive"];
pub const VALUE_KEYS: &[&str] = &["name", "doc", "rust"];
pub const EVENT_KEYS: &[&str] = &[
    "topic",
    "trigger",
    "says",
    "attributes",
    "include",
    "refers",
    "note",
    "renamed_to",
    "known_from",
    "rust",
    "template",
    "allow",
];
pub const COMMON_KEYS: &[&str] = &["type", "doc", "columns", "mark", "optional", "example"];
pub const ATTRIBUTE_KEYS: &[&str] = &[
    "type",
    "doc",
    "optional",
    "sensitive",
    "aliases",
    "name_of",
    "equals",
    "example",
    "at_least",
    "among",
    "not_before",
    "known_from",
    "rust",
    "template",
    "allow",
];

pub const REFERENCE_KEYS: &[&str] = &["attribute", "to", "when", "is", "instead"];
