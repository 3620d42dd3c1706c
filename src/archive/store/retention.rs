//! The last step of a pull: deletes the files whose events are all older than a given time.

use std::path::Path;
use std::{fs, io};

use jiff::Timestamp;

use super::error::Error;
use super::locked::{MOST_DISORDER, SAMPLE_SIZE, Store};
use crate::archive::Landmark;
use crate::archive::file::{self, FileEntry};
use crate::archive::inspected::Inspected;
use crate::archive::layout::{self, SET_ASIDE};
use crate::archive::range::Status;
use crate::catalogue::ID;
use crate::generated::COMMON;

/// A listed file that can be dropped.
struct OldFile {
    start: u64,
    events: u64,
    /// Its last ID, with the latest credible time of this file and the ones before.
    end: Landmark,
}

impl Store<'_> {
    /// Stops expecting the old files that have been moved away, so that they are not fetched again
    /// only to be dropped. This deletes nothing.
    pub fn forget_moved_files(&mut self, moment: Timestamp, files: &[Inspected]) {
        let is_absent = |start: u64| files.iter().all(|file| file.start != Some(start));
        if !self.manifest.files.keys().any(|start| is_absent(*start)) {
            return;
        }
        let mut moved = self.old_files(moment);
        moved.retain(|file| is_absent(file.start));
        self.mark_as_dropped(&moved);
    }

    /// Deletes the old files, and the copies of their events in the hidden folder.
    pub fn drop_before(&mut self, moment: Timestamp) -> Result<(), Error> {
        let old = self.old_files(moment);
        self.mark_as_dropped(&old);
        self.save()?;
        for file in &old {
            self.remove_if_there(&self.path(file.start))?;
            self.manifest.files.remove(&file.start);
        }
        if let Some(floor) = self.manifest.dropped_to() {
            // Files below the floor can remain if they were restored. Their holes stay with them.
            let first_kept =
                self.manifest.files.values().next().map(|it| it.contents.first.previous());
            let gone_to = first_kept.into_iter().fold(floor, Landmark::lower);
            self.manifest.gaps.retain_mut(|gap| {
                *gap = gap.above(gone_to);
                !gap.is_empty()
            });
            self.remove_copies(floor.id.get())?;
        }
        self.save()?;

        let is_old =
            |entry: &FileEntry| entry.contents.times.is_some_and(|(_, latest)| latest < moment);
        let has_old_file = self.manifest.files.values().rev().skip(1).any(is_old);
        if let Some(first_kept) = self.manifest.files.keys().next().filter(|_| has_old_file) {
            self.report.warn(format!(
                "{} has events that are not older than {moment:.0}, so neither it nor the later \
                 files were dropped; check the times in that file",
                self.path(*first_kept).display()
            ));
        }
        Ok(())
    }

    fn mark_as_dropped(&mut self, files: &[OldFile]) {
        let Some(last) = files.last() else { return };
        self.leave_out(last.end, Status::Dropped);
        self.report.dropped += files.iter().map(|file| file.events).sum::<u64>();
        // The archive now starts where dropping has left it.
        self.manifest.since = None;
    }

    /// The oldest files, up to the first that has to stay. The last file always stays, since the next
    /// pull resumes from it.
    fn old_files(&self, moment: Timestamp) -> Vec<OldFile> {
        let files = &self.manifest.files;
        let mut old: Vec<OldFile> = Vec::new();
        for (start, entry) in files.iter().take(files.len().saturating_sub(1)) {
            let Some(latest) = self.latest_if_old(*start, entry, moment) else { break };
            let latest = old.last().and_then(|file| file.end.created).max(Some(latest));
            let end = Landmark { created: latest, ..entry.contents.last };
            old.push(OldFile { start: *start, events: entry.contents.events, end });
        }
        old
    }

    /// The latest credible time in a file, if that is before `moment`.
    ///
    /// A time is not credible if it is far later than the events that follow the file. Otherwise one
    /// event with a wrong time would keep its file, and all later ones, for ever.
    fn latest_if_old(&self, start: u64, entry: &FileEntry, moment: Timestamp) -> Option<Timestamp> {
        match entry.contents.times {
            Some((_, latest)) if latest < moment => return Some(latest),
            Some((earliest, _)) if earliest >= moment && entry.contents.events > 1 => return None,
            _ => {}
        }
        let later_files = self.manifest.files.range(start..).skip(1).take(SAMPLE_SIZE);
        let following = later_files.flat_map(|(start, entry)| self.times_in(*start, entry));
        let mut following: Vec<Timestamp> = following.take(SAMPLE_SIZE).collect();
        following.sort();
        let next = *following
            .get(following.len() / 2)
            .filter(|it| following.len() > 1 && **it < moment)?;

        let limit = next.checked_add(MOST_DISORDER).ok()?;
        let credible = self.times_in(start, entry).into_iter().filter(|time| *time <= limit);
        Some(credible.max().unwrap_or(next)).filter(|latest| *latest < moment)
    }

    /// The times in a file, in order of ID. If the file is gone, only its entry's times are known.
    fn times_in(&self, start: u64, entry: &FileEntry) -> Vec<Timestamp> {
        match file::read(&self.path(start), entry.canonical_crc()) {
            Ok(reading) if reading.seal == entry.seal && reading.fault.is_none() => {
                reading.lines.iter().filter_map(|line| line.created).collect()
            }
            _ => entry.contents.times.into_iter().flat_map(<[Timestamp; 2]>::from).collect(),
        }
    }

    /// Deletes the files in the hidden folder that hold dropped events.
    fn remove_copies(&mut self, floor: u64) -> Result<(), Error> {
        let folder = self.folder.join(SET_ASIDE);
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
            entries => entries.and_then(Iterator::collect::<io::Result<Vec<_>>>),
        };
        for path in entries.map_err(Error::at(&folder))?.iter().map(fs::DirEntry::path) {
            if path.is_file()
                && deciding_id(&path).map_err(Error::at(&path))?.is_some_and(|id| id <= floor)
            {
                self.remove_if_there(&path)?;
            }
        }
        Ok(())
    }
}

/// The ID that the floor must reach for a file in the hidden folder to be deleted.
///
/// For a copy of a file it is the lowest ID, since the copy's valid events are in the archive too. For
/// malformed rows, which are nowhere else, it is the highest. Other files have none.
fn deciding_id(path: &Path) -> io::Result<Option<u64>> {
    if path.extension().is_some_and(|extension| extension == "json") {
        let key = COMMON[ID].looker_field().unwrap_or_default();
        let id = |row: &[u8]| serde_json::from_slice::<serde_json::Value>(row).ok()?[key].as_u64();
        return Ok(fs::read(path)?.split(|byte| *byte == b'\n').filter_map(id).max());
    }
    let named = layout::start_within(&path.file_name().unwrap_or_default().to_string_lossy());
    Ok(file::first_id(path).or(named))
}
