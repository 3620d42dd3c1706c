//! Decides which document to read next, and how far.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::archive_files::ArchiveFiles;
use super::document_facts::{Closed, DocumentFacts};
use super::needed_columns::NeededColumns;
use super::options::{OnNotice, Options};
use super::row_store::RowStore;
use super::waiting_inputs::{Started, WaitingInputs};
use super::waiting_rows::{Ready, WaitingRows};
use crate::Finding;
use crate::advice::{Message, Setting};
use crate::export::base::{Error, Notice, NoticeKind};
use crate::export::columns::Coverage;
use crate::export::open::{Input, Opener, Origin, Progress};
use crate::export::pack::{Parsed, Source};

/// Blocks to read at a go. It is fixed, so that nothing depends on the number of threads.
const SORTED_ROUND: usize = 16;
const UNSORTED_ROUND: usize = 256;
/// macOS lets a process have 256.
const MOST_OPEN_FILES: usize = 16;

/// The reading of all inputs, from the first byte to the last stretch of runs.
pub struct Merge<'a> {
    pub options: Options,
    on_notice: Option<OnNotice<'a>>,
    inputs: WaitingInputs<'a>,
    open: Vec<Document<'a>>,
    archive_files: ArchiveFiles<'a>,
    needed_columns: NeededColumns,
    waiting: WaitingRows,
    /// The columns of all documents, for as long as none of them has held events' names.
    nameless: Option<Coverage>,
    /// The notices that are findings too, for the caller to take.
    pub losses: Vec<Finding>,
    /// The name of a file of an archive, if there is one among the inputs.
    archive_file: Option<Arc<str>>,
    is_finished: bool,
}

/// A document that has been opened and has not ended.
struct Document<'a> {
    source: Source<'a>,
    intake: Intake,
}

/// What takes in the blocks of one document.
struct Intake {
    facts: DocumentFacts,
    /// The store's number for the document.
    number: usize,
    /// Whether its IDs must be in order.
    is_sorted: bool,
    last_id: Option<u64>,
}

impl Intake {
    /// `held_bytes` are those of archives and attachments.
    fn accept(
        &mut self,
        mut block: Parsed,
        waiting: &mut WaitingRows,
        held_bytes: usize,
        options: &Options,
    ) -> Result<(), Error> {
        self.facts.record(&block.rows, &mut block.facts)?;
        if self.is_sorted {
            waiting.check_order(&block, &mut self.last_id)?;
        }
        let location = block.rows.line_location(0);
        waiting.store.set_clock(self.number, self.facts.times.clock.clone());
        waiting.add(block, self.number);
        let more_bytes = held_bytes + self.facts.attachment_bytes;
        waiting
            .check_memory(more_bytes, options.max_memory)
            .map_err(|refusal| refusal.at(Some(location)))
    }

    /// Whether its rows so far can be turned into events.
    fn is_ready(&self) -> bool {
        self.last_id.is_some() && self.facts.times.is_date_order_settled()
    }
}

impl<'a> Merge<'a> {
    pub fn new(
        inputs: Vec<Input<'a>>,
        options: Options,
        on_notice: Option<OnNotice<'a>>,
        progress: Option<Progress<'a>>,
    ) -> Self {
        let period = options.sieve.as_ref().map(|sieve| sieve.period()).unwrap_or_default();
        let inputs = WaitingInputs::new(inputs, Opener { progress, period, ..Opener::default() });
        let nameless = Some(Coverage::default());
        Self {
            needed_columns: NeededColumns::new(&options.needed_columns),
            options,
            on_notice,
            inputs,
            open: Vec::new(),
            archive_files: ArchiveFiles::default(),
            waiting: WaitingRows::default(),
            nameless,
            losses: Vec::new(),
            archive_file: None,
            is_finished: false,
        }
    }

    pub fn store(&self) -> &RowStore {
        &self.waiting.store
    }

