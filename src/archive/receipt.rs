//! What a file held before it was lost, which shows when exactly those events are back.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::landmark::Landmark;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Receipt {
    /// The ID in the file's name.
    pub start: u64,
    pub first: Landmark,
    pub last: Landmark,
    #[serde(flatten)]
    pub totals: Totals,
    /// The IDs up to this one are known to be there, because a backup of an earlier version of the
    /// file has matched its own receipt. That version may have more events than `totals` counts.
    pub verified_to: Option<u64>,
}

/// Sums over a set of events.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Totals {
    pub events: u64,
    pub id_sum: u64,
    pub text_bytes: u64,
}

/// How some events compare with a [`Receipt`], from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReceiptMatch {
    OtherEvents,
    /// The IDs are the same, but the lines are shorter.
    FewerAttributes,
    Whole,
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
    pub fn compare(&self, found: Totals) -> ReceiptMatch {
        let expected = self.totals;
        if (found.events, found.id_sum) != (expected.events, expected.id_sum) {
            ReceiptMatch::OtherEvents
        } else if found.text_bytes < expected.text_bytes {
            ReceiptMatch::FewerAttributes
        } else {
            ReceiptMatch::Whole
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
