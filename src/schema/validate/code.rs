//! The kinds of finding, and their severity.

use crate::schema::text::impl_name_traits;

/// The kind of a [`Finding`](crate::Finding).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Code {
    /// Error: a value cannot be parsed as its type, or differs from the one value that the
    /// catalogue allows.
    InvalidValue,
    /// Error: one event has two different values for an attribute. The second is in `extra`.
    ConflictingAttribute,
    /// Error: rows have the same ID but a different name or time. Both events are kept.
    DuplicateId,
    /// Error: a row cannot be read as part of any event.
    UnreadableRow,
    /// Warning: the catalogue does not list the event.
    UnknownEvent,
    /// Warning: the catalogue does not list the attribute.
    UnknownAttribute,
    /// Warning: the catalogue does not list the enum value.
    UnknownValue,
    /// Warning: a required attribute has no value.
    MissingAttribute,
    /// Warning: the event breaks a rule that relates several attributes.
    Inconsistent,
    /// Warning: an archive has a recorded gap in its events or attributes.
    Hole,
    /// Error: an archive file is missing or has lost data.
    DamagedFile,
    /// Warning: a number is outside its attribute's limits. It stays in its field.
    OutOfRange,
    /// Warning: text does not match its attribute's pattern. It stays in its field.
    PatternMismatch,
}

impl Code {
    const ALL: [Self; 13] = [
        Self::InvalidValue,
        Self::ConflictingAttribute,
        Self::DuplicateId,
        Self::UnreadableRow,
        Self::UnknownEvent,
        Self::UnknownAttribute,
        Self::UnknownValue,
        Self::MissingAttribute,
        Self::Inconsistent,
        Self::Hole,
        Self::DamagedFile,
        Self::OutOfRange,
        Self::PatternMismatch,
    ];

    /// The code as the command line prints it, such as `invalid_value`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::InvalidValue => "invalid_value",
            Self::ConflictingAttribute => "conflicting_attribute",
            Self::DuplicateId => "duplicate_id",
            Self::UnreadableRow => "unreadable_row",
            Self::UnknownEvent => "unknown_event",
            Self::UnknownAttribute => "unknown_attribute",
            Self::UnknownValue => "unknown_value",
            Self::MissingAttribute => "missing_attribute",
            Self::Inconsistent => "inconsistent",
            Self::Hole => "hole",
            Self::DamagedFile => "damaged_file",
            Self::OutOfRange => "out_of_range",
            Self::PatternMismatch => "pattern_mismatch",
        }
    }

    /// The severity of findings with this code.
    pub fn level(self) -> Level {
        match self {
            Self::InvalidValue
            | Self::ConflictingAttribute
            | Self::DuplicateId
            | Self::UnreadableRow
            | Self::DamagedFile => Level::Error,
            Self::UnknownEvent
            | Self::UnknownAttribute
            | Self::UnknownValue
            | Self::MissingAttribute
            | Self::Inconsistent
            | Self::OutOfRange
            | Self::PatternMismatch
            | Self::Hole => Level::Warning,
        }
    }
}

impl_name_traits!(Code, "the code of a finding");

/// The severity of a [`Finding`](crate::Finding). `Error` compares greater than `Warning`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The data is usable, but differs from what the catalogue describes.
    Warning,
    /// A value, row or file is invalid or contradicts other data.
    Error,
}

impl Level {
    const ALL: [Self; 2] = [Self::Warning, Self::Error];

    /// Returns `"warning"` or `"error"`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl_name_traits!(Level, "`warning` or `error`");
