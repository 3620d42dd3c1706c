//! Decides from which ID to read Looker's events again.
//!
//! Events and attributes can arrive late, so a pull goes back by a span of time, the overlap. The
//! overlap is counted from the last event whose attributes are final, and not from the newest event.

use std::time::Duration;

use jiff::Timestamp;

use super::error::Error;
use super::locked::{SAMPLE_SIZE, Store};
use crate::archive::Landmark;
use crate::archive::file::EventLine;

/// After this many consecutive times in the future, assume that a clock is wrong, and use them.
const FUTURE_TIMES_TO_TRUST: usize = 100;
/// The search for the start of the overlap gives up after this many files without a time.
const MOST_TIMELESS_FILES: usize = 2;
const EVENTS_THAT_LOOKER_KEEPS: u64 = 1_000_000;

#[derive(Default)]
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
            self.manifest.attributes_to = Some(self.last_with_attributes()?);
        }
        Ok(())
    }

    /// The ID of the last event that has attributes.
    fn last_with_attributes(&self) -> Result<u64, Error> {
        let (mut bare_events, mut before_bare) = (0, 0);
        for (start, entry) in self.manifest.files.iter().rev() {
            if let Some(line) = self.lines(*start)?.iter().rfind(|line| !line.is_bare()) {
                return Ok(line.id);
            }
            before_bare = entry.contents.first.previous().id.get();
            bare_events += entry.contents.events;
            if bare_events >= EVENTS_THAT_LOOKER_KEEPS {
                break;
            }
        }
        Ok(before_bare)
    }

    /// Returns `None` if there is no file yet. Reads the files from the last one backwards, until it
    /// finds an event from before the overlap.
    ///
    /// A time that is null or in the future is ignored, which can only widen the overlap.
    pub fn resume(&self, overlap: Duration, now: Timestamp) -> Result<Option<Resumption>, Error> {
        let final_to = self.manifest.attributes_to.unwrap_or(0);
        let mut latest_credible = self.manifest.extended.unwrap_or(now);
        let (mut resumption, mut timeless_files) = (Resumption::default(), 0);
        for &start in self.manifest.files.keys().rev() {
            resumption.start = start;
            let lines = self.lines(start)?;
            let (settled, unsure) = lines.split_at(lines.partition_point(|it| it.id <= final_to));
            let waiting = unsure.iter().filter(|line| line.awaits_attributes());
            resumption.awaiting.splice(0..0, waiting.map(EventLine::landmark));

            if resumption.time.is_none() && is_clock_wrong(settled, latest_credible) {
                latest_credible = Timestamp::MAX;
            }
            let time = |line: &EventLine| line.created.filter(|it| *it <= latest_credible);
            let timed = || settled.iter().filter_map(|line| Some((line.id, time(line)?)));
            resumption.time = resumption.time.or_else(|| median(timed().rev().map(|(_, it)| it)));
            let cutoff = resumption.time.and_then(|time| time.checked_sub(overlap).ok());
            if let Some((id, _)) = timed().take_while(|(_, time)| Some(*time) < cutoff).last() {
                resumption.start = id;
                break;
            }
            timeless_files += usize::from(!settled.is_empty() && timed().next().is_none());
            if timeless_files > MOST_TIMELESS_FILES {
                break;
            }
        }
        // Restoring dropped files does not make their events be fetched again.
        let lowest = self.manifest.floor().map_or(0, |floor| floor.next().id.get());
        resumption.start = resumption.start.max(lowest);
        Ok(self.newest().map(|_| resumption))
    }
}

/// Whether so many of the last `lines` are later than `latest_credible` that they cannot be strays.
fn is_clock_wrong(lines: &[EventLine], latest_credible: Timestamp) -> bool {
    let recent = lines.iter().rev().filter_map(|line| line.created).take(FUTURE_TIMES_TO_TRUST);
    recent.filter(|time| *time > latest_credible).count() == FUTURE_TIMES_TO_TRUST
}

/// The median of the first few times. Of two middle ones, it is the earlier.
fn median(times: impl Iterator<Item = Timestamp>) -> Option<Timestamp> {
    let mut times: Vec<Timestamp> = times.take(SAMPLE_SIZE).collect();
    times.sort();
    times.get(times.len().checked_sub(1)? / 2).copied()
}
