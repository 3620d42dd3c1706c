//! The first step of a pull: puts every valid event in the folder into exactly one file, the one that
//! owns its ID, and brings the manifest up to date.
//!
//! Usually every file is already in order, and nothing is written. Otherwise the IDs are divided
//! among new file names, which are the old ones wherever possible. Each file that would change is
//! rebuilt from all the files that have events in its range.
//!
//! A file is only ever replaced if none of its events is below the ID in its name, so its events
//! move to files with the same or a higher name. Writing from the highest name down therefore never
//! overwrites an event that has not been saved elsewhere.

use std::collections::btree_map::Entry as Slot;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::RangeInclusive;
use std::path::Path;

use super::complete::combine;
use super::error::{Error, ErrorKind};
use super::locked::Store;
use super::report::SetAside;
use crate::archive::audit::{Audit, unclaimed};
use crate::archive::file::{self, EventLine, FileEntry};
use crate::archive::inspected::Inspected;
use crate::archive::layout::{self, MANIFEST};

impl Store<'_> {
    pub fn merge(&mut self, audit: Audit) -> Result<(), Error> {
        let files = audit.files;
        let starts = choose_names(&files);
        let (mut entries, mut rewritten) = (BTreeMap::new(), Vec::new());
        for (start, sources) in sources_by_name(&files, &starts) {
            let ids = layout::owned_ids(&starts, start);
            if let Some(entry) = entry_if_unchanged(&sources, &ids) {
                entries.insert(start, entry.clone());
                continue;
            }
            let lines = merged_lines(sources, &ids, &mut self.report.merged)?;
            if let Some((entry, bytes)) = self.new_file(start, &lines)? {
                entries.insert(start, entry);
                rewritten.push((start, bytes));
            }
        }

        let manifest = self.folder.join(MANIFEST);
        if self.saved.is_none() && manifest.exists() {
            let fault = "was damaged, so earlier holes are no longer known";
            self.keep_copy(&manifest, "damaged", fault)?;
        }
        for file in &files {
            if let Some(fault) = audit.faulty.get(&file.path) {
                self.keep_copy(&file.path, "damaged", fault)?;
            } else if file.start.is_none() {
                self.keep_copy(&file.path, "merged", "has been merged into the archive")?;
            }
        }

        if self.manifest.floor() != audit.floor {
            (self.manifest.left_out, self.manifest.since) = (None, None);
        }
        (self.manifest.files, self.manifest.gaps) = (entries, audit.gaps);
        self.save()?;
        for (start, bytes) in rewritten.into_iter().rev() {
            self.replace(&self.path(start), &bytes)?;
        }
        for file in &files {
            if file.start.is_none_or(|start| !self.manifest.files.contains_key(&start)) {
                self.remove_if_there(&file.path)?;
            }
        }
        Ok(())
    }

    /// Sets a copy of a file aside, and reports it. `cause` completes a sentence about the file.
    pub(super) fn keep_copy(
        &mut self,
        file: &Path,
        extension: &str,
        cause: &str,
    ) -> Result<(), Error> {
        let bytes =
            if file.exists() { fs::read(file).map_err(Error::at(file))? } else { Vec::new() };
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let path = self.set_aside(name.trim_start_matches('.'), extension, &bytes)?;
        let cause = format!("{} {cause}", file.display());
        self.report.set_aside.push(SetAside { path, cause });
        Ok(())
    }
}

/// The ID in the name of each file after the merge. A name whose range gets no events is not used.
fn choose_names(files: &[Inspected]) -> BTreeSet<u64> {
    // From the ID in each file's name to its last event, unless it has events below that ID.
    let mut well_named = BTreeMap::new();
    let mut misnamed = BTreeSet::new();
    for file in files {
        match file.start.zip(file.extent) {
            Some((start, it)) if start <= *it.ids().start() => {
                _ = well_named.insert(start, *it.ids().end())
            }
            Some((start, _)) => _ = misnamed.insert(start),
            None => {}
        }
    }
    let mut starts: BTreeSet<u64> = well_named.keys().copied().collect();
    for file in files {
        let Some(extent) = file.extent else { continue };
        let first = extent.first.id.get();
        // A file whose events do not begin within the closest well-named file gets a name of its own.
        let closest = well_named.range(..=first).next_back();
        if closest.is_none_or(|(_, last)| *last < first) {
            let named = layout::start_within(file.name()).filter(|start| *start <= first);
            let is_free = |start: &u64| closest.is_none_or(|(_, last)| last < start);
            starts.insert(named.filter(is_free).unwrap_or(first));
        }
    }
    // A merged file that spanned unclaimed IDs would claim them. This separates the first files of two
    // archives, which are both named 0.
    let claims = files.iter().filter_map(Inspected::claim).collect();
    starts.extend(unclaimed(claims, None).iter().map(|gap| gap.before.id.get()));
    &starts - &misnamed
}

/// For each of `starts`, the files that may have events among the IDs that it owns.
fn sources_by_name<'f>(
    files: &'f [Inspected],
    starts: &BTreeSet<u64>,
) -> BTreeMap<u64, Vec<&'f Inspected>> {
    let mut sources = BTreeMap::<u64, Vec<_>>::new();
    for file in files {
        let Some((first, last)) = file.extent.map(|it| it.ids().into_inner()) else { continue };
        let lowest = starts.range(..=first).next_back().map_or(first, |start| *start);
        starts.range(lowest..=last).for_each(|start| sources.entry(*start).or_default().push(file));
    }
    sources
}

/// The entry of the file that owns `ids`, if that file can stay as it is.
fn entry_if_unchanged<'f>(
    sources: &[&'f Inspected],
    ids: &RangeInclusive<u64>,
) -> Option<&'f FileEntry> {
    let [file] = sources else { return None };
    let entry = file.entry.as_ref()?;
    // The trailer of a file with several gzip members says nothing about most of its text.
    let has_whole_trailer = file.text_trailer.is_none_or(|trailer| trailer == entry.seal.trailer);
    let is_in_place =
        file.start == Some(*ids.start()) && ids.contains(&entry.contents.last.id.get());
    (file.fault.is_none() && has_whole_trailer && is_in_place).then_some(entry)
}

/// The events of `sources` within `ids`. Two versions of an event are combined.
fn merged_lines(
    mut sources: Vec<&Inspected>,
    ids: &RangeInclusive<u64>,
    duplicates: &mut u64,
) -> Result<Vec<EventLine>, Error> {
    // Where two versions only differ in spelling, the listed one stays.
    sources.sort_by_key(|file| !file.is_listed);
    let mut events: BTreeMap<u64, (EventLine, &Inspected)> = BTreeMap::new();
    for file in sources {
        let lines = file::read(&file.path, None).map_err(Error::at(&file.path))?.lines;
        for line in lines.into_iter().filter(|line| ids.contains(&line.id)) {
            let (kept, origin) = match events.entry(line.id) {
                Slot::Occupied(slot) => slot.into_mut(),
                Slot::Vacant(slot) => {
                    slot.insert((line, file));
                    continue;
                }
            };
            *duplicates += 1;
            let conflict = |_| {
                let (one, other, id) = (origin.path.display(), file.path.display(), line.id);
                let cause = format!("{one} and {other} have different events with the ID {id}");
                let fix = "move the file that is from another instance, or from before a restore \
                    of this one, to a folder of its own";
                Error::new(ErrorKind::OtherHistory, cause, fix)
            };
            if let Some(whole) = combine(kept, std::slice::from_ref(&line)).map_err(conflict)? {
                *kept = whole;
            }
        }
    }
    Ok(events.into_values().map(|(line, _)| line).collect())
}
