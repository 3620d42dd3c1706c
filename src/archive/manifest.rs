//! The hidden file that lists the files of events and the ranges that are not complete, and says
//! where to resume. No event depends on it.
//!
//! It is JSON Lines: a header, an entry for each file, and a checksum of both. The checksum matters
//! because a wrong entry would make a query skip a file that it needs. The serde derives of the types
//! below are the format, so a new field must be optional, and its absence must be safe.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::file::FileEntry;
use super::landmark::Landmark;
use super::layout::{self, MANIFEST};
use super::range::{IdRange, Status};
use super::records;

const VERSION: u64 = 2;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Manifest {
    /// The address of the instance.
    pub address: Option<String>,
    /// When the first pull began, which identifies the archive. A rebuilt manifest does not know.
    pub created: Option<Timestamp>,
    /// The time before which the first pull was told to skip events.
    pub since: Option<Timestamp>,
    /// The oldest IDs, which are left out on purpose: they are older than `since`, or were dropped.
    pub left_out: Option<IdRange>,
    /// The ID up to which Looker's attribute table had caught up when the events were read.
    pub attributes_to: Option<u64>,
    /// When events were last added. An event with a later time has a wrong one.
    pub extended: Option<Timestamp>,
    /// The holes, and the ranges that are missing or unverified, in order of ID.
    pub gaps: Vec<IdRange>,
    pub last_pull: Option<LastPull>,
    /// The size of the file of names, which only grows.
    pub names_bytes: Option<u64>,
    /// When a pull last asked Looker for names.
    pub names_fetched: Option<Timestamp>,
    /// What the last successful pull was allowed to ask for.
    #[serde(default)]
    pub row_limit: RowLimit,
    /// By the ID in each file's name.
    #[serde(skip)]
    pub files: BTreeMap<u64, FileEntry>,
}

/// The last pull that succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct LastPull {
    /// When it began.
    pub time: Timestamp,
    /// Looker's highest ID at that time.
    pub top: u64,
    /// The first event that was still waiting for attributes.
    pub awaiting: Option<Landmark>,
    /// The ID from which the next pull reads again, unless its overlap differs.
    pub overlap_start: Option<u64>,
}

/// How many rows a query may ask Looker for, from most to fewest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RowLimit {
    /// The limit -1.
    #[default]
    Unlimited,
    AnyNumber,
    /// As many as any account may ask for.
    Sure,
}

#[derive(Deserialize, Serialize)]
struct EntryLine<E> {
    file: String,
    #[serde(flatten)]
    entry: E,
}

impl Manifest {
    /// The last event that is left out on purpose.
    pub fn floor(&self) -> Option<Landmark> {
        self.left_out.map(|range| range.last())
    }

    /// The floor, if dropping old files has set it rather than `since`.
    pub fn dropped_to(&self) -> Option<Landmark> {
        self.left_out.filter(|range| range.status == Status::Dropped).map(|range| range.last())
    }

    /// The lowest ID that may be waiting for attributes. It may be above every event.
    pub fn first_awaiting_attributes(&self) -> Option<Landmark> {
        let unsure_from = self.attributes_to?.checked_add(1)?;
        Some(match self.last_pull {
            Some(LastPull { awaiting: Some(first), .. }) if first.id.get() >= unsure_from => first,
            // The events between the mark and `top` are of types that have no attributes.
            Some(LastPull { awaiting: None, top, .. }) => {
                Landmark::new(unsure_from.max(top.checked_add(1)?), None)
            }
            _ => Landmark::new(unsure_from, None),
        })
    }

    #[cfg(feature = "pull")]
    pub fn to_text(&self) -> io::Result<Vec<u8>> {
        let (mut text, mut header) = (Vec::new(), serde_json::to_value(self)?);
        header["manifest"] = VERSION.into();
        records::push(&mut text, &header)?;
        for (start, entry) in &self.files {
            let line = serde_json::to_string(&EntryLine { file: layout::name(*start), entry })?;
            // The names of events are untrusted text.
            text.extend(crate::printable(line).bytes().chain([b'\n']));
        }
        records::push_checksum(&mut text)?;
        Ok(text)
    }
}

/// The result of looking for a manifest.
#[derive(Debug, PartialEq)]
pub enum Loaded {
    Absent,
    Valid(Box<Manifest>),
    Damaged,
    /// It was written by a later release, in a format that this one cannot read.
    Newer,
}

impl Loaded {
    pub fn valid(&self) -> Option<&Manifest> {
        if let Self::Valid(manifest) = self { Some(manifest) } else { None }
    }
}

pub fn load(folder: &Path) -> io::Result<Loaded> {
    let path = folder.join(MANIFEST);
    let text = records::read(&path).map_err(layout::error_at(&path))?;
    Ok(text.map_or(Loaded::Absent, |text| parse(&text).unwrap_or(Loaded::Damaged)))
}

fn parse(text: &[u8]) -> Option<Loaded> {
    let mut lines = records::checked_lines(text)?;
    let mut header: Value = serde_json::from_slice(lines.next()?).ok()?;
    match header["manifest"].as_u64() {
        Some(1) => upgrade_version_1(&mut header)?,
        Some(VERSION) => {}
        _ => return Some(Loaded::Newer),
    }
    let entry = |line| {
        let EntryLine { file, entry } = serde_json::from_slice(line).ok()?;
        Some((layout::start(&file)?, entry))
    };
    let files = lines.map(entry).collect::<Option<_>>()?;
    Some(Loaded::Valid(Box::new(Manifest { files, ..Manifest::deserialize(header).ok()? })))
}

/// Version 1 had no statuses. Its floor was a dropped event unless it was older than `since`.
fn upgrade_version_1(header: &mut Value) -> Option<()> {
    let mut gaps = header["holes"].take();
    for gap in gaps.as_array_mut()?.iter_mut() {
        let gap = gap.as_object_mut()?;
        let hole = json!({"hole": gap.get("lacks")?});
        let is_missing = gap.get("missing").is_some_and(|missing| *missing == true);
        gap.insert("status".to_owned(), if is_missing { json!(Status::Missing) } else { hole });
    }
    header["gaps"] = gaps;

    let since = Option::<Timestamp>::deserialize(&header["since"]).ok()?;
    if let Some(floor) = Option::<Landmark>::deserialize(&header["floor"]).ok()? {
        let is_skipped = floor.created.zip(since).is_some_and(|(time, since)| time < since);
        let status = if is_skipped { Status::NotCollected } else { Status::Dropped };
        header["left_out"] = json!(IdRange::up_to(floor, status));
    }
    Some(())
}
