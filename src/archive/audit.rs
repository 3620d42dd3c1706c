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
//! file or in a recorded *gap*. There are two sources of claims:
//!
//! - The manifest claims everything from the archive's start to the last event that it lists, or to
//!   the highest ID of the last successful pull.
//! - A valid file that the manifest does not describe claims the IDs from the number in its name to
//!   its last event, because a pull names each file after the ID that follows the previous file.
//!
//! The audit then corrects the gaps, in four steps:
//!
//! 1. A recorded gap shrinks or closes if its events are back.
//! 2. An entry whose events are no longer all in the folder, in any files, becomes a missing range.
//!    That keeps the entry's count and ID sum as a [`Receipt`], which step 1 checks from then on.
//! 3. IDs that lie between two claims become a missing range too.
//! 4. IDs that only a file claims become unverified, because the manifest that knew their gaps is gone.
//!
//! # An example
//!
//! The manifest lists file 0 with the events 25 to 34, and file 35. A backup of an earlier archive is
//! copied in: its file 0 has the events 1 to 10, and its file 11 has 11 to 20. The claims are 1 to
//! 10, 11 to 20, and 25 onwards. Step 2 finds that 25 to 34 were overwritten, and step 3 that nobody
//! claims 21 to 24. Both ranges are missing, and the next pull asks Looker for them. Step 4 marks 1
//! to 20 as unverified.
//!
//! # Why it is correct
//!
//! A pull records every gap before it lists or writes a file beyond that gap, so the manifest's claim
//! is true of the files that it lists. Step 2 withdraws the claim wherever those events have since
//! gone. A file's claim is true apart from the gaps in the manifest that it was written with, so
//! step 4 never lets it make a range complete.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::damage::Damage;
use super::file::{self, Extent, FileEntry};
use super::inspected::{Inspected, claim_of_file};
use super::landmark::Landmark;
use super::layout;
use super::manifest::Manifest;
use super::range::{self, IdRange, Lack, Status};
use super::receipt::{Receipt, ReceiptMatch, Totals};

pub const OVERLAPS: &str = "holds events that belong in another file, so a warehouse may count them \
    twice; pull again to merge the files";
const RESTORE: &str = "restore it from a backup, or pull again to fetch what Looker still has";

#[derive(Debug, Default)]
pub struct Audit {
    pub files: Vec<Inspected>,
    /// The manifest's floor, unless a backup has brought events from before its `since`.
    pub floor: Option<Landmark>,
    pub claims: Vec<IdRange>,
    /// In order of ID.
    pub gaps: Vec<IdRange>,
    pub damage: Vec<Damage>,
    /// The files that are there but have lost or invalid lines, each with its fault.
    pub faulty: BTreeMap<PathBuf, String>,
}

/// Reads a file in full only if it overlaps a gap or a lost file's IDs, and the folder has changed
/// there since the manifest was written.
pub fn audit(folder: &Path, manifest: &Manifest, files: Vec<Inspected>) -> io::Result<Audit> {
    let is_restored = |floor: &Landmark| files.iter().any(|it| it.overlaps(&(0..=floor.id.get())));
    let floor = manifest.dropped_to().or(manifest.floor().filter(|floor| !is_restored(floor)));
    let recorded_claims = claims_of_manifest(manifest);
    let file_claims = files.iter().filter_map(Inspected::claim);
    let claims = recorded_claims.iter().copied().chain(file_claims).collect();
    let mut auditor = Auditor {
        folder,
        manifest,
        files: &files,
        by_start: files.iter().filter_map(|file| Some((file.start?, file))).collect(),
        verified: Vec::new(),
        audit: Audit { floor, claims, ..Audit::default() },
    };
    for gap in &manifest.gaps {
        auditor.review_gap(*gap)?;
    }
    let mut previous = manifest.floor();
    for (start, entry) in &manifest.files {
        auditor.review_entry(*start, entry, previous)?;
        previous = previous.into_iter().chain([entry.contents.last]).max_by_key(|it| it.id);
    }
    auditor.review_files();
    auditor.find_unclaimed();
    auditor.find_unverified(recorded_claims);
    let audit = auditor.audit;
    Ok(Audit { files, ..audit })
}

