//! The runs that share an ID -> their event.

use std::borrow::Cow;
use std::collections::HashMap;

use jiff::Timestamp;

use super::row_store::{RowStore, RunRef};
use crate::catalogue::{CREATED, NAME};
use crate::event::remove_repeats;
use crate::export::base::bytes::same;
use crate::export::base::{Error, limits};
use crate::export::pack::{CommonCells, EntryKind, unreadable_row};
use crate::text::is_missing;
use crate::{Entry, Event, Finding, Payload};

/// A time, or else the text that could not be read as one.
type Created<'s> = Result<Timestamp, Cow<'s, str>>;

/// What a run says of its event's name and time.
type Identity<'s> = (&'s str, Option<Created<'s>>);

/// Builds events from the runs in a store.
pub struct Assembler<'s> {
    pub store: &'s RowStore,
}

impl<'s> Assembler<'s> {
    /// Without a `name` from [`split`](Self::split), gives `None` unless all runs have the same
    /// common cells.
    pub fn event(&self, runs: &[RunRef], name: Option<&str>) -> Option<Result<Event, Error>> {
        let first = *runs.first()?;
        let mut run = self.store.run(first);
        let (first_cells, first_clock) = (run.common, self.store.clock(first));
        let mut event = Event::new(
            first.id,
            Payload::from_name(name.or(Some(first_cells[NAME]).filter(|it| !it.is_empty()))?),
        );
        let kind = event.kind();
        self.add_common(&mut event, first, &first_cells);

        for (position, &run_ref) in runs.iter().enumerate() {
            let clock = self.store.clock(run_ref);
            if position > 0 {
                run = self.store.run(run_ref);
                if !run.common.iter().zip(&first_cells).all(|(a, b)| same(a, b))
                    || !std::ptr::eq(clock, first_clock)
                {
                    name?;
                    self.add_common(&mut event, run_ref, &run.common);
                }
            }
            for entry in &mut run.entries {
                if entry.kind == EntryKind::Context {
                    event.context.push(Entry::new(entry.name, entry.value));
                } else {
                    let position = kind.and_then(|kind| kind.position(entry.name));
                    let ty =
                        kind.zip(position).map(|(kind, position)| kind.attributes()[position].ty);
                    let text = ty.map_or(entry.value.into(), |ty| clock.attribute(entry.value, ty));
                    match entry.kind {
                        EntryKind::Stored => event.add_kept_at(position, entry.name, &text),
                        _ => event.add_text_at(position, entry.name, &text),
                    }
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
        for (position, cell) in
            cells.iter().enumerate().skip(NAME + 1).filter(|(_, cell)| !cell.is_empty())
        {
            match (position == CREATED).then(|| self.store.clock(run).created(cell)) {
                Some(Ok(moment)) if event.created.is_none() => event.created = Some(moment),
                Some(Ok(moment)) => event.add_common(position, &moment.to_string()),
                Some(Err(text)) => {
                    // It goes first, where `split_unread_time` looks for it, whichever row it came
                    // from.
                    let before = event.extra.len();
                    event.add_common(position, &text);
                    let added = event.extra.len() - before;
                    event.extra.rotate_right(added);
                }
                None => event.add_common(position, cell),
            }
        }
    }

    /// Sorts runs into events by name and time. A run that lacks either joins the first event that
    /// it agrees with.
    pub fn split(&self, runs: &[RunRef]) -> Vec<(&'s str, Vec<RunRef>)> {
        let identity = |run: &RunRef| {
            let cells = self.store.run(*run).common;
            let created = Some(cells[CREATED]).filter(|text| !is_missing(text));
            (cells[NAME], created.map(|text| self.store.clock(*run).created(text)))
        };
        let identities: Vec<Identity<'_>> = runs.iter().map(identity).collect();
        let (names, event_of_run) = found_events(&identities);

        // Events stand in the order of their first runs.
        let mut events: Vec<(&str, Vec<RunRef>)> = Vec::new();
        let mut places = vec![None; names.len()];
        for (run, event) in runs.iter().zip(event_of_run) {
            let place = *places[event].get_or_insert(events.len());
            if place == events.len() {
                events.push((names[event], Vec::new()));
            }
            events[place].1.push(*run);
        }
        events
    }

    pub fn nameless(&self, runs: &[RunRef]) -> Error {
        let mut content = runs[0].id.to_string();
        for run in runs.iter().map(|run| self.store.run(*run)) {
            content.extend(
                run.common.iter().filter(|cell| !cell.is_empty()).map(|cell| format!(",{cell}")),
            );
            content.extend(run.entries.map(|entry| format!(",{},{}", entry.name, entry.value)));
        }
        let finding =
            unreadable_row(&content, "an event name, in this row or another with its ID".into());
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

/// The name of each event, and the event of each identity.
fn found_events<'s>(identities: &[Identity<'s>]) -> (Vec<&'s str>, Vec<usize>) {
    let (mut names, mut events) = (Vec::new(), vec![0; identities.len()]);
    let (mut by_identity, mut timeless) = (HashMap::new(), None);
    // Those that say the most come first, and found the events.
    for lacks in [(false, false), (false, true), (true, false), (true, true)] {
        for (position, identity) in identities.iter().enumerate() {
            let (name, created) = (identity.0, &identity.1);
            if (name.is_empty(), created.is_none()) != lacks {
                continue;
            }
            // Rows with a time alone fit an event of which only the name is known.
            let fallback = timeless.filter(|_| name.is_empty());
            let event = by_identity.get(identity).copied().or(fallback).unwrap_or(names.len());
            if event == names.len() {
                names.push(name);
                timeless = timeless.or(created.is_none().then_some(event));
                for key in [identity.clone(), (name, None), ("", created.clone()), ("", None)] {
                    by_identity.entry(key).or_insert(event);
                }
            }
            events[position] = event;
        }
    }
    (names, events)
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
