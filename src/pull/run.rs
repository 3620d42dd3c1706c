//! One pull, from taking the lock to the last write.
//!
//! 1. Inspect the folder, ask Looker for its highest ID, and check that both have the same
//!    [history](super::history). No event is touched until this has succeeded.
//! 2. Merge the files, so that each event is in exactly one, and record the missing ranges.
//! 3. Fetch each missing range, and then the new events. Both go through [`Cursor`] one window at a
//!    time, and both record a window's holes before they write its events.
//! 4. Record the pull as successful, and update the names.
//! 5. Drop old files. This comes last so that a pull that fails has deleted nothing.
//!
//! [`Store`] explains why a kill between any two writes is safe.

use std::cmp::min_by_key;
use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::assemble::{self, Assembled, assemble};
use super::error::Error;
use super::holes::{self, Doubts, Known};
use super::pace::Pace;
use super::report::{Report, SetAside};
use super::watermarks::{Observed, Watermarks};
use super::window::{Cursor, Window};
use super::{history, names, probe};
use crate::archive::file::Line;
use crate::archive::gap::Gap;
use crate::archive::store::{
    Disk, Opened, Plan, Resumption, SetAsideFile, Source, Store, Survey, check_ends,
};
use crate::archive::{Hole, Landmark};
use crate::catalogue;

/// What the methods of a `Pull` have set.
#[derive(Clone, Debug)]
pub struct Options {
    pub folder: PathBuf,
    pub address: String,
    pub is_same_instance: bool,
    pub verifies: bool,
    pub drops_before: Option<Timestamp>,
    pub overlap: Duration,
    pub since: Option<Timestamp>,
    pub zone: TimeZone,
    pub events_per_file: usize,
    pub keeps_names: bool,
}

pub fn run(
    options: &Options,
    pace: Pace<'_>,
    disk: &mut dyn Disk,
    on_progress: &mut dyn FnMut(&Report),
) -> Result<Report, Error> {
    let Opened { mut store, files, old_manifest, lacks_manifest } =
        Store::open(&options.folder, options.verifies, disk)?;
    let dropped = options.drops_before.map_or(0, |moment| store.forget_moved_files(moment, &files));
    let survey = store.survey(files)?;
    let is_first = store.is_new() && survey.is_empty();
    let report = Report { is_first, dropped, ..Report::default() };
    let mut run = Run { options, store, pace, report, on_progress };
    run.report_set_aside(old_manifest);

    let started = run.pace.now();
    let top = probe::top(&mut run.pace)?;
    run.check_history(top, &survey)?;
    if lacks_manifest {
        run.warn("the archive had no manifest, so any earlier holes are no longer known".into());
    }
    run.merge(survey)?;
    run.apply_since();

    let mut first_awaiting = None;
    if let Some(top) = top {
        run.store.estimate_final_attributes()?;
        for gap in run.store.missing() {
            run.fetch_missing(gap, top)?;
        }
        first_awaiting = run.fetch_new(top)?;
    }
    run.store.record_pull(started, top.unwrap_or(0), first_awaiting);
    run.update_names();
    run.store.save()?;

    if let Some(moment) = options.drops_before {
        run.drop_before(moment)?;
    }
    Ok(Report { queries: run.pace.client.queries, percent: 100, ..run.report })
}

struct Run<'o, 'p> {
    options: &'o Options,
    store: Store<'o>,
    pace: Pace<'p>,
    report: Report,
    on_progress: &'o mut dyn FnMut(&Report),
}

/// A window's events, and what they would change in the archive.
struct Batch {
    assembled: Assembled,
    plan: Plan,
}

impl Run<'_, '_> {
    fn check_history(&mut self, top: Option<u64>, survey: &Survey) -> Result<(), Error> {
        let Options { address, zone, is_same_instance, .. } = self.options;
        let old_address = self.store.address().filter(|old| !old.eq_ignore_ascii_case(address));
        if self.report.is_first {
            if old_address.is_some() {
                self.store.forget_instance();
            }
        } else {
            let top = history::check_top(top, survey)?;
            let unproven_address = old_address.filter(|_| !is_same_instance);
            // A repair writes files before the overlap has been compared, so it needs this check too.
            if unproven_address.is_some() || survey.needs_repair() {
                let is_proven = history::has_events_in_common(survey, top, zone, &mut self.pace)?;
                if let Some(old_address) = unproven_address.filter(|_| !is_proven) {
                    return Err(history::unproven_move(old_address, address));
                }
            }
        }
        self.store.set_address(address);
        Ok(())
    }

    fn merge(&mut self, survey: Survey) -> Result<(), Error> {
        let merged = self.store.merge(survey)?;
        self.report.merged = merged.duplicates;
        self.report_set_aside(merged.set_aside);
        Ok(())
    }

