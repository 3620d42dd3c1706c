//! Generates SQL that defines the tables as views over an archive.
//!
//! The views form three layers. `_archive` exposes the stored JSON without converting any value,
//! `events` converts the common attributes, and the view of each event type selects from `events`.
//! `queries` and `values` build the SQL once, against the `Syntax` trait, which each engine
//! implements.

// Each module imports only from the modules listed before it.
mod local;
mod place;

mod syntax;

mod bigquery;
mod duckdb;
mod spark;
mod values;

mod queries;

mod views;

pub use local::FileProblem;
pub use views::{Dialect, Views};
