//! The stack of wrappers that are open at a position in the document.

use crate::io::{Refusal, limits};

#[derive(Clone, Copy, PartialEq)]
pub enum Bracket {
    Object,
    Array,
}

/// The open wrappers, as a stack of bits. This is the only state that one block of JSON passes to
/// the next.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Nesting {
    depth: u8,
    /// One bit per wrapper, set for an array. The lowest bit is the innermost wrapper.
    arrays: u128,
    /// One bit per wrapper, set for an envelope.
    envelopes: u128,
}

impl Nesting {
    pub fn depth(self) -> u8 {
        self.depth
    }

    /// Returns `None` at the top level, such as between the lines of JSON Lines.
    pub fn innermost(self) -> Option<Bracket> {
        (self.depth > 0).then_some(if self.arrays & 1 == 1 {
            Bracket::Array
        } else {
            Bracket::Object
        })
    }

    pub fn is_in_envelope(self) -> bool {
        self.envelopes & 1 == 1
    }

    pub fn enter(&mut self, bracket: Bracket, is_envelope: bool) -> Result<(), Refusal> {
        limits::check_nesting(usize::from(self.depth) + 1)?;
        self.depth += 1;
        self.arrays = self.arrays << 1 | u128::from(bracket == Bracket::Array);
        self.envelopes = self.envelopes << 1 | u128::from(is_envelope);
        Ok(())
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
        self.arrays >>= 1;
        self.envelopes >>= 1;
    }

    /// Guesses the offset at which the last complete row in `text` ends. A wrong guess only costs
    /// time, because the next block is then parsed again.
    pub fn guess_end(self, text: &str) -> Option<usize> {
        let follows_row = |at: &usize| {
            let before = text[..*at].trim_end().strip_suffix(',');
            before.is_some_and(|before| before.trim_end().ends_with('}'))
        };
        match self.innermost() {
            None => text.rfind('\n'),
            Some(Bracket::Object) => None,
            Some(Bracket::Array) => memchr::memrchr_iter(b'{', text.as_bytes()).find(follows_row),
        }
    }
}
