//! Filters and groupings, and what a filter allows a reader to skip. The public ones are part of
//! [`query`](crate::query).

// Each of these imports only from those above it.
mod key;
mod name;
mod verdict;
mod wanted;
mod wildcard;

mod about;
mod condition;
mod grouping;

mod criteria;

#[cfg(feature = "export")]
pub(crate) mod skip;

pub use about::{kinds, type_with_names};
pub use condition::Condition;
pub use criteria::Filter;
pub use grouping::Grouping;
pub use key::Key;
pub use name::AttributeName;
pub use verdict::Verdict;
#[cfg(feature = "export")]
pub(crate) use {
    about::About, condition::Operator, criteria::judge_users, wanted::is_loosely_equal,
};
