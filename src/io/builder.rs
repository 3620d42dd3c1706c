//! Builds an event from the text of its cells.
//!
//! Rows of an export, stored lines and the replies that `pull` receives all become events here, so
//! the same text gives the same event whichever way it came.

use std::borrow::Cow;
use std::collections::HashMap;

use jiff::Timestamp;

use super::clock::Clock;
use super::limits::ENTRIES_PER_EVENT;
use crate::catalogue::{CREATED, NAME};
use crate::generated::COMMON_LEN;
use crate::schema::event::remove_repeats;
use crate::schema::text::is_missing;
use crate::{Entry, Event, EventKind, Payload};

/// The trimmed text of each common attribute, by position. The ID's text is not used.
pub type CommonCells<'s> = [&'s str; COMMON_LEN];

/// Where a name and its value belong in an event.
#[derive(Clone, Copy, PartialEq)]
pub enum EntryKind {
    /// An attribute in an export. Text such as `N/A` may mean that it has no value.
    Attribute = 1,
    /// A cell of any other column.
    Context = 2,
    /// An attribute of a stored event. Text such as `N/A` was kept once, so it is kept again.
    Stored = 3,
}

/// An event that is being filled in. Where two values conflict, the first one gets the field and
/// the second goes to `extra`.
pub struct EventBuilder {
    event: Event,
    kind: Option<EventKind>,
}

impl EventBuilder {
    #[inline]
    pub fn new(id: u64, name: &str) -> Self {
        let event = Event::new(id, Payload::from_name(name));
        Self { kind: event.kind(), event }
    }

    /// Adds the common attributes that follow the ID and the name.
    pub fn add_common(&mut self, cells: &CommonCells<'_>, clock: &Clock) {
        for (position, cell) in cells.iter().enumerate().skip(NAME + 1) {
            match position {
                _ if cell.is_empty() => {}
                CREATED => self.add_created(clock.created(cell)),
                _ => self.event.add_common(position, cell),
            }
        }
    }

    /// Of two copies of a time, the finer one wins.
    fn add_created(&mut self, created: Result<Timestamp, Cow<'_, str>>) {
        let event = &mut self.event;
        match (created, event.created) {
            (Ok(moment), Some(known)) if is_truncation(moment, known) => {}
            (Ok(moment), Some(known)) if !is_truncation(known, moment) => {
                event.add_common(CREATED, &moment.to_string());
            }
            (Ok(moment), _) => event.created = Some(moment),
            (Err(text), _) => {
                // `split_invalid_time` expects an invalid time to be the first entry of `extra`.
                let before = event.extra.len();
                event.add_common(CREATED, &text);
                let added = event.extra.len() - before;
                event.extra.rotate_right(added);
            }
        }
    }

    /// Adds an attribute, or a cell of another column. Empty text adds nothing.
    #[inline]
    pub fn add(&mut self, kind: EntryKind, name: &str, text: &str, clock: &Clock) {
        if text.is_empty() {
            return;
        }
        if kind == EntryKind::Context {
            return self.event.context.push(Entry::new(name, text));
        }
        let position = self.kind.and_then(|kind| kind.position(name));
        let text = match self.kind.zip(position) {
            Some((kind, position)) => clock.attribute(text, kind.attributes()[position].ty),
            None => text.into(),
        };
        match kind {
            EntryKind::Stored => self.event.add_kept_at(position, name, &text),
            _ => self.event.add_text_at(position, name, &text),
        }
    }

    /// Whether the event is already certain to have too many entries. A SQL join can repeat a row
    /// any number of times, so calling this after each row also keeps the duplicates from piling up.
    #[inline]
    pub fn is_over_limit(&mut self) -> bool {
        if self.entries() <= 2 * ENTRIES_PER_EVENT {
            return false;
        }
        self.remove_duplicates();
        self.entries() > ENTRIES_PER_EVENT
    }

    /// Returns `None` if the event has more than [`ENTRIES_PER_EVENT`] distinct entries.
    #[inline]
    pub fn finish(mut self) -> Option<Event> {
        self.remove_duplicates();
        (self.entries() <= ENTRIES_PER_EVENT).then_some(self.event)
    }

