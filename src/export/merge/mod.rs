//! Brings the rows of each event together, across all files.
//!
//! Rows wait in a [`Store`] until no more can come for their event. Unsorted, that is at the end of the last file.
//! Sorted, it is as soon as every file has moved past the event's ID. Either way they leave in a [`Window`].

mod assemble;
mod held;
mod inputs;
mod ledger;
mod options;
mod store;

pub use assemble::Assembled;
pub use held::Window;
pub use inputs::Merge;
pub use options::{OnNotice, Options};
pub use store::{RunRef, Store};
