//! Finds a table's header among any titles, and tells a table of events from any other.

mod body;
mod header;
mod signs;

pub use body::{Above, Body, MOST_TITLE_LINES, find};
pub use header::{Table, joined_header};
pub use signs::{has_event_names, has_event_rows, has_log_entries, is_event_row, names_an_event};
