//! CSV quoting, and *formula guards*: the leading `'` that stops a spreadsheet from running a cell
//! as a formula.

use std::borrow::Cow;

/// Whether `text` needs a guard. Text that already looks guarded gets another one, so that removing
/// one guard on reading always restores the original.
#[inline]
pub fn needs_guard(text: &str) -> bool {
    let first = text.bytes().find(|byte| *byte != b'\'');
    matches!(first, Some(b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r' | b'\n'))
}

#[inline]
pub fn is_guarded(cell: &str) -> bool {
    cell.as_bytes().first() == Some(&b'\'') && needs_guard(cell)
}

/// Quotes a CSV cell if necessary. This includes cells that another program might split at a
/// different delimiter, or trim.
pub fn quoted(cell: &str) -> Cow<'_, str> {
    let is_special = |byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r');
    if cell.bytes().any(is_special) || cell.starts_with(' ') || cell.ends_with(' ') {
        ["\"", &cell.replace('"', "\"\""), "\""].concat().into()
    } else {
        cell.into()
    }
}

/// The prefix for a sheet's error cell, such as `#REF!`. XML cannot contain this character, so real
/// text never starts with it.
pub const ERROR_MARK: char = '\u{fffe}';
