//! Finds the header of a table, and detects its dialect.
//!
//! A saved export may have title lines above its header, and nothing states its delimiter. So each
//! of the first lines is tried as a header in each dialect, and scored by how many of its cells
//! name a known field:
//!
//! ```text
//! Audit, March                  names no field: a title
//! Name                          names one field: a weak candidate
//! Event ID;Event Name;User ID   split at `;`, names the ID and two more: the header
//! 7;login;12
//! ```
//!
//! The first line that names the event ID and another field, and has no numeric cell, is the
//! header. If no line qualifies, the best candidate is used, which usually leads to an error about
//! the missing columns. A wrong choice cannot lose rows silently: a line above the header that
//! looks like a row is reported as unreadable, and the other lines are counted in a notice.

mod body;
mod header;
mod heuristics;

pub use body::{MAX_TITLE_LINES, find};
pub use header::{Table, joined_header};
pub use heuristics::{
    first_headers, has_event_rows, has_log_entries, has_too_many_columns, is_event_row,
};
