#![doc = include_str!("lib.md")]
#![cfg_attr(feature = "export", doc = "[`export`]: crate::export")]
#![cfg_attr(not(feature = "export"), doc = "[`export`]: #features")]
#![cfg_attr(feature = "tables", doc = "[`tables`]: crate::tables")]
#![cfg_attr(not(feature = "tables"), doc = "[`tables`]: #features")]
#![cfg_attr(feature = "pull", doc = "[`pull`]: crate::pull")]
#![cfg_attr(not(feature = "pull"), doc = "[`pull`]: #features")]
#![cfg_attr(feature = "query", doc = "[`query`]: crate::query")]
#![cfg_attr(not(feature = "query"), doc = "[`query`]: #features")]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![deny(missing_docs, missing_debug_implementations)]

mod advice;
#[cfg(feature = "export")]
pub mod archive;
pub mod catalogue;
mod event;
#[cfg(feature = "export")]
pub mod export;
#[path = "../codegen/invisible.rs"]
mod invisible;
mod macros;
#[cfg(feature = "export")]
mod output;
#[cfg(feature = "pull")]
pub mod pull;
#[cfg(feature = "query")]
pub mod query;
#[cfg(feature = "export")]
mod reader;
#[path = "../codegen/says.rs"]
mod says;
#[cfg(feature = "export")]
mod search;
#[path = "../codegen/secrets.rs"]
mod secrets;
#[cfg(feature = "spec")]
pub mod spec;
#[path = "../codegen/spelling.rs"]
mod spelling;
mod stored;
#[cfg(feature = "tables")]
pub mod tables;
mod text;
mod validate;
mod value;

// The simulation shares files with the stand-in, which knows this crate by its name.
#[cfg(all(test, feature = "pull"))]
extern crate self as looker_events;

// The modules `events`, `types` and `generated`.
include!(concat!(env!("OUT_DIR"), "/generated.rs"));

pub use advice::Setting;
pub use event::{Entry, EventType, Name, Names, Sentence, UnknownEvent};
pub use generated::{Event, EventKind, Payload, Topic};
pub use jiff;
pub use text::{ParseError, REDACTED, printable};
pub use validate::{Code, Finding, Level, Location};
pub use value::{Subject, Value};

#[cfg(all(doctest, feature = "export"))]
#[doc = include_str!("../README.md")]
struct Readme;
