//! One file of the archive: stored JSON in gzip, one event a line, in order of ID.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use jiff::Timestamp;

use super::contents::Contents;
use super::hole::Landmark;
use crate::export::stored_line::{catalogue_fingerprint, is_canonical, parse_event};
use crate::{Event, EventKind};

/// What tells one state of a file from another, at the cost of one small read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seal {
    pub bytes: u64,
    /// Its last eight bytes, in which gzip keeps the checksum and the length of the text.
    pub trailer: [u8; 8],
}

impl Seal {
    pub fn of(mut file: impl Read + Seek) -> io::Result<Self> {
        let mut seal = Self { bytes: file.seek(SeekFrom::End(0))?, trailer: [0; 8] };
        if seal.bytes >= 8 {
            file.seek(SeekFrom::End(-8))?;
            file.read_exact(&mut seal.trailer)?;
        }
        Ok(seal)
    }

    /// Whether it seems to hold no text at all.
    pub fn is_empty(self) -> bool {
        self.trailer == [0; 8]
    }
}

/// What the manifest records about one file.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub seal: Seal,
    pub contents: Contents,
    /// The fingerprint of the catalogue with which the file was parsed. Release 0.3 recorded none.
    pub catalogue: Option<u32>,
    /// Whether every line was canonical under that catalogue.
    pub is_canonical: bool,
}

impl Entry {
    /// Whether this build would compute the same entry from the same file.
    pub fn is_current(&self) -> bool {
        self.catalogue == Some(catalogue_fingerprint())
    }
}

/// An event as it is written. A line that does not change is copied to the byte, whichever release
/// wrote it.
#[derive(Clone)]
pub struct Line {
    pub id: u64,
    pub created: Option<Timestamp>,
    pub name: Cow<'static, str>,
    /// With its line break.
    pub json: Arc<[u8]>,
    pub is_canonical: bool,
}

impl Line {
    pub fn with_json(event: &Event, json: &[u8], is_canonical: bool) -> Self {
        let listed = event.kind().filter(|kind| !kind.is_template()).map(EventKind::name);
        let name = listed.map_or_else(|| event.name().into_owned().into(), Cow::Borrowed);
        Self { id: event.id.get(), created: event.created, name, json: json.into(), is_canonical }
    }

    pub fn landmark(&self) -> Landmark {
        Landmark::new(self.id, self.created)
    }
}

/// `None` if there are no lines.
pub fn entry(lines: &[Line], seal: Seal) -> Option<Entry> {
    let mut contents = Contents::starting_at(lines.first()?.landmark());
    lines.iter().for_each(|line| contents.add(line.landmark(), &line.name, line.json.len()));
    let is_canonical = lines.iter().all(|line| line.is_canonical);
    Some(Entry { seal, contents, catalogue: Some(catalogue_fingerprint()), is_canonical })
}

/// What could be read of a file.
pub struct Reading {
    /// Those that are sound. There are none if the gzip data is not, since then any could be wrong.
    pub lines: Vec<Line>,
    /// The first thing that is wrong with it.
    pub fault: Option<String>,
    pub seal: Seal,
}

/// Reads a file, whose IDs must rise within `ids`. Only a failure of the system is an error.
pub fn read(path: &Path, ids: RangeInclusive<u64>) -> io::Result<Reading> {
    let mut file = File::open(path)?;
    let mut reading = Reading { lines: Vec::new(), fault: None, seal: Seal::of(&mut file)? };
    file.rewind()?;
    for (number, json) in (1..).zip(BufReader::new(MultiGzDecoder::new(file)).split(b'\n')) {
        let mut json = match json {
            Ok(json) => json,
            Err(error) if error.raw_os_error().is_some() => return Err(error),
            Err(error) => {
                let fault = Some(format!("cannot be unpacked ({error})"));
                return Ok(Reading { lines: Vec::new(), fault, ..reading });
            }
        };
        let Some(event) = parse_event(&json) else {
            reading.fault.get_or_insert_with(|| format!("has no stored event on line {number}"));
            continue;
        };
        let id = event.id.get();
        if !ids.contains(&id) || reading.lines.last().is_some_and(|last| last.id >= id) {
            let fault = || format!("has event {id} on line {number}, where it does not belong");
            reading.fault.get_or_insert_with(fault);
            continue;
        }
        let is_canonical = is_canonical(&json, &event);
        json.push(b'\n');
        reading.lines.push(Line::with_json(&event, &json, is_canonical));
    }
    if reading.lines.is_empty() {
        reading.fault.get_or_insert_with(|| "is empty".to_owned());
    }
    Ok(reading)
}

/// The ID on the first line, if that can be read.
pub fn first_id(path: &Path) -> Option<u64> {
    const LONGEST_LINE: u64 = 1 << 20;
    let text = MultiGzDecoder::new(File::open(path).ok()?).take(LONGEST_LINE);
    let line = BufReader::with_capacity(1024, text).split(b'\n').next()?.ok()?;
    parse_event(&line).map(|event| event.id.get())
}
