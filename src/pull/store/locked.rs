//! The locked folder, its manifest, and the writes from which every change is made.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;

use super::disk::Disk;
use super::encode;
use super::error::{Error, FailedOperation};
use crate::archive::Landmark;
use crate::archive::file::{self, EventLine, FileEntry, ParsedFile, Seal, checksum};
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::lock::Lock;
use crate::archive::manifest::{LastPull, Manifest};
use crate::archive::range::{self, IdRange, Status};
use crate::io::output::{Access, create_private_folder};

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
    pub(super) manifest: Manifest,
    /// The manifest that is on the disk.
    pub(super) saved: Option<Manifest>,
    /// The access that the files of events have in common, which new files get too.
    pub(super) access: Access,
    pub(super) _lock: Lock,
}

/// A file that is ready to be written.
pub(super) struct EncodedFile {
    pub entry: FileEntry,
    pub bytes: Vec<u8>,
}

/// A copy in the hidden folder, and the reason for it.
pub struct SetAsideFile {
    pub path: PathBuf,
    pub cause: String,
}

impl Store<'_> {
    pub fn address(&self) -> Option<&str> {
        self.manifest.address.as_deref()
    }

    pub fn set_address(&mut self, address: &str) {
        self.manifest.address = Some(address.to_owned());
    }

    /// Gives a new archive its identity.
    pub fn set_created(&mut self, now: Timestamp) {
        self.manifest.created.get_or_insert(now);
    }

    pub fn since(&self) -> Option<Timestamp> {
        self.manifest.since
    }

    /// For an archive that has no events yet. A different time than before starts it afresh.
    pub fn set_since(&mut self, moment: Timestamp) {
        if self.manifest.since.replace(moment) != Some(moment) {
            let manifest = &mut self.manifest;
            (manifest.left_out, manifest.attributes_to, manifest.last_pull) = (None, None, None);
        }
    }

    /// Whether Looker had events that were skipped or dropped on purpose.
    pub fn has_floor(&self) -> bool {
        self.manifest.left_out.is_some()
    }

    /// Makes sure that `last` and all events before it are never fetched.
    pub fn leave_out(&mut self, last: Landmark, status: Status) {
        let last = self.manifest.floor().into_iter().fold(last, Landmark::higher);
        self.manifest.left_out = Some(IdRange::up_to(last, status));
    }

    /// Forgets the IDs of an instance from which the archive never got an event.
    pub fn forget_instance(&mut self) {
        self.manifest = Manifest {
            since: self.manifest.since,
            names_bytes: self.manifest.names_bytes,
            ..Manifest::default()
        };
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

    /// Returns whether the hole is new. The caller must [`save`](Self::save) before writing a file.
    pub fn record(&mut self, hole: IdRange) -> bool {
        range::join(&mut self.manifest.gaps, hole)
    }

    /// Records a successful pull that began at `time`, when Looker's highest ID was `top`.
    pub fn record_pull(
        &mut self,
        time: Timestamp,
        top: u64,
        awaiting: Option<Landmark>,
        overlap_start: Option<u64>,
    ) {
        self.manifest.last_pull = Some(LastPull { time, top, awaiting, overlap_start });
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
        self.disk.replace(path, bytes, self.access).map_err(Error::at(path))
    }

    pub(super) fn remove_if_there(&mut self, path: &Path) -> Result<(), Error> {
        if path.exists() { self.disk.remove(path).map_err(Error::at(path)) } else { Ok(()) }
    }

    /// The lines of a listed file. A file that has not been written yet has none.
    pub(super) fn lines(&self, start: u64) -> Result<Vec<EventLine>, Error> {
        if self.manifest.files.contains_key(&start) {
            valid_lines(&self.path(start))
        } else {
            Ok(Vec::new())
        }
    }

    /// Compresses `lines`. Returns `None` if there are none.
    pub(super) fn new_file(
        &self,
        start: u64,
        lines: &[EventLine],
    ) -> Result<Option<EncodedFile>, Error> {
        let path = self.path(start);
        let bytes = encode::compress(lines).map_err(Error::at(&path))?;
        let seal = Seal::of(io::Cursor::new(&bytes)).map_err(Error::at(&path))?;
        Ok(file::entry(lines, seal, checksum(&bytes)).map(|entry| EncodedFile { entry, bytes }))
    }
}

/// The lines of a file that is believed to be valid. If it is not, that is an error.
pub(super) fn valid_lines(path: &Path) -> Result<Vec<EventLine>, Error> {
    let ParsedFile { lines, fault, .. } = file::read(path).map_err(Error::at(path))?;
    fault.map_or(Ok(lines), |fault| Err(unexpected_damage(path, &fault)))
}

/// The error for a file that was believed to be valid. `fault` completes a sentence about it.
pub(super) fn unexpected_damage(path: &Path, fault: &str) -> Error {
    Error::at(path)(io::Error::new(io::ErrorKind::InvalidData, format!("the file {fault}")))
}

pub(super) fn create_folder(path: &Path) -> Result<(), Error> {
    let operation = FailedOperation::named("create the folder with a private mode");
    create_private_folder(path).map_err(operation).map_err(Error::at(path))
}
