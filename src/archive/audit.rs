//! Compares the files in a folder with its manifest, to find which IDs the folder holds completely.
//!
//! # The problem
//!
//! IDs have gaps, so the events alone cannot show that none is absent. Only the pull that fetched
//! them knew that. Afterwards, an operator may delete files, restore some from any backup, or copy
//! one archive over another, and the manifest may be older or newer than the files, or gone.
//!
//! # The approach
//!
//! A *claim* is a range of IDs that some pull has gone through. Within a claim, every event is in a
//! file or in a recorded [`Gap`]. There are two sources of claims:
//!
//! - The manifest claims everything from the archive's start to the last event that it lists, or to
//!   the highest ID of the last successful pull.
//! - A valid file that the manifest does not describe claims the IDs from the number in its name to
//!   its last event, because a pull names each file after the ID that follows the previous file.
//!
//! The audit then corrects the gaps, in three steps:
//!
//! 1. A recorded gap shrinks or closes if its events are back.
//! 2. An entry whose events are no longer all in the folder, in any files, becomes a missing range.
//!    That keeps the entry's count and ID sum as a [`Receipt`], which step 1 checks from then on.
//! 3. IDs that lie between two claims become a missing range too.
//!
//! # An example
//!
//! The manifest lists file 0 with the events 25 to 34, and file 35. A backup of an earlier archive is
//! copied in: its file 0 has the events 1 to 10, and its file 11 has 11 to 20. The claims are 1 to
//! 10, 11 to 20, and 25 onwards. Step 2 finds that 25 to 34 were overwritten, and step 3 that nobody
//! claims 21 to 24. Both ranges are missing, and the next pull asks Looker for them.
//!
//! # Why it is correct
//!
//! A pull records every gap before it lists or writes a file beyond that gap, so the manifest's claim
//! is true of the files that it lists. Step 2 withdraws the claim wherever those events have since
//! gone. A file's claim is true apart from the gaps in the manifest that it was written with. If that
//! manifest is lost, so are its gaps, which is the one limit that docs/archive.md states.

use std::cmp::{max, max_by_key, min_by_key};
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::damage::Damage;
use super::file::{self, Entry, Extent};
use super::gap::{self, Gap, Match, Receipt, Totals};
use super::hole::{Hole, Lack, Landmark};
use super::layout;
use super::manifest::Manifest;

pub const OVERLAPS: &str = "holds events that belong in another file, so a warehouse may count them \
    twice; pull again to merge the files";
pub const RESTORE: &str = "restore it from a backup, or pull again to fetch what Looker still has";

/// What is known about one file of events in the folder.
#[derive(Debug)]
pub struct Inspected {
    pub path: PathBuf,
    /// The ID in its name, if the name is exactly that of an archive's file.
    pub start: Option<u64>,
    /// `None` if it has no valid event.
    pub extent: Option<Extent>,
    /// Its entry as it is now. A reader, which does not need it, may leave it out.
    pub entry: Option<Entry>,
    /// Whether the manifest has an entry that describes it.
    pub is_listed: bool,
    /// The first thing that is wrong with it, as the end of a sentence about the file.
    pub fault: Option<String>,
    /// The gzip trailer that its text would have as one member, if it was read in full.
    pub text_trailer: Option<[u8; 8]>,
}

/// The IDs from `first` to `last`. These need not be events, and their times are approximate.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub first: Landmark,
    pub last: Landmark,
}

#[derive(Debug)]
pub struct Audit {
    /// The manifest's floor, unless a backup has brought events from before its `since`.
    pub floor: Option<Landmark>,
    pub claims: Vec<Claim>,
    /// In order of ID.
    pub gaps: Vec<Gap>,
    pub damage: Vec<Damage>,
    /// The files that are there but have lost or invalid lines, each with its fault.
    pub faulty: BTreeMap<PathBuf, String>,
}

impl Inspected {
    /// A file that is taken on trust, because `entry` describes it.
    pub fn listed(path: PathBuf, entry: &Entry) -> Self {
        let extent = Some(Extent::of(&entry.contents));
        Self { is_listed: true, ..Self::unread(path, extent) }
    }

    fn unread(path: PathBuf, extent: Option<Extent>) -> Self {
        let start = path.file_name().and_then(|name| layout::start(name.to_str()?));
        Self { path, start, extent, entry: None, is_listed: false, fault: None, text_trailer: None }
    }

