//! Parses a block of CSV, other delimited text or a Markdown table.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::block_facts::Mark;
use super::block_rows::BlockRows;
use super::syntax::{Stop, Syntax};
use crate::EventKind;
use crate::catalogue::{ID, NAME, Type};
use crate::export::columns::{ATTRIBUTE_NAME, Renames};
use crate::export::locate::check_table_row;
use crate::export::locate::table::{Table, joined_header};
use crate::export::scan::Block;
use crate::export::scan::table::{Split, Splitter, lines};
use crate::export::spreadsheet::{ERROR_MARK, is_guarded};
use crate::generated::COMMON;
use crate::io::Refusal;
use crate::schema::text::number;

/// Parses rows from the byte offset `at`, which is on `line`.
pub fn parse(
    block: Block<'_>,
    table: Arc<Table>,
    (mut at, mut line): (usize, u32),
    renames: &Renames,
    output: &mut BlockRows,
) -> Result<Stop, Refusal> {
    output.facts.found_columns.add(&table.layout.found_columns);
    let mut parser =
        Parser { block, splitter: Splitter::new(block, table.dialect), table, renames, output };
    while at < block.text.len() {
        let Some((next, lines)) = parser.row(at, line).map_err(|refusal| refusal.on_line(line))?
        else {
            break;
        };
        (at, line) = (next, line + lines);
    }
    Ok(Stop { bytes: at, lines: line, syntax: Syntax::Table(parser.table) })
}

/// Counts the lines above the header, and reports those that look like rows.
pub fn skip_titles(
    titles: &str,
    first_line: u32,
    table: &Table,
    output: &mut BlockRows,
) -> Result<(), Refusal> {
    let mut splitter = Splitter::new(Block { text: titles, is_last: true }, table.dialect);
    for (line, (at, text)) in (first_line..).zip(lines(titles)) {
        splitter.split(at)?;
        let cells = &splitter.cells;
        check_table_row(cells, &titles[at..]).map_err(|refusal| refusal.on_line(line))?;
        let has_id = number::unsigned(table.layout.cell(ID, cells)).is_some();
        let has_name = EventKind::from_name(table.layout.cell(NAME, cells)).is_some();
        if has_id && (cells.len() > 2 || has_name) {
            output.reject(line, text, "the header to come before the rows");
        } else if cells.iter().any(|cell| !cell.trim().is_empty()) {
            output.facts.titles += 1;
        }
    }
    Ok(())
}

struct Parser<'t, 's> {
    block: Block<'t>,
    table: Arc<Table>,
    splitter: Splitter<'t>,
    renames: &'s Renames,
    output: &'s mut BlockRows,
}

impl Parser<'_, '_> {
    /// Reads the row at `at`. Returns the offset of the next row and the number of lines consumed,
    /// or `None` if the row continues in the next block.
    fn row(&mut self, at: usize, line: u32) -> Result<Option<(usize, u32)>, Refusal> {
        let (next, inner_lines) = match self.splitter.split(at)? {
            Split::Row { next, inner_lines } => {
                (next, if self.table.is_sheet { 0 } else { inner_lines })
            }
            Split::StrayQuote => return Ok(self.reject_line(at, line)),
            Split::Unfinished if !self.block.is_last => return Ok(None),
            Split::Unfinished if self.is_literal_quote(at..self.block.text.len()) => {
                return Ok(self.reject_line(at, line));
            }
            Split::Unfinished => return Err(Refusal::truncated("inside a quoted cell")),
        };
        if inner_lines > 0 && self.contains_rows(at..next) {
            if self.is_literal_quote(at..next) {
                return Ok(self.reject_line(at, line));
            }
            self.output.facts.doubtful_quote.get_or_insert(line);
        }
        self.remove_guards();
        self.remove_thousands_dots();
        if self.table.is_sheet && self.has_computed_field() {
            let expected = "a value instead of the formula; paste the results as values";
            self.output.reject(line, &self.block.text[at..next], expected);
            return Ok(Some((next, 1)));
        }
        let has_error_cell = self.table.is_sheet && self.remove_error_cells();

        let (table, Splitter { cells, unchanged, .. }) = (&self.table, &self.splitter);
        let is_packed =
            table.fits(cells) && self.output.add_row(&table.layout, cells, *unchanged, line)?;
        if has_error_cell {
            let content = self.block.text[at..next].replace(ERROR_MARK, "");
            self.output.report(line, &content, "a value instead of the spreadsheet error");
        } else if !is_packed {
            self.handle_non_event_row(at..next, line)?;
        }
        Ok(Some((next, 1 + inner_lines)))
    }

    /// Reports one line with a stray quote, and resumes on the next line.
    fn reject_line(&mut self, at: usize, line: u32) -> Option<(usize, u32)> {
        let next = self.splitter.next_line(at)?;
        self.output.reject(
            line,
            &self.block.text[at..next],
            "each quote to be closed at the end of its cell",
        );
        Some((next, 1))
    }

