//! Decides from where to read Looker's events again.
//!
//! Events and attributes may come late, so a pull goes back by the overlap. It counts that from the
//! last event whose attributes are known to have come, and not from the newest.

use std::time::Duration;

use jiff::Timestamp;

use super::error::Error;
use super::folder::Store;
use crate::archive::file::Line;
use crate::archive::hole::Landmark;

/// Of so many times, the middle one says when a stretch of events happened. One or two may be wrong.
const WITNESSES: usize = 5;
/// With so many times in a row in the future, it is a clock that is wrong, and they still compare.
const ENOUGH_TO_BELIEVE: usize = 100;
/// How many files without a time to go through.
const MOST_TIMELESS_FILES: usize = 2;
const EVENTS_THAT_LOOKER_KEEPS: usize = 1_000_000;

pub struct Resumption {
    /// The last event before the overlap, so that the gap after it is covered too.
    pub start: u64,
    /// About when the events after the overlap happened.
    pub time: Option<Timestamp>,
    /// The bare events whose attributes may be yet to come.
    pub awaiting: Vec<Landmark>,
}

impl Store<'_> {
    /// `None` if there is no file yet. Only the last files are read.
    pub fn resume(
        &mut self,
        overlap: Duration,
        now: Timestamp,
    ) -> Result<Option<Resumption>, Error> {
        let mut tail = Tail { store: self, lines: Vec::new(), files: 0 };
        if !tail.grow()? {
            return Ok(None);
        }
        let complete_to = match self.manifest.attributes_to {
            Some(id) => id,
            None => tail.last_with_attributes()?,
        };
        while tail.lines.first().is_some_and(|first| first.id > complete_to) && tail.grow()? {}
        let waiting = tail.lines.iter().filter(|line| line.id > complete_to);
        let awaiting =
            waiting.filter(|line| line.awaits_attributes()).map(Line::landmark).collect();

        let latest_true = self.manifest.extended.unwrap_or(now);
        let (start, time) = tail.start_of_overlap(complete_to, overlap, latest_true)?;
        // Files that are back from a backup do not undo a retention period.
        let lowest = self.manifest.floor.map_or(0, |floor| floor.id.get().saturating_add(1));
        self.manifest.attributes_to = Some(complete_to);
        Ok(Some(Resumption { start: start.max(lowest), time, awaiting }))
    }
}

/// The lines of the last files.
struct Tail<'s, 'd> {
    store: &'s Store<'d>,
    lines: Vec<Line>,
    files: usize,
}

impl Tail<'_, '_> {
    /// The first ID that the file at `place` from the end owns.
    fn start(&self, place: usize) -> Option<u64> {
        self.store.manifest.files.keys().nth_back(place).copied()
    }

    /// Takes in one more file, if there is one.
    fn grow(&mut self) -> Result<bool, Error> {
        let Some(start) = self.start(self.files) else { return Ok(false) };
        self.lines.splice(0..0, self.store.lines(start)?);
        self.files += 1;
        Ok(true)
    }

    /// Where no manifest says how far attributes had come, the events must.
    fn last_with_attributes(&mut self) -> Result<u64, Error> {
        loop {
            if let Some(line) = self.lines.iter().rfind(|line| !line.is_bare()) {
                return Ok(line.id);
            }
            if self.lines.len() >= EVENTS_THAT_LOOKER_KEEPS || !self.grow()? {
                return Ok(self.lines.first().map_or(0, |first| first.id.saturating_sub(1)));
            }
        }
    }

    /// Where the overlap before the event `last` starts, and about when that event happened.
    ///
    /// A time that is null or after `latest_true` says nothing, and only ever widens the overlap.
    fn start_of_overlap(
        &mut self,
        last: u64,
        overlap: Duration,
        mut latest_true: Timestamp,
    ) -> Result<(u64, Option<Timestamp>), Error> {
        let (mut reference, mut timeless_files) = (None, 0);
        loop {
            let lines = &self.lines[..self.lines.partition_point(|line| line.id <= last)];
            let recent = lines.iter().rev().filter_map(|line| line.created).take(ENOUGH_TO_BELIEVE);
            if reference.is_none()
                && recent.filter(|it| *it > latest_true).count() == ENOUGH_TO_BELIEVE
            {
                latest_true = Timestamp::MAX;
            }
            let time = |line: &Line| line.created.filter(|created| *created <= latest_true);
            reference = reference.or_else(|| middle(lines.iter().rev().filter_map(time)));
            let cutoff = reference.map(|it| it.checked_sub(overlap).unwrap_or(Timestamp::MIN));
            let timed = lines.iter().filter_map(|line| Some((line.id, time(line)?)));
            let before = timed.take_while(|(_, created)| Some(*created) < cutoff).last();
            if let Some((id, _)) = before {
                return Ok((id, reference));
            }

            let start = self.start(self.files - 1).unwrap_or(0);
            let next_start = self.files.checked_sub(2).and_then(|place| self.start(place));
            let mut oldest_file =
                lines.iter().take_while(|it| next_start.is_none_or(|next| it.id < next));
            timeless_files += usize::from(oldest_file.all(|line| time(line).is_none()));
            if timeless_files > MOST_TIMELESS_FILES {
                return Ok((start, reference));
            }
            // Only the oldest file and the reference count from here on, so the rest may go.
            if reference.is_some() {
                self.lines.clear();
            }
            if !self.grow()? {
                return Ok((start, reference));
            }
        }
    }
}

/// The middle one of the first few, or the earlier of two.
fn middle(times: impl Iterator<Item = Timestamp>) -> Option<Timestamp> {
    let mut times: Vec<Timestamp> = times.take(WITNESSES).collect();
    times.sort();
    times.get(times.len().checked_sub(1)? / 2).copied()
}
