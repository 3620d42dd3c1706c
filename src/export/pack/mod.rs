//! Documents -> packed rows. This is where the stages before it meet, one block of text at a time.
//!
//! A [`Source`] cuts a document into blocks. `table` and `json` each turn a block into `BlockRows`,
//! which are packed as they come, with [`BlockFacts`] on whatever else the block showed.

mod attribute_list;
mod block_facts;
mod block_rows;
mod json;
mod json_row;
mod packed;
mod parse;
mod source;
mod stored;
mod syntax;
mod table;

pub use block_facts::{BlockFacts, DateSeen, Mark, MessageSeen, UnreadKeys, unreadable_row};
pub use packed::Run;
pub use source::{Parsed, PlacedRows, Source};
