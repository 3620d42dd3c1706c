//! One file of the archive: stored JSON in gzip, one event on each line, in order of ID.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use flate2::bufread::GzDecoder;
use flate2::read::MultiGzDecoder;
use jiff::Timestamp;

use super::contents::Contents;
use super::hole::Landmark;
use crate::io::stored_line::{catalogue_fingerprint, is_canonical, parse_event};
use crate::{Event, EventKind};

/// Identifies one version of a file, at the cost of one small read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seal {
    pub bytes: u64,
    /// The file's last eight bytes, in which gzip keeps the checksum and the length of the text.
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
}

/// The CRC-32 of `bytes`.
pub fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

/// The same as [`checksum`], without holding the whole file in memory.
pub fn checksum_of_stream(file: impl Read) -> io::Result<u32> {
    let mut reader = flate2::CrcReader::new(BufReader::with_capacity(1 << 16, file));
    io::copy(&mut reader, &mut io::sink())?;
    Ok(reader.crc().sum())
}

/// What the manifest records about one file.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub seal: Seal,
    pub contents: Contents,
    /// Release 0.3 recorded none.
    pub verification: Option<Verification>,
}

/// What a pull found when it parsed every line of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verification {
    /// The fingerprint of the catalogue with which the file was parsed.
    pub catalogue: u32,
    /// Whether every line was canonical under that catalogue.
    pub is_canonical: bool,
    /// The [`checksum`] of the compressed bytes. Unlike a [`Seal`], it reveals damage anywhere in the
    /// file, and unlike gzip's own checksum, it does so without decompressing.
    pub crc: u32,
}

impl Entry {
    /// The verification, if this build would get the same result from the same file.
    pub fn current_verification(&self) -> Option<Verification> {
        self.verification.filter(|it| it.catalogue == catalogue_fingerprint())
    }

    /// The file's trailer, unless that covered only the last of several gzip members.
    pub fn text_trailer(&self) -> Option<[u8; 8]> {
        let length = (self.contents.text_bytes as u32).to_le_bytes();
        self.seal.trailer.ends_with(&length).then_some(self.seal.trailer)
    }
}

/// Where a file's events begin and end.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub first: Landmark,
    pub last: Landmark,
    /// The time of the first event, or the earliest time if that one is absent or clearly wrong.
    pub start_time: Option<Timestamp>,
    pub events: u64,
}

impl Extent {
    pub fn of(contents: &Contents) -> Self {
        let Contents { first, last, events, times, .. } = *contents;
        let plausible =
            first.created.filter(|first| last.created.is_none_or(|last| *first <= last));
        Self { first, last, start_time: plausible.or(times.map(|(earliest, _)| earliest)), events }
    }

    pub fn ids(&self) -> RangeInclusive<u64> {
        self.first.id.get()..=self.last.id.get()
    }

    pub fn period(&self) -> (Option<Timestamp>, Option<Timestamp>) {
        (self.start_time, self.last.created)
    }
}

