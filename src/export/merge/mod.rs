//! Packed rows -> events, across all documents. It knows nothing of formats.
//!
//! A [`Merge`] takes documents from its `queue`. Their rows wait in a `backlog` until no more can
//! come for their event. Unsorted, that is at the end of the last document. Sorted, it is as soon
//! as every document has moved past the event's ID. Either way they leave as a [`Ready`] stretch,
//! from which `assemble` builds the events.
//!
//! The files of archives wait on a `shelf` instead. Each says below which ID it has no event, so
//! they are read one after another, and what lies before the next leaves at once.
//!
//! Meanwhile a `dossier` adds up what else each document shows, and ends in its notices.

mod assemble;
mod assembled;
mod backlog;
mod dossier;
mod merger;
mod messages;
mod needs;
mod options;
mod outline;
mod queue;
mod shelf;
mod store;
mod times;

pub use assembled::Assembled;
pub use backlog::Ready;
pub use merger::Merge;
pub use options::{OnNotice, Options};
pub use store::{RunRef, Store};
