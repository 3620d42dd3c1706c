//! Headers -> fields, and all advice about them. It knows nothing of syntax.

mod advice;
mod cloud_logging;
mod coverage;
mod fields;
mod layout;
mod renames;
mod sample;

pub use advice::no_events;
pub use cloud_logging::LogEntry;
pub use coverage::Coverage;
pub use fields::{
    ATTRIBUTE_NAME, ATTRIBUTE_VALUE, CONTEXT_NAME, CONTEXT_VALUE, Claim, LOOKER_ERROR, ROW_NUMBER,
    headers, is_no_attribute, is_stored, may_list_attributes,
};
pub use layout::Layout;
pub use renames::Renames;
pub use sample::{NameEvidence, Row};
