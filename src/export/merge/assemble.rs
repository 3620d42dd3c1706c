//! Builds an event from the runs that share its ID, and locates its findings among their rows.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::OnceLock;

use super::row_store::{RowStore, RunRef};
use super::times::ambiguous;
use crate::catalogue::{self, CREATED, NAME};
use crate::export::pack::unreadable_row;
use crate::generated::COMMON_LEN;
use crate::io::builder::{EntryKind, EventBuilder, Identity, group_into_events, minute_of};
use crate::io::bytes::same;
use crate::io::{Error, limits};
use crate::schema::advice::{Message, Setting};
use crate::schema::text::time::ParsedTime;
use crate::schema::validate::Validator;
use crate::{Code, Event, Finding, Location, Payload};

/// An event together with the rows that it came from.
pub struct Assembled<'s> {
    pub id: u64,
    pub name: &'s str,
    /// Built on first use where that cannot fail, since a count or a filter by name never needs it.
    /// The box keeps this struct cheap to move.
    event: OnceLock<Box<Event>>,
    store: &'s RowStore,
    /// Never empty.
    runs: Cow<'s, [RunRef]>,
    /// The first run of an earlier event with the same ID.
    same_id: Option<RunRef>,
}

/// The first row of each attribute, by its name and text, and by its name alone.
type FirstRows<'s> = HashMap<(&'s str, Option<&'s str>), (RunRef, u32)>;

impl<'s> Assembled<'s> {
    /// Returns the event of `runs`, which share an ID. If their common cells differ, they may be
    /// several events. Then this adds all of those to `queue` and returns `None`.
    pub fn from_runs(
        store: &'s RowStore,
        runs: &'s [RunRef],
        queue: &mut impl Extend<Result<Self, Error>>,
    ) -> Option<Result<Self, Error>> {
        let first = *runs.first()?;
        let (id, name) = (first.id, store.name(first));
        let new = |name, event, runs, same_id| Self { id, name, event, store, runs, same_id };
        let is_within_limits =
            store.rows(first).packed.max_entries + COMMON_LEN <= limits::ENTRIES_PER_EVENT;
        if runs.len() == 1 && !name.is_empty() && is_within_limits {
            return Some(Ok(new(name, OnceLock::new(), runs.into(), None)));
        }
        if let Some(event) = build_event(store, runs, None) {
            return Some(event.map(|event| new(name, Box::new(event).into(), runs.into(), None)));
        }

        let identity = |run: &RunRef| Identity::new(&store.run(*run).common, store.clock(*run));
        let groups = group_into_events(runs.iter().copied(), identity);
        if groups.len() > limits::EVENTS_PER_ID {
            let what = format!("the number of events with the ID {id}");
            let refusal = limits::exceeded(&what, limits::EVENTS_PER_ID);
            return Some(Err(refusal.at(Some(store.location(first)))));
        }
        let compare_zones = |(_, other): &(_, Vec<_>)| zone_error(store, &groups[0].1, other);
        if let Some(error) = groups.iter().skip(1).find_map(compare_zones)
            && !are_stored_together(store, runs)
        {
            return Some(Err(error));
        }
        let first_named = groups.iter().find(|(name, _)| !name.is_empty()).map(|(_, runs)| runs[0]);
        let mut earlier = None;
        queue.extend(groups.into_iter().filter_map(|(name, runs)| {
            if name.is_empty() {
                return Some(Err(nameless_rows(store, &runs, first_named)));
            }
            let event = build_event(store, &runs, Some(name))?;
            let same_id = std::mem::replace(&mut earlier, first_named);
            Some(event.map(|event| new(name, Box::new(event).into(), runs.into(), same_id)))
        }));
        None
    }

    pub fn event(&self) -> &Event {
        self.event.get_or_init(|| Box::new(self.build()))
    }

    pub fn into_event(mut self) -> Event {
        self.event.take().map_or_else(|| self.build(), |event| *event)
    }

    /// Only called for a single run that has a name and is within the limits, which cannot fail.
    fn build(&self) -> Event {
        build_event(self.store, &self.runs, Some(self.name))
            .and_then(Result::ok)
            .unwrap_or_else(|| Event::new(self.id, Payload::from_name(self.name)))
    }

    pub fn location(&self) -> Location {
        self.store.location(self.runs[0])
    }

    /// Whether any of its rows came from a document with columns for attributes.
    pub fn has_attribute_columns(&self) -> bool {
        self.runs.iter().any(|run| self.store.run(*run).has_attribute_columns)
    }

    pub fn findings(&self) -> Vec<Finding> {
        let store = self.store;
        // Most events have no finding, and never need this.
        let rows = LazyCell::new(|| self.first_rows());
        let locate = |name: &str, text: Option<&str>| {
            let rows: &FirstRows<'_> = &rows;
            let (run, row) = rows.get(&(name, text)).or_else(|| rows.get(&(name, None)))?;
            Some(store.rows(*run).row_location(*row))
        };
        let mut findings =
            Validator::new(self.event(), self.has_attribute_columns(), &locate).run();
        if let Some(earlier) = self.same_id {
            findings.insert(0, self.duplicate_id(earlier));
        }
        for finding in &mut findings {
            finding.location.get_or_insert_with(|| self.location());
        }
        findings
    }

    fn duplicate_id(&self, earlier: RunRef) -> Finding {
        let cells = self.store.run(earlier).common;
        let expected = "one name and one time for each ID";
        let location = self.store.location(earlier);
        Finding {
            found: Some(format!("`{}` at `{}` ({location})", cells[NAME], cells[CREATED])),
            ..Finding::new(Code::DuplicateId, self.event(), expected)
        }
    }

