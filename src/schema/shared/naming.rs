//! Derives Rust names from Looker's names, and recognizes names that need attention. `suggest`
//! uses the same rules, so that its drafts build without errors or warnings.

use heck::{ToSnakeCase, ToUpperCamelCase};

use super::secret_names::has_word;

/// Rust names that no event may have: a variant of `Payload`, and the constants of `EventKind`.
pub const RESERVED_FOR_EVENTS: &[&str] = &["Unknown", "ALL", "TEMPLATES"];

/// rustdoc names a file after each type, and file names have a maximum length.
const MAX_LEN: usize = 100;

/// Returns the name of a struct, enum or variant.
pub fn type_name(name: &str) -> String {
    let name = ascii_words(name).to_upper_camel_case();
    if name == "Self" { name + "_" } else { name }
}

/// Returns the name of an ID type or enum. A name that is already valid is kept.
pub fn named_type(name: &str) -> String {
    if is_type_name(name) { name.to_owned() } else { type_name(name) }
}

pub fn is_type_name(name: &str) -> bool {
    name != "Self"
        && name.starts_with(|first: char| first.is_ascii_uppercase())
        && name.chars().all(|character| character.is_ascii_alphanumeric())
}

/// Returns the name of a field, without any `r#`.
pub fn field_name(name: &str) -> String {
    let name = ascii_words(name).to_snake_case();
    // These three keywords have no raw form.
    if matches!(name.as_str(), "self" | "super" | "crate") { name + "_" } else { name }
}

/// Returns the name of a constant.
pub fn constant_name(name: &str) -> String {
    field_name(name).to_ascii_uppercase()
}

/// Converts a name to words of ASCII letters and digits. The result starts with a letter.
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
        name.chars().map(spell).collect::<String>().trim().chars().take(MAX_LEN).collect();
    if !words.starts_with(|first: char| first.is_ascii_alphabetic()) {
        words.insert(0, 'n');
    }
    words
}

/// Returns whether a name starts or ends with a backtick, as one pasted from Markdown does.
pub fn is_in_backticks(name: &str) -> bool {
    name.starts_with('`') || name.ends_with('`')
}

/// Returns whether a name starts or ends with a space, which may have no width.
pub fn is_padded(name: &str) -> bool {
    name.trim_matches(|it: char| it.is_whitespace() || "\u{200b}\u{feff}".contains(it)) != name
}

/// If `name` has a `{part}` without a `#`, returns the template that was probably intended.
pub fn intended_template(name: &str) -> Option<String> {
    let mut pieces = name.split('{');
    let mut intended = pieces.next()?.to_owned();
    let is_word = |part: &str| {
        !part.is_empty() && part.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
    };
    for piece in pieces {
        let is_part = piece.split_once('}').is_some_and(|(part, _)| is_word(part));
        if is_part && !intended.ends_with('#') {
            intended.truncate(intended.trim_end_matches('$').len());
            intended.push('#');
        }
        intended.extend(["{", piece]);
    }
    (intended != name).then_some(intended)
}

/// Returns the one of `id_types` that an attribute is named after, such as `UserId` for `user_id`,
/// `for_user_id` and `old_user_ids`. The longest match wins.
pub fn id_type_named_by<'a>(
    attribute: &str,
    id_types: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let snake_case = format!("_{}", field_name(attribute));
    let singular = snake_case.strip_suffix('s').unwrap_or(&snake_case);
    if !singular.ends_with("_id") {
        return None;
    }
    let matches = id_types.filter(|ty| singular.ends_with(&format!("_{}", field_name(ty))));
    matches.max_by_key(|ty| ty.len())
}

/// Returns whether a name such as `client_ip` or `email` suggests personal data.
pub fn is_personal_name(name: &str) -> bool {
    const WORDS: &str = "ip ipv ip_address email e_mail phone first_name last_name full_name \
        given_name family_name surname user_name home_address street_address postal_address \
        birth_date date_of_birth birthday ssn passport";
    WORDS.split(' ').any(|word| has_word(name, word))
}
