//! The second step of a pull: adds the events that Looker has sent to the files.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;

use super::complete::{combine, repair};
use super::error::Error;
use super::locked::Store;
use crate::archive::Landmark;
use crate::archive::file::{EventLine, FileEntry};
use crate::io::limits::MIB;

/// A pull holds a file in memory to add to it, so a file of large events is full early.
const FULL_TEXT_BYTES: u64 = 64 * MIB as u64;

/// The new contents of one file.
pub struct Change {
    start: u64,
    lines: Vec<EventLine>,
    /// In order of ID.
    pub added: Vec<Landmark>,
    /// The IDs of the events that got further values.
    pub completed: Vec<u64>,
}

/// Which range some events were fetched for.
#[derive(Clone, Copy)]
pub struct FetchedRange {
    /// The first ID of the range.
    pub start: u64,
    /// The ID in the name of the lost or damaged file that had this range, if there was one. Looker's
    /// version of an event then replaces one that contradicts it.
    pub lost_file: Option<u64>,
}

impl Change {
    pub fn adds(&self, id: u64) -> bool {
        self.added.binary_search_by_key(&id, |event| event.id.get()).is_ok()
    }
}

impl Store<'_> {
    /// What `fresh` would change, in order of ID. `fresh` must be in that order too.
    ///
    /// All files are planned before any is written, so that events of another history are noticed
    /// before they are mixed in.
    pub fn plan(
        &self,
        mut fresh: &[EventLine],
        range: FetchedRange,
        events_per_file: usize,
    ) -> Result<Vec<Change>, Error> {
        let mut changes = Vec::new();
        for start in self.possible_starts(range, events_per_file).into_iter().rev() {
            let share;
            (fresh, share) = fresh.split_at(fresh.partition_point(|line| line.id < start));
            if !share.is_empty() {
                changes.extend(self.plan_file(start, share, range)?);
            }
        }
        changes.reverse();
        Ok(changes)
    }

    /// The names of the files that exist, and of those that may be created: one after each full
    /// file, and one at the start of the range if no file reaches that far.
    fn possible_starts(&self, range: FetchedRange, events_per_file: usize) -> BTreeSet<u64> {
        let files = &self.manifest.files;
        let mut starts: BTreeSet<u64> = files.keys().copied().collect();
        let full = files.values().filter(|FileEntry { contents, .. }| {
            contents.events >= events_per_file as u64 || contents.text_bytes >= FULL_TEXT_BYTES
        });
        starts.extend(full.filter_map(|entry| entry.contents.last.id.get().checked_add(1)));
        match files.range(..=range.start).next_back() {
            Some((_, owner)) if range.start <= owner.contents.last.id.get() => {}
            None if range.lost_file == Some(0) => _ = starts.insert(0),
            _ => _ = starts.insert(range.start),
        }
        starts
    }

    /// Returns `None` if the file already has all of `fresh`.
    fn plan_file(
        &self,
        start: u64,
        fresh: &[EventLine],
        range: FetchedRange,
    ) -> Result<Option<Change>, Error> {
        let mut lines: BTreeMap<u64, EventLine> =
            self.lines(start)?.into_iter().map(|line| (line.id, line)).collect();
        let (mut added, mut completed) = (Vec::new(), Vec::new());
        for same_id in fresh.chunk_by(|one, next| one.id == next.id) {
            let first = &same_id[0];
            let Some(kept) = lines.get_mut(&first.id) else {
                added.push(first.landmark());
                lines.insert(first.id, first.clone());
                continue;
            };
            let new_line = if range.lost_file.is_some() {
                repair(kept, same_id)
            } else {
                combine(kept, same_id)?
            };
            if let Some(new_line) = new_line {
                completed.push(new_line.id);
                *kept = new_line;
            }
        }
        if added.is_empty() && completed.is_empty() {
            return Ok(None);
        }
        Ok(Some(Change { start, lines: lines.into_values().collect(), added, completed }))
    }

    /// Writes one file of a plan. Its entry reaches the disk with the next [`save`](Self::save).
    pub fn apply(&mut self, change: &Change, now: Timestamp) -> Result<(), Error> {
        let Some((entry, bytes)) = self.new_file(change.start, &change.lines)? else {
            return Ok(());
        };
        self.replace(&self.path(change.start), &bytes)?;
        self.manifest.files.insert(change.start, entry);
        self.manifest.extended = Some(now);
        Ok(())
    }
}
