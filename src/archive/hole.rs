//! A range of IDs that an archive lacks, and that Looker can no longer supply.

use std::fmt;
use std::ops::RangeInclusive;

use jiff::Timestamp;
use serde::Serialize;

use super::layout::SET_ASIDE;
use crate::schema::text::impl_name_traits;
use crate::types::EventId;

/// A range of IDs in which the archive lacks events or attributes. IDs have gaps, so the range may
/// never have held an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Hole {
    /// The ID just below the range. Usually this is the last event that the archive has there.
    pub after: Landmark,
    /// The ID just above the range. Usually this is the oldest event that Looker still had.
    pub before: Landmark,
    /// What is absent in between.
    pub lacks: Lack,
}

/// What a [`Hole`] lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lack {
    /// Events, which Looker had pruned.
    Events,
    /// Only attributes, which Looker had pruned. The events are in the archive.
    Attributes,
    /// Malformed rows that could not be stored as events. They are in the folder `.set-aside`.
    OddRows,
}

/// A position in an instance's history: an event ID and its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Landmark {
    /// The ID.
    pub id: EventId,
    /// The time, if it is known. If the archive never had this ID, it is a neighbouring event's.
    pub created: Option<Timestamp>,
}

impl Lack {
    const ALL: [Self; 3] = [Self::Events, Self::Attributes, Self::OddRows];

    fn as_str(self) -> &'static str {
        match self {
            Self::Events => "events",
            Self::Attributes => "attributes",
            Self::OddRows => "odd_rows",
        }
    }
}

impl_name_traits!(Lack, "what a hole lacks");

impl Landmark {
    pub(crate) fn new(id: u64, created: Option<Timestamp>) -> Self {
        Self { id: id.into(), created }
    }

    /// The next ID, at the same time.
    pub(crate) fn next(self) -> Self {
        Self::new(self.id.get().saturating_add(1), self.created)
    }

    /// The previous ID, at the same time.
    pub(crate) fn previous(self) -> Self {
        Self::new(self.id.get().saturating_sub(1), self.created)
    }
}

impl Hole {
    /// The warning for a reader of the archive.
    pub(crate) fn message(&self) -> String {
        format!("the archive has a hole: {self}")
    }

    pub(crate) fn ids(&self) -> RangeInclusive<u64> {
        let last = self.end().map_or(u64::MAX, |before| before.previous().id.get());
        self.after.next().id.get()..=last
    }

    /// `before`, unless the hole has no known end, which is written as the highest ID.
    fn end(&self) -> Option<Landmark> {
        Some(self.before).filter(|before| before.id.get() < u64::MAX)
    }

    pub(crate) fn period(&self) -> (Option<Timestamp>, Option<Timestamp>) {
        (self.after.created, self.before.created)
    }

    /// Says which events the hole lies between, as far as they are known.
    pub(crate) fn position(&self) -> String {
        let start = Some(self.after).filter(|after| after.id.get() > 0);
        match (start, self.end()) {
            (None, None) => "at unknown IDs".to_owned(),
            (None, Some(before)) => format!("before {before}"),
            (Some(after), None) => format!("after {after}"),
            (Some(after), Some(before)) => format!("after {after} and before {before}"),
        }
    }

    /// Whether the hole could hold an event at or after `since` and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        overlaps(self.period(), (since, until))
    }
}

/// Whether `start..=end` overlaps `since..until`. A bound that is `None` is open.
pub(super) fn overlaps(
    (start, end): (Option<Timestamp>, Option<Timestamp>),
    (since, until): (Option<Timestamp>, Option<Timestamp>),
) -> bool {
    // One of the two times is wrong, so neither can be used as a bound.
    let is_reversed = start.zip(end).is_some_and(|(start, end)| start > end);
    is_reversed
        || (end.zip(since).is_none_or(|(end, since)| since <= end)
            && start.zip(until).is_none_or(|(start, until)| start < until))
}

impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { after, before, lacks } = self;
        let (first, last) = self.ids().into_inner();
        let mut events = if first == last {
            format!("event {first}")
        } else {
            format!("the events {first} to {last}")
        };
        match after.created.zip(before.created) {
            Some((start, end)) if start == end => events += &format!(" ({start})"),
            Some((start, end)) => events += &format!(" ({start} to {end})"),
            None => {}
        }
        match lacks {
            Lack::Events => {
                write!(f, "Looker had already pruned whatever came {}", self.position())
            }
            Lack::Attributes => {
                write!(f, "Looker pruned {events} before all attributes could be fetched")
            }
            Lack::OddRows => {
                write!(f, "some rows of {events} could not be stored, and are in {SET_ASIDE}")
            }
        }
    }
}

impl fmt::Display for Landmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "event {}", self.id)?;
        self.created.map_or(Ok(()), |created| write!(f, " ({created})"))
    }
}
