//! Checks events against the catalogue, and says what it finds and where.

mod finding;
mod location;
mod validator;

pub use finding::{Code, Finding, Level};
pub use location::Location;
#[cfg(feature = "export")]
pub(crate) use validator::{ROUNDED, Validator};
