//! Keeps a folder of events up to date from Looker's API. Needs the `pull` feature.
//!
//! Looker keeps only its last million events, or a year of them with Elite System Activity. A daily
//! [`Pull`] keeps them all, each in exactly one file of stored JSON, and
//! [`export::read`](crate::export::read) reads the folder. After a pull, every event that Looker had
//! is either in the [archive](crate::archive) with its attributes, or lies in a recorded [`Hole`].
//!
//! **This has run against stand-in servers only, and never against a live instance.**
//!
//! ```no_run
//! use looker_events::pull::{Pull, Settings};
//!
//! // From `LOOKERSDK_*` and `looker.ini`, as Looker's own SDKs take them.
//! let settings = Settings::load(None, None)?;
//! let report = Pull::new(settings, "archive").run()?;
//! println!("{} new events", report.added);
//! assert!(report.holes.is_empty(), "Looker had already pruned some");
//! # Ok::<(), looker_events::pull::Error>(())
//! ```

// Each module imports only from those above it.
mod call;

// Where Looker is, and how to talk to it.
mod address;
mod proxy;
mod settings;
mod wire;

mod transport;

// What to ask, and how to know that a reply is complete.
mod query;
mod reply;

mod client;

mod pace;

mod probe;

mod window;

// From replies to the archive.
mod window_lines;

mod history;
mod holes;
mod name_lists;
mod watermarks;

mod steps;

mod builder;

#[cfg(test)]
#[path = "../../tests/simulation/mod.rs"]
mod simulation;

pub use builder::Pull;
pub use call::Call;
pub use settings::Settings;

pub use crate::archive::store::{Error, ErrorKind, Report, SetAside};
pub use crate::archive::{Hole, Landmark};
