//! How deep in wrappers the reader is.

use crate::export::base::{Refusal, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Bracket {
    Object,
    List,
}

/// The wrappers that are open, from the outermost in. It is all that one block of JSON hands on to
/// the next.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Place {
    depth: u8,
    /// A bit for each wrapper, set for a list. The innermost has the lowest.
    lists: u128,
    /// The same for each *envelope*: an object that holds rows without a list around them.
    envelopes: u128,
}

impl Place {
    pub fn depth(self) -> u8 {
        self.depth
    }

    /// `None` between documents, or between the lines of JSON Lines.
    pub fn innermost(self) -> Option<Bracket> {
        (self.depth > 0).then_some(if self.lists & 1 == 1 {
            Bracket::List
        } else {
            Bracket::Object
        })
    }

    pub(super) fn is_in_envelope(self) -> bool {
        self.envelopes & 1 == 1
    }

    pub(super) fn enter(&mut self, bracket: Bracket, is_envelope: bool) -> Result<(), Refusal> {
        check_depth(usize::from(self.depth) + 1)?;
        self.depth += 1;
        self.lists = self.lists << 1 | u128::from(bracket == Bracket::List);
        self.envelopes = self.envelopes << 1 | u128::from(is_envelope);
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
        self.lists >>= 1;
        self.envelopes >>= 1;
    }

    /// Where the last whole row of `text` probably ends.
    pub fn guess_end(self, text: &str) -> Option<usize> {
        let follows_row = |at: &usize| {
            let before = text[..*at].trim_end().strip_suffix(',');
            before.is_some_and(|before| before.trim_end().ends_with('}'))
        };
        match self.innermost() {
            None => text.rfind('\n'),
            Some(Bracket::Object) => None,
            Some(Bracket::List) => memchr::memrchr_iter(b'{', text.as_bytes()).find(follows_row),
        }
    }
}

pub fn check_depth(depth: usize) -> Result<(), Refusal> {
    if depth > limits::NESTING {
        Err(limits::exceeded("the nesting of JSON", limits::NESTING))
    } else {
        Ok(())
    }
}
