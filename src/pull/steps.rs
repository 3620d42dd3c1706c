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

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::holes::{self, Doubts};
use super::pace::Pace;
use super::watermarks::Watermarks;
use super::window::{Pager, Window};
use super::window_lines::{WindowLines, assemble};
use super::{history, name_lists, probe};
use crate::archive::manifest::{LastPull, Manifest};
use crate::archive::store::{
    Change, Error, FetchedRange, Report, Resumption, SetAside, Store, check_ends,
};
use crate::archive::{Archive, Audit, IdRange, Landmark, Status};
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

pub struct PullRun<'o, 'p> {
    pub options: &'o PullOptions,
    pub store: Store<'o>,
    pub pace: Pace<'p>,
    pub on_progress: &'o mut dyn FnMut(&Report),
}

/// A window, its events, and what they would change in the archive.
struct PlannedWindow {
    window: Window,
    assembled: WindowLines,
    changes: Vec<Change>,
}

impl PullRun<'_, '_> {
    /// `archive` is the folder as it was when the store locked it.
    pub fn run(mut self, archive: &Archive) -> Result<Report, Error> {
        let started = self.pace.now();
        let top = probe::top(&mut self.pace)?;
        // The oldest event says which files to check and which IDs to verify. One file is simply
        // checked.
        let has_unverified = self.store.first_verifiable(None).is_some();
        let needs_oldest = top.is_some() && (archive.files().count() > 1 || has_unverified);
        let oldest = needs_oldest.then(|| probe::oldest(&mut self.pace)).transpose()?;
        let audit = self.audit(archive, oldest)?;
        self.check_history(top, &audit)?;
        if archive.lacks_manifest() {
            self.warn(
                "the archive had no manifest, so any earlier holes are no longer known, and the \
                 events that Looker has pruned stay unverified",
            );
        }
        let merged = self.store.merge(audit);
        // The copies that the merge has set aside are reported even if it then failed.
        self.report_progress();
        merged?;
        self.apply_since();

        let mut awaiting = None;
        if let Some(top) = top {
            self.store.estimate_final_attributes()?;
            for gap in self.store.manifest.gaps.clone().into_iter().filter(IdRange::is_missing) {
                self.fetch_missing(gap, top)?;
            }
            awaiting = self.fetch_new(top, oldest)?;
        }
        let next = self.store.resume(self.options.overlap, self.pace.now())?;
        let (top, overlap_start) = (top.unwrap_or(0), next.map(|next| next.start));
        self.store.manifest.last_pull =
            Some(LastPull { time: started, top, awaiting, overlap_start });
        self.store.manifest.row_limit = self.pace.client.limit_to_remember();
        self.store.save()?;
        self.warn_about_cap();
        self.update_names();
        self.store.save()?;

        if let Some(moment) = self.options.drops_before {
            self.store.drop_before(moment)?;
        }
        self.report_progress();
        Ok(Report { percent: 100, ..self.store.report })
    }

    /// Damage in a file is worth looking for as long as Looker, which has the events from `oldest`
    /// on, could repair it.
    fn audit(&mut self, archive: &Archive, oldest: Option<Landmark>) -> Result<Audit, Error> {
        let checked_from = oldest.filter(|_| !self.options.verifies).map_or(0, |it| it.id.get());
        let files = self.store.inspect(archive, checked_from)?;
        if let Some(moment) = self.options.drops_before {
            self.store.forget_moved_files(moment, &files);
        }
        self.store.report.is_first = self.store.is_new() && files.is_empty();
        self.store.audit(files)
    }

