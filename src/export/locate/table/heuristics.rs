//! Heuristics for whether a table contains events, when its header does not settle that.
//!
//! They decide whether a file in a folder or zip can be skipped with a notice instead of an error.
//! They never affect how a row is read.

use super::header::{Candidate, DELIMITERS, Table};
use crate::EventKind;
use crate::catalogue::{ID, NAME};
use crate::export::columns::{ATTRIBUTE_NAME, LogEntry, NameEvidence, SeenHeaders};
use crate::export::scan::Block;
use crate::export::scan::table::{Split, Splitter, lines};
use crate::io::{ErrorKind, Refusal, limits};
use crate::schema::text::number;
use crate::schema::text::time::ParsedTime;

/// How many rows or lines to inspect.
const SAMPLED_LINES: usize = 200;

/// The cells of the first lines, split at every possible delimiter.
fn sample(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let is_delimiter =
        |character: char| u8::try_from(character).is_ok_and(|byte| DELIMITERS.contains(&byte));
    let rows = lines(text)
        .take(SAMPLED_LINES)
        .map(move |(_, line)| line.split(is_delimiter).map(|cell| cell.trim_matches([' ', '"'])));
    rows.map(|cells| cells.take(limits::COLUMNS + 1).collect())
}

/// The event type named in `cells`, if another cell could be its ID.
fn numbered_event(cells: &[impl AsRef<str>]) -> Option<EventKind> {
    let cells = || cells.iter().map(AsRef::as_ref);
    cells()
        .find_map(EventKind::from_name)
        .filter(|_| cells().any(|cell| number::unsigned(cell).is_some()))
}

/// Whether `cells` include a number, an event name, and either a time or one of that event's
/// attribute names. A number and a name alone could be a count of events by name.
pub fn is_event_row(cells: &[impl AsRef<str>]) -> bool {
    let Some(kind) = numbered_event(cells) else { return false };
    let is_time = |cell: &str| cell.contains(':') && ParsedTime::parse(cell).is_some();
    cells.iter().map(AsRef::as_ref).any(|cell| is_time(cell) || kind.attribute(cell).is_some())
}

pub fn has_too_many_columns(text: &str) -> bool {
    sample(text).any(|cells| cells.len() > limits::COLUMNS)
}

/// The cells of the first line, if there are several. A single cell is more likely to be content.
pub fn first_headers(text: &str) -> SeenHeaders {
    let cells = sample(text).next().filter(|cells| cells.len() > 1);
    SeenHeaders::new(&cells.unwrap_or_default())
}

pub fn has_event_rows(text: &str) -> bool {
    sample(text).any(|cells| is_event_row(&cells))
}

/// Whether the first line is the header of a download from Cloud Logging.
pub fn has_log_entries(text: &str) -> bool {
    sample(text).next().is_some_and(|headers| LogEntry::from_headers(headers).is_entry())
}

/// Whether the first line is a row rather than a header. Its event may be missing from the
/// catalogue, if a later row has a known one.
pub fn starts_with_event_row(text: &str) -> bool {
    let Some(first) = sample(text).find(|cells| cells.iter().any(|cell| !cell.is_empty())) else {
        return false;
    };
    let has_number = first.iter().any(|cell| number::unsigned(cell).is_some());
    numbered_event(&first).is_some() || (has_number && has_event_rows(text))
}

/// Decides whether a file whose `header` was refused can be skipped. `text` contains the header and
/// its rows.
pub fn classify_refusal(refusal: Refusal, header: &Candidate<'_>, text: &str) -> Refusal {
    if has_log_entries(text) && !header.has(ID) {
        return LogEntry::refusal().skippable_if(!has_event_rows(text));
    }
    if refusal.kind == ErrorKind::QueryFailed || has_log_entries(text) || has_event_rows(text) {
        return refusal.skippable_if(false);
    }
    if header.claims.iter().any(|claim| claim.is_qualified()) {
        return refusal;
    }
    refusal.skippable_if(
        !header.has(ID) || !sample(text).any(|cells| numbered_event(&cells).is_some()),
    )
}

/// Whether a table with only generic headers lists something other than events, such as users by
/// `ID` and `Name`.
pub fn is_unrelated_table(table: &Table, rows: Block<'_>) -> bool {
    let layout = &table.layout;
    if layout.found_columns.is_qualified || layout.has(ATTRIBUTE_NAME) {
        return false;
    }
    let mut splitter = Splitter::new(rows, table.dialect);
    let (mut at, mut names) = (0, NameEvidence::Inconclusive);
    for _ in 0..SAMPLED_LINES {
        let Ok(Split::Row { next, .. }) = splitter.split(at) else { break };
        names.observe(layout.cell(NAME, &splitter.cells).trim());
        at = next;
    }
    !layout.has(NAME) || names == NameEvidence::NotEvents
}
