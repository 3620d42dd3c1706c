//! Takes in rows as they are read, and watches their order and the memory that they take.

use std::collections::VecDeque;

use super::store::{RunRef, Store};
use crate::Finding;
use crate::export::base::limits::{self, MIB};
use crate::export::base::{Error, ErrorKind, Refusal};
use crate::export::pack::Parsed;

const HEADROOM_STEP: usize = 32 * MIB;

/// Runs whose events are complete, in the order of output, and the rows met on the way that belong
/// to none.
#[derive(Default)]
pub struct Ready {
    pub runs: Vec<RunRef>,
    pub unreadable: VecDeque<Finding>,
}

/// All that has been read and not yet handed out.
#[derive(Default)]
pub struct Backlog {
    pub store: Store,
    runs: Vec<RunRef>,
    pub unreadable: VecDeque<Finding>,
    unreadable_bytes: usize,
    /// What was held when the system last showed that it had room for more.
    assured_bytes: usize,
    /// For sorted documents, once two IDs have shown it.
    pub is_descending: Option<bool>,
    /// For sorted documents, the ID before which all runs are complete.
    pub frontier: Option<u64>,
}

impl Backlog {
    /// Maps IDs to numbers that rise in the order of output.
    pub fn order(&self) -> impl Fn(u64) -> u64 + Copy + use<> {
        let flip = if self.is_descending == Some(true) { u64::MAX } else { 0 };
        move |id| id ^ flip
    }

    /// `document` is the store's number for the document that the block is from.
    pub fn add(&mut self, Parsed { rows, runs, notes }: Parsed, document: usize) {
        for (row, finding) in notes.unreadable {
            self.unreadable_bytes += 2 * size_of::<Finding>() + finding.found().map_or(0, str::len);
            self.unreadable
                .push_back(Finding { location: Some(rows.row_location(row)), ..finding });
        }
        self.store.add(rows, &runs, document, &mut self.runs);
    }

    /// Gives up the rows of what was handed out last.
    pub fn release(&mut self) {
        let (order, frontier) = (self.order(), self.frontier);
        self.store
            .release(|last_id| frontier.is_some_and(|frontier| order(last_id) < order(frontier)));
        self.unreadable_bytes = 0;
    }

    /// Hands out what is complete, which is everything once `is_finished`.
    pub fn take_ready(&mut self, is_finished: bool, is_interleaved: bool) -> Ready {
        let order = self.order();
        let mut runs = match self.frontier {
            _ if is_finished => std::mem::take(&mut self.runs),
            Some(frontier) => {
                self.runs.extract_if(.., |run| order(run.id) < order(frontier)).collect()
            }
            None => Vec::new(),
        };
        self.store.sort(&mut runs, order, is_interleaved);
        Ready { runs, unreadable: std::mem::take(&mut self.unreadable) }
    }

    /// `last_id` is that of the document's row before this block.
    pub fn check_order(&mut self, block: &Parsed, last_id: &mut Option<u64>) -> Result<(), Error> {
        for &(id, offset) in &block.runs {
            let Some(cause) = self.disorder(id, last_id.replace(id)) else { continue };
            let fix = "leave out `Reader::sorted`, or sort every file alike by event.id";
            let location = block.rows.row_location(block.rows.packed.run(offset).first_row);
            return Err(Refusal::new(
                ErrorKind::OutOfOrder,
                format!("IDs are out of order: {cause}"),
                fix,
            )
            .at(Some(location)));
        }
        Ok(())
    }

    fn disorder(&mut self, id: u64, last: Option<u64>) -> Option<String> {
        let Some(last) = last else {
            // An attachment is opened only once its webhook has been read.
            let frontier =
                self.frontier.filter(|frontier| self.order()(id) < self.order()(*frontier))?;
            return Some(format!(
                "{id} comes only after the events up to {frontier} were finished"
            ));
        };
        if id == last {
            return None;
        }
        let is_descending = *self.is_descending.get_or_insert(id < last);
        let direction = if is_descending { "descending" } else { "ascending" };
        (is_descending != (id < last))
            .then(|| format!("{id} comes after {last}, but they were {direction}"))
    }

    /// `more_bytes` are held elsewhere, by archives and attachments.
    pub fn check_memory(&mut self, more_bytes: usize, limit: usize) -> Result<(), Refusal> {
        const STREAM: &str = "stream a file that is sorted by ID with `Reader::sorted`";
        let to_sort = size_of_val(self.runs.as_slice()) + self.unreadable_bytes;
        let bytes = self.store.bytes() + to_sort + more_bytes;
        if bytes > limit {
            let cause =
                format!("the rows held in memory are past the limit of {} MiB", limit / MIB);
            return Err(Refusal::new(
                ErrorKind::Limit,
                cause,
                format!("{STREAM}, or raise `Reader::max_memory`"),
            ));
        }
        if bytes > self.assured_bytes + HEADROOM_STEP {
            self.assured_bytes = bytes;
            if !limits::has_room_for(4 * HEADROOM_STEP + to_sort) {
                let cause = format!(
                    "the system's memory limit is near, with {} MiB of rows held",
                    bytes / MIB
                );
                return Err(Refusal::new(ErrorKind::Limit, cause, STREAM));
            }
        }
        Ok(())
    }
}
