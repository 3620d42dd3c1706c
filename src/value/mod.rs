//! The values of attributes, and how shared code reaches the fields that hold them.

mod dynamic;
mod length;
mod parse;
pub(crate) mod slot;
mod subject;
mod unknown;

pub use dynamic::Value;
pub use length::{Milliseconds, Seconds};
pub use subject::Subject;
pub use unknown::UnknownValue;
