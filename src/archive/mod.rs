//! The folder that `pull` maintains, and which part of an instance's history it holds. Needs the
//! `export` feature.
//!
//! [`export::read`](crate::export::read) reads the events in the folder, and reports each [`Hole`]
//! and each lost file as a notice or a finding. An [`Archive`] gives the same information, and the
//! archive's whole [`Coverage`], without reading the events. A [`Cursor`] remembers which events
//! you have handled.
//!
//! ```
//! use looker_events::archive::{Archive, Status};
//!
//! let archive = Archive::open("tests/fixtures/archive-3")?;
//! let coverage = archive.coverage();
//! assert_eq!(coverage.events(), 16);
//! for range in coverage.ranges().iter().filter(|range| range.status != Status::Complete) {
//!     println!("{range}");
//! }
//! # Ok::<(), std::io::Error>(())
//! ```

#![cfg_attr(not(feature = "pull"), allow(dead_code, reason = "only a pull writes an archive"))]

// Each module imports only from those above it.
mod landmark;
pub(crate) mod layout;
pub(crate) mod lock;

// What is on the disk.
mod contents;
pub(crate) mod file;
mod receipt;
mod records;

mod range;

mod hole;
pub(crate) mod manifest;

// What that says about the instance's history.
mod damage;
mod inspected;

mod stored_names;

mod audit;

mod coverage;

mod listing;

mod delivered;
mod notices;

mod cursor;

// Changing the folder, which only `pull` does.
#[cfg(feature = "pull")]
pub(crate) mod store;

pub(crate) use contents::Contents;
pub use coverage::{Coverage, CoverageRange};
pub use cursor::Cursor;
pub(crate) use cursor::NewEvents;
pub use damage::Damage;
pub use hole::Hole;
pub use landmark::Landmark;
pub use listing::Archive;
pub(crate) use listing::EventFile;
pub(crate) use notices::Scope;
pub use range::{Lack, Status};
pub use stored_names::names;
#[cfg(feature = "pull")]
pub(crate) use {audit::Audit, range::IdRange};
