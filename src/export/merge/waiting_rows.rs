//! Takes in rows as they are read, and watches their order and the memory that they take.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::row_store::{RowStore, RunRef};
use crate::Finding;
use crate::advice::{Message, Setting};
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
pub struct WaitingRows {
    pub store: RowStore,
    runs: Vec<RunRef>,
    /// Those of the exports that wait for an archive to pass by, with the lowest ID last.
    held: Vec<RunRef>,
    /// Whether runs may have come in another order than that of their documents.
    pub is_interleaved: bool,
    pub unreadable: VecDeque<Finding>,
    unreadable_bytes: usize,
    /// What was held when the system last showed that it had room for more.
    assured_bytes: usize,
    /// For sorted documents and archives, once two IDs have shown it.
    pub is_descending: Option<bool>,
    /// For sorted documents, the ID before which all runs are complete.
    pub frontier: Option<u64>,
}

impl WaitingRows {
    /// Maps IDs to numbers that rise in the order of output.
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

    /// For when the files of an archive are about to come, which they do in ascending order.
    pub fn begin_streaming(&mut self, archive_file: &Arc<str>) -> Result<(), Error> {
        if self.is_descending.replace(false) == Some(true) {
            let cause = "IDs are out of order: they ascend here, but they were descending";
            return Err(
                Refusal::new(ErrorKind::OutOfOrder, cause, sort_alike()).in_file(archive_file, 1)
            );
        }
        self.is_interleaved = true;
        self.held.append(&mut self.runs);
        self.held.sort_unstable_by_key(|run| Reverse(run.id));
        Ok(())
    }

    pub fn has_runs_in(&self, ids: &RangeInclusive<u64>) -> bool {
        let highest_within = self.held.get(self.held.partition_point(|run| run.id > *ids.end()));
        highest_within.into_iter().chain(&self.runs).any(|run| ids.contains(&run.id))
    }

    /// Gives up the rows of what was handed out last.
    pub fn release(&mut self) {
        let (order, frontier) = (self.order(), self.frontier);
        self.store.release(|id| frontier.is_some_and(|frontier| order(id) < order(frontier)));
        self.unreadable_bytes = 0;
    }

    /// Hands out what is complete, which is everything once `is_finished`.
    pub fn take_ready(&mut self, is_finished: bool) -> Ready {
        let order = self.order();
        let is_complete = |run: &RunRef| {
            is_finished || self.frontier.is_some_and(|frontier| order(run.id) < order(frontier))
        };
        let mut runs = match self.runs.iter().all(is_complete) {
            true => std::mem::take(&mut self.runs),
            false => self.runs.extract_if(.., |run| is_complete(run)).collect(),
        };
        runs.extend(self.held.drain(self.held.partition_point(|run| !is_complete(run))..).rev());
        self.store.sort(&mut runs, order, self.is_interleaved);
        Ready { runs, unreadable: std::mem::take(&mut self.unreadable) }
    }

    /// `last_id` is that of the document's row before this block.
    pub fn check_order(&mut self, block: &Parsed, last_id: &mut Option<u64>) -> Result<(), Error> {
        for &(id, offset) in &block.runs {
            let Some(cause) = self.disorder(id, last_id.replace(id)) else { continue };
            let location = block.rows.row_location(block.rows.packed.run(offset).first_row);
            return Err(Refusal::new(
                ErrorKind::OutOfOrder,
                format!("IDs are out of order: {cause}"),
                sort_alike(),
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
        let stream =
            || Message::advising("stream a file that is sorted by ID with ", Setting::Sorted);
        let to_sort =
            size_of::<RunRef>() * (self.runs.len() + self.held.len()) + self.unreadable_bytes;
        let bytes = self.store.bytes() + to_sort + more_bytes;
        if bytes > limit {
            let cause =
                format!("the rows held in memory are past the limit of {} MiB", limit / MIB);
            return Err(Refusal::new(
                ErrorKind::Limit,
                cause,
                stream() + ", or raise " + Setting::MaxMemory,
            ));
        }
        if bytes > self.assured_bytes + HEADROOM_STEP {
            self.assured_bytes = bytes;
            if !limits::has_room_for(4 * HEADROOM_STEP + to_sort) {
                let cause = format!(
                    "the system's memory limit is near, with {} MiB of rows held",
                    bytes / MIB
                );
                return Err(Refusal::new(ErrorKind::Limit, cause, stream()));
            }
        }
        Ok(())
    }
}

fn sort_alike() -> Message {
    Message::advising("leave out ", Setting::Sorted) + ", or sort every file alike by event.id"
}
