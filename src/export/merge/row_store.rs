//! Stores packed rows until their events have been returned.

use std::sync::Arc;

use crate::Location;
use crate::export::pack::{PlacedRows, Run};
use crate::io::clock::Clock;

/// A reference to a run. Sorting these small values groups an export by ID without moving its rows.
#[derive(Clone, Copy)]
pub struct RunRef {
    pub id: u64,
    block: u32,
    offset: u32,
}

/// The packed rows of every block that a [`RunRef`] may still point into.
#[derive(Default)]
pub struct RowStore {
    /// Released slots are reused, so sorted input of any length needs only a few.
    blocks: Vec<StoredBlock>,
    /// The indexes of the released slots in `blocks`.
    free: Vec<u32>,
    documents: Vec<StoredDocument>,
    added: u64,
    bytes: usize,
}

struct StoredBlock {
    rows: PlacedRows,
    document: usize,
    /// How many blocks were added before it.
    arrival: u64,
    /// The block's lowest and highest ID, or `None` once it is released.
    ids: Option<[u64; 2]>,
}

struct StoredDocument {
    rank: Arc<[usize]>,
    clock: Clock,
}

impl RowStore {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Returns the document's number.
    pub fn add_document(&mut self, rank: Arc<[usize]>) -> usize {
        self.documents.push(StoredDocument { rank, clock: Clock::UTC });
        self.documents.len() - 1
    }

    pub fn set_clock(&mut self, document: usize, clock: Clock) {
        self.documents[document].clock = clock;
    }

    /// Stores a block's rows, and appends a reference to each of its `runs` to `refs`.
    pub fn add(
        &mut self,
        rows: PlacedRows,
        runs: &[(u64, u32)],
        document: usize,
        refs: &mut Vec<RunRef>,
    ) {
        let ids = || runs.iter().map(|(id, _)| *id);
        let Some(ids) = ids().min().zip(ids().max()) else { return };
        self.bytes += rows.packed.bytes();
        let stored = StoredBlock { rows, document, arrival: self.added, ids: Some(ids.into()) };
        self.added += 1;
        let block = self.free.pop().unwrap_or(self.blocks.len() as u32);
        match self.blocks.get_mut(block as usize) {
            Some(released) => *released = stored,
            None => self.blocks.push(stored),
        }
        refs.extend(runs.iter().map(|&(id, offset)| RunRef { id, block, offset }));
    }

    /// Frees the blocks in which every ID satisfies `is_past`.
    pub fn release(&mut self, is_past: impl Fn(u64) -> bool) {
        for (slot, stored) in (0..).zip(&mut self.blocks) {
            if stored.ids.take_if(|ids| ids.iter().all(|id| is_past(*id))).is_some() {
                self.bytes -= std::mem::take(&mut stored.rows.packed).bytes();
                self.free.push(slot);
            }
        }
    }

    /// Sorts runs by `order(id)`. Runs with the same ID are sorted by their document's rank, and
    /// then by their position in it.
    pub fn sort(&self, runs: &mut [RunRef], order: impl Fn(u64) -> u64, is_interleaved: bool) {
        // Unless documents were read side by side, runs with the same ID are already in order, and
        // the sort is stable.
        runs.sort_by_key(|run| order(run.id));
        if is_interleaved {
            let precedence = |run: &RunRef| {
                let block = &self.blocks[run.block as usize];
                (&self.documents[block.document].rank, block.arrival, run.offset)
            };
            runs.chunk_by_mut(|one, next| one.id == next.id)
                .for_each(|event| event.sort_by_key(precedence));
        }
    }

    pub fn rows(&self, run: RunRef) -> &PlacedRows {
        &self.blocks[run.block as usize].rows
    }

    pub fn run(&self, run: RunRef) -> Run<'_> {
        self.rows(run).packed.run(run.offset)
    }

    pub fn name(&self, run: RunRef) -> &str {
        self.rows(run).packed.name(run.offset)
    }

    pub fn clock(&self, run: RunRef) -> &Clock {
        &self.documents[self.blocks[run.block as usize].document].clock
    }

    pub fn location(&self, run: RunRef) -> Location {
        self.rows(run).row_location(self.run(run).first_row)
    }
}
