//! A batch of events, which are built by whichever thread iterates over it.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;
use std::sync::OnceLock;
use std::vec;

use super::archive_lines::LineBlock;
use super::selection::Selection;
use crate::export::{Assembled, RowStore, RunRef};
use crate::io::builder::CommonCells;
use crate::io::clock::Clock;
use crate::io::stored_line::{StoredLine, id_and_name};
use crate::io::{Error, ErrorKind, Refusal};
use crate::types::EventId;
use crate::{Event, EventKind, Finding, Location, Payload};

/// Enough to make the overhead of a batch small, and few enough that its output stays in the
/// processor's cache.
const MOST_RUNS: usize = 2048;
/// Batches shrink to this size as the runs run out, so that no thread waits long for another.
const FEWEST_RUNS: usize = 256;
/// This many blocks of an archive's lines have about [`MOST_RUNS`] events.
const MOST_BLOCKS: usize = 5;

/// Some consecutive events. See [`Reader::for_each_batch`](super::Reader::for_each_batch).
///
/// It yields the same errors as [`Events`](super::Events).
pub struct Batch<'a> {
    items: BatchItems<'a>,
    selection: &'a Selection,
}

#[allow(clippy::large_enum_variant, reason = "there is one for thousands of events")]
enum BatchItems<'a> {
    Rows(MergedRows<'a>),
    Lines(Lines<'a>),
}

/// Merged rows of exports.
struct MergedRows<'a> {
    store: &'a RowStore,
    runs: &'a [RunRef],
    /// Unreadable rows, and further events with the ID of the last one.
    queued: VecDeque<Result<Assembled<'a>, Error>>,
}

/// Lines of an archive's file.
struct Lines<'a> {
    blocks: &'a [LineBlock],
    /// The position of the next line in the first block.
    next_index: usize,
    clock: &'a Clock,
    stored: StoredLine<'a>,
}

impl<'a> Batch<'a> {
    /// How many threads these runs could keep busy.
    pub(super) fn count_for(runs: &[RunRef]) -> usize {
        runs.len().div_ceil(FEWEST_RUNS)
    }

    /// Takes some unreadable rows if there are any, or else whole events from the start of `runs`.
    pub(super) fn take_rows(
        store: &'a RowStore,
        runs: &mut &'a [RunRef],
        unreadable: &mut VecDeque<Finding>,
        selection: &'a Selection,
    ) -> Option<Self> {
        let rows = if unreadable.is_empty() {
            let least = (runs.len() / 4).clamp(FEWEST_RUNS, MOST_RUNS).min(runs.len());
            let last_id = runs[..least].last()?.id;
            let length = least + runs[least..].iter().take_while(|run| run.id == last_id).count();
            MergedRows { store, runs: runs.split_off(..length)?, queued: VecDeque::new() }
        } else {
            let findings = unreadable.drain(..unreadable.len().min(MOST_RUNS));
            MergedRows {
                store,
                runs: &[],
                queued: findings.map(Error::unreadable).map(Err).collect(),
            }
        };
        Some(Self { items: BatchItems::Rows(rows), selection })
    }

    /// Takes the blocks for one batch from the start of `blocks`. Batches shrink as the blocks run
    /// out, so that no thread waits long for another.
    pub(super) fn take_blocks(blocks: &mut vec::IntoIter<LineBlock>) -> Option<Vec<LineBlock>> {
        let count = (blocks.len() / 2).clamp(1, MOST_BLOCKS);
        Some(Vec::from_iter(blocks.take(count))).filter(|taken| !taken.is_empty())
    }

    pub(super) fn of_lines(
        blocks: &'a [LineBlock],
        clock: &'a Clock,
        selection: &'a Selection,
    ) -> Self {
        let lines = Lines { blocks, next_index: 0, clock, stored: StoredLine::default() };
        Self { items: BatchItems::Lines(lines), selection }
    }
}

impl<'a> MergedRows<'a> {
    #[inline(always)]
    fn next(&mut self) -> Option<Result<Assembled<'a>, Error>> {
        self.queued.pop_front().or_else(|| {
            let id = self.runs.first()?.id;
            let length = self.runs.iter().take_while(|run| run.id == id).count();
            let runs = self.runs.split_off(..length)?;
            Assembled::from_runs(self.store, runs, &mut self.queued)
                .or_else(|| self.queued.pop_front())
        })
    }
}

