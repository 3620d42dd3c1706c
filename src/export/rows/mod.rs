//! Text -> rows, packed into segments. Every input format ends in [`Sink`].
//!
//! A parser is a pure function of a [`Syntax`] and a block of text. It stops before a row that the block cuts short.

pub(super) mod bytes;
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
