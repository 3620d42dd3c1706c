//! The kinds of finding, and how serious each is.

use crate::text::spelled_as_word;

/// The kind of a [`Finding`](crate::Finding).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Code {
    /// Error: a value is not of its type, or is not the one value allowed.
    InvalidValue,
    /// Error: one event has two different values for an attribute. The second is in `extra`.
    ConflictingAttribute,
    /// Error: rows share an ID but not a name or time. Both events are kept.
    DuplicateId,
    /// Error: a row belongs to no event.
    UnreadableRow,
    /// Warning: the catalogue does not list the event.
    UnknownEvent,
    /// Warning: the catalogue does not list the attribute.
    UnknownAttribute,
    /// Warning: the catalogue does not list the enum value.
    UnknownValue,
    /// Warning: an attribute that is not optional has no value.
    MissingAttribute,
    /// Warning: a rule across attributes does not hold.
    Inconsistent,
    /// Warning: an archive lacks events or attributes, and has recorded that.
    Hole,
    /// Error: a file of an archive is missing, or has lost something.
    DamagedFile,
}

impl Code {
    const ALL: [Self; 11] = [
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
        }
    }

    /// How serious findings of this kind are.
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
            | Self::Hole => Level::Warning,
        }
    }
}

spelled_as_word!(Code, "the code of a finding");

/// How serious a [`Finding`](crate::Finding) is. An error compares greater than a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// The data is usable, but is not what the catalogue describes.
    Warning,
    /// A value or a row could not be taken at its word.
    Error,
}

impl Level {
    const ALL: [Self; 2] = [Self::Warning, Self::Error];

    /// `warning` or `error`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

spelled_as_word!(Level, "`warning` or `error`");
