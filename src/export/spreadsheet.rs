//! CSV quoting, and *formula guards*: the leading `'` that stops a spreadsheet from running a cell
//! as a formula.

use std::borrow::Cow;

/// Whether `text` needs a guard. Text that already looks guarded gets another one, so that removing
/// one guard on reading always restores the original.
pub fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

#[inline]
pub fn is_guarded(cell: &str) -> bool {
    cell.as_bytes().first() == Some(&b'\'') && needs_guard(cell)
}

/// Quotes a CSV cell if necessary. This includes cells that another program might split at a
/// different delimiter, or trim.
pub fn quoted(cell: &str) -> Cow<'_, str> {
    if cell.contains([',', ';', '\t', '"', '\n', '\r'])
        || cell.starts_with(' ')
        || cell.ends_with(' ')
    {
        ["\"", &cell.replace('"', "\"\""), "\""].concat().into()
    } else {
        cell.into()
    }
}

/// The prefix for a sheet's error cell, such as `#REF!`. XML cannot contain this character, so real
/// text never starts with it.
pub const ERROR_MARK: char = '\u{fffe}';
