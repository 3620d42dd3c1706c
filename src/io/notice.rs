//! Warnings that do not stop the read.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::error::{Error, Refusal};
use crate::schema::advice::{Message, Setting};
use crate::schema::text::Shown;
use crate::{Code, Finding, Location};

/// A warning about a file as a whole, which does not stop the read. Use
/// [`Reader::on_notice`](crate::export::Reader::on_notice) to receive these.
///
/// It serializes as a struct with the fields `location` and `message`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Notice {
    #[serde(skip)]
    kind: NoticeKind,
    #[serde(skip)]
    makes_incomplete: bool,
    location: Location,
    #[serde(serialize_with = "serialize_escaped")]
    message: Message,
}

/// The kind of a [`Notice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoticeKind {
    /// The file has no rows.
    Empty,
    /// The number of rows equals one of Looker's row limits, so the export is probably truncated.
    ProbablyCut,
    /// Something without events was skipped: a title, query history, a connector's message, a value
    /// next to the rows, a sheet, or a file in a folder or zip.
    Skipped,
    /// A leading `'`, which stops a spreadsheet from running a cell as a formula, was removed.
    FormulaGuards,
    /// A header passed to [`Reader::column`](crate::export::Reader::column) does not appear in any
    /// file.
    UnusedColumn,
    /// There is no column for the time or the user, so the events lack that value. Also used when a
    /// filter or a grouping needs a column that is missing.
    MissingColumn,
    /// A quoted cell contains lines that look like rows. They were read as part of the cell, so
    /// events may be missing.
    DoubtfulQuote,
    /// A workbook contains formulas. Their text was read, and their results were ignored.
    Formulas,
    /// An archive has a [hole](crate::archive::Hole), so results may be incomplete.
    Hole,
    /// A file of an archive is missing or [damaged](crate::archive::Damage), so results may be
    /// incomplete.
    DamagedFile,
    /// The filter excluded events that it could not evaluate, because they have no time, or a value
    /// is invalid or masked.
    LeftOutInDoubt,
    /// An archive does not cover part of the requested period, or its coverage cannot be checked.
    /// Unlike a hole, this does not mean that data was lost.
    NotCovered,
}

impl Notice {
    pub(crate) fn new(file: &Arc<str>, kind: NoticeKind, message: impl Into<Message>) -> Self {
        let location = Location { file: file.clone(), line: None, row: None };
        let makes_incomplete = matches!(
            kind,
            NoticeKind::ProbablyCut | NoticeKind::DoubtfulQuote | NoticeKind::DamagedFile
        );
        Self { kind, makes_incomplete, location, message: message.into() }
    }

    /// For a notice whose kind alone does not decide [`makes_incomplete`](Self::makes_incomplete).
    pub(crate) fn incomplete_if(self, makes_incomplete: bool) -> Self {
        Self { makes_incomplete, ..self }
    }

    /// The error that ends a read if no callback has received this notice.
    pub(crate) fn into_error(self) -> Error {
        Refusal::incomplete(self.message).at(Some(self.location))
    }

    pub(crate) fn empty_container(name: &Arc<str>) -> Self {
        Self::new(name, NoticeKind::Empty, "there are no files to read: 0 events")
    }

    pub(crate) fn at(self, location: Location) -> Self {
        Self { location, ..self }
    }

    /// Rewrites each [`Setting`] that the notice mentions with `name`. By default a setting is
    /// shown as the method that sets it.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        self.message.rename_settings(name);
        self
    }

    /// The kind of notice.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// Whether the events lack something that you can mend: a file is missing, an export ends at a
    /// row limit, or no pull has reached the period. This is false for a hole, whose events Looker
    /// no longer has.
    pub fn makes_incomplete(&self) -> bool {
        self.makes_incomplete
    }

    /// The file that the notice is about, and sometimes the line.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// For a hole or a damaged file, the equivalent finding, as
    /// [`Reader::findings`](crate::export::Reader::findings) reports it.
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

    /// The message, without the location. Its wording may change between releases.
    pub fn message(&self) -> String {
        Shown(self.message.as_str()).to_string()
    }
}

/// Serializes the same text as [`Notice::message`] returns.
fn serialize_escaped<S: Serializer>(message: &Message, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&Shown(message.as_str()).to_string())
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, Shown(self.message.as_str()))
    }
}
