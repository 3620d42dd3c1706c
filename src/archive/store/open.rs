//! Locks the folder, brings the manifest up to its files, and finds those that need repair.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use jiff::Timestamp;

use super::disk::Disk;
use super::error::Error;
use super::folder::{Store, make_private_folder};
use super::holes;
use super::repair::Broken;
use crate::archive::damage::{self, MISSING};
use crate::archive::file::{self, Entry, Seal};
use crate::archive::layout::{self, MANIFEST, SET_ASIDE};
use crate::archive::manifest::{self, Loaded, Manifest};
use crate::archive::survey::owned_ids;
use crate::output::Draft;

const LOCK: &str = ".lock";

#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// Whether to read every file in full.
    pub verifies: bool,
    /// Files that have only older events go.
    pub drops_before: Option<Timestamp>,
}

pub struct Opened<'d> {
    pub store: Store<'d>,
    /// In order of ID. Each must be repaired before the archive is extended.
    pub broken: Vec<Broken>,
    /// Where a damaged manifest has gone.
    pub old_manifest: Option<PathBuf>,
    pub dropped_events: u64,
}

impl<'d> Store<'d> {
    pub fn open(
        folder: &Path,
        policy: Policy,
        disk: &'d mut dyn Disk,
    ) -> Result<Opened<'d>, Error> {
        make_private_folder(folder).map_err(Error::at(folder))?;
        let _lock = lock(folder)?;
        let present = list(folder)?;
        let (manifest, withheld) = (Manifest::default(), BTreeSet::new());
        let mut store =
            Self { folder: folder.to_owned(), disk, manifest, saved: None, withheld, _lock };

