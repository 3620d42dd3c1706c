//! A whole pull, from the lock to the last file.

use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::assemble::{self, Assembled, assemble};
use super::error::{Error, ErrorKind};
use super::holes::{self, Doubts, Known};
use super::pace::Pace;
use super::report::{Report, SetAside};
use super::window::{Cursor, Window};
use super::{names, probe};
use crate::advice::{Message, Setting};
use crate::archive::file::Line;
use crate::archive::store::{
    Broken, Disk, Opened, Plan, Policy, Resumption, Store, is_proof_of_one_history,
};
use crate::archive::{Hole, Lack, Landmark};
use crate::catalogue;

/// An event with a higher ID is never older than this, on one instance.
const MOST_DISORDER: Duration = Duration::from_secs(24 * 60 * 60);

/// What the methods of a `Pull` have set.
#[derive(Clone, Debug)]
pub struct Options {
    pub folder: PathBuf,
    pub address: String,
    pub is_same_instance: bool,
    pub policy: Policy,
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
    let Opened { store, broken, old_manifest, dropped_events } =
        Store::open(&options.folder, options.policy, disk)?;
    let is_first = store.newest().is_none() && broken.is_empty();
    let mut report = Report { is_first, dropped: dropped_events, ..Report::default() };
    report.set_aside.extend(old_manifest.map(|path| SetAside {
        path,
        cause: "the manifest was damaged, so the holes that it knew of are forgotten".to_owned(),
    }));
    let mut run = Run { options, store, pace, report, on_progress };
    run.tell();
    run.catch_up(&broken)?;
    run.store.save()?;
    if options.keeps_names {
        run.keep_names();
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

impl Run<'_, '_> {
    fn catch_up(&mut self, broken: &[Broken]) -> Result<(), Error> {
        let top = probe::top(&mut self.pace)?;
        self.check_history(top, broken)?;
        self.store.set_address(&self.options.address);
        if let Some(since) = self.options.since.filter(|_| self.report.is_first) {
            self.store.set_since(since);
        }
        let Some(top) = top else { return Ok(()) };

        broken.iter().try_for_each(|file| self.repair(file, top))?;
        self.store.end_repairs();
        let now = self.pace.client.wire.now();
        let resumption = match self.store.resume(self.options.overlap, now)? {
            Some(resumption) => resumption,
            None => self.begin(top)?,
        };
        self.extend(resumption, top)
    }

    /// Refuses to mix two histories. Events that both sides have are also compared as they come.
    fn check_history(&mut self, top: Option<u64>, broken: &[Broken]) -> Result<(), Error> {
        let old_address = self.store.address().map(str::to_owned);
        let old_address =
            old_address.filter(|old| !old.eq_ignore_ascii_case(&self.options.address));
        if self.report.is_first {
            old_address.iter().for_each(|_| self.store.forget_instance());
            return Ok(());
        }
        let Some(top) = top else {
            let cause = "Looker returns no event at all, although the archive has some";
            let fix = "check that the account may see System Activity's rows, and pull again";
            return Err(Error::new(ErrorKind::Reply, cause, fix));
        };
        if let Some(newest) = self.store.newest().filter(|newest| newest.id.get() > top) {
            let evidence = format!("the archive has {newest}, but Looker's highest ID is {top}");
            return Err(Error::other_history(&evidence));
        }
        // A repair writes before any event of the overlap has been compared.
        let needs_proof = old_address.filter(|_| !self.options.is_same_instance);
        if needs_proof.is_none() && broken.is_empty() {
            return Ok(());
        }
        let is_proven = self.has_events_in_common(broken, top)?;
        let Some(old_address) = needs_proof.filter(|_| !is_proven) else { return Ok(()) };
        let cause = format!(
            "the archive is from {old_address}, and no events in common prove that {} is the same \
             instance",
            self.options.address
        );
        let fix = Message::advising("if it has only moved, pull once with ", Setting::SameInstance)
            + "; if not, pull into a new folder";
        Err(Error::new(ErrorKind::OtherHistory, cause, fix))
    }

    /// Whether most of the archive's newest events that Looker has too are the same there.
    fn has_events_in_common(&mut self, broken: &[Broken], top: u64) -> Result<bool, Error> {
        let ours = self.store.newest_sound_lines(broken)?;
        let (Some(first), Some(last)) = (ours.first(), ours.last()) else { return Ok(false) };
        let (mut cursor, mut theirs) = (Cursor::new(first.id..=last.id, top), Vec::new());
        while let Some(window) = cursor.next_window(&mut self.pace)? {
            theirs.extend(assemble(&window, &self.options.zone).lines);
        }
        let (mut in_common, mut proofs) = (0, 0);
        for namesakes in theirs.chunk_by(|one, next| one.id == next.id) {
            let Some(kept) = ours.iter().find(|kept| kept.id == namesakes[0].id) else { continue };
            self.store.completed(kept, namesakes)?;
            in_common += usize::from(kept.created.is_some());
            proofs += usize::from(namesakes.iter().any(|line| is_proof_of_one_history(kept, line)));
        }
        Ok(proofs * 2 > in_common)
    }

    fn repair(&mut self, file: &Broken, top: u64) -> Result<(), Error> {
        let ids = self.store.ids_to_fetch(file, top);
        let (mut cursor, mut fetched) = (Cursor::new(ids, top), Vec::new());
        while let Some(window) = cursor.next_window(&mut self.pace)? {
            let assembled = assemble(&window, &self.options.zone);
            self.set_odd_events_aside(&window, &assembled)?;
            fetched.extend(assembled.lines);
        }
        let repair = self.store.plan_repair(file, fetched, probe::oldest(&mut self.pace)?)?;
        if let Some(path) = self.store.keep_remains(file)? {
            let cause = format!("{} {}", self.store.path_of(file).display(), file.fault);
            self.report.set_aside.push(SetAside { path, cause });
        }
        self.report.restored += repair.restored;
        self.record(repair.hole);
        Ok(self.store.finish_repair(repair)?)
    }

    /// Where an archive without events starts.
    fn begin(&mut self, top: u64) -> Result<Resumption, Error> {
        if let Some(since) = self.store.since()
            && let Some(last) = probe::last_before(since, top, &mut self.pace)?
        {
            self.store.leave_out(last);
        }
        let last_known = self.store.frontier().map(|frontier| frontier.id.get());
        self.store.advance_attributes(last_known.unwrap_or(0));
        let start = last_known.map_or(0, |id| id.saturating_add(1));
        Ok(Resumption { start, time: None, awaiting: Vec::new() })
    }

    fn extend(&mut self, mut resumption: Resumption, top: u64) -> Result<(), Error> {
        let mut cursor = Cursor::new(resumption.start..=top, top);
        let (mut lowest, mut last_end) = (None, None);
        while let Some(window) = cursor.next_window(&mut self.pace)? {
            let (first, end) = (window.events.first().map_or(0, |it| it.id.get()), window.end());
            let lowest = *lowest.get_or_insert(first);
            self.report.percent =
                (u128::from(end - lowest) * 100 / u128::from(top - lowest).max(1)) as u8;

            let (lines, pruned_to) = self.absorb(&window, &mut resumption)?;

            // A row shows that the table had caught up to its event, and nothing more can come for
            // what is pruned. For an earlier window that is still waiting, either came too late.
            let follows_on = last_end.is_none_or(|last| self.store.attributes_to() >= Some(last));
            let shown = window.last_with_attributes().max(pruned_to).filter(|_| follows_on);
            if let Some(id) = cursor.caught_up_to.flatten().max(shown) {
                self.store.advance_attributes(id.min(end));
            }
            self.store.save()?;

            // The window before has counted the event that this one begins with.
            let counted_to = last_end.replace(end).max(self.store.attributes_to());
            let newest = lines.iter().filter(|line| Some(line.id) > counted_to);
            self.report.awaiting_attributes +=
                newest.filter(|it| it.awaits_attributes()).count() as u64;
        }
        Ok(())
    }

    /// Stores a window. Returns its lines, and the last ID that is pruned if it had to ask.
    fn absorb(
        &mut self,
        window: &Window,
        resumption: &mut Resumption,
    ) -> Result<(Vec<Line>, Option<u64>), Error> {
        let assembled = assemble(window, &self.options.zone);
        let plan =
            self.store.plan(&assembled.lines, resumption.start, self.options.events_per_file)?;
        let pruned_to = self.find_holes(window, &assembled.lines, &plan, resumption)?;
        self.set_odd_events_aside(window, &assembled)?;
        self.tell();
        self.store.save()?;

        let pages = window.pages();
        let respelled: Vec<u64> =
            pages.flat_map(|page| page.with_invalid_unicode.iter().copied()).collect();
        for change in &plan.changes {
            self.store.apply(change, self.pace.client.wire.now())?;
            change.added.iter().for_each(|event| self.report.count_added(event.created));
            self.report.completed += change.completed.len() as u64;
            for id in
                change.added.iter().map(|it| it.id.get()).chain(change.completed.iter().copied())
            {
                self.report.with_findings += u64::from(assembled.with_findings.contains(&id));
                self.report.respelled += u64::from(respelled.contains(&id));
            }
            self.tell();
        }
        Ok((assembled.lines, pruned_to))
    }

    /// Records what pruning has taken. If it had to ask, it returns the last ID that is gone.
    fn find_holes(
        &mut self,
        window: &Window,
        lines: &[Line],
        plan: &Plan,
        resumption: &mut Resumption,
    ) -> Result<Option<u64>, Error> {
        let due = resumption.awaiting.partition_point(|event| event.id.get() <= window.end());
        let awaiting: Vec<Landmark> = resumption.awaiting.drain(..due).collect();
        let is_settled = |id| Some(id) <= self.store.attributes_to() && !plan.adds(id);
        let known =
            Known { frontier: self.store.frontier(), awaiting: &awaiting, is_settled: &is_settled };
        let doubts = Doubts::of(window, lines, &known);
        if doubts.is_empty() {
            return Ok(None);
        }
        let oldest = probe::oldest(&mut self.pace)?;
        let holes = doubts.into_holes(oldest);
        if !self.options.is_same_instance && self.store.newest().is_some_and(|it| it.id < oldest.id)
        {
            holes.iter().try_for_each(|hole| check_order(hole, resumption.time))?;
        }
        self.record(holes);
        Ok(oldest.id.get().checked_sub(1))
    }

    fn set_odd_events_aside(
        &mut self,
        window: &Window,
        assembled: &Assembled,
    ) -> Result<(), Error> {
        let Some((first, what)) = assembled.malformed.first_key_value() else { return Ok(()) };
        let rows = assemble::raw_rows(window, |id| assembled.malformed.contains_key(&id));
        let path = self.store.set_aside(&format!("rows-of-{first}"), "json", rows.as_bytes())?;
        let events: Vec<Landmark> =
            assembled.malformed.keys().filter_map(|id| window.landmark(*id)).collect();
        let holes: Vec<Hole> =
            holes::of_odd(&events).into_iter().filter(|it| self.store.record(*it)).collect();
        if !holes.is_empty() {
            let others = match assembled.malformed.len() - 1 {
                0 => String::new(),
                count => format!(", and {count} more are odd too"),
            };
            self.report
                .set_aside
                .push(SetAside { path, cause: format!("event {first} {what}{others}") });
            self.report.holes.extend(holes);
            self.tell();
        }
        Ok(())
    }

    /// The events are safe by now, so nothing here fails the pull.
    fn keep_names(&mut self) {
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

    /// Tells of those that are new, before the archive records them and so before it goes on.
    fn record(&mut self, holes: impl IntoIterator<Item = Hole>) {
        self.report.holes.extend(holes.into_iter().filter(|hole| self.store.record(*hole)));
        self.tell();
    }

    fn tell(&mut self) {
        self.report.queries = self.pace.client.queries;
        (self.on_progress)(&self.report);
    }
}

/// What looks like a hole is another history if time runs backwards across it. `ours` is about when
/// the archive's newest events happened.
fn check_order(hole: &Hole, ours: Option<Timestamp>) -> Result<(), Error> {
    let is_older = |(ours, theirs): (Timestamp, Timestamp)| {
        theirs.checked_add(MOST_DISORDER).is_ok_and(|latest| latest < ours)
    };
    if hole.lacks == Lack::Events && ours.zip(hole.before.created).is_some_and(is_older) {
        let Hole { after, before, .. } = hole;
        let evidence =
            format!("Looker's {before} has a higher ID than the archive's {after}, and is older");
        return Err(Error::other_history(&evidence));
    }
    Ok(())
}
