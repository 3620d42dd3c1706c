//! What any cell may hold: spaces around it, no value at all, or a flag.

/// Whether `text` means "no value" for a type other than text.
pub(crate) fn is_null(text: &str) -> bool {
    matches!(trim(text), "" | "nil" | "null" | "NULL")
}

/// `str::trim`, but quick for the usual cell, which has nothing to trim.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let bytes = text.as_bytes();
    let is_tight = bytes.first().is_some_and(u8::is_ascii_graphic) && bytes.last().is_some_and(u8::is_ascii_graphic);
    if is_tight || text.is_empty() { text } else { text.trim() }
}

pub(crate) fn flag(text: &str) -> Option<bool> {
    let text = trim(text);
    let is = |spellings: [&str; 3]| spellings.iter().any(|spelling| text.eq_ignore_ascii_case(spelling));
    if is(["no", "false", "0"]) { Some(false) } else { is(["yes", "true", "1"]).then_some(true) }
}
