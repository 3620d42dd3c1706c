//! Reading and writing exports of Looker's Event and Event Attribute Explores. Needs the `export`
//! feature, which is on by default.
//!
//! [`read`] takes one file. A [`Reader`] takes several, or streams, and has the options. The format
//! is detected from the content:
//!
//! - CSV with any usual delimiter, Markdown tables and, with the `excel` feature, `.xlsx`
//! - JSON and JSON Lines in any wrapper, with flat or nested keys, and this crate's stored JSON
//! - any of these in gzip, a webhook's attachment, a folder or, with the `zip` feature, a zip file
//!
//! An [archive](crate::archive) is streamed. Given a [filter](Reader::filter), the reader skips the
//! files and lines that cannot match.
//!
//! If events are missing, because an archive has a hole or Looker cut an export short, the iterator
//! ends with an error of the kind [`Incomplete`](ErrorKind::Incomplete). To handle that yourself,
//! and to get the other warnings, receive each [`Notice`] with [`Reader::on_notice`].
//!
//! A [`Writer`] writes stored JSON or CSV.
//!
//! # Continuing after a bad row
//!
//! A row that belongs to no event is returned as an [`Error`] with a [finding](Error::finding), and
//! the iterator continues. It ends after any other error.
//!
//! ```
//! use looker_events::export::Reader;
//!
//! let csv = "Event ID,Event Name\n1,delete_space\nx,delete_space\n2,delete_folder\n";
//! let mut events = Vec::new();
//! for event in Reader::new().stream("pasted", csv.as_bytes()).events()? {
//!     match event {
//!         Ok(event) => events.push(event),
//!         Err(error) if error.finding().is_some() => eprintln!("{error}"),
//!         Err(error) => return Err(error),
//!     }
//! }
//! assert_eq!(events.len(), 2);
//! # Ok::<(), looker_events::export::Error>(())
//! ```

// The stages. Each imports only from those above it, and none knows about archives or filters.
// docs/architecture.md follows one row through them.
mod spreadsheet;

mod open;

mod scan;

mod columns;

mod options;

mod locate;

mod pack;

mod merge;

mod write;

use std::path::Path;

pub use crate::io::clock::DateOrder;
pub use crate::io::zone::parse_time_zone;
pub use crate::io::{Error, ErrorKind, Notice, NoticeKind};
pub use write::{Format, Writer, csv_cell};

pub use crate::io::output::{GZIP_LEVEL, OutputFile};
pub use crate::reader::{Batch, Events, Findings, Reader, Record};

// What `reader/` needs to drive the stages.
pub(crate) use columns::FoundColumns;
pub(crate) use merge::{Assembled, Merge, Ready, RowStore, RunRef};
pub(crate) use open::{Content, Input, Origin, Progress, ProgressReader, RowsAsJson, folder};
pub(crate) use options::Options;

// Looker's names for its fields.
pub(crate) use columns::{ATTRIBUTE_NAME, ATTRIBUTE_VALUE, headers};
#[cfg(feature = "pull")]
pub(crate) use columns::{LOOKER_ERROR, ROW_NUMBER, is_no_attribute};

/// Reads the events of one export or archive, in ascending order of ID. Times without a zone are read
/// as UTC.
///
/// This is short for `Reader::new().file(path).events()`. If the input lacks events, the iterator
/// yields those that it has, and then an error. So `?` never lets part of a history pass for all of
/// it:
///
/// ```
/// use looker_events::export::{self, ErrorKind};
///
/// // This archive has a hole.
/// let events: Result<Vec<_>, _> = export::read("tests/fixtures/archive-2")?.collect();
/// assert_eq!(events.unwrap_err().kind(), ErrorKind::Incomplete);
/// # Ok::<(), export::Error>(())
/// ```
///
/// To accept such an input, use [`Reader::on_notice`].
///
/// # Errors
///
/// If the file cannot be opened, is not an export, or could be misread. See [`ErrorKind`].
pub fn read(path: impl AsRef<Path>) -> Result<Events<'static>, Error> {
    Reader::new().file(path).events()
}
