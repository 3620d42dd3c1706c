//! What is known about one file of events, from its entry or from reading it.

use std::collections::BTreeMap;
use std::io;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::file::{self, Extent, FileEntry};
use super::landmark::Landmark;
use super::layout;
use super::range::{IdRange, Status};

#[derive(Debug)]
pub struct Inspected {
    pub path: PathBuf,
    /// The ID in its name, if the name is exactly that of an archive's file.
    pub start: Option<u64>,
    /// `None` if it has no valid event.
    pub extent: Option<Extent>,
    /// Its entry as it is now. A reader, which does not need it, may leave it out.
    pub entry: Option<FileEntry>,
    /// Whether the manifest has an entry that describes it.
    pub is_listed: bool,
    /// The first thing that is wrong with it, as the end of a sentence about the file.
    pub fault: Option<String>,
    /// The gzip trailer that its text would have as one member, if it was read in full.
    pub text_trailer: Option<[u8; 8]>,
}

impl Inspected {
    /// A file that is taken on trust, because `entry` describes it.
    pub fn listed(path: PathBuf, entry: &FileEntry) -> Self {
        let extent = Some(Extent::of(&entry.contents));
        Self { is_listed: true, ..Self::unread(path, extent) }
    }

    fn unread(path: PathBuf, extent: Option<Extent>) -> Self {
        let start = path.file_name().and_then(|name| layout::start(name.to_str()?));
        Self { path, start, extent, entry: None, is_listed: false, fault: None, text_trailer: None }
    }

    /// Parses every line. `old_entry` is the manifest's entry for the file's name.
    pub fn read(path: PathBuf, old_entry: Option<&FileEntry>) -> io::Result<Self> {
        let reading = file::read(&path, None)?;
        let entry = file::entry(&reading.lines, reading.seal, reading.crc);
        let extent = entry.as_ref().map(|entry| Extent::of(&entry.contents));
        Ok(Self {
            entry,
            is_listed: reading.fault.is_none()
                && old_entry.is_some_and(|it| it.seal == reading.seal),
            fault: reading.fault,
            text_trailer: Some(reading.text_trailer),
            ..Self::unread(path, extent)
        })
    }

    /// Parses only the first and the last line, unless something is wrong with those. `known` is the
    /// result, if a reader has already skimmed the file.
    pub fn skim(path: PathBuf, known: Option<Extent>) -> io::Result<Self> {
        let extent = if known.is_some() { known } else { file::skim(&path)? };
        if extent.is_some() { Ok(Self::unread(path, extent)) } else { Self::read(path, None) }
    }

    pub fn name(&self) -> &str {
        self.path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
    }

    pub fn overlaps(&self, ids: &RangeInclusive<u64>) -> bool {
        self.extent
            .is_some_and(|it| *it.ids().start() <= *ids.end() && ids.start() <= it.ids().end())
    }

    /// `None` if it is damaged, or if its name does not show that a pull wrote it.
    pub fn claim(&self) -> Option<IdRange> {
        let start = layout::start_within(self.name()).filter(|_| self.fault.is_none())?;
        self.extent.map(|extent| claim_of_file(start, extent))
    }

    /// The ID and the length of each of its valid lines within `ids`.
    pub fn lengths(&self, ids: &RangeInclusive<u64>) -> io::Result<BTreeMap<u64, usize>> {
        let lines = file::read(&self.path, None)?.lines;
        let lines = lines.iter().filter(|line| ids.contains(&line.id));
        Ok(lines.map(|line| (line.id, line.real_bytes())).collect())
    }
}

/// The IDs that a pull went through to write the file at `start`.
pub fn claim_of_file(start: u64, extent: Extent) -> IdRange {
    // The first file of an archive is named 0 wherever its events begin.
    let first = extent.first.id.get();
    let first = if start == 0 { first } else { start.min(first) };
    IdRange::spanning(Landmark::new(first, extent.start_time), extent.last, Status::Complete)
}
