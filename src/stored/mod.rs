//! Stored JSON format 1, which is also the serde representation of `Event`. docs/format.md is the
//! specification.
//!
//! The serde traits are implemented by hand, because the keys come from the catalogue's tables, and
//! because `serde/derive` is off when default features are.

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

/// The maximum number of entries in `extra` and `context` together, for an event read from a file.
#[cfg(feature = "export")]
pub(crate) const MAX_ENTRIES: usize = 10_000;
