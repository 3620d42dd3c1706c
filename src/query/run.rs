//! Reads the events of a query, and hands the matches to the caller.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use jiff::Timestamp;

use super::archives::{Inputs, Skipping};
use super::error::Error;
use super::evidence::{Evidence, Judge};
use super::explain;
use super::matched::{Match, Saved};
use super::names::{Directory, PulledNames};
use super::plan::Plan;
use super::report::{Report, Warning, WarningKind, count};
use super::request::Request;
use crate::export::{self, Batch, Reader, Record};
use crate::filter::{Grouping, Verdict};
use crate::{Code, Finding};

/// The most unreadable rows that a report keeps, so that a broken file cannot fill the memory.
const MAX_UNREADABLE_ROWS: usize = 100;

type OnWarning<'a> = Box<dyn FnMut(&Warning) + Send + 'a>;

#[derive(Default)]
pub struct Callbacks<'a> {
    pub on_warning: Option<OnWarning<'a>>,
    pub on_searched: Option<Box<dyn FnMut(u64) + Send + 'a>>,
}

/// Implements [`Query::fold`](super::Query::fold).
pub fn fold<'a, T: Send, E: From<Error> + Send>(
    reader: Reader<'a>,
    request: &Request,
    Callbacks { on_warning, mut on_searched }: Callbacks<'a>,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, Match<'_>) + Sync,
    mut collect: impl FnMut(T) -> Result<(), E> + Send,
) -> Result<Report, E> {
    let fail = |error: Error| E::from(if request.redact { error.redacted() } else { error });
    let warnings = Warnings::new(on_warning);
    let inputs = Inputs::new(&reader);
    let (run, reader) = Run::prepare(reader, &inputs, request, &warnings).map_err(fail)?;

    let mut total = Tally::new(run.skipping.known.clone());
    let mut newest = Vec::new();
    let work = |batch: Batch<'_>| match request.newest {
        None => {
            let mut result = start();
            let tally = run.scan(batch, |record| add(&mut result, run.to_match(record)))?;
            Ok((tally, Output::Folded(result)))
        }
        Some(count) => {
            let mut records = Vec::new();
            let tally = run.scan(batch, |record| records.push(record))?;
            keep_newest(&mut records, count, |record| record.id().get());
            let saved = records.into_iter().map(|record| run.to_match(record).save());
            Ok((tally, Output::Newest(saved.collect())))
        }
    };
    let outcome = reader.for_each_batch(work, |batch: Result<_, export::Error>| {
        let (tally, output) = batch?;
        total.merge(tally, &warnings);
        on_searched.iter_mut().for_each(|callback| callback(run.searched(&total)));
        match output {
            Output::Folded(result) => collect(result).map_err(Failure::Caller)?,
            Output::Newest(saved) => {
                newest.extend(saved);
                // Trimming only now and then keeps the total time linear.
                if let Some(count) = request.newest.filter(|count| newest.len() / 2 > *count) {
                    keep_newest(&mut newest, count, |saved: &Saved| saved.event.id.get());
                }
            }
        }
        Ok(())
    });
    on_searched.into_iter().for_each(|mut callback| callback(run.searched(&total)));
    warnings.extend(total.duplicates_warning());
    match outcome {
        Ok(()) => {}
        Err(Failure::Read(error)) => return Err(fail(error.into())),
        Err(Failure::Caller(error)) => return Err(error),
    }

    if let Some(count) = request.newest {
        keep_newest(&mut newest, count, |saved| saved.event.id.get());
        total.matched = newest.len() as u64;
        let mut result = start();
        for saved in newest {
            let names = run.names.for_event(|| saved.location.clone());
            add(&mut result, Match::restore(saved, names));
        }
        collect(result)?;
    }
    run.finish(total, &inputs, &warnings).map_err(fail)
}

/// What one batch produces besides its tally.
enum Output<T> {
    Folded(T),
    Newest(Vec<Saved>),
}

enum Failure<E> {
    Read(export::Error),
    Caller(E),
}

impl<E> From<export::Error> for Failure<E> {
    fn from(error: export::Error) -> Self {
        Self::Read(error)
    }
}

