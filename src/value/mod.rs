//! The values of attributes, and how shared code reaches the fields that hold them.

mod accepts;
mod dynamic;
mod length;
pub(crate) mod macros;
pub(crate) mod slot;
mod unknown;

pub use dynamic::Value;
pub use length::{Milliseconds, Seconds};
pub use unknown::UnknownValue;