    fn first_rows(&self) -> FirstRows<'s> {
        let mut rows = HashMap::new();
        for &run_ref in self.runs.iter() {
            let run = self.store.run(run_ref);
            let common = catalogue::common().iter().zip(run.common);
            let common = common.filter_map(|(attribute, cell)| {
                Some((attribute.looker_field()?, cell, run.first_row))
            });
            let own = run.entries.filter(|entry| entry.kind != EntryKind::Context);
            let own = own.map(|entry| (entry.name, entry.value, entry.row));
            for (name, text, row) in common.chain(own) {
                let attribute = self.event().kind().and_then(|kind| kind.attribute(name));
                let listed_name = attribute.map_or(name, |attribute| attribute.name);
                for key in [(name, Some(text)), (listed_name, None)] {
                    rows.entry(key).or_insert((run_ref, row));
                }
            }
        }
        rows
    }
}

/// Builds one event from `runs`. The caller passes a `name` if it has checked that they belong
/// together. Without one, this returns `None` unless all runs have the same common cells and a name.
fn build_event(
    store: &RowStore,
    runs: &[RunRef],
    name: Option<&str>,
) -> Option<Result<Event, Error>> {
    let first = *runs.first()?;
    let mut run = store.run(first);
    let (first_cells, first_clock) = (run.common, store.clock(first));
    let own_name = Some(first_cells[NAME]).filter(|name| !name.is_empty());
    let mut event = EventBuilder::new(first.id, name.or(own_name)?);
    event.add_common(&first_cells, first_clock);

    for (position, &run_ref) in runs.iter().enumerate() {
        let clock = store.clock(run_ref);
        if position > 0 {
            run = store.run(run_ref);
            let has_same_cells = run.common.iter().zip(&first_cells).all(|(a, b)| same(a, b));
            if !has_same_cells || !std::ptr::eq(clock, first_clock) {
                name?;
                event.add_common(&run.common, clock);
            }
        }
        for entry in &mut run.entries {
            event.add(entry.kind, entry.name, entry.value, clock);
            if event.is_over_limit() {
                return Some(Err(too_many_entries(store, first)));
            }
        }
        if event.is_over_limit() {
            break;
        }
    }
    Some(event.finish().ok_or_else(|| too_many_entries(store, first)))
}

/// The error for rows that have no event name. `named` is a run with the same ID that has one, but
/// a different time.
fn nameless_rows(store: &RowStore, runs: &[RunRef], named: Option<RunRef>) -> Error {
    let mut content = runs[0].id.to_string();
    for run in runs.iter().map(|run| store.run(*run)) {
        let cells = run.common.iter().filter(|cell| !cell.is_empty());
        content.extend(cells.map(|cell| format!(",{cell}")));
        content.extend(run.entries.map(|entry| format!(",{},{}", entry.name, entry.value)));
    }
    let expected = match named {
        None => Message::from("an event name, in this row or another with its ID"),
        Some(named) => {
            let location = store.location(named);
            format!("an event name, or the same time as its event at {location}").into()
        }
    };
    Error::unreadable(Finding {
        event_id: Some(runs[0].id.into()),
        location: Some(store.location(runs[0])),
        expected,
        ..unreadable_row(&content, [], "".into())
    })
}

/// Whether `runs` are consecutive lines with times in UTC, which is how events that share an ID are
/// stored. A stored file must always open, so its events are never taken for copies of each other.
fn are_stored_together(store: &RowStore, runs: &[RunRef]) -> bool {
    let is_next_line = |pair: &[RunRef]| {
        let (one, next) = (store.location(pair[0]), store.location(pair[1]));
        one.file == next.file && one.line.map(|line| line + 1) == next.line
    };
    let is_local = |time: &str| ParsedTime::parse(time).is_some() && !time.ends_with('Z');
    runs.windows(2).all(is_next_line)
        && !runs.iter().any(|run| is_local(store.run(*run).common[CREATED]))
}

/// The error for two groups of runs with the same ID, if they are one event in two time zones.
fn zone_error(store: &RowStore, one: &[RunRef], other: &[RunRef]) -> Option<Error> {
    const QUARTER_HOUR: u64 = 15;
    const LARGEST_DIFFERENCE: u64 = 26 * 60;
    let timed = |run: &RunRef| {
        Some((*run, store.clock(*run).created(store.run(*run).common[CREATED]).ok()?))
    };
    let ((one, one_time), (other, other_time)) =
        one.iter().find_map(timed).zip(other.iter().find_map(timed))?;
    let names = [one, other].map(|run| store.name(run));
    let minutes = minute_of(one_time).abs_diff(minute_of(other_time));
    let [one_second, other_second] =
        [one_time, other_time].map(|time| time.as_second().rem_euclid(60));
    // A spreadsheet may have cut the seconds from either time.
    let seconds_agree = one_second == other_second || one_second.min(other_second) == 0;
    let is_offset =
        minutes.is_multiple_of(QUARTER_HOUR) && (1..=LARGEST_DIFFERENCE).contains(&minutes);
    (is_offset && seconds_agree && (names[0] == names[1] || names.contains(&""))).then(|| {
        let cause = format!(
            "event {} is also at {}, exactly {}:{:02} hours apart, so these are two \
             exports in different time zones",
            one.id,
            store.location(one),
            minutes / 60,
            minutes % 60
        );
        let fix =
            Message::advising("convert each export alone with its own ", Setting::Timezone(None))
                + ", then merge";
        ambiguous(&cause, fix).at(Some(store.location(other)))
    })
}

fn too_many_entries(store: &RowStore, run: RunRef) -> Error {
    let what = format!("the number of attributes and other values of event {}", run.id);
    limits::exceeded(&what, limits::ENTRIES_PER_EVENT).at(Some(store.location(run)))
}
