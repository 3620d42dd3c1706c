//! Questions whose kinds, names and values come as text, as they do on a command line. Needs the
//! `query` feature.
//!
//! A [`Filter`] keeps some events, and a [`Grouping`] gives each event the key to count it under.
//! Both take all that they know from the catalogue. When the types are known at compile time,
//! [`Event::mentions`](crate::Event::mentions) is simpler.
//!
//! ```
//! use looker_events::query::{Filter, Verdict};
//! use looker_events::{Event, events::UserPermissionElevation};
//!
//! // Who gave user 12 sudo?
//! let filter = Filter::new().about("user", "12")?.attribute("added_permissions", "sudo");
//!
//! let gain = UserPermissionElevation::default().with_user_id(12).with_added_permissions(["sudo"]);
//! assert_eq!(filter.verdict(&Event::new(1, gain).with_user_id(3)), Verdict::Kept);
//! # Ok::<(), looker_events::ParseError>(())
//! ```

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
