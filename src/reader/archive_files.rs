//! The files of all archives among the inputs, in ascending order of ID, and reading ahead in them.
//!
//! No event of a file is returned before the whole file has been decompressed, because gzip only
//! reveals damage at the end. Holding one file per thread would multiply the memory, so the threads
//! share the work in small steps instead. [`ArchiveFiles::read_ahead`] decompresses one block of the
//! earliest file that no other thread is reading. The reader calls it once for each block that it has
//! finished with, so the next file grows as the current one shrinks. When a filter keeps few lines,
//! files take little memory, and every thread works on a file of its own.
//!
//! How far the threads have read ahead never affects the result.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::archive_lines::{Irregular, KeptLines, LineOptions, LineReader};
use crate::archive::EventFile;
use crate::export::base::limits::MIB;
use crate::export::base::parallel;
use crate::export::open::{Content, Input, Origin};

/// This also limits the number of open files.
const MOST_FILES_AHEAD: usize = 16;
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

/// What [`ArchiveFiles::take_first`] made of a file.
pub enum Taken {
    Lines(KeptLines),
    /// The file is irregular or shares IDs with another input, so it must be merged like an export.
    Export(Input<'static>),
}

struct WaitingFile<'a> {
    origin: Origin,
    file: EventFile,
    /// The IDs that it may hold.
    ids: RangeInclusive<u64>,
    /// Whether another archive file may hold some of those IDs too.
    overlaps: bool,
    /// Whether its manifest entry shows that the query wants none of its events.
    is_unwanted: bool,
    state: Mutex<State<'a>>,
    /// These two summarize `state` for threads that do not hold its lock.
    is_finished: AtomicBool,
    kept_bytes: AtomicUsize,
}

enum State<'a> {
    Unopened,
    Reading(Box<LineReader<'a>>),
    Finished(Result<KeptLines, Irregular>),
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

    /// Removes the first file, and reads it unless it is shared or can be skipped.
    pub fn take_first(&mut self, is_shared: &IsShared<'_>) -> Option<Taken> {
        let first = self.files.front()?;
        if first.overlaps || is_shared(&first.ids) {
            self.upcoming.clear();
            return self.files.pop_front().map(WaitingFile::into_export);
        }
        if first.is_unwanted {
            self.upcoming.clear();
            let skipped = self.files.pop_front()?.file.contents?.events;
            return Some(Taken::Lines(KeptLines { skipped, ..KeptLines::default() }));
        }
        self.choose_upcoming(is_shared);
        self.finish_first();
        let first = self.files.pop_front()?;
        self.choose_upcoming(is_shared);
        Some(first.into_taken())
    }

    fn choose_upcoming(&mut self, is_shared: &IsShared<'_>) {
        let is_direct =
            |file: &WaitingFile<'_>| !file.is_unwanted && !file.overlaps && !is_shared(&file.ids);
        let positions = (0..self.files.len()).filter(|position| is_direct(&self.files[*position]));
        self.upcoming = positions.take(MOST_FILES_AHEAD.min(2 * self.threads)).collect();
    }

    /// Reads the first file to its end. Meanwhile, the other threads read ahead.
    fn finish_first(&self) {
        let is_finished = || self.files.front().is_none_or(|file| file.is_finished.load(Relaxed));
        if is_finished() {
            return;
        }
        let threads = self.threads.min(self.upcoming.len());
        let read = |_| while !is_finished() && self.read_ahead() {};
        let Ok(()) = parallel::in_order(threads, 0..threads, read, Ok::<(), Infallible>);
    }

    /// Decompresses one block of an upcoming file. Returns false if there is none to read now.
    pub fn read_ahead(&self) -> bool {
        // The next file is needed whatever its size. The later ones share this much memory, which is
        // little for two threads, and enough to keep many busy.
        let budget = MOST_BYTES_AHEAD.min(self.threads.pow(3) * MIB / 8);
        let upcoming = || self.upcoming.iter().map(|position| &self.files[*position]);
        let used: usize = upcoming().skip(1).map(|file| file.kept_bytes.load(Relaxed)).sum();
        let count = if used < budget { self.upcoming.len() } else { 1 };
        upcoming().take(count).any(|file| file.try_read_block(&self.options))
    }
}

impl<'a> WaitingFile<'a> {
    fn new(origin: Origin, file: EventFile, options: &LineOptions<'_>) -> Self {
        let listed_ids = file.contents.as_ref().map(|it| it.first.id.get()..=it.last.id.get());
        Self {
            ids: listed_ids.unwrap_or(file.ids.clone()),
            overlaps: false,
            is_unwanted: options.skipper.as_ref().is_some_and(|skipper| skipper.skips_file(&file)),
            state: Mutex::new(State::Unopened),
            is_finished: false.into(),
            kept_bytes: 0.into(),
            origin,
            file,
        }
    }

    /// Returns false if the file is finished, or if another thread is reading it.
    fn try_read_block(&self, options: &LineOptions<'a>) -> bool {
        if self.is_finished.load(Relaxed) {
            return false;
        }
        let Ok(mut state) = self.state.try_lock() else { return false };
        match &mut *state {
            State::Unopened => {
                let reader =
                    LineReader::open(&self.file, &self.origin.name, self.ids.clone(), options);
                *state = match reader {
                    Ok(reader) => State::Reading(Box::new(reader)),
                    Err(irregular) => State::Finished(Err(irregular)),
                };
            }
            State::Reading(reader) => match reader.read_block(options).transpose() {
                None => self.kept_bytes.store(reader.kept_bytes(), Relaxed),
                Some(outcome) => *state = State::Finished(outcome),
            },
            State::Finished(_) => {}
        }
        self.is_finished.store(matches!(*state, State::Finished(_)), Relaxed);
        true
    }

    fn into_taken(mut self) -> Taken {
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        match std::mem::replace(state, State::Unopened) {
            State::Finished(Ok(lines)) => Taken::Lines(lines),
            _ => self.into_export(),
        }
    }

    fn into_export(self) -> Taken {
        Taken::Export(Input { origin: self.origin, content: Content::Path(self.file.path) })
    }
}
