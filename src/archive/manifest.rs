//! The hidden file that lists the others, the holes, and how to carry on. No event depends on it.
//!
//! It is JSON Lines: the state, a line for each file, and the checksum of all that. With a wrong
//! entry, a question would skip a file that it needs.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::contents::Contents;
use super::file::Seal;
use super::hole::{Hole, Landmark};
use super::layout::{self, MANIFEST};

const VERSION: u64 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Manifest {
    /// That of the instance.
    pub address: Option<String>,
    /// What the first pull was given.
    pub since: Option<Timestamp>,
    /// The last event that is left out on purpose: it is older than `since`, or was dropped.
    pub floor: Option<Landmark>,
    /// The ID up to which Looker's table of attributes had caught up when the events were read.
    pub attributes_to: Option<u64>,
    /// When events were last added. None of them can truly be later.
    pub extended: Option<Timestamp>,
    /// In order of ID.
    pub holes: Vec<Hole>,
    /// By the first ID that each owns.
    pub files: BTreeMap<u64, Entry>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub seal: Seal,
    pub contents: Contents,
}

/// What a folder has in the manifest's place.
pub enum Found {
    Nothing,
    Sound(Manifest),
    Damaged,
    /// One of a later release.
    Newer,
}

pub fn load(folder: &Path) -> io::Result<Found> {
    match fs::read(folder.join(MANIFEST)) {
        Ok(bytes) => Ok(parse(&bytes).unwrap_or(Found::Damaged)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Found::Nothing),
        Err(error) => Err(error),
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn parse(bytes: &[u8]) -> Option<Found> {
    let json = |line: &[u8]| serde_json::from_slice::<Value>(line).ok();
    let last_break = memchr::memrchr(b'\n', bytes.trim_ascii_end())?;
    let (body, last_line) = bytes.split_at(last_break + 1);
    if json(last_line)?["checksum"] != checksum(body) {
        return None;
    }
    let mut lines = body.split_inclusive(|byte| *byte == b'\n').map(json);
    let mut state = lines.next()??;
    if state["manifest"] != VERSION {
        return Some(Found::Newer);
    }
    let holes: Vec<Value> = take(&mut state, "holes")?;
    let floor: Option<Value> = take(&mut state, "floor")?;
    Some(Found::Sound(Manifest {
        address: take(&mut state, "address")?,
        since: take(&mut state, "since")?,
        floor: floor.and_then(landmark),
        attributes_to: take(&mut state, "attributes_to")?,
        extended: take(&mut state, "extended")?,
        holes: holes.into_iter().map(hole).collect::<Option<_>>()?,
        files: lines.map(|line| entry(line?)).collect::<Option<_>>()?,
    }))
}

/// A member that is not there reads as null.
fn take<T: DeserializeOwned>(object: &mut Value, key: &str) -> Option<T> {
    serde_json::from_value(object.get_mut(key).map(Value::take).unwrap_or_default()).ok()
}

fn landmark(mut object: Value) -> Option<Landmark> {
    Some(Landmark::new(take(&mut object, "id")?, take(&mut object, "created")?))
}

fn hole(mut object: Value) -> Option<Hole> {
    Some(Hole {
        after: landmark(take(&mut object, "after")?)?,
        before: landmark(take(&mut object, "before")?)?,
        lacks: take(&mut object, "lacks")?,
    })
}

fn entry(mut line: Value) -> Option<(u64, Entry)> {
    let line = &mut line;
    let trailer = u64::from_str_radix(&take::<String>(line, "trailer")?, 16).ok()?;
    let seal = Seal { bytes: take(line, "bytes")?, trailer: trailer.to_be_bytes() };
    let contents = Contents {
        events: take(line, "events")?,
        id_sum: take(line, "id_sum")?,
        text_bytes: take(line, "text_bytes")?,
        first: landmark(take(line, "first")?)?,
        last: landmark(take(line, "last")?)?,
        times: take(line, "times")?,
        has_timeless: take(line, "has_timeless")?,
        names: take(line, "names")?,
    };
    Some((layout::start(&take::<String>(line, "file")?)?, Entry { seal, contents }))
}

#[cfg(feature = "pull")]
impl Manifest {
    pub fn to_text(&self) -> String {
        use serde_json::json;

        let state = json!({
            "manifest": VERSION,
            "address": self.address,
            "since": self.since,
            "floor": self.floor,
            "attributes_to": self.attributes_to,
            "extended": self.extended,
            "holes": self.holes,
        });
        let mut text = format!("{state}\n");
        for (start, Entry { seal, contents }) in &self.files {
            let line = json!({
                "file": layout::name(*start),
                "bytes": seal.bytes,
                "trailer": format!("{:016x}", u64::from_be_bytes(seal.trailer)),
                "events": contents.events,
                "id_sum": contents.id_sum,
                "text_bytes": contents.text_bytes,
                "first": contents.first,
                "last": contents.last,
                "times": contents.times,
                "has_timeless": contents.has_timeless,
                "names": contents.names,
            });
            text += &(crate::printable(line) + "\n");
        }
        let last_line = json!({"checksum": checksum(text.as_bytes())});
        format!("{text}{last_line}\n")
    }
}
