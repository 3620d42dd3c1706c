//! The hidden file that lists the files of events and the holes, and says where to resume. No event
//! depends on it.
//!
//! It is JSON Lines: a header, an entry for each file, and a checksum of both. The checksum matters
//! because a wrong entry would make a query skip a file that it needs.
//!
//! The records below are the format. Their fields are in alphabetical order, as release 0.3 wrote
//! them. That release ignores keys that it does not know and drops them when it writes, so every
//! newer key must be optional, and its absence must be safe.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::{fs, io};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::contents::Contents;
use super::file::{Entry, Seal};
use super::hole::{Hole, Lack, Landmark};
use super::layout::{self, MANIFEST};

const VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Manifest {
    /// The address of the instance.
    pub address: Option<String>,
    /// The time before which the first pull was told to skip events.
    pub since: Option<Timestamp>,
    /// The last event that is left out on purpose: it is older than `since`, or was dropped.
    pub floor: Option<Landmark>,
    /// The ID up to which Looker's attribute table had caught up when the events were read.
    pub attributes_to: Option<u64>,
    /// When events were last added. An event with a later time has a wrong one.
    pub extended: Option<Timestamp>,
    /// In order of ID.
    pub holes: Vec<Hole>,
    /// By the ID in each file's name.
    pub files: BTreeMap<u64, Entry>,
}

/// The result of looking for a manifest.
pub enum Loaded {
    Absent,
    Valid(Box<Manifest>),
    Damaged,
    /// It was written by a later release, in a format that this one cannot read.
    Newer,
}

pub fn load(folder: &Path) -> io::Result<Loaded> {
    match fs::read(folder.join(MANIFEST)) {
        Ok(bytes) => Ok(parse(&bytes).unwrap_or(Loaded::Damaged)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Loaded::Absent),
        Err(error) => Err(error),
    }
}

pub fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn parse(bytes: &[u8]) -> Option<Loaded> {
    let last_break = memchr::memrchr(b'\n', bytes.trim_ascii_end())?;
    let (body, last_line) = bytes.split_at(last_break + 1);
    if serde_json::from_slice::<ChecksumRecord>(last_line).ok()?.checksum != checksum(body) {
        return None;
    }
    let mut lines = body.split_inclusive(|byte| *byte == b'\n');
    let header: serde_json::Value = serde_json::from_slice(lines.next()?).ok()?;
    if header["manifest"] != VERSION {
        return Some(Loaded::Newer);
    }
    let header = HeaderRecord::deserialize(header).ok()?;
    let entry = |line| serde_json::from_slice::<EntryRecord>(line).ok()?.into_entry();
    Some(Loaded::Valid(Box::new(Manifest {
        address: header.address,
        since: header.since,
        floor: header.floor.map(Landmark::from),
        attributes_to: header.attributes_to,
        extended: header.extended,
        holes: header.holes.into_iter().map(Hole::from).collect(),
        files: lines.map(entry).collect::<Option<_>>()?,
    })))
}

#[cfg(feature = "pull")]
impl Manifest {
    pub fn to_text(&self) -> io::Result<String> {
        let header = HeaderRecord {
            address: self.address.clone(),
            attributes_to: self.attributes_to,
            extended: self.extended,
            floor: self.floor.map(LandmarkRecord::from),
            holes: self.holes.iter().copied().map(HoleRecord::from).collect(),
            manifest: VERSION,
            since: self.since,
        };
        let mut text = serde_json::to_string(&header)? + "\n";
        for (start, entry) in &self.files {
            text += &crate::printable(serde_json::to_string(&EntryRecord::new(*start, entry))?);
            text.push('\n');
        }
        let last_line = ChecksumRecord { checksum: checksum(text.as_bytes()) };
        Ok(text + &serde_json::to_string(&last_line)? + "\n")
    }
}

#[derive(Deserialize, Serialize)]
struct HeaderRecord {
    address: Option<String>,
    attributes_to: Option<u64>,
    extended: Option<Timestamp>,
    floor: Option<LandmarkRecord>,
    holes: Vec<HoleRecord>,
    manifest: u64,
    since: Option<Timestamp>,
}

#[derive(Deserialize, Serialize)]
struct HoleRecord {
    after: LandmarkRecord,
    before: LandmarkRecord,
    lacks: Lack,
}

#[derive(Deserialize, Serialize)]
struct LandmarkRecord {
    created: Option<Timestamp>,
    id: u64,
}

#[derive(Deserialize, Serialize)]
struct EntryRecord {
    bytes: u64,
    #[serde(default)]
    canonical: bool,
    catalogue: Option<u32>,
    events: u64,
    file: String,
    first: LandmarkRecord,
    has_timeless: bool,
    id_sum: u64,
    last: LandmarkRecord,
    names: Option<BTreeSet<String>>,
    text_bytes: u64,
    times: Option<(Timestamp, Timestamp)>,
    /// In hexadecimal.
    trailer: String,
}

#[derive(Deserialize, Serialize)]
struct ChecksumRecord {
    checksum: u32,
}

impl EntryRecord {
    #[cfg(feature = "pull")]
    fn new(start: u64, entry: &Entry) -> Self {
        let Entry { seal, contents, .. } = entry;
        Self {
            bytes: seal.bytes,
            canonical: entry.is_canonical,
            catalogue: entry.catalogue,
            events: contents.events,
            file: layout::name(start),
            first: contents.first.into(),
            has_timeless: contents.has_timeless,
            id_sum: contents.id_sum,
            last: contents.last.into(),
            names: contents.names.clone(),
            text_bytes: contents.text_bytes,
            times: contents.times,
            trailer: format!("{:016x}", u64::from_be_bytes(seal.trailer)),
        }
    }

    /// Also returns the ID in the file's name.
    fn into_entry(self) -> Option<(u64, Entry)> {
        let trailer = u64::from_str_radix(&self.trailer, 16).ok()?.to_be_bytes();
        let entry = Entry {
            seal: Seal { bytes: self.bytes, trailer },
            contents: Contents {
                events: self.events,
                id_sum: self.id_sum,
                text_bytes: self.text_bytes,
                first: self.first.into(),
                last: self.last.into(),
                times: self.times,
                has_timeless: self.has_timeless,
                names: self.names,
            },
            catalogue: self.catalogue,
            is_canonical: self.canonical,
        };
        Some((layout::start(&self.file)?, entry))
    }
}

impl From<Hole> for HoleRecord {
    fn from(hole: Hole) -> Self {
        Self { after: hole.after.into(), before: hole.before.into(), lacks: hole.lacks }
    }
}

impl From<HoleRecord> for Hole {
    fn from(record: HoleRecord) -> Self {
        Self { after: record.after.into(), before: record.before.into(), lacks: record.lacks }
    }
}

impl From<Landmark> for LandmarkRecord {
    fn from(landmark: Landmark) -> Self {
        Self { created: landmark.created, id: landmark.id.get() }
    }
}

impl From<LandmarkRecord> for Landmark {
    fn from(record: LandmarkRecord) -> Self {
        Self::new(record.id, record.created)
    }
}
