//! Decides what the reader may skip in an archive, without losing a warning.
//!
//! # The problem
//!
//! An archive is fast because the reader skips the lines that cannot match. But the warnings are
//! about events that do *not* match, and a second pass to look for those would double the time.
//!
//! # The approach
//!
//! The reader gets one prefilter, which is wider than the query in two ways.
//!
//! 1. Each term is widened to its loose readings, so no near miss is skipped.
//! 2. A term is included only once it is known to have something to test. A sample from the start
//!    of the period usually shows that. If it shows only that the term is reached, the prefilter
//!    asks for any value in its place. Otherwise the term is left out, so that the main pass sees
//!    every event that reaches it.
//!
//! For events named `export_query` about the model `finance`, the sample has no such export with a
//! model. So the prefilter asks for an export with any model, and if none comes, the query warns.
//!
//! A few warnings explain only an empty answer, and need events that no single prefilter would
//! find cheaply. Those get a [second look](Inputs::look_again).
//!
//! # Why it is correct, and the one limit
//!
//! A wider prefilter never changes the answer, because each event that passes it is tested exactly.
//! If step 2 leaves nothing to skip by, because no event of the sample reaches any term, speed wins.
//! One term is included anyway, and may get no nothing-to-test warning. It is one that the sample
//! has values for, if possible. An archive that is no larger than the sample is never affected.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use jiff::Timestamp;

use super::error::Error;
use super::evidence::{Evidence, Judge, TermEvidence};
use super::plan::Plan;
use super::report::{Warning, WarningKind};
use super::term::{ReadingKind, Term, Test};
use crate::archive::Archive;
use crate::catalogue::NAME;
use crate::export::{self, Batch, Reader};
use crate::filter::{Condition, Filter};
use crate::generated::COMMON;
use crate::{Event, EventKind, Payload};

/// The most events that the sample reads. They take a few milliseconds.
const SAMPLE_SIZE: usize = 10_000;

/// The inputs of a query that can be read a second time.
pub struct Inputs {
    /// Has the options of the query's reader, and no input.
    options: Reader<'static>,
    /// Every folder. One that is not an archive may still contain one.
    pub folders: Vec<PathBuf>,
    archives: Vec<ArchiveInput>,
    /// The files and folders that are not archives or pipes.
    exports: Vec<PathBuf>,
    is_one_archive: bool,
    /// Whether the reader came with a filter, which a second reader would not apply.
    is_filtered: bool,
}

struct ArchiveInput {
    folder: PathBuf,
    /// The address of the Looker instance, if the manifest has it.
    address: Option<String>,
    /// The lowest ID that each file may hold. Empty if there is no manifest to skip files by.
    file_starts: Vec<u64>,
    /// The earliest and latest time of each file.
    file_times: Vec<(Timestamp, Timestamp)>,
}

impl ArchiveInput {
    fn new(folder: PathBuf, archive: Archive) -> Self {
        let address = archive.address().map(str::to_owned);
        let is_listed = archive.is_listed();
        let file_starts =
            archive.id_ranges().filter(|_| is_listed).map(|ids| *ids.start()).collect();
        let files = archive.into_files().into_iter();
        let file_times = files.filter_map(|file| file.contents?.times).collect();
        Self { folder, address, file_starts, file_times }
    }
}

/// What the main pass may skip.
pub struct Skipping {
    pub prefilter: Filter,
    /// The evidence from before the main pass.
    pub known: Evidence,
    /// Whether the archives have more events than the sample.
    is_large: bool,
    /// The term that the prefilter asks any value for, although no event is known to reach it.
    unreached: Option<usize>,
}

/// Why a pass ended before the end of its input.
enum Stop {
    Done,
    Failed(export::Error),
}

impl From<export::Error> for Stop {
    fn from(error: export::Error) -> Self {
        Self::Failed(error)
    }
}

impl Inputs {
    pub fn new(reader: &Reader<'_>) -> Self {
        let paths = reader.paths();
        let (mut folders, mut archives, mut exports) = (Vec::new(), Vec::new(), Vec::new());
        for path in paths.iter().flatten() {
            if path.is_dir() {
                folders.push(path.clone());
                match Archive::open(path) {
                    Ok(archive) if archive.files().next().is_some() => {
                        archives.push(ArchiveInput::new(path.clone(), archive));
                    }
                    _ => exports.push(path.clone()),
                }
            } else if path.is_file() || !path.exists() {
                // A missing file is included so that reading it reports the right error.
                exports.push(path.clone());
            }
        }
        let is_one_archive = paths.len() == 1 && archives.len() == 1;
        let (options, is_filtered) = (reader.with_same_options(), reader.has_filter());
        Self { options, folders, archives, exports, is_one_archive, is_filtered }
    }

