//! Where every format's rows end up: packed if they are an event's, and otherwise accounted for.

use std::borrow::Cow;

use super::segment::{CommonCells, EntryKind, Packer, Segment};
use crate::catalogue::CREATED;
use crate::catalogue::{ID, NAME};
use crate::event::redact;
use crate::export::base::clock::split_unread_time;
use crate::export::base::{Refusal, limits};
use crate::export::columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, CONTEXT_NAME, CONTEXT_VALUE, Layout, headers};
use crate::generated::COMMON_LEN;
use crate::text::time::Written;
use crate::text::{self, number};
use crate::validate::ROUNDED;
use crate::{Code, Event, Finding};

pub struct Sink {
    packer: Packer,
    pub facts: Facts,
}

/// What a block showed besides its events.
#[derive(Default)]
pub struct Facts {
    /// With their rows. They have no location yet.
    pub unreadable: Vec<(u32, Finding)>,
    /// How many of Looker's rows came before the first export that starts here, and then how many in each.
    pub export_rows: Vec<u64>,
    pub has_id_column: bool,
    pub has_rows_without_id_column: bool,
    pub has_name_column: bool,
    pub has_row_numbers: bool,
    pub titles: u64,
    pub history_rows: u64,
    pub guards: u64,
    pub zones: Vec<String>,
    pub attachments: Vec<String>,
    /// The first date that can only have the day first, the first for the month, and the first that may have either.
    pub day_first: Option<Sighting>,
    pub month_first: Option<Sighting>,
    pub either_first: Option<Sighting>,
}

pub struct Sighting {
    pub line: u32,
    pub text: String,
}

impl Sink {
    pub fn new(block_bytes: usize) -> Self {
        let facts = Facts { export_rows: vec![0], ..Facts::default() };
        Self { packer: Packer::with_capacity(block_bytes / 2), facts }
    }

