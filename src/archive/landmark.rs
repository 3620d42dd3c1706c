//! Positions and periods in an instance's history.

use std::fmt;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use crate::types::EventId;

/// A position in an instance's history: an event ID and its time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Landmark {
    /// The ID.
    pub id: EventId,
    /// The time, if it is known. If the archive never had this ID, it is a neighbouring event's.
    pub created: Option<Timestamp>,
}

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

    /// The landmark with the lower ID, or `self` if the IDs are equal.
    pub(crate) fn lower(self, other: Self) -> Self {
        if other.id < self.id { other } else { self }
    }

    /// The landmark with the higher ID, or `self` if the IDs are equal.
    pub(crate) fn higher(self, other: Self) -> Self {
        if other.id > self.id { other } else { self }
    }
}

impl fmt::Display for Landmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "event {}", self.id)?;
        self.created.map_or(Ok(()), |created| write!(f, " ({created})"))
    }
}

/// A start and an end. A bound that is `None` is open or unknown.
pub type Period = (Option<Timestamp>, Option<Timestamp>);

/// Whether `start..=end` overlaps `since..until`.
pub fn overlaps((start, end): Period, (since, until): Period) -> bool {
    // One of the two times is wrong, so neither can be used as a bound.
    let is_reversed = start.zip(end).is_some_and(|(start, end)| start > end);
    is_reversed
        || (end.zip(since).is_none_or(|(end, since)| since <= end)
            && start.zip(until).is_none_or(|(start, until)| start < until))
}
