//! The counts and warnings that go into a query's [`Report`](super::Report).

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use jiff::Timestamp;

use super::report::{Warning, WarningKind};
use crate::Finding;

/// The most unreadable rows that a report keeps, so that a broken file cannot fill the memory.
const MAX_UNREADABLE_ROWS: u64 = 100;

pub type OnWarning<'a> = Box<dyn FnMut(&Warning) + Send + 'a>;

/// The counts of one batch, or of all batches so far.
#[derive(Default)]
pub struct Tally {
    pub events: u64,
    pub matched: u64,
    /// Events that were left out only because they have no time.
    pub without_time: u64,
    /// Events that were left out only because a value is unreadable or masked.
    pub with_unreadable_value: u64,
    pub period: Option<RangeInclusive<Timestamp>>,
    /// Events that have the same ID as the previous one.
    pub duplicates: u64,
    pub first_duplicate: Option<Finding>,
    pub unreadable_rows: u64,
    /// The unreadable rows that have not been reported or counted yet.
    pub new_unreadable_rows: Vec<Finding>,
}

impl Tally {
    /// Adds the next batch, and reports its unreadable rows.
    pub fn merge(&mut self, batch: Self, warnings: &Warnings<'_>) {
        self.events += batch.events;
        self.matched += batch.matched;
        self.without_time += batch.without_time;
        self.with_unreadable_value += batch.with_unreadable_value;
        self.widen_period(batch.period);
        self.duplicates += batch.duplicates;
        self.first_duplicate = self.first_duplicate.take().or(batch.first_duplicate);
        for row in batch.new_unreadable_rows {
            self.unreadable_rows += 1;
            let warning = Warning::new(WarningKind::UnreadableRow, "").with_finding(Some(row));
            warnings.add(warning, self.unreadable_rows <= MAX_UNREADABLE_ROWS);
        }
    }

    pub fn widen_period(&mut self, other: Option<RangeInclusive<Timestamp>>) {
        let periods = self.period.take().into_iter().chain(other);
        self.period = periods
            .reduce(|one, other| *one.start().min(other.start())..=*one.end().max(other.end()));
    }

    pub fn duplicates_warning(&self) -> Option<Warning> {
        let message = format!(
            "events that repeat an ID with another name or time, and are kept apart: {}",
            self.duplicates
        );
        let warning = Warning::new(WarningKind::DuplicateId, message);
        (self.duplicates > 0).then(|| warning.with_finding(self.first_duplicate.clone()))
    }

    pub fn doubt_warnings(&self) -> impl Iterator<Item = Warning> {
        let reasons = [
            (self.without_time, "without a time"),
            (self.with_unreadable_value, "only because a value is unreadable or masked"),
        ];
        reasons.into_iter().filter(|(events, _)| *events > 0).map(|(events, reason)| {
            let message =
                format!("left out {events} event{} {reason}", if events == 1 { "" } else { "s" });
            Warning::new(WarningKind::LeftOutInDoubt, message)
        })
    }
}

/// Collects the warnings for the report, and passes each to the caller's callback at once.
#[derive(Clone)]
pub struct Warnings<'a>(Arc<Mutex<(Vec<Warning>, Option<OnWarning<'a>>)>>);

impl<'a> Warnings<'a> {
    pub fn new(callback: Option<OnWarning<'a>>) -> Self {
        Self(Arc::new(Mutex::new((Vec::new(), callback))))
    }

    fn add(&self, warning: Warning, is_for_report: bool) {
        let (kept, callback) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        callback.iter_mut().for_each(|callback| callback(&warning));
        if is_for_report {
            kept.push(warning);
        }
    }

    pub fn extend(&self, warnings: impl IntoIterator<Item = Warning>) {
        warnings.into_iter().for_each(|warning| self.add(warning, true));
    }

    pub fn take(&self) -> Vec<Warning> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).0)
    }
}