    /// Only a first pull can set the archive's start. Warns if the start is not what was intended.
    fn apply_since(&mut self) {
        let requested = self.options.since;
        if let Some(since) = requested.filter(|_| self.report.is_first) {
            self.store.set_since(since);
        }
        let Some(since) = self.store.since() else { return };
        if requested.is_some_and(|requested| requested < since) && self.store.has_floor() {
            self.warn(format!(
                "the archive starts at {since:.0}, and a later pull cannot move its start; to get \
                 the older events, pull into a new folder and name both folders in queries"
            ));
        } else if self.report.is_first && since > self.pace.now() {
            self.warn(format!(
                "the archive starts at {since:.0}, which is in the future, so no event is stored; \
                 pull again with an earlier start"
            ));
        }
    }

    /// Fetches a missing range. What Looker no longer has becomes a hole.
    fn fetch_missing(&mut self, gap: Gap, top: u64) -> Result<(), Error> {
        let (start, end) = gap.hole.ids().into_inner();
        let source = Source { start, lost_file: gap.receipt.map(|receipt| receipt.start) };
        let mut cursor = Cursor::new(start..=end.min(top), top);
        while let Some(window) = cursor.next_window(&mut self.pace)? {
            let batch = self.prepare(&window, source)?;
            if let Some(receipt) = &gap.receipt {
                check_ends(receipt, &batch.assembled.lines)?;
            }
            let mut doubts = self.doubts(&window, &batch, Some(gap.hole.after), &[]);
            if gap.receipt.is_some() {
                // The receipt will show exactly whether events are absent.
                doubts.forget_gaps();
            }
            if !doubts.is_empty() {
                let holes = doubts.into_holes(probe::oldest(&mut self.pace)?).into_iter();
                let clip = |hole: Hole| Hole {
                    before: min_by_key(hole.before, gap.hole.before, |it| it.id),
                    ..hole
                };
                self.record(holes.map(clip).filter(|hole| !hole.ids().is_empty()));
            }
            self.set_malformed_events_aside(&window, &batch.assembled)?;
            self.store.save()?;
            for change in &batch.plan.changes {
                self.store.apply(change, self.pace.now())?;
                self.report.restored += change.added.len() as u64;
                self.report_progress();
            }
        }
        if let Some(receipt) = gap.receipt {
            let oldest = probe::oldest(&mut self.pace)?;
            self.report.holes.extend(self.store.record_loss(gap.hole, receipt, oldest)?);
            self.report_progress();
        }
        self.store.remove_missing(&gap);
        Ok(self.store.save()?)
    }

    /// Fetches the overlap and everything after it. Returns the first event that is still waiting for
    /// attributes.
    fn fetch_new(&mut self, top: u64) -> Result<Option<Landmark>, Error> {
        let mut resumption = match self.store.resume(self.options.overlap, self.pace.now())? {
            Some(resumption) => resumption,
            None => self.begin(top)?,
        };
        let source = Source { start: resumption.start, lost_file: None };
        let mut cursor = Cursor::new(resumption.start..=top, top);
        let mut marks = Watermarks::new(top, self.store.attributes_to());
        while let Some(window) = cursor.next_window(&mut self.pace)? {
            let batch = self.prepare(&window, source)?;
            let pruned_to = self.record_new_holes(&window, &batch, &mut resumption)?;
            self.set_malformed_events_aside(&window, &batch.assembled)?;
            self.store.save()?;
            self.write_new_events(&window, &batch)?;

            let observed = Observed {
                first: window.start(),
                last: window.end(),
                last_with_attributes: window.last_with_attributes(),
                table_had_reached: cursor.table_had_reached(),
                pruned_to,
            };
            // Finding out whether a line is waiting means parsing it, so final ones are left out.
            let final_to = observed.table_had_reached.max(marks.attributes_to());
            let unsure = batch.assembled.lines.iter().filter(|line| Some(line.id) > final_to);
            marks.advance(observed, unsure.filter(|it| it.awaits_attributes()).map(Line::landmark));
            if let Some(id) = marks.attributes_to() {
                self.store.advance_attributes(id);
            }
            self.store.save()?;
            self.report.percent = marks.percent();
            self.report.awaiting_attributes = marks.awaiting();
            self.report_progress();
        }
        Ok(marks.first_awaiting())
    }

    /// Where to start if the archive has no files.
    fn begin(&mut self, top: u64) -> Result<Resumption, Error> {
        if let Some(since) = self.store.since().filter(|_| self.store.is_new())
            && let Some(last) = probe::last_before(since, top, &mut self.pace)?
        {
            self.store.raise_floor(last);
        }
        let frontier = self.store.frontier().map(|frontier| frontier.id.get());
        self.store.advance_attributes(frontier.unwrap_or(0));
        let start = frontier.map_or(0, |id| id.saturating_add(1));
        Ok(Resumption { start, time: None, awaiting: Vec::new() })
    }

    fn prepare(&self, window: &Window, source: Source) -> Result<Batch, Error> {
        let assembled = assemble(window, &self.options.zone);
        let plan = self.store.plan(&assembled.lines, source, self.options.events_per_file)?;
        Ok(Batch { assembled, plan })
    }

    fn doubts(
        &self,
        window: &Window,
        batch: &Batch,
        frontier: Option<Landmark>,
        awaiting: &[Landmark],
    ) -> Doubts {
        let is_final = |id| Some(id) <= self.store.attributes_to() && !batch.plan.adds(id);
        Doubts::of(
            window,
            &batch.assembled.lines,
            &Known { frontier, awaiting, is_final: &is_final },
        )
    }