/// An event as it is written. A line that does not change is copied byte for byte, whichever
/// release wrote it.
#[derive(Clone)]
pub struct Line {
    pub id: u64,
    pub created: Option<Timestamp>,
    pub name: Cow<'static, str>,
    /// With its newline.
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

/// The entry of the file that has these lines. `None` if there are no lines.
pub fn entry(lines: &[Line], seal: Seal, crc: u32) -> Option<Entry> {
    let mut contents = Contents::starting_at(lines.first()?.landmark());
    lines.iter().for_each(|line| contents.add(line.landmark(), &line.name, line.json.len()));
    let is_canonical = lines.iter().all(|line| line.is_canonical);
    let verification = Verification { catalogue: catalogue_fingerprint(), is_canonical, crc };
    Some(Entry { seal, contents, verification: Some(verification) })
}

/// What could be read of a file.
pub struct Reading {
    /// The valid lines, sorted by ID. None come from a damaged gzip member, since any value in it
    /// could be wrong.
    pub lines: Vec<Line>,
    /// The first thing that is wrong with the file, as the end of a sentence about it.
    pub fault: Option<String>,
    pub seal: Seal,
    pub crc: u32,
    /// The trailer of the file that a pull would write for `lines`.
    pub text_trailer: [u8; 8],
}

/// Parses every line of a file. Only a failure of the operating system is an error.
pub fn read(path: &Path) -> io::Result<Reading> {
    let bytes = fs::read(path)?;
    let (seal, crc) = (Seal::of(io::Cursor::new(&bytes))?, checksum(&bytes));
    let (text, error) = decompress(&bytes);
    let mut fault = error.map(|error| match text.is_empty() {
        true => format!("cannot be decompressed ({error})"),
        false => format!("has invalid data after its last valid gzip member ({error})"),
    });
    let mut lines = Vec::<Line>::new();
    for (number, line) in (1..).zip(text.split_inclusive(|byte| *byte == b'\n')) {
        let mut json = line.strip_suffix(b"\n").unwrap_or(line).to_vec();
        let Some(event) = parse_event(&json) else {
            fault.get_or_insert_with(|| format!("has no stored event on line {number}"));
            continue;
        };
        let id = event.id.get();
        if lines.last().is_some_and(|last| last.id >= id) {
            fault.get_or_insert_with(|| format!("has event {id} out of order on line {number}"));
        }
        let is_canonical = is_canonical(&json, &event);
        json.push(b'\n');
        lines.push(Line::with_json(&event, &json, is_canonical));
    }
    if lines.is_empty() {
        fault.get_or_insert_with(|| "is empty".to_owned());
    }
    lines.sort_by_key(|line| line.id);

    let mut text = flate2::Crc::new();
    lines.iter().for_each(|line| text.update(&line.json));
    let text_trailer = (u64::from(text.amount()) << 32 | u64::from(text.sum())).to_le_bytes();
    Ok(Reading { lines, fault, seal, crc, text_trailer })
}

/// The text of the gzip members whose checksums are right, up to the first that is not, and what is
/// wrong with that one.
fn decompress(mut bytes: &[u8]) -> (Vec<u8>, Option<io::Error>) {
    let mut text = Vec::new();
    while !bytes.is_empty() {
        let verified = text.len();
        if let Err(error) = GzDecoder::new(&mut bytes).read_to_end(&mut text) {
            text.truncate(verified);
            return (text, Some(error));
        }
    }
    (text, None)
}

/// Counts the lines of a file, and parses only the first and the last. Returns `None` if the file
/// cannot be decompressed, or if those two are not stored events in order of ID.
pub fn skim(path: &Path) -> io::Result<Option<Extent>> {
    let mut text = BufReader::with_capacity(1 << 16, MultiGzDecoder::new(File::open(path)?));
    let landmark = |line: &[u8]| parse_event(line).map(|it| Landmark::new(it.id.get(), it.created));
    let (mut line, mut last_line) = (Vec::new(), Vec::new());
    let (mut first, mut events) = (None, 0);
    loop {
        line.clear();
        match text.read_until(b'\n', &mut line) {
            Ok(0) => break,
            Ok(_) => events += 1,
            Err(error) if error.raw_os_error().is_some() => return Err(error),
            Err(_) => return Ok(None),
        }
        if events == 1 {
            first = landmark(line.trim_ascii_end());
        }
        std::mem::swap(&mut line, &mut last_line);
    }
    let ends = first.zip(landmark(last_line.trim_ascii_end()));
    let ends = ends.filter(|(first, last)| first.id <= last.id);
    Ok(ends.map(|(first, last)| Extent { first, last, start_time: first.created, events }))
}

/// The ID on the first line, if that can be read.
pub fn first_id(path: &Path) -> Option<u64> {
    const LONGEST_LINE: u64 = 1 << 20;
    let text = MultiGzDecoder::new(File::open(path).ok()?).take(LONGEST_LINE);
    let line = BufReader::with_capacity(1024, text).split(b'\n').next()?.ok()?;
    parse_event(&line).map(|event| event.id.get())
}
