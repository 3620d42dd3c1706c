//! The keys of each kind of entry. A test checks that docs/events.schema.json has the same ones.

pub const FILE_KEYS: &[&str] =
    &["common", "types", "secret_words", "topics", "sets", "listed_by_google", "events"];
pub const TYPE_KEYS: &[&str] =
    &["id", "values", "open", "known", "pattern", "called", "example", "names", "doc", "allow"];
pub const NAMES_KEYS: &[&str] = &["explore", "id", "fields", "sensitive"];
pub const VALUE_KEYS: &[&str] = &["name", "doc", "aliases", "rust"];
pub const KNOWN_KEYS: &[&str] = &["name", "doc", "rust"];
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
    "renamed_to",
    "equals",
    "min",
    "max",
    "pattern",
    "example",
    "at_least",
    "among",
    "not_before",
    "known_from",
    "rust",
    "template",
    "allow",
];

pub const REFERENCE_KEYS: &[&str] = &["attribute", "to", "when", "is"];
