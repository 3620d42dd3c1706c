//! The result of counting events in groups.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::report::Report;
use crate::Names;
use crate::filter::{Grouping, Key};

/// Beyond this, a stray time such as 1970 would bury the counts in empty spans.
const MAX_EMPTY_SPANS: usize = 10_000;

/// The result of [`Query::count_by`](super::Query::count_by).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counts {
    /// The groups, largest first. If the first groupings are spans of time, the groups are in order
    /// of time, and then largest first.
    pub groups: Vec<Group>,
    /// The names for keys that are IDs, from the archives and from the exports' own columns. See
    /// [`Grouping::type_with_names`].
    pub names: Names,
    /// The warnings and totals.
    pub report: Report,
    pub(super) groupings: Vec<Grouping>,
    pub(super) zone: TimeZone,
    /// The first and last time of all events, if the first grouping is a span of time.
    pub(super) times: Option<(Timestamp, Timestamp)>,
}

/// The events that have the same keys.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// One key for each grouping. Events are counted before their keys are masked, so several groups
    /// may show the same mask.
    pub keys: Vec<Key>,
    /// The number of events.
    pub count: u64,
    /// The time of the earliest event. It is set only with
    /// [`Query::group_times`](super::Query::group_times).
    pub first: Option<Timestamp>,
    /// The time of the latest event, likewise.
    pub last: Option<Timestamp>,
}

impl Counts {
    /// Adds a group with a count of 0 for each hour, day, week or month without events, between the
    /// first group and the last. Its other keys are [`Key::Missing`].
    ///
    /// This does nothing unless the first grouping is a span of time, or if it would add more than
    /// 10,000 groups.
    pub fn add_empty_spans(&mut self) {
        let Some((span, (first, last))) = self.groupings.first().zip(self.times) else { return };
        // Short enough to land in every span, whatever a clock change does.
        let step = SignedDuration::from_mins(if *span == Grouping::Hour { 15 } else { 12 * 60 });
        let times = std::iter::successors(Some(first), |time| time.checked_add(step).ok());
        let present: BTreeSet<&Key> =
            self.groups.iter().filter_map(|group| group.keys.first()).collect();
        let mut empty = BTreeSet::new();
        for time in times.take_while(|time| *time < last) {
            empty.extend(span.key_of_time(time, &self.zone).filter(|key| !present.contains(key)));
            if empty.len() > MAX_EMPTY_SPANS {
                return;
            }
        }
        for key in empty {
            let mut keys = vec![key];
            keys.resize(self.groupings.len(), Key::Missing);
            self.groups.push(Group { keys, count: 0, first: None, last: None });
        }
        self.sort();
    }

    pub(super) fn sort(&mut self) {
        let spans = self.groupings.iter().take_while(|grouping| is_span(grouping)).count();
        self.groups.sort_unstable_by(|one, other| {
            // The fields are public, so a caller may have removed keys.
            // Masked groups can have the same keys, and then only their times differ.
            let order = (one.keys.get(..spans), Reverse(one.count), &one.keys, one.first, one.last);
            order.cmp(&(
                other.keys.get(..spans),
                Reverse(other.count),
                &other.keys,
                other.first,
                other.last,
            ))
        });
    }
}

#[inline]
pub(super) fn is_span(grouping: &Grouping) -> bool {
    matches!(grouping, Grouping::Hour | Grouping::Day | Grouping::Week | Grouping::Month)
}
