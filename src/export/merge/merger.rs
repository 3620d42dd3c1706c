//! Decides which document to read next, and when rows are ready to become events.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::document_facts::{Closed, DocumentColumns, DocumentFacts};
use super::options::Options;
use super::row_store::RowStore;
use super::waiting_inputs::{Started, WaitingInputs};
use super::waiting_rows::{Ready, WaitingRows};
use crate::catalogue::NAME;
use crate::export::columns::FoundColumns;
use crate::export::open::{Input, Opener, Origin, Progress};
use crate::export::pack::{BlockReader, Parsed};
use crate::io::{Error, Notice, NoticeKind};
use crate::schema::advice::{Message, Setting};

/// How many blocks to read at a time. These are fixed, so that nothing depends on the thread count.
const SORTED_ROUND: usize = 16;
const UNSORTED_ROUND: usize = 64;
/// Unreadable rows take far more memory than packed ones. Once this many are waiting, they are
/// returned before any more is read.
const MAX_UNREADABLE: usize = 10_000;
/// The round for a document that is yielding many unreadable rows.
const UNREADABLE_ROUND: usize = 2;
/// Well below 256, which is the default limit on macOS.
const MAX_OPEN_FILES: usize = 16;

/// Something that the merge tells its caller while it reads.
pub enum MergeUpdate<'r> {
    Notice(Notice),
    /// A document with events has been read to its end.
    DocumentRead(&'r Origin),
}

/// Reads all exports, and returns their rows grouped and sorted by event ID.
pub struct Merge<'a> {
    pub options: Options,
    inputs: WaitingInputs<'a>,
    open: Vec<Document<'a>>,
    /// The documents that have ended and have not been reported yet.
    closed: Vec<Origin>,
    waiting: WaitingRows,
    /// The columns of the documents that have ended, until the caller takes them.
    columns: Vec<DocumentColumns>,
    has_checked_inputs: bool,
    /// The columns of all documents so far, as long as none of them has event names.
    nameless: Option<FoundColumns>,
    /// The first file that the caller may add later. See [`expect_later`](Self::expect_later).
    later_file: Option<Arc<str>>,
}

/// A document that has been opened and has not ended.
struct Document<'a> {
    reader: BlockReader<'a>,
    intake: Intake,
}

/// Receives the parsed blocks of one document.
struct Intake {
    facts: DocumentFacts,
    /// The document's number in the row store.
    number: usize,
    /// Whether its IDs must be in order.
    is_sorted: bool,
    last_id: Option<u64>,
    /// How many rows of the latest block were unreadable.
    unreadable: usize,
}

impl Intake {
    /// `container_bytes` is the memory that zips and attachments take.
    fn accept(
        &mut self,
        mut block: Parsed,
        waiting: &mut WaitingRows,
        container_bytes: usize,
        options: &Options,
    ) -> Result<(), Error> {
        self.facts.record(&block.rows, &mut block.facts)?;
        self.unreadable = block.facts.unreadable.len();
        if self.is_sorted {
            waiting.check_order(&block, &mut self.last_id)?;
        }
        let location = block.rows.line_location(0);
        waiting.store.set_clock(self.number, self.facts.times.clock.clone());
        waiting.add(block, self.number);
        let other_bytes = container_bytes + self.facts.attachment_bytes;
        waiting
            .check_memory(other_bytes, options.max_memory)
            .map_err(|refusal| refusal.at(Some(location)))
    }

    /// Whether its rows so far can be turned into events.
    fn is_ready(&self) -> bool {
        self.last_id.is_some() && self.facts.is_settled()
    }
}

impl<'a> Merge<'a> {
    pub fn new(inputs: Vec<Input<'a>>, options: Options, progress: Option<Progress<'a>>) -> Self {
        Self {
            inputs: WaitingInputs::new(
                inputs,
                Opener { progress, encoding: options.named_encoding(), ..Opener::default() },
            ),
            open: Vec::new(),
            closed: Vec::new(),
            waiting: WaitingRows::default(),
            columns: Vec::new(),
            has_checked_inputs: false,
            nameless: Some(FoundColumns::default()),
            later_file: None,
            options,
        }
    }

    /// Announces a file of whole events in ascending order, which the caller either reads itself or
    /// passes to [`add_whole`](Self::add_whole). The exports then need no event names of their own,
    /// and cannot be in descending order.
    pub fn expect_later(&mut self, file: &Origin) {
        self.later_file.get_or_insert_with(|| file.name.clone());
        self.nameless = None;
        self.inputs.count_export(file);
    }

    /// Reads one more document to its end, and returns the lowest ID among the rows that now wait.
    pub fn add_whole(&mut self, input: Input<'a>) -> Result<Option<u64>, Error> {
        let (origin, started) = self.inputs.open_document(input)?;
        let position = self.open.len();
        self.add_document(origin, started, false)?;
        while self.open.len() > position {
            self.read_blocks(position, UNSORTED_ROUND)?;
        }
        Ok(self.waiting.lowest_recent_id())
    }

