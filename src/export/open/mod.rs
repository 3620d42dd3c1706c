//! A path or a stream -> documents of UTF-8 text. It knows nothing of rows.
//!
//! An [`Input`] opens as a document or as a container: a folder, a zip or a workbook. The members
//! of a container are inputs in their turn, and so is a webhook's attachment once a later stage has
//! found it.

#[cfg(feature = "zip")]
mod archive;
mod attachment;
mod decode;
pub mod folder;
mod formats;
mod gzip;
mod input;
mod opener;
mod reopened;
mod rows;
mod shared;
#[cfg(feature = "excel")]
mod workbook;

pub use attachment::Attachment;
pub use decode::{Bytes, Decoder};
pub use gzip::Gunzip;
pub use input::{Content, Input, Origin, Role};
pub use opener::{Counted, Opened, Opener, Progress};
pub use rows::RowsAsJson;
