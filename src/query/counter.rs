//! Counts matches in groups.
//!
//! Events are first counted under their keys exactly as they are, which is quick. Only at the end are
//! the groups that a filter takes as equal joined, and their keys masked. Masking first would merge
//! all addresses into one large group.

use foldhash::HashMap;
use jiff::Timestamp;

use super::counts::{Counts, Group, is_span};
use super::error::Error;
use super::matched::Match;
use super::report::Report;
use super::request::Request;
use crate::Names;
use crate::catalogue::{CREATED, SUDO_USER, USER};
use crate::filter::folding::normalized;
use crate::filter::{Grouping, Key};
use crate::io::builder::CommonCells;
use crate::schema::text::{number, time};

/// The length of `2026-03-14T09:00`. Times in UTC that start alike are in the same span, in any zone.
const MINUTE_LENGTH: usize = 16;

/// The counts of one batch, or of all batches so far.
pub struct Counter<'r> {
    request: &'r Request,
    groupings: &'r [Grouping],
    by_attribute: bool,
    /// Whether an event's name decides all its keys.
    by_name: bool,
    needs_names: bool,
    /// When grouping by an attribute, the keys end in the type of event, which decides what is masked.
    groups: HashMap<Vec<Key>, Total>,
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
    pub fn new(request: &'r Request, groupings: &'r [Grouping]) -> Self {
        let by_attribute = groupings.iter().any(|it| matches!(it, Grouping::Attribute(_)));
        Self {
            request,
            groupings,
            by_attribute,
            by_name: groupings.iter().all(|it| matches!(it, Grouping::Name | Grouping::Topic)),
            needs_names: groupings.iter().any(|grouping| grouping.type_with_names().is_some()),
            groups: HashMap::default(),
            keys: vec![Key::Missing; groupings.len() + usize::from(by_attribute)],
            minute: None,
            period: Total::default(),
            names: Names::new(),
            bytes: 0,
        }
    }

    pub fn add(&mut self, found: &Match<'_>) {
        let needs_cells = !self.by_attribute && (!self.by_name || self.request.group_times);
        let cells = needs_cells.then(|| found.bare_cells()).flatten();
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
        let shown = self.by_attribute.then(|| {
            self.groupings.iter().map(|it| it.key(found.event(), &self.request.zone)).collect()
        });
        let masked = shown.filter(|shown: &Box<[Key]>| !self.keys.starts_with(shown));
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
                .unwrap_or_else(|| grouping.unmasked_key(found.unmasked(), &self.request.zone));
            if is_span(grouping) {
                self.period.add(Total::one(found.unmasked().created));
            }
        }
        if let Some(last) = self.keys.last_mut().filter(|_| self.by_attribute) {
            *last = found.unmasked().kind().map_or(Key::Missing, |kind| Key::Whole(kind as i128));
        }
    }

    /// Adds events that are only known by their name.
    pub fn add_unbuilt(&mut self, name: &str, count: u64) {
        let keys = self.groupings.iter().filter_map(|it| it.key_of_name(name)).collect();
        self.groups.entry(keys).or_default().count += count;
    }

    pub fn merge(&mut self, batch: Self, max_bytes: usize) -> Result<(), Error> {
        self.names.extend(batch.names.iter().cloned());
        self.period.add(batch.period);
        for (keys, total) in batch.groups {
            let bytes = group_bytes(&keys);
            let known = self.groups.entry(keys).or_default();
            self.bytes += if known.count == 0 { bytes } else { 0 };
            known.add(total);
        }
        Error::check_memory("the groups", self.bytes, max_bytes, "group by less")
    }

    pub fn finish(mut self, report: Report) -> Counts {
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
        let period = self.period.times.filter(|_| self.groupings.first().is_some_and(is_span));
        Counts::new(
            groups,
            names,
            report,
            self.groupings.to_vec(),
            self.request.zone.clone(),
            period,
        )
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