    fn entries(&self) -> usize {
        self.event.extra.len() + self.event.context.len()
    }

    fn remove_duplicates(&mut self) {
        remove_repeats(&mut self.event.extra);
        remove_repeats(&mut self.event.context);
        // Sorted, so that the order of a file's columns makes no difference.
        self.event.context.sort_by(|a, b| a.name.cmp(&b.name));
    }
}

/// Whether `coarse` is `fine` cut to the minute, second, millisecond or microsecond, as spreadsheets
/// and warehouses save it.
fn is_truncation(coarse: Timestamp, fine: Timestamp) -> bool {
    let (coarse, fine) = (coarse.as_nanosecond(), fine.as_nanosecond());
    [60_000_000_000, 1_000_000_000, 1_000_000, 1_000, 1]
        .into_iter()
        .any(|unit| fine - fine.rem_euclid(unit) == coarse)
}

/// The number of whole minutes since 1970.
pub fn minute_of(time: Timestamp) -> i64 {
    time.as_second().div_euclid(60)
}

/// The name and the time that a row gives its event. Either may be absent.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Identity<'s> {
    name: &'s str,
    /// The minute, or the text that could not be parsed as a time.
    created: Option<Result<i64, Cow<'s, str>>>,
}

impl<'s> Identity<'s> {
    pub fn new(cells: &CommonCells<'s>, clock: &Clock) -> Self {
        let created = Some(cells[CREATED]).filter(|text| !is_missing(text));
        Self { name: cells[NAME], created: created.map(|text| clock.created(text).map(minute_of)) }
    }
}

/// Groups rows that share an ID into events. Rows with different names or minutes are different
/// events, and a row that lacks its name or time joins the first event that it agrees with.
///
/// Returns each event's name and rows, in the order of their first rows. The name is empty if none
/// of the event's rows has one.
pub fn group_into_events<'s, R>(
    rows: impl IntoIterator<Item = R>,
    identity: impl Fn(&R) -> Identity<'s>,
) -> Vec<(&'s str, Vec<R>)> {
    let rows: Vec<R> = rows.into_iter().collect();
    let identities: Vec<Identity<'s>> = rows.iter().map(identity).collect();
    let (names, event_of_row) = number_events(&identities);

    let mut events: Vec<(&str, Vec<R>)> = Vec::new();
    let mut positions = vec![None; names.len()];
    for (row, event) in rows.into_iter().zip(event_of_row) {
        let position = *positions[event].get_or_insert(events.len());
        if position == events.len() {
            events.push((names[event], Vec::new()));
        }
        events[position].1.push(row);
    }
    events
}

/// Returns the name of each event, and the number of the event that each identity belongs to.
fn number_events<'s>(identities: &[Identity<'s>]) -> (Vec<&'s str>, Vec<usize>) {
    let mut names = Vec::new();
    let mut numbers = vec![0; identities.len()];
    let mut by_identity = HashMap::new();
    let mut first_without_time = None;
    // The most complete identities go first, so that the others find their events.
    for lacks in [(false, false), (false, true), (true, false), (true, true)] {
        for (position, identity) in identities.iter().enumerate() {
            let Identity { name, created } = identity;
            if (name.is_empty(), created.is_none()) != lacks {
                continue;
            }
            // A row with only a time agrees with an event that has only a name.
            let fallback = first_without_time.filter(|_| name.is_empty());
            let number = by_identity.get(identity).copied().or(fallback).unwrap_or(names.len());
            if number == names.len() {
                names.push(*name);
                if created.is_none() {
                    first_without_time.get_or_insert(number);
                }
                let only_name = Identity { name, created: None };
                let only_time = Identity { name: "", created: created.clone() };
                for key in [identity.clone(), only_name, only_time, Identity::default()] {
                    by_identity.entry(key).or_insert(number);
                }
            }
            numbers[position] = number;
        }
    }
    (names, numbers)
}
