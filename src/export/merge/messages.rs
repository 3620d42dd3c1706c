//! Decides what happens to the JSON objects in a document that are not rows.
//!
//! An object at the same nesting depth as a row is reported as an unreadable row. At any other
//! depth it is a connector's message, and is only counted. Rows at that depth may come later, so
//! the decision can be postponed until the end of the document.

use crate::Finding;
use crate::export::pack::{BlockFacts, MessageRecord, PlacedRows};
use crate::io::Error;

/// How many undecided objects to keep. Any more are counted as skipped.
const MAX_UNDECIDED: usize = 1000;

#[derive(Default)]
pub struct Messages {
    /// One bit for each nesting depth at which a row was found.
    row_depths: u128,
    undecided: Vec<(u8, Finding)>,
    pub skipped: u64,
    /// The error to report if the document turns out to have no rows.
    pub no_rows_error: Option<Error>,
}

impl Messages {
    /// Records a block's messages. Those at the depth of a row are moved to its unreadable rows.
    pub fn record(&mut self, rows: &PlacedRows, facts: &mut BlockFacts) {
        self.row_depths |= facts.row_depths;
        if let Some((row, refusal)) = facts.no_rows_error.take() {
            self.no_rows_error.get_or_insert(refusal.at(Some(rows.row_location(row))));
        }
        for MessageRecord { row, depth, finding } in facts.messages.drain(..) {
            if self.is_among_rows(depth) {
                facts.unreadable.push((row, finding));
            } else if self.undecided.len() < MAX_UNDECIDED {
                self.undecided
                    .push((depth, Finding { location: Some(rows.row_location(row)), ..finding }));
            } else {
                self.skipped += 1;
            }
        }
        facts.unreadable.sort_by_key(|(row, _)| *row);
    }

    /// Call this at the end of the document. Returns the undecided objects that turned out to be
    /// unreadable rows.
    pub fn finish(&mut self) -> Vec<Finding> {
        let undecided = std::mem::take(&mut self.undecided).into_iter();
        let (unreadable, skipped): (Vec<_>, Vec<_>) =
            undecided.partition(|(depth, _)| self.is_among_rows(*depth));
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
