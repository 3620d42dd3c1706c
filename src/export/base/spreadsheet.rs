//! Cells as spreadsheets need them: quoted, and with the `'` that keeps one from running as a
//! formula.

use std::borrow::Cow;

/// Whether `text` gets a `'` in front. So does text that only looks guarded, or reading could not
/// undo it.
pub fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

#[inline]
pub fn is_guarded(cell: &str) -> bool {
    cell.as_bytes().first() == Some(&b'\'') && needs_guard(cell)
}

/// Also quotes a cell that a program with another idea of the delimiter would split, or would trim.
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

/// Stands before the text of a sheet's error cell, such as `#REF!`. XML cannot hold this character.
pub const ERROR_MARK: char = '\u{fffe}';
