//! Events that have been sorted into their tables.

use std::collections::BTreeMap;
use std::{fmt, io};

use super::cells::Prepared;
use super::format::{Buffer, Format};
use super::model::Table;
use crate::Event;

const FEW_EVENTS: usize = 8;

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
#[derive(Default)]
pub(super) struct Share {
    /// Its first events, as they are. For a rare type, a buffer would cost far more than these.
    pub first: Vec<Event>,
    pub rest: Option<Buffer>,
    pub rows: u64,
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
            let share = self.tables.entry(table).or_default();
            if table != Table::EVENTS && share.first.len() < FEW_EVENTS {
                share.first.push(event.clone());
            } else {
                let rest = share.rest.get_or_insert_with(|| Buffer::new(self.format, table));
                rest.push(&prepared, table, &mut self.scratch)?;
            }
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
