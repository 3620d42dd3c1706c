//! The hand-written half of `Event`. Its fields and their setters are generated from `common` in
//! `events.yaml`.

mod access;
mod entry;
pub(crate) mod fmt;
mod names;
mod payload;
mod phrases;
mod quoting;
pub(crate) mod redact;
mod sentence;
mod subjects;

pub use entry::Entry;
#[cfg(feature = "query")]
pub(crate) use entry::is_same_heading;
#[cfg(feature = "export")]
pub(crate) use entry::remove_repeats;
pub use names::{Name, Names};
pub use payload::{EventType, UnknownEvent};
pub use sentence::Sentence;
#[cfg(feature = "query")]
pub(crate) use subjects::Seen;
