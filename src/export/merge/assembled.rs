//! An event together with the rows that it came from, which is what can say where a finding is.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::OnceLock;

use super::assemble::Assembler;
use super::row_store::{RowStore, RunRef};
use crate::advice::{Message, Setting};
use crate::catalogue::{self, CREATED, NAME};
use crate::export::base::{Error, limits};
use crate::export::builder::EntryKind;
use crate::generated::COMMON_LEN;
use crate::validate::Validator;
use crate::{Code, Event, Finding, Location, Payload};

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
    namesake: Option<RunRef>,
}

/// The first row that has an attribute with a given text, or with any.
type FirstRows<'s> = HashMap<(&'s str, Option<&'s str>), (RunRef, u32)>;

impl<'s> Assembled<'s> {
    /// The event of `runs`, which share an ID. Should they disagree on its name or time, `more`
    /// gets the others.
    pub fn from_runs(
        store: &'s RowStore,
        runs: &'s [RunRef],
        more: &mut impl Extend<Result<Self, Error>>,
    ) -> Option<Result<Self, Error>> {
        let first = *runs.first()?;
        let (id, name) = (first.id, store.name(first));
        let is_within_limits =
            store.rows(first).packed.most_entries + COMMON_LEN <= limits::ENTRIES_PER_EVENT;
        if runs.len() == 1 && !name.is_empty() && is_within_limits {
            return Some(Ok(Self {
                id,
                name,
                event: OnceLock::new(),
                store,
                runs: runs.into(),
                namesake: None,
            }));
        }
        let assembler = Assembler { store };
        if let Some(event) = assembler.event(runs, None) {
            return Some(event.map(|event| Self {
                id,
                name,
                event: Box::new(event).into(),
                store,
                runs: runs.into(),
                namesake: None,
            }));
        }
        let events = assembler.split(runs);
        if events.len() > limits::EVENTS_PER_ID {
            let what = format!("the number of events with the ID {id}");
            return Some(Err(
                limits::exceeded(&what, limits::EVENTS_PER_ID).at(Some(store.location(first)))
            ));
        }
        let mut earliest = None;
        more.extend(events.into_iter().filter_map(|(name, runs)| {
            if name.is_empty() {
                return Some(Err(assembler.nameless(&runs)));
            }
            let event = assembler.event(&runs, Some(name))?;
            let namesake = earliest;
            earliest = earliest.or(runs.first().copied());
            Some(event.map(|event| Self {
                id,
                name,
                event: Box::new(event).into(),
                store,
                runs: runs.into(),
                namesake,
            }))
        }));
        None
    }

    pub fn event(&self) -> &Event {
        self.event.get_or_init(|| Box::new(self.build()))
    }

    pub fn into_event(mut self) -> Event {
        self.event.take().map_or_else(|| self.build(), |event| *event)
    }

    /// Only for one run that has a name and is within the limits, which always gives its event.
    fn build(&self) -> Event {
        let built = Assembler { store: self.store }.event(&self.runs, Some(self.name));
        built
            .and_then(Result::ok)
            .unwrap_or_else(|| Event::new(self.id, Payload::from_name(self.name)))
    }

    pub fn location(&self) -> Location {
        self.store.location(self.runs[0])
    }

    pub fn findings(&self) -> Vec<Finding> {
        let Self { store, runs, .. } = self;
        // Most events have no finding, and never need this.
        let rows = LazyCell::new(|| self.first_rows());
        let locate = |name: &str, text: Option<&str>| {
            let rows: &FirstRows<'_> = &rows;
            let (run, row) = rows.get(&(name, text)).or_else(|| rows.get(&(name, None)))?;
            Some(store.rows(*run).row_location(*row))
        };
        let has_attribute_columns = runs.iter().any(|run| store.run(*run).has_attribute_columns);
        let mut findings = Validator::new(self.event(), has_attribute_columns, &locate).run();
        if let Some(namesake) = self.namesake {
            findings.insert(0, self.duplicate_of(namesake));
        }
        for finding in &mut findings {
            finding.location.get_or_insert_with(|| self.location());
        }
        findings
    }

    fn duplicate_of(&self, namesake: RunRef) -> Finding {
        const QUARTER_HOUR: u64 = 15 * 60;
        const WIDEST_ZONE_GAP: u64 = 26 * 60 * 60;
        let common = self.store.run(namesake).common;
        let theirs = self
            .store
            .clock(namesake)
            .created(common[CREATED])
            .ok()
            .filter(|_| common[NAME] == self.name);
        let gap = theirs
            .zip(self.event().created)
            .map(|(theirs, ours)| theirs.as_second().abs_diff(ours.as_second()));
        let advice = match gap
            .filter(|gap| gap.is_multiple_of(QUARTER_HOUR) && (1..=WIDEST_ZONE_GAP).contains(gap))
        {
            Some(gap) => {
                Message::from(format!(
                    " (the times are exactly {}:{:02} hours apart, so one file is probably in \
                 another zone: convert it alone with its ",
                    gap / 3600,
                    gap / 60 % 60
                )) + Setting::Timezone(None)
                    + ", then merge)"
            }
            None => Message::default(),
        };
        let found = format!(
            "`{}` at `{}` ({})",
            common[NAME],
            common[CREATED],
            self.store.location(namesake)
        );
        Finding {
            found: Some(found),
            ..Finding::new(
                Code::DuplicateId,
                self.event(),
                Message::from("one name and one time for each ID") + advice,
            )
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
            for (name, text, row) in
                common.chain(own.map(|entry| (entry.name, entry.value, entry.row)))
            {
                let known_as = self
                    .event()
                    .kind()
                    .and_then(|kind| kind.attribute(name))
                    .map_or(name, |attribute| attribute.name);
                for key in [(name, Some(text)), (known_as, None)] {
                    rows.entry(key).or_insert((run_ref, row));
                }
            }
        }
        rows
    }
}
