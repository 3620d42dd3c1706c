//! What an archive knows that it lacks.

use std::fmt;

use jiff::Timestamp;
use serde::Serialize;

use super::layout::SET_ASIDE;
use crate::text::impl_name_traits;
use crate::types::EventId;

/// A stretch of IDs of which the archive lacks something. As IDs have gaps, it may have held no
/// event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Hole {
    /// What comes just before it. This is mostly the last event that the archive has there.
    pub after: Landmark,
    /// What comes just after it. This is mostly the oldest event that Looker still had.
    pub before: Landmark,
    /// What is lacking in between.
    pub lacks: Lack,
}

/// What a [`Hole`] lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lack {
    /// Events, which Looker had pruned.
    Events,
    /// Only attributes, which Looker had pruned. The events are there.
    Attributes,
    /// Rows that Looker sent and that no event could hold. They are set aside in the folder.
    OddRows,
}

/// A place in the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Landmark {
    /// Its ID.
    pub id: EventId,
    /// When it happened, if that is known.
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
}

impl Hole {
    /// What a reader of the archive is told.
    pub(crate) fn message(&self) -> String {
        format!("the archive has a hole: {self}")
    }

    /// Whether it could hold an event from `since` on and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        let (start, end) = (self.after.created, self.before.created);
        // One of the two times is wrong, so neither bounds it.
        let is_reversed = start.zip(end).is_some_and(|(start, end)| start > end);
        is_reversed || overlaps((start, end), (since, until))
    }
}

/// Whether the times from `start` to `end` have any in common with those from `since` and before
/// `until`. A bound that is `None` is open.
pub(super) fn overlaps(
    (start, end): (Option<Timestamp>, Option<Timestamp>),
    (since, until): (Option<Timestamp>, Option<Timestamp>),
) -> bool {
    end.zip(since).is_none_or(|(end, since)| since <= end)
        && start.zip(until).is_none_or(|(start, until)| start < until)
}

impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { after, before, lacks } = self;
        let (first, last) = (after.id.get().saturating_add(1), before.id.get().saturating_sub(1));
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
                write!(
                    f,
                    "Looker had already pruned whatever came after {after} and before {before}"
                )
            }
            Lack::Attributes => {
                write!(f, "Looker pruned {events} before the archive was sure of all attributes")
            }
            Lack::OddRows => {
                write!(
                    f,
                    "not all that Looker sent of {events} could be stored, so it is in {SET_ASIDE}"
                )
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
