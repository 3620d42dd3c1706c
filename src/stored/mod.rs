//! Stored JSON, format 1, as `Event`'s serde implementations. docs/format.md is the specification.

mod as_text;
mod keys;
mod payload;
mod read;
mod write;

pub(crate) use payload::{deserialize_type, serialize_type};

#[cfg(feature = "export")]
pub(crate) use keys::{ATTRIBUTES, CONTEXT, EXTRA};