        let (path, mut old_manifest) = (folder.join(MANIFEST), None);
        match manifest::load(folder).map_err(Error::at(&path))? {
            Loaded::Absent => {}
            Loaded::Valid(manifest) => {
                (store.saved, store.manifest) = (Some(*manifest.clone()), *manifest)
            }
            Loaded::Newer => return Err(Error::Newer(path)),
            Loaded::Damaged => {
                let bytes = fs::read(&path).map_err(Error::at(&path))?;
                old_manifest = Some(store.set_aside("manifest", "damaged", &bytes)?);
            }
        }
        let listed_at = path.metadata().and_then(|it| it.modified()).ok();
        let mut broken = store.inspect(&present, listed_at.filter(|_| !policy.verifies))?;
        let dropped_events = match policy.drops_before {
            Some(moment) => store.drop_before(moment, &mut broken)?,
            None => 0,
        };
        Ok(Opened { store, broken, old_manifest, dropped_events })
    }

    /// A file is taken on trust if its entry fits it, and it has not been touched since `listed_at`.
    fn inspect(
        &mut self,
        present: &BTreeSet<u64>,
        listed_at: Option<SystemTime>,
    ) -> Result<Vec<Broken>, Error> {
        let starts: BTreeSet<u64> =
            present.iter().chain(self.manifest.files.keys()).copied().collect();
        let mut broken = Vec::new();
        let mut sound_to = None;
        for &start in &starts {
            let is_listed = self.manifest.files.contains_key(&start);
            if let Some(gap) = sound_to.filter(|_| !is_listed).and_then(|to| self.gap(to, start)) {
                self.withheld.insert(start);
                broken.push(gap);
            }
            let ids = owned_ids(&starts, start);
            let fault = match present.contains(&start) {
                true => self.inspect_file(&ids, listed_at)?,
                false => Some(MISSING.to_owned()),
            };
            let entry = self.manifest.files.get(&start).filter(|_| fault.is_none());
            sound_to = entry.map(|entry| entry.contents.last.id.get());
            broken.extend(fault.map(|fault| Broken { ids, fault }));
        }
        Ok(broken)
    }

    /// A pull names each file after the ID that follows the last of the file before. That shows a
    /// lost file even where no manifest ever listed it.
    fn gap(&self, last_id: u64, next_start: u64) -> Option<Broken> {
        let floor = self.manifest.floor.map_or(0, |floor| floor.id.get());
        let ids = last_id.max(floor).checked_add(1)?..=next_start.checked_sub(1)?;
        (!ids.is_empty()).then(|| Broken { ids, fault: MISSING.to_owned() })
    }

    /// Returns what is wrong with the file. If nothing is, its entry now fits it.
    fn inspect_file(
        &mut self,
        ids: &std::ops::RangeInclusive<u64>,
        listed_at: Option<SystemTime>,
    ) -> Result<Option<String>, Error> {
        let (start, path) = (*ids.start(), self.path(*ids.start()));
        let failed = Error::at(&path);
        let entry = self.manifest.files.get(&start);
        let file = File::open(&path).map_err(failed)?;
        let modified = file.metadata().and_then(|it| it.modified()).ok();
        let current = entry.filter(|entry| entry.is_current());
        let is_untouched =
            modified.zip(listed_at).is_some_and(|(modified, listed)| modified <= listed);
        if is_untouched && current.map(|entry| entry.seal) == Some(Seal::of(file).map_err(failed)?)
        {
            return Ok(None);
        }

        let reading = file::read(&path, ids.clone()).map_err(failed)?;
        let fault = damage::fault(&reading, entry);
        if let Some(new) = file::entry(&reading.lines, reading.seal).filter(|_| fault.is_none()) {
            let contents = &new.contents;
            if entry.is_none_or(|entry| contents.first.id < entry.contents.first.id) {
                holes::fill(&mut self.manifest.holes, start, contents);
            }
            self.manifest.files.insert(start, new);
            // So that the manifest is the newer of the two again.
            self.saved = None;
        }
        Ok(fault)
    }

    /// Forgets the oldest files, and removes those of them that are still there. The last file
    /// stays, to carry on from. Returns how many events they had.
    fn drop_before(&mut self, moment: Timestamp, broken: &mut Vec<Broken>) -> Result<u64, Error> {
        let files = &self.manifest.files;
        let is_old = |(_, entry): &(&u64, &Entry)| {
            entry.contents.times.is_some_and(|(_, latest)| latest < moment)
        };
        let old: Vec<_> =
            files.iter().take(files.len().saturating_sub(1)).take_while(is_old).collect();
        let Some(floor) = old.last().map(|(_, entry)| entry.contents.last) else { return Ok(0) };
        let events = old.iter().map(|(_, entry)| entry.contents.events).sum();
        let mut starts: BTreeSet<u64> = old.iter().map(|(start, _)| **start).collect();
        let is_dropped = |file: &mut Broken| *file.ids.start() <= floor.id.get();
        starts.extend(broken.extract_if(.., is_dropped).map(|file| *file.ids.start()));

        self.manifest.files.retain(|start, _| !starts.contains(start));
        self.manifest.holes.retain(|hole| hole.before.id.get() > floor.id.get().saturating_add(1));
        self.manifest.floor = self.manifest.floor.into_iter().chain([floor]).max_by_key(|it| it.id);
        self.save()?;
        starts.into_iter().try_for_each(|start| self.remove_if_there(&self.path(start)))?;
        Ok(events)
    }
}

fn lock(folder: &Path) -> Result<File, Error> {
    // Windows cannot lock a file that is open only for appending.
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    let lock = options.open(folder.join(LOCK)).map_err(Error::at(folder))?;
    match lock.try_lock() {
        Ok(()) => Ok(lock),
        Err(TryLockError::WouldBlock) => Err(Error::Busy(folder.to_owned())),
        Err(TryLockError::Error(error)) => Err(Error::Io(folder.to_owned(), error)),
    }
}

/// The first ID that each file owns. It clears away the drafts of a pull that was killed.
fn list(folder: &Path) -> Result<BTreeSet<u64>, Error> {
    Draft::clear_abandoned(folder);
    Draft::clear_abandoned(&folder.join(SET_ASIDE));
    let name = |entry: fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let names = fs::read_dir(folder).and_then(|all| all.map(|entry| entry.map(name)).collect());
    let names: BTreeSet<String> = names.map_err(Error::at(folder))?;
    for name in names.iter().filter(|name| layout::start(name).is_none() && !name.starts_with('.'))
    {
        let own_name = layout::start_of_any_form(name).map(layout::name);
        if let Some(own_name) = own_name.filter(|own_name| !names.contains(own_name)) {
            return Err(Error::Renamed(folder.join(name), own_name));
        }
        if name.ends_with(layout::SUFFIX) {
            return Err(Error::Stranger(folder.join(name)));
        }
    }
    Ok(names.iter().filter_map(|name| layout::start(name)).collect())
}
