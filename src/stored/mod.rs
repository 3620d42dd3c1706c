//! Stored JSON, format 1, as `Event`'s serde implementations. docs/format.md is the specification.

mod as_text;
mod keys;
#[cfg(feature = "export")]
pub(crate) mod line;
mod payload;
mod read;
mod write;

pub(crate) use payload::{deserialize_type, serialize_type};

#[cfg(feature = "export")]
pub(crate) use keys::{ATTRIBUTES, CONTEXT, EXTRA};

/// The most that `extra` and `context` together may hold, for an event to be read from a file.
#[cfg(feature = "export")]
pub(crate) const MOST_ENTRIES: usize = 10_000;
