//! Reads the events of a query, and hands the matches to the caller.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jiff::Timestamp;

use super::directory::Directory;
use super::error::{Error, ErrorKind};
use super::matched::{Match, Saved};
use super::newest::{Newest, keep_newest, start_of_newest};
use super::plan::Plan;
use super::pulled_names::PulledNames;
use super::refusals::{Objection, Stage, objections};
use super::report::{Report, Warning, WarningKind};
use super::request::Request;
use super::tally::{OnWarning, Tally, Warnings};
use crate::Code;
use crate::archive::{Cursor, NewEvents};
use crate::export::{self, Batch, Reader, Record};
use crate::filter::{Filter, Grouping, Verdict};
use crate::reader::{FoundArchive, Unbuilt};

/// The newest matches reach the caller in batches of this size.
const NEWEST_PER_BATCH: usize = 2048;

/// What the caller has lent to a query.
#[derive(Default)]
pub struct Hooks<'a> {
    pub on_warning: Option<OnWarning<'a>>,
    pub on_searched: Option<Box<dyn FnMut(u64) + Send + 'a>>,
    pub cursor: Option<&'a mut Cursor>,
}

/// A query that is ready to be read.
pub struct PreparedQuery<'a> {
    reader: Reader<'a>,
    hooks: Hooks<'a>,
    warnings: Warnings<'a>,
    matcher: Matcher,
    newest: Option<usize>,
    new_events: Option<NewEvents>,
    pub groupings: Vec<Grouping>,
}

/// The state that all threads share while the events are read.
struct Matcher {
    filter: Filter,
    names: Arc<PulledNames>,
    redact: bool,
    /// Each with whether an event has disproved it.
    objections: Vec<(Objection, AtomicBool)>,
}

/// Why a read ended early.
enum Interruption<E> {
    Read(export::Error),
    Caller(E),
}

impl<E> From<export::Error> for Interruption<E> {
    fn from(error: export::Error) -> Self {
        Self::Read(error)
    }
}

impl<'a> PreparedQuery<'a> {
    /// Checks the request, and configures the reader.
    pub fn new(
        mut reader: Reader<'a>,
        request: &Request,
        mut hooks: Hooks<'a>,
    ) -> Result<Self, Error> {
        let mut names = PulledNames::new(&reader.list()?.archives);
        let plan = Plan::new(request, &mut Directory::new(&names, &mut reader, request.redact))?;
        let mut objections = objections(&plan);
        if let Some(at) = objections.iter().position(|it| it.stage == Stage::BeforeReading) {
            return Err(objections.swap_remove(at).error);
        }
        let Plan { mut filter, groupings, .. } = plan;
        let new_events =
            hooks.cursor.as_ref().map(|cursor| find_new(cursor, &reader, request)).transpose()?;
        if let Some(new_events) = &new_events {
            filter = filter.ids(new_events.ids.clone());
            reader = reader.after_cursor(new_events.seen_to);
            // A match must not carry the cursor past the events that a mistaken value has missed.
            objections.iter_mut().for_each(|objection| objection.stage = Stage::AfterReading);
        } else if let Some(id) = request.newest.and_then(|it| start_of_newest(&reader, &filter, it))
        {
            filter = filter.ids(vec![id..=u64::MAX]);
        }
        if request.redact {
            names.redact();
        }
        if groupings.iter().any(|grouping| grouping.type_with_names().is_some()) {
            // Counts come with names, and a failure to read them belongs in the report.
            names.shared();
        }

        let warnings = Warnings::new(hooks.on_warning.take());
        warnings.extend(
            names.mixed_instances().map(|it| Warning::new(WarningKind::MixedInstances, it)),
        );
        let for_notices = warnings.clone();
        let mut on_notice = reader.take_on_notice();
        reader = reader.skipping(filter.clone()).on_notice(move |notice| {
            on_notice.iter_mut().for_each(|callback| callback(notice.clone()));
            for_notices.extend([Warning::from_notice(notice)]);
        });
        if request.is_counted {
            reader = reader.counting(&groupings, request.group_times || request.newest.is_some());
        }
        let objections = objections.into_iter().map(|it| (it, false.into())).collect();
        let matcher = Matcher { filter, names: names.into(), redact: request.redact, objections };
        let newest = request.newest;
        Ok(Self { reader, hooks, warnings, matcher, newest, new_events, groupings })
    }