    fn check_history(&mut self, top: Option<u64>, audit: &Audit) -> Result<(), Error> {
        let PullOptions { address, zone, is_same_instance, .. } = self.options;
        let manifest = &mut self.store.manifest;
        let old_address =
            manifest.address.as_deref().filter(|old| !old.eq_ignore_ascii_case(address));
        if self.store.report.is_first {
            if old_address.is_some() {
                // The archive never got an event from that instance, so its IDs mean nothing.
                let Manifest { since, names_bytes, .. } = *manifest;
                *manifest = Manifest { since, names_bytes, ..Manifest::default() };
            }
            manifest.created.get_or_insert(self.pace.now());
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
        manifest.address = Some(address.clone());
        Ok(())
    }

    /// Only a first pull can set the archive's start. Warns if the start is not what was intended.
    fn apply_since(&mut self) {
        let (requested, is_first) = (self.options.since, self.store.report.is_first);
        let manifest = &mut self.store.manifest;
        if is_first && requested.is_some() && manifest.since != requested {
            manifest.since = requested;
            (manifest.left_out, manifest.attributes_to, manifest.last_pull) = (None, None, None);
        }
        let Some(since) = manifest.since else { return };
        if requested.is_some_and(|requested| requested < since) && manifest.left_out.is_some() {
            self.warn(format!(
                "the archive starts at {since:.0}, and a later pull cannot move its start; to get \
                 the older events, pull into a new folder and name both folders in queries"
            ));
        } else if is_first && since > self.pace.now() {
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
        while let Some(planned) = self.plan_window(&mut pager, range)? {
            let mut doubts = self.doubts(&planned, Some(gap.after), &[]);
            if let Some(receipt) = &gap.receipt {
                check_ends(receipt, &planned.assembled.lines)?;
                // The receipt will show exactly whether events are absent.
                doubts.gaps.clear();
            }
            if !doubts.is_empty() {
                for hole in doubts.into_holes(probe::oldest(&mut self.pace)?) {
                    self.store.record(hole.below(gap.before));
                }
            }
            self.set_malformed_events_aside(&planned.assembled)?;
            self.save_holes()?;
            for change in &planned.changes {
                self.store.apply(change, self.pace.now())?;
                self.store.report.restored += change.added.len() as u64;
                self.report_progress();
            }
        }
        if let Some(receipt) = gap.receipt {
            self.store.record_loss(gap, receipt, probe::oldest(&mut self.pace)?)?;
        }
        self.store.manifest.gaps.retain(|it| *it != gap);
        self.save_holes()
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
        let mut marks = Watermarks::new(top, self.store.manifest.attributes_to);
        while let Some(planned) = self.plan_window(&mut pager, range)? {
            let pruned_to = self.record_new_holes(&planned, &mut resumption)?;
            self.set_malformed_events_aside(&planned.assembled)?;
            self.save_holes()?;
            self.write_new_events(&planned)?;

            marks.advance(&planned.window, pruned_to, |id| planned.assembled.is_waiting(id));
            self.store.manifest.attributes_to = marks.attributes_to;
            self.store.save()?;
            self.store.report.percent = marks.percent();
            self.store.report.awaiting_attributes = marks.awaiting;
            self.report_progress();
        }
        if unverified.is_some() {
            self.store.mark_as_verified(probe::oldest(&mut self.pace)?);
        }
        Ok(marks.first_awaiting)
    }

    /// Where to start if the archive has no files.
    fn begin(&mut self, top: u64) -> Result<Resumption, Error> {
        if let Some(since) = self.store.manifest.since.filter(|_| self.store.is_new())
            && let Some(last) = probe::last_before(since, top, &mut self.pace)?
        {
            self.store.leave_out(last, Status::NotCollected);
        }
        let frontier = self.store.frontier().map(|frontier| frontier.id.get());
        self.store.manifest.attributes_to = self.store.manifest.attributes_to.max(frontier);
        let start = frontier.map_or(0, |id| id.saturating_add(1));
        Ok(Resumption { start, ..Resumption::default() })
    }

    fn plan_window(
        &mut self,
        pager: &mut Pager,
        range: FetchedRange,
    ) -> Result<Option<PlannedWindow>, Error> {
        let Some(mut window) = pager.next_window(&mut self.pace)? else { return Ok(None) };
        let assembled = assemble(&mut window, &self.options.zone);
        let changes = self.store.plan(&assembled.lines, range, self.options.events_per_file)?;
        Ok(Some(PlannedWindow { window, assembled, changes }))
    }

    fn doubts(
        &self,
        PlannedWindow { window, assembled, changes }: &PlannedWindow,
        frontier: Option<Landmark>,
        awaiting: &[Landmark],
    ) -> Doubts {
        let is_added = |id| changes.iter().any(|change| change.adds(id));
        let is_final = |id| Some(id) <= self.store.manifest.attributes_to && !is_added(id);
        Doubts::of(window, &assembled.lines, frontier, awaiting, is_final)
    }

    /// Records what Looker pruned before it could be read. If that had to be asked, returns the
    /// highest ID that is pruned.
    fn record_new_holes(
        &mut self,
        planned: &PlannedWindow,
        resumption: &mut Resumption,
    ) -> Result<Option<u64>, Error> {
        let due = resumption.awaiting.partition_point(|it| it.id.get() <= planned.window.end());
        let awaiting: Vec<Landmark> = resumption.awaiting.drain(..due).collect();
        let doubts = self.doubts(planned, self.store.frontier(), &awaiting);
        if doubts.is_empty() {
            return Ok(None);
        }
        let oldest = probe::oldest(&mut self.pace)?;
        let shares_no_event = self.store.newest().is_some_and(|newest| newest.id < oldest.id);
        for hole in doubts.into_holes(oldest) {
            if shares_no_event && !self.options.is_same_instance {
                history::check_order(&hole, resumption.time)?;
            }
            self.store.record(hole);
        }
        Ok(oldest.id.get().checked_sub(1))
    }

    fn write_new_events(&mut self, planned: &PlannedWindow) -> Result<(), Error> {
        for change in &planned.changes {
            self.store.apply(change, self.pace.now())?;
            let report = &mut self.store.report;
            change.added.iter().for_each(|event| report.count_added(event.created));
            report.completed += change.completed.len() as u64;
            let added = change.added.iter().map(|event| event.id.get());
            for id in added.chain(change.completed.iter().copied()) {
                report.with_findings += u64::from(planned.assembled.with_findings.contains(&id));
                report.respelled += u64::from(planned.assembled.respelled.contains(&id));
            }
            self.report_progress();
        }
        Ok(())
    }

    fn set_malformed_events_aside(&mut self, assembled: &WindowLines) -> Result<(), Error> {
        let [(first, fault), others @ ..] = &assembled.malformed[..] else { return Ok(()) };
        let name = format!("rows-of-{}", first.id);
        let path = self.store.set_aside(&name, "json", assembled.malformed_rows.as_bytes())?;
        let holes = holes::around_malformed(&assembled.malformed);
        let new_holes = holes.filter(|hole| self.store.record(*hole)).count();
        if new_holes > 0 {
            let cause = match others.len() {
                0 => format!("event {} {fault}", first.id),
                count => format!("event {} {fault}, and {count} more are malformed", first.id),
            };
            self.store.report.set_aside.push(SetAside { path, cause });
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
        if let Err(error) = self.store.repair_names() {
            self.store.report.names_missed.push(error.to_string());
        }
        self.report_progress();
        if !self.options.fetches_names.unwrap_or(self.store.are_names_due(self.pace.now())) {
            return;
        }
        let mut found = Vec::new();
        for (ty, source) in catalogue::name_sources() {
            if let Err(error) = name_lists::fetch(ty, source, &mut self.pace, &mut found) {
                let explore = source.explore;
                self.store.report.names_missed.push(format!("the Explore `{explore}`: {error}"));
            }
        }
        if let Err(error) = self.store.add_names(found, self.pace.now()) {
            self.store.report.names_missed.push(error.to_string());
        }
    }

    /// The callback sees new holes before the manifest has them, so a kill cannot leave a hole that
    /// nobody was told about.
    fn save_holes(&mut self) -> Result<(), Error> {
        self.report_progress();
        self.store.save()
    }

    fn warn(&mut self, warning: impl Display) {
        self.store.report.warn(warning);
        self.report_progress();
    }

    fn report_progress(&mut self) {
        self.store.report.queries = self.pace.client.queries;
        (self.on_progress)(&self.store.report);
    }
}
