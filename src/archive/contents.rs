//! A summary of one file: enough to notice a loss, and to decide that a query can skip the file.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::hole::{Landmark, overlaps};

/// More event names than this would bloat the manifest, and would rule out few queries.
const MOST_NAMES: usize = 2000;
const LONGEST_NAME: usize = 200;

/// A summary of one or more events, in order of ID.
#[derive(Clone, Debug, PartialEq)]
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
    /// The event names, or `None` if there are too many.
    pub names: Option<BTreeSet<String>>,
}

impl Contents {
    /// An empty summary. `first` is the event that will be added first.
    pub fn starting_at(first: Landmark) -> Self {
        Self {
            events: 0,
            id_sum: 0,
            text_bytes: 0,
            first,
            last: first,
            times: None,
            has_timeless: false,
            names: Some(BTreeSet::new()),
        }
    }

    pub fn add(&mut self, event: Landmark, name: &str, bytes: usize) {
        self.events += 1;
        self.id_sum = self.id_sum.wrapping_add(event.id.get());
        self.text_bytes += bytes as u64;
        self.last = event;
        match event.created {
            Some(created) => {
                let (earliest, latest) = self.times.unwrap_or((created, created));
                self.times = Some((earliest.min(created), latest.max(created)));
            }
            None => self.has_timeless = true,
        }
        if let Some(names) = self.names.as_mut().filter(|names| !names.contains(name)) {
            names.insert(name.to_owned());
            if names.len() > MOST_NAMES || name.len() > LONGEST_NAME {
                self.names = None;
            }
        }
    }

    /// The earliest and the latest time that an event may have. One without a time may have any.
    pub fn period(&self) -> (Option<Timestamp>, Option<Timestamp>) {
        self.times.filter(|_| !self.has_timeless).unzip()
    }

    /// Whether the file may have an event at or after `since` and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        overlaps(self.period(), (since, until))
    }
}
