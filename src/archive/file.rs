//! One file of the archive: stored JSON in gzip, one event on each line, in order of ID.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::contents::Contents;
use super::landmark::{Landmark, Period};
use crate::catalogue::{CREATED, ID, NAME};
use crate::generated::COMMON;
use crate::io::gzip::Gunzip;
use crate::io::limits;
use crate::io::stored_line::{CanonicalLine, catalogue_fingerprint, is_canonical, parse_event};
use crate::schema::text::{number, time};
use crate::{Event, EventKind, REDACTED, Value};

const BUFFER_BYTES: usize = 64 * 1024;

/// Identifies one version of a file, at the cost of one small read.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Seal {
    pub bytes: u64,
    /// The file's last eight bytes, in which gzip keeps the checksum and the length of the text.
    #[serde(serialize_with = "to_hex", deserialize_with = "from_hex")]
    pub trailer: [u8; 8],
}

fn to_hex<S: Serializer>(bytes: &[u8; 8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("{:016x}", u64::from_be_bytes(*bytes)))
}

fn from_hex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[u8; 8], D::Error> {
    let number = u64::from_str_radix(&String::deserialize(deserializer)?, 16);
    number.map(u64::to_be_bytes).map_err(de::Error::custom)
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
    let mut reader = flate2::CrcReader::new(BufReader::with_capacity(BUFFER_BYTES, file));
    io::copy(&mut reader, &mut io::sink())?;
    Ok(reader.crc().sum())
}

/// What the manifest records about one file.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct FileEntry {
    #[serde(flatten)]
    pub seal: Seal,
    #[serde(flatten)]
    pub contents: Contents,
    /// Release 0.3 recorded none.
    #[serde(flatten)]
    pub verification: Option<Verification>,
}

/// What a pull found when it parsed every line of a file.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub struct Verification {
    /// The fingerprint of the catalogue with which the file was parsed.
    pub catalogue: u32,
    /// Whether every line was canonical under that catalogue.
    #[serde(rename = "canonical")]
    pub is_canonical: bool,
    /// The [`checksum`] of the compressed bytes. Unlike a [`Seal`], it reveals damage anywhere in the
    /// file, and unlike gzip's own checksum, it does so without decompressing.
    pub crc: u32,
}

impl FileEntry {
    /// Whether this build would record the same entry for the same file.
    pub fn is_current(&self) -> bool {
        self.verification.is_some_and(|it| it.catalogue == catalogue_fingerprint())
    }

    /// The checksum of the file, if this build would find every line of it to be canonical.
    pub fn canonical_crc(&self) -> Option<u32> {
        self.verification.filter(|it| it.is_canonical && self.is_current()).map(|it| it.crc)
    }

    /// Whether the file at `path` is known to have the bytes that this entry describes.
    pub fn has_checksum_of(&self, path: &Path) -> io::Result<bool> {
        Ok(self.verification.map(|it| it.crc) == Some(checksum_of_stream(File::open(path)?)?))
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

    pub fn period(&self) -> Period {
        (self.start_time, self.last.created)
    }
}

/// An event as it is written. A line that does not change is copied byte for byte, whichever
/// release wrote it.
#[derive(Clone)]
pub struct EventLine {
    pub id: u64,
    pub created: Option<Timestamp>,
    pub name: Cow<'static, str>,
    /// With its newline.
    pub json: Arc<[u8]>,
    pub is_canonical: bool,
    /// Whether it came from a file, and has a mask where redaction leaves one.
    pub is_redacted: bool,
}

impl EventLine {
    pub fn with_json(event: &Event, json: &[u8], is_canonical: bool) -> Self {
        let listed = event.kind().filter(|kind| !kind.is_template()).map(EventKind::name);
        let name = listed.map_or_else(|| event.name().into_owned().into(), Cow::Borrowed);
        let (id, created, json) = (event.id.get(), event.created, json.into());
        Self { id, created, name, json, is_canonical, is_redacted: false }
    }

    /// `json` has no newline, and `has_mask` says whether it contains the text of a mask.
    fn parse(json: &[u8], has_mask: bool) -> Option<Self> {
        let event = parse_event(json)?;
        let line = Self::with_json(&event, &[json, b"\n"].concat(), is_canonical(json, &event));
        Some(Self { is_redacted: has_mask && is_redacted(&event), ..line })
    }

