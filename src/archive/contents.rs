//! What one file holds, in brief: enough to notice a loss, and to tell that it need not be read.

use std::collections::BTreeSet;

use jiff::Timestamp;

use super::hole::{Landmark, overlaps};

/// Past this, a file's names would swell the manifest and rule out little.
const MOST_NAMES: usize = 2000;
const LONGEST_NAME: usize = 200;

/// A summary of one or more events, in order of ID.
#[derive(Clone, Debug, PartialEq)]
pub struct Contents {
    pub events: u64,
    /// The IDs added up. Where one event has gone and another has come, this tells.
    pub id_sum: u64,
    /// The size of the file once it is unpacked.
    pub text_bytes: u64,
    pub first: Landmark,
    pub last: Landmark,
    /// The earliest and the latest time. Times rise with IDs, but not strictly.
    pub times: Option<(Timestamp, Timestamp)>,
    pub has_timeless: bool,
    /// `None` if there are too many.
    pub names: Option<BTreeSet<String>>,
}

impl Contents {
    /// Of no event yet. `first` is the one that is about to be added.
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

    /// Whether it may have an event from `since` on and before `until`. One without a time may be.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        self.has_timeless || overlaps(self.times.unzip(), (since, until))
    }
}
