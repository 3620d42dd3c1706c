//! The fields that a column can hold, and the headers that name them.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::catalogue::Type;
use crate::generated::{COMMON, COMMON_LEN};
use crate::stored::{ATTRIBUTES, CONTEXT, EXTRA};
use crate::text;

/// The key or the column under which Looker says that a query failed.
pub const LOOKER_ERROR: &str = "looker_error";

// A field is a position in `COMMON`, or one of these that follow them.
pub const ATTRIBUTE_NAME: usize = COMMON_LEN;
pub const ATTRIBUTE_VALUE: usize = COMMON_LEN + 1;
pub const CONTEXT_NAME: usize = COMMON_LEN + 2;
pub const CONTEXT_VALUE: usize = COMMON_LEN + 3;
/// Says nothing about the event.
pub const ROW_NUMBER: usize = COMMON_LEN + 4;
pub const FIELDS: usize = COMMON_LEN + 5;

/// For each field, the column that holds it.
pub type FieldColumns = [Option<usize>; FIELDS];

/// The headers that a field goes by. Where a file has several of them, the first wins.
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

/// Whether a member makes an object with an `id` a stored event. `value` is as it is spelled.
pub fn is_stored(key: &str, value: &str) -> bool {
    let is_list = value.starts_with('[');
    (key == ATTRIBUTES && !is_list) || (matches!(key, EXTRA | CONTEXT) && is_list)
}

/// Whether an attribute's name and value are both a warehouse's word for null, such as `NA`. That
/// is how it writes the row of an event that has no attributes.
#[inline]
pub fn is_no_attribute(name: &str, value: &str) -> bool {
    !name.starts_with(|first: char| first.is_ascii_lowercase())
        && name == value
        && text::is_missing(name)
}

/// Whether the column may hold all of an event's attributes, as a list of names and values.
pub fn may_list_attributes(header: &str) -> bool {
    matches!(&*normalize(header), "attributes" | "attrs" | "eventattribute" | "eventattributes")
}

/// Makes a field name, its label and its database column alike: `event.is_admin` and
/// `Event Is Admin (Yes / No)`.
pub fn normalize(header: &str) -> String {
    // Looker translates the two words after a flag's label.
    let label = match header
        .trim_end()
        .strip_suffix([')', '）'])
        .and_then(|open| open.rsplit_once(['(', '（']))
    {
        Some((label, choices)) if choices.contains(['/', '／']) && is_flag(&letters(label)) => {
            label
        }
        _ => header,
    };
    let key = letters(label);
    key.strip_suffix("yesno").map_or(key.clone(), str::to_owned)
}

fn letters(text: &str) -> String {
    text.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

fn is_flag(key: &str) -> bool {
    let flags = COMMON.iter().filter(|common| common.ty == Type::Bool);
    flags.flat_map(|flag| flag.columns).any(|header| letters(header) == key)
}

/// The field that a header names.
#[derive(Clone, Copy, PartialEq)]
pub struct Claim {
    pub field: usize,
    /// The header's place among those of the field, from 1. The user's own word has 0.
    pub rank: usize,
}

impl Claim {
    /// Whether the header says that it is an event's, as `Event ID` does. `ID` and `User ID` could
    /// be anywhere.
    pub fn is_qualified(self) -> bool {
        self.rank == 0 || headers(self.field)[self.rank - 1].starts_with("event")
    }
}

pub fn recognize(header: &str) -> Option<Claim> {
    static KNOWN: LazyLock<HashMap<String, Claim>> = LazyLock::new(|| {
        let ranked = |field| {
            (1..)
                .zip(headers(field))
                .map(move |(rank, header)| (normalize(header), Claim { field, rank }))
        };
        (0..FIELDS).flat_map(ranked).collect()
    });
    KNOWN.get(&normalize(header)).copied()
}
