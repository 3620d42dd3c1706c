//! Filters and groupings, and what a filter allows a reader to skip. The public ones are part of
//! [`query`](crate::query).
//!
//! A [`Filter`] tests an event's name, its time, and some *clauses*, all of which must hold. A
//! clause is an `AnyOf`: predicates of which one must hold. Every way to filter on values, be it
//! by user, by subject or by a [`Condition`], becomes a `Predicate`.

// Each of these imports only from those above it.
mod attribute_name;
mod key;
mod kinds;
mod verdict;

mod operand;
pub(crate) mod wanted;

mod predicate;

mod condition;
mod grouping;

mod criteria;

#[cfg(feature = "export")]
pub(crate) mod skip;

pub use attribute_name::AttributeName;
pub use condition::Condition;
pub use criteria::Filter;
pub use grouping::Grouping;
pub use key::Key;
pub use kinds::{kinds, type_with_names};
pub use verdict::Verdict;
#[cfg(feature = "export")]
pub(crate) use {
    condition::split_at_operator,
    criteria::check_subject,
    kinds::types_of_kind,
    operand::{Operand, includes},
    predicate::{Operator, Predicate},
};
