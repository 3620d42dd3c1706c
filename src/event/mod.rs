//! The hand-written half of `Event`. Its fields and their setters are generated from `common` in
//! `events.yaml`.

pub(crate) mod debug;
mod display;
mod entry;
mod example;
mod fields;
mod names;
mod payload;
mod quoting;
pub(crate) mod redact;
mod sentence;
mod subjects;
mod who;
mod words;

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