    /// Whether any row that waits has one of these IDs. After `next_ready` has returned `None` for
    /// the start of the range, no other export can turn out to have one.
    pub fn has_rows_in(&self, ids: &RangeInclusive<u64>) -> bool {
        self.waiting.has_runs_in(ids)
    }

    /// The columns of the documents that have ended since the last call.
    pub fn take_columns(&mut self) -> Vec<DocumentColumns> {
        std::mem::take(&mut self.columns)
    }

    pub fn store(&self) -> &RowStore {
        &self.waiting.store
    }

    /// Returns the next complete events with IDs below `limit`, or `None` if there are no more.
    /// Unreadable rows may come without any events.
    ///
    /// This invalidates the runs that were returned before. Do not call it again after an error.
    pub fn next_ready(
        &mut self,
        limit: Option<u64>,
        report: &mut dyn FnMut(MergeUpdate<'_>),
    ) -> Result<Option<Ready>, Error> {
        loop {
            self.waiting.release();
            self.move_frontier(limit);
            let outcome = self.read_more(limit, report);
            self.report_all(report);
            outcome?;
            if self.waiting.unreadable.len() >= MAX_UNREADABLE {
                let unreadable = std::mem::take(&mut self.waiting.unreadable);
                return Ok(Some(Ready { runs: Vec::new(), unreadable }));
            }
            self.move_frontier(limit);

            let has_read_all = self.open.is_empty() && self.inputs.is_empty();
            let ready = self.waiting.take_ready(has_read_all && limit.is_none());
            if has_read_all {
                self.check_all_inputs(&ready)?;
                self.report_all(report);
            }
            if let Some((found_columns, first)) = self.nameless.as_ref().zip(ready.runs.first()) {
                return Err(found_columns
                    .missing(NAME)
                    .in_file(&self.waiting.store.rows(*first).file, 1));
            }
            if !ready.runs.is_empty() || !ready.unreadable.is_empty() {
                return Ok(Some(ready));
            }
            if self.has_read_up_to(limit) {
                return Ok(None);
            }
        }
    }

    /// Whether every row with an ID below `limit` has been read. `None` stands for all rows.
    fn has_read_up_to(&self, limit: Option<u64>) -> bool {
        let has_reached_limit = |Document { intake, .. }: &Document<'_>| {
            intake.is_ready() && limit.is_some() && intake.last_id >= limit
        };
        self.inputs.is_empty() && self.open.iter().all(has_reached_limit)
    }

