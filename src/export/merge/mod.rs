//! Packed rows -> events, across all documents. It knows nothing of formats.
//!
//! A [`Merge`] takes documents from the `waiting_inputs`. Their rows stay among the `waiting_rows`
//! until no more can come for their event. Unsorted, that is at the end of the last document.
//! Sorted, it is as soon as every document has moved past the event's ID. Either way they leave as
//! a [`Ready`] stretch, from which `assemble` builds the events.
//!
//! `archive_files` wait apart. Each says below which ID it has no event, so they are read one after
//! another, and what lies before the next leaves at once.
//!
//! Meanwhile `document_facts` adds up what else each document shows, and ends in its notices.

mod archive_files;
mod assemble;
mod assembled;
mod document_facts;
mod merger;
mod messages;
mod needed_columns;
mod open_wrappers;
mod options;
mod row_store;
mod times;
mod waiting_inputs;
mod waiting_rows;

pub use assembled::Assembled;
pub use merger::Merge;
pub use options::{OnNotice, Options};
pub use row_store::{RowStore, RunRef};
pub use waiting_rows::Ready;
