//! Filtering and counting events by names and values that are given as text, as on a command line.
//! Needs the `query` feature.
//!
//! # Query or Filter
//!
//! - A [`Query`] answers a whole question about files or archives, as the command does. It accepts
//!   names in place of IDs and times such as `7d`, and warns when an answer may be misleading. It
//!   needs the `export` feature too.
//! - A [`Filter`] tests events that you already have, and a [`Grouping`] gives each event the key
//!   to count it under. They do exactly what they are told, and never warn.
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

// Each of these imports only from those above it.
mod key;
mod name;
mod verdict;
mod wanted;
mod wildcard;

mod about;
mod condition;
mod grouping;

mod filter;

#[cfg(feature = "export")]
pub(crate) mod skip;

pub use about::{kinds, type_with_names};
pub use condition::Condition;
pub use filter::Filter;
pub use grouping::Grouping;
pub use key::Key;
pub use name::AttributeName;
pub use verdict::Verdict;
#[cfg(feature = "export")]
pub(crate) use {about::About, condition::Operator, filter::judge_users, wanted::is_loosely_equal};

// Only re-exported. Nothing in this module uses them.
#[cfg(feature = "export")]
pub use crate::search::{
    Answer, Counts, Error, ErrorKind, Group, Match, Query, Report, Warning, WarningKind, When,
};
