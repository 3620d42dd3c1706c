//! Keeps a folder of events up to date from Looker's API. Needs the `pull` feature.
//!
//! Looker keeps only its last million events. A [`Pull`] a day keeps them all, each in exactly one
//! file of stored JSON. [`export::read`](crate::export::read) takes the folder as it is.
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

// Each of these imports only from those above it.
mod error;
mod report;

// Where Looker is, and how to talk to it.
mod address;
mod ini;
mod settings;
mod transport;

// What to ask, and how to know that the answer is whole.
mod query;
mod reply;

mod client;

mod pace;

mod fetch;

// The folder.
mod file;

mod archive;

mod run;

pub use error::{Error, ErrorKind};
pub use report::{Hole, Landmark, Report};
pub use run::Pull;
pub use settings::Settings;
