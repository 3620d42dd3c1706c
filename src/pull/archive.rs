//! The folder. Its files are the only state, and each owns the IDs from the one in its name up to
//! the next file's.
//!
//! An event thus has one place, and every change is the making or replacing of one file. Files
//! change in order of ID, so wherever a pull is killed, all that it has not done lies within or
//! after what the next one reads again.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::error::{Error, ErrorKind};
use super::file::{self, Line};
use super::report::{Landmark, Report};
use crate::export::{Draft, Reader};
use crate::text::Shown;

/// An archive that no other pull is using.
pub struct Archive {
    folder: PathBuf,
    /// The first ID that each file owns, in order.
    starts: Vec<u64>,
    /// The event with the highest ID.
    pub newest: Option<Landmark>,
    /// How many events the last file has.
    last_len: usize,
    events_per_file: usize,
    /// The system lets go of it when the process ends, however it ends.
    _lock: File,
}

impl Archive {
    pub fn open(folder: &Path, events_per_file: usize) -> Result<Self, Error> {
        let failed = |error: io::Error| Error::in_archive(folder, error);
        fs::create_dir_all(folder).map_err(failed)?;
        let lock =
            File::options().create(true).append(true).open(folder.join(".lock")).map_err(failed)?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::new(
                ErrorKind::Busy,
                format!("another pull is running in {}", folder.display()),
                "wait until it ends",
            ),
            TryLockError::Error(error) => failed(error),
        })?;
        let mut starts = Vec::new();
        for entry in fs::read_dir(folder).map_err(failed)? {
            let path = entry.map_err(failed)?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(start) = file::start(&name) {
                starts.push(start);
            } else if Draft::is_name(&name) {
                fs::remove_file(&path).map_err(failed)?;
            } else if name.ends_with(file::SUFFIX) && !name.starts_with('.') {
                let cause = format!(
                    "{} is not the archive's, so its events could end up there twice",
                    path.display()
                );
                return Err(Error::new(
                    ErrorKind::Archive,
                    cause,
                    "move it, or pull into a folder of its own",
                ));
            }
        }
        starts.sort_unstable();
        Ok(Self {
            folder: folder.to_owned(),
            starts,
            newest: None,
            last_len: 0,
            events_per_file,
            _lock: lock,
        })
    }

    /// Where to read from so as to cover `overlap` before the newest event, unless there is no file
    /// yet.
    ///
    /// That is the last event before the overlap, so that the gap after it is covered too. Only the
    /// last files are read.
    pub fn resume(&mut self, overlap: Duration) -> Result<Option<u64>, Error> {
        let mut cutoff = None;
        for position in (0..self.starts.len()).rev() {
            let lines = self.read(position)?;
            if position + 1 == self.starts.len() {
                self.last_len = lines.len();
            }
            self.newest = self.newest.or(lines.last().map(Line::landmark));
            let newest_time = || lines.iter().rev().find_map(|line| line.created);
            cutoff = cutoff.or_else(|| {
                Some(newest_time()?.checked_sub(overlap).unwrap_or(jiff::Timestamp::MIN))
            });
            let is_before = |line: &&Line| {
                line.created.zip(cutoff).is_none_or(|(created, cutoff)| created < cutoff)
            };
            if let Some(before) = lines.iter().take_while(is_before).last() {
                return Ok(Some(before.id));
            }
        }
        Ok(self.starts.first().copied())
    }

    /// Adds what is new in `fresh`, which is in order of ID. The first file of all owns the IDs
    /// from `first_start`.
    ///
    /// `written` hears of each file that has changed.
    pub fn absorb(
        &mut self,
        mut fresh: Vec<Line>,
        first_start: u64,
        report: &mut Report,
        written: &mut dyn FnMut(&Report),
    ) -> Result<(), Error> {
        let beyond = self.newest.map(|newest| newest.id.get().saturating_add(1));
        if self.starts.is_empty() {
            self.starts.push(first_start);
        } else if let Some(beyond) = beyond.filter(|beyond| {
            self.last_len >= self.events_per_file
                && fresh.last().is_some_and(|last| last.id >= *beyond)
        }) {
            self.starts.push(beyond);
        }
        // All are merged before any is written, so that another history is found before it is mixed
        // in.
        let mut changes = Vec::new();
        for position in (0..self.starts.len()).rev() {
            let share =
                fresh.split_off(fresh.partition_point(|line| line.id < self.starts[position]));
            if !share.is_empty() {
                changes.extend(self.merge(position, share)?.map(|change| (position, change)));
            }
        }
        for (position, change) in changes.into_iter().rev() {
            let path = self.path(position);
            file::write(&path, &change.lines).map_err(|error| Error::in_archive(&path, error))?;
            if position + 1 == self.starts.len() {
                (self.newest, self.last_len) =
                    (change.lines.last().map(Line::landmark), change.lines.len());
            }
            change.added.into_iter().for_each(|created| report.count_added(created));
            report.completed += change.completed;
            report.with_findings +=
                change.lines.iter().filter(|line| line.has_findings).count() as u64;
            written(report);
        }
        Ok(())
    }

    /// `None` if the file has all of `fresh` already.
    fn merge(&self, position: usize, fresh: Vec<Line>) -> Result<Option<Change>, Error> {
        let mut lines: BTreeMap<u64, Line> =
            self.read(position)?.into_iter().map(|line| (line.id, line)).collect();
        let (mut added, mut completed) = (Vec::new(), 0);
        for line in fresh {
            match lines.entry(line.id) {
                Entry::Vacant(place) => added.push(place.insert(line).created),
                Entry::Occupied(kept) if kept.get().json == line.json => {}
                Entry::Occupied(mut kept) => {
                    if let Some(whole) = complete(kept.get(), &line, &self.path(position))? {
                        kept.insert(whole);
                        completed += 1;
                    }
                }
            }
        }
        Ok((!added.is_empty() || completed > 0).then(|| Change {
            lines: lines.into_values().collect(),
            added,
            completed,
        }))
    }

    fn path(&self, position: usize) -> PathBuf {
        self.folder.join(file::name(self.starts[position]))
    }

    /// A file that has not been written yet is empty.
    fn read(&self, position: usize) -> Result<Vec<Line>, Error> {
        let end = self.starts.get(position + 1).map_or(u64::MAX, |next| next - 1);
        let path = self.path(position);
        match file::read(&path, self.starts[position]..=end) {
            Err(error) if error.kind() == io::ErrorKind::NotFound && !path.is_symlink() => {
                Ok(Vec::new())
            }
            lines => lines.map_err(|error| Error::in_archive(&path, error)),
        }
    }
}

