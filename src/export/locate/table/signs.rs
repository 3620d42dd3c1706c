//! Whether a table looks like events where its header leaves that open.
//!
//! In a folder or an archive, this decides between a notice and an error. It never decides how a
//! row is read.

use super::header::{Candidate, DELIMITERS, SAMPLED_LINES, Table};
use crate::EventKind;
use crate::catalogue::{ID, NAME};
use crate::export::base::{ErrorKind, Refusal};
use crate::export::columns::{ATTRIBUTE_NAME, LogEntry, NameEvidence, no_events};
use crate::export::scan::Block;
use crate::export::scan::table::{Split, Splitter, lines};
use crate::text::number;
use crate::text::time::Written;

/// The cells of the first lines, split at any delimiter.
fn sample(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let is_delimiter =
        |character: char| u8::try_from(character).is_ok_and(|byte| DELIMITERS.contains(&byte));
    let rows = lines(text)
        .take(SAMPLED_LINES)
        .map(move |(_, line)| line.split(is_delimiter).map(|cell| cell.trim_matches([' ', '"'])));
    rows.map(|cells| cells.take(SAMPLED_LINES).collect())
}

fn numbered_event(cells: &[impl AsRef<str>]) -> Option<EventKind> {
    let cells = || cells.iter().map(AsRef::as_ref);
    cells()
        .find_map(EventKind::from_name)
        .filter(|_| cells().any(|cell| number::unsigned(cell).is_some()))
}

/// A number and an event's name, with a time or one of its attributes. Without those it could be a
/// count by name.
pub fn is_event_row(cells: &[impl AsRef<str>]) -> bool {
    let Some(kind) = numbered_event(cells) else { return false };
    let is_time = |cell: &str| cell.contains(':') && Written::parse(cell).is_some();
    cells.iter().map(AsRef::as_ref).any(|cell| is_time(cell) || kind.attribute(cell).is_some())
}

pub fn names_an_event(cells: &[impl AsRef<str>]) -> bool {
    cells.iter().any(|cell| EventKind::from_name(cell.as_ref()).is_some())
}

pub fn has_event_names(text: &str) -> bool {
    sample(text).any(|cells| names_an_event(&cells))
}

pub fn has_event_rows(text: &str) -> bool {
    sample(text).any(|cells| is_event_row(&cells))
}

/// Whether the first line is the header of a download from Cloud Logging.
pub fn has_log_entries(text: &str) -> bool {
    sample(text).next().is_some_and(|headers| LogEntry::from_headers(headers).is_entry())
}

/// Whether the first line is a row, and so no header. It may be of an event that the catalogue
/// lacks.
pub fn starts_with_event_row(text: &str) -> bool {
    let Some(first) = sample(text).find(|cells| cells.iter().any(|cell| !cell.is_empty())) else {
        return false;
    };
    let has_number = first.iter().any(|cell| number::unsigned(cell).is_some());
    numbered_event(&first).is_some() || (has_number && has_event_rows(text))
}

/// Settles whether the refusal of `header` lets a member be skipped. `text` holds the header and
/// its rows.
pub fn judge(refusal: Refusal, header: &Candidate<'_>, text: &str) -> Refusal {
    if has_log_entries(text) && !header.has(ID) {
        return LogEntry::refusal().skippable_if(!has_event_rows(text));
    }
    if refusal.kind == ErrorKind::QueryFailed || has_log_entries(text) || has_event_rows(text) {
        return refusal.skippable_if(false);
    }
    if header.claims.iter().any(|claim| claim.is_qualified()) {
        return refusal;
    }
    if !has_event_names(text) {
        let cause =
            "its columns are not an event's, so it is an export of another Explore or table";
        return no_events(refusal.kind, cause).skippable_if(true);
    }
    refusal.skippable_if(
        !header.has(ID) || !sample(text).any(|cells| numbered_event(&cells).is_some()),
    )
}

/// Whether a table with bare headers lists something else, such as users by `ID` and `Name`.
pub fn is_another_views(table: &Table, rows: Block<'_>) -> bool {
    let layout = &table.layout;
    if layout.coverage.is_qualified || layout.has(ATTRIBUTE_NAME) {
        return false;
    }
    let mut splitter = Splitter::new(rows, table.dialect);
    let (mut at, mut names) = (0, NameEvidence::None);
    for _ in 0..SAMPLED_LINES {
        let Ok(Split::Row { next, .. }) = splitter.split(at) else { break };
        names.observe(layout.cell(NAME, &splitter.cells).trim());
        at = next;
    }
    !layout.has(NAME) || names == NameEvidence::Foreign
}