    /// Returns a reader of the exports, if there are any.
    pub fn read_exports(&self) -> Option<Reader<'static>> {
        (!self.exports.is_empty()).then(|| self.options.with_same_options().files(&self.exports))
    }

    fn read_archives(&self) -> Reader<'static> {
        self.options.with_same_options().files(self.archives.iter().map(|archive| &archive.folder))
    }

    /// Returns a warning if the archives were pulled from more than one instance.
    pub fn mixed_instances(&self) -> Option<Warning> {
        let addresses =
            self.archives.iter().filter_map(|it| Some((&it.folder, it.address.as_ref()?)));
        let addresses: Vec<_> = addresses.collect();
        let (first, address) = addresses.first()?;
        let (other, _) = addresses.iter().find(|(_, other)| other != address)?;
        let message = format!(
            "{} and {} come from different Looker instances, so one ID may mean different things",
            first.display(),
            other.display()
        );
        Some(Warning::new(WarningKind::MixedInstances, message))
    }

    /// Returns the period of each file, so that skipped files count as searched.
    pub fn periods(&self) -> impl Iterator<Item = RangeInclusive<Timestamp>> {
        self.archives.iter().flat_map(|it| &it.file_times).map(|(first, last)| *first..=*last)
    }

    /// Decides what the main pass may skip.
    pub fn skipping(&self, plan: &Plan) -> Skipping {
        let (mut known, is_large) = self.sample(plan);
        let names = plan.loose_names.as_ref().unwrap_or(&plan.names);
        let mut tests = Vec::new();
        for (term, evidence) in plan.terms.iter().zip(&known.terms) {
            match evidence {
                _ if !can_skip_by(term) => {}
                TermEvidence { is_tested: true, .. } => tests.push(term.widened.clone()),
                TermEvidence { is_reached: true, .. } => tests.extend(term.presence()),
                _ => {}
            }
        }
        tests.extend(union_of_optional_terms(plan, &known));

        let mut unreached = None;
        let candidates = (0..plan.terms.len()).filter(|index| can_skip_by(&plan.terms[*index]));
        if is_large
            && tests.is_empty()
            && *names == Filter::new()
            && let Some(index) = candidates.min_by_key(|index| !known.terms[*index].is_present)
        {
            let (term, evidence) = (&plan.terms[index], &mut known.terms[index]);
            if let Some(presence) = term.presence().filter(|_| !evidence.is_present) {
                tests.push(presence);
                unreached = Some(index);
            } else {
                tests.push(term.widened.clone());
                evidence.is_tested = true;
            }
        }
        let filter = tests.into_iter().fold(names.clone(), |filter, test| test.add_to(filter));
        let prefilter = plan.within_period(filter).standing_for(plan.exact_filter());
        Skipping { prefilter, known, is_large, unreached }
    }

    /// Adds evidence from events that the main pass skipped. It is only for an empty answer.
    pub fn look_again(&self, plan: &Plan, skipping: &Skipping, evidence: &mut Evidence) {
        if !skipping.is_large {
            return;
        }
        // Terms have nothing to test together only if each lacks values, and the main pass looked
        // for those of just one.
        if let Some(unreached) = skipping.unreached {
            for (index, term) in plan.terms.iter().enumerate() {
                if index != unreached
                    && evidence.has_nothing_to_test(index)
                    && let Some(presence) = term.presence()
                {
                    let reader = self.read_period(plan, presence.add_to(Filter::new()));
                    add_evidence(reader, plan, evidence, |_, _| false);
                }
            }
        }
        for (index, term) in plan.terms.iter().enumerate().filter(|(_, it)| !it.is_negated()) {
            for (position, reading) in term.readings.iter().enumerate() {
                let is_found = |it: &Evidence| it.terms[index].near_misses[position].is_some();
                if let ReadingKind::CommonAttribute(common) = &reading.kind
                    && !is_found(evidence)
                    && let Some(filter) = names_that_meet(common, plan)
                {
                    add_evidence(self.read_period(plan, filter), plan, evidence, |it, _| {
                        is_found(it)
                    });
                }
            }
        }
    }

    fn read_period(&self, plan: &Plan, prefilter: Filter) -> Reader<'static> {
        self.read_archives().prefilter(plan.within_period(prefilter))
    }

    /// Reads the first events of the period. Also returns whether there are more.
    fn sample(&self, plan: &Plan) -> (Evidence, bool) {
        let mut evidence = Evidence::new(plan);
        if plan.terms.is_empty() || self.archives.is_empty() || self.is_filtered {
            return (evidence, false);
        }
        let reader =
            self.read_period(plan, Filter::new()).threads(1).sample(SAMPLE_SIZE as u64 + 1);
        let is_large = add_evidence(reader, plan, &mut evidence, |_, seen| seen > SAMPLE_SIZE);
        (evidence, is_large)
    }

    /// Returns an ID below which none of the newest `count` matches lies, if the last files of a
    /// single archive have that many. It searches the last file, then the last 4, 16 and so on.
    pub fn start_of_newest(&self, plan: &Plan, count: usize) -> Option<u64> {
        let [archive] = &self.archives[..] else { return None };
        if !self.is_one_archive || self.is_filtered {
            return None;
        }
        let mut files = 1;
        // Beyond a quarter of the files, it is as fast to read them all once.
        while files * 4 <= archive.file_starts.len() {
            let start = archive.file_starts[archive.file_starts.len() - files];
            let mut ids = Vec::new();
            let reader = self.read_archives().filter(plan.exact_filter()).skip_ids_below(start);
            let outcome = reader.for_each_batch(
                |batch| batch.flatten().map(|record| record.id().get()).collect::<Vec<_>>(),
                |more| {
                    ids.extend(more.into_iter().filter(|id| *id >= start));
                    Ok::<(), export::Error>(())
                },
            );
            // The main pass meets the same error and reports it.
            outcome.ok()?;
            if let Some(id) = ids.iter().nth_back(count.saturating_sub(1)) {
                return Some(*id);
            }
            files *= 4;
        }
        None
    }

    /// Looks in the skipped events for names that the main pass did not find. Without this, a valid
    /// name would be reported as a typo whenever the other filters exclude its events.
    pub fn finish_lookups(&self, plan: &Plan, evidence: &mut Evidence) -> Result<(), Error> {
        if self.folders.is_empty() {
            return Ok(());
        }
        for (lookup, found) in plan.lookups.iter().zip(&mut evidence.found) {
            if *found || !(plan.has_filter_besides(&lookup.part) || plan.is_for_newest) {
                continue;
            }
            let reader = self.options.with_same_options().files(&self.folders);
            let outcome = reader.filter(lookup.filter.clone()).for_each_batch(
                |batch| batch.flatten().next().is_some(),
                |is_found| if is_found { Err(Stop::Done) } else { Ok(()) },
            );
            match outcome {
                Ok(()) => {}
                Err(Stop::Done) => *found = true,
                // Such a folder only adds attributes to another input, so nothing in it was skipped.
                Err(Stop::Failed(error)) if error.kind() == export::ErrorKind::MissingColumn => {}
                Err(Stop::Failed(error)) => return Err(error.into()),
            }
        }
        Ok(())
    }
}

