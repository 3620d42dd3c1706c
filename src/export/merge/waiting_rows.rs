//! Holds rows until their events are complete, and checks their order and their memory use.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::row_store::{RowStore, RunRef};
use crate::Finding;
use crate::export::pack::Parsed;
use crate::io::limits::{self, MIB};
use crate::io::{Error, ErrorKind, Refusal};
use crate::schema::advice::{Message, Setting};

/// Available memory is checked each time that the stored rows grow by this much.
const HEADROOM_STEP: usize = 32 * MIB;

/// The runs of complete events in output order, and the unreadable rows found since the last time.
#[derive(Default)]
pub struct Ready {
    pub runs: Vec<RunRef>,
    pub unreadable: VecDeque<Finding>,
}

/// The rows that have been read and not yet returned.
#[derive(Default)]
pub struct WaitingRows {
    pub store: RowStore,
    runs: Vec<RunRef>,
    /// Runs that are returned a few at a time, so they are sorted only once. The lowest ID is last.
    presorted: Vec<RunRef>,
    /// Whether runs may have arrived in a different order than that of their documents.
    pub is_interleaved: bool,
    pub unreadable: VecDeque<Finding>,
    unreadable_bytes: usize,
    has_begun_ascending: bool,
    /// The memory in use when the system last confirmed that it had room for more.
    checked_bytes: usize,
    /// The direction of sorted input, once it is known.
    pub is_descending: Option<bool>,
    /// The ID before which all runs are complete, if some are complete before the input ends.
    pub frontier: Option<u64>,
}

impl WaitingRows {
    /// Maps IDs to numbers that ascend in output order.
    pub fn order(&self) -> impl Fn(u64) -> u64 + Copy + use<> {
        let flip = if self.is_descending == Some(true) { u64::MAX } else { 0 };
        move |id| id ^ flip
    }

    /// `document` is the store's number for the document that the block is from.
    pub fn add(&mut self, Parsed { rows, runs, facts }: Parsed, document: usize) {
        for (row, finding) in facts.unreadable {
            self.unreadable_bytes += 2 * size_of::<Finding>() + finding.found().map_or(0, str::len);
            self.unreadable
                .push_back(Finding { location: Some(rows.row_location(row)), ..finding });
        }
        self.store.add(rows, &runs, document, &mut self.runs);
    }

    /// Fixes the output order as ascending, because `file` will be merged in and has that order.
    pub fn begin_ascending(&mut self, file: &Arc<str>) -> Result<(), Error> {
        if std::mem::replace(&mut self.has_begun_ascending, true) {
            return Ok(());
        }
        if self.is_descending.replace(false) == Some(true) {
            let cause = "IDs are out of order: they ascend here, but they were descending";
            return Err(
                Refusal::new(ErrorKind::OutOfOrder, cause, sorting_advice()).in_file(file, 1)
            );
        }
        self.is_interleaved = true;
        self.presorted.append(&mut self.runs);
        self.presorted.sort_unstable_by_key(|run| Reverse(run.id));
        Ok(())
    }

    /// The lowest ID among the runs that were added after [`begin_ascending`](Self::begin_ascending).
    pub fn lowest_recent_id(&self) -> Option<u64> {
        self.runs.iter().map(|run| run.id).min()
    }

    pub fn has_runs_in(&self, ids: &RangeInclusive<u64>) -> bool {
        let highest_within =
            self.presorted.get(self.presorted.partition_point(|run| run.id > *ids.end()));
        highest_within.into_iter().chain(&self.runs).any(|run| ids.contains(&run.id))
    }

    /// Frees the rows of the events that were returned.
    pub fn release(&mut self) {
        let (order, frontier) = (self.order(), self.frontier);
        self.store.release(|id| frontier.is_some_and(|frontier| order(id) < order(frontier)));
        self.unreadable_bytes = 0;
    }

    /// Removes and returns the complete runs. With `is_finished`, all runs are complete.
    pub fn take_ready(&mut self, is_finished: bool) -> Ready {
        let order = self.order();
        let is_complete = |run: &RunRef| {
            is_finished || self.frontier.is_some_and(|frontier| order(run.id) < order(frontier))
        };
        let mut runs = match self.runs.iter().all(is_complete) {
            true => std::mem::take(&mut self.runs),
            false => self.runs.extract_if(.., |run| is_complete(run)).collect(),
        };
        runs.extend(
            self.presorted.drain(self.presorted.partition_point(|run| !is_complete(run))..).rev(),
        );
        self.store.sort(&mut runs, order, self.is_interleaved);
        Ready { runs, unreadable: std::mem::take(&mut self.unreadable) }
    }

    /// Checks that a block continues its document's order. `last_id` is the ID of the previous row.
    pub fn check_order(&mut self, block: &Parsed, last_id: &mut Option<u64>) -> Result<(), Error> {
        for &(id, offset) in &block.runs {
            let Some(cause) = self.describe_disorder(id, last_id.replace(id)) else { continue };
            let location = block.rows.row_location(block.rows.packed.run(offset).first_row);
            return Err(Refusal::new(
                ErrorKind::OutOfOrder,
                format!("IDs are out of order: {cause}"),
                sorting_advice(),
            )
            .at(Some(location)));
        }
        Ok(())
    }

    fn describe_disorder(&mut self, id: u64, last: Option<u64>) -> Option<String> {
        let Some(last) = last else {
            // An attachment is opened only once its webhook has been read.
            let frontier =
                self.frontier.filter(|frontier| self.order()(id) < self.order()(*frontier))?;
            return Some(format!(
                "{id} was read after the events up to {frontier} had been returned"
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

    /// `more_bytes` is the memory that zips and attachments take.
    pub fn check_memory(&mut self, more_bytes: usize, limit: usize) -> Result<(), Refusal> {
        let stream =
            || Message::advising("stream a file that is sorted by ID with ", Setting::Sorted);
        let to_sort =
            size_of::<RunRef>() * (self.runs.len() + self.presorted.len()) + self.unreadable_bytes;
        let bytes = self.store.bytes() + to_sort + more_bytes;
        if bytes > limit {
            let cause = format!("the rows in memory exceed the limit of {} MiB", limit / MIB);
            return Err(Refusal::new(
                ErrorKind::Limit,
                cause,
                stream() + ", or raise " + Setting::MaxMemory,
            ));
        }
        if bytes > self.checked_bytes + HEADROOM_STEP {
            self.checked_bytes = bytes;
            if !limits::has_room_for(4 * HEADROOM_STEP + to_sort) {
                let cause = format!(
                    "the system is running out of memory, with {} MiB of rows loaded",
                    bytes / MIB
                );
                return Err(Refusal::new(ErrorKind::Limit, cause, stream()));
            }
        }
        Ok(())
    }
}

fn sorting_advice() -> Message {
    Message::advising("leave out ", Setting::Sorted)
        + ", or sort every file by event.id in the same direction"
}
