//! Runs a command's work over its files, with the notices and the progress bar.

use looker_events::export::{self, Batch, NoticeKind, Reader, Record};
use looker_events::{Code, Finding, query};

use crate::flags;
use crate::input::Input;
use crate::outcome::{Failure, Verdict};
use crate::progress::Progress;
use crate::terminal::{self, count};

/// What becomes of rows that cannot be read, and of what messages quote from a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Faults {
    Shown,
    /// Said on standard error, with no content.
    Redacted,
    /// Left to the command, whose result they are.
    Collected,
    /// The same, and any error has no content.
    CollectedRedacted,
}

impl Faults {
    fn are_redacted(self) -> bool {
        matches!(self, Self::Redacted | Self::CollectedRedacted)
    }

    fn are_collected(self) -> bool {
        matches!(self, Self::Collected | Self::CollectedRedacted)
    }
}

/// What a command wants to know of the events.
#[derive(Default)]
pub struct Question<'a> {
    pub filter: query::Filter,
    /// If there are any, the events are only counted by them.
    pub groupings: &'a [query::Grouping],
}

impl Question<'_> {
    fn put_to<'r>(self, reader: Reader<'r>) -> Reader<'r> {
        let reader =
            self.groupings.iter().fold(reader.prefilter(self.filter), Reader::for_grouping);
        let is_common =
            |grouping: &query::Grouping| !matches!(grouping, query::Grouping::Attribute(_));
        let only_counts = !self.groupings.is_empty() && self.groupings.iter().all(is_common);
        if only_counts { reader.only_common_attributes() } else { reader }
    }
}

/// What one batch came to.
pub struct Tally<T> {
    pub result: T,
    pub unreadable: Vec<Finding>,
    events: u64,
    /// Events that have the ID of the one before, and the first one's finding.
    duplicates: u64,
    first_duplicate: Option<Finding>,
}

/// What all the batches came to.
#[derive(Default)]
pub struct Totals {
    pub events: u64,
    pub unreadable: u64,
    /// Whether anything was passed over that the events do not hold.
    pub has_skipped: bool,
    /// What archives lack, if faults are collected.
    pub losses: Vec<Finding>,
}

impl Totals {
    pub fn verdict(&self) -> Verdict {
        Verdict::faulty_if(self.unreadable > 0)
    }

    /// Says that unreadable rows keep `target`, a `file` or a `folder`, from being replaced.
    pub fn say_not_replaced(&self, target: &str, kind: &str) {
        let rows = count(self.unreadable, "row");
        terminal::say(format_args!(
            "error: {target} is left as it was, since {rows} could not be read; mend the input, \
             or write to a new {kind}"
        ));
    }
}

/// Folds each batch's records into a `T` on any thread, and hands the results to `collect` in
/// order. Of an archive, `add` may be spared the events that the question leaves out.
pub fn fold<T: Send>(
    input: &Input,
    question: Question<'_>,
    faults: Faults,
    start: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, Record<'_>) + Sync,
    mut collect: impl FnMut(Tally<T>) -> Result<(), Failure> + Send,
) -> Result<Totals, Failure> {
    let (mut totals, mut has_skipped) = (Totals::default(), false);
    let (mut duplicates, mut first_duplicate) = (0, None);
    let mut losses = Vec::new();
    let progress = Progress::new(input.size());
    let reader = question
        .put_to(input.reader()?)
        .on_progress(|bytes| progress.advance(bytes, 0))
        .on_notice(|notice| {
            let notice = notice.with_setting_names(flags::flag);
            has_skipped |= matches!(notice.kind(), NoticeKind::Skipped | NoticeKind::Formulas);
            match notice.finding().filter(|_| faults.are_collected()) {
                Some(loss) => losses.push(loss),
                None => terminal::say(format_args!("warning: {notice}")),
            }
        });
    let outcome = reader.for_each_batch(
        |batch| tally(batch, faults, start(), &add),
        |tally| {
            let mut tally = tally?;
            progress.advance(0, tally.events);
            totals.events += tally.events;
            totals.unreadable += tally.unreadable.len() as u64;
            duplicates += tally.duplicates;
            first_duplicate = first_duplicate.take().or(tally.first_duplicate.take());
            if !faults.are_collected() {
                tally.unreadable.iter().for_each(terminal::say);
            }
            collect(tally)
        },
    );
    drop(progress);
    if duplicates > 0 {
        terminal::say(format_args!(
            "warning: events that repeat an ID with another name or time, and are kept apart: \
             {duplicates}"
        ));
    }
    if let Some(finding) = first_duplicate.filter(|_| faults == Faults::Shown) {
        terminal::say_first(&finding);
    }
    if outcome.is_err() {
        losses.iter().for_each(terminal::say);
    }
    match outcome {
        Err(Failure::Reading(error)) if faults.are_redacted() => {
            Err(Failure::Reading(error.redacted()))
        }
        outcome => outcome.map(|()| Totals { has_skipped, losses, ..totals }),
    }
}

fn tally<T>(
    batch: Batch<'_>,
    faults: Faults,
    result: T,
    add: &impl Fn(&mut T, Record<'_>),
) -> Result<Tally<T>, export::Error> {
    let mut tally =
        Tally { result, unreadable: Vec::new(), events: 0, duplicates: 0, first_duplicate: None };
    let mut last_id = None;
    for record in batch {
        let record = match record {
            Ok(record) => record,
            Err(error) => {
                let error = if faults.are_redacted() { error.redacted() } else { error };
                tally.unreadable.push(error.finding().cloned().ok_or(error)?);
                continue;
            }
        };
        tally.events += 1;
        if last_id.replace(record.id()) == Some(record.id()) {
            tally.duplicates += 1;
            let is_duplicate = |finding: &Finding| finding.code() == Code::DuplicateId;
            tally.first_duplicate =
                tally.first_duplicate.or_else(|| record.findings().into_iter().find(is_duplicate));
        }
        add(&mut tally.result, record);
    }
    Ok(tally)
}
