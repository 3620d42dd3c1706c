//! Opens the inputs in turn, and decides how far to read each.

use std::collections::VecDeque;

use super::held::{Held, Window};
use super::ledger::{self, Ledger};
use super::options::{OnNotice, Options};
use super::store::Store;
use crate::catalogue::NAME;
use crate::export::base::clock::Clock;
use crate::export::base::{Error, Notice, NoticeKind, Refusal};
use crate::export::columns;
use crate::export::open::{Content, Input, Opened, Progress};
use crate::export::pack::Source;

/// Blocks to read between windows. It is fixed, so that nothing depends on the number of threads.
const SORTED_ROUND: usize = 16;
const UNSORTED_ROUND: usize = 256;

pub struct Merge<'a> {
    pub options: Options,
    on_notice: Option<OnNotice<'a>>,
    progress: Option<Progress<'a>>,
    /// Each with the rank of the file that it came from, which decides whose value is the first.
    waiting: VecDeque<(usize, Input<'a>)>,
    open: Vec<OpenFile<'a>>,
    held: Held,
    /// Runs before this one have all been handed out.
    frontier: Option<u64>,
    is_finished: bool,
}

struct OpenFile<'a> {
    source: Source<'a>,
    ledger: Ledger,
    last_id: Option<u64>,
}

impl<'a> Merge<'a> {
    pub fn new(
        inputs: Vec<Input<'a>>,
        options: Options,
        on_notice: Option<OnNotice<'a>>,
        progress: Option<Progress<'a>>,
    ) -> Self {
        let (waiting, held) = (inputs.into_iter().enumerate().collect(), Held::default());
        Self { options, on_notice, progress, waiting, open: Vec::new(), held, frontier: None, is_finished: false }
    }

    pub fn store(&self) -> &Store {
        &self.held.store
    }

    /// The window before is void from here on.
    pub fn next_window(&mut self) -> Result<Option<Window>, Error> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Ok(None);
        }
        let order = self.held.order();
        self.held.store.release(|last_id| self.frontier.is_some_and(|frontier| order(last_id) < order(frontier)));
        self.held.other_bytes = 0;
        if self.options.is_sorted {
            self.read_some()?
        } else {
            self.read_all()?
        }
        self.is_finished = self.open.is_empty();

        let (order, Held { store, window, has_name_column, .. }) = (self.held.order(), &mut self.held);
        let mut runs = match self.frontier.filter(|_| !self.is_finished) {
            Some(frontier) => window.runs.extract_if(.., |run| order(run.id) < order(frontier)).collect(),
            None if self.is_finished => std::mem::take(&mut window.runs),
            None => Vec::new(),
        };
        store.sort(&mut runs, order, self.options.is_sorted);
        if let Some(first) = runs.first().filter(|_| !*has_name_column) {
            self.is_finished = true;
            let refusal = Refusal::missing_column("the event's name", columns::headers(NAME)[0]);
            return Err(refusal.in_file(&store.piece(*first).file, 1));
        }
        let window = Window { runs, unreadable: std::mem::take(&mut window.unreadable) };
        if let Some(last) = window.runs.last().filter(|_| self.is_finished) {
            let file = &store.piece(*last).file;
            let unused = |header| {
                ledger::notice(
                    file,
                    NoticeKind::UnusedColumn,
                    format!("no column is headed `{header}`; check --column"),
                )
            };
            let notices = self.options.renames.unused().map(unused).collect();
            self.notify(notices);
        }
        Ok(Some(window))
    }

    fn read_all(&mut self) -> Result<(), Error> {
        while self.open_next()? {
            while !self.open.is_empty() {
                self.read_round(0, UNSORTED_ROUND)?;
            }
        }
        Ok(())
    }

    /// Reads on in whichever files hold the others back, and moves the frontier as far as is safe.
    fn read_some(&mut self) -> Result<(), Error> {
        let is_ready = |file: &OpenFile<'_>| file.last_id.is_some() && file.ledger.is_date_order_settled();
        let slowest = self.slowest_id();
        for position in (0..self.open.len()).rev() {
            let file = &self.open[position];
            if !is_ready(file) || file.last_id == slowest || self.held.is_descending.is_none() {
                self.read_round(position, SORTED_ROUND)?;
            }
        }
        while let position = self.open.len()
            && self.open_next()?
        {
            // A workbook opens nothing itself, and only queues its sheets.
            if position < self.open.len() {
                self.read_round(position, 1)?;
            }
        }
        if self.open.iter().all(is_ready) && self.held.is_descending.is_some() {
            self.frontier = self.slowest_id();
            self.open.iter_mut().for_each(|file| file.ledger.commit_to_zone());
        }
        Ok(())
    }

    /// The last ID of the open file that is furthest behind.
    fn slowest_id(&self) -> Option<u64> {
        let order = self.held.order();
        self.open.iter().filter_map(|file| file.last_id).min_by_key(|id| order(*id))
    }

    /// Returns whether there was anything left to open.
    fn open_next(&mut self) -> Result<bool, Error> {
        let Some((rank, Input { name, content })) = self.waiting.pop_front() else { return Ok(false) };
        let is_sheet = content.is_sheet();
        let query_zone = if let Content::Attachment(_, zone) = &content { zone.clone() } else { None };
        let clock = Clock { query_zone, ..self.options.clock() };
        match content.open(self.progress.clone()).map_err(|refusal| refusal.in_file(&name, 1))? {
            Opened::Text(decoder) => {
                let ledger = Ledger::new(name.clone(), rank, self.held.store.add_clock(clock.clone()), clock);
                self.open.push(OpenFile { source: Source::new(name, decoder, is_sheet), ledger, last_id: None });
            }
            #[cfg(feature = "excel")]
            Opened::Workbook(sheets) => {
                let (sheets, notices) = ledger::choose_sheets(&name, sheets, &self.options.renames);
                self.notify(notices);
                self.queue_first(rank, sheets);
            }
        }
        Ok(true)
    }

    fn read_round(&mut self, position: usize, blocks: usize) -> Result<(), Error> {
        let OpenFile { source, ledger, last_id } = &mut self.open[position];
        let (held, options) = (&mut self.held, &self.options);
        let has_ended = source.read(blocks, &options.renames, options.threads, &mut |piece, runs, mut facts| {
            ledger.record(&piece, &mut facts)?;
            if options.is_sorted {
                held.check_order(&piece, &runs, last_id)?;
            }
            held.add(piece, &runs, facts, ledger, options)
        })?;

        if has_ended {
            let OpenFile { source, ledger, .. } = self.open.remove(position);
            let rank = ledger.rank;
            let (attachments, notices) = ledger.close(source.decoder.is_windows_1252())?;
            self.notify(notices);
            self.queue_first(rank, attachments);
        }
        Ok(())
    }

    fn queue_first(&mut self, rank: usize, inputs: Vec<Input<'a>>) {
        inputs.into_iter().rev().for_each(|input| self.waiting.push_front((rank, input)));
    }

    fn notify(&mut self, notices: Vec<Notice>) {
        if let Some(on_notice) = &mut self.on_notice {
            notices.into_iter().for_each(on_notice);
        }
    }
}
