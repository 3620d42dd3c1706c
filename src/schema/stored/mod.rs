//! Stored JSON format 1, which is also the serde representation of `Event`. docs/format.md is the
//! specification.
//!
//! The serde traits are implemented by hand, because the keys come from the catalogue's tables, and
//! because `serde/derive` would make a build without default features 14% slower.

mod as_text;
#[cfg(feature = "export")]
pub(crate) mod line;
mod payload;
mod read;
mod write;

pub(crate) use payload::{deserialize_type, serialize_type};

// The keys of a stored event that follow its common attributes.
pub(crate) const ATTRIBUTES: &str = "attributes";
pub(crate) const EXTRA: &str = "extra";
pub(crate) const CONTEXT: &str = "context";

/// The maximum number of entries in `extra` and `context` together, for an event read from a file.
#[cfg(feature = "export")]
pub(crate) const MAX_ENTRIES: usize = 10_000;