    /// The stretch before is void from here on. After an error there is no other.
    pub fn next_ready(&mut self) -> Result<Option<Ready>, Error> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Ok(None);
        }
        self.waiting.release();
        let read = self.read_on();
        self.notify();
        read?;
        let is_finished = self.open.is_empty() && self.archive_files.lowest_id().is_none();
        if is_finished {
            self.inputs.check_each_had_an_export()?;
            self.inputs.notices.extend(self.needed_columns.notices());
            self.notify();
        }
        let ready = self.waiting.take_ready(is_finished);
        if let Some((coverage, first)) = self.nameless.as_ref().zip(ready.runs.first()) {
            return Err(coverage.no_name().in_file(&self.waiting.store.rows(*first).file, 1));
        }
        let last_file = ready.runs.last().map(|last| &self.waiting.store.rows(*last).file);
        if let Some(file) = self.archive_file.as_ref().or(last_file).filter(|_| is_finished) {
            let unused = |header| {
                Notice::new(
                    file,
                    NoticeKind::UnusedColumn,
                    Message::from(format!("no column is headed `{header}`; check "))
                        + Setting::Column { header: None, field: None },
                )
            };
            self.inputs.notices.extend(self.options.renames.unused().map(unused));
            self.notify();
        }
        self.is_finished = is_finished;
        Ok(Some(ready))
    }

    /// Reads whatever holds the rest back, and moves the frontier as far as is safe.
    fn read_on(&mut self) -> Result<(), Error> {
        if !self.options.is_sorted {
            self.read_all()?;
        } else if !self.is_archive_behind() {
            self.read_some()?;
        }
        if let Some((origin, _)) = self.inputs.archived.first() {
            self.archive_file.get_or_insert(origin.name.clone());
            self.nameless = None;
            self.waiting.begin_streaming(&origin.name)?;
            self.archive_files.add(&mut self.inputs.archived);
        }
        if self.is_archive_behind() {
            self.read_from_archive()?;
        }
        let is_ready = self.open.iter().all(|document| document.intake.is_ready());
        if is_ready && self.waiting.is_descending.is_some() {
            self.waiting.frontier =
                self.slowest_id().into_iter().chain(self.archive_files.lowest_id()).min();
            for document in &mut self.open {
                document.intake.facts.times.is_zone_in_use = true;
            }
        }
        Ok(())
    }

    /// Whether the next file of an archive is what holds the open documents back.
    fn is_archive_behind(&self) -> bool {
        let is_past =
            |id| move |it: &Document<'_>| it.intake.is_ready() && it.intake.last_id >= Some(id);
        self.archive_files.lowest_id().is_some_and(|id| self.open.iter().all(is_past(id)))
    }

    fn read_from_archive(&mut self) -> Result<(), Error> {
        let (waiting, slowest) = (&self.waiting, self.slowest_id());
        let is_shared = |ids: &RangeInclusive<u64>| {
            slowest.is_some_and(|slowest| slowest <= *ids.end()) || waiting.has_runs_in(ids)
        };
        let WaitingInputs { opener, notices, .. } = &mut self.inputs;
        match self.archive_files.take(opener, &self.options, &is_shared, notices)? {
            Some((origin, started)) => self.add_document(origin, started, false),
            None => Ok(()),
        }
    }

    fn read_all(&mut self) -> Result<(), Error> {
        while let Some((origin, started)) = self.inputs.next_document(&self.options)? {
            self.add_document(origin, started, false)?;
            while !self.open.is_empty() {
                self.read_round(0, UNSORTED_ROUND)?;
            }
            self.notify();
        }
        Ok(())
    }

    /// Reads on in whichever documents hold the others back.
    fn read_some(&mut self) -> Result<(), Error> {
        let slowest = self.slowest_id();
        for position in (0..self.open.len()).rev() {
            let intake = &self.open[position].intake;
            if !intake.is_ready()
                || intake.last_id == slowest
                || self.waiting.is_descending.is_none()
            {
                self.read_round(position, SORTED_ROUND)?;
            }
        }
        while let Some((origin, started)) = self.inputs.next_document(&self.options)? {
            self.add_document(origin, started, true)?;
            self.read_round(self.open.len() - 1, 1)?;
            self.inputs.opener.is_crowded = self.open.len() >= MOST_OPEN_FILES;
        }
        self.inputs.opener.is_crowded = false;
        Ok(())
    }

    /// The last ID of the open document that is furthest behind.
    fn slowest_id(&self) -> Option<u64> {
        let order = self.waiting.order();
        self.open.iter().filter_map(|document| document.intake.last_id).min_by_key(|id| order(*id))
    }

    /// Opens a document, and takes in the blocks that were read ahead.
    fn add_document(
        &mut self,
        origin: Origin,
        Started { source, blocks, outcome }: Started<'a>,
        is_sorted: bool,
    ) -> Result<(), Error> {
        self.waiting.is_interleaved |= is_sorted;
        let facts = DocumentFacts::new(origin, &self.options);
        let number =
            self.waiting.store.add_document(facts.origin.rank.clone(), facts.times.clock.clone());
        let mut intake = Intake { facts, number, is_sorted, last_id: None };
        let held_bytes = self.inputs.opener.meter.bytes();
        let accepted = blocks.into_iter().try_for_each(|block| {
            intake.accept(block, &mut self.waiting, held_bytes, &self.options)
        });
        self.open.push(Document { source, intake });
        self.settle(self.open.len() - 1, accepted.and(outcome))
    }

    fn read_round(&mut self, position: usize, blocks: usize) -> Result<(), Error> {
        let Document { source, intake } = &mut self.open[position];
        let (waiting, options, held_bytes) =
            (&mut self.waiting, &self.options, self.inputs.opener.meter.bytes());
        let mut accept = |block| intake.accept(block, waiting, held_bytes, options);
        let has_ended = source.read(blocks, &options.renames, None, options.threads, &mut accept);
        self.settle(position, has_ended)
    }

    /// Closes the document at `position` if it has ended or failed.
    fn settle(&mut self, position: usize, has_ended: Result<bool, Error>) -> Result<(), Error> {
        if matches!(has_ended, Ok(false)) {
            note_columns(&mut self.nameless, &self.open[position].intake.facts);
            return Ok(());
        }
        let Document { source, intake: Intake { mut facts, .. } } = self.open.remove(position);
        let closed =
            has_ended.and_then(|_| facts.close(source.decoder.is_windows_1252(), &self.options));
        let Closed { attachments, unreadable, notices, is_export } = match closed {
            Ok(closed) => closed,
            Err(error) => return self.inputs.skip(&facts.origin, error),
        };
        note_columns(&mut self.nameless, &facts);
        self.needed_columns.note(&facts);
        self.waiting.unreadable.extend(unreadable);
        self.inputs.notices.extend(notices);
        let origin = Origin { zone: facts.times.clock.query_zone, ..facts.origin };
        if is_export {
            self.inputs.count_export(&origin);
        }
        let meter = &self.inputs.opener.meter;
        let inputs = attachments
            .into_iter()
            .enumerate()
            .map(|(position, attachment)| attachment.into_input(position, &origin, meter));
        let inputs = inputs.collect();
        self.inputs.put_first(&origin, inputs)
    }

    pub fn announce(&mut self, notice: Option<Notice>) {
        self.inputs.notices.extend(notice);
        self.notify();
    }

    fn notify(&mut self) {
        self.losses.extend(self.inputs.notices.iter().filter_map(Notice::finding));
        let notices = self.inputs.notices.drain(..);
        if let Some(on_notice) = &mut self.on_notice {
            notices.for_each(on_notice);
        }
    }
}

fn note_columns(nameless: &mut Option<Coverage>, facts: &DocumentFacts) {
    match nameless {
        Some(coverage) if !facts.has_names() => coverage.add(&facts.coverage),
        _ => *nameless = None,
    }
}
