//! Iterators over all of a reader's input, which build one batch at a time.

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;

use super::archive_lines::LineBlock;
use super::batch::{Batch, Record};
use super::join::{Chunk, Join};
use super::selection::Selection;
use crate::export::Ready;
use crate::io::Error;
use crate::{Event, Finding};

/// The events of an export, from [`read`](crate::export::read) or
/// [`Reader::events`](super::Reader::events).
///
/// It continues after an [unreadable row](Error::finding), and ends after any other error. If events
/// are missing, the last item is an error, unless [`on_notice`](super::Reader::on_notice) is set.
pub struct Events<'a>(Stream<'a, Event>);

/// The findings of an export, from [`Reader::findings`](super::Reader::findings).
///
/// Unreadable rows are among the findings, so any error ends it.
pub struct Findings<'a>(Stream<'a, Finding>);

/// Turns one item of a batch into items of the stream.
type Expand<T> = fn(Result<Record<'_>, Error>, &mut VecDeque<Result<T, Error>>);

struct Stream<'a, T> {
    /// `None` once the input has ended.
    join: Option<Join<'a>>,
    selection: Selection,
    chunk: Remaining,
    items: VecDeque<Result<T, Error>>,
    expand: Expand<T>,
    /// Turns the finding for a hole or a damaged file into an item, if the stream has such items.
    from_finding: Option<fn(Finding) -> T>,
}

/// The part of a chunk that has not been turned into items yet.
enum Remaining {
    Rows { ready: Ready, runs_taken: usize },
    Lines(std::vec::IntoIter<LineBlock>),
}

impl From<Chunk> for Remaining {
    fn from(chunk: Chunk) -> Self {
        match chunk {
            Chunk::Rows(ready) => Self::Rows { ready, runs_taken: 0 },
            Chunk::Lines(blocks) => Self::Lines(blocks.into_iter()),
        }
    }
}

impl<'a> Events<'a> {
    pub(super) fn new(join: Join<'a>, selection: Selection) -> Result<Self, Error> {
        let expand: Expand<Event> = |record, items| items.push_back(record.map(Record::into_event));
        Stream::new(join, selection, expand, None).map(Self)
    }
}

impl<'a> Findings<'a> {
    pub(super) fn new(join: Join<'a>, selection: Selection) -> Result<Self, Error> {
        let expand: Expand<Finding> = |record, items| match record {
            Ok(record) => items.extend(record.findings().into_iter().map(Ok)),
            Err(error) => items.push_back(error.finding().cloned().ok_or(error)),
        };
        Stream::new(join, selection, expand, Some(|finding| finding)).map(Self)
    }
}

impl<'a, T> Stream<'a, T> {
    /// Reads the first chunk at once, so that an unreadable file is reported here.
    fn new(
        mut join: Join<'a>,
        selection: Selection,
        expand: Expand<T>,
        from_finding: Option<fn(Finding) -> T>,
    ) -> Result<Self, Error> {
        let chunk = join.next_chunk()?.unwrap_or(Chunk::Lines(Vec::new())).into();
        let items = VecDeque::new();
        Ok(Self { join: Some(join), selection, chunk, items, expand, from_finding })
    }

    fn next(&mut self) -> Option<Result<T, Error>> {
        while self.items.is_empty() && self.join.is_some() {
            self.take_findings();
            if !self.expand_batch() {
                self.take_chunk();
            }
        }
        let item = self.items.pop_front()?;
        if item.as_ref().is_err_and(|error| error.finding().is_none()) {
            self.join = None;
            self.items.clear();
        }
        Some(item)
    }

    fn take_findings(&mut self) {
        let findings = self.join.iter_mut().flat_map(|join| join.callbacks.findings.drain(..));
        self.items.extend(findings.filter_map(|finding| Some(Ok(self.from_finding?(finding)))));
    }

    /// Turns the next batch of the chunk into items. Returns false if the chunk has none left.
    fn expand_batch(&mut self) -> bool {
        let Some(join) = &self.join else { return false };
        let mut expand = |batch: Batch<'_>| batch.for_each(|it| (self.expand)(it, &mut self.items));
        match &mut self.chunk {
            Remaining::Rows { ready: Ready { runs: all_runs, unreadable }, runs_taken } => {
                let (store, mut runs) = (join.exports.store(), &all_runs[*runs_taken..]);
                let batch = Batch::take_rows(store, &mut runs, unreadable, &self.selection);
                *runs_taken = all_runs.len() - runs.len();
                batch.map(expand).is_some()
            }
            Remaining::Lines(blocks) => {
                let Some(block) = blocks.next() else { return false };
                expand(Batch::of_lines(
                    std::slice::from_ref(&block),
                    &join.archives.options.clock,
                    &self.selection,
                ));
                true
            }
        }
    }

    fn take_chunk(&mut self) {
        let Some(join) = &mut self.join else { return };
        match join.next_chunk() {
            Ok(Some(chunk)) => self.chunk = chunk.into(),
            Ok(None) => {
                let outcome = join.finish(&self.selection, self.from_finding.is_some());
                self.take_findings();
                self.items.extend(outcome.err().map(Err));
                self.join = None;
            }
            Err(error) => self.items.push_back(Err(error)),
        }
    }
}

macro_rules! iterate {
    ($($name:ident => $item:ty),*) => {$(
        impl Iterator for $name<'_> {
            type Item = Result<$item, Error>;

            fn next(&mut self) -> Option<Self::Item> {
                self.0.next()
            }
        }

        impl FusedIterator for $name<'_> {}

        impl fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

iterate!(Events => Event, Findings => Finding);