    /// Parses every line. `old_entry` is the manifest's entry for the file's name.
    pub fn read(path: PathBuf, old_entry: Option<&Entry>) -> io::Result<Self> {
        let reading = file::read(&path)?;
        let entry = file::entry(&reading.lines, reading.seal, reading.crc);
        let extent = entry.as_ref().map(|entry| Extent::of(&entry.contents));
        Ok(Self {
            entry,
            is_listed: reading.fault.is_none()
                && old_entry.is_some_and(|it| it.seal == reading.seal),
            fault: reading.fault,
            text_trailer: Some(reading.text_trailer),
            ..Self::unread(path, extent)
        })
    }

    /// Parses only the first and the last line, unless something is wrong with those.
    pub fn skim(path: PathBuf) -> io::Result<Self> {
        let extent @ Some(_) = file::skim(&path)? else { return Self::read(path, None) };
        Ok(Self::unread(path, extent))
    }

    pub fn name(&self) -> &str {
        self.path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
    }

    pub fn overlaps(&self, ids: &RangeInclusive<u64>) -> bool {
        self.extent
            .is_some_and(|it| *it.ids().start() <= *ids.end() && ids.start() <= it.ids().end())
    }

    /// `None` if it is damaged, or if its name does not show that a pull wrote it.
    pub fn claim(&self) -> Option<Claim> {
        let start = layout::start_within(self.name()).filter(|_| self.fault.is_none())?;
        self.extent.map(|extent| Claim::of_file(start, extent))
    }

    /// The ID and the length of each of its valid lines within `ids`.
    fn lengths(&self, ids: &RangeInclusive<u64>) -> io::Result<BTreeMap<u64, usize>> {
        let lines = file::read(&self.path)?.lines.into_iter().filter(|it| ids.contains(&it.id));
        Ok(lines.map(|line| (line.id, line.json.len())).collect())
    }
}

impl Claim {
    fn of_file(start: u64, extent: Extent) -> Self {
        // The first file of an archive is named 0 wherever its events begin.
        let first = extent.first.id.get();
        let first = if start == 0 { first } else { start.min(first) };
        Self { first: Landmark::new(first, extent.start_time), last: extent.last }
    }

    fn of_hole(hole: &Hole) -> Self {
        Self { first: hole.after.next(), last: hole.before.previous() }
    }
}

/// Reads a file in full only if it overlaps a gap or a lost file's IDs, and the folder has changed
/// there since the manifest was written.
pub fn audit(folder: &Path, manifest: &Manifest, files: &[Inspected]) -> io::Result<Audit> {
    let is_restored = |floor: &Landmark| files.iter().any(|it| it.overlaps(&(0..=floor.id.get())));
    let floor = manifest.dropped_to().or(manifest.floor.filter(|floor| !is_restored(floor)));
    let audit = Audit {
        floor,
        claims: Vec::new(),
        gaps: Vec::new(),
        damage: Vec::new(),
        faulty: BTreeMap::new(),
    };
    let mut auditor = Auditor { folder, manifest, files, verified: Vec::new(), audit };
    auditor.collect_claims();
    for gap in &manifest.gaps {
        auditor.review_gap(*gap)?;
    }
    let mut previous = manifest.floor;
    for (start, entry) in &manifest.files {
        auditor.review_entry(*start, entry, previous)?;
        previous = previous.into_iter().chain([entry.contents.last]).max_by_key(|it| it.id);
    }
    auditor.review_files();
    auditor.find_unclaimed();
    Ok(auditor.audit)
}

struct Auditor<'a> {
    folder: &'a Path,
    manifest: &'a Manifest,
    files: &'a [Inspected],
    /// The IDs of the lost files whose events are all back.
    verified: Vec<RangeInclusive<u64>>,
    audit: Audit,
}

