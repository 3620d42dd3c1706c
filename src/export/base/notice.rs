//! What is worth knowing about a file that was read all the same.

use std::fmt;
use std::sync::Arc;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::advice::{Message, Setting};
use crate::text::Shown;
use crate::{Code, Finding, Location};

/// Something worth knowing about a file as a whole. See
/// [`Reader::on_notice`](crate::export::Reader::on_notice).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Notice {
    kind: NoticeKind,
    location: Location,
    message: Message,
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
    /// message, a value beside the rows, a sheet, or a file in a folder or archive.
    Skipped,
    /// The file is not Unicode, and was read as Windows-1252.
    Encoding,
    /// The `'` that keeps a spreadsheet from running a cell as a formula was taken off.
    FormulaGuards,
    /// A header that was given to [`Reader::column`](crate::export::Reader::column) is in no file.
    UnusedColumn,
    /// No column holds the time or the user, so the events have none. Or none holds something that
    /// a filter or a grouping needs.
    MissingColumn,
    /// A column headed only `ID` or `Name` seems to be another view's.
    DoubtfulColumn,
    /// A quoted cell holds lines that look like rows. They were read as the cell's text.
    DoubtfulQuote,
    /// The query ran in its viewer's time zone, which the file does not name.
    UnstatedZone,
    /// A workbook has formulas. They were read as typed, and their results were not.
    Formulas,
    /// An archive has a [hole](crate::archive::Hole), so an answer may be short.
    Hole,
    /// A file of an archive is missing or [damaged](crate::archive::Damage), so an answer may be
    /// short.
    DamagedFile,
    /// The reader's filter left out events of which it could not tell: they have no time, or a
    /// value is unreadable or masked.
    LeftOutInDoubt,
    /// An archive does not cover part of the period that was asked about, or what it covers cannot
    /// be checked. Unlike a hole, this is not a fault of the archive.
    NotCovered,
}

impl Notice {
    pub(crate) fn new(file: &Arc<str>, kind: NoticeKind, message: impl Into<Message>) -> Self {
        let location = Location { file: file.clone(), line: None, row: None };
        Self { kind, location, message: message.into() }
    }

    pub(crate) fn empty_container(name: &Arc<str>) -> Self {
        Self::new(name, NoticeKind::Empty, "there is nothing in it: 0 events")
    }

    pub(crate) fn at(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// The same notice, with each [`Setting`] in its advice named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        self.message.rename_settings(name);
        self
    }

    /// What it is about.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// The file that it is about.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// For a hole or a damaged file, the finding that
    /// [`Reader::findings`](crate::export::Reader::findings) makes of it.
    pub fn finding(&self) -> Option<Finding> {
        let (code, expected) = match self.kind {
            NoticeKind::Hole => (Code::Hole, "every event that Looker had"),
            NoticeKind::DamagedFile => (Code::DamagedFile, "the file as a pull wrote it"),
            _ => return None,
        };
        Some(Finding {
            code,
            event_id: None,
            event: None,
            attribute: None,
            found: Some(self.message.as_str().to_owned()),
            expected: expected.into(),
            location: Some(self.location.clone()),
        })
    }

    /// The notice in words, without its location. The wording may change between releases.
    pub fn message(&self) -> String {
        Shown(self.message.as_str()).to_string()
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
        write!(f, "{}: {}", self.location, Shown(self.message.as_str()))
    }
}