    /// For each line of a multi-line row, whether it would be a valid row if quotes were ignored.
    fn lines_as_rows(&self, row: Range<usize>) -> impl Iterator<Item = bool> {
        let delimiter = char::from(self.table.dialect.delimiter());
        lines(&self.block.text[row]).map(move |(_, text)| {
            let id =
                self.table.layout.column(ID).and_then(|column| text.split(delimiter).nth(column));
            id.and_then(number::unsigned).is_some()
                && self.table.widths.contains(&text.split(delimiter).count())
        })
    }

    /// Whether the first line of a multi-line row, and at least one other, look like rows on their
    /// own.
    fn contains_rows(&self, row: Range<usize>) -> bool {
        let mut are_rows = self.lines_as_rows(row);
        are_rows.next() == Some(true) && are_rows.any(|is_row| is_row)
    }

    /// Whether a quote is ordinary text rather than the start of a quoted cell. Tab-separated files
    /// are often written without quoting, so this is assumed if every line it spans is a valid row.
    fn is_literal_quote(&self, row: Range<usize>) -> bool {
        self.table.dialect.delimiter() == b'\t'
            && self.contains_rows(row.clone())
            && self.lines_as_rows(row).all(|is_row| is_row)
    }

    fn remove_guards(&mut self) {
        for cell in self.splitter.cells[self.splitter.unchanged..]
            .iter_mut()
            .filter(|cell| is_guarded(cell))
        {
            cell.to_mut().remove(0);
            self.output.facts.guards += 1;
        }
    }

    /// Rewrites an ID such as `1.166` as `1166`, if the file evidently uses decimal commas: its
    /// delimiter is `;`, or the event ID has at least two dots.
    fn remove_thousands_dots(&mut self) {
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
            // Leave a cell that already parses. The next row may reuse it, and needs its dots as
            // evidence.
            if let Some(id) =
                number::grouped(cell.trim(), '.').filter(|_| number::unsigned(cell).is_none())
            {
                *cell = id.to_string().into();
            }
        }
    }

    /// Whether a common attribute or an attribute's name is a formula. Looker's users cannot type
    /// into those, so the author of the sheet meant its result.
    fn has_computed_field(&self) -> bool {
        let cell = |field: usize| self.table.layout.cell(field, &self.splitter.cells);
        (ID..=ATTRIBUTE_NAME).any(|field| cell(field).starts_with('='))
    }

    /// Clears a sheet's error cells, and returns whether it cleared any. In a context column, the
    /// error's text is kept instead.
    fn remove_error_cells(&mut self) -> bool {
        let mut has_emptied = false;
        for (column, cell) in self.splitter.cells.iter_mut().enumerate() {
            let Some(error) = cell.strip_prefix(ERROR_MARK) else { continue };
            let is_context = self
                .table
                .layout
                .context_columns
                .iter()
                .any(|context| context.column == column && context.duplicates.is_none());
            *cell = if is_context { error.to_owned().into() } else { Cow::default() };
            has_emptied |= !is_context;
        }
        if has_emptied {
            self.splitter.forget_row();
        }
        has_emptied
    }

    /// Handles a row that was not packed: a blank row, an error from Looker, another header,
    /// totals, or a malformed row.
    fn handle_non_event_row(&mut self, range: Range<usize>, line: u32) -> Result<(), Refusal> {
        let (table, cells) = (&self.table, &self.splitter.cells);
        // A pasted table may end with a Markdown code fence.
        if cells.iter().all(|cell| matches!(cell.trim(), "" | "```")) {
            self.output.packer.end_run();
            return Ok(());
        }
        if number::unsigned(table.layout.cell(ID, cells)).is_none() {
            if let Some(joined) = joined_header(self.block, range.start, table, self.renames)? {
                self.start_table(joined);
                return Ok(());
            }
            check_table_row(cells, &self.block.text[range.start..])?;
        }
        let row = &self.block.text[range.clone()];
        let width = *table.widths.start();
        if !table.layout.has(ID) {
            self.output.reject(line, row, "a header above it on this sheet; copy the header there");
        } else if table.fits(cells) {
            self.output.reject_without_id(&table.layout, cells, line, row);
        } else if cells.len() < width
            && !row.ends_with(['\n', '\r'])
            && range.end == self.block.text.len()
        {
            return Err(Refusal::truncated("in the middle of a row"));
        } else {
            self.output.reject(
                line,
                row,
                format!("{width} cells as in the header, not {}", cells.len()),
            );
        }
        Ok(())
    }

    fn start_table(&mut self, table: Table) {
        self.output.packer.end_run();
        self.output.facts.marks.push(Mark::Header);
        self.output.facts.found_columns.add(&table.layout.found_columns);
        self.splitter = Splitter::new(self.block, table.dialect);
        self.table = Arc::new(table);
    }
}
