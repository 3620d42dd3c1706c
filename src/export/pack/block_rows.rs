//! Receives the rows of every format. Each row is either packed, reported, or recognized as blank
//! or a total.

use std::borrow::Cow;

use super::attribute_list;
use super::block_facts::{BlockFacts, unreadable_row};
use super::packed::Packer;
use crate::catalogue::{CREATED, ID, NAME};
use crate::export::columns::{
    ATTRIBUTE_NAME, ATTRIBUTE_VALUE, CONTEXT_NAME, CONTEXT_VALUE, IdObserver, LOOKER_ERROR, Layout,
    headers, is_no_attribute,
};
use crate::export::options::Options;
use crate::io::builder::{CommonCells, EntryKind};
use crate::io::{Refusal, limits};
use crate::schema::text::{self, number};
use crate::schema::validate::ROUNDED;

/// The output of parsing one block.
pub struct BlockRows {
    pub packer: Packer,
    pub facts: BlockFacts,
    /// See [`Options::only_common_attributes`].
    pub only_common_attributes: bool,
    ids: IdObserver,
}

impl BlockRows {
    pub fn new(block_bytes: usize, options: &Options) -> Self {
        Self {
            packer: Packer::with_capacity(block_bytes / 2),
            facts: BlockFacts::default(),
            only_common_attributes: options.only_common_attributes,
            ids: IdObserver::default(),
        }
    }

