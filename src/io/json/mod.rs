//! A JSON scanner that borrows from its input.
//!
//! It is not a library because, on exports and archives, sonic-rs and serde_json are two to five
//! times slower. This scanner can also stop between two rows and resume on another thread, and keeps
//! a number's original digits, which show whether an ID was rounded. serde_json decodes escapes.
//!
//! A value is handled in one of two forms. *Raw* JSON is a slice of the input, with its quotes and
//! brackets. *Cell text* is what a CSV cell would hold: a string is decoded, `null` is empty, and
//! anything else stays raw.

mod object;
mod scanner;

pub use object::Object;
pub use scanner::{Fault, Scanner, children, members, text_of};
