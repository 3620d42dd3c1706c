//! Text -> rows, packed into segments. Every input format ends in [`Sink`].
//!
//! A parser is a pure function of a [`Syntax`] and a block of text. It stops before a row that the block cuts short.

mod cells;
pub(super) mod columns;
mod envelope;
mod header;
mod json;
mod object;
mod scanner;
pub(super) mod segment;
mod sink;
mod table;

use std::sync::Arc;

#[cfg(feature = "excel")]
pub(super) use header::has_header;
pub(super) use sink::{Facts, Sighting, Sink, unreadable_row};

use super::error::Refusal;
use columns::Renames;

/// All that a parser needs to know of the text before its block.
#[derive(Clone, PartialEq)]
pub(super) enum Syntax {
    Unknown { is_sheet: bool },
    Table(Arc<table::Table>),
    Json(json::Place),
}

/// A stretch of a file's text.
#[derive(Clone, Copy)]
pub(super) struct Block<'t> {
    pub text: &'t str,
    pub is_last: bool,
    pub renames: &'t Renames,
}

/// How far a parser got.
pub(super) struct Stop {
    pub bytes: usize,
    pub lines: u32,
    pub syntax: Syntax,
}

impl Syntax {
    pub fn parse(&self, block: Block<'_>) -> Result<(Sink, Stop), Refusal> {
        let mut sink = Sink::new(block.text.len());
        let stop = match self {
            Self::Unknown { is_sheet } => header::detect(block, *is_sheet, &mut sink),
            Self::Table(table) => table::parse(block, table.clone(), (0, 0), &mut sink),
            Self::Json(place) => json::parse(block, *place, &mut sink),
        }?;
        Ok((sink, stop))
    }

    /// Where the last whole row of `text` probably ends. A wrong guess costs time, never a wrong result.
    pub fn guess_end(&self, text: &str) -> Option<usize> {
        match self {
            Self::Unknown { .. } => None,
            Self::Table(_) => text.rfind('\n').map(|at| at + 1),
            Self::Json(place) => place.guess_end(text),
        }
    }
}

/// How many bytes `a` and `b` share at the start. Rows of one event share most of theirs, so parsers skip those.
fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    let ((a_words, _), (b_words, _)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut shared = 0;
    for (a_word, b_word) in a_words.iter().zip(b_words) {
        let difference = u64::from_le_bytes(*a_word) ^ u64::from_le_bytes(*b_word);
        if difference != 0 {
            return shared + difference.trailing_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a[shared..].iter().zip(&b[shared..]).take_while(|(a, b)| a == b).count()
}
