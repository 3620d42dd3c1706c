//! An archive that one pull has locked, and every change to it.
//!
//! Each change makes, replaces or removes one whole file, and they come in an order that a kill may
//! cut anywhere:
//!
//! 1. What is set aside.
//! 2. The manifest, with any hole, before a file could hide it.
//! 3. The files of events, in order of ID. They are now ahead of their entries.
//! 4. The manifest, with their entries and how far all is known to be complete.

// Each of these imports only from those above it.
mod disk;
mod error;
mod holes;
mod line;

mod complete;

mod folder;

// What a `Store` does.
mod extend;
mod names;
mod open;
mod repair;
mod resume;

pub use complete::is_proof_of_one_history;
pub use disk::{Disk, RealDisk};
pub(crate) use error::Error;
pub use extend::Plan;
pub use folder::Store;
pub use open::{Opened, Policy};
pub use repair::Broken;
pub use resume::Resumption;
