//! Validates events against the catalogue, and describes each problem as a [`Finding`].

mod code;
mod finding;
mod location;
mod rules;
mod validator;

pub use code::{Code, Level};
pub use finding::Finding;
pub use location::Location;
#[cfg(feature = "export")]
pub(crate) use validator::{ROUNDED, Validator};
