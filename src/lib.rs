#![doc = include_str!("lib.md")]
#![cfg_attr(feature = "export", doc = "[`export`]: crate::export")]
#![cfg_attr(not(feature = "export"), doc = "[`export`]: #features")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(missing_docs, missing_debug_implementations)]

pub mod catalogue;
mod debug;
mod display;
mod event;
#[cfg(feature = "export")]
pub mod export;
mod finding;
#[path = "../codegen/invisible.rs"]
mod invisible;
mod kind;
mod location;
mod macros;
mod payload;
mod redact;
mod slot;
#[path = "../codegen/spelling.rs"]
mod spelling;
mod stored;
mod template;
mod text;
mod validate;
mod value;

// The modules `events`, `types` and `generated`.
include!(concat!(env!("OUT_DIR"), "/generated.rs"));

pub use display::printable;
pub use event::Entry;
pub use finding::{Code, Finding, Level};
pub use generated::{Event, EventKind, Payload, Topic};
pub use jiff;
pub use location::Location;
pub use payload::{EventType, UnknownEvent};
pub use redact::REDACTED;
pub use text::ParseError;
pub use value::Value;

#[cfg(all(doctest, feature = "export"))]
#[doc = include_str!("../README.md")]
struct Readme;
