//! Finds the rows in a document.
//!
//! Rows may come after title lines or inside a JSON wrapper. This stage skips those surroundings,
//! and checks them for anything that affects the rows: a time zone, an error from Looker, a pivot
//! or an attachment. [`json`] and [`table`] handle one syntax each.

pub mod json;
mod looker_error;
mod other_text;
pub mod table;

pub use looker_error::check_table_row;
pub use other_text::{is_json, not_an_export};
