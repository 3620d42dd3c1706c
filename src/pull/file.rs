//! One file of the archive: stored JSON in gzip, one event a line, in order of ID.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use jiff::Timestamp;

use super::report::Landmark;
use crate::Event;
use crate::export::{Format, OutputFile, Writer};

const PREFIX: &str = "events-";
pub const SUFFIX: &str = ".jsonl.gz";
/// As many as the largest ID has, so that names sort as their IDs do.
const DIGITS: usize = 20;
/// Higher levels take twice the time for a tenth less.
const GZIP_LEVEL: u32 = 3;

/// The name of the file for the IDs from `start` up to the next file's.
pub fn name(start: u64) -> String {
    format!("{PREFIX}{start:0DIGITS$}{SUFFIX}")
}

pub fn start(name: &str) -> Option<u64> {
    name.strip_prefix(PREFIX)?
        .strip_suffix(SUFFIX)?
        .parse()
        .ok()
        .filter(|start| self::name(*start) == name)
}

/// An event as it is written. A line that does not change is copied to the byte, whichever release
/// wrote it.
pub struct Line {
    pub id: u64,
    pub created: Option<Timestamp>,
    /// With its line break.
    pub json: Box<[u8]>,
    /// Known only for a line that this pull has made.
    pub has_findings: bool,
}

impl Line {
    pub fn new(event: &Event) -> io::Result<Self> {
        let mut writer = Writer::appending(Vec::new(), Format::JsonLines);
        writer.write(event)?;
        Ok(Self {
            id: event.id.get(),
            created: event.created,
            json: writer.finish()?.into(),
            has_findings: !event.validate().is_empty(),
        })
    }

    pub fn event(&self) -> io::Result<Event> {
        // serde_json's own message could quote a value.
        serde_json::from_slice(&self.json)
            .map_err(|_| damaged(format!("event {} cannot be read", self.id)))
    }

    pub fn landmark(&self) -> Landmark {
        Landmark { id: self.id.into(), created: self.created }
    }
}

/// Reads a file, whose IDs must rise within `ids`.
pub fn read(path: &Path, ids: std::ops::RangeInclusive<u64>) -> io::Result<Vec<Line>> {
    let mut lines: Vec<Line> = Vec::new();
    for (number, json) in
        (1..).zip(BufReader::new(MultiGzDecoder::new(File::open(path)?)).split(b'\n'))
    {
        let mut json = json?;
        let event: Event = serde_json::from_slice(&json)
            .map_err(|_| damaged(format!("line {number} is no stored event")))?;
        let id = event.id.get();
        if !ids.contains(&id) || lines.last().is_some_and(|last| last.id >= id) {
            return Err(damaged(format!(
                "line {number} has event {id}, which does not belong there"
            )));
        }
        json.push(b'\n');
        lines.push(Line { id, created: event.created, json: json.into(), has_findings: false });
    }
    Ok(lines)
}

/// Makes or replaces a file all at once, and waits until that is on the disk.
pub fn write(path: &Path, lines: &[Line]) -> io::Result<()> {
    let mut packer = BufWriter::with_capacity(
        1 << 16,
        GzEncoder::new(OutputFile::create(path)?, Compression::new(GZIP_LEVEL)),
    );
    lines.iter().try_for_each(|line| packer.write_all(&line.json))?;
    let file = packer.into_inner().map_err(io::IntoInnerError::into_error)?.finish()?;
    file.sync()?;
    file.commit()?;
    // Or a later file could outlive this one in a power cut, and hide the gap. Not every system can
    // sync a folder.
    match path.parent().filter(|_| cfg!(unix)).map(|folder| File::open(folder)?.sync_all()) {
        Some(Err(error))
            if !matches!(
                error.kind(),
                io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported
            ) =>
        {
            Err(error)
        }
        _ => Ok(()),
    }
}

fn damaged(cause: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause)
}