fn claims_of_manifest(manifest: &Manifest) -> Vec<IdRange> {
    let floor = manifest.floor();
    let entries = manifest.files.iter();
    let entries = entries.map(|(start, it)| claim_of_file(*start, Extent::of(&it.contents)));
    // A dropped file that was restored says nothing about the IDs between it and the floor.
    let entries: Vec<IdRange> =
        entries.filter(|claim| floor.is_none_or(|floor| floor.id < claim.last().id)).collect();
    let lost: Vec<IdRange> = manifest.gaps.iter().copied().filter(IdRange::lacks_events).collect();

    let mut claims = Vec::new();
    if let (Some(oldest), Some(newest)) = (entries.first(), entries.last()) {
        let mut after = lost.iter().map(|gap| gap.after).fold(oldest.after, Landmark::lower);
        after.id = floor.map_or(after.id, |floor| floor.id);
        claims.push(IdRange::between(after, newest.before, Status::Complete));
    }
    // The last pull went beyond the last listed event if it ended in malformed events or holes.
    let listed_to = entries.last().or(lost.first()).map(IdRange::last).or(floor);
    let top = manifest.last_pull.map(|pull| pull.top);
    if let Some((listed_to, top)) = listed_to.zip(top).filter(|(it, top)| it.id.get() < *top) {
        let time = lost.iter().map(|gap| gap.before.created).fold(listed_to.created, Ord::max);
        claims.push(IdRange::between(listed_to, Landmark::new(top, time).next(), Status::Complete));
    }
    claims.extend(lost);
    claims
}

struct Auditor<'a> {
    folder: &'a Path,
    manifest: &'a Manifest,
    files: &'a [Inspected],
    /// The files that have an archive's names, by the ID in each name.
    by_start: BTreeMap<u64, &'a Inspected>,
    /// The IDs of the lost files whose events are all back.
    verified: Vec<RangeInclusive<u64>>,
    audit: Audit,
}