/// Keeps the `count` items with the highest IDs, in ascending order. The input may be descending.
fn keep_newest<T>(items: &mut Vec<T>, count: usize, id: impl Fn(&T) -> u64) {
    items.sort_by_key(id);
    items.drain(..items.len().saturating_sub(count));
}

/// The state that all threads share while the events are read.
struct Run {
    plan: Plan,
    names: PulledNames,
    skipping: Skipping,
    skipped: Arc<AtomicU64>,
}

impl Run {
    /// Checks the request, and configures the reader for the main pass.
    fn prepare<'a>(
        mut reader: Reader<'a>,
        inputs: &Inputs,
        request: &Request,
        warnings: &Warnings<'a>,
    ) -> Result<(Self, Reader<'a>), Error> {
        let mixed_instances = inputs.mixed_instances();
        let mut names = PulledNames::load(&inputs.folders, mixed_instances.is_some());
        let read_exports = || inputs.read_exports();
        let plan = Plan::new(request, &Directory::new(&names, &read_exports, request.redact))?;
        warnings.extend(mixed_instances.into_iter().chain(names.warning()));
        if request.redact {
            names.redact();
        }

        let mut skipping = inputs.skipping(&plan);
        reader = reader.prefilter(skipping.prefilter.clone());
        if let Some(id) = request.newest.and_then(|count| inputs.start_of_newest(&plan, count)) {
            reader = reader.skip_ids_below(id);
            // The skipped events may have values, so "nothing to test" cannot be claimed.
            skipping.known.terms.iter_mut().for_each(|term| term.is_tested = true);
        }
        if let Some(groupings) = &request.groupings {
            reader = groupings.iter().fold(reader, Reader::for_grouping);
            let by_attribute = groupings.iter().any(|it| matches!(it, Grouping::Attribute(_)));
            if !by_attribute && plan.terms.is_empty() {
                reader = reader.only_common_attributes();
            }
        }

        let skipped = Arc::new(AtomicU64::new(0));
        let (counter, warnings) = (skipped.clone(), warnings.clone());
        let mut on_notice = reader.take_on_notice();
        let reader = reader.on_skipped(move |count| _ = counter.fetch_add(count, Relaxed));
        let reader = reader.on_notice(move |notice| {
            on_notice.iter_mut().for_each(|callback| callback(notice.clone()));
            warnings.extend([Warning::from_notice(notice)]);
        });
        Ok((Self { plan, names, skipping, skipped }, reader))
    }

    fn searched(&self, total: &Tally) -> u64 {
        total.events + self.skipped.load(Relaxed)
    }

    fn to_match<'r>(&'r self, record: Record<'r>) -> Match<'r> {
        let names = self.names.for_event(|| record.location());
        Match::new(record, names, self.plan.redact)
    }

    /// Tests each event of a batch, and passes the matches to `keep`.
    fn scan<'b>(
        &self,
        batch: Batch<'b>,
        mut keep: impl FnMut(Record<'b>),
    ) -> Result<Tally, export::Error> {
        let mut judge = Judge::new(&self.plan, self.skipping.known.clone());
        let mut tally = Tally::new(Evidence::default());
        let mut last_id = None;
        let mut batch = batch.peekable();
        while let Some(record) = batch.next() {
            let record = match record {
                Ok(record) => record,
                Err(error) => {
                    let error = if self.plan.redact { error.redacted() } else { error };
                    tally.new_unreadable_rows.push(error.finding().cloned().ok_or(error)?);
                    continue;
                }
            };
            // Times rise with IDs, so there is no need to build the events in between.
            if last_id.is_none() || batch.peek().is_none() {
                tally.widen_period(record.event().created.map(|time| time..=time));
            }
            if last_id.replace(record.id()) == Some(record.id()) {
                tally.duplicates += 1;
                if tally.first_duplicate.is_none() && !self.plan.redact {
                    let mut findings = record.findings().into_iter();
                    tally.first_duplicate = findings.find(|it| it.code() == Code::DuplicateId);
                }
            }
            tally.events += 1;
            match judge.verdict(&record) {
                Verdict::Kept => {
                    tally.matched += 1;
                    keep(record);
                }
                Verdict::Timeless => tally.without_time += 1,
                Verdict::Unreadable => tally.with_unreadable_value += 1,
                Verdict::LeftOut => {}
            }
        }
        Ok(Tally { evidence: judge.into_evidence(), ..tally })
    }

    fn finish(
        self,
        mut total: Tally,
        inputs: &Inputs,
        warnings: &Warnings<'_>,
    ) -> Result<Report, Error> {
        inputs.finish_lookups(&self.plan, &mut total.evidence)?;
        if total.matched == 0 {
            inputs.look_again(&self.plan, &self.skipping, &mut total.evidence);
        }
        warnings.extend(explain::warnings(&self.plan, &total.evidence, total.matched)?);
        warnings.extend(total.doubt_warnings());

        inputs.periods().for_each(|period| total.widen_period(Some(period)));
        let searched = self.searched(&total);
        let period = total.period.map(|period| {
            let start = self.plan.since.unwrap_or(Timestamp::MIN).max(*period.start());
            start..=self.plan.until.unwrap_or(Timestamp::MAX).min(*period.end())
        });
        Ok(Report {
            warnings: warnings.take(),
            searched,
            matched: total.matched,
            unreadable_rows: total.unreadable_rows,
            period: period.filter(|period| !period.is_empty()),
            names: self.names.shared,
        })
    }
}

