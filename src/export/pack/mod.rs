//! Parses documents into packed rows, one block at a time. This stage drives `locate`, `scan` and
//! `columns`.
//!
//! A [`BlockReader`] cuts a document into blocks. `parse` passes each block to `table` or `json`,
//! which add its rows to a `BlockRows`. That stores the rows compactly (see `packed`), and records
//! everything else about the block in [`BlockFacts`].

mod attribute_list;
mod block_facts;
mod block_reader;
mod block_rows;
mod json;
mod json_row;
mod json_walker;
mod packed;
mod parse;
mod syntax;
mod table;

pub use block_facts::{BlockFacts, DateExample, Mark, MessageRecord, unreadable_row};
pub use block_reader::{BlockReader, Parsed, PlacedRows};
pub use packed::Run;
