//! The queue of inputs that have not been read yet. A container is replaced by its members when it
//! reaches the front.

use std::collections::{BTreeMap, VecDeque};
use std::convert::Infallible;

use super::options::Options;
use crate::export::open::{Bytes, Input, Opened, Opener, Origin};
use crate::export::pack::{BlockReader, Parsed};
use crate::io::{Error, ErrorKind, Notice, NoticeKind, Refusal, limits, parallel};

/// How many files are started in parallel, and how many blocks of each. These are fixed, so that
/// nothing depends on the thread count.
const FILES_AHEAD: usize = 16;
const BLOCKS_AHEAD: usize = 16;

pub struct WaitingInputs<'a> {
    pub opener: Opener<'a>,
    waiting: VecDeque<Waiting<'a>>,
    /// How many members all containers have had so far.
    members: usize,
    /// Keyed by the index of an input that the caller passed.
    outcomes: BTreeMap<usize, Outcome>,
    /// Notices that have not been reported yet.
    pub notices: Vec<Notice>,
}

/// What has been found in a named input so far.
enum Outcome {
    /// Only members that were skipped. This is the reason for the first one.
    OnlySkipped(Error),
    HasExport,
}

enum Waiting<'a> {
    Unopened(Input<'a>),
    Opened(Origin, Result<Contents<'a>, Error>),
}

enum Contents<'a> {
    Document(Box<Started<'a>>),
    Zip(Bytes<'a>),
}

/// A document whose first blocks may have been read.
pub struct Started<'a> {
    pub reader: BlockReader<'a>,
    pub blocks: Vec<Parsed>,
    /// Whether the document has ended after those blocks.
    pub has_ended: Result<bool, Error>,
}

impl<'a> WaitingInputs<'a> {
    pub fn new(inputs: Vec<Input<'a>>, opener: Opener<'a>) -> Self {
        let members = inputs.iter().filter(|input| input.origin.listed_as.is_some()).count();
        let waiting = inputs.into_iter().map(Waiting::Unopened).collect();
        Self { opener, waiting, members, outcomes: BTreeMap::new(), notices: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Opens an input that is not in the queue, and that is known not to be a container.
    pub fn open_document(&self, input: Input<'a>) -> Result<(Origin, Started<'a>), Error> {
        let (origin, contents) = open(&self.opener, input);
        match contents? {
            Contents::Document(started) => Ok((origin, *started)),
            Contents::Zip(_) => {
                let cause = "the file was replaced while it was being read";
                Err(Refusal::new(ErrorKind::Io, cause, "try again").in_file(&origin.name, 1))
            }
        }
    }

    pub fn next_document(
        &mut self,
        options: &Options,
    ) -> Result<Option<(Origin, Started<'a>)>, Error> {
        loop {
            if !options.is_sorted {
                self.start_next_files(options);
            }
            let (origin, contents) = match self.waiting.pop_front() {
                Some(Waiting::Unopened(input)) => open(&self.opener, input),
                Some(Waiting::Opened(origin, contents)) => (origin, contents),
                None => return Ok(None),
            };
            let listed = match contents {
                Ok(Contents::Document(started)) => return Ok(Some((origin, *started))),
                Ok(Contents::Zip(zip)) => self.list(zip, &origin),
                Err(error) => Err(error),
            };
            listed.or_else(|error| self.skip(&origin, error))?;
        }
    }

    /// Starts the next files in parallel, since a small file cannot keep several threads busy.
    fn start_next_files(&mut self, options: &Options) {
        let can_read_ahead = |waiting: &&Waiting<'a>| matches!(waiting, Waiting::Unopened(input) if input.can_read_ahead());
        let count = self.waiting.iter().take(FILES_AHEAD).take_while(can_read_ahead).count();
        if count < 2 {
            return;
        }
        let start = |waiting| match waiting {
            Waiting::Unopened(input) => {
                let (origin, mut contents) = open(&self.opener, input);
                if let Ok(Contents::Document(started)) = &mut contents {
                    started.read_ahead(options);
                }
                Waiting::Opened(origin, contents)
            }
            opened => opened,
        };
        let mut started = Vec::new();
        let Ok(()) =
            parallel::in_order(options.threads, self.waiting.drain(..count), start, |file| {
                started.push(file);
                Ok::<(), Infallible>(())
            });
        started.into_iter().rev().for_each(|file| self.waiting.push_front(file));
    }

    fn list(&mut self, zip: Bytes<'a>, origin: &Origin) -> Result<(), Error> {
        let members = self
            .opener
            .members(zip, origin, &mut self.notices)
            .map_err(|refusal| refusal.in_file(&origin.name, 1))?;
        if members.is_empty() {
            self.notices.push(Notice::empty_container(&origin.name));
        }
        self.put_first(origin, members)
    }

    /// Puts the members of the container at `origin` at the front of the queue.
    pub fn put_first(&mut self, origin: &Origin, members: Vec<Input<'a>>) -> Result<(), Error> {
        self.members += members.len();
        let refuse = |refusal: Refusal| Err(refusal.in_file(&origin.name, 1));
        if origin.rank.len() > limits::CONTAINER_DEPTH && !members.is_empty() {
            return refuse(limits::exceeded(
                "the nesting of folders, zips and attachments",
                limits::CONTAINER_DEPTH,
            ));
        }
        if self.members > limits::MEMBERS {
            return refuse(limits::exceeded("the number of files", limits::MEMBERS));
        }
        members
            .into_iter()
            .rev()
            .for_each(|member| self.waiting.push_front(Waiting::Unopened(member)));
        Ok(())
    }

    /// Skips a member of a container if `error` says that it has no events. Otherwise returns `error`.
    pub fn skip(&mut self, origin: &Origin, error: Error) -> Result<(), Error> {
        let Some((container, label)) =
            origin.listed_as.as_ref().filter(|_| error.holds_no_events())
        else {
            return Err(error);
        };
        self.notices.push(Notice::new(
            container,
            NoticeKind::Skipped,
            format!("skipped {label}, which contains no events"),
        ));
        self.outcomes.entry(origin.rank[0]).or_insert(Outcome::OnlySkipped(error));
        Ok(())
    }

    pub fn count_export(&mut self, origin: &Origin) {
        self.outcomes.insert(origin.rank[0], Outcome::HasExport);
    }

    /// Returns an error if all members of a named input were skipped. Call this after reading them all.
    pub fn check_each_had_an_export(&mut self) -> Result<(), Error> {
        for outcome in std::mem::take(&mut self.outcomes).into_values() {
            if let Outcome::OnlySkipped(error) = outcome {
                return Err(error);
            }
        }
        Ok(())
    }
}

fn open<'a>(
    opener: &Opener<'a>,
    Input { origin, content }: Input<'a>,
) -> (Origin, Result<Contents<'a>, Error>) {
    let contents =
        opener.open(content).map_err(|refusal| refusal.in_file(&origin.name, 1)).map(|opened| {
            match opened {
                Opened::Zip(zip) => Contents::Zip(zip),
                Opened::Document(decoder) => {
                    let reader = BlockReader::new(origin.name.clone(), decoder, origin.role);
                    Contents::Document(Box::new(Started {
                        reader,
                        blocks: Vec::new(),
                        has_ended: Ok(false),
                    }))
                }
            }
        });
    (origin, contents)
}

impl Started<'_> {
    fn read_ahead(&mut self, options: &Options) {
        // The first block decides the syntax of the rest.
        for blocks in [1, BLOCKS_AHEAD - 1] {
            if matches!(self.has_ended, Ok(false)) {
                self.has_ended = self.reader.read(blocks, &options.renames, 1, &mut |block| {
                    self.blocks.push(block);
                    Ok(())
                });
            }
        }
    }
}
