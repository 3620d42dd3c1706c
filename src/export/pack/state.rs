//! What one block hands on to the next.

use std::sync::Arc;

use crate::export::locate::header::Table;

/// All that a parser needs to know of the text before its block.
#[derive(Clone, PartialEq)]
pub enum Syntax {
    Unknown { is_sheet: bool },
    Table(Arc<Table>),
    Json(Place),
}

/// How far a parser got.
pub struct Stop {
    pub bytes: usize,
    pub lines: u32,
    pub syntax: Syntax,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// Between documents, or between the lines of JSON Lines.
    Top,
    /// Between the members of an envelope.
    Envelope,
    /// Between the rows of an array.
    Array { in_envelope: bool },
}
