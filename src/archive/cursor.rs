//! Remembers which events of an archive a consumer has received.
//!
//! # The problem
//!
//! The highest ID is not enough. An event can arrive late, gain attributes, or come back from a
//! backup, and the manifest that recorded the change may be lost or replaced.
//!
//! # The approach
//!
//! The cursor describes what it has delivered, and compares that with the files. For each file it
//! keeps the [`Seal`], so that a file that has not changed is not read, and a checksum of each line.
//! Only events within the overlap of `pull` change in normal running, so the checksums of older
//! events are added up into one sum. If that sum changes, all those events come again.
//!
//! An event that is waiting for attributes gets no checksum. Its file is read again once the manifest
//! says that the wait is over.
//!
//! # Why it is correct
//!
//! A line is withheld only if the cursor has its checksum, alone or in a matching sum, so a wrong or
//! stale manifest can only cause repeats. If a pull replaces a file before the caller has read it,
//! the caller gets a newer version than the cursor records, which also only causes a repeat.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::delivered::{Delivered, LineSummary};
use super::file::{FileLines, Seal, awaits_attributes, checksum};
use super::listing::{Archive, EventFile, map_in_parallel};
use super::lock::Lock;
use super::records;
use crate::io::output::{Access, OutputFile};
use crate::io::stored_line::{id_and_name, parse_event};

const VERSION: u64 = 1;
const START_AGAIN: &str = "delete it to start again, which gives every event once more";

/// A file that remembers which events of an archive you have handled, so that a query gives only
/// the new ones.
///
/// In normal running each event comes once, and an event that is waiting for its attributes is held
/// back. An event that arrives late, gains values or is restored from a backup comes then, so replace
/// events by ID. Nothing is recorded until you [`commit`](Self::commit).
#[derive(Debug)]
pub struct Cursor {
    path: PathBuf,
    state: CursorState,
    has_advanced: bool,
    _lock: Lock,
}

#[derive(Debug, Default, PartialEq)]
struct CursorState {
    /// When the archive's first pull began, if its manifest knew.
    archive: Option<Timestamp>,
    /// By the ID in each file's name.
    files: BTreeMap<u64, Delivered>,
}

/// The first line of a cursor's file. A line for each file and a checksum follow.
#[derive(Deserialize, Serialize)]
struct Header {
    cursor: u64,
    archive: Option<Timestamp>,
}

/// The events that a cursor has not delivered.
pub(crate) struct NewEvents {
    /// In order, and disjoint.
    pub ids: Vec<RangeInclusive<u64>>,
    /// The ID up to which earlier runs have gone through the archive.
    pub seen_to: Option<u64>,
    next: CursorState,
}

impl Cursor {
    /// Opens the cursor at `path`. If there is no such file, every event is new.
    ///
    /// The cursor stays locked until it is dropped, through a file beside it that ends in `.lock`.
    ///
    /// # Errors
    ///
    /// If the cursor is in use, is damaged, is from a later release, lies in an archive's folder, or
    /// cannot be read.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        // Two links to one cursor must share a lock.
        let mut lock_path = fs::canonicalize(path).unwrap_or(path.to_owned()).into_os_string();
        lock_path.push(".lock");
        if path.exists() && !path.is_file() {
            return Err(refusal(path, "this is not a regular file; name a file for the cursor"));
        }
        if Archive::is_at(path.with_file_name(".")) {
            return Err(refusal(path, "this is inside an archive; keep the cursor elsewhere"));
        }
        let lock = Lock::take(lock_path.as_ref(), Access::default()).map_err(failure(path))?;
        let Some(_lock) = lock else {
            let error = refusal(path, "another run is using this cursor; wait until it ends");
            return Err(io::Error::new(io::ErrorKind::WouldBlock, error));
        };
        let state = match records::read(path).map_err(failure(path))? {
            Some(text) => CursorState::parse(&text).map_err(|cause| refusal(path, &cause))?,
            None => CursorState::default(),
        };
        Ok(Self { path: path.to_owned(), state, has_advanced: false, _lock })
    }

    /// Records that you have handled the events, by replacing the file atomically.
    ///
    /// This changes nothing unless a query with this cursor has given a complete answer.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. It is then unchanged, and the same events come again.
    pub fn commit(self) -> io::Result<()> {
        let write = || {
            let mut file = OutputFile::create(&self.path)?;
            file.write_all(&self.state.to_text()?)?;
            file.sync()?;
            file.commit()
        };
        if self.has_advanced { write().map_err(failure(&self.path)) } else { Ok(()) }
    }

    /// The caller must read the events from `archive`, or from the folder as it is later.
    pub(crate) fn find_new(&self, archive: &Archive) -> io::Result<NewEvents> {
        if !archive.is_archive() {
            let cause = "a cursor needs an archive; name the folder that a pull has written";
            return Err(refusal(archive.folder(), cause));
        }
        let manifest = archive.manifest();
        let awaiting_from = manifest.and_then(|it| it.first_awaiting_attributes());
        let awaiting_from = awaiting_from.map_or(u64::MAX, |first| first.id.get());
        let overlap_start = manifest.and_then(|it| it.last_pull?.overlap_start);
        let last_start = archive.event_files().last().map_or(0, |file| *file.ids.start());
        let settled_below = overlap_start.unwrap_or(last_start).min(awaiting_from);

        let compare = |file: &EventFile| {
            let old = self.state.files.get(file.ids.start());
            let is_current = old.is_some_and(|old| old.is_current(file.seal, awaiting_from));
            let lines = if is_current { None } else { summarize(file, awaiting_from)? };
            let (ids, mut delivered, is_familiar) = match lines {
                Some(lines) => (
                    Delivered::new_ids(old, &lines),
                    Some(Delivered::of(file.seal, &lines)),
                    old.is_some_and(|old| old.has_any(&lines)),
                ),
                None => (Vec::new(), old.cloned(), old.is_some()),
            };
            delivered.iter_mut().for_each(|delivered| delivered.settle_below(settled_below));
            Ok((*file.ids.start(), ids, delivered, is_familiar))
        };
        let mut next =
            CursorState { archive: manifest.and_then(|it| it.created), files: [].into() };
        let (mut all_ids, mut has_familiar_file) = (Vec::new(), false);
        for (start, ids, delivered, is_familiar) in map_in_parallel(archive.event_files(), compare)?
        {
            all_ids.extend(ids);
            next.files.extend(delivered.map(|delivered| (start, delivered)));
            has_familiar_file |= is_familiar;
        }
        let seen_to = self.state.seen_to();
        let is_same_archive = match self.state.archive.zip(next.archive) {
            Some((old, new)) => old == new,
            // Without an identity, the archive must have an event of the cursor's, or a reason not to.
            None => {
                let dropped_to = manifest.and_then(|it| it.dropped_to()).map(|it| it.id.get());
                has_familiar_file || seen_to <= dropped_to || archive.damage().next().is_some()
            }
        };
        if !is_same_archive {
            let cause = format!(
                "this cursor is from another archive than {}; use one cursor for each archive, or \
                 {START_AGAIN}",
                archive.folder().display()
            );
            return Err(refusal(&self.path, &cause));
        }
        Ok(NewEvents { ids: disjoint(all_ids), seen_to, next })
    }

    /// Lets [`commit`](Self::commit) record `events`. Call it only after a complete answer.
    pub(crate) fn advance(&mut self, events: NewEvents) {
        self.has_advanced |= self.state != events.next || !self.path.exists();
        self.state = events.next;
    }
}