    pub fn max_memory(&self) -> usize {
        self.reader.options().max_memory
    }

    /// Implements [`Query::fold`](super::Query::fold). It also returns the events that an archive
    /// counted without building them, which only include matches if the query is a count.
    pub fn fold<T: Send, E: From<Error> + Send>(
        self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, Match<'_>) + Sync,
        mut collect: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(Report, Unbuilt), E> {
        let mut newest = self.newest.map(|count| Newest::new(count, self.max_memory()));
        let Self { reader, mut hooks, warnings, matcher, newest: count, new_events, .. } = self;
        let archives = reader.inputs().archives.clone();
        let second_readers =
            matcher.objections.iter().map(|_| reader.for_inputs(reader.inputs().archives_again()));
        let second_readers: Vec<_> = second_readers.collect();

        let work = |batch: Batch<'_>| -> Result<_, export::Error> {
            let Some(count) = count else {
                let mut result = start();
                let tally =
                    matcher.scan(batch, |record| add(&mut result, matcher.to_match(record)))?;
                return Ok((tally, Some(result), Vec::new()));
            };
            let mut records = Vec::new();
            let tally = matcher.scan(batch, |record| records.push(record))?;
            keep_newest(&mut records, count, |record| record.id().get());
            Ok((tally, None, records.into_iter().map(Saved::new).collect()))
        };
        let mut total = Tally::default();
        let mut show_progress = |events| hooks.on_searched.iter_mut().for_each(|it| it(events));
        let outcome = reader.read_batches(work, |batch, unbuilt_count| {
            let (tally, result, saved) = batch?;
            total.merge(tally, &warnings);
            show_progress(total.events + unbuilt_count);
            let kept = newest.as_mut().map_or(Ok(()), |newest| newest.extend(saved));
            kept.map_err(E::from)
                .and_then(|()| result.map_or(Ok(()), &mut collect))
                .map_err(Interruption::Caller)
        });
        warnings.extend(total.duplicates_warning());
        let unbuilt = outcome.map_err(|interruption| match interruption {
            Interruption::Read(error) => Error::from(error).redacted_if(matcher.redact).into(),
            Interruption::Caller(error) => error,
        })?;
        total.matched += unbuilt.matches.values().sum::<u64>();
        total.events += unbuilt.total;
        show_progress(total.events);

        let Matcher { filter, names, objections, redact } = matcher;
        let refusal = first_standing(objections, second_readers, total.matched);
        refusal.map_err(|error| error.redacted_if(redact))?;
        if let Some(saved) = newest.map(Newest::finish) {
            total.matched = saved.len() as u64;
            let mut saved = saved.into_iter().peekable();
            while saved.peek().is_some() {
                let mut result = start();
                saved
                    .by_ref()
                    .take(NEWEST_PER_BATCH)
                    .for_each(|it| add(&mut result, Match::restore(it, &names, redact)));
                collect(result)?;
            }
        }
        warnings.extend(total.doubt_warnings());
        warnings
            .extend(names.unreadable().map(|it| Warning::new(WarningKind::UnreadableNames, it)));
        let report = report(total, &filter, warnings.take(), names, archives);
        if let Some((cursor, new_events)) =
            hooks.cursor.zip(new_events).filter(|_| report.is_complete())
        {
            cursor.advance(new_events);
        }
        Ok((report, unbuilt))
    }
}

