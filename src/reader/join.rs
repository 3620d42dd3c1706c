//! Joins the two sources of events by ID. This is the only code that knows both.
//!
//! Exports are rows in any order, which [`Merge`] groups into events. Archives are files of whole
//! events, and each file has a known range of IDs. The join takes the files in ascending order, and
//! repeats two steps:
//!
//! 1. Return the exports' events that come before the next file's range.
//! 2. If no other input has an ID in that range, return the file's lines as they are. Otherwise give
//!    the file to the merge, as one more export. An irregular file goes there too.
//!
//! For example, take files with the IDs 1-100, 101-200 and 201-300, and a CSV with the events 150
//! and 400. The first and third files pass straight through. The second is merged with the CSV, so
//! event 150 gets the values of both. Event 400 comes last.
//!
//! Lines and files are only ever skipped on the direct path. An event that is in two inputs is always
//! merged in full before a filter sees it.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::archive_files::{ArchiveFiles, Taken, Unbuilt};
use super::archive_lines::{LineBlock, LineOptions};
use super::inputs::{FoundArchive, Inputs, zipped_archive_notice};
use super::needs::Needs;
use super::selection::Selection;
use crate::Finding;
use crate::archive::Scope;
use crate::export::{Input, Merge, Options, Origin, Ready};
use crate::io::{Error, Notice, NoticeKind};

pub type OnNotice<'a> = Box<dyn FnMut(Notice) + Send + 'a>;

/// The next events in order of ID, all from one source.
pub enum Chunk {
    /// These refer to the merge's store, and are only valid until the next chunk is requested.
    Rows(Ready),
    Lines(Vec<LineBlock>),
}

pub struct Join<'a> {
    pub exports: Merge<'a>,
    pub archives: ArchiveFiles<'a>,
    pub callbacks: Callbacks<'a>,
    pub unbuilt: Unbuilt,
    needs: Needs,
    /// The archives without a manifest. Their coverage is judged last, from what reading them has shown.
    unlisted: Vec<FoundArchive>,
    scope: Scope,
    first_input: Arc<str>,
}

/// Passes on everything that is not an event.
#[derive(Default)]
pub struct Callbacks<'a> {
    pub on_notice: Option<OnNotice<'a>>,
    /// The findings for notices of holes and damaged files, until the caller takes them.
    pub findings: Vec<Finding>,
    /// The notices of missing events that no callback has received.
    unheard: Vec<Notice>,
    /// The zips that were reported to hold an archive, so that each gets one notice.
    zipped_archives: HashSet<Arc<str>>,
}

impl Callbacks<'_> {
    pub fn notify(&mut self, notice: Notice) {
        self.findings.extend(notice.finding());
        match &mut self.on_notice {
            Some(on_notice) => on_notice(notice),
            None if notice.makes_incomplete() || notice.kind() == NoticeKind::Hole => {
                self.unheard.push(notice);
            }
            None => {}
        }
    }

    fn notify_if_zipped_archive(&mut self, origin: &Origin) {
        if let Some(notice) = zipped_archive_notice(origin)
            && self.zipped_archives.insert(notice.location().file.clone())
        {
            self.notify(notice);
        }
    }
}

impl<'a> Join<'a> {
    /// `inputs` must have been listed, and must not be empty.
    pub fn new(
        inputs: Inputs<'a>,
        options: Options,
        line_options: LineOptions<'a>,
        mut callbacks: Callbacks<'a>,
        needs: Needs,
        scope: Scope,
    ) -> Self {
        let Inputs { names, exports, archives, archive_files, notices, .. } = inputs;
        let (listed, unlisted): (Vec<_>, _) =
            archives.into_iter().partition(|(_, it)| it.is_listed());
        notices
            .into_iter()
            .chain(coverage_notices(&listed, scope))
            .for_each(|notice| callbacks.notify(notice));
        let threads = options.threads;
        let mut exports = Merge::new(exports, options, line_options.progress.clone());
        archive_files.iter().for_each(|(origin, _)| exports.expect_later(origin));
        let archives = ArchiveFiles::new(archive_files, line_options, threads);
        let first_input = names.into_iter().next().unwrap_or_default();
        let unbuilt = Unbuilt::default();
        Self { exports, archives, callbacks, unbuilt, needs, unlisted, scope, first_input }
    }

    /// Returns `None` at the end. Do not call it again after an error.
    pub fn next_chunk(&mut self) -> Result<Option<Chunk>, Error> {
        loop {
            let next_file_start = self.archives.lowest_id();
            let ready = self.exports.next_ready(next_file_start);
            self.exports.take_notices().into_iter().for_each(|it| self.callbacks.notify(it));
            for (origin, columns) in self.exports.take_ended() {
                if !self.exports.options.assume_complete {
                    self.callbacks.notify_if_zipped_archive(&origin);
                }
                self.needs.note(origin.name, columns);
            }
            if let Some(ready) = ready? {
                // Unless they are sorted, all exports are read before the first event is returned.
                if !self.exports.options.is_sorted && !ready.runs.is_empty() {
                    self.needs.check()?;
                }
                return Ok(Some(Chunk::Rows(ready)));
            }
            match self.archives.take_first(&|ids| self.exports.has_rows_in(ids)) {
                None => return self.needs.check().map(|()| None),
                Some(Taken::Export(file)) => self.merge_file(file, next_file_start)?,
                Some(Taken::Interrupted(error)) => return Err(error),
                Some(Taken::Counted(counts)) => {
                    self.unbuilt.total += counts.total;
                    for (name, count) in counts.matches {
                        *self.unbuilt.matches.entry(name).or_default() += count;
                    }
                }
                Some(Taken::Lines(lines)) => {
                    self.unbuilt.total += lines.skipped;
                    if !lines.blocks.is_empty() {
                        return Ok(Some(Chunk::Lines(lines.blocks)));
                    }
                }
            }
        }
    }

    /// Gives the last notices, and fails if events are missing and no callback has been told.
    /// `has_findings` says whether the caller receives holes and damaged files as findings.
    pub fn finish(&mut self, selection: &Selection, has_findings: bool) -> Result<(), Error> {
        let notices = self.needs.notices(selection.is_any_event_bare.load(Relaxed));
        let coverage = coverage_notices(&self.unlisted, self.scope);
        for notice in coverage.chain(notices).chain(selection.notice(&self.first_input)) {
            self.callbacks.notify(notice);
        }
        let is_news = |notice: &Notice| !has_findings || notice.finding().is_none();
        self.callbacks.unheard.drain(..).find(is_news).map_or(Ok(()), |it| Err(it.into_error()))
    }

    /// Adds an archive's file to the merge. All events below `start` have been returned already.
    fn merge_file(&mut self, file: Input<'a>, start: Option<u64>) -> Result<(), Error> {
        let name = file.origin.name.clone();
        let lowest_id = self.exports.add_whole(file).map_err(Error::in_archive)?;
        if let Some(id) = lowest_id.filter(|id| Some(*id) < start) {
            let message = format!(
                "event {id} does not belong in this file of the archive, so it may come out of \
                 order or twice; pull again"
            );
            self.callbacks.notify(Notice::new(&name, NoticeKind::DamagedFile, message));
        }
        Ok(())
    }
}

fn coverage_notices(archives: &[FoundArchive], scope: Scope) -> impl Iterator<Item = Notice> {
    archives.iter().flat_map(move |(folder, archive)| archive.notices(folder, scope))
}
