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

use super::complete::combine;
use super::error::Error;
use super::locked::{EncodedFile, SetAsideFile, Store};
use crate::archive::audit::{Audit, unclaimed};
use crate::archive::file::{self, EventLine, FileEntry};
use crate::archive::inspected::Inspected;
use crate::archive::layout;

/// What the merge has done.
#[derive(Default)]
pub struct Merged {
    pub set_aside: Vec<SetAsideFile>,
    /// How many events were in more than one file.
    pub duplicates: u64,
}

impl Store<'_> {
    pub fn merge(&mut self, audit: Audit) -> Result<Merged, Error> {
        let (files, mut merged) = (audit.files, Merged::default());
        let starts = choose_names(&files);
        let (mut entries, mut rewritten) = (BTreeMap::new(), Vec::new());
        for (start, sources) in sources_by_name(&files, &starts) {
            let ids = layout::owned_ids(&starts, start);
            if let Some(entry) = entry_if_unchanged(&sources, &ids) {
                entries.insert(start, entry.clone());
                continue;
            }
            let lines = merged_lines(sources, &ids, &mut merged.duplicates)?;
            if let Some(EncodedFile { entry, bytes }) = self.new_file(start, &lines)? {
                entries.insert(start, entry);
                rewritten.push((start, bytes));
            }
        }

        for file in &files {
            let (extension, cause) = match audit.faulty.get(&file.path) {
                Some(fault) => ("damaged", fault.as_str()),
                None if file.start.is_none() => ("merged", "has been merged into the archive"),
                None => continue,
            };
            let bytes = fs::read(&file.path).map_err(Error::at(&file.path))?;
            merged.set_aside.push(SetAsideFile {
                path: self.set_aside(file.name(), extension, &bytes)?,
                cause: format!("{} {cause}", file.path.display()),
            });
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
        Ok(merged)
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
        let lines = file::read(&file.path).map_err(Error::at(&file.path))?.lines;
        for line in lines.into_iter().filter(|line| ids.contains(&line.id)) {
            let (kept, origin) = match events.entry(line.id) {
                Slot::Occupied(slot) => slot.into_mut(),
                Slot::Vacant(slot) => {
                    slot.insert((line, file));
                    continue;
                }
            };
            *duplicates += 1;
            let conflict =
                |_| Error::ConflictingFiles(origin.path.clone(), file.path.clone(), line.id);
            if let Some(whole) = combine(kept, std::slice::from_ref(&line)).map_err(conflict)? {
                *kept = whole;
            }
        }
    }
    Ok(events.into_values().map(|(line, _)| line).collect())
}
