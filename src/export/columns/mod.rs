//! Headers -> fields, and all advice about them. It knows nothing of syntax.

mod layout;

pub use layout::*;
