//! The `'` that keeps a spreadsheet from running a cell as a formula. Looker can add it too.

/// Whether `text` gets a `'` in front. So does text that only looks guarded, or reading could not undo it.
pub(super) fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

pub(super) fn is_guarded(cell: &str) -> bool {
    cell.as_bytes().first() == Some(&b'\'') && needs_guard(cell)
}
