//! What every tool needs to read and write events: errors, notices, limits, threads, gzip, atomic
//! files, stored lines, and building an event from text.

pub mod builder;
pub mod bytes;
pub mod clock;
mod error;
pub mod gzip;
pub mod json;
pub mod limits;
mod notice;
pub mod output;
pub mod parallel;
pub mod stored_line;
pub mod zone;

pub(crate) use error::Refusal;
pub use error::{Error, ErrorKind};
pub use notice::{Notice, NoticeKind};
