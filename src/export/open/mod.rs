//! A path or a stream -> documents of UTF-8 text. It knows nothing of rows.

mod decode;
mod formats;
mod input;
#[cfg(feature = "excel")]
mod workbook;

pub use decode::Decoder;
pub use input::{Content, Input, Opened, Progress};
