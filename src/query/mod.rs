//! Filtering and counting events by names and values that are given as text, as on a command line.
//! Needs the `query` feature.
//!
//! # Query or Filter
//!
//! - A [`Query`] answers a whole question about files or archives, as the command does. It accepts
//!   names in place of IDs and times such as `7d`, and refuses to give a misleading answer. It
//!   needs the `export` feature too.
//! - A [`Filter`] tests events that you already have, and a [`Grouping`] gives each event the key
//!   to count it under. They do what they are told, and never refuse.
//!
//! When the types are known at compile time, [`Event::mentions`](crate::Event::mentions) is simpler.
//!
//! ```
//! use looker_events::query::Filter;
//! use looker_events::{Event, events::UserPermissionElevation};
//!
//! // Who gave user 12 sudo?
//! let filter = Filter::new().attribute("user_id", "12").attribute("added_permissions", "sudo");
//!
//! let grant = UserPermissionElevation::default().with_added_permissions(["sudo"]);
//! assert!(filter.keeps(&Event::new(1, grant.clone().with_user_id(12)).with_user_id(3)));
//! // A grant that user 12 made to someone else does not match.
//! assert!(!filter.keeps(&Event::new(2, grant.with_user_id(99)).with_user_id(12)));
//! ```
//!
#![cfg_attr(not(feature = "export"), doc = "[`Query`]: crate#features")]

// A query runs in three steps. `plan` resolves names and times, and produces one filter. `refusals`
// finds what is wrong with it. `run` reads the events. Each module imports only from those above it.
#[cfg(feature = "export")]
mod error;
#[cfg(feature = "export")]
mod when;

#[cfg(feature = "export")]
mod pulled_names;
#[cfg(feature = "export")]
mod report;

#[cfg(feature = "export")]
mod directory;
#[cfg(feature = "export")]
mod request;

#[cfg(feature = "export")]
mod term;

#[cfg(feature = "export")]
mod plan;
#[cfg(feature = "export")]
mod slips;

#[cfg(feature = "export")]
mod refusals;

#[cfg(feature = "export")]
mod counts;
#[cfg(feature = "export")]
mod matched;

#[cfg(feature = "export")]
mod newest;

#[cfg(feature = "export")]
mod run;
#[cfg(feature = "export")]
mod tally;

#[cfg(feature = "export")]
mod counter;

#[cfg(feature = "export")]
mod builder;

#[cfg(feature = "export")]
pub use self::{
    builder::{Answer, Query},
    counts::{Counts, Group},
    error::{Error, ErrorKind},
    matched::Match,
    report::{Report, Warning, WarningKind},
    when::When,
};
pub use crate::filter::{
    AttributeName, Condition, Filter, Grouping, Key, Verdict, kinds, type_with_names,
};
