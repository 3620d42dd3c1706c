//! Errors, notices, limits and utilities that every stage of the reader uses.

pub mod bytes;
pub mod clock;
mod error;
pub mod limits;
mod notice;
pub mod parallel;
pub mod spreadsheet;
pub mod zone;

pub(crate) use error::Refusal;
pub use error::{Error, ErrorKind};
pub use notice::{Notice, NoticeKind};
