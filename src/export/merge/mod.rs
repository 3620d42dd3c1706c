//! Merges the rows of all exports into events. This stage knows nothing about file formats.
//!
//! # The problem
//!
//! An export has one row for each attribute of an event. The rows of one event may be far apart, or
//! in different files, and may be repeated. An event can only be built once all its rows are known.
//!
//! # The approach
//!
//! Adjacent rows with the same ID were packed into a *run*. The runs stay in the `row_store`, and
//! only small references to them are sorted. A run waits until no more rows can come for its ID:
//!
//! - By default, that is when the last document has ended.
//! - With sorted input, the documents are read side by side, always the one that is furthest behind.
//!   The lowest of their last IDs is the *frontier*, and every run before it is complete.
//!
//! [`Merge::next_ready`] returns the complete runs in order of ID, and [`Assembled`] builds the event
//! from each group of runs with the same ID.
//!
//! For example, with sorted input, let `a.csv` be read up to the IDs 1, 2, 5 and `b.csv` up to 2, 3.
//! The frontier is 3, so events 1 and 2 are ready, the second with rows from both files. Event 3
//! waits, because the next row of `b.csv` may belong to it. `b.csv` is read next.
//!
//! # Why it is correct
//!
//! - The order of sorted input is checked on every row, so no row can arrive behind the frontier
//!   without an error.
//! - The runs of one ID are ordered by their input and then by their position in it. So the same value
//!   wins a conflict whichever file was read first, and the other value goes to `extra`.
//! - Rows that share an ID but differ in name or minute become separate events, with a finding. If
//!   the difference is that of two time zones, it is an error.
//! - No event leaves before its document's date order is known, and a time zone that is stated too
//!   late is an error. See `times`.
//!
//! Meanwhile, `document_facts` collects what else each document shows, and turns it into notices.

mod assemble;
mod document_facts;
mod merger;
mod messages;
mod open_wrappers;
mod row_store;
mod times;
mod waiting_inputs;
mod waiting_rows;

pub use assemble::Assembled;
pub use merger::Merge;
pub use row_store::{RowStore, RunRef};
pub use waiting_rows::Ready;
