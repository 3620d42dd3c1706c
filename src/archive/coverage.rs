//! Which part of an instance's history an archive holds, as a list of ranges.
//!
//! The [audit](super::audit) finds the claims and the gaps. This module lays them over one another,
//! so that every ID gets exactly one status.

use std::fmt;
use std::ops::RangeInclusive;

use jiff::{SignedDuration, Timestamp};

use super::audit::Audit;
use super::inspected::Inspected;
use super::landmark::{Landmark, Period, overlaps};
use super::manifest::Manifest;
use super::range::{IdRange, Status};

/// Looker's tables can lag, by ten minutes with Elite System Activity. So a pull is only sure to have
/// the events up to this long before it ran.
const MOST_LAG: SignedDuration = SignedDuration::from_hours(1);

/// The part of an instance's history that an [`Archive`](super::Archive) holds.
///
/// It displays as a short report: the number of events, the period, the last pull, and each range
/// that is not complete.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    events: u64,
    period: Option<(Timestamp, Timestamp)>,
    last_pull: Option<Timestamp>,
    ranges: Vec<CoverageRange>,
}

/// Consecutive event IDs that have the same [`Status`]. IDs have gaps, so it may hold no event.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CoverageRange {
    /// The IDs.
    pub ids: RangeInclusive<u64>,
    /// When the range begins. `None` if that is unknown, or if it is the first range.
    pub start: Option<Timestamp>,
    /// When the range ends. `None` if that is unknown, or if it is the last range.
    pub end: Option<Timestamp>,
    /// Whether the archive has these events, and if not, why.
    pub status: Status,
}

impl Coverage {
    /// How many events the files hold. An event that is in two files counts twice.
    pub fn events(&self) -> u64 {
        self.events
    }

    /// When the last successful pull began. `None` if none is recorded, as before release 0.4.
    pub fn last_pull(&self) -> Option<Timestamp> {
        self.last_pull
    }

    /// The ranges in order of ID. Every ID is in exactly one of them, unless the folder is not an
    /// archive: then there are none.
    pub fn ranges(&self) -> &[CoverageRange] {
        &self.ranges
    }

    /// The times of the first and the last event that the archive holds, if they are known. Not
    /// every range in between need be complete.
    pub fn period(&self) -> Option<(Timestamp, Timestamp)> {
        self.period
    }

    pub(super) fn new(manifest: &Manifest, audit: &Audit) -> Self {
        let extents = || audit.files.iter().filter_map(|file| file.extent);
        let first_time = extents()
            .filter_map(|it| Some((it.first.id, it.start_time?)))
            .min()
            .map(|(_, time)| time);
        let last_time = extents()
            .filter_map(|it| Some((it.last.id, it.last.created.or(it.start_time)?)))
            .max()
            .map(|(_, time)| time);
        let mut coverage = Self {
            period: first_time.zip(last_time),
            events: extents().map(|extent| extent.events).sum(),
            last_pull: manifest.last_pull.map(|pull| pull.time),
            ranges: vec![CoverageRange::new(0..=u64::MAX, (None, None), Status::NotCollected)],
        };
        if let Some(floor) = audit.floor {
            let (end, status) = match manifest.dropped_to() {
                Some(_) => (floor.created.or(first_time), Status::Dropped),
                None => (manifest.since, Status::NotCollected),
            };
            coverage.overlay(CoverageRange::new(0..=floor.id.get(), (None, end), status));
        }

        let claimed = audit.claims.iter().map(IdRange::last).chain(audit.floor);
        let newest = claimed.max_by_key(|last| last.id);
        let (newest_id, newest_time) =
            (newest.map(|it| it.id.get()), newest.and_then(|it| it.created));
        let top = manifest.last_pull.map(|pull| pull.top);
        if let Some(next) = newest_id.max(top).map_or(Some(0), |id| id.checked_add(1)) {
            // A pull that was killed may have added events after the last successful one.
            let latest_credible = coverage.last_pull.filter(|_| top >= newest_id);
            let newest_time = match latest_credible {
                Some(last_pull) => newest_time.map(|time| time.min(last_pull)),
                None => newest_time.filter(|time| *time <= Timestamp::now()),
            };
            let before_lag = coverage.last_pull.and_then(|time| time.checked_sub(MOST_LAG).ok());
            let times = (newest_time.max(before_lag), None);
            coverage.overlay(CoverageRange::new(next..=u64::MAX, times, Status::NotPulledYet));
        }

        audit.claims.iter().for_each(|claim| coverage.add(claim.with_status(Status::Complete)));
        if let Some(first) = manifest.first_awaiting_attributes() {
            for claim in audit.files.iter().filter_map(Inspected::claim) {
                let created = first.created.or(claim.after.created);
                let waiting = claim.above(Landmark { created, ..first.previous() });
                coverage.add(waiting.with_status(Status::AwaitingAttributes));
            }
        }

        // Where gaps overlap, the one that lacks the most wins.
        let mut gaps = audit.gaps.clone();
        gaps.sort_by_key(|it| {
            (it.is_missing(), it.lacks_events(), it.status != Status::Unverified)
        });
        gaps.into_iter().for_each(|gap| coverage.add(gap));
        coverage.join_neighbours();
        coverage
    }

