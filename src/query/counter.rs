//! Counts matches in groups.
//!
//! Events are first counted under their keys exactly as they are, which is quick. Only at the end are
//! the groups that a filter takes as equal joined, and their keys masked. Masking first would merge
//! all addresses into one large group.

use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;
use jiff::Timestamp;

use super::counts::{Counts, Group, is_span};
use super::error::Error;
use super::matched::Match;
use super::report::Report;
use super::request::Request;
use super::run::PreparedQuery;
use crate::Names;
use crate::catalogue::{CREATED, SUDO_USER, USER};
use crate::filter::{Grouping, Key};
use crate::io::builder::CommonCells;
use crate::schema::text::folding::normalized;
use crate::schema::text::{number, time};

/// The length of `2026-03-14T09:00`. Times in UTC that start alike are in the same span, in any zone.
const MINUTE_LENGTH: usize = 16;

/// Below this, a counter is used for further batches. With thousands of users, most events of a batch
/// would otherwise start a group of their own, only to be merged again.
const MOST_UNMERGED_GROUPS: usize = 16 * 1024;

/// Implements [`Query::count_by`](super::Query::count_by).
pub fn count(run: PreparedQuery<'_>, request: &Request) -> Result<Counts, Error> {
    let (groupings, max_bytes) = (run.groupings.clone(), run.max_memory());
    let (mut total, idle) = (Counter::new(request, &groupings), Mutex::new(Vec::new()));
    let idle = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    let (report, unbuilt) = run.fold(
        || idle().pop().unwrap_or_else(|| Counter::new(request, &groupings)),
        |counter, found| counter.add(&found),
        |counter| total.collect(counter, max_bytes).map(|counter| idle().extend(counter)),
    )?;
    idle().drain(..).try_for_each(|counter| total.merge(counter, max_bytes))?;
    unbuilt.matches.iter().for_each(|(name, count)| total.add_unbuilt(name, *count));
    Ok(total.finish(report))
}

/// The counts of some batches, or of all batches so far.
struct Counter<'r> {
    request: &'r Request,
    groupings: &'r [Grouping],
    by_attribute: bool,
    /// How many common attributes, from the first, can take the place of building an event.
    common_count: Option<usize>,
    needs_names: bool,
    /// When grouping by an attribute, the keys end in the type of event, which decides what is masked.
    groups: HashMap<Vec<Key>, Total>,
    /// The counts for a grouping by user alone. Unlike `groups`, they stay in the processor's cache.
    by_user: Option<HashMap<u64, u64>>,
    /// The keys of the latest event. They are cloned only for a new group.
    keys: Vec<Key>,
    /// The minute of the latest event, if its time was read from text.
    minute: Option<[u8; MINUTE_LENGTH]>,
    /// The first and last time, to within a minute.
    period: Total,
    names: Names,
    bytes: usize,
}

#[derive(Default)]
struct Total {
    count: u64,
    times: Option<(Timestamp, Timestamp)>,
    /// The keys to show, if any is masked.
    masked: Option<Box<[Key]>>,
}

impl Total {
    fn one(time: Option<Timestamp>) -> Self {
        Self { count: 1, times: time.zip(time), masked: None }
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.count += other.count;
        if let Some((first, last)) = other.times {
            let (own_first, own_last) = self.times.unwrap_or((first, last));
            self.times = Some((own_first.min(first), own_last.max(last)));
        }
        if other.masked > self.masked {
            self.masked = other.masked;
        }
    }
}

impl<'r> Counter<'r> {
    fn new(request: &'r Request, groupings: &'r [Grouping]) -> Self {
        let by_attribute = groupings.iter().any(|it| matches!(it, Grouping::Attribute(_)));
        let last_common = |grouping: &Grouping| match grouping {
            Grouping::User => Some(USER),
            Grouping::Actor => Some(USER.max(SUDO_USER)),
            _ => is_span(grouping).then_some(CREATED),
        };
        let last_common = groupings
            .iter()
            .filter_map(last_common)
            .chain(request.group_times.then_some(CREATED))
            .max();
        Self {
            request,
            groupings,
            by_attribute,
            common_count: last_common.filter(|_| !by_attribute).map(|last| last + 1),
            needs_names: groupings.iter().any(|grouping| grouping.type_with_names().is_some()),
            groups: HashMap::default(),
            by_user: (groupings == [Grouping::User] && !request.group_times).then(HashMap::default),
            keys: vec![Key::Missing; groupings.len() + usize::from(by_attribute)],
            minute: None,
            period: Total::default(),
            names: Names::new(),
            bytes: 0,
        }
    }

    fn add(&mut self, found: &Match<'_>) {
        let cells = self.common_count.and_then(|count| found.common_cells(count));
        if let Some(by_user) = &mut self.by_user
            && let Some(user) = cells.as_ref().and_then(|cells| number::digits(cells[USER]))
        {
            return *by_user.entry(user).or_default() += 1;
        }
        self.set_keys(found, cells.as_ref());
        if self.needs_names && cells.is_none() {
            self.names.learn(found.event());
        }
        let created = match cells.map(|cells| cells[CREATED]) {
            _ if !self.request.group_times => None,
            Some(text) if text.ends_with('Z') => time::timestamp(text),
            _ => found.unmasked().created,
        };
        if let Some(total) = self.groups.get_mut(&self.keys) {
            return total.add(Total::one(created));
        }
        let shown = |grouping: &Grouping| grouping.key(found.event(), self.request.zone());
        let groupings = self.groupings.iter().filter(|_| self.by_attribute);
        let shown: Box<[Key]> = groupings.map(shown).collect();
        let masked = (!self.keys.starts_with(&shown)).then_some(shown);
        self.groups.insert(self.keys.clone(), Total { masked, ..Total::one(created) });
    }

