//! A batch of events converted to table rows.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::{fmt, io};

use super::cells::RowSource;
use super::format::{Buffer, Format};
use super::model::Table;
use super::names_table::MentionedIds;
use crate::Event;

/// A batch of events converted to rows, ready for [`Writer::append`](super::Writer::append).
///
/// The conversion is a large part of the work of writing tables. This type lets it run on other
/// threads, for example in [`Reader::for_each_batch`](crate::export::Reader::for_each_batch).
/// [`Writer::batches`](super::Writer::batches) creates batches with a writer's settings.
pub struct Rows {
    pub(super) settings: RowSettings,
    pub(super) mentioned: MentionedIds,
    pub(super) tables: BTreeMap<Table, TableRows>,
    scratch: Vec<u8>,
}

/// The settings of a writer that apply while rows are built.
#[derive(Clone, Copy)]
pub(super) struct RowSettings {
    pub format: Format,
    pub shows_secrets: bool,
    pub tracks_mentions: bool,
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
            let rows = self
                .tables
                .entry(table)
                .or_insert_with(|| TableRows::new(self.settings.format, table));
            rows.buffer.push(RowSource::Event(event, table, &mut self.scratch))?;
            rows.count += 1;
        }
        Ok(())
    }

    /// How many events have been added.
    pub(super) fn events(&self) -> u64 {
        self.tables.get(&Table::EVENTS).map_or(0, |rows| rows.count)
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
