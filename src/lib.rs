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

// Each module imports only from those above it, which tests/it/layout.rs checks.

// The schema crate.
mod schema;

// The tools.
#[cfg(feature = "spec")]
pub mod spec;

#[cfg(feature = "export")]
mod io;

#[cfg(feature = "export")]
pub mod export;

#[cfg(feature = "export")]
pub mod archive;

#[cfg(feature = "pull")]
pub mod pull;

#[cfg(feature = "query")]
mod filter;

#[cfg(feature = "export")]
mod reader;

#[cfg(feature = "query")]
pub mod query;

#[cfg(feature = "tables")]
pub mod tables;

// The simulation shares files with the stand-in, which knows this crate by its name.
#[cfg(all(test, feature = "pull"))]
extern crate self as looker_events;

// The modules `events`, `types` and `generated`.
include!(concat!(env!("OUT_DIR"), "/generated.rs"));

pub use generated::{Event, EventKind, Payload, Topic};
pub use jiff;
pub use schema::advice::Setting;
pub use schema::catalogue;
pub use schema::event::{Entry, EventType, Name, Names, Sentence, UnknownEvent};
pub use schema::text::{ParseError, REDACTED, printable};
pub use schema::validate::{Code, Finding, Level, Location};
pub use schema::value::{Subject, Value};

#[cfg(all(doctest, feature = "export"))]
#[doc = include_str!("../README.md")]
struct Readme;
