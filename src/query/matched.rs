//! One event of an answer.

use std::cell::OnceCell;
use std::fmt;

use super::pulled_names::PulledNames;
use crate::export::Record;
use crate::io::builder::CommonCells;
use crate::{Event, Finding, Location, Names, Value};

/// An event that a [`Query`](super::Query) kept. See [`Query::fold`](super::Query::fold).
pub struct Match<'a> {
    held: Held<'a>,
    names: &'a PulledNames,
    /// `None` unless the query redacts. The masked copy is made on first use.
    masked: Option<OnceCell<Box<Event>>>,
}

enum Held<'a> {
    Record(Record<'a>),
    Saved(Box<Saved>),
}

/// A match that outlives its batch, while the query looks for newer ones.
pub(super) struct Saved {
    pub event: Event,
    location: Location,
    findings: Vec<Finding>,
}

impl Saved {
    pub fn new(record: Record<'_>) -> Self {
        Self {
            location: record.location(),
            findings: record.findings(),
            event: record.into_event(),
        }
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        const PER_ALLOCATION: usize = 32;
        let Event { extra, context, .. } = &self.event;
        let text_bytes = |value: &Value<'_>| value.as_str().map_or(0, str::len) + PER_ALLOCATION;
        let fields = self.event.attributes().map(|(_, it)| it.items().iter().map(text_bytes).sum());
        let entries = extra
            .iter()
            .chain(context)
            .map(|it| it.name.len() + it.value.len() + 3 * PER_ALLOCATION);
        // A vector that doubles may have as much spare room as it has content.
        2 * size_of::<Self>()
            + fields.chain(entries).sum::<usize>()
            + size_of_val(&self.findings[..])
    }
}

impl<'a> Match<'a> {
    pub(super) fn new(record: Record<'a>, names: &'a PulledNames, redact: bool) -> Self {
        Self { held: Held::Record(record), names, masked: redact.then(OnceCell::new) }
    }

    pub(super) fn restore(saved: Saved, names: &'a PulledNames, redact: bool) -> Self {
        Self { held: Held::Saved(Box::new(saved)), names, masked: redact.then(OnceCell::new) }
    }

    /// Returns the event's name, without building the event if possible.
    #[inline]
    pub(super) fn name(&self) -> std::borrow::Cow<'_, str> {
        match &self.held {
            Held::Record(record) => record.name().into(),
            Held::Saved(saved) => saved.event.name(),
        }
    }

    /// See `Record::common_cells`.
    #[inline]
    pub(super) fn common_cells(&self, count: usize) -> Option<CommonCells<'_>> {
        if let Held::Record(record) = &self.held { record.common_cells(count) } else { None }
    }

    /// Returns the event with its real values, even if the query redacts.
    pub(super) fn unmasked(&self) -> &Event {
        match &self.held {
            Held::Record(record) => record.event(),
            Held::Saved(saved) => &saved.event,
        }
    }

    /// Returns the event, masked if the query [redacts](super::Query::redact).
    pub fn event(&self) -> &Event {
        match &self.masked {
            Some(copy) => copy.get_or_init(|| Box::new(redacted(self.unmasked().clone()))),
            None => self.unmasked(),
        }
    }

    /// Returns the same event as [`event`](Self::event), by value.
    pub fn into_event(self) -> Event {
        let unmasked = || match self.held {
            Held::Record(record) => record.into_event(),
            Held::Saved(saved) => saved.event,
        };
        match self.masked {
            Some(copy) => copy.into_inner().map_or_else(|| redacted(unmasked()), |copy| *copy),
            None => unmasked(),
        }
    }

    /// Returns the names of the IDs in the Looker instance that this event comes from.
    pub fn names(&self) -> &'a Names {
        self.names.for_event(|| self.location())
    }

    /// Returns the location of the event's first row.
    pub fn location(&self) -> Location {
        match &self.held {
            Held::Record(record) => record.location(),
            Held::Saved(saved) => saved.location.clone(),
        }
    }

    /// Returns the same as [`Record::findings`], masked if the query redacts.
    pub fn findings(&self) -> Vec<Finding> {
        let findings = match &self.held {
            Held::Record(record) => record.findings(),
            Held::Saved(saved) => saved.findings.clone(),
        };
        if self.masked.is_none() {
            findings
        } else {
            findings.into_iter().map(Finding::redacted).collect()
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
