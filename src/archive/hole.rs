//! A range of IDs that an archive lacks, and that Looker can no longer supply.

use std::fmt;

use jiff::Timestamp;
use serde::Serialize;

use super::landmark::{Landmark, overlaps};
use super::layout::SET_ASIDE;
use super::range::{IdRange, Lack, Status};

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

impl Hole {
    /// Returns `None` if `range` has another status.
    pub(crate) fn of(range: &IdRange) -> Option<Self> {
        let Status::Hole(lacks) = range.status else { return None };
        Some(Self { after: range.after, before: range.before, lacks })
    }

    /// Whether the hole could hold an event at or after `since` and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        overlaps((self.after.created, self.before.created), (since, until))
    }
}

impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { after, before, lacks } = self;
        let range = IdRange::between(*after, *before, Status::Hole(*lacks));
        let (first, last) = range.ids().into_inner();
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
                write!(f, "Looker had already pruned whatever came {}", range.position())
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