/// A file as it is to be.
struct Change {
    lines: Vec<Line>,
    /// The times of its new events.
    added: Vec<Option<jiff::Timestamp>>,
    completed: u64,
}

/// The event in `kept` with whatever `fresh` adds to it, if that is anything. Nothing is ever taken
/// away.
fn complete(kept: &Line, fresh: &Line, path: &Path) -> Result<Option<Line>, Error> {
    let failed = |error: io::Error| Error::in_archive(path, error);
    let merged = Reader::new()
        .stream("archive", &*kept.json)
        .stream("Looker", &*fresh.json)
        .events()
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let merged = merged
        .map_err(|error| failed(io::Error::new(io::ErrorKind::InvalidData, error.redacted())))?;
    let before = kept.event().map_err(failed)?;
    match merged.as_slice() {
        [whole] if *whole == before => Ok(None),
        [whole] => Line::new(whole).map(Some).map_err(failed),
        _ => {
            let now = fresh.event().map_err(failed)?;
            Err(other_history(format!(
                "the archive has `{}` as {}, but Looker has `{}` as {}",
                Shown(&before.name()),
                kept.landmark(),
                Shown(&now.name()),
                fresh.landmark()
            )))
        }
    }
}

pub fn other_history(evidence: String) -> Error {
    let cause =
        format!("{evidence}, so the instance was restored from a backup, or is another one");
    Error::new(
        ErrorKind::OtherHistory,
        cause,
        "check base_url; after a restore, keep this archive and pull into a new folder",
    )
}
