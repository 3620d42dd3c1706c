//! One pull, from taking the lock to the last write.
//!
//! 1. Ask Looker for its range of IDs, inspect the folder, and check that both have the same
//!    [history](super::history). No event is touched until this has succeeded.
//! 2. Merge the files, so that each event is in exactly one, and record the missing ranges.
//! 3. Fetch each missing range, and then the unverified and the new events. Both passes go through
//!    [`Pager`] one window at a time, and record a window's holes before they write its events.
//! 4. Record the pull as successful, and update the names.
//! 5. Drop old files. This comes last so that a pull that fails has deleted nothing.
//!
//! [`Store`] explains why a kill between any two writes is safe.

use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::error::Error;
use super::holes::{self, Doubts, PriorKnowledge};
use super::pace::Pace;
use super::report::{Report, SetAside};
use super::store::{
    Disk, FetchedRange, OpenedStore, Resumption, SetAsideFile, Store, WritePlan, check_ends,
};
use super::watermarks::{Observed, Watermarks};
use super::window::{Pager, Window};
use super::window_lines::{WindowLines, assemble, raw_rows};
use super::{history, name_lists, probe};
use crate::archive::audit::Audit;
use crate::archive::file::EventLine;
use crate::archive::range::IdRange;
use crate::archive::{Archive, Hole, Landmark, Status};
use crate::catalogue;

/// What the methods of a `Pull` have set.
#[derive(Clone, Debug)]
pub struct PullOptions {
    pub folder: PathBuf,
    pub address: String,
    pub is_same_instance: bool,
    pub verifies: bool,
    pub drops_before: Option<Timestamp>,
    pub overlap: Duration,
    pub since: Option<Timestamp>,
    pub zone: TimeZone,
    pub events_per_file: usize,
    /// `None` means once a day.
    pub fetches_names: Option<bool>,
}

pub fn run(
    options: &PullOptions,
    pace: Pace<'_>,
    disk: &mut dyn Disk,
    on_progress: &mut dyn FnMut(&Report),
) -> Result<Report, Error> {
    let OpenedStore { store, archive, old_manifest } = Store::open(&options.folder, disk)?;
    let mut run = PullRun { options, store, pace, report: Report::default(), on_progress };
    run.report_set_aside(old_manifest);

    let started = run.pace.now();
    let top = probe::top(&mut run.pace)?;
    // The oldest event says which files to check and which IDs to verify. One file is simply checked.
    let has_unverified = run.store.first_verifiable(None).is_some();
    let needs_oldest = top.is_some() && (archive.files().count() > 1 || has_unverified);
    let oldest = needs_oldest.then(|| probe::oldest(&mut run.pace)).transpose()?;
    let audit = run.audit(&archive, oldest)?;
    run.check_history(top, &audit)?;
    if archive.lacks_manifest() {
        let warning = "the archive had no manifest, so any earlier holes are no longer known, and \
            the events that Looker has pruned stay unverified";
        run.warn(warning.to_owned());
    }
    run.merge(audit)?;
    run.apply_since();

    let mut first_awaiting = None;
    if let Some(top) = top {
        run.store.estimate_final_attributes()?;
        for gap in run.store.missing() {
            run.fetch_missing(gap, top)?;
        }
        first_awaiting = run.fetch_new(top, oldest)?;
    }
    let overlap_start = run.store.resume(options.overlap, run.pace.now())?.map(|next| next.start);
    run.store.record_pull(started, top.unwrap_or(0), first_awaiting, overlap_start);
    run.store.save()?;
    run.warn_about_cap();
    run.update_names();
    run.store.save()?;

    if let Some(moment) = options.drops_before {
        run.drop_before(moment)?;
    }
    Ok(Report { queries: run.pace.client.queries, percent: 100, ..run.report })
}

struct PullRun<'o, 'p> {
    options: &'o PullOptions,
    store: Store<'o>,
    pace: Pace<'p>,
    report: Report,
    on_progress: &'o mut dyn FnMut(&Report),
}

/// A window's events, and what they would change in the archive.
struct PlannedWindow {
    assembled: WindowLines,
    plan: WritePlan,
}

impl PullRun<'_, '_> {
    /// Damage in a file is worth looking for as long as Looker, which has the events from `oldest`
    /// on, could repair it.
    fn audit(&mut self, archive: &Archive, oldest: Option<Landmark>) -> Result<Audit, Error> {
        let checked_from = oldest.filter(|_| !self.options.verifies).map_or(0, |it| it.id.get());
        let files = self.store.inspect(archive, checked_from)?;
        if let Some(moment) = self.options.drops_before {
            self.report.dropped = self.store.forget_moved_files(moment, &files);
        }
        self.report.is_first = self.store.is_new() && files.is_empty();
        Ok(self.store.audit(files)?)
    }

