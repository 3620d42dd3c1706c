//! The report of a finished pull.

use std::fmt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;
use serde::{Serialize, Serializer};

use crate::archive::Hole;
use crate::printable;

/// What a [`Pull`](crate::pull::Pull) has done, so far or in all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How many events are new to the archive.
    pub added: u64,
    /// The times of the earliest and the latest of those.
    pub span: Option<(Timestamp, Timestamp)>,
    /// How many events that were already in the archive got values that arrived late.
    pub completed: u64,
    /// How many of the added and completed events have a [finding](crate::Event::validate).
    pub with_findings: u64,
    /// How many of them had invalid Unicode, which is stored as an escape such as `\xff`.
    pub respelled: u64,
    /// How many of the newest events have no attributes yet, since Looker's attribute table lags. A
    /// later pull adds them.
    pub awaiting_attributes: u64,
    /// How many events of missing or damaged files were fetched again.
    pub restored: u64,
    /// How many events were [dropped](crate::pull::Pull::drop_before).
    pub dropped: u64,
    /// How many queries were sent, failed ones included. Signing in and out is not counted.
    pub queries: u64,
    /// The holes that this pull has found. The [archive](crate::archive::Archive::holes) lists
    /// earlier ones too.
    pub holes: Vec<Hole>,
    /// Damaged files, merged copies, and rows that could not be stored as events.
    pub set_aside: Vec<SetAside>,
    /// How many [names](crate::pull::Pull::names) are new or have changed.
    pub names_added: u64,
    /// Why names may be missing.
    pub names_missed: Vec<String>,
    /// Whether the archive had no events before this pull.
    pub is_first: bool,
    /// How much of the range of IDs is done, as a percentage.
    pub percent: u8,
    /// How many events were in more than one file, as after a restore, and are now there once.
    pub merged: u64,
    /// Anything else that the operator should know, such as that the manifest was lost.
    pub warnings: Vec<String>,
}

/// A file or rows that could not stay in the archive, and are kept in its folder `.set-aside`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SetAside {
    /// Where it is now.
    #[serde(serialize_with = "lossy_path")]
    pub path: PathBuf,
    /// What it is and what is wrong with it.
    pub cause: String,
}

impl Report {
    pub(crate) fn warn(&mut self, warning: impl fmt::Display) {
        self.warnings.push(printable(warning));
    }

    pub(crate) fn count_added(&mut self, created: Option<Timestamp>) {
        self.added += 1;
        if let Some(created) = created {
            let (earliest, latest) = self.span.unwrap_or((created, created));
            self.span = Some((earliest.min(created), latest.max(created)));
        }
    }
}

impl fmt::Display for SetAside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { path, cause } = self;
        f.write_str(&printable(format_args!("{cause}; a copy is in {}", path.display())))
    }
}

/// Unlike serde's own form for a path, this does not fail if the path is not UTF-8.
fn lossy_path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}
