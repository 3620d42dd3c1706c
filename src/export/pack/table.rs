//! The rows of CSV and its relatives.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::block_facts::Mark;
use super::block_rows::BlockRows;
use super::syntax::{Stop, Syntax};
use crate::catalogue::{ID, Type};
use crate::export::base::Refusal;
use crate::export::base::spreadsheet::{ERROR_MARK, is_guarded};
use crate::export::columns::Renames;
use crate::export::locate::check_table_row;
use crate::export::locate::table::{Table, joined_header};
use crate::export::scan::Block;
use crate::export::scan::table::{Split, Splitter, lines};
use crate::generated::COMMON;
use crate::text::number;

/// Parses from the byte `at`, which is on `line`.
pub fn parse(
    block: Block<'_>,
    table: Arc<Table>,
    (mut at, mut line): (usize, u32),
    renames: &Renames,
    taken: &mut BlockRows,
) -> Result<Stop, Refusal> {
    taken.facts.coverage.add(&table.layout.coverage);
    let mut parser =
        Parser { block, splitter: Splitter::new(block, table.dialect), table, renames, taken };
    while at < block.text.len() {
        let Some((next, lines)) = parser.row(at, line).map_err(|refusal| refusal.on_line(line))?
        else {
            break;
        };
        (at, line) = (next, line + lines);
    }
    Ok(Stop { bytes: at, lines: line, syntax: Syntax::Table(parser.table) })
}

struct Parser<'t, 's> {
    block: Block<'t>,
    table: Arc<Table>,
    splitter: Splitter<'t>,
    renames: &'s Renames,
    taken: &'s mut BlockRows,
}

impl Parser<'_, '_> {
    /// Reads the row at `at`. Returns where the next starts and how many lines on, unless the block
    /// cuts this one.
    fn row(&mut self, at: usize, line: u32) -> Result<Option<(usize, u32)>, Refusal> {
        let (next, inner_lines) = match self.splitter.split(at)? {
            Split::Row { next, inner_lines } => {
                (next, if self.table.is_sheet { 0 } else { inner_lines })
            }
            Split::StrayQuote => return Ok(self.give_up_line(at, line)),
            Split::Unfinished if !self.block.is_last => return Ok(None),
            Split::Unfinished if self.is_typed_quote(at..self.block.text.len()) => {
                return Ok(self.give_up_line(at, line));
            }
            Split::Unfinished => return Err(Refusal::truncated("inside a quoted cell")),
        };
        if inner_lines > 0 && self.hides_rows(at..next) {
            if self.is_typed_quote(at..next) {
                return Ok(self.give_up_line(at, line));
            }
            self.taken.facts.doubtful_quote.get_or_insert(line);
        }
        self.remove_guards();
        self.remove_dots();
        let has_error_cell = self.table.is_sheet && self.remove_error_cells();

        let (table, Splitter { cells, unchanged, .. }) = (&self.table, &self.splitter);
        let is_taken =
            table.fits(cells) && self.taken.take(&table.layout, cells, *unchanged, line)?;
        if has_error_cell {
            let content = self.block.text[at..next].replace(ERROR_MARK, "");
            self.taken.report(line, &content, "a value where the sheet has an error");
        } else if !is_taken {
            self.odd_row(at..next, line)?;
        }
        Ok(Some((next, 1 + inner_lines)))
    }

    fn give_up_line(&mut self, at: usize, line: u32) -> Option<(usize, u32)> {
        let next = self.splitter.next_line(at)?;
        self.taken.reject(
            line,
            &self.block.text[at..next],
            "each quote to be closed at the end of its cell",
        );
        Some((next, 1))
    }

    /// For each line of a row, whether it would be a row itself if quotes meant nothing.
    fn lines_as_rows(&self, row: Range<usize>) -> impl Iterator<Item = bool> {
        let delimiter = char::from(self.table.dialect.delimiter());
        lines(&self.block.text[row]).map(move |(_, text)| {
            let id =
                self.table.layout.column(ID).and_then(|column| text.split(delimiter).nth(column));
            id.and_then(number::unsigned).is_some()
                && self.table.widths.contains(&text.split(delimiter).count())
        })
    }

