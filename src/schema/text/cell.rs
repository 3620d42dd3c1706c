//! Text that can appear in a cell of any type: padding, null markers, booleans and the redaction
//! mask.

/// The text that [`Event::redact`](crate::Event::redact) puts in place of a value.
pub const REDACTED: &str = "[redacted]";

/// Whether `text` is empty or a null marker that applies to every type except text.
pub(crate) fn is_null(text: &str) -> bool {
    matches!(trim(text), "" | "nil" | "null" | "NULL")
}

/// Whether `text` is empty or a null marker for a number, a boolean or a timestamp. This includes
/// the markers that warehouses and data frames write, such as `NA` and `\N`.
///
/// Other types use [`is_null`], because these words can be real values: a model can be called `NA`.
#[inline]
pub(crate) fn is_missing(text: &str) -> bool {
    const MARKERS: [&str; 11] =
        ["nil", "null", r"\N", "NA", "N/A", "<NA>", "NaN", "NaT", "None", "(null)", "∅"];
    let text = trim(text);
    match text.as_bytes() {
        [] => true,
        // Looker's `No` is very common, so rule it out early.
        [b'N', b'o'] => false,
        // The first byte of each marker. `∅` starts with 0xe2.
        [b'n' | b'N' | b'\\' | b'<' | b'(' | 0xe2, ..] => is_any_of(text, &MARKERS),
        _ => false,
    }
}

/// Equivalent to `str::trim`, with a fast path for cells that have nothing to trim.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let bytes = text.as_bytes();
    let is_trimmed = bytes.first().is_some_and(u8::is_ascii_graphic)
        && bytes.last().is_some_and(u8::is_ascii_graphic);
    if is_trimmed || text.is_empty() { text } else { text.trim() }
}

/// Parses a boolean. Looker writes `Yes` and `No` in columns, and `true` and `false` in attributes.
#[inline]
pub(crate) fn flag(text: &str) -> Option<bool> {
    match trim(text) {
        "No" | "false" => Some(false),
        "Yes" | "true" => Some(true),
        other if is_any_of(other, &["no", "false", "0", "f"]) => Some(false),
        other => is_any_of(other, &["yes", "true", "1", "t"]).then_some(true),
    }
}

#[inline(never)]
fn is_any_of(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| text.eq_ignore_ascii_case(word))
}
