//! The folder that `pull` keeps, and what it knows that it lacks. Needs the `export` feature.
//!
//! [`export::read`](crate::export::read) takes the folder as it is, and its notices and findings
//! tell of every [`Hole`] and every lost file. An [`Archive`] tells the same without reading the
//! events.
//!
//! ```
//! use looker_events::archive::Archive;
//!
//! let archive = Archive::open("tests/fixtures/archive-2")?;
//! for hole in archive.holes() {
//!     println!("{hole}");
//! }
//! assert_eq!(archive.damage().count(), 0);
//! # Ok::<(), std::io::Error>(())
//! ```

// Each of these imports only from those above it.
mod hole;
pub(crate) mod layout;

#[cfg_attr(not(feature = "pull"), allow(dead_code, reason = "only a pull sums up a file"))]
mod contents;
#[cfg_attr(not(feature = "pull"), allow(dead_code, reason = "only a pull sums up a file"))]
pub(crate) mod file;
mod manifest;
mod names;

// The folder as a reader finds it.
mod damage;
mod survey;

mod notices;

// Changing it, which only `pull` does.
#[cfg(feature = "pull")]
pub(crate) mod store;

pub(crate) use contents::Contents;
pub use damage::Damage;
pub use hole::{Hole, Lack, Landmark};
pub use names::names;
pub(crate) use notices::Scope;
pub use survey::Archive;
pub(crate) use survey::EventFile;