    fn hides_rows(&self, row: Range<usize>) -> bool {
        let mut are_rows = self.lines_as_rows(row);
        are_rows.next() == Some(true) && are_rows.any(|is_row| is_row)
    }

    /// Text that is split by tabs is often written without quoting, so a quote there may be one
    /// that somebody typed.
    fn is_typed_quote(&self, row: Range<usize>) -> bool {
        self.table.dialect.delimiter() == b'\t'
            && self.hides_rows(row.clone())
            && self.lines_as_rows(row).all(|is_row| is_row)
    }

    fn remove_guards(&mut self) {
        for cell in self.splitter.cells[self.splitter.unchanged..]
            .iter_mut()
            .filter(|cell| is_guarded(cell))
        {
            cell.to_mut().remove(0);
            self.taken.facts.guards += 1;
        }
    }

    /// `1.166` is 1166 only where the file shows that it has decimal commas: by its delimiter, or
    /// by its event IDs.
    fn remove_dots(&mut self) {
        let (layout, cells) = (&self.table.layout, &mut self.splitter.cells);
        if self.splitter.unchanged >= layout.common_width {
            return;
        }
        let dots = layout.cell(ID, cells).bytes().filter(|byte| *byte == b'.').count();
        if self.table.dialect.delimiter() != b';' && dots < 2 {
            return;
        }
        let ids = (ID..COMMON.len()).filter(|field| matches!(COMMON[*field].ty, Type::NumberId(_)));
        for column in ids.filter_map(|field| layout.column(field)) {
            let Some(cell) = cells.get_mut(column) else { continue };
            // A cell that reads as it is stays, since the next row may carry it over and need its
            // dots.
            if let Some(id) =
                number::grouped(cell.trim(), '.').filter(|_| number::unsigned(cell).is_none())
            {
                *cell = id.to_string().into();
            }
        }
    }

    /// Empties a sheet's error cells, and returns whether there was one. In `context`, their text
    /// stays.
    fn remove_error_cells(&mut self) -> bool {
        let mut has_emptied = false;
        for (column, cell) in self.splitter.cells.iter_mut().enumerate() {
            let Some(error) = cell.strip_prefix(ERROR_MARK) else { continue };
            let is_context = self
                .table
                .layout
                .others
                .iter()
                .any(|other| other.column == column && other.echoes.is_none());
            *cell = if is_context { error.to_owned().into() } else { Cow::default() };
            has_emptied |= !is_context;
        }
        if has_emptied {
            self.splitter.forget_row();
        }
        has_emptied
    }

    /// Deals with a row that is not an event's: a blank one, an error, another header, totals, or a
    /// broken one.
    fn odd_row(&mut self, place: Range<usize>, line: u32) -> Result<(), Refusal> {
        let (table, cells) = (&self.table, &self.splitter.cells);
        if cells.iter().all(|cell| cell.trim().is_empty()) {
            self.taken.packer.end_run();
            return Ok(());
        }
        if number::unsigned(table.layout.cell(ID, cells)).is_none() {
            if let Some(joined) = joined_header(self.block, place.start, table, self.renames)? {
                self.start_table(joined);
                return Ok(());
            }
            check_table_row(cells, &self.block.text[place.start..])?;
        }
        let row = &self.block.text[place.clone()];
        let width = *table.widths.start();
        if !table.layout.has(ID) {
            self.taken.reject(line, row, "a header above it on this sheet; copy the header there");
        } else if table.fits(cells) {
            self.taken.reject_without_id(&table.layout, cells, line, row);
        } else if cells.len() < width
            && !row.ends_with(['\n', '\r'])
            && place.end == self.block.text.len()
        {
            return Err(Refusal::truncated("in the middle of a row"));
        } else {
            self.taken.reject(
                line,
                row,
                format!("{width} cells as in the header, not {}", cells.len()),
            );
        }
        Ok(())
    }

    fn start_table(&mut self, table: Table) {
        self.taken.packer.end_run();
        self.taken.facts.marks.push(Mark::Header);
        self.taken.facts.coverage.add(&table.layout.coverage);
        self.splitter = Splitter::new(self.block, table.dialect);
        self.table = Arc::new(table);
    }
}