/// Reads events until `is_enough`, which gets the number read so far. Returns whether it ended so.
fn add_evidence(
    reader: Reader<'_>,
    plan: &Plan,
    evidence: &mut Evidence,
    is_enough: impl Fn(&Evidence, usize) -> bool + Sync,
) -> bool {
    let judge = |batch: Batch<'_>| {
        let mut judge = Judge::new(plan, Evidence::new(plan));
        let count = batch.flatten().map(|record| judge.verdict(&record)).count();
        (judge.into_evidence(), count)
    };
    let mut seen = 0;
    let outcome = reader.for_each_batch(judge, |(more, count)| {
        evidence.merge(more);
        seen += count;
        if is_enough(evidence, seen) { Err(Stop::Done) } else { Ok(()) }
    });
    // The main pass reads the same files, and reports any error in them.
    matches!(outcome, Err(Stop::Done))
}

/// Returns a prefilter for a condition on the event's name, if any name in the catalogue meets it.
/// The manifest can rule out files by a list of names, but by no other common attribute.
fn names_that_meet(condition: &Condition, plan: &Plan) -> Option<Filter> {
    if condition.name().common() != Some(&COMMON[NAME]) {
        return None;
    }
    let filter = Filter::new().condition(condition.clone());
    let meets = |name: &&str| filter.keeps(&Event::new(0, Payload::from_name(name)));
    let names: Vec<&str> = plan.allowed_kinds().map(EventKind::name).filter(meets).collect();
    (!names.is_empty()).then(|| Filter::new().names(names))
}

/// Returns one test for all `any` conditions, in the usual case that they list values of one
/// attribute.
fn union_of_optional_terms(plan: &Plan, evidence: &Evidence) -> Option<Test> {
    let mut conditions = Vec::new();
    for (term, evidence) in plan.terms.iter().zip(&evidence.terms) {
        match &term.widened {
            _ if !term.is_optional() => {}
            Test::Condition(condition) if evidence.is_tested => conditions.push(condition),
            _ => return None,
        }
    }
    Condition::union(&conditions).map(Test::Condition)
}

fn can_skip_by(term: &Term) -> bool {
    !term.is_optional() && !matches!(&term.exact, Test::Condition(it) if it.is_wildcard())
}
