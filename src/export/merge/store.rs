//! Holds packed rows until their events are handed out.

use crate::Location;
use crate::export::base::clock::Clock;
use crate::export::pack::{Piece, Run};

/// Where a run is. Sorting these, and not the rows, is what groups an export.
#[derive(Clone, Copy)]
pub struct RunRef {
    pub id: u64,
    piece: u32,
    offset: u32,
}

#[derive(Default)]
pub struct Store {
    /// Places that were released are filled again, so a stream of any length needs only a few.
    pieces: Vec<Stored>,
    free: Vec<u32>,
    /// One for each file.
    clocks: Vec<Clock>,
    added: u64,
    bytes: usize,
}

struct Stored {
    piece: Piece,
    /// The file's rank, then the order of reading.
    precedence: (usize, u64),
    clock: usize,
    /// `None` once released.
    last_id: Option<u64>,
}

impl Store {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn add_clock(&mut self, clock: Clock) -> usize {
        self.clocks.push(clock);
        self.clocks.len() - 1
    }

    pub fn set_clock(&mut self, number: usize, clock: Clock) {
        self.clocks[number] = clock;
    }

    pub fn add(&mut self, piece: Piece, runs: &[(u64, u32)], (rank, clock): (usize, usize), refs: &mut Vec<RunRef>) {
        let Some(&(last_id, _)) = runs.last() else { return };
        self.bytes += piece.segment.bytes();
        self.added += 1;
        let stored = Stored { piece, precedence: (rank, self.added), clock, last_id: Some(last_id) };
        let place = self.free.pop().unwrap_or(self.pieces.len() as u32);
        match self.pieces.get_mut(place as usize) {
            Some(released) => *released = stored,
            None => self.pieces.push(stored),
        }
        refs.extend(runs.iter().map(|&(id, offset)| RunRef { id, piece: place, offset }));
    }

    /// Gives up the pieces of a sorted file whose last ID `is_past`.
    pub fn release(&mut self, is_past: impl Fn(u64) -> bool) {
        for (place, stored) in (0..).zip(&mut self.pieces) {
            if stored.last_id.take_if(|last_id| is_past(*last_id)).is_some() {
                self.bytes -= stored.piece.segment.bytes();
                self.free.push(place);
            }
        }
    }

    /// Sorts by `order` of the ID, and within an event as the rows stand in the files.
    pub fn sort(&self, runs: &mut [RunRef], order: impl Fn(u64) -> u64, is_interleaved: bool) {
        if is_interleaved {
            runs.sort_by_key(|run| (order(run.id), self.pieces[run.piece as usize].precedence, run.offset));
        } else {
            // The runs arrived in file order, which a stable sort keeps.
            runs.sort_by_key(|run| order(run.id));
        }
    }

    pub fn piece(&self, run: RunRef) -> &Piece {
        &self.pieces[run.piece as usize].piece
    }

    pub fn run(&self, run: RunRef) -> Run<'_> {
        self.piece(run).segment.run(run.offset)
    }

    pub fn clock(&self, run: RunRef) -> &Clock {
        &self.clocks[self.pieces[run.piece as usize].clock]
    }

    pub fn location(&self, run: RunRef) -> Location {
        self.piece(run).row_location(self.run(run).first_row)
    }
}
