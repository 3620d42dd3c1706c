//! The runs that share an ID -> their event.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashMap;

use jiff::Timestamp;

use super::store::{RunRef, Store};
use crate::catalogue::CREATED;
use crate::catalogue::{self, NAME};
use crate::event::remove_repeats;
use crate::export::base::bytes::same;
use crate::export::base::{Error, limits};
use crate::export::pack::{CommonCells, EntryKind, unreadable_row};
use crate::text::is_missing;
use crate::validate::Validator;
use crate::{Code, Entry, Event, Finding, Location, Payload};

/// An event, and the rows that it came from.
pub struct Assembled<'s> {
    pub event: Event,
    store: &'s Store,
    runs: Cow<'s, [RunRef]>,
    /// The first run of an earlier event with the same ID.
    namesake: Option<RunRef>,
}

/// The first row that has an attribute with a given text, or with any.
type FirstRows<'s> = HashMap<(&'s str, Option<&'s str>), (RunRef, u32)>;

/// A time, or else the text that could not be read as one.
type Created<'s> = Result<Timestamp, Cow<'s, str>>;

impl<'s> Assembled<'s> {
    /// The event of `runs`, which share an ID. Should they disagree on its name or time, `more` gets the others.
    pub fn from_runs(
        store: &'s Store,
        runs: &'s [RunRef],
        more: &mut impl Extend<Result<Self, Error>>,
    ) -> Option<Result<Self, Error>> {
        let assembler = Assembler { store };
        if let Some(event) = assembler.event(runs, None) {
            return Some(event.map(|event| Self { event, store, runs: runs.into(), namesake: None }));
        }
        let events = assembler.split(runs);
        if events.len() > limits::EVENTS_PER_ID {
            let what = format!("the number of events with the ID {}", runs[0].id);
            return Some(Err(limits::exceeded(&what, limits::EVENTS_PER_ID).at(Some(store.location(runs[0])))));
        }
        let mut namesake = None;
        more.extend(events.into_iter().filter_map(|(name, runs)| {
            if name.is_empty() {
                return Some(Err(assembler.nameless(&runs)));
            }
            let event = assembler.event(&runs, Some(name))?;
            let earlier = namesake;
            namesake = namesake.or(runs.first().copied());
            Some(event.map(|event| Self { event, store, runs: runs.into(), namesake: earlier }))
        }));
        None
    }

    pub fn location(&self) -> Location {
        self.store.location(self.runs[0])
    }

    pub fn findings(&self) -> Vec<Finding> {
        let Self { event, store, runs, .. } = self;
        // Most events have no finding, and never need this.
        let rows = LazyCell::new(|| self.first_rows());
        let locate = |name: &str, text: Option<&str>| {
            let rows: &FirstRows<'_> = &rows;
            let (run, row) = rows.get(&(name, text)).or_else(|| rows.get(&(name, None)))?;
            Some(store.piece(*run).row_location(*row))
        };
        let has_attribute_columns = runs.iter().any(|run| store.run(*run).has_attribute_columns);
        let mut findings = Validator::new(event, has_attribute_columns, &locate).run();

        if let Some(namesake) = self.namesake {
            let common = store.run(namesake).common;
            let created = common[CREATED];
            let found = format!("`{}` at `{created}` ({})", common[NAME], store.location(namesake));
            findings.insert(
                0,
                Finding {
                    found: Some(found),
                    ..Finding::new(Code::DuplicateId, event, "one name and one time for each ID")
                },
            );
        }
        for finding in &mut findings {
            finding.location.get_or_insert_with(|| self.location());
        }
        findings
    }

    fn first_rows(&self) -> FirstRows<'s> {
        let mut rows = HashMap::new();
        for &run_ref in self.runs.iter() {
            let run = self.store.run(run_ref);
            let common = catalogue::common().iter().zip(run.common);
            let common = common.filter_map(|(it, cell)| Some((it.looker_field()?, cell, run.first_row)));
            let own = run.entries.filter(|entry| entry.kind == EntryKind::Attribute);
            for (name, text, row) in common.chain(own.map(|it| (it.name, it.value, it.row))) {
                let known_as = self.event.kind().and_then(|kind| kind.attribute(name)).map_or(name, |it| it.name);
                for key in [(name, Some(text)), (known_as, None)] {
                    rows.entry(key).or_insert((run_ref, row));
                }
            }
        }
        rows
    }
}

struct Assembler<'s> {
    store: &'s Store,
}

