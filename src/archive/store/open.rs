//! Locks the folder and inspects its files.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::SystemTime;

use super::disk::Disk;
use super::error::{Error, FailedOperation};
use super::folder::{Lock, SetAsideFile, Store, make_private_folder, valid_lines};
use crate::archive::audit::{Audit, Inspected, audit};
use crate::archive::file::{Line, Seal};
use crate::archive::hole::Landmark;
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::manifest::{self, Loaded, Manifest};
use crate::io::output::Draft;

const LOCK: &str = ".lock";

pub struct Opened<'d> {
    pub store: Store<'d>,
    pub files: Vec<Inspected>,
    /// The copy of a damaged manifest.
    pub old_manifest: Option<SetAsideFile>,
    /// Whether the folder has files of events but no manifest.
    pub lacks_manifest: bool,
}

/// The files of events in the folder, and how they compare with the manifest.
pub struct Survey {
    pub(super) files: Vec<Inspected>,
    pub(super) audit: Audit,
}

impl<'d> Store<'d> {
    /// With `verifies`, every file is read in full.
    pub fn open(
        folder: &Path,
        verifies: bool,
        disk: &'d mut dyn Disk,
    ) -> Result<Opened<'d>, Error> {
        make_private_folder(folder).map_err(Error::at(folder))?;
        let _lock = lock(folder)?;
        Draft::clear_abandoned(folder);
        Draft::clear_abandoned(&folder.join(SET_ASIDE));
        let manifest = Manifest::default();
        let mut store = Self { folder: folder.to_owned(), disk, manifest, saved: None, _lock };

        let (path, mut old_manifest) = (folder.join(MANIFEST), None);
        match manifest::load(folder).map_err(Error::at(&path))? {
            Loaded::Absent => {}
            Loaded::Valid(manifest) => {
                store.saved = Some(*manifest.clone());
                store.manifest = *manifest;
            }
            Loaded::Newer => return Err(Error::Newer(path)),
            Loaded::Damaged => {
                let bytes = fs::read(&path).map_err(Error::at(&path))?;
                old_manifest = Some(SetAsideFile {
                    path: store.set_aside("manifest", "damaged", &bytes)?,
                    cause: "the manifest was damaged, so earlier holes are no longer known".into(),
                });
            }
        }
        let saved_at = path.metadata().and_then(|it| it.modified()).ok();
        let files = store.inspect_files(saved_at.filter(|_| !verifies))?;
        let lacks_manifest = !files.is_empty() && !path.exists();
        Ok(Opened { store, files, old_manifest, lacks_manifest })
    }

    fn inspect_files(&self, saved_at: Option<SystemTime>) -> Result<Vec<Inspected>, Error> {
        let names = visible_names(&self.folder).map_err(Error::at(&self.folder))?;
        let mut files = Vec::new();
        for name in &names {
            let path = self.folder.join(name);
            if let Some(start) = layout::start(name) {
                files.push(self.inspect(start, saved_at).map_err(Error::at(&path))?);
                continue;
            }
            // It may be a copy of one of the archive's files.
            let own_name = layout::start_within(name).map(layout::name);
            let is_read_by_warehouses = name.ends_with(layout::SUFFIX);
            if !is_read_by_warehouses && (own_name.is_none() || !path.is_file()) {
                continue;
            }
            let file = Inspected::read(path.clone(), None).map_err(Error::at(&path))?;
            if file.fault.is_none() {
                files.push(file);
            } else if let Some(own_name) = own_name.filter(|own_name| !names.contains(own_name)) {
                return Err(Error::Renamed(path, own_name));
            } else if is_read_by_warehouses {
                return Err(Error::UnexpectedFile(path));
            }
        }
        Ok(files)
    }

    /// A file is trusted if a current entry matches it, and it has not been modified since
    /// `saved_at`.
    fn inspect(&self, start: u64, saved_at: Option<SystemTime>) -> io::Result<Inspected> {
        let path = self.path(start);
        let file = File::open(&path)?;
        let modified = file.metadata().and_then(|it| it.modified()).ok();
        let is_unmodified =
            modified.zip(saved_at).is_some_and(|(modified, saved)| modified <= saved);
        match self.manifest.files.get(&start) {
            Some(entry)
                if is_unmodified
                    && entry.current_verification().is_some()
                    && entry.seal == Seal::of(file)? =>
            {
                Ok(Inspected { entry: Some(entry.clone()), ..Inspected::listed(path, entry) })
            }
            entry => Inspected::read(path, entry),
        }
    }

    /// Compares `files` with the manifest. This writes nothing.
    pub fn survey(&self, files: Vec<Inspected>) -> Result<Survey, Error> {
        let audit = audit(&self.folder, &self.manifest, &files).map_err(Error::at(&self.folder))?;
        // A file with an unrelated name may be anything, such as another instance's export. Merging
        // cannot be undone, so it is only merged if it lies within the IDs that the archive spans.
        let lowest = audit.claims.iter().map(|claim| claim.first.id).min();
        let highest = audit.claims.iter().map(|claim| claim.last.id).max();
        for file in files.iter().filter(|file| layout::start_within(file.name()).is_none()) {
            let span = lowest.zip(highest).zip(file.extent);
            if !span.is_some_and(|((low, high), it)| low <= it.first.id && it.last.id <= high) {
                return Err(Error::UnexpectedFile(file.path.clone()));
            }
        }
        Ok(Survey { files, audit })
    }
}

impl Survey {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// The event with the highest ID that the archive has, or had until a file was lost.
    pub fn newest(&self) -> Option<Landmark> {
        let present = self.files.iter().filter_map(|file| Some(file.extent?.last));
        let missing = self.audit.gaps.iter().filter(|gap| gap.is_missing);
        let missing = missing.filter_map(|gap| Some(gap.receipt?.last));
        present.chain(missing).max_by_key(|event| event.id)
    }

    /// Whether the pull will have to repair something before it fetches new events.
    pub fn needs_repair(&self) -> bool {
        !self.audit.damage.is_empty() || self.files.iter().any(|file| file.start.is_none())
    }

    /// Some of the newest events of the files that are not damaged.
    pub fn newest_valid_lines(&self) -> Result<Vec<Line>, Error> {
        const MOST: usize = 100;
        let valid = self.files.iter().filter(|file| !self.audit.faulty.contains_key(&file.path));
        let newest = valid.max_by_key(|file| file.extent.map(|extent| extent.last.id));
        let mut lines = newest.map_or(Ok(Vec::new()), |file| valid_lines(&file.path))?;
        Ok(lines.split_off(lines.len().saturating_sub(MOST)))
    }
}

fn lock(folder: &Path) -> Result<Lock, Error> {
    let path = folder.join(LOCK);
    // Windows cannot lock a file that is open only for appending.
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    let lock = options.open(&path).map_err(Error::at(folder))?;
    match lock.try_lock() {
        Ok(()) => Ok(Lock(lock)),
        Err(TryLockError::WouldBlock) => Err(Error::Busy(folder.to_owned())),
        Err(TryLockError::Error(error)) => {
            Err(Error::Io(path, FailedOperation::named("lock the file")(error)))
        }
    }
}

fn visible_names(folder: &Path) -> io::Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        names.extend((!name.starts_with('.')).then_some(name));
    }
    Ok(names)
}
