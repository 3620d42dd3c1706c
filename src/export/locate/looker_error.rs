//! Detects an error message that Looker wrote in place of a table's rows.

use std::borrow::Cow;

use crate::export::columns::LOOKER_ERROR;
use crate::io::Refusal;

/// Fails if the row reports an error from Looker. `text` starts with the row.
///
/// Do not call this for an event's row, where `looker_error` could be text that a user typed.
pub fn check_table_row(cells: &[Cow<'_, str>], text: &str) -> Result<(), Refusal> {
    let is_marker = |cell: &Cow<'_, str>| {
        cell.trim_start_matches(['[', '{', '"', ' ']).starts_with(LOOKER_ERROR)
    };
    cells.iter().any(is_marker).then(|| extract(text)).flatten().map_or(Ok(()), Err)
}

/// If `text` contains `looker_error`, returns an error that quotes the message after it, which is
/// on the same line or the next.
pub fn extract(text: &str) -> Option<Refusal> {
    let (_, rest) = text.split_once(LOOKER_ERROR)?;
    let message = rest
        .trim_start_matches(['"', ':', ',', ';', '|', '-', ' ', '\t', '\r', '\n'])
        .lines()
        .next();
    Some(Refusal::query_failed(
        message.unwrap_or_default().trim_end_matches(['"', '}', ']', '|', ' ']),
    ))
}
