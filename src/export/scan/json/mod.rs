//! JSON.

mod object;
mod scanner;

pub use object::Object;
pub use scanner::{Fault, Scanner, items, members, text_of};