impl<'a> Lines<'a> {
    #[inline]
    fn next(&mut self, is_lazy: bool) -> Option<Result<ParsedLine<'a>, Error>> {
        let (block, text) = loop {
            let (block, later) = self.blocks.split_first()?;
            match block.text_from(self.next_index) {
                Some(text) => break (block, text),
                None => (self.blocks, self.next_index) = (later, 0),
            }
        };
        let Self { next_index: index, clock, .. } = *self;
        self.next_index += 1;
        let line = |id, name, event| ParsedLine { id, name, event, block, index, clock };
        if is_lazy && let Some((id, name)) = id_and_name(text) {
            return Some(Ok(line(id, name.into(), OnceLock::new())));
        }
        let event = self.stored.scan_start_of(text).then(|| self.stored.event(clock)).flatten();
        let Some(event) = event else {
            // Every line was checked, by this reader or by the pull that wrote the manifest.
            let cause = "this line is not a stored event, although the manifest lists it as one";
            let refusal = Refusal::damaged(ErrorKind::Syntax, cause);
            return Some(Err(refusal.at(Some(block.location(index))).in_archive()));
        };
        Some(Ok(line(self.stored.id(), self.stored.name(), Box::new(event).into())))
    }
}

impl<'a> Iterator for Batch<'a> {
    type Item = Result<Record<'a>, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let parts = match &mut self.items {
                BatchItems::Rows(rows) => {
                    rows.next()?.inspect(|it| self.selection.note_if_bare(it)).map(Parts::Rows)
                }
                BatchItems::Lines(lines) => lines.next(self.selection.is_lazy)?.map(Parts::Line),
            };
            match parts.map(Record) {
                Ok(record) if !self.selection.keeps(record.name(), || record.event()) => {}
                item => return Some(item),
            }
        }
    }
}

impl FusedIterator for Batch<'_> {}

impl fmt::Debug for Batch<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").finish_non_exhaustive()
    }
}

/// An event that still knows where in the input it came from.
pub struct Record<'a>(Parts<'a>);

enum Parts<'a> {
    Rows(Assembled<'a>),
    Line(ParsedLine<'a>),
}

struct ParsedLine<'a> {
    id: u64,
    name: Cow<'a, str>,
    /// The box keeps a record cheap to move.
    event: OnceLock<Box<Event>>,
    block: &'a LineBlock,
    index: usize,
    clock: &'a Clock,
}

impl ParsedLine<'_> {
    #[inline]
    fn event(&self) -> &Event {
        self.event.get_or_init(|| Box::new(self.build()))
    }

    fn into_event(mut self) -> Event {
        self.event.take().map_or_else(|| self.build(), |event| *event)
    }

    /// The line has been checked, so the fallback is only for a forged manifest.
    fn build(&self) -> Event {
        let mut stored = StoredLine::default();
        let is_valid = self.block.text_from(self.index).is_some_and(|it| stored.scan_start_of(it));
        let event = is_valid.then(|| stored.event(self.clock)).flatten();
        event.unwrap_or_else(|| Event::new(self.id, Payload::from_name(&self.name)))
    }
}

impl Record<'_> {
    /// The event's ID.
    pub fn id(&self) -> EventId {
        match &self.0 {
            Parts::Rows(rows) => rows.id.into(),
            Parts::Line(line) => line.id.into(),
        }
    }

    /// The event's name. The event may only be built when it is first needed, so counting or
    /// filtering by name is faster through this method.
    #[inline]
    pub fn name(&self) -> &str {
        match &self.0 {
            Parts::Rows(rows) => rows.name,
            Parts::Line(line) => &line.name,
        }
    }

    /// The type of the event, or `None` if the catalogue does not list it. Like
    /// [`name`](Self::name), this does not build the event.
    pub fn kind(&self) -> Option<EventKind> {
        EventKind::from_name(self.name())
    }

    /// The event.
    #[inline]
    pub fn event(&self) -> &Event {
        match &self.0 {
            Parts::Rows(rows) => rows.event(),
            Parts::Line(line) => line.event(),
        }
    }

    /// See [`LineBlock::common_cells`]. This is much faster than building the event.
    #[inline]
    pub(crate) fn common_cells(&self, count: usize) -> Option<CommonCells<'_>> {
        let Parts::Line(line) = &self.0 else { return None };
        line.block.common_cells(line.index, count)
    }

    /// Converts the record into its event.
    pub fn into_event(self) -> Event {
        match self.0 {
            Parts::Rows(rows) => rows.into_event(),
            Parts::Line(line) => line.into_event(),
        }
    }

    /// The location of the event's first row.
    pub fn location(&self) -> Location {
        match &self.0 {
            Parts::Rows(rows) => rows.location(),
            Parts::Line(line) => line.block.location(line.index),
        }
    }

    /// Like [`Event::validate`], but with locations and with duplicate IDs. An attribute is not
    /// reported as missing if the export has no columns for attributes.
    pub fn findings(&self) -> Vec<Finding> {
        match &self.0 {
            Parts::Rows(rows) => rows.findings(),
            Parts::Line(line) => {
                let mut findings = line.event().validate();
                findings.iter_mut().for_each(|finding| finding.location = Some(self.location()));
                findings
            }
        }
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
