//! What one block hands on to the next.

use std::sync::Arc;

use crate::export::locate::json::Place;
use crate::export::locate::table::Table;
use crate::export::open::Role;

/// All that a parser needs to know of the text before its block.
#[derive(Clone, PartialEq)]
pub enum Syntax {
    Unknown(Role),
    Table(Arc<Table>),
    Json(Place),
}

/// How far a parser got. It stops before a row that the block cuts short.
pub struct Stop {
    pub bytes: usize,
    pub lines: u32,
    pub syntax: Syntax,
}

impl Syntax {
    /// Where the last whole row of `text` probably ends. A wrong guess costs time, never a wrong
    /// result.
    pub fn guess_end(&self, text: &str) -> Option<usize> {
        match self {
            Self::Unknown(_) => None,
            Self::Table(_) => text.rfind('\n').map(|at| at + 1),
            Self::Json(place) => place.guess_end(text),
        }
    }
}
