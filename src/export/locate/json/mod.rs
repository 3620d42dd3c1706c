//! Finds the rows in a JSON document.
//!
//! # The problem
//!
//! Looker's result formats, its webhooks, its SDKs and third-party connectors all put the same rows
//! inside different JSON. A list of known layouts would always be incomplete, and tools reorder
//! keys, so neither the path to the rows nor the first key can be trusted. A document can also be
//! gigabytes long, and it arrives in blocks that may end anywhere.
//!
//! # The approach
//!
//! Objects are classified by their contents:
//!
//! - A *row* is an object whose own keys name an event's fields.
//! - A *wrapper* is an object or array that contains rows, at any depth. A wrapper that contains
//!   rows but no array of them is an *envelope*.
//! - A *message* is an object that could have been a row or a wrapper, but is neither.
//! - A wrapper's members that contain no rows are its *metadata*.
//!
//! The walker in `pack/json_walker.rs` moves through the text one step at a time. When it reaches a
//! value that is not obviously a row, a [`Lookahead`] classifies the value. The walker then rewinds,
//! and either packs the row, enters the wrapper, or consumes the value as a message or metadata.
//! Once the lookahead has seen rows and is 64 KiB into the value, it stops, so a wrapper's rows
//! never have to fit in memory at once.
//!
//! # An example
//!
//! ```text
//! {"id": "0c1d", "timezone": "UTC", "data": [{"event.id": 1, "event.name": "login"}]}
//! {"type": "STATE", "value": {}}
//! ```
//!
//! The walker takes these steps:
//!
//! ```text
//! {                        enter      contains a row; `id` alone does not make it one
//! "id": "0c1d"             metadata   a known key, so it is ignored
//! "timezone": "UTC"        metadata   gives the time zone of the rows
//! "data": [                enter      contains a row
//! {"event.id": 1, ...}     row        its keys leave no doubt, so there is no lookahead
//! ]                        leave
//! }                        leave
//! {"type": "STATE", ...}   message    is not a row and contains none
//! ```
//!
//! # Why it is correct
//!
//! - **No value is dropped silently.** Every member and item of a wrapper belongs to exactly one
//!   step. Messages are counted or reported, and metadata gets a notice unless
//!   `metadata::is_ignorable` allows it. `tests/it/export/conservation.rs` checks this.
//! - **Key order does not matter.** The lookahead decides only after it has seen all of an object's
//!   keys. The exception is an object that it leaves early because of its size. If the walker then
//!   finds an event's name among that object's own keys, it fails rather than lose the event.
//! - **Block boundaries do not matter.** The only state between steps is the [`Nesting`], and it
//!   changes only when a step succeeds. A step that runs out of text is repeated with more.

mod lookahead;
mod message;
pub mod metadata;
mod nested_keys;
mod nesting;

pub use lookahead::{Context, Found, Lookahead};
pub use message::{JsonMessage, hides_events};
pub use nested_keys::{flatten, may_be_view};
pub use nesting::{Bracket, Nesting};