    fn read_more(
        &mut self,
        limit: Option<u64>,
        report: &mut dyn FnMut(MergeUpdate<'_>),
    ) -> Result<(), Error> {
        if !self.options.is_sorted {
            while self.read_unsorted_round()? {
                self.report_all(report);
                if self.waiting.unreadable.len() >= MAX_UNREADABLE {
                    return Ok(());
                }
            }
        } else if !self.has_read_up_to(limit) {
            self.read_sorted_round()?;
        }
        match &self.later_file {
            Some(file) => self.waiting.begin_ascending(file),
            None => Ok(()),
        }
    }

    /// Moves the frontier to the lowest ID for which rows may still come.
    fn move_frontier(&mut self, limit: Option<u64>) {
        let is_ready = self.open.iter().all(|document| document.intake.is_ready());
        if is_ready && self.inputs.is_empty() && self.waiting.is_descending.is_some() {
            self.waiting.frontier = self.slowest_id().into_iter().chain(limit).min();
            for document in &mut self.open {
                document.intake.facts.times.is_zone_in_use = true;
            }
        }
    }

    /// The checks and notices that need every input to have been read. They only run once.
    fn check_all_inputs(&mut self, ready: &Ready) -> Result<(), Error> {
        if std::mem::replace(&mut self.has_checked_inputs, true) {
            return Ok(());
        }
        self.inputs.check_each_had_an_export()?;

        let last_file = ready.runs.last().map(|last| &self.waiting.store.rows(*last).file);
        let Some(file) = self.later_file.as_ref().or(last_file) else { return Ok(()) };
        for header in self.options.renames.unused() {
            let message = Message::from(format!("no column has the header `{header}`; check "))
                + Setting::Column { header: None, field: None };
            self.inputs.notices.push(Notice::new(file, NoticeKind::UnusedColumn, message));
        }
        Ok(())
    }

    /// Reads more of the open document, or opens the next. Returns `false` if there is none.
    fn read_unsorted_round(&mut self) -> Result<bool, Error> {
        if let Some(document) = self.open.first() {
            let is_mostly_fine = document.intake.unreadable < MAX_UNREADABLE / UNSORTED_ROUND;
            self.read_blocks(0, if is_mostly_fine { UNSORTED_ROUND } else { UNREADABLE_ROUND })?;
        } else if let Some((origin, started)) = self.inputs.next_document(&self.options)? {
            self.add_document(origin, started, false)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Reads more of the documents that hold the others back, and opens those that wait.
    fn read_sorted_round(&mut self) -> Result<(), Error> {
        let slowest = self.slowest_id();
        for position in (0..self.open.len()).rev() {
            let intake = &self.open[position].intake;
            if !intake.is_ready()
                || intake.last_id == slowest
                || self.waiting.is_descending.is_none()
            {
                self.read_blocks(position, SORTED_ROUND)?;
            }
        }
        while let Some((origin, started)) = self.inputs.next_document(&self.options)? {
            self.add_document(origin, started, true)?;
            self.read_blocks(self.open.len() - 1, 1)?;
            self.inputs.opener.is_near_file_limit = self.open.len() >= MAX_OPEN_FILES;
        }
        self.inputs.opener.is_near_file_limit = false;
        Ok(())
    }

    /// The last ID of the open document that is furthest behind.
    fn slowest_id(&self) -> Option<u64> {
        let order = self.waiting.order();
        self.open.iter().filter_map(|document| document.intake.last_id).min_by_key(|id| order(*id))
    }

    /// Adds a document to the open ones, with the blocks that were read ahead.
    fn add_document(
        &mut self,
        origin: Origin,
        Started { reader, blocks, has_ended }: Started<'a>,
        is_sorted: bool,
    ) -> Result<(), Error> {
        self.waiting.is_interleaved |= is_sorted;
        let facts = DocumentFacts::new(origin, &self.options);
        let number =
            self.waiting.store.add_document(facts.origin.rank.clone(), facts.times.clock.clone());
        let mut intake = Intake { facts, number, is_sorted, last_id: None, unreadable: 0 };
        let container_bytes = self.inputs.opener.meter.bytes();
        let accepted = blocks.into_iter().try_for_each(|block| {
            intake.accept(block, &mut self.waiting, container_bytes, &self.options)
        });
        self.open.push(Document { reader, intake });
        self.close_if_ended(self.open.len() - 1, accepted.and(has_ended))
    }

    fn read_blocks(&mut self, position: usize, count: usize) -> Result<(), Error> {
        let Document { reader, intake } = &mut self.open[position];
        let (waiting, options) = (&mut self.waiting, &self.options);
        let container_bytes = self.inputs.opener.meter.bytes();
        let mut accept = |block| intake.accept(block, waiting, container_bytes, options);
        let has_ended = reader.read(count, &options.renames, options.threads, &mut accept);
        self.close_if_ended(position, has_ended)
    }

    /// Closes the document at `position` if it has ended or failed.
    fn close_if_ended(
        &mut self,
        position: usize,
        has_ended: Result<bool, Error>,
    ) -> Result<(), Error> {
        if matches!(has_ended, Ok(false)) {
            note_columns(&mut self.nameless, &self.open[position].intake.facts);
            return Ok(());
        }
        let Intake { mut facts, .. } = self.open.remove(position).intake;
        let closed = has_ended.and_then(|_| facts.close(&self.options));
        let Closed { attachments, unreadable, notices, is_export } = match closed {
            Ok(closed) => closed,
            Err(error) => return self.inputs.skip(&facts.origin, error),
        };
        note_columns(&mut self.nameless, &facts);
        self.columns.extend(facts.columns());
        self.waiting.unreadable.extend(unreadable);
        self.inputs.notices.extend(notices);
        let origin = Origin {
            zone: facts.times.clock.query_zone,
            is_in_viewers_zone: facts.times.is_in_viewers_zone,
            ..facts.origin
        };
        if is_export {
            self.inputs.count_export(&origin);
            self.closed.push(origin.clone());
        }
        let meter = &self.inputs.opener.meter;
        let attachments = attachments.into_iter().enumerate();
        let inputs = attachments
            .map(|(position, attachment)| attachment.into_input(position, &origin, meter));
        let inputs = inputs.collect();
        self.inputs.put_first(&origin, inputs)
    }

    fn report_all(&mut self, report: &mut dyn FnMut(MergeUpdate<'_>)) {
        self.inputs.notices.drain(..).for_each(|notice| report(MergeUpdate::Notice(notice)));
        self.closed.drain(..).for_each(|origin| report(MergeUpdate::DocumentRead(&origin)));
    }
}

fn note_columns(nameless: &mut Option<FoundColumns>, facts: &DocumentFacts) {
    match nameless {
        Some(found_columns) if !facts.has_names() => found_columns.add(&facts.found_columns),
        _ => *nameless = None,
    }
}