impl Auditor<'_> {
    /// Step 1: keeps the part of a recorded gap that is still open.
    fn review_gap(&mut self, gap: IdRange) -> io::Result<()> {
        let ids = gap.receipt.map_or(gap.ids(), |receipt| receipt.ids());
        let has_changed = self.files.iter().any(|file| !file.is_listed && file.overlaps(&ids));
        let open = match gap.receipt {
            _ if !has_changed => vec![gap],
            Some(receipt) => match self.verify(&receipt)? {
                ReceiptMatch::Whole => Vec::new(),
                ReceiptMatch::FewerAttributes if !gap.is_missing() => {
                    vec![gap.with_status(Status::Hole(Lack::Attributes))]
                }
                _ => vec![gap],
            },
            None if gap.lacks_events() => self.shrink_by_claims(gap)?,
            None => vec![gap],
        };
        open.into_iter().for_each(|gap| self.add_gap(gap));
        Ok(())
    }

    fn add_gap(&mut self, gap: IdRange) {
        if gap.is_missing() {
            self.report_missing(&gap);
        }
        range::insert(&mut self.audit.gaps, gap);
    }

    fn verify(&mut self, receipt: &Receipt) -> io::Result<ReceiptMatch> {
        let best = self.best_match(receipt)?;
        self.verified.extend((best != ReceiptMatch::OtherEvents).then(|| receipt.ids()));
        Ok(best)
    }

    /// Compares `receipt` with all files together, and with each file alone. A backup still matches
    /// that way if another file has since gained an event that arrived late.
    fn best_match(&self, receipt: &Receipt) -> io::Result<ReceiptMatch> {
        let (mut best, mut together) = (ReceiptMatch::OtherEvents, BTreeMap::new());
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
    ///
    /// The file may have had gaps of its own, so the part that it fills is unverified.
    fn shrink_by_claims(&self, gap: IdRange) -> io::Result<Vec<IdRange>> {
        let ids = gap.ids();
        let overlapping = || self.files.iter().filter(|file| file.overlaps(&ids));
        let mut known = BTreeSet::new();
        for file in overlapping().filter(|file| file.is_listed) {
            known.extend(file.lengths(&ids)?.into_keys());
        }
        let (mut parts, mut unverified) = (vec![gap], Vec::new());
        for file in overlapping().filter(|file| !file.is_listed) {
            let Some(mut claim) = file.claim() else { continue };
            let gained = self.gained_events(file)?;
            let is_new =
                |it: &Landmark| ids.contains(&it.id.get()) && !known.contains(&it.id.get());
            let Some(last_new) = gained.into_iter().rfind(is_new) else { continue };
            if gap.is_missing() {
                // A pull that was killed may have fetched only this much.
                claim.before = last_new.next();
            }
            parts = parts.into_iter().flat_map(|part| part.without(claim)).collect();
            let filled = claim.above(gap.after).below(gap.before);
            unverified.push(filled.with_status(Status::Unverified));
        }
        Ok([parts, unverified].concat())
    }

    /// The events of `file` that its old entry may not have counted.
    fn gained_events(&self, file: &Inspected) -> io::Result<Vec<Landmark>> {
        let lines = file::read(&file.path, None)?.lines;
        let old_entry = file.start.and_then(|start| self.manifest.files.get(&start));
        let counted = old_entry.map_or(0, |FileEntry { contents, .. }| {
            let up_to_last = lines.partition_point(|line| line.id <= contents.last.id.get());
            let totals = Totals::of(lines[..up_to_last].iter().map(|line| (line.id, 0)));
            let is_same = (totals.events, totals.id_sum) == (contents.events, contents.id_sum);
            if is_same { up_to_last } else { 0 }
        });
        Ok(lines[counted..].iter().map(file::EventLine::landmark).collect())
    }

    /// Step 2: records a missing range unless the events of `entry` are all in the folder. `previous`
    /// is the last event before them.
    fn review_entry(
        &mut self,
        start: u64,
        entry: &FileEntry,
        previous: Option<Landmark>,
    ) -> io::Result<()> {
        let receipt = Receipt::of(start, &entry.contents);
        let file = self.by_start.get(&start).copied();
        let is_dropped = self.manifest.dropped_to().is_some_and(|it| receipt.last.id <= it.id);
        if file.map_or(is_dropped, |file| file.is_listed) {
            return Ok(());
        }
        let fault = match file {
            Some(file) => self.loss_in(file, entry, receipt)?,
            None => {
                (self.best_match(&receipt)? != ReceiptMatch::Whole).then(|| "is missing".to_owned())
            }
        };
        let Some(fault) = fault else { return Ok(()) };

        let (path, Receipt { first, last, .. }) = (self.folder.join(layout::name(start)), receipt);
        let message = format!("{fault}, which leaves a hole from {first} to {last}; {RESTORE}");
        self.audit.damage.push(Damage::new(path.clone(), message).during(entry.contents.period()));
        self.audit.faulty.extend(file.map(|_| (path, fault)));
        let after = previous.filter(|it| it.id < first.id).unwrap_or(first.previous());
        let verified = self.verified.iter().filter(|ids| ids.contains(&first.id.get()));
        let receipt = Receipt { verified_to: verified.map(|ids| *ids.end()).max(), ..receipt };
        let gap = IdRange::between(after, last.next(), Status::Missing);
        range::insert(&mut self.audit.gaps, IdRange { receipt: Some(receipt), ..gap });
        Ok(())
    }

    /// Describes what `file` has lost since `entry` was written, unless other files make up for it.
    fn loss_in(
        &self,
        file: &Inspected,
        entry: &FileEntry,
        receipt: Receipt,
    ) -> io::Result<Option<String>> {
        let lengths = file.lengths(&receipt.ids())?;
        let has_both_ends =
            [receipt.first, receipt.last].iter().all(|it| lengths.contains_key(&it.id.get()));
        let (had, has) = (receipt.totals, Totals::of(lengths));
        // A pull that was killed can leave more in a file than its entry says.
        let has_grown = has_both_ends && has.events > had.events && has.text_bytes > had.text_bytes;
        let is_same_size = file
            .entry
            .as_ref()
            .is_some_and(|it| Receipt::of(receipt.start, &it.contents) == receipt);
        let is_edited =
            is_same_size && entry.text_trailer().is_some_and(|it| Some(it) != file.text_trailer);
        if !is_edited && (has_grown || self.best_match(&receipt)? == ReceiptMatch::Whole) {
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
        let starts: BTreeSet<u64> = self.by_start.keys().copied().collect();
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
        claims.extend(self.ends_of_damaged_files());
        unclaimed(claims, self.audit.floor).into_iter().for_each(|gap| self.add_gap(gap));
    }

    /// Step 4: marks the IDs that only a file claims. The manifest cannot vouch for attributes that
    /// it was still waiting for, so its claims end there.
    fn find_unverified(&mut self, mut recorded_claims: Vec<IdRange>) {
        if let Some(first) = self.manifest.first_awaiting_attributes() {
            recorded_claims.iter_mut().for_each(|claim| *claim = claim.below(first));
            recorded_claims.retain(|claim| !claim.is_empty());
        }
        for claim in self.files.iter().filter(|file| !file.is_listed).filter_map(Inspected::claim) {
            let mut parts = vec![claim.with_status(Status::Unverified)];
            for recorded in &recorded_claims {
                parts = parts.into_iter().flat_map(|part| part.without(*recorded)).collect();
            }
            parts.into_iter().for_each(|part| _ = range::join(&mut self.audit.gaps, part));
        }
    }

    /// A damaged file without an entry claims nothing, but its IDs must still count as missing, even
    /// if it is the first or the last file. So each end of it becomes a claim that holds no ID, and
    /// step 3 finds the range between the two.
    fn ends_of_damaged_files(&self) -> Vec<IdRange> {
        let starts: BTreeSet<u64> = self.by_start.keys().copied().collect();
        // A pull that was killed may have turned the file's entry into a receipt already.
        let is_recorded = |start: u64| {
            let mut receipts = self
                .manifest
                .gaps
                .iter()
                .filter(|gap| gap.is_missing())
                .filter_map(|gap| gap.receipt);
            self.manifest.files.contains_key(&start) || receipts.any(|it| it.start == start)
        };
        let mut claims = Vec::new();
        for file in self.files.iter().filter(|file| file.fault.is_some()) {
            let start = file.start.filter(|start| !is_recorded(*start));
            let Some(start) = start else { continue };
            let (first, last) = match file.extent.map(|extent| claim_of_file(start, extent)) {
                Some(claim) => (claim.first(), claim.last()),
                None => {
                    let end = *layout::owned_ids(&starts, start).end();
                    (Landmark::new(start.max(1), None), Landmark::new(end, None))
                }
            };
            let empty_before = |id: Landmark| IdRange::between(id.previous(), id, Status::Complete);
            claims.extend([empty_before(first), empty_before(last.next())]);
        }
        claims
    }

    fn report_missing(&mut self, gap: &IdRange) {
        let start = gap.receipt.map_or(gap.first().id.get(), |receipt| receipt.start);
        let path = self.folder.join(layout::name(start));
        // A damaged file without an entry is reported for all times, which covers the IDs it owns.
        let owner = self.by_start.range(..=start).next_back().map(|(owner, _)| *owner);
        let owner = owner.filter(|owner| !self.manifest.files.contains_key(owner));
        let is_faulty =
            |start| self.audit.faulty.contains_key(&self.folder.join(layout::name(start)));
        if is_faulty(start) || owner.is_some_and(is_faulty) {
            return;
        }
        let state = if path.exists() { "is incomplete" } else { "is missing" };
        let fault = format!("{state}, which leaves a hole {}; {RESTORE}", gap.position());
        self.audit.damage.push(Damage::new(path, fault).during(gap.period()));
    }
}

/// The missing ranges between two claims, or between `floor` and the first claim.
pub fn unclaimed(mut claims: Vec<IdRange>, floor: Option<Landmark>) -> Vec<IdRange> {
    claims.sort_by_key(|claim| claim.after.id);
    let (mut ranges, mut claimed_to) = (Vec::new(), floor);
    for claim in claims {
        let after = claimed_to.filter(|after| after.id < claim.after.id);
        ranges.extend(after.map(|after| IdRange::between(after, claim.first(), Status::Missing)));
        claimed_to = claimed_to.into_iter().chain([claim.last()]).max_by_key(|it| it.id);
    }
    ranges
}

impl Audit {
    /// What is known if the files cannot be read.
    pub fn failed(folder: &Path, manifest: &Manifest, error: &io::Error) -> Self {
        let fault = format!(
            "cannot be checked ({error}); make sure that you may read the folder, and that no pull \
             is dropping files"
        );
        let everything = IdRange::up_to(Landmark::new(u64::MAX, None), Status::Missing);
        Self {
            floor: manifest.floor(),
            gaps: [everything].into_iter().chain(manifest.gaps.iter().copied()).collect(),
            damage: vec![Damage::new(folder.join(layout::MANIFEST), fault)],
            ..Self::default()
        }
    }
}
