//! Locks the folder and inspects its files.

use std::io;
use std::path::Path;

use super::disk::Disk;
use super::error::{Error, ErrorKind};
use super::locked::{Store, create_folder, valid_lines};
use super::report::Report;
use crate::archive::Landmark;
use crate::archive::audit::{Audit, audit};
use crate::archive::file::EventLine;
use crate::archive::inspected::Inspected;
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::listing::{self, Archive, EventFile};
use crate::archive::lock::Lock;
use crate::archive::manifest::Loaded;
use crate::io::output::{Access, Draft};

const LOCK: &str = ".lock";

impl<'d> Store<'d> {
    /// Also returns the folder as it was when it was locked.
    pub fn open(folder: &Path, disk: &'d mut dyn Disk) -> Result<(Self, Archive), Error> {
        create_folder(folder)?;
        let (starts, _) = listing::list(folder).map_err(Error::at(folder))?;
        let access = Access::of_siblings(starts.iter().map(|it| folder.join(layout::name(*it))));
        let lock = Lock::take(&folder.join(LOCK), access);
        let lock = lock.map_err(Error::cannot("create and lock the file `.lock`", folder))?;
        let Some(_lock) = lock else {
            let cause = format!("another pull is running in {}", folder.display());
            return Err(Error::new(ErrorKind::Busy, cause, "wait until it ends"));
        };
        Draft::clear_abandoned(folder);
        Draft::clear_abandoned(&folder.join(SET_ASIDE));

        let archive = Archive::open(folder).map_err(Error::at(folder))?;
        if archive.loaded == Loaded::Newer {
            let cause = format!("{} is from a later release", folder.join(MANIFEST).display());
            return Err(Error::new(ErrorKind::Archive, cause, "pull with that release"));
        }
        let saved = archive.manifest().cloned();
        let (manifest, report) = (saved.clone().unwrap_or_default(), Report::default());
        let folder = folder.to_owned();
        Ok((Self { folder, disk, manifest, saved, access, report, _lock }, archive))
    }

    /// Inspects the archive's files, and any copies of them under other names. The checksums of the
    /// files with IDs from `checked_from` on are compared too.
    pub fn inspect(&self, archive: &Archive, checked_from: u64) -> Result<Vec<Inspected>, Error> {
        let inspect = |file| self.inspect_file(file, checked_from).map_err(Error::at(&file.path));
        let mut files = archive.event_files().iter().map(inspect).collect::<Result<Vec<_>, _>>()?;
        for name in &archive.other_names {
            let (path, start) = (self.folder.join(name), layout::start_within(name));
            let is_read_by_warehouses = name.ends_with(layout::SUFFIX);
            if !is_read_by_warehouses && (start.is_none() || !path.is_file()) {
                continue;
            }
            let file = Inspected::read(path.clone(), None).map_err(Error::at(&path))?;
            if file.fault.is_none() {
                files.push(file);
            } else if let Some(start) = start.filter(|start| !self.path(*start).exists()) {
                let (path, name) = (path.display(), layout::name(start));
                return Err(Error::new(
                    ErrorKind::Archive,
                    format!("{path} seems to be a file of the archive, decompressed or damaged"),
                    format!(
                        "compress it with gzip and name it {name}, or move it out of the folder"
                    ),
                ));
            } else if is_read_by_warehouses {
                return Err(unexpected_file(&path));
            }
        }
        Ok(files)
    }

    /// Gives the file a current entry. A file that was modified after the manifest is checked
    /// whatever its IDs.
    fn inspect_file(&self, file: &EventFile, checked_from: u64) -> io::Result<Inspected> {
        let (path, entry) = (file.path.clone(), self.manifest.files.get(file.ids.start()));
        if let Some(entry) = entry.filter(|entry| entry.seal == file.seal && entry.is_current()) {
            let modified = |path: &Path| path.metadata().and_then(|it| it.modified()).ok();
            let saved_at = modified(&self.folder.join(MANIFEST));
            let is_trusted = entry.contents.last.id.get() < checked_from
                && modified(&path).is_some_and(|time| Some(time) <= saved_at);
            if is_trusted || entry.has_checksum_of(&path)? {
                return Ok(Inspected {
                    entry: Some(entry.clone()),
                    ..Inspected::listed(path, entry)
                });
            }
        }
        Inspected::read(path, entry)
    }

    /// Compares `files` with the manifest. This writes nothing.
    pub fn audit(&self, files: Vec<Inspected>) -> Result<Audit, Error> {
        let audit = audit(&self.folder, &self.manifest, files).map_err(Error::at(&self.folder))?;
        // A file with an unrelated name may be anything, such as another instance's export. Merging
        // cannot be undone, so it is only merged if it lies within the IDs that the archive spans.
        let lowest = audit.claims.iter().map(|claim| claim.first().id).min();
        let highest = audit.claims.iter().map(|claim| claim.last().id).max();
        for file in audit.files.iter().filter(|file| layout::start_within(file.name()).is_none()) {
            let span = lowest.zip(highest).zip(file.extent);
            if !span.is_some_and(|((low, high), it)| low <= it.first.id && it.last.id <= high) {
                return Err(unexpected_file(&file.path));
            }
        }
        Ok(audit)
    }
}

fn unexpected_file(path: &Path) -> Error {
    let cause = format!("{} does not seem to belong to this archive", path.display());
    let fix = "move it out of the folder; or, if it is a backup of one of the archive's files, give \
        it a name that contains its original one";
    Error::new(ErrorKind::Archive, cause, fix)
}

impl Audit {
    /// The event with the highest ID that the archive has, or had until a file was lost.
    pub fn newest(&self) -> Option<Landmark> {
        let present = self.files.iter().filter_map(|file| Some(file.extent?.last));
        let missing = self.gaps.iter().filter(|gap| gap.is_missing());
        let missing = missing.filter_map(|gap| Some(gap.receipt?.last));
        present.chain(missing).max_by_key(|event| event.id)
    }

    /// Whether the pull will have to repair something before it fetches new events.
    pub fn needs_repair(&self) -> bool {
        !self.damage.is_empty() || self.files.iter().any(|file| file.start.is_none())
    }

    /// Some of the newest events of the files that are not damaged.
    pub fn newest_valid_lines(&self) -> Result<Vec<EventLine>, Error> {
        const MOST: usize = 100;
        let valid = self.files.iter().filter(|file| !self.faulty.contains_key(&file.path));
        let newest = valid.max_by_key(|file| file.extent.map(|extent| extent.last.id));
        let mut lines = newest.map_or(Ok(Vec::new()), |file| valid_lines(&file.path, None))?;
        Ok(lines.split_off(lines.len().saturating_sub(MOST)))
    }
}
