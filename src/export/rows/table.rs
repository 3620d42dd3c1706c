//! The rows of CSV and its relatives.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::cells::{Dialect, Split, Splitter};
use super::columns::Layout;
use super::header::Candidate;
use super::{Block, Sink, Stop, Syntax};
use crate::export::error::Refusal;
use crate::export::formula;

pub(super) const LOOKER_ERROR: &str = "looker_error";

#[derive(PartialEq)]
pub(in crate::export) struct Table {
    pub(super) dialect: Dialect,
    pub(super) layout: Layout,
    /// How many cells a row may have. It is a range if the header ends in empty cells.
    pub(super) widths: RangeInclusive<usize>,
    /// In a sheet, a line break inside a cell does not start a new line.
    pub(super) is_sheet: bool,
}

/// Parses from the byte `at`, which is on `line`.
pub(super) fn parse(
    block: Block<'_>,
    mut table: Arc<Table>,
    (mut at, mut line): (usize, u32),
    sink: &mut Sink,
) -> Result<Stop, Refusal> {
    let mut splitter = Splitter::new(block, table.dialect);
    while at < block.text.len() {
        let on_line = |refusal: Refusal| refusal.on_line(line);
        let (next, inner_lines) = match splitter.split(at).map_err(on_line)? {
            Split::Unfinished if block.is_last => return Err(on_line(Refusal::truncated("inside a quoted cell"))),
            Split::Unfinished => break,
            Split::StrayQuote { next } => {
                sink.reject(line, &block.text[at..next], "each quote to be closed at the end of its cell");
                (next, 0)
            }
            Split::Row { next, inner_lines } => {
                remove_guards(&mut splitter, sink);
                let cells = &splitter.cells;
                let is_taken =
                    table.fits(cells) && sink.take(&table.layout, cells, splitter.unchanged, line).map_err(on_line)?;
                if !is_taken && let Some(joined) = table.odd_row(block, at..next, cells, line, sink).map_err(on_line)? {
                    table = Arc::new(joined);
                    splitter = Splitter::new(block, table.dialect);
                }
                (next, inner_lines)
            }
        };
        at = next;
        line += 1 + if table.is_sheet { 0 } else { inner_lines };
    }
    Ok(Stop { bytes: at, lines: line, syntax: Syntax::Table(table) })
}

fn remove_guards(splitter: &mut Splitter<'_>, sink: &mut Sink) {
    for cell in splitter.cells[splitter.unchanged..].iter_mut().filter(|cell| formula::is_guarded(cell)) {
        cell.to_mut().remove(0);
        sink.facts.guards += 1;
    }
}

impl Table {
    fn fits(&self, cells: &[Cow<'_, str>]) -> bool {
        cells.len() >= *self.widths.start() && cells.iter().skip(*self.widths.end()).all(|cell| cell.trim().is_empty())
    }

    /// Deals with a row that is not an event's. Returns the table that it starts, if it is a header.
    fn odd_row(
        &self,
        block: Block<'_>,
        place: std::ops::Range<usize>,
        cells: &[Cow<'_, str>],
        line: u32,
        sink: &mut Sink,
    ) -> Result<Option<Self>, Refusal> {
        if cells.iter().all(|cell| cell.trim().is_empty()) {
            sink.end_run();
            return Ok(None);
        }
        check_not_failed(cells, &block.text[place.start..])?;
        let row = &block.text[place.clone()];
        let alone = Block { text: row.trim_start_matches('\u{feff}'), is_last: true, ..block };
        let header = Candidate::at(alone, 0);
        if header.is_plain() {
            sink.start_export();
            return header.table(alone, self.is_sheet).map(Some);
        }
        if self.fits(cells) {
            sink.reject_without_id(&self.layout, cells, line, row);
        } else if cells.len() < *self.widths.start() && !row.ends_with(['\n', '\r']) && place.end == block.text.len() {
            return Err(Refusal::truncated("in the middle of a row"));
        } else {
            sink.reject(line, row, format!("{} cells as in the header, not {}", self.widths.start(), cells.len()));
        }
        Ok(None)
    }
}

/// For rows that are not an event's, where `looker_error` cannot be somebody's text. `text` starts with the row.
pub(super) fn check_not_failed(cells: &[Cow<'_, str>], text: &str) -> Result<(), Refusal> {
    let is_marker = |cell: &Cow<'_, str>| cell.trim_start_matches(['[', '{', '"', ' ']).starts_with(LOOKER_ERROR);
    cells.iter().any(is_marker).then(|| failure(text)).flatten().map_or(Ok(()), Err)
}

/// Quotes what follows `looker_error`, on its line or the next.
pub(super) fn failure(text: &str) -> Option<Refusal> {
    let (_, rest) = text.split_once(LOOKER_ERROR)?;
    let message = rest.trim_start_matches(['"', ':', ',', ';', ' ', '\t', '\r', '\n']).lines().next();
    Some(Refusal::query_failed(message.unwrap_or_default().trim_end_matches(['"', '}', ']'])))
}
