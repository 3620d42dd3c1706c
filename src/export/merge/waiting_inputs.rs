//! The queue of inputs that have not been read yet. A container is replaced by its members when it
//! reaches the front.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::convert::Infallible;

use crate::export::open::{Bytes, Input, Opened, Opener, Origin};
use crate::export::options::Options;
use crate::export::pack::BlockReader;
use crate::io::{Error, Notice, NoticeKind, Refusal, limits, parallel};

/// How many files are started in parallel, and how many blocks of each. These are fixed, so that
/// nothing depends on the thread count.
const FILES_AHEAD: usize = 16;
const BLOCKS_AHEAD: usize = 16;

#[derive(Default)]
pub struct WaitingInputs<'a> {
    pub opener: Opener<'a>,
    waiting: VecDeque<Waiting<'a>>,
    /// How many members all containers have had so far.
    members: usize,
    /// The positions of the caller's inputs in which an export was found.
    with_export: BTreeSet<usize>,
    /// By the same positions, the reason why the first member was skipped.
    first_skipped: BTreeMap<usize, Error>,
    /// Notices that have not been reported yet.
    pub notices: Vec<Notice>,
}

enum Waiting<'a> {
    Unopened(Input<'a>),
    Opened(Origin, Result<Contents<'a>, Refusal>),
}

enum Contents<'a> {
    Document(Box<BlockReader<'a>>),
    Zip(Bytes<'a>),
}

impl<'a> WaitingInputs<'a> {
    pub fn new(inputs: Vec<Input<'a>>, opener: Opener<'a>) -> Self {
        let members = inputs.iter().filter(|input| input.origin.listed_as.is_some()).count();
        let waiting = inputs.into_iter().map(Waiting::Unopened).collect();
        Self { opener, waiting, members, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn push(&mut self, input: Input<'a>) {
        self.waiting.push_front(Waiting::Unopened(input));
    }

    pub fn next_document(
        &mut self,
        options: &Options,
    ) -> Result<Option<(Origin, BlockReader<'a>)>, Error> {
        loop {
            if !options.is_sorted {
                self.start_next_files(options);
            }
            let Some(waiting) = self.waiting.pop_front() else { return Ok(None) };
            let (origin, contents) = waiting.open(&self.opener);
            let listed = match contents {
                Ok(Contents::Document(reader)) => return Ok(Some((origin, *reader))),
                Ok(Contents::Zip(zip)) => self.list(zip, &origin),
                Err(refusal) => Err(refusal),
            };
            listed.or_else(|refusal| self.skip(&origin, refusal.in_file(&origin.name, 1)))?;
        }
    }

    /// Starts the next files in parallel, since a small file cannot keep several threads busy.
    fn start_next_files(&mut self, options: &Options) {
        let can_read_ahead = |waiting: &&Waiting<'a>| matches!(waiting, Waiting::Unopened(input) if input.can_read_ahead());
        let count = self.waiting.iter().take(FILES_AHEAD).take_while(can_read_ahead).count();
        if count < 2 {
            return;
        }
        let start = |waiting: Waiting<'a>| {
            let (origin, mut contents) = waiting.open(&self.opener);
            if let Ok(Contents::Document(reader)) = &mut contents {
                reader.read_ahead(BLOCKS_AHEAD, options);
            }
            Waiting::Opened(origin, contents)
        };
        let mut started = Vec::new();
        let Ok(()) =
            parallel::in_order(options.threads, self.waiting.drain(..count), start, |file| {
                started.push(file);
                Ok::<(), Infallible>(())
            });
        started.into_iter().rev().for_each(|file| self.waiting.push_front(file));
    }

    fn list(&mut self, zip: Bytes<'a>, origin: &Origin) -> Result<(), Refusal> {
        let members = self.opener.members(zip, origin, &mut self.notices)?;
        if members.is_empty() {
            self.notices.push(Notice::empty_container(&origin.name));
        }
        self.put_first(origin, members)
    }

    /// Puts the members of the container at `origin` at the front of the queue.
    pub fn put_first(&mut self, origin: &Origin, members: Vec<Input<'a>>) -> Result<(), Refusal> {
        self.members += members.len();
        if origin.rank.len() > limits::CONTAINER_DEPTH && !members.is_empty() {
            let what = "the nesting of folders, zips and attachments";
            return Err(limits::exceeded(what, limits::CONTAINER_DEPTH));
        }
        limits::check_members(self.members)?;
        members.into_iter().rev().for_each(|member| self.push(member));
        Ok(())
    }

    /// Skips a member of a container if `error` says that it has no events. Otherwise returns `error`.
    pub fn skip(&mut self, origin: &Origin, error: Error) -> Result<(), Error> {
        let Some((container, label)) =
            origin.listed_as.as_ref().filter(|_| error.holds_no_events())
        else {
            return Err(error);
        };
        let message = format!("skipped {label}, which contains no events");
        self.notices.push(Notice::new(container, NoticeKind::Skipped, message));
        self.first_skipped.entry(origin.rank[0]).or_insert(error);
        Ok(())
    }

    pub fn count_export(&mut self, origin: &Origin) {
        self.with_export.insert(origin.rank[0]);
    }

    /// Returns an error if all members of a named input were skipped. Call this after reading them all.
    pub fn check_each_had_an_export(&mut self) -> Result<(), Error> {
        self.first_skipped.retain(|input, _| !self.with_export.contains(input));
        self.first_skipped.pop_first().map_or(Ok(()), |(_, error)| Err(error))
    }
}

impl<'a> Waiting<'a> {
    fn open(self, opener: &Opener<'a>) -> (Origin, Result<Contents<'a>, Refusal>) {
        let Input { origin, content } = match self {
            Self::Unopened(input) => input,
            Self::Opened(origin, contents) => return (origin, contents),
        };
        let contents = opener.open(content).map(|opened| match opened {
            Opened::Zip(zip) => Contents::Zip(zip),
            Opened::Document(text) => Contents::Document(Box::new(BlockReader::new(&origin, text))),
        });
        (origin, contents)
    }
}
