//! The manifest's record of a range of IDs that is not complete.

use std::ops::RangeInclusive;

use super::contents::Contents;
use super::hole::{Hole, Lack, Landmark};

/// A hole, or a missing range that becomes one if Looker no longer has its events.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    pub hole: Hole,
    /// Whether a pull has yet to ask Looker for these IDs.
    pub is_missing: bool,
    /// Describes the lost file that left this gap, if the manifest had an entry for it.
    pub receipt: Option<Receipt>,
}

/// What a file held before it was lost. It shows when exactly those events are back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Receipt {
    /// The ID in the file's name.
    pub start: u64,
    pub first: Landmark,
    pub last: Landmark,
    pub totals: Totals,
    /// The IDs up to this one are known to be there, because a backup of an earlier version of the
    /// file has matched its own receipt. That version may have more events than `totals` counts.
    pub verified_to: Option<u64>,
}

/// Sums over a set of events.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub events: u64,
    pub id_sum: u64,
    pub text_bytes: u64,
}

/// How some events compare with a [`Receipt`], from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    OtherEvents,
    /// The IDs are the same, but the lines are shorter.
    FewerAttributes,
    Whole,
}

impl Gap {
    pub fn of_hole(hole: Hole) -> Self {
        Self { hole, is_missing: false, receipt: None }
    }

    pub fn missing(after: Landmark, before: Landmark, receipt: Option<Receipt>) -> Self {
        Self { hole: Hole { after, before, lacks: Lack::Events }, is_missing: true, receipt }
    }

    /// Whether it is a hole that no lost file accounts for. Only such holes are ever joined.
    fn is_plain_hole(&self) -> bool {
        !self.is_missing && self.receipt.is_none()
    }
}

impl Receipt {
    pub fn of(start: u64, contents: &Contents) -> Self {
        let Contents { first, last, events, id_sum, text_bytes, .. } = *contents;
        Self {
            start,
            first,
            last,
            totals: Totals { events, id_sum, text_bytes },
            verified_to: None,
        }
    }

    pub fn ids(&self) -> RangeInclusive<u64> {
        self.first.id.get()..=self.last.id.get()
    }

    /// `found` must be the totals of the events within [`ids`](Self::ids).
    pub fn compare(&self, found: Totals) -> Match {
        let expected = self.totals;
        if (found.events, found.id_sum) != (expected.events, expected.id_sum) {
            Match::OtherEvents
        } else if found.text_bytes < expected.text_bytes {
            Match::FewerAttributes
        } else {
            Match::Whole
        }
    }
}

impl Totals {
    /// Takes each event's ID and the length of its line.
    pub fn of(events: impl IntoIterator<Item = (u64, usize)>) -> Self {
        events.into_iter().fold(Self::default(), |totals, (id, bytes)| Self {
            events: totals.events + 1,
            id_sum: totals.id_sum.wrapping_add(id),
            text_bytes: totals.text_bytes + bytes as u64,
        })
    }
}

/// Inserts `gap` in order of ID.
pub fn insert(gaps: &mut Vec<Gap>, gap: Gap) {
    gaps.insert(gaps.partition_point(|known| known.hole.after.id <= gap.hole.after.id), gap);
}

/// Adds `hole`, joined with the holes of its kind that it touches. Returns `false` if it lies within
/// a known hole.
pub fn record_hole(gaps: &mut Vec<Gap>, hole: Hole) -> bool {
    let covers = |known: &Hole| {
        let lacks_as_much = known.lacks == hole.lacks
            || (known.lacks, hole.lacks) == (Lack::Events, Lack::Attributes);
        lacks_as_much && known.after.id <= hole.after.id && hole.before.id <= known.before.id
    };
    if gaps.iter().any(|gap| gap.is_plain_hole() && covers(&gap.hole)) {
        return false;
    }
    let touches = |known: &Hole| {
        known.lacks == hole.lacks
            && known.after.id < hole.before.id
            && hole.after.id < known.before.id
    };
    let mut joined = hole;
    for Gap { hole: known, .. } in gaps.extract_if(.., |it| it.is_plain_hole() && touches(&it.hole))
    {
        joined.after = std::cmp::min_by_key(known.after, joined.after, |it| it.id);
        joined.before = std::cmp::max_by_key(joined.before, known.before, |it| it.id);
    }
    insert(gaps, Gap::of_hole(joined));
    true
}
