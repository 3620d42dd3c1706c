//! The locked folder, its manifest, and the writes from which every change is made.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;

use super::disk::Disk;
use super::error::{Error, FailedOperation};
use super::line;
use crate::archive::file::{self, Entry, Line, Reading, Seal, checksum};
use crate::archive::gap;
use crate::archive::hole::{Hole, Lack, Landmark};
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::manifest::{LastPull, Manifest};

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
    pub(super) _lock: Lock,
}

/// A locked file. The system releases the lock when the process ends, however it ends.
pub(super) struct Lock(pub File);

impl Drop for Lock {
    /// Closing the file is not enough, because a child process that another thread has just started
    /// may still hold a copy of the descriptor.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// A file that is ready to be written.
pub(super) struct NewFile {
    pub entry: Entry,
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

    pub fn since(&self) -> Option<Timestamp> {
        self.manifest.since
    }

    /// For an archive that has no events yet. A different time than before starts it afresh.
    pub fn set_since(&mut self, moment: Timestamp) {
        if self.manifest.since.replace(moment) != Some(moment) {
            let manifest = &mut self.manifest;
            (manifest.floor, manifest.attributes_to, manifest.last_pull) = (None, None, None);
        }
    }

    /// Whether Looker had events that were skipped or dropped on purpose.
    pub fn has_floor(&self) -> bool {
        self.manifest.floor.is_some()
    }

    /// Makes sure that `last` and all events before it are never fetched.
    pub fn raise_floor(&mut self, last: Landmark) {
        self.manifest.floor = self.manifest.floor.into_iter().chain([last]).max_by_key(|it| it.id);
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
        let lost = self.manifest.gaps.iter().filter(|gap| gap.hole.lacks == Lack::Events);
        let lost = lost.map(|gap| gap.hole.before.previous());
        lost.chain(self.manifest.floor).chain(self.newest()).max_by_key(|it| it.id)
    }

    /// Whether the archive has never held an event, as far as its manifest knows.
    pub fn is_new(&self) -> bool {
        let has_lost_events = self.manifest.gaps.iter().any(|gap| gap.hole.lacks == Lack::Events);
        self.manifest.files.is_empty() && !has_lost_events
    }

    /// Returns whether the hole is new. The caller must [`save`](Self::save) before writing a file.
    pub fn record(&mut self, hole: Hole) -> bool {
        gap::record_hole(&mut self.manifest.gaps, hole)
    }

    /// Records a successful pull that began at `time`, when Looker's highest ID was `top`.
    pub fn record_pull(&mut self, time: Timestamp, top: u64, awaiting: Option<Landmark>) {
        self.manifest.last_pull = Some(LastPull { time, top, awaiting });
    }

    /// Writes the manifest, if it has changed.
    pub fn save(&mut self) -> Result<(), Error> {
        if self.saved.as_ref() != Some(&self.manifest) {
            let path = self.folder.join(MANIFEST);
            let text = self.manifest.to_text().map_err(Error::at(&path))?;
            self.replace(&path, text.as_bytes())?;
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
        make_private_folder(&folder).map_err(Error::at(&folder))?;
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
        self.disk.replace(path, bytes).map_err(Error::at(path))
    }

    pub(super) fn remove_if_there(&mut self, path: &Path) -> Result<(), Error> {
        if path.exists() { self.disk.remove(path).map_err(Error::at(path)) } else { Ok(()) }
    }

    /// The lines of a listed file. A file that has not been written yet has none.
    pub(super) fn lines(&self, start: u64) -> Result<Vec<Line>, Error> {
        if self.manifest.files.contains_key(&start) {
            valid_lines(&self.path(start))
        } else {
            Ok(Vec::new())
        }
    }

    /// Compresses `lines`. Returns `None` if there are none.
    pub(super) fn new_file(&self, start: u64, lines: &[Line]) -> Result<Option<NewFile>, Error> {
        let path = self.path(start);
        let bytes = line::compress(lines).map_err(Error::at(&path))?;
        let seal = Seal::of(io::Cursor::new(&bytes)).map_err(Error::at(&path))?;
        Ok(file::entry(lines, seal, checksum(&bytes)).map(|entry| NewFile { entry, bytes }))
    }
}

/// The lines of a file that is believed to be valid. If it is not, that is an error.
pub(super) fn valid_lines(path: &Path) -> Result<Vec<Line>, Error> {
    let Reading { lines, fault, .. } = file::read(path).map_err(Error::at(path))?;
    let Some(fault) = fault else { return Ok(lines) };
    let error = io::Error::new(io::ErrorKind::InvalidData, format!("the file {fault}"));
    Err(Error::Io(path.to_owned(), error))
}

/// The events hold personal data and secrets. An existing folder keeps its mode.
pub(super) fn make_private_folder(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    let operation = FailedOperation::named("create the folder with a private mode");
    builder.recursive(true).create(path).map_err(operation)
}