    fn add(&mut self, range: IdRange) {
        self.overlay(CoverageRange::new(range.ids(), range.period(), range.status));
    }

    /// Puts `top` in place of whatever was at its IDs.
    fn overlay(&mut self, top: CoverageRange) {
        let (first, last) = (*top.ids.start(), *top.ids.end());
        if first > last {
            return;
        }
        let from = self.ranges.partition_point(|range| *range.ids.end() < first);
        let to = self.ranges.partition_point(|range| *range.ids.start() <= last);
        let (lowest, highest) = (self.ranges[from].clone(), self.ranges[to - 1].clone());
        let below = (*lowest.ids.start() < first).then(|| CoverageRange {
            ids: *lowest.ids.start()..=first - 1,
            end: top.start,
            ..lowest
        });
        let above = (last < *highest.ids.end()).then(|| CoverageRange {
            ids: last + 1..=*highest.ids.end(),
            start: top.end,
            ..highest
        });
        self.ranges.splice(from..to, below.into_iter().chain([top]).chain(above));
    }

    fn join_neighbours(&mut self) {
        self.ranges.dedup_by(|next, previous| {
            let is_same = next.status == previous.status;
            if is_same {
                previous.ids = *previous.ids.start()..=*next.ids.end();
                previous.end = next.end;
            }
            is_same
        });
    }
}

impl CoverageRange {
    fn new(ids: RangeInclusive<u64>, (start, end): Period, status: Status) -> Self {
        Self { ids, start, end, status }
    }

    /// Whether the range could hold an event at or after `since` and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        // What was not collected is strictly older than the time at which collecting began.
        let ends_just_before =
            self.status == Status::NotCollected && since.is_some() && since == self.end;
        !ends_just_before && overlaps((self.start, self.end), (since, until))
    }

    /// The range's times, or else its IDs, as words that can follow "the events".
    pub(super) fn describe(&self) -> String {
        let (first, last) = (self.ids.start(), self.ids.end());
        let second = |time: Timestamp| time.strftime("%Y-%m-%dT%H:%M:%SZ");
        let is_open_ended = *last == u64::MAX;
        match (self.start.map(second), self.end.map(second)) {
            (Some(start), Some(end)) => format!("from {start} to {end} (IDs {first} to {last})"),
            (_, Some(end)) if self.status == Status::NotCollected => format!("before {end}"),
            (_, Some(end)) if *first == 0 => format!("up to {end}"),
            (Some(start), _) if is_open_ended => format!("after {start}"),
            _ if is_open_ended => format!("with IDs from {first} on"),
            _ => format!("with IDs {first} to {last}"),
        }
    }
}

impl fmt::Display for CoverageRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: events {}", self.status, self.describe())
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} event{}", self.events, if self.events == 1 { "" } else { "s" })?;
        if let Some((start, end)) = self.period() {
            write!(f, " from {start:.0} to {end:.0}")?;
        }
        match self.last_pull {
            Some(time) => write!(f, ", last pulled at {time:.0}")?,
            None => f.write_str(", time of the last pull not recorded")?,
        }
        // No event has the ID 0.
        let is_informative = |range: &&CoverageRange| range.end.is_some() || range.ids != (0..=0);
        let mut incomplete = self
            .ranges
            .iter()
            .filter(|range| range.status != Status::Complete)
            .filter(is_informative);
        incomplete.try_for_each(|range| write!(f, "\n  {range}"))
    }
}
