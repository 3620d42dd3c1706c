//! Decides from which ID to read Looker's events again.
//!
//! Events and attributes can arrive late, so a pull goes back by a span of time, the overlap. The
//! overlap is counted from the last event whose attributes are final, and not from the newest event.

use std::path::Path;
use std::time::Duration;

use jiff::Timestamp;

use super::error::Error;
use super::locked::{SAMPLE_SIZE, Store, unexpected_damage};
use crate::archive::Landmark;
use crate::archive::file::{FileLines, awaits_attributes, is_bare, is_damage};
use crate::io::stored_line::parse_event;

/// After this many consecutive times in the future, assume that a clock is wrong, and use them.
const FUTURE_TIMES_TO_TRUST: usize = 100;
/// The search for the start of the overlap gives up after this many files without a time.
const MOST_TIMELESS_FILES: usize = 2;
const EVENTS_THAT_LOOKER_KEEPS: usize = 1_000_000;

pub struct Resumption {
    /// The ID of the last event before the overlap, so that the IDs just after it are read too.
    pub start: u64,
    /// Roughly when the events at the end of the overlap happened.
    pub time: Option<Timestamp>,
    /// The events that are waiting for attributes.
    pub awaiting: Vec<Landmark>,
}

impl Store<'_> {
    /// If the manifest does not say how far attributes are final, estimates it from the files. This
    /// must come before missing events are fetched, since those may still be waiting for theirs.
    pub fn estimate_final_attributes(&mut self) -> Result<(), Error> {
        if self.manifest.attributes_to.is_none() {
            let mut tail = Tail::new(self);
            self.manifest.attributes_to = Some(tail.last_with_attributes()?);
        }
        Ok(())
    }

    /// Returns `None` if there is no file yet. Only the last files are read.
    pub fn resume(&self, overlap: Duration, now: Timestamp) -> Result<Option<Resumption>, Error> {
        let mut tail = Tail::new(self);
        if !tail.grow()? {
            return Ok(None);
        }
        let final_to = self.manifest.attributes_to.unwrap_or(0);
        while tail.lines.first().is_some_and(|first| first.id > final_to) && tail.grow()? {}
        let waiting = tail.lines.iter().filter(|line| line.id > final_to);
        let waiting = waiting.filter(|line| line.awaits_attributes);
        let awaiting = waiting.map(|line| Landmark::new(line.id, line.created)).collect();

        let latest_credible = self.manifest.extended.unwrap_or(now);
        let (start, time) = tail.start_of_overlap(final_to, overlap, latest_credible)?;
        // Restoring dropped files does not make their events be fetched again.
        let lowest = self.manifest.floor().map_or(0, |floor| floor.id.get().saturating_add(1));
        Ok(Some(Resumption { start: start.max(lowest), time, awaiting }))
    }
}

/// What resuming needs to know about a line. The lines themselves may be too large to hold.
struct Outline {
    id: u64,
    created: Option<Timestamp>,
    is_bare: bool,
    awaits_attributes: bool,
}

fn outlines(path: &Path) -> Result<Vec<Outline>, Error> {
    let (mut lines, mut outlines) = (FileLines::open(path).map_err(Error::at(path))?, Vec::new());
    let failure = |error| match is_damage(&error) {
        true => unexpected_damage(path, &format!("cannot be decompressed ({error})")),
        false => Error::at(path)(error),
    };
    while let Some(line) = lines.next_line().map_err(failure)? {
        let event = parse_event(line);
        let event = event.ok_or_else(|| unexpected_damage(path, "has an invalid line"))?;
        outlines.push(Outline {
            id: event.id.get(),
            created: event.created,
            is_bare: is_bare(&event),
            awaits_attributes: awaits_attributes(&event),
        });
    }
    Ok(outlines)
}

/// The lines of the last files.
struct Tail<'s, 'd> {
    store: &'s Store<'d>,
    lines: Vec<Outline>,
    /// The ID in the name of each file, from the last to the first.
    starts: Vec<u64>,
    /// How many files have been read.
    files: usize,
}

impl<'s, 'd> Tail<'s, 'd> {
    fn new(store: &'s Store<'d>) -> Self {
        let starts = store.manifest.files.keys().rev().copied().collect();
        Self { store, lines: Vec::new(), starts, files: 0 }
    }

    /// The ID in the name of the file that is `place` from the end.
    fn start(&self, place: usize) -> Option<u64> {
        self.starts.get(place).copied()
    }

    /// Prepends the lines of one more file. Returns whether there was one.
    fn grow(&mut self) -> Result<bool, Error> {
        let Some(start) = self.start(self.files) else { return Ok(false) };
        self.lines.splice(0..0, outlines(&self.store.path(start))?);
        self.files += 1;
        Ok(true)
    }

    /// The ID of the last event that has attributes.
    fn last_with_attributes(&mut self) -> Result<u64, Error> {
        let (mut bare_events, mut first_bare) = (0, 0);
        while bare_events < EVENTS_THAT_LOOKER_KEEPS && self.grow()? {
            if let Some(line) = self.lines.iter().rfind(|line| !line.is_bare) {
                return Ok(line.id);
            }
            first_bare = self.lines.first().map_or(first_bare, |first| first.id);
            bare_events += self.lines.drain(..).len();
        }
        Ok(first_bare.saturating_sub(1))
    }

    /// Returns the ID at which the overlap before the event `last` starts, and roughly when that event
    /// happened.
    ///
    /// A time that is null or after `latest_credible` is ignored, which can only widen the overlap.
    fn start_of_overlap(
        &mut self,
        last: u64,
        overlap: Duration,
        mut latest_credible: Timestamp,
    ) -> Result<(u64, Option<Timestamp>), Error> {
        let (mut reference, mut timeless_files) = (None, 0);
        loop {
            let lines = &self.lines[..self.lines.partition_point(|line| line.id <= last)];
            let recent =
                lines.iter().rev().filter_map(|line| line.created).take(FUTURE_TIMES_TO_TRUST);
            if reference.is_none()
                && recent.filter(|it| *it > latest_credible).count() == FUTURE_TIMES_TO_TRUST
            {
                latest_credible = Timestamp::MAX;
            }
            let time = |line: &Outline| line.created.filter(|created| *created <= latest_credible);
            reference = reference.or_else(|| median(lines.iter().rev().filter_map(time)));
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
            // Only the oldest file and the reference matter from here on, so free the other lines.
            if reference.is_some() {
                self.lines.clear();
            }
            if !self.grow()? {
                return Ok((start, reference));
            }
        }
    }
}

/// The median of the first few times. Of two middle ones, it is the earlier.
fn median(times: impl Iterator<Item = Timestamp>) -> Option<Timestamp> {
    let mut times: Vec<Timestamp> = times.take(SAMPLE_SIZE).collect();
    times.sort();
    times.get(times.len().checked_sub(1)? / 2).copied()
}
