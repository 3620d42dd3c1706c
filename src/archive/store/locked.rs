//! The locked folder, its manifest, and the writes from which every change is made.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::disk::Disk;
use super::encode;
use super::error::{Error, ErrorKind};
use super::report::Report;
use crate::archive::file::{self, EventLine, FileEntry, ParsedFile, Seal, checksum};
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::lock::Lock;
use crate::archive::manifest::Manifest;
use crate::archive::range::{self, IdRange, Status};
use crate::archive::{Hole, Landmark};
use crate::io::output::{Access, create_private_folder};
use crate::schema::advice::{Message, Setting};

/// Times rise with IDs, but not strictly. On one instance, an event is never older than one with a
/// lower ID by more than this.
pub const MOST_DISORDER: Duration = Duration::from_secs(24 * 60 * 60);

/// The median of this many times dates a stretch of events, even if one or two of them are wrong.
pub(super) const SAMPLE_SIZE: usize = 5;

/// An archive that no other pull is using.
pub struct Store<'d> {
    pub(super) folder: PathBuf,
    pub(super) disk: &'d mut dyn Disk,
    /// The manifest to save next. After the merge, each of its entries matches its file.
    pub manifest: Manifest,
    /// The manifest that is on the disk.
    pub(super) saved: Option<Manifest>,
    /// The access that the files of events have in common, which new files get too.
    pub(super) access: Access,
    /// What this pull has done so far.
    pub report: Report,
    pub(super) _lock: Lock,
}

impl Store<'_> {
    /// Makes sure that `last` and all events before it are never fetched.
    pub fn leave_out(&mut self, last: Landmark, status: Status) {
        let last = self.manifest.floor().into_iter().fold(last, Landmark::higher);
        self.manifest.left_out = Some(IdRange::up_to(last, status));
    }

    /// The listed event with the highest ID.
    pub fn newest(&self) -> Option<Landmark> {
        self.manifest.files.values().next_back().map(|entry| entry.contents.last)
    }

    /// The highest ID that is accounted for: by a file, by a gap or by the floor.
    pub fn frontier(&self) -> Option<Landmark> {
        let lost = self.manifest.gaps.iter().filter(|gap| gap.lacks_events()).map(IdRange::last);
        lost.chain(self.manifest.floor()).chain(self.newest()).max_by_key(|it| it.id)
    }

    /// Whether the archive has never held an event, as far as its manifest knows.
    pub fn is_new(&self) -> bool {
        self.manifest.files.is_empty() && !self.manifest.gaps.iter().any(IdRange::lacks_events)
    }

    /// Records and reports `hole`, and returns whether it is new. The caller must
    /// [`save`](Self::save) before writing a file.
    pub fn record(&mut self, hole: IdRange) -> bool {
        let is_new = !hole.is_empty() && range::join(&mut self.manifest.gaps, hole);
        self.report.holes.extend(Hole::of(&hole).filter(|_| is_new));
        is_new
    }

    /// Writes the manifest, if it has changed.
    pub fn save(&mut self) -> Result<(), Error> {
        if self.saved.as_ref() != Some(&self.manifest) {
            let path = self.folder.join(MANIFEST);
            let text = self.manifest.to_text().map_err(Error::at(&path))?;
            self.replace(&path, &text)?;
            self.saved = Some(self.manifest.clone());
        }
        Ok(())
    }

    /// Keeps `bytes` in the hidden folder, and returns their path. The same bytes get the same name,
    /// so repeating a step leaves no second copy.
    pub fn set_aside(
        &mut self,
        name: &str,
        extension: &str,
        bytes: &[u8],
    ) -> Result<PathBuf, Error> {
        let folder = self.folder.join(SET_ASIDE);
        create_folder(&folder)?;
        let path = folder.join(format!("{name}.{:08x}.{extension}", checksum(bytes)));
        if !path.exists() {
            self.replace(&path, bytes)?;
        }
        Ok(path)
    }

    pub(super) fn path(&self, start: u64) -> PathBuf {
        self.folder.join(layout::name(start))
    }

    pub(super) fn replace(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        self.disk.replace(path, bytes, self.access)
    }

    pub(super) fn remove_if_there(&mut self, path: &Path) -> Result<(), Error> {
        if path.exists() { self.disk.remove(path) } else { Ok(()) }
    }

    /// The lines of a listed file. A file that has not been written yet has none.
    pub(super) fn lines(&self, start: u64) -> Result<Vec<EventLine>, Error> {
        let Some(entry) = self.manifest.files.get(&start) else { return Ok(Vec::new()) };
        valid_lines(&self.path(start), entry.canonical_crc())
    }

    /// The entry and the bytes of a file with `lines`. Returns `None` if there are none.
    pub(super) fn new_file(
        &self,
        start: u64,
        lines: &[EventLine],
    ) -> Result<Option<(FileEntry, Vec<u8>)>, Error> {
        let path = self.path(start);
        let bytes = encode::compress(lines).map_err(Error::at(&path))?;
        let seal = Seal::of(io::Cursor::new(&bytes)).map_err(Error::at(&path))?;
        Ok(file::entry(lines, seal, checksum(&bytes)).map(|entry| (entry, bytes)))
    }
}

/// The lines of a file that is believed to be valid. If it is not, that is an error.
pub(super) fn valid_lines(
    path: &Path,
    canonical_crc: Option<u32>,
) -> Result<Vec<EventLine>, Error> {
    let ParsedFile { lines, fault, .. } =
        file::read(path, canonical_crc).map_err(Error::at(path))?;
    let Some(fault) = fault else { return Ok(lines) };
    let fix = Message::advising("pull with ", Setting::Verify)
        + ", which sets the file aside and fetches its events again";
    Err(Error::new(ErrorKind::Archive, format!("{} {fault}", path.display()), fix))
}

pub(super) fn create_folder(path: &Path) -> Result<(), Error> {
    create_private_folder(path)
        .map_err(Error::cannot("create the folder with a private mode", path))
}