    /// Packs a row, unless it has no ID. Its first `unchanged` cells are those of the row before.
    pub fn take(
        &mut self,
        layout: &Layout,
        cells: &[Cow<'_, str>],
        unchanged: usize,
        line: u32,
    ) -> Result<bool, Refusal> {
        cells[unchanged..].iter().try_for_each(|cell| check_size(cell))?;
        let continues = layout.has(ID) && unchanged >= layout.common_width && self.packer.has_open_run();
        if continues {
            self.packer.row(line);
        } else {
            self.facts.has_id_column |= layout.has(ID);
            self.facts.has_name_column |= layout.has(NAME);
            let Some(id) = number::unsigned(layout.cell(ID, cells)) else { return Ok(false) };
            let common: CommonCells<'_> = std::array::from_fn(|position| text::trim(layout.cell(position, cells)));
            self.packer.row(line);
            self.packer.common(id, &common, layout.has(ATTRIBUTE_NAME));
            self.note_date(common[CREATED], line);
        }
        self.count_row();
        self.packer.entry(
            EntryKind::Attribute,
            layout.cell(ATTRIBUTE_NAME, cells),
            layout.cell(ATTRIBUTE_VALUE, cells),
        );
        self.packer.entry(EntryKind::Context, layout.cell(CONTEXT_NAME, cells), layout.cell(CONTEXT_VALUE, cells));

        for other in layout.others.iter().filter(|other| !continues || other.column >= unchanged) {
            let Some(cell) = cells.get(other.column) else { break };
            let is_row_number = other.is_unnamed && (cell.trim().is_empty() || (other.column == 0 && is_number(cell)));
            match other.echoes {
                Some(field) if layout.cell(field, cells) == cell => {}
                Some(field) if layout.is_second_source(field, other.column) => {
                    self.packer.entry(EntryKind::Attribute, headers(field)[0], cell)
                }
                _ if is_row_number => {}
                _ => self.packer.entry(EntryKind::Context, &other.name, cell),
            }
        }
        Ok(true)
    }

    /// Packs a stored event as the rows that it came from, so that it merges with others like any export.
    pub fn take_stored(&mut self, event: &Event, line: u32) -> Result<(), Refusal> {
        (self.facts.has_id_column, self.facts.has_name_column) = (true, true);
        let mut common: [String; COMMON_LEN] =
            std::array::from_fn(|at| event.common(at).map(|it| it.to_string()).unwrap_or_default());
        common[NAME] = event.name().into_owned();
        let (unread_time, extra) = split_unread_time(event);
        common[CREATED].extend(unread_time);
        self.packer.row(line);
        self.packer.common(event.id.get(), &common.each_ref().map(|cell| text::trim(cell)), true);

        let typed = event.attributes().map(|(it, value)| (EntryKind::Attribute, it.name, value.to_string().into()));
        let extra = extra.iter().map(|it| (EntryKind::Attribute, &*it.name, Cow::from(&it.value)));
        let context = event.context.iter().map(|it| (EntryKind::Context, &*it.name, Cow::from(&it.value)));
        for (kind, name, value) in typed.chain(extra).chain(context) {
            check_size(&value)?;
            self.packer.entry(kind, name, &value);
        }
        Ok(())
    }

    /// For a row that [`take`](Self::take) left. A blank row or a row of totals is no loss, and is passed over.
    pub fn reject_without_id(&mut self, layout: &Layout, cells: &[Cow<'_, str>], line: u32, content: &str) {
        let is_total = |(column, cell): (usize, &Cow<'_, str>)| {
            let cell = cell.trim();
            let is_measure = || layout.others.iter().any(|other| other.column == column && other.echoes.is_none());
            cell.is_empty()
                || ["total", "totals", "grand total"].iter().any(|label| cell.eq_ignore_ascii_case(label))
                || (layout.has(ID) && is_measure() && is_number(cell))
        };
        if cells.iter().enumerate().all(is_total) {
            return self.end_run();
        }
        self.facts.has_rows_without_id_column |= !layout.has(ID);
        let advice = if number::is_rounded(layout.cell(ID, cells).trim()) { ROUNDED } else { "" };
        self.reject(line, content, format!("a numeric event ID{advice}"));
    }

    pub fn reject(&mut self, line: u32, content: &str, expected: impl Into<Cow<'static, str>>) {
        self.end_run();
        self.count_row();
        let row = self.packer.row(line);
        self.facts.unreadable.push((row, unreadable_row(content, expected.into())));
    }

    pub fn skip_history(&mut self, line: u32) {
        self.end_run();
        self.packer.row(line);
        self.facts.history_rows += 1;
    }

    pub fn start_export(&mut self) {
        self.end_run();
        self.facts.export_rows.push(0);
    }

    /// For any row that is not packed, since the next one's unchanged cells would be this one's.
    pub fn end_run(&mut self) {
        self.packer.end_run();
    }

    /// The rows, each run's event ID and offset, and the rest.
    pub fn finish(self) -> (Segment, Vec<(u64, u32)>, Facts) {
        let (segment, runs) = self.packer.finish();
        (segment, runs, self.facts)
    }

    fn count_row(&mut self) {
        self.facts.export_rows.last_mut().into_iter().for_each(|rows| *rows += 1);
    }

    fn note_date(&mut self, text: &str, line: u32) {
        let has_year_first = text.as_bytes().get(..4).is_some_and(|year| year.iter().all(u8::is_ascii_digit));
        let Some(written) = (!has_year_first).then(|| Written::parse(text)).flatten() else { return };
        let first = match (written.day_first, written.month_first) {
            (Some(_), None) => &mut self.facts.day_first,
            (None, Some(_)) => &mut self.facts.month_first,
            (one, other) if one != other => &mut self.facts.either_first,
            _ => return,
        };
        first.get_or_insert_with(|| Sighting { line, text: text.to_owned() });
    }
}

fn is_number(cell: &str) -> bool {
    number::unsigned(cell).is_some() || number::float(cell).is_some()
}

fn check_size(value: &str) -> Result<(), Refusal> {
    if value.len() > limits::VALUE_BYTES { Err(limits::too_large("a value", limits::VALUE_BYTES)) } else { Ok(()) }
}

/// In a row that cannot be read there is no telling which cell is the secret, so all of it is withheld.
pub fn unreadable_row(content: &str, expected: Cow<'static, str>) -> Finding {
    let found = match redact::secret_named_in(content) {
        Some(secret) => format!("{} (it holds a {secret})", crate::REDACTED),
        None => content.trim_end_matches(['\r', '\n']).to_owned(),
    };
    let (event_id, event, attribute, location) = (None, None, None, None);
    Finding { code: Code::UnreadableRow, event_id, event, attribute, found: Some(found), expected, location }
}
