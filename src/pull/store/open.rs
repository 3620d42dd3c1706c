//! Locks the folder and inspects its files.

use std::fs;
use std::path::Path;

use super::disk::Disk;
use super::error::{Error, FailedOperation};
use super::locked::{SetAsideFile, Store, create_folder, valid_lines};
use crate::archive::Landmark;
use crate::archive::audit::{Audit, audit};
use crate::archive::file::EventLine;
use crate::archive::inspected::Inspected;
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::listing::{self, Archive, Purpose};
use crate::archive::lock::Lock;
use crate::archive::manifest::Loaded;
use crate::io::output::{Access, Draft};

const LOCK: &str = ".lock";

pub struct OpenedStore<'d> {
    pub store: Store<'d>,
    /// The folder as it was when it was locked.
    pub archive: Archive,
    /// The copy of a damaged manifest.
    pub old_manifest: Option<SetAsideFile>,
}

impl<'d> Store<'d> {
    pub fn open(folder: &Path, disk: &'d mut dyn Disk) -> Result<OpenedStore<'d>, Error> {
        create_folder(folder)?;
        let (starts, _) = listing::list(folder).map_err(Error::at(folder))?;
        let access = Access::of_siblings(starts.iter().map(|it| folder.join(layout::name(*it))));
        let lock = Lock::take(&folder.join(LOCK), access);
        let lock = lock.map_err(FailedOperation::named("create and lock the file `.lock`"));
        let _lock = lock.map_err(Error::at(folder))?.ok_or(Error::Busy(folder.to_owned()))?;
        Draft::clear_abandoned(folder);
        Draft::clear_abandoned(&folder.join(SET_ASIDE));

        let archive = Archive::open(folder).map_err(Error::at(folder))?;
        let saved = archive.manifest().cloned();
        let manifest = saved.clone().unwrap_or_default();
        let mut store = Self { folder: folder.to_owned(), disk, manifest, saved, access, _lock };
        let path = folder.join(MANIFEST);
        let old_manifest = match archive.loaded {
            Loaded::Absent | Loaded::Valid(_) => None,
            Loaded::Newer => return Err(Error::Newer(path)),
            Loaded::Damaged => {
                let bytes = fs::read(&path).map_err(Error::at(&path))?;
                Some(SetAsideFile {
                    path: store.set_aside("manifest", "damaged", &bytes)?,
                    cause: "the manifest was damaged, so earlier holes are no longer known".into(),
                })
            }
        };
        Ok(OpenedStore { store, archive, old_manifest })
    }

    /// Inspects the archive's files, and any copies of them under other names. The checksums of the
    /// files with IDs from `checked_from` on are compared too.
    pub fn inspect(&self, archive: &Archive, checked_from: u64) -> Result<Vec<Inspected>, Error> {
        let purpose = Purpose::Pull { checked_from };
        let mut files = archive.inspect(purpose).map_err(Error::at(&self.folder))?;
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
                return Err(Error::Renamed(path, layout::name(start)));
            } else if is_read_by_warehouses {
                return Err(Error::UnexpectedFile(path));
            }
        }
        Ok(files)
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
                return Err(Error::UnexpectedFile(file.path.clone()));
            }
        }
        Ok(audit)
    }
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
        let mut lines = newest.map_or(Ok(Vec::new()), |file| valid_lines(&file.path))?;
        Ok(lines.split_off(lines.len().saturating_sub(MOST)))
    }
}
