//! What is worth knowing about a file that was read all the same.

use std::fmt;

use crate::Location;
use crate::text::Shown;

/// Something worth knowing about a file as a whole. See [`Reader::on_notice`](crate::export::Reader::on_notice).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Notice {
    pub(crate) kind: NoticeKind,
    pub(crate) location: Location,
    pub(crate) message: String,
}

/// The kind of a [`Notice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NoticeKind {
    /// The file has no rows.
    Empty,
    /// The number of rows is exactly one of Looker's row limits.
    ProbablyCut,
    /// Titles, query history rows or sheets that hold no events were passed over.
    Skipped,
    /// The file is not Unicode, and was read as Windows-1252.
    Encoding,
    /// The `'` that keeps a spreadsheet from running a cell as a formula was taken off.
    FormulaGuards,
    /// A header that was given to [`Reader::column`](crate::export::Reader::column) is in no file.
    UnusedColumn,
}

impl Notice {
    /// What it is about.
    pub fn kind(&self) -> NoticeKind {
        self.kind
    }

    /// The file that it is about.
    pub fn location(&self) -> &Location {
        &self.location
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location, Shown(&self.message))
    }
}
