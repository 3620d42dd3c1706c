//! Writes tables as Parquet.
//!
//! This uses the `parquet` crate's low-level column writers, to avoid depending on Arrow. Rows are
//! therefore split into columns here.
//!
//! Parquet stores only *leaf* columns of primitive values. A scalar or list column is one leaf, and
//! `event_extra` is two: the names and the values. Next to its values, a leaf stores *levels* that
//! mark nulls and the start of each list:
//!
//! ```text
//! rows     null   []        [1, 2]                [3]
//! levels   Null   Present   FirstItem, NextItem   FirstItem
//! values                    1,         2          3
//! ```
//!
//! `leaf` buffers one leaf, `columns` buffers all the leaves of a table, and `file` encodes them.

mod columns;
mod file;
mod leaf;
mod schema;

pub use columns::Columns;
pub use file::{Encoder, table_name};
