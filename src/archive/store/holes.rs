//! Keeps the list of holes in order, with none twice.

use crate::archive::contents::Contents;
use crate::archive::hole::{Hole, Lack, Landmark};

impl Hole {
    /// The hole that holds just the events from `first` to `last`.
    pub(crate) fn around(first: Landmark, last: Landmark, lacks: Lack) -> Self {
        let after = Landmark::new(first.id.get().saturating_sub(1), first.created);
        let before = Landmark::new(last.id.get().saturating_add(1), last.created);
        Self { after, before, lacks }
    }

    fn covers(&self, other: &Self) -> bool {
        (self.lacks == other.lacks || (self.lacks, other.lacks) == (Lack::Events, Lack::Attributes))
            && self.after.id <= other.after.id
            && other.before.id <= self.before.id
    }

    fn joins(&self, other: &Self) -> bool {
        self.lacks == other.lacks
            && self.after.id < other.before.id
            && other.after.id < self.before.id
    }
}

/// Returns whether it tells anything new.
pub fn record(holes: &mut Vec<Hole>, mut hole: Hole) -> bool {
    if holes.iter().any(|known| known.covers(&hole)) {
        return false;
    }
    let found = hole;
    for known in holes.extract_if(.., |known| known.joins(&found)) {
        hole.after = std::cmp::min_by_key(known.after, hole.after, |landmark| landmark.id);
        hole.before = std::cmp::max_by_key(hole.before, known.before, |landmark| landmark.id);
    }
    holes.insert(holes.partition_point(|known| known.after.id <= hole.after.id), hole);
    true
}

/// Takes out what a file that is back from a backup has filled. It owns the IDs from `start`.
pub fn fill(holes: &mut Vec<Hole>, start: u64, contents: &Contents) {
    holes.retain_mut(|hole| {
        let starts_with_the_file = start <= hole.after.id.get().saturating_add(1)
            && hole.after.id < contents.first.id
            && contents.first.id < hole.before.id;
        if hole.lacks != Lack::Events || !starts_with_the_file {
            return true;
        }
        hole.after = contents.last;
        hole.after.id.get().saturating_add(1) < hole.before.id.get()
    });
}