impl CursorState {
    /// The error is the cause and the fix.
    fn parse(text: &[u8]) -> Result<Self, String> {
        let damaged =
            || format!("this is not a cursor, or it is damaged; restore it, or else {START_AGAIN}");
        let mut lines = records::checked_lines(text).ok_or_else(damaged)?;
        let header = lines.next().and_then(|line| serde_json::from_slice(line).ok());
        let Header { cursor: version, archive } = header.ok_or_else(damaged)?;
        if version != VERSION {
            return Err("this cursor is from a later release; use that release".to_owned());
        }
        let files = lines.map(serde_json::from_slice).collect::<Result<_, _>>();
        Ok(Self { archive, files: files.map_err(|_| damaged())? })
    }

    fn to_text(&self) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        records::push(&mut text, &Header { cursor: VERSION, archive: self.archive })?;
        self.files.iter().try_for_each(|file| records::push(&mut text, &file))?;
        records::push_checksum(&mut text)?;
        Ok(text)
    }

    fn seen_to(&self) -> Option<u64> {
        let first_held = self.files.values().filter_map(Delivered::first_held).min();
        let last = self.files.values().filter_map(Delivered::last_id).max()?;
        Some(first_held.map_or(last, |held| last.min(held.saturating_sub(1))))
    }
}

/// Returns `None` if a pull has replaced the file since the archive was opened. The caller could
/// then skip events by an outdated entry, so the file is left for the next run.
fn summarize(file: &EventFile, awaiting_from: u64) -> io::Result<Option<Vec<LineSummary>>> {
    let read = || {
        let mut opened = File::open(&file.path)?;
        if Seal::of(&mut opened)? != file.seal {
            return Ok(None);
        }
        let (mut lines, mut summaries) = (FileLines::from_start(opened)?, Vec::new());
        while let Some(line) = lines.next_line()? {
            let quick_id = simdutf8::basic::from_utf8(line).ok().and_then(id_and_name);
            let id = quick_id.map(|(id, _)| id).or_else(|| Some(parse_event(line)?.id.get()));
            // The audit reports a line that is not an event.
            let Some(id) = id else { continue };
            let is_held =
                id >= awaiting_from && parse_event(line).is_some_and(|it| awaits_attributes(&it));
            summaries.push(LineSummary { id, checksum: checksum(line), is_held });
        }
        summaries.sort_by_key(|line| line.id);
        Ok(Some(summaries))
    };
    read().map_err(|error: io::Error| {
        let fix = "restore it from a backup, or run `looker-events pull --verify`";
        let cause = format!("this file of the archive cannot be read ({error}); {fix}");
        refusal(&file.path, &cause)
    })
}

/// Files overlap until a pull has merged a backup, and so may their ranges.
fn disjoint(mut ranges: Vec<RangeInclusive<u64>>) -> Vec<RangeInclusive<u64>> {
    ranges.sort_by_key(|range| *range.start());
    ranges.dedup_by(|next, previous| {
        let touches = *next.start() <= previous.end().saturating_add(1);
        if touches {
            *previous = *previous.start()..=*previous.end().max(next.end());
        }
        touches
    });
    ranges
}

fn refusal(path: &Path, cause_and_fix: &str) -> io::Error {
    let message = crate::printable(format_args!("{}: {cause_and_fix}", path.display()));
    io::Error::new(io::ErrorKind::InvalidData, message)
}

fn failure(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| {
        let fix = "check that the cursor's folder exists, and that you may write to it";
        io::Error::new(error.kind(), refusal(path, &format!("{error}; {fix}")))
    }
}
