//! [`Query`], which answers a whole question on top of a [`Reader`](crate::export::Reader).
//!
//! Its types are public as part of [`query`](crate::query). They are defined here because they
//! depend on the reader, which itself depends on `query`.
//!
//! A query runs in four steps:
//!
//! 1. `plan` turns the user's text into a list of `term`s, with IDs from `names` in place of names.
//! 2. `archives` decides what the reader may skip.
//! 3. `run` reads the events. `evidence` tests each one, and records what the warnings need.
//! 4. `explain` turns that record into warnings.

// Each of these imports only from those above it.
mod error;
mod report;
mod when;

mod matched;
mod names;
mod request;

mod contradictions;
mod term;

mod plan;

mod evidence;

mod archives;
mod explain;

mod counts;
mod run;

mod query;

pub use counts::{Counts, Group};
pub use error::{Error, ErrorKind};
pub use matched::Match;
pub use query::{Answer, Query};
pub use report::{Report, Warning, WarningKind};
pub use when::When;
