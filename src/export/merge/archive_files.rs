//! The files of archives, in the order of the lowest ID that each may hold.
//!
//! A few are read side by side, each as a whole, and are then handed out one at a time. What the
//! filter rules out is left out, but only where no other input has rows with those IDs: merged with
//! them, an event might be kept after all.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::options::Options;
use super::waiting_inputs::Started;
use crate::archive::EventFile;
use crate::export::base::limits::MIB;
use crate::export::base::sieve::{Sieve, rules_out_file};
use crate::export::base::{Error, ErrorKind, Notice, NoticeKind, Refusal, parallel};
use crate::export::open::{Content, Opened, Opener, Origin};
use crate::export::pack::{IdOrder, Source};

/// How much text may be read ahead. Packed, it takes less than half of that.
const MOST_BYTES_AHEAD: u64 = 112 * MIB as u64;
const MOST_FILES_AHEAD: usize = 16;
const BLOCKS_AT_A_GO: usize = 256;

/// Whether rows from elsewhere are held, or may yet come, for any of these IDs.
pub type IsShared<'f> = dyn Fn(&RangeInclusive<u64>) -> bool + Sync + 'f;

#[derive(Default)]
pub struct ArchiveFiles<'a> {
    files: VecDeque<WaitingFile<'a>>,
    /// How many files the last round read. The first is small, so that the first events come soon.
    round: usize,
}

struct WaitingFile<'a> {
    origin: Origin,
    file: EventFile,
    /// Those that it may hold.
    ids: RangeInclusive<u64>,
    /// Whether a file of another archive may hold some of them too.
    overlaps: bool,
    read: Option<Read<'a>>,
}

struct Read<'a> {
    outcome: Result<Started<'a>, Error>,
    is_sifted: bool,
}

impl<'a> ArchiveFiles<'a> {
    pub fn add(&mut self, files: &mut Vec<(Origin, EventFile)>) {
        if files.is_empty() {
            return;
        }
        self.files.extend(files.drain(..).map(|(origin, file)| {
            let listed = file.contents.as_ref().map(|it| it.first.id.get()..=it.last.id.get());
            let ids = listed.unwrap_or(file.ids.clone());
            WaitingFile { origin, file, ids, overlaps: false, read: None }
        }));
        let files = self.files.make_contiguous();
        files.sort_by_key(|file| *file.ids.start());
        let mut highest = None;
        for position in 0..files.len() {
            let next = files.get(position + 1).map(|next| *next.ids.start());
            let file = &mut files[position];
            file.overlaps =
                highest >= Some(*file.ids.start()) || next.is_some_and(|id| file.ids.contains(&id));
            highest = highest.max(Some(*file.ids.end()));
        }
    }

    /// No file that is left has an ID below this.
    pub fn lowest_id(&self) -> Option<u64> {
        self.files.front().map(|file| *file.ids.start())
    }

    /// Takes the first file. It gives `None` if the filter rules out all of it.
    pub fn take(
        &mut self,
        opener: &Opener<'a>,
        options: &Options,
        is_shared: &IsShared<'_>,
        notices: &mut Vec<Notice>,
    ) -> Result<Option<(Origin, Started<'a>)>, Error> {
        if self.files.front().is_some_and(|file| file.is_due(options, is_shared)) {
            self.read_ahead(opener, options, is_shared);
        }
        let Some(mut file) = self.files.pop_front() else { return Ok(None) };
        let Some(mut read) = file.read.take() else { return Ok(None) };

        // A file that does not keep to the layout may have two rows for one event, as may what was
        // sifted before an earlier one turned out so.
        let ids = read.outcome.as_ref().map(order_of).unwrap_or_default();
        let (lowest, highest) = ids.range.unwrap_or(file.ids.clone().into_inner());
        let is_regular =
            !ids.has_disorder && file.ids.contains(&lowest) && file.ids.contains(&highest);
        if read.is_sifted && (!is_regular || file.sieve(options, is_shared).is_none()) {
            drop(read);
            read = file.read(opener, options, None, options.threads);
        }
        if lowest < *file.ids.start() {
            let message = format!(
                "event {lowest} does not belong in this file of the archive, so it may come out of \
                 order or twice; pull again"
            );
            notices.push(Notice::new(&file.origin.name, NoticeKind::DamagedFile, message));
        }
        Ok(Some((file.origin, read.outcome?)))
    }