impl Auditor<'_> {
    fn collect_claims(&mut self) {
        let manifest = self.manifest;
        // Below the floor, each file that has been restored speaks only for itself.
        let is_above_floor = |claim: &Claim| manifest.floor.is_none_or(|it| it.id < claim.last.id);
        let entries = manifest.files.iter();
        let entries = entries.map(|(start, it)| Claim::of_file(*start, Extent::of(&it.contents)));
        let entries: Vec<Claim> = entries.filter(is_above_floor).collect();
        let lost = manifest.gaps.iter().filter(|gap| gap.hole.lacks == Lack::Events);
        let lost: Vec<Claim> = lost.map(|gap| Claim::of_hole(&gap.hole)).collect();

        if let (Some(oldest), Some(newest)) = (entries.first(), entries.last()) {
            let starts = lost.iter().map(|claim| claim.first);
            let mut first = starts.fold(oldest.first, |a, b| min_by_key(a, b, |it| it.id));
            if let Some(floor) = manifest.floor {
                first.id = floor.next().id;
            }
            self.audit.claims.push(Claim { first, last: newest.last });
        }
        // The last pull went beyond the last listed event if it ended in malformed events or holes.
        let listed_to = entries.last().or(lost.first()).map(|it| it.last).or(manifest.floor);
        let top = manifest.last_pull.map(|pull| pull.top);
        if let Some((listed_to, top)) = listed_to.zip(top).filter(|(it, top)| it.id.get() < *top) {
            let time = lost.iter().map(|claim| claim.last.created).fold(listed_to.created, max);
            let last = Landmark::new(top, time);
            self.audit.claims.push(Claim { first: listed_to.next(), last });
        }
        self.audit.claims.extend(lost);
        self.audit.claims.extend(self.files.iter().filter_map(Inspected::claim));
    }

    /// Step 1: keeps the part of a recorded gap that is still open.
    fn review_gap(&mut self, gap: Gap) -> io::Result<()> {
        let ids = gap.receipt.map_or(gap.hole.ids(), |receipt| receipt.ids());
        let has_changed = self.files.iter().any(|file| !file.is_listed && file.overlaps(&ids));
        let open = match gap.receipt {
            _ if !has_changed => vec![gap],
            Some(receipt) => match self.verify(&receipt)? {
                Match::Whole => Vec::new(),
                Match::FewerAttributes if !gap.is_missing => {
                    vec![Gap { hole: Hole { lacks: Lack::Attributes, ..gap.hole }, ..gap }]
                }
                _ => vec![gap],
            },
            None if gap.hole.lacks == Lack::Events => self.unclaimed_parts(gap)?,
            None => vec![gap],
        };
        for gap in open {
            if gap.is_missing {
                self.report_missing(&gap);
            }
            gap::insert(&mut self.audit.gaps, gap);
        }
        Ok(())
    }

    fn verify(&mut self, receipt: &Receipt) -> io::Result<Match> {
        let best = self.best_match(receipt)?;
        self.verified.extend((best != Match::OtherEvents).then(|| receipt.ids()));
        Ok(best)
    }

    /// Compares `receipt` with all files together, and with each file alone. A backup still matches
    /// that way if another file has since gained an event that arrived late.
    fn best_match(&self, receipt: &Receipt) -> io::Result<Match> {
        let (mut best, mut together) = (Match::OtherEvents, BTreeMap::new());
        for file in self.files.iter().filter(|file| file.overlaps(&receipt.ids())) {
            let lengths = file.lengths(&receipt.ids())?;
            for (id, length) in &lengths {
                let longest = together.entry(*id).or_insert(0);
                *longest = *length.max(longest);
            }
            best = best.max(receipt.compare(Totals::of(lengths)));
        }
        Ok(best.max(receipt.compare(Totals::of(together))))
    }

    /// Without a receipt, a gap shrinks by the claim of each file that brings new events into it. A
    /// file that only surrounds the gap proves nothing, since it may have been written with that gap.
    fn unclaimed_parts(&self, gap: Gap) -> io::Result<Vec<Gap>> {
        let ids = gap.hole.ids();
        let overlapping = || self.files.iter().filter(|file| file.overlaps(&ids));
        let mut known = BTreeSet::new();
        for file in overlapping().filter(|file| file.is_listed) {
            known.extend(file.lengths(&ids)?.into_keys());
        }
        let mut parts = vec![gap];
        for file in overlapping().filter(|file| !file.is_listed) {
            let Some(mut claim) = file.claim() else { continue };
            let gained = self.gained_events(file)?;
            let is_new =
                |it: &Landmark| ids.contains(&it.id.get()) && !known.contains(&it.id.get());
            let Some(last_new) = gained.into_iter().rfind(is_new) else { continue };
            if gap.is_missing {
                // A pull that was killed may have fetched only this much.
                claim.last = last_new;
            }
            parts = parts.into_iter().flat_map(|part| without(part, claim)).collect();
        }
        Ok(parts)
    }

    /// The events of `file` that its old entry may not have counted.
    fn gained_events(&self, file: &Inspected) -> io::Result<Vec<Landmark>> {
        let lines = file::read(&file.path)?.lines;
        let old_entry = file.start.and_then(|start| self.manifest.files.get(&start));
        let counted = old_entry.map_or(0, |Entry { contents, .. }| {
            let up_to_last = lines.partition_point(|line| line.id <= contents.last.id.get());
            let totals = Totals::of(lines[..up_to_last].iter().map(|line| (line.id, 0)));
            let is_same = (totals.events, totals.id_sum) == (contents.events, contents.id_sum);
            if is_same { up_to_last } else { 0 }
        });
        Ok(lines[counted..].iter().map(file::Line::landmark).collect())
    }

    /// Step 2: records a missing range unless the events of `entry` are all in the folder. `previous`
    /// is the last event before them.
    fn review_entry(
        &mut self,
        start: u64,
        entry: &Entry,
        previous: Option<Landmark>,
    ) -> io::Result<()> {
        let receipt = Receipt::of(start, &entry.contents);
        let file = self.files.iter().find(|file| file.start == Some(start));
        let is_dropped = self.manifest.dropped_to().is_some_and(|it| receipt.last.id <= it.id);
        if file.map_or(is_dropped, |file| file.is_listed) {
            return Ok(());
        }
        let fault = match file {
            Some(file) => self.loss_in(file, entry, receipt)?,
            None => (self.best_match(&receipt)? != Match::Whole).then(|| "is missing".to_owned()),
        };
        let Some(fault) = fault else { return Ok(()) };

        let (path, Receipt { first, last, .. }) = (self.folder.join(layout::name(start)), receipt);
        let message = format!("{fault}, which leaves a hole from {first} to {last}; {RESTORE}");
        self.audit.damage.push(Damage::new(path.clone(), message).during(entry.contents.period()));
        self.audit.faulty.extend(file.map(|_| (path, fault)));
        let after = previous.filter(|it| it.id < first.id).unwrap_or(first.previous());
        let verified = self.verified.iter().filter(|ids| ids.contains(&first.id.get()));
        let receipt = Receipt { verified_to: verified.map(|ids| *ids.end()).max(), ..receipt };
        gap::insert(&mut self.audit.gaps, Gap::missing(after, last.next(), Some(receipt)));
        Ok(())
    }

    /// Describes what `file` has lost since `entry` was written, unless other files make up for it.
    fn loss_in(
        &self,
        file: &Inspected,
        entry: &Entry,
        receipt: Receipt,
    ) -> io::Result<Option<String>> {
        let lengths = file.lengths(&receipt.ids())?;
        let has_both_ends =
            [receipt.first, receipt.last].iter().all(|it| lengths.contains_key(&it.id.get()));
        let (had, has) = (receipt.totals, Totals::of(lengths));
        // Release 0.2, or a pull that was killed, can leave more in a file than its entry says.
        let has_grown = has_both_ends && has.events > had.events && has.text_bytes > had.text_bytes;
        let is_same_size = file
            .entry
            .as_ref()
            .is_some_and(|it| Receipt::of(receipt.start, &it.contents) == receipt);
        let is_edited =
            is_same_size && entry.text_trailer().is_some_and(|it| Some(it) != file.text_trailer);
        if !is_edited && (has_grown || self.best_match(&receipt)? == Match::Whole) {
            return Ok(None);
        }
        Ok(Some(match &file.fault {
            Some(fault) => fault.clone(),
            None if has.events < had.events => {
                format!("has lost {} of its {} events", had.events - has.events, had.events)
            }
            None => "has been changed".to_owned(),
        }))
    }

    /// Reports the files that are invalid, or that hold events which belong in another file.
    fn review_files(&mut self) {
        let starts: BTreeSet<u64> = self.files.iter().filter_map(|file| file.start).collect();
        for file in self.files {
            let path = file.path.clone();
            if self.audit.faulty.contains_key(&path) {
                continue;
            }
            if let Some(fault) = &file.fault {
                self.audit.damage.push(Damage::new(path.clone(), format!("{fault}; {RESTORE}")));
                self.audit.faulty.insert(path, fault.clone());
            } else if let Some((start, extent)) = file.start.zip(file.extent) {
                let owned = layout::owned_ids(&starts, start);
                if !(owned.contains(extent.ids().start()) && owned.contains(extent.ids().end())) {
                    self.audit.damage.push(Damage::new(path, OVERLAPS).during(extent.period()));
                }
            }
        }
    }

    /// Step 3: records a missing range wherever no claim reaches.
    fn find_unclaimed(&mut self) {
        let mut claims = self.audit.claims.clone();
        claims.extend(self.empty_claims_around_damage());
        for (after, before) in unclaimed(claims, self.audit.floor) {
            let gap = Gap::missing(after, before, None);
            self.report_missing(&gap);
            gap::insert(&mut self.audit.gaps, gap);
        }
    }

    /// A damaged file without an entry claims nothing, but shows that the archive reached that far.
    /// An empty claim on each side makes step 3 see it, even if it is the first or the last file.
    fn empty_claims_around_damage(&self) -> Vec<Claim> {
        let starts: BTreeSet<u64> = self.files.iter().filter_map(|file| file.start).collect();
        // A pull that was killed may have turned the file's entry into a receipt already.
        let is_recorded = |start: u64| {
            let mut receipts =
                self.manifest.gaps.iter().filter_map(|gap| gap.receipt.filter(|_| gap.is_missing));
            self.manifest.files.contains_key(&start) || receipts.any(|it| it.start == start)
        };
        let mut claims = Vec::new();
        for file in self.files.iter().filter(|file| file.fault.is_some()) {
            let start = file.start.filter(|start| !is_recorded(*start));
            let Some(start) = start else { continue };
            let (first, last) = match file.extent.map(|extent| Claim::of_file(start, extent)) {
                Some(claim) => (claim.first, claim.last),
                None => {
                    let end = *layout::owned_ids(&starts, start).end();
                    (Landmark::new(start.max(1), None), Landmark::new(end, None))
                }
            };
            claims.push(Claim { first, last: first.previous() });
            claims.push(Claim { first: last.next(), last });
        }
        claims
    }

    fn report_missing(&mut self, Gap { hole, receipt, .. }: &Gap) {
        let start = receipt.map_or(*hole.ids().start(), |receipt| receipt.start);
        let path = self.folder.join(layout::name(start));
        // A damaged file without an entry is reported for all times, which covers the IDs it owns.
        let owner = self.files.iter().filter_map(|it| it.start).filter(|it| *it <= start).max();
        let owner = owner.filter(|owner| !self.manifest.files.contains_key(owner));
        let is_faulty =
            |start| self.audit.faulty.contains_key(&self.folder.join(layout::name(start)));
        if is_faulty(start) || owner.is_some_and(is_faulty) {
            return;
        }
        let state = if path.exists() { "is incomplete" } else { "is missing" };
        let fault = format!("{state}, which leaves a hole {}; {RESTORE}", hole.position());
        self.audit.damage.push(Damage::new(path, fault).during(hole.period()));
    }
}

