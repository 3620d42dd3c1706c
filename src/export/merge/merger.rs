//! Decides which document to read next, and when rows are ready to become events.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::document_facts::DocumentFacts;
use super::row_store::RowStore;
use super::waiting_inputs::WaitingInputs;
use super::waiting_rows::{Ready, WaitingRows};
use crate::catalogue::NAME;
use crate::export::columns::FoundColumns;
use crate::export::open::{Input, Opener, Origin, Progress};
use crate::export::options::Options;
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

/// Reads all exports, and returns their rows grouped and sorted by event ID.
#[derive(Default)]
pub struct Merge<'a> {
    pub options: Options,
    inputs: WaitingInputs<'a>,
    open: Vec<Document<'a>>,
    waiting: WaitingRows,
    /// The exports that have ended, until the caller takes them.
    ended: Vec<(Origin, FoundColumns)>,
    has_checked_inputs: bool,
    /// The columns of all documents, up to the first that has event names.
    columns: FoundColumns,
    /// The first file that the caller may add later. See [`expect_later`](Self::expect_later).
    later_file: Option<Arc<str>>,
}

/// A document that has been opened and has not ended.
struct Document<'a> {
    reader: BlockReader<'a>,
    facts: DocumentFacts,
    /// The document's number in the row store.
    number: usize,
    /// Only set if the IDs must be in order.
    last_id: Option<u64>,
    /// How many rows of the latest block were unreadable.
    unreadable: usize,
}

impl Document<'_> {
    /// Whether its rows so far can be turned into events.
    fn is_ready(&self) -> bool {
        self.last_id.is_some() && self.facts.is_settled()
    }
}

impl<'a> Merge<'a> {
    pub fn new(inputs: Vec<Input<'a>>, options: Options, progress: Option<Progress<'a>>) -> Self {
        let opener = Opener { progress, encoding: options.named_encoding(), ..Opener::default() };
        Self { inputs: WaitingInputs::new(inputs, opener), options, ..Self::default() }
    }

    /// Announces a file of whole events in ascending order, which the caller either reads itself or
    /// passes to [`add_whole`](Self::add_whole). The exports then need no event names of their own,
    /// and cannot be in descending order.
    pub fn expect_later(&mut self, file: &Origin) {
        self.later_file.get_or_insert_with(|| file.name.clone());
        self.columns.is_stored = true;
        self.inputs.count_export(file);
    }

    /// Reads one more document to its end, and returns the lowest ID among the rows that now wait.
    pub fn add_whole(&mut self, input: Input<'a>) -> Result<Option<u64>, Error> {
        let position = self.open.len();
        self.inputs.push(input);
        while self.open_next()? {
            while self.open.len() > position {
                self.read_blocks(position, UNSORTED_ROUND, false)?;
            }
        }
        Ok(self.waiting.lowest_recent_id())
    }

    /// Whether any row that waits has one of these IDs. After `next_ready` has returned `None` for
    /// the start of the range, no other export can turn out to have one.
    pub fn has_rows_in(&self, ids: &RangeInclusive<u64>) -> bool {
        self.waiting.has_runs_in(ids)
    }

    /// The exports that have been read to their end since the last call.
    pub fn take_ended(&mut self) -> Vec<(Origin, FoundColumns)> {
        std::mem::take(&mut self.ended)
    }

