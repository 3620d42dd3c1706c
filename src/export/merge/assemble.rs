//! The runs that share an ID -> their event.

use super::row_store::{RowStore, RunRef};
use crate::Event;
use crate::Finding;
use crate::catalogue::NAME;
use crate::export::base::bytes::same;
use crate::export::base::{Error, limits};
use crate::export::builder::{EventBuilder, Identity, group_into_events};
use crate::export::pack::unreadable_row;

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
        let own_name = Some(first_cells[NAME]).filter(|name| !name.is_empty());
        let mut event = EventBuilder::new(first.id, name.or(own_name)?);
        event.add_common(&first_cells, first_clock);

        for (position, &run_ref) in runs.iter().enumerate() {
            let clock = self.store.clock(run_ref);
            if position > 0 {
                run = self.store.run(run_ref);
                if !run.common.iter().zip(&first_cells).all(|(a, b)| same(a, b))
                    || !std::ptr::eq(clock, first_clock)
                {
                    name?;
                    event.add_common(&run.common, clock);
                }
            }
            for entry in &mut run.entries {
                event.add(entry.kind, entry.name, entry.value, clock);
                if event.is_over_limit() {
                    return Some(Err(self.too_many_entries(first)));
                }
            }
            if event.is_over_limit() {
                break;
            }
        }
        Some(event.finish().ok_or_else(|| self.too_many_entries(first)))
    }

    pub fn split(&self, runs: &[RunRef]) -> Vec<(&'s str, Vec<RunRef>)> {
        group_into_events(runs.iter().copied(), |run| {
            Identity::new(&self.store.run(*run).common, self.store.clock(*run))
        })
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
