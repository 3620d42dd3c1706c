//! Counting events in groups.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::HashMap;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::matched::Match;
use super::report::Report;
use super::request::Request;
use crate::filter::{Grouping, Key};
use crate::{Event, Names, Payload};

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
    groupings: Vec<Grouping>,
    zone: TimeZone,
    /// The first and last time of all events, if the first grouping is a span of time.
    times: Option<(Timestamp, Timestamp)>,
}

/// The events that have the same keys.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// One key for each grouping.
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
            let event = Event::new(0, Payload::from_name("")).with_created(time);
            empty.extend(Some(span.key(&event, &self.zone)).filter(|key| !present.contains(key)));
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

    fn sort(&mut self) {
        let spans = self.groupings.iter().take_while(|grouping| is_span(grouping)).count();
        self.groups.sort_by(|one, other| {
            // The fields are public, so a caller may have removed keys.
            let order = (one.keys.get(..spans), Reverse(one.count), &one.keys);
            order.cmp(&(other.keys.get(..spans), Reverse(other.count), &other.keys))
        });
    }
}

fn is_span(grouping: &Grouping) -> bool {
    matches!(grouping, Grouping::Hour | Grouping::Day | Grouping::Week | Grouping::Month)
}

/// The counts of one batch, or of all batches so far.
pub(super) struct Counter<'r> {
    request: &'r Request,
    groupings: &'r [Grouping],
    /// Times and names are collected only if needed, because they require building the event.
    needs_times: bool,
    needs_names: bool,
    groups: HashMap<Vec<Key>, Total>,
    /// The keys of the latest event. They are cloned only for a new group.
    keys: Vec<Key>,
    names: Names,
}

#[derive(Clone, Copy, Default)]
struct Total {
    count: u64,
    times: Option<(Timestamp, Timestamp)>,
}

impl Total {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        let times = self.times.into_iter().chain(other.times);
        self.times = times.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)));
    }
}

impl<'r> Counter<'r> {
    pub fn new(request: &'r Request) -> Self {
        let groupings = request.groupings.as_deref().unwrap_or_default();
        Self {
            request,
            groupings,
            needs_times: request.group_times || groupings.first().is_some_and(is_span),
            needs_names: groupings.iter().any(|grouping| grouping.type_with_names().is_some()),
            groups: HashMap::default(),
            keys: Vec::new(),
            names: Names::new(),
        }
    }

    pub fn add(&mut self, found: &Match<'_>) {
        let (name, zone) = (found.name(), &self.request.zone);
        self.keys.clear();
        self.keys
            .extend(self.groupings.iter().map(|it| it.key_by_name(&name, || found.event(), zone)));
        if self.needs_names {
            self.names.learn(found.event());
        }
        let created = if self.needs_times { found.event().created } else { None };
        let one = Total { count: 1, times: created.zip(created) };
        match self.groups.get_mut(&self.keys) {
            Some(total) => total.add(one),
            None => _ = self.groups.insert(self.keys.clone(), one),
        }
    }

    pub fn merge(&mut self, batch: Self) {
        self.names.extend(batch.names.iter().cloned());
        for (keys, total) in batch.groups {
            self.groups.entry(keys).or_default().add(total);
        }
    }

    pub fn finish(self, report: Report) -> Counts {
        let mut all = Total::default();
        let mut groups = Vec::with_capacity(self.groups.len());
        for (keys, total) in self.groups {
            all.add(total);
            let (first, last) = total.times.filter(|_| self.request.group_times).unzip();
            groups.push(Group { keys, count: total.count, first, last });
        }
        let mut names = report.names.clone();
        names.extend(self.names.iter().cloned());
        let mut counts = Counts {
            groups,
            names,
            report,
            groupings: self.groupings.to_vec(),
            zone: self.request.zone.clone(),
            times: all.times.filter(|_| self.groupings.first().is_some_and(is_span)),
        };
        counts.sort();
        counts
    }
}
