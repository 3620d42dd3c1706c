//! The differences in text that filters, groups and lookups of names ignore.

use std::borrow::Cow;

use super::cell::trim;

/// The straight quotes, and the curly ones that come with text pasted from a document.
pub const QUOTES: [char; 6] = ['"', '\'', '“', '”', '‘', '’'];

/// Removes surrounding spaces, and surrounding pairs of quotes.
#[inline]
pub fn cleaned(text: &str) -> &str {
    let mut text = trim(text);
    while let Some(inner) = text.strip_prefix(QUOTES).and_then(|rest| rest.strip_suffix(QUOTES)) {
        text = trim(inner);
    }
    text
}

/// Returns the one spelling that `text` shares with all its other letter cases.
#[inline]
pub fn folded(text: &str) -> Cow<'_, str> {
    // Unlike `any`, `fold` has no early exit, so the compiler can vectorize it.
    let may_change = |byte: u8| byte.is_ascii_uppercase() | !byte.is_ascii();
    if !text.bytes().fold(false, |any, byte| any | may_change(byte)) {
        return text.into();
    }
    let lower = text.to_ascii_lowercase();
    if lower.is_ascii() { lower.into() } else { fold_beyond_ascii(&lower).into() }
}

fn fold_beyond_ascii(mut rest: &str) -> String {
    let mut result = String::with_capacity(rest.len());
    while let Some(at) = first_beyond_ascii(rest.as_bytes()) {
        result += &rest[..at];
        let mut characters = rest[at..].chars();
        // Going through upper case also equates `ß` with `ss`, and the two forms of sigma.
        let lower = characters.next().into_iter().flat_map(char::to_lowercase);
        result.extend(lower.flat_map(char::to_uppercase).flat_map(char::to_lowercase));
        rest = characters.as_str();
    }
    result + rest
}

fn first_beyond_ascii(bytes: &[u8]) -> Option<usize> {
    const STEP: usize = 32;
    let start = STEP * bytes.chunks(STEP).position(|chunk| !chunk.is_ascii())?;
    Some(start + bytes[start..].iter().position(|byte| !byte.is_ascii())?)
}

/// Two texts are equal under `=` if this returns the same for both.
#[inline]
pub fn normalized(text: &str) -> Cow<'_, str> {
    folded(cleaned(text))
}
