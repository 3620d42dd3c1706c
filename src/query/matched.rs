//! One event of an answer.

use std::cell::OnceCell;
use std::fmt;

use crate::export::Record;
use crate::{Event, Finding, Location, Names};

/// An event that a [`Query`](super::Query) kept. See [`Query::fold`](super::Query::fold).
pub struct Match<'a> {
    source: Source<'a>,
    names: &'a Names,
}

enum Source<'a> {
    Plain(Record<'a>),
    /// The masked copy is made on first use.
    Redacted(Record<'a>, OnceCell<Box<Event>>),
    Saved(Box<Saved>),
}

/// A match that outlives its batch, while the query looks for newer ones.
pub(super) struct Saved {
    pub event: Event,
    pub location: Location,
    findings: Vec<Finding>,
}

impl<'a> Match<'a> {
    pub(super) fn new(record: Record<'a>, names: &'a Names, redact: bool) -> Self {
        let source =
            if redact { Source::Redacted(record, OnceCell::new()) } else { Source::Plain(record) };
        Self { source, names }
    }

    pub(super) fn restore(saved: Saved, names: &'a Names) -> Self {
        Self { source: Source::Saved(Box::new(saved)), names }
    }

    pub(super) fn save(self) -> Saved {
        Saved { location: self.location(), findings: self.findings(), event: self.into_event() }
    }

    /// Returns the event's name, without building the event if possible.
    pub(super) fn name(&self) -> std::borrow::Cow<'_, str> {
        match &self.source {
            Source::Plain(record) | Source::Redacted(record, _) => record.name().into(),
            Source::Saved(saved) => saved.event.name(),
        }
    }

    /// Returns the event, masked if the query [redacts](super::Query::redact).
    pub fn event(&self) -> &Event {
        match &self.source {
            Source::Plain(record) => record.event(),
            Source::Redacted(record, copy) => {
                copy.get_or_init(|| Box::new(redacted(record.event().clone())))
            }
            Source::Saved(saved) => &saved.event,
        }
    }

    /// Returns the same event as [`event`](Self::event), by value.
    pub fn into_event(self) -> Event {
        match self.source {
            Source::Plain(record) => record.into_event(),
            Source::Redacted(record, copy) => {
                copy.into_inner().map_or_else(|| redacted(record.into_event()), |copy| *copy)
            }
            Source::Saved(saved) => saved.event,
        }
    }

    /// Returns the names of the IDs in the Looker instance that this event comes from.
    pub fn names(&self) -> &'a Names {
        self.names
    }

    /// Returns the location of the event's first row.
    pub fn location(&self) -> Location {
        match &self.source {
            Source::Plain(record) | Source::Redacted(record, _) => record.location(),
            Source::Saved(saved) => saved.location.clone(),
        }
    }

    /// Returns the same as [`Record::findings`], masked if the query redacts.
    pub fn findings(&self) -> Vec<Finding> {
        match &self.source {
            Source::Plain(record) => record.findings(),
            Source::Redacted(record, _) => {
                record.findings().into_iter().map(Finding::redacted).collect()
            }
            Source::Saved(saved) => saved.findings.clone(),
        }
    }
}

fn redacted(mut event: Event) -> Event {
    event.redact();
    event
}

impl fmt::Debug for Match<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Match")
            .field("event", self.event())
            .field("location", &self.location())
            .finish_non_exhaustive()
    }
}
