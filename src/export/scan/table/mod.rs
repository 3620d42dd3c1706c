//! CSV and its relatives.

mod markdown;
mod splitter;

pub use markdown::is_rule;
pub use splitter::{Dialect, Split, Splitter, line_breaks, lines};