impl<'s> Assembler<'s> {
    /// Without a `name` from [`split`](Self::split), gives `None` unless all runs have the same common cells.
    fn event(&self, runs: &[RunRef], name: Option<&str>) -> Option<Result<Event, Error>> {
        let first = *runs.first()?;
        let mut run = self.store.run(first);
        let (first_cells, first_clock) = (run.common, self.store.clock(first));
        let mut event =
            Event::new(first.id, Payload::from_name(name.or(Some(first_cells[NAME]).filter(|it| !it.is_empty()))?));
        let kind = event.kind();
        self.add_common(&mut event, first, &first_cells);

        for (position, &run_ref) in runs.iter().enumerate() {
            let clock = self.store.clock(run_ref);
            if position > 0 {
                run = self.store.run(run_ref);
                if !run.common.iter().zip(&first_cells).all(|(a, b)| same(a, b)) || !std::ptr::eq(clock, first_clock) {
                    name?;
                    self.add_common(&mut event, run_ref, &run.common);
                }
            }
            for entry in &mut run.entries {
                match (entry.kind, kind.and_then(|kind| Some((kind, kind.position(entry.name)?)))) {
                    (EntryKind::Context, _) => event.context.push(Entry::new(entry.name, entry.value)),
                    (EntryKind::Attribute, Some((kind, position))) => {
                        let text = clock.attribute(entry.value, kind.attributes()[position].ty);
                        event.add_attribute_at(Some(position), entry.name, &text);
                    }
                    (EntryKind::Attribute, None) => event.add_attribute_at(None, entry.name, entry.value),
                }
                // Rows that a join repeated are collapsed in good time, however many there are.
                if entries(&event) > 2 * limits::ENTRIES_PER_EVENT && !tidy(&mut event) {
                    return Some(Err(self.too_many_entries(first)));
                }
            }
            if entries(&event) > 2 * limits::ENTRIES_PER_EVENT && !tidy(&mut event) {
                break;
            }
        }
        Some(if tidy(&mut event) { Ok(event) } else { Err(self.too_many_entries(first)) })
    }

    fn add_common(&self, event: &mut Event, run: RunRef, cells: &CommonCells<'_>) {
        for (position, cell) in cells.iter().enumerate().skip(NAME + 1).filter(|(_, cell)| !cell.is_empty()) {
            match (position == CREATED).then(|| self.store.clock(run).created(cell)) {
                Some(Ok(moment)) if event.created.is_none() => event.created = Some(moment),
                Some(Ok(moment)) => event.add_common(position, &moment.to_string()),
                Some(Err(text)) => {
                    // It goes first, where `split_unread_time` looks for it, whichever row it came from.
                    let before = event.extra.len();
                    event.add_common(position, &text);
                    let added = event.extra.len() - before;
                    event.extra.rotate_right(added);
                }
                None => event.add_common(position, cell),
            }
        }
    }

    /// Sorts runs into events by name and time. A run that lacks either joins the first event that it agrees with.
    fn split(&self, runs: &[RunRef]) -> Vec<(&'s str, Vec<RunRef>)> {
        let identity = |run: &RunRef| {
            let cells = self.store.run(*run).common;
            let created = Some(cells[CREATED]).filter(|text| !is_missing(text));
            (cells[NAME], created.map(|text| self.store.clock(*run).created(text)))
        };
        let mut identities: Vec<(usize, (&str, Option<Created<'_>>))> = runs.iter().map(identity).enumerate().collect();
        // Those that say the most come first, and found the events.
        identities.sort_by_key(|(_, (name, created))| (name.is_empty(), created.is_none()));

        let mut events: Vec<(&str, Vec<usize>)> = Vec::new();
        let (mut by_identity, mut timeless) = (HashMap::new(), None);
        for (position, (name, created)) in identities {
            // Rows with a time alone fit an event of which only the name is known.
            let fallback = timeless.filter(|_| name.is_empty());
            let event = by_identity.get(&(name, created.clone())).copied().or(fallback).unwrap_or(events.len());
            if event == events.len() {
                events.push((name, Vec::new()));
                timeless = timeless.or(created.is_none().then_some(event));
                for key in [(name, created.clone()), (name, None), ("", created), ("", None)] {
                    by_identity.entry(key).or_insert(event);
                }
            }
            events[event].1.push(position);
        }
        events.iter_mut().for_each(|(_, positions)| positions.sort_unstable());
        events.sort_by_key(|(_, positions)| positions.first().copied());
        events.into_iter().map(|(name, positions)| (name, positions.into_iter().map(|at| runs[at]).collect())).collect()
    }

    fn nameless(&self, runs: &[RunRef]) -> Error {
        let mut content = runs[0].id.to_string();
        for run in runs.iter().map(|run| self.store.run(*run)) {
            content.extend(run.common.iter().filter(|cell| !cell.is_empty()).map(|cell| format!(",{cell}")));
            content.extend(run.entries.map(|entry| format!(",{},{}", entry.name, entry.value)));
        }
        let finding = unreadable_row(&content, "an event name, in this row or another with its ID".into());
        Error::unreadable(Finding {
            event_id: Some(runs[0].id.into()),
            location: Some(self.store.location(runs[0])),
            ..finding
        })
    }

    fn too_many_entries(&self, run: RunRef) -> Error {
        let what = format!("the number of attributes and other values of event {}", run.id);
        limits::exceeded(&what, limits::ENTRIES_PER_EVENT).at(Some(self.store.location(run)))
    }
}

fn entries(event: &Event) -> usize {
    event.extra.len() + event.context.len()
}

/// Collapses repeats, and returns whether what is left is within the limit.
fn tidy(event: &mut Event) -> bool {
    remove_repeats(&mut event.extra);
    remove_repeats(&mut event.context);
    // So that the order of a file's columns makes no difference.
    event.context.sort_by(|a, b| a.name.cmp(&b.name));
    entries(event) <= limits::ENTRIES_PER_EVENT
}
