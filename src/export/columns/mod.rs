//! Maps a document's headers to the fields of an event, independently of its syntax. The keys of a
//! JSON row count as headers.
//!
//! A field has several possible headers, ranked from the most specific (`Event ID`) to the least
//! (`ID`). Case, spacing and punctuation are ignored. A [`Layout`] gives each field the column with
//! the best-ranked header, and keeps the remaining columns for the event's `context`:
//!
//! ```text
//! Event ID   ID        Event Name   User Email
//! event.id   context   event.name   context
//! ```
//!
//! Only headers and the user's [`Renames`] decide the mapping, and a tie is an error. A column's
//! values can only cause a refusal, so the same header is always read in the same way.

mod cloud_logging;
mod evidence;
mod fields;
mod found_columns;
mod layout;
mod renames;
mod seen_headers;

pub use cloud_logging::LogEntry;
pub use evidence::{IdEvidence, IdObserver, NameEvidence};
pub use fields::{
    ATTRIBUTE_NAME, ATTRIBUTE_VALUE, CONTEXT_NAME, CONTEXT_VALUE, FieldClaim, LOOKER_ERROR,
    ROW_NUMBER, headers, is_no_attribute, is_stored, may_list_attributes,
};
pub use found_columns::FoundColumns;
pub use layout::Layout;
pub use renames::Renames;
pub use seen_headers::SeenHeaders;
