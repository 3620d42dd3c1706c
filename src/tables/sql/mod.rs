//! The tables as SQL views over an archive.

// Each of these imports only from those above it.
mod archive;
mod local;

mod syntax;

mod bigquery;
mod duckdb;
mod spark;
mod values;

mod queries;

mod views;

pub use local::FileProblem;
pub use views::{Dialect, Views};
