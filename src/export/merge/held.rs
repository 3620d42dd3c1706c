//! Takes in rows as they are read, and watches their order and the memory that they take.

use super::ledger::Ledger;
use super::options::Options;
use super::store::{RunRef, Store};
use crate::Finding;
use crate::export::base::limits::MIB;
use crate::export::base::{Error, ErrorKind, Refusal};
use crate::export::pack::{Facts, Piece};
use std::collections::VecDeque;

const HEADROOM_STEP: usize = 32 * MIB;

/// Runs whose events are complete, in the order of output, and the rows met on the way that belong to none.
#[derive(Default)]
pub struct Window {
    pub runs: Vec<RunRef>,
    pub unreadable: VecDeque<Finding>,
}

/// All that has been read and not yet handed out.
#[derive(Default)]
pub struct Held {
    pub store: Store,
    pub window: Window,
    /// Beyond the store and the runs.
    pub other_bytes: usize,
    /// What was held when the system last showed that it had room for more.
    assured_bytes: usize,
    pub is_descending: Option<bool>,
    pub has_name_column: bool,
}

impl Held {
    /// Maps IDs to numbers that rise in the order of output.
    pub fn order(&self) -> impl Fn(u64) -> u64 + Copy + use<> {
        let flip = if self.is_descending == Some(true) { u64::MAX } else { 0 };
        move |id| id ^ flip
    }

    pub fn add(
        &mut self,
        piece: Piece,
        runs: &[(u64, u32)],
        facts: Facts,
        ledger: &Ledger,
        options: &Options,
    ) -> Result<(), Error> {
        self.store.set_clock(ledger.clock_number, ledger.clock.clone());
        self.has_name_column |= facts.has_name_column;
        for (row, finding) in facts.unreadable {
            self.other_bytes += 2 * size_of::<Finding>() + finding.found().map_or(0, str::len);
            self.window.unreadable.push_back(Finding { location: Some(piece.row_location(row)), ..finding });
        }
        let location = piece.line_location(0);
        self.store.add(piece, runs, (ledger.rank, ledger.clock_number), &mut self.window.runs);
        self.check_memory(ledger.attachment_bytes(), options).map_err(|refusal| refusal.at(Some(location)))
    }

    pub fn check_order(&mut self, piece: &Piece, runs: &[(u64, u32)], last_id: &mut Option<u64>) -> Result<(), Error> {
        for &(id, offset) in runs {
            let Some(last) = last_id.replace(id).filter(|last| *last != id) else { continue };
            let is_descending = *self.is_descending.get_or_insert(id < last);
            if is_descending != (id < last) {
                let direction = if is_descending { "descending" } else { "ascending" };
                let cause = format!("IDs are out of order: {id} comes after {last}, but they were {direction}");
                let refusal = Refusal::new(
                    ErrorKind::OutOfOrder,
                    cause,
                    "leave out --sorted, or sort every file alike by event.id",
                );
                return Err(refusal.at(Some(piece.row_location(piece.segment.run(offset).first_row))));
            }
        }
        Ok(())
    }

    fn check_memory(&mut self, more_bytes: usize, options: &Options) -> Result<(), Refusal> {
        const STREAM: &str = "stream a file that is sorted by ID with --sorted";
        let refs = size_of_val(self.window.runs.as_slice());
        let bytes = self.store.bytes() + refs + self.other_bytes + more_bytes;
        if bytes > options.max_memory {
            let cause = format!("the rows held in memory are past the limit of {} MiB", options.max_memory / MIB);
            return Err(Refusal::new(ErrorKind::Limit, cause, format!("{STREAM}, or raise --max-memory")));
        }
        // A failed allocation aborts, so ask ahead whether the system has room for the next stretch and the sort.
        if bytes > self.assured_bytes + HEADROOM_STEP {
            self.assured_bytes = bytes;
            let mut probe = Vec::<u8>::new();
            let has_room = probe.try_reserve_exact(4 * HEADROOM_STEP + refs + self.other_bytes).is_ok();
            std::hint::black_box(probe);
            if !has_room {
                let cause = format!("the system's memory limit is near, with {} MiB of rows held", bytes / MIB);
                return Err(Refusal::new(ErrorKind::Limit, cause, STREAM));
            }
        }
        Ok(())
    }
}
