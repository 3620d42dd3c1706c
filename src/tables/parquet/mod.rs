//! A table as Parquet.

mod columns;
mod file;
mod leaf;
mod names;
mod schema;

pub use columns::Columns;
pub use file::{Encoder, table_name};
pub use names::names_file;
