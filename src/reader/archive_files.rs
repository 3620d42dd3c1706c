//! The files of all archives among the inputs, in ascending order of ID, and reading ahead in them.
//!
//! A file's lines are returned whole or in parts, as its [`LineReader`] allows. Holding one file per
//! thread would multiply the memory, so the threads share the work in small steps instead.
//! [`ArchiveFiles::read_ahead`] decompresses one block of the earliest file that no other thread is
//! reading. The reader calls it once for each block that it has finished with, so the next lines grow
//! as the current ones shrink. When a filter keeps few lines, files take little memory, and every
//! thread works on a file of its own.
//!
//! How far the threads have read ahead never affects the result.

use std::collections::{HashMap, VecDeque};
use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::archive_lines::{Irregular, KeptLines, LineOptions, LineReader};
use crate::Location;
use crate::archive::EventFile;
use crate::export::{Content, Input, Origin};
use crate::io::limits::MIB;
use crate::io::{Error, ErrorKind, Refusal, parallel};
use crate::schema::text;

/// This also limits the number of open files.
const MOST_FILES_AHEAD: usize = 16;
/// Enough for a second thread to read a file of its own.
const ONE_FILE_AHEAD: usize = 8 * MIB;
const MOST_BYTES_AHEAD: usize = 112 * MIB;

/// Says whether another input has rows with any of these IDs.
pub type IsShared<'f> = dyn Fn(&RangeInclusive<u64>) -> bool + 'f;

pub struct ArchiveFiles<'a> {
    files: VecDeque<WaitingFile<'a>>,
    /// The positions in `files` of the next few that will be read directly.
    upcoming: Vec<usize>,
    pub options: LineOptions<'a>,
    threads: usize,
}

/// The events of archives that were counted without being built.
#[derive(Default)]
pub struct Unbuilt {
    pub total: u64,
    /// Those that the filters keep, by name.
    pub matches: HashMap<String, u64>,
}

/// What [`ArchiveFiles::take_first`] made of a file.
pub enum Taken {
    Lines(KeptLines),
    /// The manifest has the counts.
    Counted(Unbuilt),
    /// The file is irregular or shares IDs with another input, so it must be merged like an export.
    Export(Input<'static>),
    /// The file has gone, or part of it has been returned and the rest cannot be read.
    Interrupted(Error),
}

struct WaitingFile<'a> {
    origin: Origin,
    file: EventFile,
    /// The IDs that it may hold.
    ids: RangeInclusive<u64>,
    /// Whether another archive file may hold some of those IDs too.
    overlaps: bool,
    /// All that the caller needs to know of its events, if its manifest entry has that.
    counts: Option<Unbuilt>,
    /// Whether some of its lines have been returned, so that it can no longer be read as an export.
    is_partly_taken: bool,
    state: Mutex<FileState<'a>>,
    /// These two summarize `state` for threads that do not hold its lock.
    is_ready: AtomicBool,
    kept_bytes: AtomicUsize,
}

enum FileState<'a> {
    Unopened,
    Reading(Box<LineReader<'a>>),
    Ended(KeptLines),
    Irregular,
}

impl<'a> ArchiveFiles<'a> {
    pub fn new(files: Vec<(Origin, EventFile)>, options: LineOptions<'a>, threads: usize) -> Self {
        let waiting = |(origin, file)| WaitingFile::new(origin, file, &options);
        let mut files: Vec<_> = files.into_iter().map(waiting).collect();
        files.sort_by_key(|file| *file.ids.start());
        let mut highest_so_far = None;
        for position in 0..files.len() {
            let next_start = files.get(position + 1).map(|next| *next.ids.start());
            let file = &mut files[position];
            file.overlaps = highest_so_far >= Some(*file.ids.start())
                || next_start.is_some_and(|id| file.ids.contains(&id));
            highest_so_far = highest_so_far.max(Some(*file.ids.end()));
        }
        Self { files: files.into(), upcoming: Vec::new(), options, threads }
    }

    /// The lowest ID that a remaining file may hold.
    pub fn lowest_id(&self) -> Option<u64> {
        self.files.front().map(|file| *file.ids.start())
    }

    /// Takes the first file or its next part, and reads it unless it is shared or can be skipped.
    pub fn take_first(&mut self, is_shared: &IsShared<'_>) -> Option<Taken> {
        let first = self.files.front()?;
        if first.overlaps || is_shared(&first.ids) {
            self.upcoming.clear();
            return self.files.pop_front().map(WaitingFile::into_export);
        }
        if first.counts.is_some() {
            self.upcoming.clear();
            return self.files.pop_front()?.counts.map(Taken::Counted);
        }
        self.choose_upcoming(is_shared);
        self.read_first();
        if let Some(part) = self.files.front_mut()?.take_part() {
            return Some(Taken::Lines(part));
        }
        let first = self.files.pop_front()?;
        self.choose_upcoming(is_shared);
        Some(first.into_taken())
    }

