//! A stretch of the output, assembled by whichever thread takes it.

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;

use super::base::Error;
use super::keeper::Keeper;
use super::merge::{Assembled, RowStore, RunRef};
use crate::types::EventId;
use crate::{Event, EventKind, Finding, Location};

/// Enough to make handing out a batch cheap, and few enough that its output stays in the
/// processor's cache.
const RUNS_PER_BATCH: usize = 2048;
/// Batches shrink to this towards the end of a stretch, so that no thread waits long for another.
const FEWEST_RUNS: usize = 256;

/// Some consecutive events. See [`Reader::for_each_batch`](super::Reader::for_each_batch).
///
/// Its errors are those of [`Events`](super::Events).
pub struct Batch<'a> {
    store: &'a RowStore,
    runs: &'a [RunRef],
    queued: VecDeque<Result<Assembled<'a>, Error>>,
    keeper: Option<&'a Keeper>,
}

impl<'a> Batch<'a> {
    /// How many threads these runs could keep busy.
    pub(super) fn count_for(runs: &[RunRef]) -> usize {
        runs.len().div_ceil(FEWEST_RUNS)
    }

    /// Takes the unreadable rows, and whole events from the start of `runs`.
    pub(super) fn take(
        store: &'a RowStore,
        runs: &mut &'a [RunRef],
        unreadable: &mut VecDeque<Finding>,
        keeper: Option<&'a Keeper>,
    ) -> Option<Self> {
        if !unreadable.is_empty() {
            let rows = unreadable.drain(..unreadable.len().min(RUNS_PER_BATCH));
            return Some(Self {
                store,
                runs: &[],
                queued: rows.map(Error::unreadable).map(Err).collect(),
                keeper,
            });
        }
        let least = (runs.len() / 4).clamp(FEWEST_RUNS, RUNS_PER_BATCH).min(runs.len());
        let last_id = runs[..least].last()?.id;
        let length = least + runs[least..].iter().take_while(|run| run.id == last_id).count();
        Some(Self { store, runs: runs.split_off(..length)?, queued: VecDeque::new(), keeper })
    }

    #[inline(always)]
    fn next_assembled(&mut self) -> Option<Result<Assembled<'a>, Error>> {
        self.queued.pop_front().or_else(|| {
            let id = self.runs.first()?.id;
            let runs =
                self.runs.split_off(..self.runs.iter().take_while(|run| run.id == id).count())?;
            Assembled::from_runs(self.store, runs, &mut self.queued)
                .or_else(|| self.queued.pop_front())
        })
    }
}

impl<'a> Iterator for Batch<'a> {
    type Item = Result<Record<'a>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let Some(keeper) = self.keeper else { return Some(self.next_assembled()?.map(Record)) };
        let is_kept = |item: &Result<Assembled<'_>, Error>| {
            item.as_ref().ok().is_none_or(|it| keeper.keeps(it))
        };
        std::iter::from_fn(|| self.next_assembled()).find(is_kept).map(|item| item.map(Record))
    }
}

impl FusedIterator for Batch<'_> {}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").finish_non_exhaustive()
    }
}

/// An event that still knows which rows it came from.
pub struct Record<'a>(Assembled<'a>);

impl Record<'_> {
    /// The event's ID.
    pub fn id(&self) -> EventId {
        self.0.id.into()
    }

    /// The event's name. An event is built only when it is asked for, so a count or a filter by
    /// name is quicker here.
    pub fn name(&self) -> &str {
        self.0.name
    }

    /// Which type of event this is, unless the catalogue does not list it. It is as quick as
    /// [`name`](Self::name).
    pub fn kind(&self) -> Option<EventKind> {
        EventKind::from_name(self.0.name)
    }

    /// The event.
    pub fn event(&self) -> &Event {
        self.0.event()
    }

    /// The event, to keep.
    pub fn into_event(self) -> Event {
        self.0.into_event()
    }

    /// Where its first row is.
    pub fn location(&self) -> Location {
        self.0.location()
    }

    /// Like [`Event::validate`], with what only the file can tell: locations, duplicate IDs, and
    /// that no attribute is missing from an export that has no attribute columns.
    pub fn findings(&self) -> Vec<Finding> {
        self.0.findings()
    }
}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("event", self.event())
            .field("location", &self.location())
            .finish()
    }
}
