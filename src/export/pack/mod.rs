//! Documents -> packed rows. This is where the stages before it meet, one block of text at a time.
//!
//! A [`Source`] cuts a document into blocks. `table` and `json` each turn a block into rows for a
//! `Sink`, which packs them and keeps [`BlockNotes`] on whatever else the block showed.

mod attribute_list;
mod json;
mod json_row;
mod notes;
mod packed;
mod parse;
mod sink;
mod source;
mod stored;
mod stored_text;
mod syntax;
mod table;

pub use notes::{BlockNotes, DateSeen, IdOrder, Mark, MessageSeen, UnreadKeys, unreadable_row};
pub use packed::{CommonCells, EntryKind, Run};
pub use source::{Parsed, PlacedRows, Source};
