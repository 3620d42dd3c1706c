//! A file of the archive that needs repair.

use std::fmt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::landmark::{Period, overlaps};
use crate::io::{Notice, NoticeKind};
use crate::printable;

/// A file that is absent, cannot be read, has lost events or holds events that belong in another.
///
/// It displays the file, what is wrong, and the fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Damage {
    path: PathBuf,
    message: String,
    /// The earliest and the latest time of the affected events. `None` means unknown.
    period: Period,
}

impl Damage {
    /// `fault` completes a sentence about the file, and ends with the fix.
    pub(super) fn new(path: PathBuf, fault: impl fmt::Display) -> Self {
        Self { path, message: format!("this file of the archive {fault}"), period: (None, None) }
    }

    pub(super) fn during(self, period: Period) -> Self {
        Self { period, ..self }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the damage could affect an event at or after `since` and before `until`.
    pub fn touches(&self, since: Option<Timestamp>, until: Option<Timestamp>) -> bool {
        overlaps(self.period, (since, until))
    }

    /// The damage as a reader reports it. Its [finding](Notice::finding) is a `damaged_file` error.
    pub fn notice(&self) -> Notice {
        let file = self.path.display().to_string().into();
        Notice::new(&file, NoticeKind::DamagedFile, self.message.as_str())
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(format_args!("{}: {}", self.path.display(), self.message)))
    }
}
