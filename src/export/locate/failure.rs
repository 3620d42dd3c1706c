//! Looker's error in place of a table's rows.

use std::borrow::Cow;

use crate::export::base::Refusal;
use crate::export::columns::LOOKER_ERROR;

/// For rows that are not an event's, where `looker_error` cannot be somebody's text. `text` starts
/// with the row.
pub fn check_table_row(cells: &[Cow<'_, str>], text: &str) -> Result<(), Refusal> {
    let is_marker = |cell: &Cow<'_, str>| {
        cell.trim_start_matches(['[', '{', '"', ' ']).starts_with(LOOKER_ERROR)
    };
    cells.iter().any(is_marker).then(|| quote(text)).flatten().map_or(Ok(()), Err)
}

/// Quotes what follows `looker_error`, on its line or the next.
pub fn quote(text: &str) -> Option<Refusal> {
    let (_, rest) = text.split_once(LOOKER_ERROR)?;
    let message = rest
        .trim_start_matches(['"', ':', ',', ';', '|', '-', ' ', '\t', '\r', '\n'])
        .lines()
        .next();
    Some(Refusal::query_failed(
        message.unwrap_or_default().trim_end_matches(['"', '}', ']', '|', ' ']),
    ))
}
