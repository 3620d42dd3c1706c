//! A place in an export.

use std::fmt;
use std::sync::Arc;

use crate::text::Shown;

/// A place in an export. It displays as `events.csv:12`, or `events.json:1 (row 40)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    pub(crate) file: Arc<str>,
    pub(crate) line: Option<u64>,
    pub(crate) row: Option<u64>,
}

impl Location {
    /// The file's path, or the name that a stream was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, unless the whole file is meant. In a workbook it is the row of the sheet.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// In a JSON array, which may be all on one line: which row it is, counted from 1.
    pub fn row(&self) -> Option<u64> {
        self.row
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Shown(&self.file))?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))?;
        self.row.map_or(Ok(()), |row| write!(f, " (row {row})"))
    }
}
