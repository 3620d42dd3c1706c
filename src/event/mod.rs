//! The hand-written half of `Event`. Its fields and their setters are generated from `common` in
//! `events.yaml`.

pub(crate) mod debug;
mod display;
mod entry;
mod example;
mod fields;
mod payload;
pub(crate) mod redact;
mod sentence;
mod subjects;
mod words;

pub use entry::Entry;
#[cfg(feature = "export")]
pub(crate) use entry::remove_repeats;
pub use payload::{EventType, UnknownEvent};
pub use sentence::Sentence;
#[cfg(feature = "query")]
pub(crate) use subjects::Seen;
