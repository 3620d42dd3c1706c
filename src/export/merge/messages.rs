//! Decides what becomes of a document's JSON objects that are no rows.
//!
//! Among rows, such an object is a row that cannot be read. Beside wrappers, it is a connector's
//! message.

use crate::Finding;
use crate::export::base::Error;
use crate::export::pack::{BlockFacts, MessageSeen, PlacedRows};

/// How many may wait to learn whether rows will come beside them. The rest are only counted.
const MOST_WAITING: usize = 1000;

#[derive(Default)]
pub struct Messages {
    /// A bit for each depth at which there is a row.
    row_depths: u128,
    waiting: Vec<(u8, Finding)>,
    pub skipped: u64,
    /// Why the document is no export, should it turn out to have no rows.
    pub no_export: Option<Error>,
}

impl Messages {
    /// Moves those that stand among rows to the block's unreadable rows.
    pub fn record(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) {
        self.row_depths |= facts.row_depths;
        if let Some((row, refusal)) = facts.no_export.take() {
            self.no_export.get_or_insert(refusal.at(Some(rows.row_location(row))));
        }
        for MessageSeen { row, depth, finding } in facts.messages.drain(..) {
            if self.is_among_rows(depth) {
                facts.unreadable.push((row, finding));
            } else if self.waiting.len() < MOST_WAITING {
                self.waiting
                    .push((depth, Finding { location: Some(rows.row_location(row)), ..finding }));
            } else {
                self.skipped += 1;
            }
        }
        facts.unreadable.sort_by_key(|(row, _)| *row);
    }

    /// At the end of the document: those that waited and turned out to be unreadable rows.
    pub fn finish(&mut self) -> Vec<Finding> {
        let waiting = std::mem::take(&mut self.waiting).into_iter();
        let (unreadable, skipped): (Vec<_>, Vec<_>) =
            waiting.partition(|(depth, _)| self.is_among_rows(*depth));
        self.skipped += skipped.len() as u64;
        unreadable.into_iter().map(|(_, finding)| finding).collect()
    }

    pub fn has_rows(&self) -> bool {
        self.row_depths != 0
    }

    fn is_among_rows(&self, depth: u8) -> bool {
        self.row_depths >> depth & 1 == 1
    }
}
