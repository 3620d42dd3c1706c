//! Where a document's rows are, and what surrounds them: titles, wrappers, a zone, an error, a
//! pivot, an attachment.

mod failure;
pub mod json;
mod start;
pub mod table;

pub use failure::check_table_row;
pub use start::{Start, start};