    /// Reads only the start of a line that is known to be canonical, which is several times faster
    /// than parsing it. Returns `None` if the line is unusual.
    fn of_canonical(json: &[u8]) -> Option<Self> {
        let mut line = CanonicalLine::new(simdutf8::basic::from_utf8(json).ok()?, json.len());
        let cells = line.leading_values(CREATED + 1).filter(|_| !line.has_entries())?;
        Some(Self {
            id: number::digits(cells[ID])?,
            created: Some(time::timestamp(cells[CREATED])?),
            name: cells[NAME].to_owned().into(),
            json: [json, b"\n"].concat().into(),
            is_canonical: true,
            is_redacted: false,
        })
    }

    pub fn landmark(&self) -> Landmark {
        Landmark::new(self.id, self.created)
    }

    /// Never `None`, since every line has been parsed or was written from an event.
    pub fn event(&self) -> Option<Event> {
        parse_event(self.json.trim_ascii_end())
    }

    pub fn is_bare(&self) -> bool {
        self.event().is_some_and(|event| is_bare(&event))
    }

    pub fn awaits_attributes(&self) -> bool {
        self.event().is_some_and(|event| awaits_attributes(&event))
    }

    /// The length to compare with a receipt. A mask can be longer than the value that it hides, so a
    /// redacted line counts for nothing.
    pub fn real_bytes(&self) -> usize {
        if self.is_redacted { 0 } else { self.json.len() }
    }
}

fn is_redacted(event: &Event) -> bool {
    let is_mask = |value: &Value<'_>| value.to_string().contains(REDACTED);
    event.attributes().any(|(own, value)| own.sensitivity.is_some() && is_mask(&value))
        || event.extra.iter().chain(&event.context).any(|entry| entry.value == REDACTED)
}

/// Whether the event has no attribute at all.
pub fn is_bare(event: &Event) -> bool {
    let is_common = |name: &str| COMMON.iter().any(|common| common.looker_field() == Some(name));
    event.attributes().next().is_none() && event.extra.iter().all(|entry| is_common(&entry.name))
}

/// Whether the event is bare although its type has attributes, or is not in the catalogue.
pub fn awaits_attributes(event: &Event) -> bool {
    is_bare(event) && event.kind().is_none_or(|kind| !kind.attributes().is_empty())
}

/// The entry of the file that has these lines. `None` if there are no lines.
pub fn entry(lines: &[EventLine], seal: Seal, crc: u32) -> Option<FileEntry> {
    let contents = Contents::of(lines.iter().map(|it| (it.landmark(), &*it.name, it.json.len())))?;
    let is_canonical = lines.iter().all(|line| line.is_canonical);
    let verification = Verification { catalogue: catalogue_fingerprint(), is_canonical, crc };
    Some(FileEntry { seal, contents, verification: Some(verification) })
}

/// The lines of a file, one at a time. Damage may show only as an error after the last line.
pub struct FileLines {
    text: BufReader<Gunzip<File>>,
    line: Vec<u8>,
}

impl FileLines {
    fn open(path: &Path) -> io::Result<Self> {
        Self::from_start(File::open(path)?)
    }

    pub fn from_start(mut file: File) -> io::Result<Self> {
        file.rewind()?;
        let text = BufReader::with_capacity(BUFFER_BYTES, Gunzip::new(file));
        Ok(Self { text, line: Vec::new() })
    }

