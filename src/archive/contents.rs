//! A summary of one file: enough to notice a loss, and to decide that a query can skip the file.

use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::landmark::{Landmark, Period, overlaps};

/// More event names than this would bloat the manifest, and would rule out few queries.
const MOST_NAMES: usize = 2000;
const LONGEST_NAME: usize = 200;

/// A summary of one or more events, in order of ID.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Contents {
    pub events: u64,
    /// The sum of the IDs. It reveals that one event was replaced by another.
    pub id_sum: u64,
    /// The size of the file once it is decompressed.
    pub text_bytes: u64,
    pub first: Landmark,
    pub last: Landmark,
    /// The earliest and the latest time. Times rise with IDs, but not strictly.
    pub times: Option<(Timestamp, Timestamp)>,
    /// Whether an event has no time.
    pub has_timeless: bool,
    /// The event names in order, or `None` if there are too many.
    pub names: Option<Vec<String>>,
    /// How many events have each of `names`. Manifests before version 2 have no counts.
    counts: Option<Vec<u64>>,
}

impl Contents {
    /// Takes each event with its name and the length of its line. Returns `None` if there are none.
    pub fn of<'n>(lines: impl Iterator<Item = (Landmark, &'n str, usize)> + Clone) -> Option<Self> {
        let events = lines.clone().map(|(event, ..)| event);
        let times = events.clone().filter_map(|event| event.created);
        let mut counts = BTreeMap::<&str, u64>::new();
        lines.clone().for_each(|(_, name, _)| *counts.entry(name).or_default() += 1);
        let fits = counts.len() <= MOST_NAMES && counts.keys().all(|it| it.len() <= LONGEST_NAME);
        Some(Self {
            events: counts.values().sum(),
            id_sum: events.clone().fold(0, |sum, event| event.id.get().wrapping_add(sum)),
            text_bytes: lines.map(|(.., bytes)| bytes as u64).sum(),
            first: events.clone().next()?,
            last: events.clone().last()?,
            times: times.clone().min().zip(times.max()),
            has_timeless: events.clone().any(|event| event.created.is_none()),
            names: fits.then(|| counts.keys().map(|name| (*name).to_owned()).collect()),
            counts: fits.then(|| counts.into_values().collect()),
        })
    }

    /// How many events have each name, if that was recorded.
    pub fn counts_by_name(&self) -> Option<impl Iterator<Item = (&str, u64)>> {
        let names = self.names.as_ref()?.iter().map(String::as_str);
        Some(names.zip(self.counts.as_ref()?.iter().copied()))
    }

    /// The earliest and the latest time that an event may have. One without a time may have any.
    pub fn period(&self) -> Period {
        self.times.filter(|_| !self.has_timeless).unzip()
    }

    /// Whether the file may have an event at or after `since` and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        overlaps(self.period(), (since, until))
    }
}