    fn choose_upcoming(&mut self, is_shared: &IsShared<'_>) {
        let is_direct = |file: &WaitingFile<'_>| {
            file.counts.is_none() && !file.overlaps && !is_shared(&file.ids)
        };
        let positions = (0..self.files.len()).filter(|position| is_direct(&self.files[*position]));
        self.upcoming = positions.take(MOST_FILES_AHEAD.min(2 * self.threads)).collect();
    }

    /// Reads the first file until its lines can be taken. Meanwhile, the other threads read ahead.
    fn read_first(&self) {
        let is_ready = || self.files.front().is_none_or(|file| file.is_ready.load(Relaxed));
        if is_ready() {
            return;
        }
        let threads = self.threads.min(self.upcoming.len());
        let read = |_| while !is_ready() && self.read_ahead() {};
        let Ok(()) = parallel::in_order(threads, 0..threads, read, Ok::<(), Infallible>);
    }

    /// Decompresses one block of an upcoming file. Returns false if there is none to read now.
    pub fn read_ahead(&self) -> bool {
        let upcoming = || self.upcoming.iter().map(|position| &self.files[*position]);
        let used: usize = upcoming().skip(1).map(|file| file.kept_bytes.load(Relaxed)).sum();
        let count = if used < self.budget() { self.upcoming.len() } else { 1 };
        upcoming().take(count).any(|file| file.try_read_block(&self.options))
    }

    /// The next file is needed whatever its size. The later ones share this much memory.
    fn budget(&self) -> usize {
        let holds_whole_files = !self.options.only_common_attributes
            && self.files.front().is_some_and(|first| !first.file.is_canonical());
        let least = if holds_whole_files || self.threads == 1 { 0 } else { ONE_FILE_AHEAD };
        // This is little for two threads, and enough to keep many busy.
        (self.threads.pow(3) * MIB / 8).clamp(least, MOST_BYTES_AHEAD)
    }
}

impl<'a> WaitingFile<'a> {
    fn new(origin: Origin, file: EventFile, options: &LineOptions<'_>) -> Self {
        let listed_ids = file.contents.as_ref().map(|it| it.first.id.get()..=it.last.id.get());
        Self {
            ids: listed_ids.unwrap_or(file.ids.clone()),
            overlaps: false,
            counts: counts_from_manifest(&file, options),
            state: Mutex::new(FileState::Unopened),
            is_partly_taken: false,
            is_ready: false.into(),
            kept_bytes: 0.into(),
            origin,
            file,
        }
    }

    /// Returns false if the file has ended, or if another thread is reading it.
    fn try_read_block(&self, options: &LineOptions<'a>) -> bool {
        let Ok(mut state) = self.state.try_lock() else { return false };
        match &mut *state {
            FileState::Unopened => {
                let reader =
                    LineReader::open(&self.file, &self.origin.name, self.ids.clone(), options);
                *state = reader
                    .map_or(FileState::Irregular, |reader| FileState::Reading(Box::new(reader)));
            }
            FileState::Reading(reader) => {
                let outcome = reader.read_block(options);
                self.kept_bytes.store(reader.kept_bytes(), Relaxed);
                match outcome {
                    Ok(()) if reader.has_ended() => *state = FileState::Ended(reader.take_lines()),
                    Ok(()) => {}
                    Err(Irregular) => *state = FileState::Irregular,
                }
            }
            FileState::Ended(_) | FileState::Irregular => return false,
        }
        let is_ready = !matches!(&*state, FileState::Reading(reader) if !reader.has_part());
        self.is_ready.store(is_ready, Relaxed);
        true
    }

    fn state_mut(&mut self) -> &mut FileState<'a> {
        self.state.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the lines so far, if the file is intact and has more.
    fn take_part(&mut self) -> Option<KeptLines> {
        let FileState::Reading(reader) = self.state_mut() else { return None };
        let part = reader.has_part().then(|| reader.take_lines())?;
        (self.is_partly_taken, self.is_ready, self.kept_bytes) = (true, false.into(), 0.into());
        Some(part)
    }

    fn into_taken(mut self) -> Taken {
        match std::mem::replace(self.state_mut(), FileState::Unopened) {
            FileState::Ended(lines) => Taken::Lines(lines),
            _ if self.is_partly_taken => {
                let cause = "only the start of this file could be read";
                let fix = "check that nothing else writes to it, and that there is free memory";
                let refusal = Refusal::new(ErrorKind::Io, cause, fix);
                let location = Location { file: self.origin.name, line: None, row: None };
                Taken::Interrupted(refusal.at(Some(location)))
            }
            _ => self.into_export(),
        }
    }

    fn into_export(self) -> Taken {
        if !self.file.path.exists() {
            let cause = "this file of the archive has gone since the query started";
            let fix = "a pull may have dropped or merged it, so run the query again";
            let refusal = Refusal::new(ErrorKind::Io, cause, fix);
            return Taken::Interrupted(refusal.in_file(&self.origin.name, 1));
        }
        Taken::Export(Input { origin: self.origin, content: Content::Path(self.file.path) })
    }
}

/// Returns `None` if the file has to be read.
fn counts_from_manifest(file: &EventFile, options: &LineOptions<'_>) -> Option<Unbuilt> {
    let (contents, skipper) = (file.contents.as_ref()?, options.skipper.as_ref());
    let mut unbuilt = Unbuilt { total: contents.events, matches: HashMap::new() };
    if skipper.is_some_and(|skipper| skipper.skips_file(file)) {
        return Some(unbuilt);
    }
    let only_name_matters = skipper.is_none_or(|skipper| skipper.only_name_matters_in(file));
    let counts = contents.counts_by_name().filter(|_| options.only_counts && only_name_matters)?;
    for (name, count) in counts {
        if skipper.is_none_or(|skipper| skipper.allows_recorded_name(name)) {
            *unbuilt.matches.entry(text::trim(name).to_owned()).or_default() += count;
        }
    }
    Some(unbuilt)
}
