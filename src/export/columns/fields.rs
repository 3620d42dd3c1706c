//! The fields that a column can hold, and the headers that name them.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::catalogue::Type;
use crate::generated::{COMMON, COMMON_LEN};
use crate::schema::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::schema::text;

/// The key or column in which Looker reports a failed query.
pub const LOOKER_ERROR: &str = "looker_error";

// A field is identified by a number: a position in `COMMON`, or one of the constants below.
pub const ATTRIBUTE_NAME: usize = COMMON_LEN;
pub const ATTRIBUTE_VALUE: usize = COMMON_LEN + 1;
pub const CONTEXT_NAME: usize = COMMON_LEN + 2;
pub const CONTEXT_VALUE: usize = COMMON_LEN + 3;
/// The ID of a row in Looker's attribute table. It is not part of the event.
pub const ROW_NUMBER: usize = COMMON_LEN + 4;
pub const FIELDS: usize = COMMON_LEN + 5;

/// For each field, the column that holds it.
pub type FieldColumns = [Option<usize>; FIELDS];

/// The headers that name `field`, best first.
pub fn headers(field: usize) -> &'static [&'static str] {
    match field {
        ATTRIBUTE_NAME => &["event_attribute.name", "attribute_name"],
        ATTRIBUTE_VALUE => &["event_attribute.value", "attribute_value", "value"],
        CONTEXT_NAME => &["event_context.name"],
        CONTEXT_VALUE => &["event_context.value"],
        ROW_NUMBER => &["event_attribute.id"],
        common => COMMON[common].columns,
    }
}

/// Whether this member shows that an object with an `id` is a stored event. `value` is raw JSON.
pub fn is_stored(key: &str, value: &str) -> bool {
    let is_list = value.starts_with('[');
    (key == ATTRIBUTES && !is_list) || (matches!(key, EXTRA | CONTEXT) && is_list)
}

/// Whether an attribute's name and value are the same null marker, such as `NA`. A warehouse writes
/// such a row for an event without attributes.
#[inline]
pub fn is_no_attribute(name: &str, value: &str) -> bool {
    !name.starts_with(|first: char| first.is_ascii_lowercase())
        && name == value
        && text::is_missing(name)
}

/// Whether a column with this header may hold all of an event's attributes, as a list of names and
/// values.
pub fn may_list_attributes(header: &str) -> bool {
    matches!(&*normalize(header), "attributes" | "attrs" | "eventattribute" | "eventattributes")
}

/// Reduces a header to a key that is the same for a field's name, its label and its database
/// column. `event.is_admin` and `Event Is Admin (Yes / No)` both become `eventisadmin`.
pub fn normalize(header: &str) -> String {
    // Looker translates the `(Yes / No)` after a boolean's label, so accept any two words there.
    let label = match header
        .trim_end()
        .strip_suffix([')', '）'])
        .and_then(|open| open.rsplit_once(['(', '（']))
    {
        Some((label, choices))
            if choices.contains(['/', '／'])
                && is_boolean_field(&lowercase_alphanumerics(label)) =>
        {
            label
        }
        _ => header,
    };
    let key = lowercase_alphanumerics(label);
    key.strip_suffix("yesno").map_or(key.clone(), str::to_owned)
}

fn lowercase_alphanumerics(text: &str) -> String {
    text.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

fn is_boolean_field(key: &str) -> bool {
    let flags = COMMON.iter().filter(|common| common.ty == Type::Bool);
    flags.flat_map(|flag| flag.columns).any(|header| lowercase_alphanumerics(header) == key)
}

/// A match between a header and a field.
#[derive(Clone, Copy, PartialEq)]
pub struct FieldClaim {
    pub field: usize,
    /// The 1-based position of the header in [`headers`], or 0 if the user named the column. Lower
    /// is better.
    pub rank: usize,
}

impl FieldClaim {
    /// Whether the header clearly refers to an event, as `Event ID` does, or was named by the user.
    /// `ID` and `User ID` could come from any Explore.
    pub fn is_qualified(self) -> bool {
        self.rank == 0 || headers(self.field)[self.rank - 1].starts_with("event")
    }
}

/// The field that `header` names, ignoring the user's renames.
pub fn recognize(header: &str) -> Option<FieldClaim> {
    static KNOWN: LazyLock<HashMap<String, FieldClaim>> = LazyLock::new(|| {
        let ranked = |field| {
            (1..)
                .zip(headers(field))
                .map(move |(rank, header)| (normalize(header), FieldClaim { field, rank }))
        };
        (0..FIELDS).flat_map(ranked).collect()
    });
    KNOWN.get(&normalize(header)).copied()
}
