//! Events that have been sorted into their tables.

use std::collections::BTreeMap;
use std::{fmt, io};

use super::cells::Prepared;
use super::format::{Buffer, Format};
use super::model::Table;
use crate::Event;

/// Events laid out as rows, ready for [`Writer::append`](super::Writer::append).
///
/// Laying them out is much of the work, and this lets any thread do it, as in
/// [`Reader::for_each_batch`](crate::export::Reader::for_each_batch).
pub struct Rows {
    format: Format,
    pub(super) tables: BTreeMap<Table, Share>,
    scratch: Vec<u8>,
}

/// One table's part of some rows.
pub(super) struct Share {
    pub buffer: Buffer,
    pub rows: u64,
}

impl Share {
    pub fn new(format: Format, table: Table) -> Self {
        Self { buffer: Buffer::new(format, table), rows: 0 }
    }
}

impl Rows {
    /// No rows yet, for a writer of this format.
    pub fn new(format: Format) -> Self {
        Self { format, tables: BTreeMap::new(), scratch: Vec::new() }
    }

    /// Adds a row to `events`, and one to the table of the event's type if the catalogue lists
    /// that.
    ///
    /// # Errors
    ///
    /// If the event cannot be written as JSON.
    pub fn push(&mut self, event: &Event) -> io::Result<()> {
        let prepared = Prepared::new(event);
        for table in std::iter::once(Table::EVENTS).chain(event.kind().map(Table::of)) {
            let share = self.tables.entry(table).or_insert_with(|| Share::new(self.format, table));
            share.buffer.push(&prepared, table, &mut self.scratch)?;
            share.rows += 1;
        }
        Ok(())
    }

    /// How many events have been added.
    pub(super) fn events(&self) -> u64 {
        self.tables.get(&Table::EVENTS).map_or(0, |share| share.rows)
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows")
            .field("format", &self.format)
            .field("events", &self.events())
            .finish_non_exhaustive()
    }
}
