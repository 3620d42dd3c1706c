//! What is worth knowing about a file that was read all the same.

use std::fmt;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::Location;
use crate::text::Shown;

/// Something worth knowing about a file as a whole. See
/// [`Reader::on_notice`](crate::export::Reader::on_notice).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Notice {
    kind: NoticeKind,
    location: Location,
    message: String,
}

/// The kind of a [`Notice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoticeKind {
    /// The file has no rows.
    Empty,
    /// The number of rows is exactly one of Looker's row limits.
    ProbablyCut,
    /// Something that holds no events was passed over: a title, query history, a connector's
    /// message, a sheet, or a file in a folder or archive.
    Skipped,
    /// The file is not Unicode, and was read as Windows-1252.
    Encoding,
    /// The `'` that keeps a spreadsheet from running a cell as a formula was taken off.
    FormulaGuards,
    /// A header that was given to [`Reader::column`](crate::export::Reader::column) is in no file.
    UnusedColumn,
    /// No column holds the time or the user, so the events have none.
    MissingColumn,
    /// A column headed only `ID` or `Name` seems to be another view's.
    DoubtfulColumn,
    /// A quoted cell holds lines that look like rows. They were read as the cell's text.
    DoubtfulQuote,
    /// The query ran in its viewer's time zone, which the file does not name.
    UnstatedZone,
    /// A workbook has formulas. They were read as typed, and their results were not.
    Formulas,
}

impl Notice {
    pub(crate) fn new(file: &Arc<str>, kind: NoticeKind, message: impl Into<String>) -> Self {
        let location = Location { file: file.clone(), line: None, row: None };
        Self { kind, location, message: message.into() }
    }

    pub(crate) fn at(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// What it is about.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// The file that it is about.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// The notice in words, without its location. The wording may change between releases.
    pub fn message(&self) -> String {
        Shown(&self.message).to_string()
    }
}

/// As `location` and `message`.
impl Serialize for Notice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("Notice", 2)?;
        record.serialize_field("location", &self.location)?;
        record.serialize_field("message", &self.message())?;
        record.end()
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, Shown(&self.message))
    }
}
