//! The parser state that one block passes to the next.

use std::sync::Arc;

use crate::export::locate::json::Nesting;
use crate::export::locate::table::Table;
use crate::export::open::Role;

/// Everything that a parser needs to know about the text before its block.
#[derive(Clone, PartialEq)]
pub enum Syntax {
    Unknown(Role),
    Table(Arc<Table>),
    Json(Nesting),
}

/// Where a parser stopped: at the end of the block, or before an incomplete row.
pub struct Stop {
    pub bytes: usize,
    pub lines: u32,
    pub syntax: Syntax,
}

impl Syntax {
    /// Guesses the offset at which the last complete row in `text` ends. A wrong guess costs time,
    /// but cannot change the result.
    pub fn guess_end(&self, text: &str) -> Option<usize> {
        match self {
            Self::Unknown(_) => None,
            Self::Table(_) => text.rfind('\n').map(|at| at + 1),
            Self::Json(nesting) => nesting.guess_end(text),
        }
    }
}
