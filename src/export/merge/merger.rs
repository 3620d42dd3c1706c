//! Decides which document to read next, and how far.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::backlog::{Backlog, Ready};
use super::dossier::{Closed, Dossier};
use super::needs::Needs;
use super::options::{OnNotice, Options};
use super::queue::{Queue, Started};
use super::shelf::Shelf;
use super::store::Store;
use crate::Finding;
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
    queue: Queue<'a>,
    open: Vec<Document<'a>>,
    shelf: Shelf<'a>,
    needs: Needs,
    backlog: Backlog,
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
    dossier: Dossier,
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
        backlog: &mut Backlog,
        held_bytes: usize,
        options: &Options,
    ) -> Result<(), Error> {
        self.dossier.record(&block.rows, &mut block.notes)?;
        if self.is_sorted {
            backlog.check_order(&block, &mut self.last_id)?;
        }
        let location = block.rows.line_location(0);
        backlog.store.set_clock(self.number, self.dossier.times.clock.clone());
        backlog.add(block, self.number);
        let more_bytes = held_bytes + self.dossier.attachment_bytes;
        backlog
            .check_memory(more_bytes, options.max_memory)
            .map_err(|refusal| refusal.at(Some(location)))
    }

    /// Whether its rows so far can be turned into events.
    fn is_ready(&self) -> bool {
        self.last_id.is_some() && self.dossier.times.is_date_order_settled()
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
        let queue = Queue::new(inputs, Opener { progress, period, ..Opener::default() });
        let nameless = Some(Coverage::default());
        Self {
            needs: Needs::new(&options.needed_columns),
            options,
            on_notice,
            queue,
            open: Vec::new(),
            shelf: Shelf::default(),
            backlog: Backlog::default(),
            nameless,
            losses: Vec::new(),
            archive_file: None,
            is_finished: false,
        }
    }

    pub fn store(&self) -> &Store {
        &self.backlog.store
    }

    /// The stretch before is void from here on. After an error there is no other.
    pub fn next_ready(&mut self) -> Result<Option<Ready>, Error> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Ok(None);
        }
        self.backlog.release();
        let read = self.read_on();
        self.notify();
        read?;
        let is_finished = self.open.is_empty() && self.shelf.lowest_id().is_none();
        if is_finished {
            self.queue.check_each_had_an_export()?;
            self.queue.notices.extend(self.needs.notices());
            self.notify();
        }
        let ready = self.backlog.take_ready(is_finished);
        if let Some((coverage, first)) = self.nameless.as_ref().zip(ready.runs.first()) {
            return Err(coverage.no_name().in_file(&self.backlog.store.rows(*first).file, 1));
        }
        let last_file = ready.runs.last().map(|last| &self.backlog.store.rows(*last).file);
        if let Some(file) = self.archive_file.as_ref().or(last_file).filter(|_| is_finished) {
            let unused = |header| {
                Notice::new(
                    file,
                    NoticeKind::UnusedColumn,
                    format!("no column is headed `{header}`; check `Reader::column`"),
                )
            };
            self.queue.notices.extend(self.options.renames.unused().map(unused));
            self.notify();
        }
        self.is_finished = is_finished;
        Ok(Some(ready))
    }

    /// Reads whatever holds the rest back, and moves the frontier as far as is safe.
    fn read_on(&mut self) -> Result<(), Error> {
        if !self.options.is_sorted {
            self.read_all()?;
        } else if !self.is_shelf_behind() {
            self.read_some()?;
        }
        if let Some((origin, _)) = self.queue.archived.first() {
            self.archive_file.get_or_insert(origin.name.clone());
            self.nameless = None;
            self.backlog.begin_streaming(&origin.name)?;
            self.shelf.add(&mut self.queue.archived);
        }
        if self.is_shelf_behind() {
            self.read_from_shelf()?;
        }
        let is_ready = self.open.iter().all(|document| document.intake.is_ready());
        if is_ready && self.backlog.is_descending.is_some() {
            self.backlog.frontier =
                self.slowest_id().into_iter().chain(self.shelf.lowest_id()).min();
            for document in &mut self.open {
                document.intake.dossier.times.is_zone_in_use = true;
            }
        }
        Ok(())
    }

    /// Whether the next file of an archive is what holds the open documents back.
    fn is_shelf_behind(&self) -> bool {
        let is_past =
            |id| move |it: &Document<'_>| it.intake.is_ready() && it.intake.last_id >= Some(id);
        self.shelf.lowest_id().is_some_and(|id| self.open.iter().all(is_past(id)))
    }

    fn read_from_shelf(&mut self) -> Result<(), Error> {
        let (backlog, slowest) = (&self.backlog, self.slowest_id());
        let is_shared = |ids: &RangeInclusive<u64>| {
            slowest.is_some_and(|slowest| slowest <= *ids.end()) || backlog.has_runs_in(ids)
        };
        let Queue { opener, notices, .. } = &mut self.queue;
        match self.shelf.take(opener, &self.options, &is_shared, notices)? {
            Some((origin, started)) => self.add_document(origin, started, false),
            None => Ok(()),
        }
    }

    fn read_all(&mut self) -> Result<(), Error> {
        while let Some((origin, started)) = self.queue.next_document(&self.options)? {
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
                || self.backlog.is_descending.is_none()
            {
                self.read_round(position, SORTED_ROUND)?;
            }
        }
        while let Some((origin, started)) = self.queue.next_document(&self.options)? {
            self.add_document(origin, started, true)?;
            self.read_round(self.open.len() - 1, 1)?;
            self.queue.opener.is_crowded = self.open.len() >= MOST_OPEN_FILES;
        }
        self.queue.opener.is_crowded = false;
        Ok(())
    }

    /// The last ID of the open document that is furthest behind.
    fn slowest_id(&self) -> Option<u64> {
        let order = self.backlog.order();
        self.open.iter().filter_map(|document| document.intake.last_id).min_by_key(|id| order(*id))
    }

    /// Opens a document, and takes in the blocks that were read ahead.
    fn add_document(
        &mut self,
        origin: Origin,
        Started { source, blocks, outcome }: Started<'a>,
        is_sorted: bool,
    ) -> Result<(), Error> {
        self.backlog.is_interleaved |= is_sorted;
        let dossier = Dossier::new(origin, &self.options);
        let number = self
            .backlog
            .store
            .add_document(dossier.origin.rank.clone(), dossier.times.clock.clone());
        let mut intake = Intake { dossier, number, is_sorted, last_id: None };
        let held_bytes = self.queue.opener.meter.bytes();
        let accepted = blocks.into_iter().try_for_each(|block| {
            intake.accept(block, &mut self.backlog, held_bytes, &self.options)
        });
        self.open.push(Document { source, intake });
        self.settle(self.open.len() - 1, accepted.and(outcome))
    }

    fn read_round(&mut self, position: usize, blocks: usize) -> Result<(), Error> {
        let Document { source, intake } = &mut self.open[position];
        let (backlog, options, held_bytes) =
            (&mut self.backlog, &self.options, self.queue.opener.meter.bytes());
        let mut accept = |block| intake.accept(block, backlog, held_bytes, options);
        let has_ended = source.read(blocks, &options.renames, None, options.threads, &mut accept);
        self.settle(position, has_ended)
    }

    /// Closes the document at `position` if it has ended or failed.
    fn settle(&mut self, position: usize, has_ended: Result<bool, Error>) -> Result<(), Error> {
        if matches!(has_ended, Ok(false)) {
            note_columns(&mut self.nameless, &self.open[position].intake.dossier);
            return Ok(());
        }
        let Document { source, intake: Intake { mut dossier, .. } } = self.open.remove(position);
        let closed =
            has_ended.and_then(|_| dossier.close(source.decoder.is_windows_1252(), &self.options));
        let Closed { attachments, unreadable, notices, is_export } = match closed {
            Ok(closed) => closed,
            Err(error) => return self.queue.skip(&dossier.origin, error),
        };
        note_columns(&mut self.nameless, &dossier);
        self.needs.note(&dossier);
        self.backlog.unreadable.extend(unreadable);
        self.queue.notices.extend(notices);
        let origin = Origin { zone: dossier.times.clock.query_zone, ..dossier.origin };
        if is_export {
            self.queue.count_export(&origin);
        }
        let meter = &self.queue.opener.meter;
        let inputs = attachments
            .into_iter()
            .enumerate()
            .map(|(position, attachment)| attachment.into_input(position, &origin, meter));
        let inputs = inputs.collect();
        self.queue.put_first(&origin, inputs)
    }

    pub fn announce(&mut self, notice: Option<Notice>) {
        self.queue.notices.extend(notice);
        self.notify();
    }

    fn notify(&mut self) {
        self.losses.extend(self.queue.notices.iter().filter_map(Notice::finding));
        let notices = self.queue.notices.drain(..);
        if let Some(on_notice) = &mut self.on_notice {
            notices.for_each(on_notice);
        }
    }
}

fn note_columns(nameless: &mut Option<Coverage>, dossier: &Dossier) {
    match nameless {
        Some(coverage) if !dossier.has_names() => coverage.add(&dossier.coverage),
        _ => *nameless = None,
    }
}
