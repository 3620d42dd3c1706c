//! Adds what is new to the files.

use std::collections::BTreeMap;
use std::io;

use jiff::Timestamp;

use super::complete::{Comparison, compare};
use super::error::Error;
use super::folder::{Store, Version};
use crate::archive::file::Line;
use crate::archive::hole::Landmark;
use crate::text::Shown;

/// What some of Looker's events would change. All are merged before any is written, so that another
/// history is found before it is mixed in.
#[derive(Default)]
pub struct Plan {
    /// In order of ID.
    pub changes: Vec<Change>,
}

/// A file as it is to be.
pub struct Change {
    start: u64,
    lines: Vec<Line>,
    /// In order of ID.
    pub added: Vec<Landmark>,
    /// The IDs of the events that got values that came late.
    pub completed: Vec<u64>,
}

impl Plan {
    pub fn adds(&self, id: u64) -> bool {
        let has =
            |change: &Change| change.added.binary_search_by_key(&id, |it| it.id.get()).is_ok();
        self.changes.iter().any(has)
    }
}

impl Store<'_> {
    /// `fresh` is in order of ID. The first file of all owns the IDs from `first_start`, and a new
    /// one begins once the last has `events_per_file`.
    pub fn plan(
        &self,
        mut fresh: &[Line],
        first_start: u64,
        events_per_file: usize,
    ) -> Result<Plan, Error> {
        let mut starts: Vec<u64> = self.manifest.files.keys().copied().collect();
        match self.manifest.files.values().next_back().map(|entry| &entry.contents) {
            None => starts.push(first_start),
            Some(last) if last.events >= events_per_file as u64 => {
                starts.extend(last.last.id.get().checked_add(1));
            }
            Some(_) => {}
        }
        let mut changes = Vec::new();
        for start in starts.into_iter().rev() {
            let share;
            (fresh, share) = fresh.split_at(fresh.partition_point(|line| line.id < start));
            if !share.is_empty() {
                changes.extend(self.merge(start, share)?);
            }
        }
        changes.reverse();
        Ok(Plan { changes })
    }

    /// `None` if the file has all of `fresh` already.
    fn merge(&self, start: u64, fresh: &[Line]) -> Result<Option<Change>, Error> {
        let mut lines: BTreeMap<u64, Line> =
            self.lines(start)?.into_iter().map(|line| (line.id, line)).collect();
        let (mut added, mut completed) = (Vec::new(), Vec::new());
        for namesakes in fresh.chunk_by(|one, next| one.id == next.id) {
            let first = &namesakes[0];
            let Some(kept) = lines.get_mut(&first.id) else {
                added.push(first.landmark());
                lines.insert(first.id, first.clone());
                continue;
            };
            if let Some(whole) = self.completed(kept, namesakes)? {
                completed.push(whole.id);
                *kept = whole;
            }
        }
        let has_changed = !added.is_empty() || !completed.is_empty();
        Ok(has_changed.then(|| Change {
            start,
            lines: lines.into_values().collect(),
            added,
            completed,
        }))
    }

    /// `kept` with whatever Looker now adds to it, if that is anything. `namesakes` are Looker's
    /// events with its ID, of which there is nearly always one.
    pub fn completed(&self, kept: &Line, namesakes: &[Line]) -> Result<Option<Line>, Error> {
        if namesakes.iter().any(|line| line.json == kept.json) {
            return Ok(None);
        }
        let failed = |error: io::Error| Error::Io(self.folder.clone(), error);
        let event = kept.event().map_err(failed)?;
        for line in namesakes {
            match compare(&event, &line.event().map_err(failed)?) {
                Comparison::NothingNew => return Ok(None),
                Comparison::Completed(whole) => return Ok(Line::new(&whole)),
                Comparison::AnotherEvent => {}
            }
        }
        let Some(theirs) = namesakes.first() else { return Ok(None) };
        Err(Error::OtherHistory(format!(
            "the archive has `{}` as {}, but Looker has `{}` as {}",
            Shown(&kept.name),
            kept.landmark(),
            Shown(&theirs.name),
            theirs.landmark()
        )))
    }

    /// Writes one file of a plan. Its entry reaches the disk with the next [`save`](Self::save).
    pub fn apply(&mut self, change: &Change, now: Timestamp) -> Result<(), Error> {
        let Some(Version { entry, bytes }) = self.version(change.start, &change.lines)? else {
            return Ok(());
        };
        self.replace(&self.path(change.start), &bytes)?;
        self.manifest.files.insert(change.start, entry);
        self.manifest.extended = Some(now);
        Ok(())
    }

    /// The ID up to which Looker's table of attributes had caught up when the events were read.
    pub fn attributes_to(&self) -> Option<u64> {
        self.manifest.attributes_to
    }

    /// All events up to `id` must be in the files, or in holes.
    pub fn advance_attributes(&mut self, id: u64) {
        self.manifest.attributes_to = self.manifest.attributes_to.max(Some(id));
    }
}
