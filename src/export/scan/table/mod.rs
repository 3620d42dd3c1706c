//! CSV and its relatives.

mod splitter;

pub use splitter::{Dialect, Split, Splitter, line_breaks};
