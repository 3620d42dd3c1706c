//! The inputs that wait their turn. Containers are replaced by their members as they come up.

use std::collections::VecDeque;
use std::convert::Infallible;

use super::options::Options;
use crate::archive::EventFile;
use crate::export::base::{Error, Notice, NoticeKind, Refusal, limits, parallel};
use crate::export::open::{Container, Content, Input, Opened, Opener, Origin};
use crate::export::pack::{Parsed, Source};

/// How many files get a head start together, and of how many blocks. Both are fixed, so that
/// nothing depends on the number of threads.
const FILES_AHEAD: usize = 16;
const BLOCKS_AHEAD: usize = 16;

pub struct WaitingInputs<'a> {
    pub opener: Opener<'a>,
    waiting: VecDeque<Waiting<'a>>,
    members: usize,
    /// By the rank of a named input.
    yields: Vec<Yield>,
    /// The files of archives that have come up, for the caller to take.
    pub archived: Vec<(Origin, EventFile)>,
    /// For the caller to pass on.
    pub notices: Vec<Notice>,
}

/// What a named input has given so far.
enum Yield {
    Nothing,
    /// Only members that were skipped, the first for this reason.
    Skipped(Error),
    Export,
}

enum Waiting<'a> {
    Unopened(Input<'a>),
    Opened(Origin, Result<Contents<'a>, Error>),
}

enum Contents<'a> {
    Document(Box<Started<'a>>),
    Container(Container<'a>),
}

/// A document whose first blocks may have been read.
pub struct Started<'a> {
    pub source: Source<'a>,
    pub blocks: Vec<Parsed>,
    /// Whether the document has ended after those blocks.
    pub outcome: Result<bool, Error>,
}

impl<'a> WaitingInputs<'a> {
    pub fn new(inputs: Vec<Input<'a>>, opener: Opener<'a>) -> Self {
        let yields = inputs.iter().map(|_| Yield::Nothing).collect();
        let waiting = inputs.into_iter().map(Waiting::Unopened).collect();
        Self { opener, waiting, members: 0, yields, archived: Vec::new(), notices: Vec::new() }
    }

    pub fn next_document(
        &mut self,
        options: &Options,
    ) -> Result<Option<(Origin, Started<'a>)>, Error> {
        loop {
            if !options.is_sorted {
                self.give_head_start(options);
            }
            let (origin, contents) = match self.waiting.pop_front() {
                Some(Waiting::Unopened(Input { origin, content: Content::Archived(file) })) => {
                    self.count_export(&origin);
                    self.archived.push((origin, *file));
                    continue;
                }
                Some(Waiting::Unopened(input)) => open(&self.opener, input),
                Some(Waiting::Opened(origin, contents)) => (origin, contents),
                None => return Ok(None),
            };
            let listed = match contents {
                Ok(Contents::Document(started)) => return Ok(Some((origin, *started))),
                Ok(Contents::Container(container)) => self.list(container, &origin),
                Err(error) => Err(error),
            };
            listed.or_else(|error| self.skip(&origin, error))?;
        }
    }

    /// Starts the next files side by side. One after the other, small files would leave the other
    /// threads idle.
    fn give_head_start(&mut self, options: &Options) {
        let is_at_hand = |waiting: &&Waiting<'a>| matches!(waiting, Waiting::Unopened(input) if input.is_at_hand());
        let count = self.waiting.iter().take(FILES_AHEAD).take_while(is_at_hand).count();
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

    fn list(&mut self, container: Container<'a>, origin: &Origin) -> Result<(), Error> {
        let members = self
            .opener
            .members(container, origin, &mut self.notices)
            .map_err(|refusal| refusal.in_file(&origin.name, 1))?;
        if members.is_empty() {
            self.notices.push(Notice::new(
                &origin.name,
                NoticeKind::Empty,
                "there is nothing in it: 0 events",
            ));
        }
        self.put_first(origin, members)
    }

    /// Has the members of the container at `origin` read next.
    pub fn put_first(&mut self, origin: &Origin, members: Vec<Input<'a>>) -> Result<(), Error> {
        self.members += members.len();
        let refuse = |refusal: Refusal| Err(refusal.in_file(&origin.name, 1));
        if origin.rank.len() > limits::CONTAINER_DEPTH && !members.is_empty() {
            return refuse(limits::exceeded(
                "the nesting of archives and attachments",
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

    /// Passes over a member that holds no events. Any other error stands.
    pub fn skip(&mut self, origin: &Origin, error: Error) -> Result<(), Error> {
        let Some((container, label)) =
            origin.listed_as.as_ref().filter(|_| error.holds_no_events())
        else {
            return Err(error);
        };
        self.notices.push(Notice::new(
            container,
            NoticeKind::Skipped,
            format!("skipped {label}, which holds no events"),
        ));
        if let Some(first @ Yield::Nothing) = self.yields.get_mut(origin.rank[0]) {
            *first = Yield::Skipped(error);
        }
        Ok(())
    }

    pub fn count_export(&mut self, origin: &Origin) {
        if let Some(so_far) = self.yields.get_mut(origin.rank[0]) {
            *so_far = Yield::Export;
        }
    }

    /// Once all is read: refuses a named input whose members were all skipped, for the reason of
    /// the first.
    pub fn check_each_had_an_export(&mut self) -> Result<(), Error> {
        for given in self.yields.drain(..) {
            if let Yield::Skipped(error) = given {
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
                Opened::Container(container) => Contents::Container(container),
                Opened::Document(decoder) => {
                    let source = Source::new(origin.name.clone(), decoder, origin.role);
                    Contents::Document(Box::new(Started {
                        source,
                        blocks: Vec::new(),
                        outcome: Ok(false),
                    }))
                }
            }
        });
    (origin, contents)
}

impl Started<'_> {
    fn read_ahead(&mut self, options: &Options) {
        // The first block tells the syntax of the rest.
        for blocks in [1, BLOCKS_AHEAD - 1] {
            if matches!(self.outcome, Ok(false)) {
                self.outcome = self.source.read(blocks, &options.renames, None, 1, &mut |block| {
                    self.blocks.push(block);
                    Ok(())
                });
            }
        }
    }
}
