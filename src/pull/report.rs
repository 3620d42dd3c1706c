//! What a pull has done.

use std::fmt;
use std::path::PathBuf;

use jiff::Timestamp;
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::archive::Hole;
use crate::printable;

/// What a [`Pull`](crate::pull::Pull) has done, so far or in all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// How many events are new to the archive.
    pub added: u64,
    /// The times of the earliest and the latest of those.
    pub span: Option<(Timestamp, Timestamp)>,
    /// How many events that the archive had already got values that came late.
    pub completed: u64,
    /// How many of the added and completed events have a [finding](crate::Event::validate).
    pub with_findings: u64,
    /// How many of them came with something that is no Unicode. It is spelled out, as in `\xff`.
    pub respelled: u64,
    /// How many of the newest events have no attributes yet, since Looker's table of those lags. A
    /// later pull adds them.
    pub awaiting_attributes: u64,
    /// How many events of missing or damaged files were fetched again.
    pub restored: u64,
    /// How many events were [dropped](crate::pull::Pull::drop_before).
    pub dropped: u64,
    /// How many queries were sent, failed ones included. Signing in and out is not counted.
    pub queries: u64,
    /// The holes that this pull has found. The [archive](crate::archive::Archive::holes) knows them
    /// all.
    pub holes: Vec<Hole>,
    /// Damaged files, and rows that no event could hold.
    pub set_aside: Vec<SetAside>,
    /// How many [names](crate::pull::Pull::names) are new or have changed.
    pub names_added: u64,
    /// Why names may be missing, in words.
    pub names_missed: Vec<String>,
    /// Whether the archive had no events before this pull.
    pub is_first: bool,
    /// How much of the range of IDs is done, in hundredths.
    pub percent: u8,
}

/// Something that could not stay in the archive as it was, and is kept in a hidden folder there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SetAside {
    /// Where it is now.
    pub path: PathBuf,
    /// What it is and what is wrong with it, in words.
    pub cause: String,
}

impl Report {
    pub(super) fn count_added(&mut self, created: Option<Timestamp>) {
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
        f.write_str(&printable(format_args!("{cause}; it is set aside as {}", path.display())))
    }
}

impl Serialize for SetAside {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("SetAside", 2)?;
        record.serialize_field("path", &self.path.to_string_lossy())?;
        record.serialize_field("cause", &self.cause)?;
        record.end()
    }
}

/// With the names of its fields.
impl Serialize for Report {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_struct("Report", 15)?;
        record.serialize_field("added", &self.added)?;
        record.serialize_field("span", &self.span)?;
        record.serialize_field("completed", &self.completed)?;
        record.serialize_field("with_findings", &self.with_findings)?;
        record.serialize_field("respelled", &self.respelled)?;
        record.serialize_field("awaiting_attributes", &self.awaiting_attributes)?;
        record.serialize_field("restored", &self.restored)?;
        record.serialize_field("dropped", &self.dropped)?;
        record.serialize_field("queries", &self.queries)?;
        record.serialize_field("holes", &self.holes)?;
        record.serialize_field("set_aside", &self.set_aside)?;
        record.serialize_field("names_added", &self.names_added)?;
        record.serialize_field("names_missed", &self.names_missed)?;
        record.serialize_field("is_first", &self.is_first)?;
        record.serialize_field("percent", &self.percent)?;
        record.end()
    }
}
