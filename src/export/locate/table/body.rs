//! Chooses a table's header.

use super::header::{Candidate, Table};
use super::heuristics;
use crate::catalogue::ID;
use crate::export::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, Renames};
use crate::export::open::Role;
use crate::export::scan::Block;
use crate::export::scan::table::{line_breaks, lines};
use crate::io::{ErrorKind, Refusal};

/// The header must be within this many lines of the start.
pub const MAX_TITLE_LINES: usize = 100;

/// A table whose header has been found.
pub struct Body<'t> {
    pub table: Table,
    /// The byte offset and line number of the first row.
    pub start: (usize, u32),
    /// The text above the header.
    pub titles: &'t str,
}

/// Searches for a header from the byte offset `start`, which is on `line`. Returns `None` if no
/// line names a field.
pub fn find<'t>(
    block: Block<'t>,
    (start, line): (usize, u32),
    role: Role,
    renames: &Renames,
) -> Result<Option<Body<'t>>, Refusal> {
    let (text, is_sheet) = (&block.text[start..], role == Role::Sheet);
    let header = best_header(block, start, renames);
    // A sheet may continue the rows of another sheet, without a header. Its first row must not be
    // mistaken for one just because a cell says `name`.
    if is_sheet
        && !header.as_ref().is_some_and(Candidate::is_certain)
        && heuristics::starts_with_event_row(text)
    {
        let table = Table::without_header(renames)?;
        return Ok(Some(Body { table, start: (start, line), titles: "" }));
    }
    let Some(header) = header else { return Ok(None) };
    let titles = &block.text[start..header.start];
    let header_line = line + line_breaks(titles);
    let table = header.table(block, is_sheet, renames);

    // A pivoted export has two header rows. The first names the pivoted field, and the second names
    // the others.
    let names_attributes = |(at, _)| {
        Candidate::at(block, start + at, renames).is_some_and(|above| above.has(ATTRIBUTE_NAME))
    };
    let is_pivoted = !table.as_ref().is_ok_and(|table| table.layout.has(ATTRIBUTE_NAME))
        && lines(titles).any(names_attributes);
    let table = if is_pivoted {
        Err(Refusal::pivoted().skippable_if(!header.has(ID) && !header.has(ATTRIBUTE_VALUE)))
    } else {
        table
    };

    let table = table.map_err(|refusal| {
        heuristics::classify_refusal(refusal, &header, text).on_line(header_line)
    })?;
    let rows = Block { text: &block.text[header.next..], ..block };
    if role != Role::Named && heuristics::is_unrelated_table(&table, rows) {
        let (cause, fix) = ("the columns do not describe events", "export event.id and event.name");
        let refusal = Refusal::new(ErrorKind::NotAnExport, cause, fix);
        return Err(refusal.skippable_if(true).on_line(header_line));
    }
    let first_line = header_line + 1 + if is_sheet { 0 } else { header.inner_lines };
    Ok(Some(Body { table, start: (header.next, first_line), titles }))
}

/// Returns the first line that is certainly a header, or else the one that names the most fields.
fn best_header<'t>(block: Block<'t>, start: usize, renames: &Renames) -> Option<Candidate<'t>> {
    let starts = lines(&block.text[start..]).take(MAX_TITLE_LINES).map(|(at, _)| start + at);
    let mut best: Option<Candidate<'t>> = None;
    for candidate in starts.filter_map(|at| Candidate::at(block, at, renames)) {
        if candidate.is_certain() {
            return Some(candidate);
        }
        if best.as_ref().is_none_or(|best| candidate.claims.len() > best.claims.len()) {
            best = Some(candidate);
        }
    }
    best
}