    fn check_history(&mut self, top: Option<u64>, audit: &Audit) -> Result<(), Error> {
        let PullOptions { address, zone, is_same_instance, .. } = self.options;
        let old_address = self.store.address().filter(|old| !old.eq_ignore_ascii_case(address));
        if self.report.is_first {
            if old_address.is_some() {
                self.store.forget_instance();
            }
            self.store.set_created(self.pace.now());
        } else {
            let top = history::check_top(top, audit)?;
            let unproven_address = old_address.filter(|_| !is_same_instance);
            // A repair writes files before the overlap has been compared, so it needs this check too.
            if unproven_address.is_some() || audit.needs_repair() {
                let is_proven = history::has_events_in_common(audit, top, zone, &mut self.pace)?;
                if let Some(old_address) = unproven_address.filter(|_| !is_proven) {
                    return Err(history::unproven_move(old_address, address));
                }
            }
        }
        self.store.set_address(address);
        Ok(())
    }

    fn merge(&mut self, audit: Audit) -> Result<(), Error> {
        let merged = self.store.merge(audit)?;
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
    fn fetch_missing(&mut self, gap: IdRange, top: u64) -> Result<(), Error> {
        let (start, end) = gap.ids().into_inner();
        let range = FetchedRange { start, lost_file: gap.receipt.map(|receipt| receipt.start) };
        let mut pager = Pager::new(start..=end.min(top), top);
        while let Some(window) = pager.next_window(&mut self.pace)? {
            let planned = self.prepare(&window, range)?;
            if let Some(receipt) = &gap.receipt {
                check_ends(receipt, &planned.assembled.lines)?;
            }
            let mut doubts = self.doubts(&window, &planned, Some(gap.after), &[]);
            if gap.receipt.is_some() {
                // The receipt will show exactly whether events are absent.
                doubts.forget_gaps();
            }
            if !doubts.is_empty() {
                let holes = doubts.into_holes(probe::oldest(&mut self.pace)?).into_iter();
                self.record(holes.map(|hole| hole.below(gap.before)).filter(|it| !it.is_empty()));
            }
            self.set_malformed_events_aside(&window, &planned.assembled)?;
            self.store.save()?;
            for change in &planned.plan.changes {
                self.store.apply(change, self.pace.now())?;
                self.report.restored += change.added.len() as u64;
                self.report_progress();
            }
        }
        if let Some(receipt) = gap.receipt {
            let oldest = probe::oldest(&mut self.pace)?;
            let holes = self.store.record_loss(gap, receipt, oldest)?;
            self.report.holes.extend(holes.iter().filter_map(Hole::of));
            self.report_progress();
        }
        self.store.remove_missing(&gap);
        Ok(self.store.save()?)
    }

    /// Fetches everything from the overlap on, or from the first unverified ID if that is lower.
    /// Returns the first event that is still waiting for attributes.
    fn fetch_new(&mut self, top: u64, oldest: Option<Landmark>) -> Result<Option<Landmark>, Error> {
        let mut resumption = match self.store.resume(self.options.overlap, self.pace.now())? {
            Some(resumption) => resumption,
            None => self.begin(top)?,
        };
        let unverified = self.store.first_verifiable(oldest);
        let start = unverified.into_iter().fold(resumption.start, u64::min);
        let range = FetchedRange { start, lost_file: None };
        let mut pager = Pager::new(start..=top, top);
        let mut marks = Watermarks::new(top, self.store.attributes_to());
        while let Some(window) = pager.next_window(&mut self.pace)? {
            let planned = self.prepare(&window, range)?;
            let pruned_to = self.record_new_holes(&window, &planned, &mut resumption)?;
            self.set_malformed_events_aside(&window, &planned.assembled)?;
            self.store.save()?;
            self.write_new_events(&window, &planned)?;

            let observed = Observed {
                first: window.start(),
                last: window.end(),
                last_with_attributes: window.last_with_attributes(),
                table_had_reached: pager.table_had_reached(),
                pruned_to,
            };
            // Finding out whether a line is waiting means parsing it, so final ones are left out.
            let final_to = observed.table_had_reached.max(marks.attributes_to());
            let unsure = planned.assembled.lines.iter().filter(|line| Some(line.id) > final_to);
            marks.advance(
                observed,
                unsure.filter(|it| it.awaits_attributes()).map(EventLine::landmark),
            );
            if let Some(id) = marks.attributes_to() {
                self.store.advance_attributes(id);
            }
            self.store.save()?;
            self.report.percent = marks.percent();
            self.report.awaiting_attributes = marks.awaiting();
            self.report_progress();
        }
        if unverified.is_some() {
            self.store.mark_as_verified(probe::oldest(&mut self.pace)?);
        }
        Ok(marks.first_awaiting())
    }

    /// Where to start if the archive has no files.
    fn begin(&mut self, top: u64) -> Result<Resumption, Error> {
        if let Some(since) = self.store.since().filter(|_| self.store.is_new())
            && let Some(last) = probe::last_before(since, top, &mut self.pace)?
        {
            self.store.leave_out(last, Status::NotCollected);
        }
        let frontier = self.store.frontier().map(|frontier| frontier.id.get());
        self.store.advance_attributes(frontier.unwrap_or(0));
        let start = frontier.map_or(0, |id| id.saturating_add(1));
        Ok(Resumption { start, time: None, awaiting: Vec::new() })
    }

    fn prepare(&self, window: &Window, range: FetchedRange) -> Result<PlannedWindow, Error> {
        let assembled = assemble(window, &self.options.zone);
        let plan = self.store.plan(&assembled.lines, range, self.options.events_per_file)?;
        Ok(PlannedWindow { assembled, plan })
    }

    fn doubts(
        &self,
        window: &Window,
        planned: &PlannedWindow,
        frontier: Option<Landmark>,
        awaiting: &[Landmark],
    ) -> Doubts {
        let is_final = |id| Some(id) <= self.store.attributes_to() && !planned.plan.adds(id);
        Doubts::of(
            window,
            &planned.assembled.lines,
            &PriorKnowledge { frontier, awaiting, is_final: &is_final },
        )
    }

    /// Records what Looker pruned before it could be read. If that had to be asked, returns the
    /// highest ID that is pruned.
    fn record_new_holes(
        &mut self,
        window: &Window,
        planned: &PlannedWindow,
        resumption: &mut Resumption,
    ) -> Result<Option<u64>, Error> {
        let due = resumption.awaiting.partition_point(|event| event.id.get() <= window.end());
        let awaiting: Vec<Landmark> = resumption.awaiting.drain(..due).collect();
        let doubts = self.doubts(window, planned, self.store.frontier(), &awaiting);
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

    fn write_new_events(&mut self, window: &Window, planned: &PlannedWindow) -> Result<(), Error> {
        let escaped: Vec<u64> =
            window.pages().flat_map(|page| page.with_invalid_unicode.iter().copied()).collect();
        for change in &planned.plan.changes {
            self.store.apply(change, self.pace.now())?;
            change.added.iter().for_each(|event| self.report.count_added(event.created));
            self.report.completed += change.completed.len() as u64;
            let added = change.added.iter().map(|event| event.id.get());
            for id in added.chain(change.completed.iter().copied()) {
                self.report.with_findings +=
                    u64::from(planned.assembled.with_findings.contains(&id));
                self.report.respelled += u64::from(escaped.contains(&id));
            }
            self.report_progress();
        }
        Ok(())
    }

    fn set_malformed_events_aside(
        &mut self,
        window: &Window,
        assembled: &WindowLines,
    ) -> Result<(), Error> {
        let malformed = &assembled.malformed;
        let Some((first, fault)) = malformed.first_key_value() else { return Ok(()) };
        let rows = raw_rows(window, |id| malformed.contains_key(&id));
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
            self.report.holes.extend(holes.iter().filter_map(Hole::of));
            self.report_set_aside([SetAsideFile {
                path,
                cause: format!("event {first} {fault}{others}"),
            }]);
        }
        Ok(())
    }

    fn warn_about_cap(&mut self) {
        if let Some((rows, replies)) = self.pace.row_cap() {
            self.warn(format!(
                "Looker cut its replies at {rows} rows, which cost at least {replies} extra \
                 {}, and the Standard edition allows 1,000 a month; no event was lost, but give the \
                 account the permission download_without_limit, with access_data and see_looks",
                if replies == 1 { "query" } else { "queries" }
            ));
        }
    }

    /// The events are safe by now, so a failure here does not fail the pull.
    fn update_names(&mut self) {
        match self.store.repair_names() {
            Ok(copy) => self.report_set_aside(copy),
            Err(error) => self.report.names_missed.push(Error::from(error).to_string()),
        }
        if !self.options.fetches_names.unwrap_or(self.store.are_names_due(self.pace.now())) {
            return;
        }
        let mut found = Vec::new();
        for (ty, range) in catalogue::name_sources() {
            if let Err(error) = name_lists::fetch(ty, range, &mut self.pace, &mut found) {
                let explore = range.explore;
                self.report.names_missed.push(format!("the Explore `{explore}`: {error}"));
            }
        }
        match self.store.add_names(found, self.pace.now()) {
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
    fn record(&mut self, holes: impl IntoIterator<Item = IdRange>) {
        let new = holes.into_iter().filter(|hole| self.store.record(*hole));
        self.report.holes.extend(new.filter_map(|hole| Hole::of(&hole)));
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
