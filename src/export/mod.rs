//! Reading and writing exports of Looker's Event and Event Attribute Explores. Needs the `export`
//! feature, which is on by default.
//!
//! [`read`] takes one file. A [`Reader`] takes several, or streams, and has the options. The form
//! is told from the content:
//!
//! - CSV with any usual delimiter, Markdown tables and, with the `excel` feature, `.xlsx`
//! - JSON and JSON Lines in any wrapper, with flat or nested keys, and this crate's stored JSON
//! - any of these in gzip, a webhook's attachment, a folder or, with the `zip` feature, a zip file
//!
//! An [archive](crate::archive) is streamed. With the `query` feature, a reader takes a filter and
//! skips what that rules out.
//!
//! What could belong to an event and reaches none is told of in a [`Notice`], which only
//! [`Reader::on_notice`] hears. A [`Writer`] writes stored JSON or CSV.
//!
//! # Going on past a bad row
//!
//! A row that belongs to no event comes as an [`Error`] with a [finding](Error::finding), and the
//! events follow. After any other error there is nothing more.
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

// Each of these imports only from those above it. docs/architecture.md follows one row through
// them.
pub(crate) mod base;

pub(crate) mod builder;

mod open;

pub(crate) mod scan;

#[allow(dead_code, reason = "the archive does not use it yet")]
pub(crate) mod stored_line;

pub(crate) mod columns;

mod locate;

mod pack;

mod merge;

// The public face.
mod batch;
mod events;
mod keeper;
mod reader;
mod write;

use std::path::Path;

pub use base::clock::DateOrder;
pub use base::zone::parse_time_zone;
pub use base::{Error, ErrorKind, Notice, NoticeKind};
pub use batch::{Batch, Record};
pub use events::{Events, Findings};
pub use reader::Reader;
pub use write::{Format, Writer, csv_cell};

pub use crate::output::{GZIP_LEVEL, OutputFile};

/// The events of one export, in ascending ID. Times without a zone are taken as UTC.
///
/// This is short for `Reader::new().file(path).events()`. To hear that something was skipped,
/// or that Looker probably cut the export short, use [`Reader::on_notice`].
///
/// # Errors
///
/// If the file cannot be opened, is not an export, or could be misread. See [`ErrorKind`].
pub fn read(path: impl AsRef<Path>) -> Result<Events<'static>, Error> {
    Reader::new().file(path).events()
}
