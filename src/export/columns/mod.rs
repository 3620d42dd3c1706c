//! Headers -> fields, and all advice about them. It knows nothing of syntax.

mod advice;
mod coverage;
mod fields;
mod layout;
mod renames;

pub use advice::no_events;
pub use coverage::{Coverage, NameEvidence};
pub use fields::{
    ATTRIBUTE_NAME, ATTRIBUTE_VALUE, CONTEXT_NAME, CONTEXT_VALUE, Claim, LOOKER_ERROR, ROW_NUMBER,
    headers, is_stored, may_list_attributes,
};
pub use layout::Layout;
pub use renames::Renames;