/// The landmarks on both sides of each range of IDs that lies between two claims, or between `floor`
/// and the first claim.
pub fn unclaimed(mut claims: Vec<Claim>, floor: Option<Landmark>) -> Vec<(Landmark, Landmark)> {
    claims.sort_by_key(|claim| claim.first.id);
    let (mut ranges, mut claimed_to) = (Vec::new(), floor);
    for Claim { first, last } in claims {
        let after = claimed_to.filter(|after| after.id < first.previous().id);
        ranges.extend(after.map(|after| (after, first)));
        claimed_to = claimed_to.into_iter().chain([last]).max_by_key(|it| it.id);
    }
    ranges
}

/// The parts of `gap` on each side of `claim`.
fn without(gap: Gap, claim: Claim) -> impl Iterator<Item = Gap> {
    let hole = gap.hole;
    let lower = Hole { before: min_by_key(hole.before, claim.first, |it| it.id), ..hole };
    let upper = Hole { after: max_by_key(claim.last, hole.after, |it| it.id), ..hole };
    let parts = [lower, upper].into_iter().filter(|part| !part.ids().is_empty());
    parts.map(move |hole| Gap { hole, ..gap })
}

impl Audit {
    /// What is known if the files cannot be read.
    pub fn failed(folder: &Path, manifest: &Manifest, error: &io::Error) -> Self {
        let fault = format!("cannot be checked ({error}); make sure that you may read the folder");
        let everything = Gap::missing(Landmark::new(0, None), Landmark::new(u64::MAX, None), None);
        Self {
            floor: manifest.floor,
            claims: Vec::new(),
            gaps: [everything].into_iter().chain(manifest.gaps.iter().copied()).collect(),
            damage: vec![Damage::new(folder.join(layout::MANIFEST), fault)],
            faulty: BTreeMap::new(),
        }
    }
}
