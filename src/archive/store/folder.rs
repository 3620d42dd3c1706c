//! The locked folder, and the steps from which every change is made.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::disk::Disk;
use super::error::Error;
use super::{holes, line};
use crate::archive::file::{self, Entry, Line, Reading, Seal};
use crate::archive::hole::{Hole, Lack, Landmark};
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::manifest::Manifest;
use crate::archive::survey::owned_ids;

/// An archive that no other pull is using.
pub struct Store<'d> {
    pub(super) folder: PathBuf,
    pub(super) disk: &'d mut dyn Disk,
    /// As it is to be. Each of its entries fits its file, unless that is still to be repaired.
    pub(super) manifest: Manifest,
    /// As it is on the disk, unless it must be written in any case.
    pub(super) saved: Option<Manifest>,
    /// Files whose entries stay off the disk for now, since a gap before one is yet to be repaired,
    /// and only the lack of an entry has the next pull look for that.
    pub(super) withheld: BTreeSet<u64>,
    /// The system lets go of it when the process ends, however it ends.
    pub(super) _lock: File,
}

/// A file as it is to be.
pub(super) struct Version {
    pub entry: Entry,
    pub bytes: Vec<u8>,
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

    /// For an archive that has no events yet. Another moment than before starts it anew.
    pub fn set_since(&mut self, moment: Timestamp) {
        if self.manifest.since.replace(moment) != Some(moment) {
            self.manifest.floor = None;
        }
    }

    /// Leaves out `last` and all before it for good.
    pub fn leave_out(&mut self, last: Landmark) {
        self.manifest.floor = Some(last);
    }

    /// Forgets what it knew of the IDs of an instance from which it never got an event.
    pub fn forget_instance(&mut self) {
        (self.manifest.floor, self.manifest.attributes_to) = (None, None);
    }

    /// The event with the highest ID.
    pub fn newest(&self) -> Option<Landmark> {
        self.manifest.files.values().next_back().map(|entry| entry.contents.last)
    }

    /// Up to where every ID is accounted for. An archive that has lost all its events still answers
    /// for all that followed its first hole.
    pub fn frontier(&self) -> Option<Landmark> {
        let known = self.manifest.floor.into_iter().chain(self.newest()).max_by_key(|it| it.id);
        let first_hole = self.manifest.holes.iter().find(|hole| hole.lacks == Lack::Events);
        known.or(first_hole.map(|hole| hole.after))
    }

    /// Returns whether it is new. It reaches the disk before any file does.
    pub fn record(&mut self, hole: Hole) -> bool {
        holes::record(&mut self.manifest.holes, hole)
    }

    /// Writes the manifest, if it has changed.
    pub fn save(&mut self) -> Result<(), Error> {
        let mut manifest = self.manifest.clone();
        manifest.files.retain(|start, _| !self.withheld.contains(start));
        if self.saved.as_ref() != Some(&manifest) {
            let path = self.folder.join(MANIFEST);
            self.replace(&path, manifest.to_text().map_err(Error::at(&path))?.as_bytes())?;
            self.saved = Some(manifest);
        }
        Ok(())
    }

    /// Keeps `bytes` beside the archive, and returns where. The same bytes get the same name, so a
    /// step that is repeated leaves no second copy.
    pub fn set_aside(
        &mut self,
        name: &str,
        extension: &str,
        bytes: &[u8],
    ) -> Result<PathBuf, Error> {
        let folder = self.folder.join(SET_ASIDE);
        make_private_folder(&folder).map_err(Error::at(&folder))?;
        let mut checksum = flate2::Crc::new();
        checksum.update(bytes);
        let path = folder.join(format!("{name}.{:08x}.{extension}", checksum.sum()));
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

    /// The lines of a file that was found sound. One that has not been written yet has none.
    pub(super) fn lines(&self, start: u64) -> Result<Vec<Line>, Error> {
        if !self.manifest.files.contains_key(&start) {
            return Ok(Vec::new());
        }
        let (path, starts) = (self.path(start), self.manifest.files.keys().copied().collect());
        let Reading { lines, fault, .. } =
            file::read(&path, owned_ids(&starts, start)).map_err(Error::at(&path))?;
        let damaged =
            |fault| io::Error::new(io::ErrorKind::InvalidData, format!("the file {fault}"));
        fault.map_or(Ok(lines), |fault| Err(Error::Io(path, damaged(fault))))
    }

    /// `None` if there are no lines.
    pub(super) fn version(&self, start: u64, lines: &[Line]) -> Result<Option<Version>, Error> {
        let path = self.path(start);
        let bytes = line::packed(lines).map_err(Error::at(&path))?;
        let seal = Seal::of(io::Cursor::new(&bytes)).map_err(Error::at(&path))?;
        Ok(file::entry(lines, seal).map(|entry| Version { entry, bytes }))
    }
}

/// The events hold personal data and secrets. A folder that is there is left as it is.
pub(super) fn make_private_folder(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}
