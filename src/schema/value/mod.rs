//! Attribute values, and the traits that give shared code access to the fields of generated
//! structs.

mod duration;
mod dynamic;
pub(crate) mod slot;
mod unknown;

pub use duration::{Milliseconds, Seconds};
pub use dynamic::Value;
pub use slot::Subject;
pub use unknown::UnknownValue;
