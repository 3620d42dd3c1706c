//! Looker's text -> values. A spelling that could mean two things is refused, and the caller keeps
//! it as text.

#[cfg(any(feature = "pull", feature = "query"))]
mod address_range;
mod cell;
pub(crate) mod list;
mod named;
pub(crate) mod number;
mod parse_error;
mod shown;
pub(crate) mod time;

#[cfg(any(feature = "pull", feature = "query"))]
pub(crate) use address_range::AddressRange;
pub use cell::REDACTED;
pub(crate) use cell::{flag, is_missing, is_null, trim};
pub(crate) use named::spelled_as_word;
pub(crate) use number::textual_id;
pub use parse_error::ParseError;
pub use shown::printable;
pub(crate) use shown::{Shown, is_unseen, push_spelled_out};