    /// Records what Looker pruned before it could be read. If that had to be asked, returns the
    /// highest ID that is pruned.
    fn record_new_holes(
        &mut self,
        window: &Window,
        batch: &Batch,
        resumption: &mut Resumption,
    ) -> Result<Option<u64>, Error> {
        let due = resumption.awaiting.partition_point(|event| event.id.get() <= window.end());
        let awaiting: Vec<Landmark> = resumption.awaiting.drain(..due).collect();
        let doubts = self.doubts(window, batch, self.store.frontier(), &awaiting);
        if doubts.is_empty() {
            return Ok(None);
        }
        let oldest = probe::oldest(&mut self.pace)?;
        let holes = doubts.into_holes(oldest);
        let shares_no_event = self.store.newest().is_some_and(|newest| newest.id < oldest.id);
        if shares_no_event && !self.options.is_same_instance {
            holes.iter().try_for_each(|hole| history::check_order(hole, resumption.time))?;
        }
        self.record(holes);
        Ok(oldest.id.get().checked_sub(1))
    }

    fn write_new_events(&mut self, window: &Window, batch: &Batch) -> Result<(), Error> {
        let escaped: Vec<u64> =
            window.pages().flat_map(|page| page.with_invalid_unicode.iter().copied()).collect();
        for change in &batch.plan.changes {
            self.store.apply(change, self.pace.now())?;
            change.added.iter().for_each(|event| self.report.count_added(event.created));
            self.report.completed += change.completed.len() as u64;
            let added = change.added.iter().map(|event| event.id.get());
            for id in added.chain(change.completed.iter().copied()) {
                self.report.with_findings += u64::from(batch.assembled.with_findings.contains(&id));
                self.report.respelled += u64::from(escaped.contains(&id));
            }
            self.report_progress();
        }
        Ok(())
    }

    fn set_malformed_events_aside(
        &mut self,
        window: &Window,
        assembled: &Assembled,
    ) -> Result<(), Error> {
        let malformed = &assembled.malformed;
        let Some((first, fault)) = malformed.first_key_value() else { return Ok(()) };
        let rows = assemble::raw_rows(window, |id| malformed.contains_key(&id));
        let path = self.store.set_aside(&format!("rows-of-{first}"), "json", rows.as_bytes())?;
        let events: Vec<Landmark> =
            malformed.keys().filter_map(|id| window.landmark(*id)).collect();
        let mut holes = holes::around_malformed(&events);
        holes.retain(|hole| self.store.record(*hole));
        if !holes.is_empty() {
            let others = match malformed.len() - 1 {
                0 => String::new(),
                count => format!(", and {count} more are malformed"),
            };
            self.report.holes.extend(holes);
            self.report_set_aside([SetAsideFile {
                path,
                cause: format!("event {first} {fault}{others}"),
            }]);
        }
        Ok(())
    }

    /// The events are safe by now, so a failure here does not fail the pull.
    fn update_names(&mut self) {
        match self.store.repair_names() {
            Ok(copy) => self.report_set_aside(copy),
            Err(error) => self.report.names_missed.push(Error::from(error).to_string()),
        }
        if !self.options.keeps_names {
            return;
        }
        let mut found = Vec::new();
        for (ty, source) in catalogue::name_sources() {
            if let Err(error) = names::fetch(ty, source, &mut self.pace, &mut found) {
                let explore = source.explore;
                self.report.names_missed.push(format!("the Explore `{explore}`: {error}"));
            }
        }
        match self.store.add_names(found) {
            Ok(count) => self.report.names_added = count,
            Err(error) => self.report.names_missed.push(Error::from(error).to_string()),
        }
    }

    fn drop_before(&mut self, moment: Timestamp) -> Result<(), Error> {
        let dropped = self.store.drop_before(moment)?;
        self.report.dropped += dropped.events;
        if let Some(path) = dropped.blocked_by {
            self.warn(format!(
                "{} has events that are not older than {moment:.0}, so neither it nor the later \
                 files were dropped; check the times in that file",
                path.display()
            ));
        }
        Ok(())
    }

    /// Reports the holes that are new. The callback sees them before the manifest is saved, so a
    /// kill cannot leave a hole that nobody was told about.
    fn record(&mut self, holes: impl IntoIterator<Item = Hole>) {
        self.report.holes.extend(holes.into_iter().filter(|hole| self.store.record(*hole)));
        self.report_progress();
    }

    fn warn(&mut self, warning: String) {
        self.report.warnings.push(crate::printable(warning));
        self.report_progress();
    }

    fn report_set_aside(&mut self, files: impl IntoIterator<Item = SetAsideFile>) {
        let files = files.into_iter().map(|SetAsideFile { path, cause }| SetAside { path, cause });
        self.report.set_aside.extend(files);
        self.report_progress();
    }

    fn report_progress(&mut self) {
        self.report.queries = self.pace.client.queries;
        (self.on_progress)(&self.report);
    }
}
