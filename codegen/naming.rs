//! Looker's names as Rust names. `suggest` includes this file too, to foresee collisions.

use heck::{ToSnakeCase, ToUpperCamelCase};

/// What no event may be called in Rust: a variant of `Payload`, and the constants of `EventKind`.
pub const RESERVED_FOR_EVENTS: &[&str] = &["Unknown", "ALL", "TEMPLATES"];

/// rustdoc names a file after each type, and file names are limited.
const LONGEST: usize = 100;

/// The name of a struct, enum or variant.
pub fn type_name(name: &str) -> String {
    let name = ascii_words(name).to_upper_camel_case();
    if name == "Self" { name + "_" } else { name }
}

/// The name of an ID type or an enum, which stays as it is written if it can.
pub fn named_type(name: &str) -> String {
    if is_type_name(name) { name.to_owned() } else { type_name(name) }
}

pub fn is_type_name(name: &str) -> bool {
    name != "Self"
        && name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.chars().all(|character| character.is_ascii_alphanumeric())
}

/// The name of a field, before any `r#`.
pub fn field_name(name: &str) -> String {
    let name = ascii_words(name).to_snake_case();
    // These three keywords have no raw form.
    if matches!(name.as_str(), "self" | "super" | "crate") { name + "_" } else { name }
}

/// Words of ASCII letters and digits, the first of which starts with a letter.
fn ascii_words(name: &str) -> String {
    let has_letters = name.chars().any(char::is_alphanumeric);
    let spell = |character: char| match character {
        _ if character.is_ascii_alphanumeric() => character.to_string(),
        _ if character.is_alphanumeric() || !has_letters => {
            format!(" u{:x} ", u32::from(character))
        }
        _ => " ".to_owned(),
    };
    let mut words: String =
        name.chars().map(spell).collect::<String>().trim().chars().take(LONGEST).collect();
    if !words.starts_with(|first: char| first.is_ascii_alphabetic()) {
        words.insert(0, 'n');
    }
    words
}
