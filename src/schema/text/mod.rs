//! Parses values from the text that Looker, spreadsheets and warehouses write, and escapes
//! untrusted text for display.
//!
//! The parsers never guess. They return `None` for ambiguous input, such as `1.234` for a whole
//! number, and the caller keeps the original text.

#[cfg(feature = "query")]
mod address_range;
mod cell;
pub(crate) mod folding;
pub(crate) mod list;
pub(crate) mod number;
mod parse;
pub(crate) mod secrets;
mod shown;
pub(crate) mod time;

#[cfg(feature = "query")]
pub(crate) use address_range::AddressRange;
pub use cell::REDACTED;
pub(crate) use cell::{flag, is_missing, is_null, trim};
pub(crate) use number::textual_id;
pub use parse::ParseError;
pub(crate) use parse::{impl_display_and_serde, impl_name_traits};
pub use shown::printable;
pub(crate) use shown::{Shown, needs_escape};