    fn read_ahead(&mut self, opener: &Opener<'a>, options: &Options, is_shared: &IsShared<'_>) {
        // Sifted files take little memory, and more of them keep the threads evenly busy.
        let for_each_thread = if options.sieve.is_some() && options.threads > 1 { 4 } else { 1 };
        self.round =
            (2 * self.round).clamp(1, MOST_FILES_AHEAD.min(for_each_thread * options.threads));
        let (mut round, mut bytes) = (Vec::new(), 0);
        for file in self.files.iter_mut().filter(|file| file.is_due(options, is_shared)) {
            bytes += file.file.seal.text_bytes();
            if round.len() == self.round || (bytes > MOST_BYTES_AHEAD && !round.is_empty()) {
                break;
            }
            round.push(file);
        }
        let threads = options.threads.min(round.len());
        // An odd file at the end would leave all threads but one idle.
        round.truncate(round.len() - round.len() % threads.max(1));
        let threads_each = options.threads / threads.max(1);
        let read = |file: &mut WaitingFile<'a>| {
            file.read =
                Some(file.read(opener, options, file.sieve(options, is_shared), threads_each));
        };
        let Ok(()) = parallel::in_order(threads, round.into_iter(), read, Ok::<(), Infallible>);
    }
}

impl<'a> WaitingFile<'a> {
    fn sieve<'o>(&self, options: &'o Options, is_shared: &IsShared<'_>) -> Option<&'o Arc<Sieve>> {
        options.sieve.as_ref().filter(|_| !self.overlaps && !is_shared(&self.ids))
    }

    /// Whether it has yet to be read, and must be.
    fn is_due(&self, options: &Options, is_shared: &IsShared<'_>) -> bool {
        let rules_out = |sieve: &Arc<Sieve>| {
            self.file.contents.as_ref().is_some_and(|contents| rules_out_file(sieve, contents))
        };
        self.read.is_none() && !self.sieve(options, is_shared).is_some_and(rules_out)
    }

    fn read(
        &self,
        opener: &Opener<'a>,
        options: &Options,
        sieve: Option<&Arc<Sieve>>,
        threads: usize,
    ) -> Read<'a> {
        let outcome = self.open(opener).map(|source| read_whole(source, options, sieve, threads));
        Read { outcome, is_sifted: sieve.is_some() }
    }

    fn open(&self, opener: &Opener<'a>) -> Result<Source<'a>, Error> {
        let Origin { name, role, .. } = &self.origin;
        let refusal = match opener.open(Content::Path(self.file.path.clone())) {
            Ok(Opened::Document(decoder)) => return Ok(Source::new(name.clone(), decoder, *role)),
            Ok(Opened::Container(_)) => Refusal::new(
                ErrorKind::Io,
                "it was replaced while the archive was read",
                "try again",
            ),
            Err(refusal) => refusal,
        };
        Err(refusal.in_file(name, 1).in_archive())
    }
}

/// It stops short only past the limit of memory, which then refuses its blocks.
fn read_whole<'a>(
    mut source: Source<'a>,
    options: &Options,
    sieve: Option<&Arc<Sieve>>,
    threads: usize,
) -> Started<'a> {
    let (mut blocks, mut bytes, mut outcome) = (Vec::new(), 0, Ok(false));
    while matches!(outcome, Ok(false)) && bytes <= options.max_memory {
        outcome = source.read(BLOCKS_AT_A_GO, &options.renames, sieve, threads, &mut |block| {
            bytes += block.rows.packed.bytes();
            blocks.push(block);
            Ok(())
        });
    }
    Started { source, blocks, outcome: outcome.map_err(Error::in_archive) }
}

/// Rows of any other form than stored JSON count as disorder.
fn order_of(file: &Started<'_>) -> IdOrder {
    let mut order = IdOrder::default();
    for block in &file.blocks {
        order.append(block.facts.stored_ids);
        order.has_disorder |= block.facts.coverage.is_rows();
    }
    order
}
