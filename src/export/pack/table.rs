//! The rows of CSV and its relatives.

use std::borrow::Cow;
use std::sync::Arc;

use super::sink::Sink;
use super::state::{Stop, Syntax};
use crate::catalogue::{ID, Type};
use crate::export::base::{Refusal, formula};
use crate::export::columns::Renames;
use crate::export::locate::failure::check_not_failed;
use crate::export::locate::header::{Candidate, Table};
use crate::export::scan::Block;
use crate::export::scan::table::{Split, Splitter};
use crate::generated::COMMON;
use crate::text::number;

/// Parses from the byte `at`, which is on `line`.
pub fn parse(
    block: Block<'_>,
    renames: &Renames,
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
                table.remove_dots(&mut splitter);
                let cells = &splitter.cells;
                let is_taken =
                    table.fits(cells) && sink.take(&table.layout, cells, splitter.unchanged, line).map_err(on_line)?;
                if !is_taken
                    && let Some(joined) = table.odd_row(block, renames, at..next, cells, line, sink).map_err(on_line)?
                {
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
    /// `1.166` is 1166 only where the file shows that it has decimal commas: by its delimiter, or by its event IDs.
    fn remove_dots(&self, splitter: &mut Splitter<'_>) {
        if splitter.unchanged >= self.layout.common_width {
            return;
        }
        let dots = || self.layout.cell(ID, &splitter.cells).bytes().filter(|byte| *byte == b'.').count();
        if self.dialect.delimiter == b';' || dots() > 1 {
            let ids = (ID..COMMON.len()).filter(|field| matches!(COMMON[*field].ty, Type::NumberId(_)));
            for column in ids.filter_map(|field| self.layout.column(field)) {
                let Some(cell) = splitter.cells.get_mut(column) else { continue };
                // A cell that reads as it is stays, since the next row may carry it over and need its dots.
                if let Some(id) = number::grouped(cell.trim(), '.').filter(|_| number::unsigned(cell).is_none()) {
                    *cell = id.to_string().into();
                }
            }
        }
    }

    fn fits(&self, cells: &[Cow<'_, str>]) -> bool {
        cells.len() >= *self.widths.start() && cells.iter().skip(*self.widths.end()).all(|cell| cell.trim().is_empty())
    }

    /// Deals with a row that is not an event's. Returns the table that it starts, if it is a header.
    fn odd_row(
        &self,
        block: Block<'_>,
        renames: &Renames,
        place: std::ops::Range<usize>,
        cells: &[Cow<'_, str>],
        line: u32,
        sink: &mut Sink,
    ) -> Result<Option<Self>, Refusal> {
        if cells.iter().all(|cell| cell.trim().is_empty()) {
            sink.end_run();
            return Ok(None);
        }
        let row = &block.text[place.clone()];
        if number::unsigned(self.layout.cell(ID, cells)).is_none() {
            check_not_failed(cells, &block.text[place.start..])?;
            let alone = Block { text: row.trim_start_matches('\u{feff}'), is_last: true };
            let header = Candidate::at(alone, renames, 0);
            let joined = header.is_plain().then(|| header.table(alone, renames, self.is_sheet));
            if let Some(joined) = joined.filter(|it| header.names_event_id || it.as_ref().is_ok_and(|it| it == self)) {
                sink.start_export();
                return joined.map(Some);
            }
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
