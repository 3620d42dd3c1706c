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
use super::file::{Entry, Seal, Verification, checksum};
use super::gap::{Gap, Receipt, Totals};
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
    pub gaps: Vec<Gap>,
    pub last_pull: Option<LastPull>,
    /// The size of the file of names, which only grows.
    pub names_bytes: Option<u64>,
    /// By the ID in each file's name.
    pub files: BTreeMap<u64, Entry>,
}

/// The last pull that succeeded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LastPull {
    /// When it began.
    pub time: Timestamp,
    /// Looker's highest ID at that time.
    pub top: u64,
    /// The first event that was still waiting for attributes.
    pub awaiting: Option<Landmark>,
}

impl Manifest {
    /// The floor, if dropping old files has set it rather than `since`.
    pub fn dropped_to(&self) -> Option<Landmark> {
        let is_skipped = |floor: &Landmark| {
            floor.created.zip(self.since).is_some_and(|(time, since)| time < since)
        };
        self.floor.filter(|floor| !is_skipped(floor))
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
        gaps: header.holes.into_iter().map(Gap::from).collect(),
        last_pull: header.last_pull.map(|LastPullRecord { awaiting, time, top }| LastPull {
            time,
            top,
            awaiting: awaiting.map(Landmark::from),
        }),
        names_bytes: header.names_bytes,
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
            holes: self.gaps.iter().copied().map(HoleRecord::from).collect(),
            last_pull: self.last_pull.map(|LastPull { time, top, awaiting }| LastPullRecord {
                awaiting: awaiting.map(LandmarkRecord::from),
                time,
                top,
            }),
            manifest: VERSION,
            names_bytes: self.names_bytes,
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
    /// Missing ranges are here too, so that release 0.3 warns about them.
    holes: Vec<HoleRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    last_pull: Option<LastPullRecord>,
    manifest: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    names_bytes: Option<u64>,
    since: Option<Timestamp>,
}

#[derive(Deserialize, Serialize)]
struct HoleRecord {
    after: LandmarkRecord,
    before: LandmarkRecord,
    lacks: Lack,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    missing: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    receipt: Option<ReceiptRecord>,
}

#[derive(Deserialize, Serialize)]
struct ReceiptRecord {
    events: u64,
    first: LandmarkRecord,
    id_sum: u64,
    last: LandmarkRecord,
    start: u64,
    text_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    verified_to: Option<u64>,
}

#[derive(Deserialize, Serialize)]
struct LastPullRecord {
    awaiting: Option<LandmarkRecord>,
    time: Timestamp,
    top: u64,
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
    crc: Option<u32>,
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
        let Entry { seal, contents, verification } = entry;
        Self {
            bytes: seal.bytes,
            canonical: verification.is_some_and(|it| it.is_canonical),
            catalogue: verification.map(|it| it.catalogue),
            crc: verification.map(|it| it.crc),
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
            verification: self.catalogue.zip(self.crc).map(|(catalogue, crc)| Verification {
                catalogue,
                is_canonical: self.canonical,
                crc,
            }),
        };
        Some((layout::start(&self.file)?, entry))
    }
}

impl From<Gap> for HoleRecord {
    fn from(Gap { hole, is_missing, receipt }: Gap) -> Self {
        let receipt = receipt.map(|Receipt { start, first, last, totals, verified_to }| {
            let Totals { events, id_sum, text_bytes } = totals;
            ReceiptRecord {
                events,
                first: first.into(),
                id_sum,
                last: last.into(),
                start,
                text_bytes,
                verified_to,
            }
        });
        let Hole { after, before, lacks } = hole;
        Self { after: after.into(), before: before.into(), lacks, missing: is_missing, receipt }
    }
}

impl From<HoleRecord> for Gap {
    fn from(HoleRecord { after, before, lacks, missing, receipt }: HoleRecord) -> Self {
        let receipt = receipt.map(
            |ReceiptRecord { events, first, id_sum, last, start, text_bytes, verified_to }| {
                let totals = Totals { events, id_sum, text_bytes };
                Receipt { start, first: first.into(), last: last.into(), totals, verified_to }
            },
        );
        let hole = Hole { after: after.into(), before: before.into(), lacks };
        Self { hole, is_missing: missing, receipt }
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
