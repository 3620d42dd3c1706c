//! Iterators over a whole export, which draw one batch at a time.

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;

use super::base::Error;
use super::batch::{Batch, Record};
use super::keeper::Keeper;
use super::merge::{Merge, Ready};
use crate::{Event, Finding};

/// The events of an export, from [`read`](super::read) or
/// [`Reader::events`](super::Reader::events).
///
/// After an [unreadable row](Error::finding) it goes on. After any other error it ends.
pub struct Events<'a>(Stream<'a, Event>);

/// The findings of an export, from [`Reader::findings`](super::Reader::findings).
///
/// Unreadable rows are among the findings, so any error ends it.
pub struct Findings<'a>(Stream<'a, Finding>);

/// Turns one item of a batch into items of the stream.
type Expand<T> = fn(Result<Record<'_>, Error>, &mut VecDeque<Result<T, Error>>);

struct Stream<'a, T> {
    /// `None` once it has ended.
    merge: Option<Merge<'a>>,
    keeper: Option<Keeper>,
    stretch: Ready,
    runs_taken: usize,
    ready: VecDeque<Result<T, Error>>,
    expand: Expand<T>,
    /// Turns what an archive lacks into an item of the stream, if it is one.
    admit: fn(Finding) -> Option<T>,
}

impl<'a> Events<'a> {
    pub(super) fn new(merge: Merge<'a>, keeper: Option<Keeper>) -> Result<Self, Error> {
        let expand: Expand<Event> = |record, ready| ready.push_back(record.map(Record::into_event));
        Stream::new(merge, keeper, expand, |_| None).map(Self)
    }
}

impl<'a> Findings<'a> {
    pub(super) fn new(merge: Merge<'a>, keeper: Option<Keeper>) -> Result<Self, Error> {
        let expand: Expand<Finding> = |record, ready| match record {
            Ok(record) => ready.extend(record.findings().into_iter().map(Ok)),
            Err(error) => ready.push_back(error.finding().cloned().ok_or(error)),
        };
        Stream::new(merge, keeper, expand, Some).map(Self)
    }
}

impl<'a, T> Stream<'a, T> {
    /// Reads the first stretch at once, so that a file that cannot be read says so here.
    fn new(
        mut merge: Merge<'a>,
        keeper: Option<Keeper>,
        expand: Expand<T>,
        admit: fn(Finding) -> Option<T>,
    ) -> Result<Self, Error> {
        let stretch = merge.next_ready()?.unwrap_or_default();
        Ok(Self {
            merge: Some(merge),
            keeper,
            stretch,
            runs_taken: 0,
            ready: VecDeque::new(),
            expand,
            admit,
        })
    }

    fn next(&mut self) -> Option<Result<T, Error>> {
        while self.ready.is_empty() {
            let merge = self.merge.as_mut()?;
            self.ready.extend(merge.losses.drain(..).filter_map(self.admit).map(Ok));
            let mut runs = &self.stretch.runs[self.runs_taken..];
            if let Some(batch) = Batch::take(
                merge.store(),
                &mut runs,
                &mut self.stretch.unreadable,
                self.keeper.as_ref(),
            ) {
                batch.for_each(|record| (self.expand)(record, &mut self.ready));
                self.runs_taken = self.stretch.runs.len() - runs.len();
                continue;
            }
            match merge.next_ready() {
                Ok(Some(stretch)) => (self.stretch, self.runs_taken) = (stretch, 0),
                Ok(None) => {
                    merge.announce(self.keeper.as_ref().and_then(Keeper::notice));
                    self.merge = None;
                }
                Err(error) => self.ready.push_back(Err(error)),
            }
        }
        let item = self.ready.pop_front()?;
        if item.as_ref().is_err_and(|error| error.finding().is_none()) {
            self.merge = None;
            self.ready.clear();
        }
        Some(item)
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
