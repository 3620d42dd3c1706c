//! A JSON scanner that borrows from its input.
//!
//! serde_json does not fit here for two reasons. It cannot stop between two rows and resume on
//! another thread, and it does not expose the original digits of a number, which are needed to
//! detect a rounded ID. It is still used to decode strings with escapes.
//!
//! A value is handled in one of two forms. *Raw* JSON is a slice of the input, with its quotes and
//! brackets. *Cell text* is what a CSV cell would hold: a string is decoded, `null` is empty, and
//! anything else stays raw.

mod object;
mod scanner;

pub use object::Object;
pub use scanner::{Fault, Scanner, items, members, text_of};