fn find_new(cursor: &Cursor, reader: &Reader<'_>, request: &Request) -> Result<NewEvents, Error> {
    let refuse = |message: &str| Error::new(ErrorKind::Cursor, message);
    if request.newest.is_some() || request.until.is_some() {
        return Err(refuse(
            "a cursor cannot be limited to the newest events or to those before a time, since the \
             others would never come; leave out the limit",
        ));
    }
    let (_, archive) = reader.inputs().only_archive().ok_or_else(|| {
        refuse(
            "the input is not one archive, which a cursor needs; check the path, and give the \
             archive's folder as the only input",
        )
    })?;
    cursor.find_new(archive).map_err(|error| refuse(&error.to_string()))
}

/// Fails with the first objection that no event disproves. The main pass has seen every event of the
/// exports, but may have skipped some in the archives, so each objection has a reader of those.
fn first_standing(
    objections: Vec<(Objection, AtomicBool)>,
    readers: Vec<Reader<'_>>,
    matched: u64,
) -> Result<(), Error> {
    for ((Objection { stage, error, unless }, is_disproved), reader) in
        objections.into_iter().zip(readers)
    {
        if is_disproved.into_inner() || (stage == Stage::IfNothingMatched && matched > 0) {
            continue;
        }
        let search = reader.filter(unless.unwrap_or_default()).for_each_batch(
            |batch| batch.flatten().next().is_some(),
            |is_found| if is_found { Err(Interruption::Caller(())) } else { Ok(()) },
        );
        match search {
            Ok(()) => return Err(error),
            Err(Interruption::Read(error)) => return Err(error.into()),
            Err(Interruption::Caller(())) => {}
        }
    }
    Ok(())
}

fn report(
    mut total: Tally,
    filter: &Filter,
    warnings: Vec<Warning>,
    names: Arc<PulledNames>,
    archives: Vec<FoundArchive>,
) -> Report {
    // Files that were skipped count as searched.
    let files = archives.iter().flat_map(|(_, archive)| archive.event_files());
    for (first, last) in files.filter_map(|file| file.contents.as_ref()?.times) {
        total.widen_period(Some(first..=last));
    }
    let period = total.period.map(|period| {
        let start = filter.since.unwrap_or(Timestamp::MIN).max(*period.start());
        start..=filter.until.unwrap_or(Timestamp::MAX).min(*period.end())
    });
    Report {
        warnings,
        searched: total.events,
        matched: total.matched,
        unreadable_rows: total.unreadable_rows,
        period: period.filter(|period| !period.is_empty()),
        names,
        archives,
    }
}

impl Matcher {
    fn to_match<'r>(&'r self, record: Record<'r>) -> Match<'r> {
        Match::new(record, &self.names, self.redact)
    }

    /// Tests each event of a batch, and passes the matches to `keep`.
    fn scan<'b>(
        &self,
        batch: Batch<'b>,
        mut keep: impl FnMut(Record<'b>),
    ) -> Result<Tally, export::Error> {
        let (mut tally, mut last_id) = (Tally::default(), None);
        let mut batch = batch.peekable();
        while let Some(record) = batch.next() {
            let record = match record {
                Ok(record) => record,
                Err(error) => {
                    let error = if self.redact { error.redacted() } else { error };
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
                if tally.first_duplicate.is_none() && !self.redact {
                    let mut findings = record.findings().into_iter();
                    tally.first_duplicate = findings.find(|it| it.code() == Code::DuplicateId);
                }
            }
            let verdict =
                |filter: &Filter| filter.verdict_by_name(record.name(), || record.event());
            for (objection, is_disproved) in
                self.objections.iter().filter(|(_, it)| !it.load(Relaxed))
            {
                is_disproved.fetch_or(
                    objection.unless.as_ref().map(verdict) == Some(Verdict::Kept),
                    Relaxed,
                );
            }
            tally.events += 1;
            match verdict(&self.filter) {
                Verdict::Kept => {
                    tally.matched += 1;
                    keep(record);
                }
                Verdict::Timeless => tally.without_time += 1,
                Verdict::Unreadable => tally.with_unreadable_value += 1,
                Verdict::LeftOut => {}
            }
        }
        Ok(tally)
    }
}
