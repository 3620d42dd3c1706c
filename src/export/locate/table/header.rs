//! Evaluates one line as a possible header.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::catalogue::ID;
use crate::export::columns::{FieldClaim, Layout, Renames};
use crate::export::locate::looker_error;
use crate::export::scan::Block;
use crate::export::scan::table::{Dialect, Split, Splitter, is_rule, lines};
use crate::io::Refusal;
use crate::schema::text::number;

pub const DELIMITERS: [u8; 4] = *b",\t;|";

/// How to read the rows under one header.
#[derive(PartialEq)]
pub struct Table {
    pub dialect: Dialect,
    pub layout: Layout,
    /// The valid numbers of cells in a row. There are several if the header ends with empty cells.
    pub widths: RangeInclusive<usize>,
    /// In a sheet, a line break inside a cell does not start a new line.
    pub is_sheet: bool,
}

impl Table {
    /// A table with no columns, for a sheet that has rows but no header.
    pub fn without_header(renames: &Renames) -> Result<Self, Refusal> {
        let layout = Layout::new(&[], renames)?;
        Ok(Self { dialect: Dialect::split_by(b','), layout, widths: 0..=0, is_sheet: true })
    }

    /// Whether a row has a valid number of cells. Extra cells are allowed if they are blank.
    pub fn fits(&self, cells: &[Cow<'_, str>]) -> bool {
        cells.len() >= *self.widths.start()
            && cells.iter().skip(*self.widths.end()).all(|cell| cell.trim().is_empty())
    }
}

/// A possible header: one line, split in the dialect in which it names the most fields.
pub struct Candidate<'t> {
    pub start: usize,
    /// The offset of the next row.
    pub next: usize,
    /// The number of line breaks inside quoted cells.
    pub inner_lines: u32,
    pub dialect: Dialect,
    pub claims: Vec<FieldClaim>,
    cells: Vec<Cow<'t, str>>,
}

impl<'t> Candidate<'t> {
    /// Evaluates the line at `start`. Returns `None` if none of its cells names a field.
    pub fn at(block: Block<'t>, start: usize, renames: &Renames) -> Option<Self> {
        let is_markdown =
            lines(&block.text[start..]).nth(1).is_some_and(|(_, below)| is_rule(below));
        let dialects = is_markdown
            .then_some(Dialect::Markdown)
            .into_iter()
            .chain(DELIMITERS.map(Dialect::split_by));
        let candidates =
            dialects.filter_map(|dialect| Self::in_dialect(block, start, dialect, renames));
        let best = candidates
            .reduce(|best, next| if next.claims.len() > best.claims.len() { next } else { best })?;

        let is_spaced =
            best.cells.len() > 1 && best.cells[1..].iter().all(|cell| cell.starts_with(' '));
        if is_spaced {
            return Self::in_dialect(
                block,
                start,
                Dialect::Delimited { delimiter: best.dialect.delimiter(), is_spaced },
                renames,
            );
        }
        Some(best)
    }

    fn in_dialect(
        block: Block<'t>,
        start: usize,
        dialect: Dialect,
        renames: &Renames,
    ) -> Option<Self> {
        let mut splitter = Splitter::new(block, dialect);
        let Ok(Split::Row { next, inner_lines }) = splitter.split(start) else { return None };
        let claims: Vec<FieldClaim> =
            splitter.cells.iter().filter_map(|cell| renames.claim(cell)).collect();
        (!claims.is_empty()).then_some(Self {
            start,
            next,
            inner_lines,
            dialect,
            claims,
            cells: splitter.cells,
        })
    }

    pub fn has(&self, field: usize) -> bool {
        self.claims.iter().any(|claim| claim.field == field)
    }

    /// Whether the line is certainly a header, and not a title or a row.
    pub fn is_certain(&self) -> bool {
        self.has(ID)
            && self.claims.len() > 1
            && !self.cells.iter().any(|cell| number::unsigned(cell).is_some())
    }

    /// The number of cells, not counting empty ones at the end.
    fn named_width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
    }

    /// Uses this line as the header. Fails if its columns cannot produce events.
    pub fn table(
        &self,
        block: Block<'_>,
        is_sheet: bool,
        renames: &Renames,
    ) -> Result<Table, Refusal> {
        let layout = Layout::new(&self.cells, renames);
        // A `looker_error` column next to the event's columns is not itself an error. Its cells are
        // checked row by row.
        if !layout.as_ref().is_ok_and(|layout| layout.error.is_some() && layout.has(ID)) {
            looker_error::check_table_row(&self.cells, &block.text[self.start..])?;
        }
        let layout = layout?;
        layout.found_columns.check()?;
        let widths = self.named_width()..=self.cells.len();
        Ok(Table { dialect: self.dialect, layout, widths, is_sheet })
    }
}

/// If the line at `start` is another header, as in exports that were concatenated, returns the
/// table that it starts.
pub fn joined_header(
    block: Block<'_>,
    start: usize,
    current: &Table,
    renames: &Renames,
) -> Result<Option<Table>, Refusal> {
    let start = block.text.len() - block.text[start..].trim_start_matches('\u{feff}').len();
    let Some(header) = Candidate::at(block, start, renames).filter(Candidate::is_certain) else {
        return Ok(None);
    };
    let table = header.table(block, current.is_sheet, renames);
    // A cell that says only `id` could be data, so such a line counts as a header only if it
    // repeats the current one.
    if header.claims.iter().any(|claim| claim.field == ID && claim.is_qualified()) {
        return table.map(Some);
    }
    Ok(table.ok().filter(|table| table == current))
}