/// The counts and evidence of one batch, or of all batches so far.
#[derive(Default)]
struct Tally {
    evidence: Evidence,
    events: u64,
    matched: u64,
    /// Events that were left out only because they have no time.
    without_time: u64,
    /// Events that were left out only because a value is unreadable or masked.
    with_unreadable_value: u64,
    period: Option<RangeInclusive<Timestamp>>,
    /// Events that have the same ID as the previous one.
    duplicates: u64,
    first_duplicate: Option<Finding>,
    unreadable_rows: u64,
    /// The unreadable rows that have not been reported or counted yet.
    new_unreadable_rows: Vec<Finding>,
}

impl Tally {
    fn new(evidence: Evidence) -> Self {
        Self { evidence, ..Self::default() }
    }

    /// Adds the next batch, and reports its unreadable rows.
    fn merge(&mut self, batch: Self, warnings: &Warnings<'_>) {
        self.evidence.merge(batch.evidence);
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
            warnings.add(warning, self.unreadable_rows <= MAX_UNREADABLE_ROWS as u64);
        }
    }

    fn widen_period(&mut self, other: Option<RangeInclusive<Timestamp>>) {
        let periods = self.period.take().into_iter().chain(other);
        self.period = periods
            .reduce(|one, other| *one.start().min(other.start())..=*one.end().max(other.end()));
    }

    fn duplicates_warning(&self) -> Option<Warning> {
        let message = format!(
            "events that repeat an ID with another name or time, and are kept apart: {}",
            self.duplicates
        );
        let warning = Warning::new(WarningKind::DuplicateId, message);
        (self.duplicates > 0).then(|| warning.with_finding(self.first_duplicate.clone()))
    }

    fn doubt_warnings(&self) -> impl Iterator<Item = Warning> {
        let reasons = [
            (self.without_time, "without a time"),
            (self.with_unreadable_value, "only because a value is unreadable or masked"),
        ];
        reasons.into_iter().filter(|(events, _)| *events > 0).map(|(events, reason)| {
            let message = format!("left out {} {reason}", count(events, "event"));
            Warning::new(WarningKind::LeftOutInDoubt, message)
        })
    }
}

/// Collects the warnings for the report, and passes each to the caller's callback at once.
#[derive(Clone)]
struct Warnings<'a>(Arc<Mutex<(Vec<Warning>, Option<OnWarning<'a>>)>>);

impl<'a> Warnings<'a> {
    fn new(callback: Option<OnWarning<'a>>) -> Self {
        Self(Arc::new(Mutex::new((Vec::new(), callback))))
    }

    fn add(&self, warning: Warning, is_for_report: bool) {
        let (kept, callback) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        callback.iter_mut().for_each(|callback| callback(&warning));
        if is_for_report {
            kept.push(warning);
        }
    }

    fn extend(&self, warnings: impl IntoIterator<Item = Warning>) {
        warnings.into_iter().for_each(|warning| self.add(warning, true));
    }

    fn take(&self) -> Vec<Warning> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner).0)
    }
}
