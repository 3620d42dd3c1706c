//! A batch of events converted to table rows.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::{fmt, io};

use super::cells::RowSource;
use super::format::{Buffer, Format};
use super::model::Table;
use super::names_table::MentionedIds;
use crate::Event;

/// For a type with no more events than this in a batch, cloning them is much cheaper than allocating
/// a buffer.
const MAX_UNCONVERTED: usize = 8;

/// A batch of events converted to rows, ready for [`Writer::append`](super::Writer::append).
///
/// The conversion is a large part of the work of writing tables. This type lets it run on other
/// threads, for example in [`Reader::for_each_batch`](crate::export::Reader::for_each_batch).
/// [`Writer::batches`](super::Writer::batches) creates batches with a writer's settings.
pub struct Rows {
    pub(super) settings: RowSettings,
    pub(super) mentioned: MentionedIds,
    pub(super) tables: BTreeMap<Table, BatchRows>,
    scratch: Vec<u8>,
}

/// The settings of a writer that apply while rows are built.
#[derive(Clone, Copy)]
pub(super) struct RowSettings {
    pub format: Format,
    pub shows_secrets: bool,
    pub tracks_mentions: bool,
}

/// The rows of a batch that belong to one table.
#[derive(Default)]
pub(super) struct BatchRows {
    /// The first events of a type, which the writer converts.
    pub first: Vec<Event>,
    pub rest: Option<TableRows>,
}

/// Some rows of one table.
pub(super) struct TableRows {
    pub buffer: Buffer,
    pub count: u64,
}

impl TableRows {
    pub fn new(format: Format, table: Table) -> Self {
        Self { buffer: Buffer::new(format, table), count: 0 }
    }

    pub fn push(&mut self, row: RowSource<'_>) -> io::Result<()> {
        self.count += 1;
        self.buffer.push(row)
    }
}

impl Rows {
    /// Creates an empty batch for a writer with this format and the default settings.
    pub fn new(format: Format) -> Self {
        Self::with(RowSettings { format, shows_secrets: false, tracks_mentions: false })
    }

    pub(super) fn with(settings: RowSettings) -> Self {
        let (mentioned, tables, scratch) = Default::default();
        Self { settings, mentioned, tables, scratch }
    }

    /// Adds a row to `events` and, if the event's type is in the catalogue, to that type's table.
    ///
    /// # Errors
    ///
    /// Fails if the event's attributes cannot be serialized as JSON.
    pub fn push(&mut self, event: &Event) -> io::Result<()> {
        let mut event = Cow::Borrowed(event);
        if !self.settings.shows_secrets && event.has_secret() {
            event.to_mut().mask_secrets();
        }
        let event = &*event;
        if self.settings.tracks_mentions {
            self.mentioned.add(event);
        }
        for table in std::iter::once(Table::EVENTS).chain(event.kind().map(Table::of)) {
            let BatchRows { first, rest } = self.tables.entry(table).or_default();
            if table != Table::EVENTS && first.len() < MAX_UNCONVERTED {
                first.push(event.clone());
            } else {
                let rest = rest.get_or_insert_with(|| TableRows::new(self.settings.format, table));
                rest.push(RowSource::Event(event, table, &mut self.scratch))?;
            }
        }
        Ok(())
    }

    /// How many events have been added.
    pub(super) fn events(&self) -> u64 {
        self.tables
            .get(&Table::EVENTS)
            .and_then(|rows| rows.rest.as_ref())
            .map_or(0, |rows| rows.count)
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows")
            .field("format", &self.settings.format)
            .field("events", &self.events())
            .finish_non_exhaustive()
    }
}