    /// Packs a row. Returns `false`, without packing it, if it has no valid ID.
    ///
    /// The first `unchanged` cells are the same as in the previous row, so they are not processed
    /// again.
    pub fn add_row(
        &mut self,
        layout: &Layout,
        cells: &[Cow<'_, str>],
        unchanged: usize,
        line: u32,
    ) -> Result<bool, Refusal> {
        cells[unchanged..].iter().try_for_each(|cell| check_size(cell))?;
        let cell_in = |column: Option<usize>| column.and_then(|column| cells.get(column));
        // In a repeated header, this cell holds the column's own name.
        let is_error = |cell: &&Cow<'_, str>| !text::is_missing(cell) && **cell != LOOKER_ERROR;
        if let Some(message) = cell_in(layout.error).filter(is_error) {
            return Err(Refusal::query_failed(message));
        }
        let listed = cell_in(layout.attribute_list).and_then(|cell| attribute_list::parse(cell));
        let name = layout.cell(ATTRIBUTE_NAME, cells);
        let value = layout.cell(ATTRIBUTE_VALUE, cells);
        let found = &layout.found_columns;
        let continues_run =
            layout.has(ID) && unchanged >= layout.common_width && self.packer.has_open_run();
        if continues_run {
            self.packer.row(line);
        } else {
            let Some(id) = number::unsigned(layout.cell(ID, cells)) else { return Ok(false) };
            let common: CommonCells<'_> =
                std::array::from_fn(|position| text::trim(layout.cell(position, cells)));
            self.packer.row(line);
            self.packer.common(id, &common, layout.has(ATTRIBUTE_NAME) || listed.is_some());
            self.facts.note_time(common[CREATED], line);
            if found.generic_id.is_some() {
                self.ids.observe_event(id, &common, name);
            }
            if found.generic_name.is_some() {
                self.facts.found_columns.names.observe(common[NAME]);
            }
        }
        self.facts.count_row();

        if found.generic_id.is_some() {
            // Beside `Event Name`, two values of one attribute are enough to doubt `ID`.
            let value = found.is_qualified.then_some(value);
            self.ids.observe_attribute(layout.cell(ID, cells), name, value);
            self.facts.found_columns.ids = self.ids.evidence;
        }
        if layout.has_stored_value(cells) {
            self.packer.entry(EntryKind::Stored, name, value);
        } else {
            self.add_attribute(name, value);
        }
        if let Some(listed) = &listed {
            self.facts.found_columns.add_attribute_list();
            listed.iter().for_each(|(name, value)| self.add_attribute(name, value));
        }
        self.packer.entry(
            EntryKind::Context,
            layout.cell(CONTEXT_NAME, cells),
            layout.cell(CONTEXT_VALUE, cells),
        );

        for context in layout
            .context_columns
            .iter()
            .filter(|context| !continues_run || context.column >= unchanged)
        {
            let Some(cell) = cells.get(context.column) else { break };
            let is_row_number = context.is_unnamed
                && (cell.trim().is_empty() || (context.column == 0 && is_number(cell)));
            match context.duplicates {
                Some(field) if layout.cell(field, cells) == cell => {}
                Some(field) if layout.is_fallback_column(field, context.column) => {
                    let is_null = field != NAME && text::is_missing(cell);
                    self.packer.entry(
                        EntryKind::Attribute,
                        headers(field)[0],
                        if is_null { "" } else { cell },
                    );
                }
                _ if is_row_number => {}
                _ if listed.is_some() && layout.attribute_list == Some(context.column) => {}
                _ => self.packer.entry(EntryKind::Context, &context.name, cell),
            }
        }
        Ok(true)
    }

    #[inline]
    fn add_attribute(&mut self, name: &str, value: &str) {
        if !is_no_attribute(name, value) {
            self.packer.entry(EntryKind::Attribute, name, value);
        }
    }

    /// Reports a row that [`add_row`](Self::add_row) did not accept. A blank row or a row of totals
    /// is skipped silently, because it has no data of its own.
    pub fn reject_without_id(
        &mut self,
        layout: &Layout,
        cells: &[Cow<'_, str>],
        line: u32,
        content: &str,
    ) {
        let fits_totals = |(column, cell): (usize, &Cow<'_, str>)| {
            let cell = cell.trim();
            let is_measure = || {
                layout
                    .context_columns
                    .iter()
                    .any(|context| context.column == column && context.duplicates.is_none())
            };
            text::is_missing(cell)
                || ["total", "totals", "grand total"]
                    .iter()
                    .any(|label| cell.eq_ignore_ascii_case(label))
                || (layout.has(ID) && is_measure() && is_amount(cell))
        };
        if cells.iter().enumerate().all(fits_totals) {
            return self.packer.end_run();
        }
        let advice = if number::is_rounded(layout.cell(ID, cells).trim()) { ROUNDED } else { "" };
        self.reject(line, content, format!("a numeric event ID{advice}"));
        if !layout.has(ID) {
            let row = self.facts.unreadable.last().map(|(row, _)| *row);
            self.facts.row_without_id_column = self.facts.row_without_id_column.or(row);
        }
    }

    /// Counts a row, and reports it as unreadable.
    pub fn reject(&mut self, line: u32, content: &str, expected: impl Into<Cow<'static, str>>) {
        self.facts.count_row();
        self.report(line, content, expected);
    }

    /// Reports a row that has been counted already.
    pub fn report(&mut self, line: u32, content: &str, expected: impl Into<Cow<'static, str>>) {
        let row = self.skip_row(line);
        let headers = self.facts.found_columns.other_headers.iter().map(String::as_str);
        let finding = unreadable_row(content, headers, expected.into());
        self.facts.unreadable.push((row, finding));
    }

    /// Assigns a row number to a row that is not packed.
    pub fn skip_row(&mut self, line: u32) -> u32 {
        self.packer.end_run();
        self.packer.row(line)
    }
}

fn is_number(cell: &str) -> bool {
    number::unsigned(cell).is_some() || number::float(cell).is_some()
}

/// Whether `cell` is a formatted number, such as `14.29%`, `$1,200`, `(3.50)` or `1.2 K`.
fn is_amount(cell: &str) -> bool {
    let is_symbol = |character: char| !character.is_alphanumeric();
    let bare = cell.trim_matches(is_symbol);
    let bare = bare.strip_suffix(['K', 'k', 'M', 'B']).unwrap_or(bare).trim_matches(is_symbol);
    is_number(bare) || number::grouped(bare, '.').is_some()
}

#[inline]
pub fn check_size(value: &str) -> Result<(), Refusal> {
    if value.len() > limits::VALUE_BYTES {
        Err(limits::too_large("a value", limits::VALUE_BYTES))
    } else {
        Ok(())
    }
}
