//! What any cell may hold: spaces around it, no value at all, a mask or a flag.

/// What [`Event::redact`](crate::Event::redact) leaves in place of a value.
pub const REDACTED: &str = "[redacted]";

/// Whether `text` means "no value" for a type other than text.
pub(crate) fn is_null(text: &str) -> bool {
    matches!(trim(text), "" | "nil" | "null" | "NULL")
}

/// Whether `text` means "no value" for a number, a flag or a time, as warehouses and data frames
/// spell that.
///
/// Any other type may really hold such a word: a model can be called `NA`.
#[inline]
pub(crate) fn is_missing(text: &str) -> bool {
    const SPELLINGS: [&str; 11] =
        ["nil", "null", r"\N", "NA", "N/A", "<NA>", "NaN", "NaT", "None", "(null)", "∅"];
    let text = trim(text);
    match text.as_bytes() {
        [] => true,
        [b'N', b'o'] => false,
        // Their first bytes.
        [b'n' | b'N' | b'\\' | b'<' | b'(' | 0xe2, ..] => is_spelled(text, &SPELLINGS),
        _ => false,
    }
}

/// `str::trim`, but quick for the usual cell, which has nothing to trim.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let bytes = text.as_bytes();
    let is_tight = bytes.first().is_some_and(u8::is_ascii_graphic)
        && bytes.last().is_some_and(u8::is_ascii_graphic);
    if is_tight || text.is_empty() { text } else { text.trim() }
}

#[inline]
pub(crate) fn flag(text: &str) -> Option<bool> {
    match trim(text) {
        "No" | "false" => Some(false),
        "Yes" | "true" => Some(true),
        other if is_spelled(other, &["no", "false", "0", "f"]) => Some(false),
        other => is_spelled(other, &["yes", "true", "1", "t"]).then_some(true),
    }
}

#[inline(never)]
fn is_spelled(text: &str, spellings: &[&str]) -> bool {
    spellings.iter().any(|spelling| text.eq_ignore_ascii_case(spelling))
}
