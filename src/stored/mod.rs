//! Stored JSON, format 1, as `Event`'s serde implementations. docs/format.md is the specification.

mod as_text;
mod read;
mod write;

pub(crate) const ATTRIBUTES: &str = "attributes";
pub(crate) const EXTRA: &str = "extra";
pub(crate) const CONTEXT: &str = "context";
