//! A range of IDs with a status. The manifest, the audit and a pull all use this one type.
//! [`Hole`](super::Hole) and [`CoverageRange`](super::CoverageRange) are its public views.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::landmark::{Landmark, Period};
use super::receipt::Receipt;
use crate::schema::text::impl_name_traits;

/// Whether an archive has the events of a [`CoverageRange`](super::CoverageRange), and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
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
    /// The files were separated from the manifest that knew their holes. A pull confirms the part
    /// that Looker still has.
    Unverified,
}

/// What a [`Hole`](super::Hole) lacks.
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
            Self::Unverified => "unverified",
        })
    }
}

/// The IDs strictly between two landmarks.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct IdRange {
    pub after: Landmark,
    /// The highest possible ID means that the range has no known end.
    pub before: Landmark,
    pub status: Status,
    /// Describes the lost file that had these IDs, if the manifest had an entry for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub receipt: Option<Receipt>,
}

impl IdRange {
    pub fn between(after: Landmark, before: Landmark, status: Status) -> Self {
        Self { after, before, status, receipt: None }
    }

    /// The range that includes `first` and `last`.
    pub fn spanning(first: Landmark, last: Landmark, status: Status) -> Self {
        Self::between(first.previous(), last.next(), status)
    }

    pub fn up_to(last: Landmark, status: Status) -> Self {
        Self::between(Landmark::new(0, None), last.next(), status)
    }

    pub fn first(&self) -> Landmark {
        self.after.next()
    }

    pub fn last(&self) -> Landmark {
        self.before.previous()
    }

    pub fn ids(&self) -> RangeInclusive<u64> {
        self.first().id.get()..=if self.has_end() { self.last().id.get() } else { u64::MAX }
    }

    fn has_end(&self) -> bool {
        self.before.id.get() < u64::MAX
    }

    pub fn is_empty(&self) -> bool {
        self.ids().is_empty()
    }

    pub fn period(&self) -> Period {
        (self.after.created, self.before.created)
    }

    pub fn is_missing(&self) -> bool {
        self.status == Status::Missing
    }

    pub fn lacks_events(&self) -> bool {
        matches!(self.status, Status::Missing | Status::Hole(Lack::Events))
    }

    pub fn with_status(self, status: Status) -> Self {
        Self { status, ..self }
    }

    /// The part below `limit`, which may be empty.
    pub fn below(self, limit: Landmark) -> Self {
        Self { before: self.before.lower(limit), ..self }
    }

    /// The part above `limit`, which may be empty.
    pub fn above(self, limit: Landmark) -> Self {
        Self { after: self.after.higher(limit), ..self }
    }

    /// The parts on each side of `other`.
    pub fn without(self, other: Self) -> impl Iterator<Item = Self> {
        let parts = [self.below(other.first()), self.above(other.last())];
        parts.into_iter().filter(|part| !part.is_empty())
    }

    /// Says which events the range lies between, as far as they are known.
    pub fn position(&self) -> String {
        let Self { after, before, .. } = self;
        match (after.id.get() > 0, self.has_end()) {
            (false, false) => "at unknown IDs".to_owned(),
            (false, true) => format!("before {before}"),
            (true, false) => format!("after {after}"),
            (true, true) => format!("after {after} and before {before}"),
        }
    }
}

/// Inserts `range` in order of ID.
pub fn insert(ranges: &mut Vec<IdRange>, range: IdRange) {
    ranges.insert(ranges.partition_point(|known| known.after.id <= range.after.id), range);
}

/// Inserts `range`, joined with the ranges of its status that it touches. A range with a receipt is
/// never joined. Returns `false` if a known range already says as much.
pub fn join(ranges: &mut Vec<IdRange>, range: IdRange) -> bool {
    let covers = |known: &IdRange| {
        let lacks_as_much = known.status == range.status
            || (known.status, range.status)
                == (Status::Hole(Lack::Events), Status::Hole(Lack::Attributes));
        lacks_as_much && known.after.id <= range.after.id && range.before.id <= known.before.id
    };
    if ranges.iter().any(|known| known.receipt.is_none() && covers(known)) {
        return false;
    }
    let touches = |known: &mut IdRange| {
        (known.status, known.receipt) == (range.status, None)
            && known.after.id < range.before.id
            && range.after.id < known.before.id
    };
    let joined = ranges.extract_if(.., touches).fold(range, |joined, known| IdRange {
        after: known.after.lower(joined.after),
        before: known.before.higher(joined.before),
        ..joined
    });
    insert(ranges, joined);
    true
}