    /// The next line, without its newline. A line above the limit comes in pieces.
    pub fn next_line(&mut self) -> io::Result<Option<&[u8]>> {
        self.line.clear();
        let mut text = self.text.by_ref().take(limits::ROW_BYTES as u64);
        let bytes = text.read_until(b'\n', &mut self.line)?;
        Ok((bytes > 0).then(|| self.line.strip_suffix(b"\n").unwrap_or(&self.line)))
    }
}

/// Whether an error from [`FileLines`] is about the file's contents, and not from the operating system.
fn is_damage(error: &io::Error) -> bool {
    error.raw_os_error().is_none()
}

/// What could be read of a file.
pub struct ParsedFile {
    /// The valid lines, sorted by ID. None come from a damaged gzip member, since any value in it
    /// could be wrong.
    pub lines: Vec<EventLine>,
    /// The first thing that is wrong with the file, as the end of a sentence about it.
    pub fault: Option<String>,
    pub seal: Seal,
    pub crc: u32,
    /// The trailer of the file that a pull would write for `lines`.
    pub text_trailer: [u8; 8],
}

/// Reads every line of a file. Only a failure of the operating system is an error.
///
/// If the file has the checksum `canonical_crc`, a pull has parsed its lines before.
pub fn read(path: &Path, canonical_crc: Option<u32>) -> io::Result<ParsedFile> {
    let mut file = File::open(path)?;
    let crc = checksum_of_stream(&mut file)?;
    let seal = Seal::of(&mut file)?;
    let masks = memchr::memmem::Finder::new(REDACTED);
    let (mut text, mut lines, mut fault) =
        (FileLines::from_start(file)?, Vec::<EventLine>::new(), None);
    // The offset of the end of each of `lines`.
    let (mut offset, mut ends) = (0, Vec::new());
    for number in 1_u64.. {
        let json = match text.next_line() {
            Ok(Some(json)) => json,
            Ok(None) => break,
            Err(error) if !is_damage(&error) => return Err(error),
            Err(error) => {
                let verified = text.text.get_ref().verified_bytes();
                lines.truncate(ends.partition_point(|end| *end <= verified));
                fault = (seal.bytes > 0).then(|| match verified {
                    0 => format!("cannot be decompressed ({error})"),
                    _ => format!("has invalid data after its last valid gzip member ({error})"),
                });
                break;
            }
        };
        offset += json.len() as u64 + 1;
        let has_mask = masks.find(json).is_some();
        let is_known = canonical_crc == Some(crc) && !has_mask;
        let known = is_known.then(|| EventLine::of_canonical(json)).flatten();
        let Some(line) = known.or_else(|| EventLine::parse(json, has_mask)) else {
            fault.get_or_insert_with(|| format!("has no stored event on line {number}"));
            continue;
        };
        let id = line.id;
        if lines.last().is_some_and(|last| last.id >= id) {
            fault.get_or_insert_with(|| format!("has event {id} out of order on line {number}"));
        }
        lines.push(line);
        ends.push(offset);
    }
    if lines.is_empty() {
        fault.get_or_insert_with(|| "is empty".to_owned());
    }
    lines.sort_by_key(|line| line.id);

    let mut text = flate2::Crc::new();
    lines.iter().for_each(|line| text.update(&line.json));
    let text_trailer = (u64::from(text.amount()) << 32 | u64::from(text.sum())).to_le_bytes();
    Ok(ParsedFile { lines, fault, seal, crc, text_trailer })
}

/// Finds a file's [`Extent`] by counting its lines, and parsing only the first and the last.
#[derive(Default)]
pub struct Skimmer {
    first: Option<Landmark>,
    last_line: Vec<u8>,
    lines: u64,
}

impl Skimmer {
    /// `text` is the next whole lines of the file. The last may lack its newline.
    pub fn add(&mut self, text: &[u8]) {
        let text = text.strip_suffix(b"\n").unwrap_or(text);
        if text.is_empty() {
            return;
        }
        if self.lines == 0 {
            self.first = text.split(|byte| *byte == b'\n').next().and_then(landmark_of);
        }
        self.lines += memchr::memchr_iter(b'\n', text).count() as u64 + 1;
        text[memchr::memrchr(b'\n', text).map_or(0, |at| at + 1)..].clone_into(&mut self.last_line);
    }

    /// Returns `None` unless the first and the last line are stored events in order of ID.
    pub fn extent(&self) -> Option<Extent> {
        let (first, last) = self.first.zip(landmark_of(&self.last_line))?;
        let extent = Extent { first, last, start_time: first.created, events: self.lines };
        (first.id <= last.id).then_some(extent)
    }
}

fn landmark_of(line: &[u8]) -> Option<Landmark> {
    parse_event(line).map(|event| Landmark::new(event.id.get(), event.created))
}

/// Runs a [`Skimmer`] over a file. Also returns `None` if the file cannot be decompressed.
pub fn skim(path: &Path) -> io::Result<Option<Extent>> {
    let (mut lines, mut skimmer) = (FileLines::open(path)?, Skimmer::default());
    loop {
        match lines.next_line() {
            Ok(Some(line)) => skimmer.add(line),
            Ok(None) => return Ok(skimmer.extent()),
            Err(error) if is_damage(&error) => return Ok(None),
            Err(error) => return Err(error),
        }
    }
}

/// The ID on the first line, if that can be read.
pub fn first_id(path: &Path) -> Option<u64> {
    Some(landmark_of(FileLines::open(path).ok()?.next_line().ok()??)?.id.get())
}
