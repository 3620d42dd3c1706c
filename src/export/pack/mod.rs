//! Documents -> packed rows. This is where the stages before it meet, one block of text at a time.

mod json;
mod segment;
mod shape;
mod sink;
mod source;
mod state;
mod syntax;
mod table;

pub use segment::{CommonCells, EntryKind, Run};
pub use sink::{Facts, Sighting, unreadable_row};
pub use source::{Piece, Source};
