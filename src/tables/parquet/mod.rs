//! A table as Parquet.

mod columns;
mod file;
mod leaf;
mod schema;

pub use columns::Columns;
pub use file::{Encoder, table_name};
