//! The folder that `pull` maintains, and which part of an instance's history it holds. Needs the
//! `export` feature.
//!
//! [`export::read`](crate::export::read) reads the events in the folder, and reports each [`Hole`]
//! and each lost file as a notice or a finding. An [`Archive`] gives the same information, and the
//! archive's whole [`Coverage`], without reading the events.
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

// Each module imports only from those above it.
mod hole;
pub(crate) mod layout;

// What is on the disk.
mod contents;
#[cfg_attr(not(feature = "pull"), allow(dead_code, reason = "only a pull writes files"))]
pub(crate) mod file;
#[cfg_attr(not(feature = "pull"), allow(dead_code, reason = "only a pull records gaps"))]
pub(crate) mod gap;
mod manifest;
mod names;

// What that says about the instance's history.
mod damage;

#[cfg_attr(not(feature = "pull"), allow(dead_code, reason = "only a pull repairs files"))]
mod audit;

mod coverage;
mod survey;

mod notices;

// Changing the folder, which only `pull` does.
#[cfg(feature = "pull")]
pub(crate) mod store;

pub(crate) use contents::Contents;
pub use coverage::{Coverage, CoverageRange, Status};
pub use damage::Damage;
pub use hole::{Hole, Lack, Landmark};
pub use names::names;
pub(crate) use notices::Scope;
pub use survey::Archive;
pub(crate) use survey::EventFile;