    /// Builds the event only if its name and `cells` do not tell the keys.
    #[inline]
    fn set_keys(&mut self, found: &Match<'_>, cells: Option<&CommonCells<'_>>) {
        let created = cells.map(|cells| cells[CREATED]).filter(|text| text.ends_with('Z'));
        let minute = created.and_then(|text| text.as_bytes().first_chunk().copied());
        let is_same_minute =
            std::mem::replace(&mut self.minute, minute) == minute && minute.is_some();
        let user = |text: &str| match text {
            "" => Some(Key::Missing),
            _ => number::digits(text).map(|id| Key::from_user(id.into())),
        };
        for (grouping, key) in self.groupings.iter().zip(&mut self.keys) {
            let known = match (grouping, cells) {
                _ if is_span(grouping) && is_same_minute => continue,
                (Grouping::Name | Grouping::Topic, _) => grouping.key_of_name(&found.name()),
                (Grouping::Actor, Some(cells)) if !cells[SUDO_USER].is_empty() => {
                    user(cells[SUDO_USER])
                }
                (Grouping::User | Grouping::Actor, Some(cells)) => user(cells[USER]),
                _ => None,
            };
            *key = known
                .unwrap_or_else(|| grouping.unmasked_key(found.unmasked(), self.request.zone()));
            if is_span(grouping) {
                self.period.add(Total::one(found.unmasked().created));
            }
        }
        if let Some(last) = self.keys.last_mut().filter(|_| self.by_attribute) {
            *last = found.unmasked().kind().map_or(Key::Missing, |kind| Key::Whole(kind as i128));
        }
    }

    /// Adds events that are only known by their name.
    fn add_unbuilt(&mut self, name: &str, count: u64) {
        let keys = self.groupings.iter().filter_map(|it| it.key_of_name(name)).collect();
        self.groups.entry(keys).or_default().count += count;
    }

    /// Takes the names of the batch that `counter` has just counted. Returns it for another batch,
    /// unless it has so many groups that they are merged now.
    fn collect(&mut self, mut counter: Self, max_bytes: usize) -> Result<Option<Self>, Error> {
        self.names.extend(std::mem::take(&mut counter.names).iter().cloned());
        if counter.groups.len() + counter.by_user.as_ref().map_or(0, HashMap::len)
            < MOST_UNMERGED_GROUPS
        {
            return Ok(Some(counter));
        }
        self.merge(counter, max_bytes).map(|()| None)
    }

    fn merge(&mut self, batch: Self, max_bytes: usize) -> Result<(), Error> {
        self.period.add(batch.period);
        let by_user = batch.by_user.into_iter().flatten().map(|(user, count)| {
            (vec![Key::from_user(user.into())], Total { count, ..Total::default() })
        });
        for (keys, total) in batch.groups.into_iter().chain(by_user) {
            let bytes = group_bytes(&keys);
            let known = self.groups.entry(keys).or_default();
            self.bytes += if known.count == 0 { bytes } else { 0 };
            known.add(total);
        }
        Error::check_memory("the groups", self.bytes, max_bytes, "group by less")
    }

    fn finish(mut self, report: Report) -> Counts {
        let to_group = |(keys, total): (Vec<Key>, Total)| {
            let (first, last) = total.times.unzip();
            Group { keys: total.masked.map_or(keys, Vec::from), count: total.count, first, last }
        };
        let groups = std::mem::take(&mut self.groups);
        let groups = match self.by_attribute || self.groupings.contains(&Grouping::Category) {
            true => self.joined(groups).map(to_group).collect(),
            false => groups.into_iter().map(to_group).collect(),
        };
        let mut names = if self.needs_names { report.names().clone() } else { Names::new() };
        names.extend(self.names.iter().cloned());
        let times = self.period.times.filter(|_| self.groupings.first().is_some_and(is_span));
        let (groupings, zone) = (self.groupings.to_vec(), self.request.zone().clone());
        let mut counts = Counts { groups, names, report, groupings, zone, times };
        counts.sort();
        counts
    }

    /// Joins the groups whose keys a filter takes as equal. Each is shown in its last spelling in
    /// sort order, which prefers lower case.
    fn joined(&self, groups: HashMap<Vec<Key>, Total>) -> impl Iterator<Item = (Vec<Key>, Total)> {
        let identity = |(grouping, key): (&Grouping, &Key)| match (grouping, key) {
            (Grouping::Attribute(_) | Grouping::Category, Key::Text(text)) => {
                Key::Text(normalized(text).into_owned().into())
            }
            _ => key.clone(),
        };
        let mut joined: HashMap<Vec<Key>, (Vec<Key>, Total)> = HashMap::default();
        for (mut keys, total) in groups {
            keys.truncate(self.groupings.len());
            let (shown, all) =
                joined.entry(self.groupings.iter().zip(&keys).map(identity).collect()).or_default();
            all.add(total);
            if keys > *shown {
                *shown = keys;
            }
        }
        joined.into_values()
    }
}

/// About how much memory a group takes, including the copy that sorting or joining needs.
fn group_bytes(keys: &[Key]) -> usize {
    let text_bytes = |key: &Key| if let Key::Text(text) = key { text.len() } else { 0 };
    2 * (size_of::<(Vec<Key>, Total)>()
        + size_of_val(keys)
        + keys.iter().map(text_bytes).sum::<usize>())
}
