//! Which part of an instance's history an archive holds, as a list of ranges.
//!
//! The [audit](super::audit) finds the claims and the gaps. This module lays them over one another,
//! so that every ID gets exactly one status.

use std::fmt;
use std::ops::RangeInclusive;

use jiff::Timestamp;

use super::audit::{Audit, Inspected};
use super::hole::{Lack, overlaps};
use super::manifest::Manifest;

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

/// Whether an archive has the events of a [`CoverageRange`], and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The archive has every event, with its attributes.
    Complete,
    /// The events are older than the first that Looker still had, or than the first pull's `since`.
    NotCollected,
    /// The events were deleted to keep a retention period.
    Dropped,
    /// The range is a [`Hole`](super::Hole), which Looker can no longer fill.
    Hole(Lack),
    /// A file is absent or damaged. The next pull will try to fetch its events.
    Missing,
    /// The events are there, but Looker's attribute table had not caught up with them.
    AwaitingAttributes,
    /// The events are later than the last pull.
    NotPulledYet,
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

    pub(super) fn new(manifest: &Manifest, files: &[Inspected], audit: &Audit) -> Self {
        let extents = || files.iter().filter_map(|file| file.extent);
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

        let claimed = audit.claims.iter().map(|claim| claim.last).chain(audit.floor);
        let newest = claimed.max_by_key(|last| last.id);
        let (newest_id, newest_time) =
            (newest.map(|it| it.id.get()), newest.and_then(|it| it.created));
        let top = manifest.last_pull.map(|pull| pull.top);
        if let Some(next) = newest_id.max(top).map_or(Some(0), |id| id.checked_add(1)) {
            // A pull that was killed may have added events after the last successful one.
            let added_time =
                newest_time.filter(|time| top < newest_id && *time <= Timestamp::now());
            let times = (coverage.last_pull.max(added_time), None);
            coverage.overlay(CoverageRange::new(next..=u64::MAX, times, Status::NotPulledYet));
        }

        for claim in &audit.claims {
            let ids = claim.first.id.get()..=claim.last.id.get();
            let times = (claim.first.created, claim.last.created);
            coverage.overlay(CoverageRange::new(ids, times, Status::Complete));
        }
        if let Some(first) = manifest.first_awaiting_attributes() {
            let claims = files.iter().filter_map(Inspected::claim);
            for claim in claims.filter(|claim| first.id <= claim.last.id) {
                let start =
                    first.created.filter(|_| claim.first.id <= first.id).or(claim.first.created);
                let ids = first.id.max(claim.first.id).get()..=claim.last.id.get();
                let times = (start, claim.last.created);
                coverage.overlay(CoverageRange::new(ids, times, Status::AwaitingAttributes));
            }
        }

        // Where gaps overlap, the one that lacks the most wins.
        let mut gaps = audit.gaps.clone();
        gaps.sort_by_key(|gap| (gap.is_missing, gap.hole.lacks == Lack::Events));
        for gap in gaps {
            let status =
                if gap.is_missing { Status::Missing } else { Status::Hole(gap.hole.lacks) };
            coverage.overlay(CoverageRange::new(gap.hole.ids(), gap.hole.period(), status));
        }
        coverage.join_neighbours();
        coverage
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
    fn new(
        ids: RangeInclusive<u64>,
        (start, end): (Option<Timestamp>, Option<Timestamp>),
        status: Status,
    ) -> Self {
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

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Complete => "complete",
            Self::NotCollected => "not collected",
            Self::Dropped => "dropped",
            Self::Hole(Lack::Events) => "hole",
            Self::Hole(Lack::Attributes) => "hole in attributes",
            Self::Hole(Lack::OddRows) => "hole of malformed rows",
            Self::Missing => "missing",
            Self::AwaitingAttributes => "waiting for attributes",
            Self::NotPulledYet => "not pulled yet",
        })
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