    /// The notices since the last call.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.inputs.notices)
    }

    pub fn store(&self) -> &RowStore {
        &self.waiting.store
    }

    /// Returns the next complete events with IDs below `limit`, or `None` if there are no more.
    /// Unreadable rows may come without any events.
    ///
    /// This invalidates the runs that were returned before. Do not call it again after an error.
    pub fn next_ready(&mut self, limit: Option<u64>) -> Result<Option<Ready>, Error> {
        loop {
            self.waiting.release();
            self.move_frontier(limit);
            self.read_more(limit)?;
            if self.waiting.unreadable.len() >= MAX_UNREADABLE {
                let unreadable = std::mem::take(&mut self.waiting.unreadable);
                return Ok(Some(Ready { runs: Vec::new(), unreadable }));
            }
            self.move_frontier(limit);

            let has_read_all = self.open.is_empty() && self.inputs.is_empty();
            let ready = self.waiting.take_ready(has_read_all && limit.is_none());
            if has_read_all {
                self.check_all_inputs(&ready)?;
            }
            if let Some(first) = ready.runs.first().filter(|_| !self.columns.has_names()) {
                let file = &self.waiting.store.rows(*first).file;
                return Err(self.columns.missing(NAME).in_file(file, 1));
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
        let has_reached_limit = |document: &Document<'_>| {
            document.is_ready() && limit.is_some() && document.last_id >= limit
        };
        self.inputs.is_empty() && self.open.iter().all(has_reached_limit)
    }

    fn read_more(&mut self, limit: Option<u64>) -> Result<(), Error> {
        if !self.options.is_sorted {
            while self.read_unsorted_round()? {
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
        let is_ready = self.open.iter().all(Document::is_ready);
        if is_ready && self.inputs.is_empty() && self.waiting.is_descending.is_some() {
            self.waiting.frontier = self.slowest_id().into_iter().chain(limit).min();
            for document in &mut self.open {
                document.facts.times.is_zone_in_use = true;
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
        let Some(document) = self.open.first() else { return self.open_next() };
        let is_mostly_fine = document.unreadable < MAX_UNREADABLE / UNSORTED_ROUND;
        let count = if is_mostly_fine { UNSORTED_ROUND } else { UNREADABLE_ROUND };
        self.read_blocks(0, count, false).map(|()| true)
    }

    /// Reads more of the documents that hold the others back, and opens those that wait.
    fn read_sorted_round(&mut self) -> Result<(), Error> {
        let slowest = self.slowest_id();
        for position in (0..self.open.len()).rev() {
            let document = &self.open[position];
            let is_direction_known = self.waiting.is_descending.is_some();
            if !document.is_ready() || document.last_id == slowest || !is_direction_known {
                self.read_blocks(position, SORTED_ROUND, true)?;
            }
        }
        self.waiting.is_interleaved = true;
        while self.open_next()? {
            self.read_blocks(self.open.len() - 1, 1, true)?;
            self.inputs.opener.is_near_file_limit = self.open.len() >= MAX_OPEN_FILES;
        }
        self.inputs.opener.is_near_file_limit = false;
        Ok(())
    }

    /// The last ID of the open document that is furthest behind.
    fn slowest_id(&self) -> Option<u64> {
        let order = self.waiting.order();
        self.open.iter().filter_map(|document| document.last_id).min_by_key(|id| order(*id))
    }

    /// Adds the next document to the open ones. Returns `false` if there is none.
    fn open_next(&mut self) -> Result<bool, Error> {
        let Some((origin, reader)) = self.inputs.next_document(&self.options)? else {
            return Ok(false);
        };
        let number = self.waiting.store.add_document(origin.rank.clone());
        let facts = DocumentFacts::new(origin, &self.options);
        self.open.push(Document { reader, facts, number, last_id: None, unreadable: 0 });
        Ok(true)
    }

    /// Reads more of the document at `position`, and closes it if it ends or fails.
    fn read_blocks(&mut self, position: usize, count: usize, is_sorted: bool) -> Result<(), Error> {
        let Self { open, waiting, options, inputs, .. } = self;
        let Document { reader, facts, number, last_id, unreadable } = &mut open[position];
        let container_bytes = inputs.opener.meter.bytes();
        let mut accept = |mut block: Parsed| {
            facts.record(&block.rows, &mut block.facts)?;
            *unreadable = block.facts.unreadable.len();
            if is_sorted {
                waiting.check_order(&block, last_id)?;
            }
            let location = block.rows.line_location(0);
            waiting.store.set_clock(*number, facts.times.clock.clone());
            waiting.add(block, *number);
            waiting
                .check_memory(container_bytes + facts.attachment_bytes, options.max_memory)
                .map_err(|refusal| refusal.at(Some(location)))
        };
        let has_ended = reader.read(count, options, options.threads, &mut accept);
        let has_ended = has_ended.and_then(|has_ended| match has_ended {
            true => facts.check_at_end().map(|()| true),
            false => Ok(false),
        });
        if has_ended.is_ok() && !self.columns.has_names() {
            self.columns.add(&facts.found_columns);
        }
        if matches!(has_ended, Ok(false)) {
            return Ok(());
        }
        let facts = open.remove(position).facts;
        match has_ended {
            Ok(_) => self.close(facts),
            Err(error) => inputs.skip(&facts.origin, error),
        }
    }

    fn close(&mut self, mut facts: DocumentFacts) -> Result<(), Error> {
        self.waiting.unreadable.extend(facts.messages.finish());
        self.inputs.notices.extend(facts.notices(&self.options));
        let is_export = facts.is_export();
        let origin = Origin {
            zone: facts.times.clock.query_zone,
            is_in_viewers_zone: facts.times.is_in_viewers_zone,
            ..facts.origin
        };
        if is_export {
            self.inputs.count_export(&origin);
            self.ended.push((origin.clone(), facts.found_columns));
        }
        let meter = &self.inputs.opener.meter;
        let attachments = facts.attachments.into_iter().enumerate();
        let inputs =
            attachments.map(|(position, it)| it.into_input(position, &origin, meter)).collect();
        self.inputs.put_first(&origin, inputs).map_err(|refusal| refusal.in_file(&origin.name, 1))
    }
}
