//! Opens paths and streams as *documents* of UTF-8 text. This stage does not look at rows.
//!
//! An [`Input`] is either a document or a *container*: a folder, a zip or a workbook. The members
//! of a container are inputs too, and so is a webhook's attachment once a later stage has found it.

mod attachment;
mod decode;
pub mod folder;
mod formats;
mod input;
mod opener;
mod reopening;
mod rows;
mod shared;
#[cfg(feature = "excel")]
mod workbook;
#[cfg(feature = "zip")]
mod zip_file;

pub use attachment::Attachment;
pub use decode::{Bytes, Decoder};
pub use input::{Content, Input, Origin, Role};
pub use opener::{Opened, Opener, Progress, ProgressReader};
pub use rows::RowsAsJson;
