//! What a pull has done.

use std::fmt;

use jiff::Timestamp;

use crate::types::EventId;

/// What a [`Pull`](crate::pull::Pull) has done, so far or in all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// How many events are new to the archive.
    pub added: u64,
    /// The times of the earliest and the latest of those.
    pub span: Option<(Timestamp, Timestamp)>,
    /// How many events that the archive had already got values that came late.
    pub completed: u64,
    /// How many of the added and completed events have a [finding](crate::Event::validate).
    pub with_findings: u64,
    /// How many queries were sent, failed ones included. Signing in and out is not counted.
    pub queries: u64,
    /// Where Looker had pruned events before the archive got them.
    pub holes: Vec<Hole>,
    /// Whether the archive had no events before this pull.
    pub is_first: bool,
    /// How much of the range of IDs is done, in hundredths.
    pub percent: u8,
}

/// A stretch of IDs that Looker pruned before the archive got it. As IDs have gaps, it may have
/// held no event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hole {
    /// The last event that the archive has before it.
    pub after: Landmark,
    /// The oldest event that Looker still had.
    pub before: Landmark,
}

/// An event's place in the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Landmark {
    /// Its ID.
    pub id: EventId,
    /// When it happened.
    pub created: Option<Timestamp>,
}

impl Report {
    pub(super) fn count_added(&mut self, created: Option<Timestamp>) {
        self.added += 1;
        if let Some(created) = created {
            let (earliest, latest) = self.span.unwrap_or((created, created));
            self.span = Some((earliest.min(created), latest.max(created)));
        }
    }
}

impl fmt::Display for Hole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Looker had already pruned whatever came after {} and before {}",
            self.after, self.before
        )
    }
}

impl fmt::Display for Landmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "event {}", self.id)?;
        self.created.map_or(Ok(()), |created| write!(f, " ({created})"))
    }
}
