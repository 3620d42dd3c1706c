//! An archive's files and its manifest, and what a reader can tell from them without reading every
//! event.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{io, thread};

use super::audit::{Audit, OVERLAPS, audit};
use super::contents::Contents;
use super::coverage::Coverage;
use super::damage::Damage;
use super::file::{self, Extent, FileEntry, Seal};
use super::hole::Hole;
use super::inspected::Inspected;
use super::layout::{self, MANIFEST, NAMES, SUFFIX, error_at};
use super::manifest::{self, Loaded, Manifest};
use super::stored_names;
use crate::io::parallel;

/// An archive's files, and what they [cover](Self::coverage).
#[derive(Debug)]
pub struct Archive {
    folder: PathBuf,
    pub(super) loaded: Loaded,
    files: Vec<EventFile>,
    /// The names of the other visible entries in the folder.
    pub(super) other_names: BTreeSet<String>,
    /// Computed on first use, because that may have to decompress files.
    assessment: OnceLock<Assessment>,
}

#[derive(Debug, Default)]
struct Assessment {
    coverage: Coverage,
    holes: Vec<Hole>,
    damage: Vec<Damage>,
}

/// A file of events that is in the folder.
#[derive(Clone, Debug)]
pub(crate) struct EventFile {
    pub path: PathBuf,
    /// The IDs that it owns by its name.
    pub ids: RangeInclusive<u64>,
    pub seal: Seal,
    /// What it holds, if the manifest's entry matches its seal.
    pub contents: Option<Contents>,
    /// The CRC of its bytes when a pull with this catalogue found every line to be canonical.
    pub canonical_crc: Option<u32>,
    /// A reader that goes through a file without `contents` leaves the result of a
    /// [`Skimmer`](file::Skimmer) here, so that the coverage need not decompress the file again.
    pub skimmed: Arc<OnceLock<Option<Extent>>>,
}

impl EventFile {
    pub fn is_canonical(&self) -> bool {
        self.canonical_crc.is_some()
    }
}

impl Archive {
    /// Reads the manifest and the last bytes of each file.
    ///
    /// A file that the manifest does not describe is decompressed later, by the first call to
    /// [`coverage`](Self::coverage), [`holes`](Self::holes) or [`damage`](Self::damage). Without a
    /// manifest, holes are unknown, and a lost file shows only as a gap between two others.
    ///
    /// # Errors
    ///
    /// If the folder, its manifest or one of its files cannot be opened, or the manifest is larger
    /// than 256 MiB.
    pub fn open(folder: impl AsRef<Path>) -> io::Result<Self> {
        let folder = folder.as_ref();
        // Before the files are listed, since a pull that is running adds files before their entries.
        let loaded = manifest::load(folder)?;
        let (starts, other_names) = list(folder)?;
        let (folder, assessment) = (folder.to_owned(), OnceLock::new());
        let mut archive = Self { folder, loaded, files: Vec::new(), other_names, assessment };
        for &start in &starts {
            let path = archive.folder.join(layout::name(start));
            let seal = match File::open(&path).and_then(Seal::of) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                seal => seal.map_err(error_at(&path))?,
            };
            let entry = archive.entry(start).filter(|entry| entry.seal == seal);
            let file = EventFile {
                path,
                ids: layout::owned_ids(&starts, start),
                seal,
                contents: entry.map(|entry| entry.contents.clone()),
                canonical_crc: entry.and_then(FileEntry::canonical_crc),
                skimmed: Arc::default(),
            };
            archive.files.push(file);
        }
        // A file that a pull has just dropped is not missing, as its new manifest will say.
        let listed = archive.files.iter().filter(|file| file.contents.is_some()).count();
        if archive.manifest().is_some_and(|manifest| listed < manifest.files.len())
            && manifest::load(&archive.folder)? != archive.loaded
        {
            return Self::open(archive.folder);
        }
        Ok(archive)
    }

    /// Whether `folder` holds an archive: it has a manifest, or a file that is named as a pull names
    /// them.
    pub fn is_at(folder: impl AsRef<Path>) -> bool {
        Self::open(folder).is_ok_and(|archive| archive.is_archive())
    }

    /// In a folder without files of events, an invalid `.manifest` probably belongs to something else.
    pub(crate) fn is_archive(&self) -> bool {
        self.manifest().is_some() || !self.files.is_empty()
    }

    /// The files of events that are in the folder, in order of ID.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    /// Whether the manifest describes any of the files. A query can only skip such files.
    pub fn is_listed(&self) -> bool {
        self.files.iter().any(|file| file.contents.is_some())
    }

    /// The IDs that each of the [files](Self::files) owns.
    pub fn id_ranges(&self) -> impl DoubleEndedIterator<Item = RangeInclusive<u64>> {
        self.files.iter().map(|file| file.ids.clone())
    }

    /// Which part of the instance's history the archive holds.
    pub fn coverage(&self) -> &Coverage {
        &self.assessment().coverage
    }

    /// Every hole that a pull has recorded and no backup has filled, in order of ID.
    pub fn holes(&self) -> &[Hole] {
        &self.assessment().holes
    }

    /// The files that are missing or damaged. Damage that leaves a file's size and last bytes
    /// unchanged shows only when its events are read.
    pub fn damage(&self) -> impl Iterator<Item = &Damage> {
        self.assessment().damage.iter()
    }

    /// Reads the file of [names](super::names()), and returns what is wrong with it, if anything. This
    /// is not part of [`damage`](Self::damage), because no event depends on that file.
    pub fn damage_to_names(&self) -> Option<Damage> {
        let path = self.folder.join(NAMES);
        let fault = stored_names::read(&path, self.manifest(), |_, _| {});
        let fault = fault.unwrap_or_else(|error| Some(format!("cannot be read ({error})")))?;
        Some(stored_names::damage(path, &fault))
    }

    /// The files that are damaged inside although their seal matches their entry, so that
    /// [`damage`](Self::damage) omits them. This reads the bytes of every file.
    #[cfg(feature = "tables")]
    pub(crate) fn corrupt_files(&self) -> io::Result<Vec<PathBuf>> {
        let if_corrupt = |EventFile { path, ids, seal, .. }: &EventFile| {
            let entry = self.entry(*ids.start()).filter(|entry| entry.seal == *seal);
            let Some(entry) = entry else { return Ok(None) };
            let is_intact = entry.has_checksum_of(path)? || file::skim(path)?.is_some();
            Ok((!is_intact).then(|| path.clone()))
        };
        Ok(map_in_parallel(&self.files, if_corrupt)?.into_iter().flatten().collect())
    }

    /// The address of the instance that the events came from, if the manifest records it.
    pub(crate) fn address(&self) -> Option<&str> {
        self.manifest()?.address.as_deref()
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn event_files(&self) -> &[EventFile] {
        &self.files
    }

    pub(crate) fn manifest(&self) -> Option<&Manifest> {
        self.loaded.valid()
    }

    pub(crate) fn lacks_manifest(&self) -> bool {
        matches!(self.loaded, Loaded::Absent) && !self.files.is_empty()
    }

    fn entry(&self, start: u64) -> Option<&FileEntry> {
        self.manifest()?.files.get(&start)
    }

    /// A file whose seal matches its entry is trusted, and a file without an entry is only skimmed.
    fn inspect(&self) -> io::Result<Vec<Inspected>> {
        let inspect = |file: &EventFile| {
            let path = file.path.clone();
            let inspected = match self.entry(*file.ids.start()) {
                Some(entry) if entry.seal == file.seal => Ok(Inspected::listed(path, entry)),
                Some(entry) => Inspected::read(path, Some(entry)),
                None => Inspected::skim(path, file.skimmed.get().copied().flatten()),
            };
            inspected.map_err(error_at(&file.path))
        };
        // Skimming is the only slow way that does not hold a whole file in memory.
        if self.is_listed() {
            self.files.iter().map(inspect).collect()
        } else {
            map_in_parallel(&self.files, inspect)
        }
    }

    fn assessment(&self) -> &Assessment {
        self.assessment.get_or_init(|| {
            if !self.is_archive() {
                return Assessment::default();
            }
            let empty = Manifest::default();
            let manifest = self.manifest().unwrap_or(&empty);
            let audited = self.inspect().and_then(|files| {
                let copies = self.unmerged_copies(&files)?;
                let mut audit = audit(&self.folder, manifest, files)?;
                audit.damage.extend(copies);
                Ok(audit)
            });
            let audit =
                audited.unwrap_or_else(|error| Audit::failed(&self.folder, manifest, &error));
            let mut holes: Vec<Hole> = audit.gaps.iter().filter_map(Hole::of).collect();
            holes.dedup();
            Assessment {
                coverage: Coverage::new(manifest, &audit),
                holes,
                damage: self.damage_to_manifest().into_iter().chain(audit.damage).collect(),
            }
        })
    }

    fn damage_to_manifest(&self) -> Option<Damage> {
        let fault = match self.loaded {
            Loaded::Absent | Loaded::Valid(_) => return None,
            Loaded::Damaged => "is damaged, so holes are unknown; pull again",
            Loaded::Newer => "is from a later release, so holes are unknown; use that release",
        };
        Some(Damage::new(self.folder.join(MANIFEST), fault))
    }

    /// Reports the files under other names that a warehouse would read, and that overlap `files`.
    fn unmerged_copies(&self, files: &[Inspected]) -> io::Result<Vec<Damage>> {
        let names = self.other_names.iter().filter(|name| name.ends_with(SUFFIX));
        let mut damage = Vec::new();
        for path in names.map(|name| self.folder.join(name)).filter(|path| path.is_file()) {
            let extent =
                file::skim(&path)?.filter(|it| files.iter().any(|file| file.overlaps(&it.ids())));
            damage.extend(extent.map(|extent| Damage::new(path, OVERLAPS).during(extent.period())));
        }
        Ok(damage)
    }
}

/// The ID in the name of each file of events, and the other visible names.
pub(super) fn list(folder: &Path) -> io::Result<(BTreeSet<u64>, BTreeSet<String>)> {
    let (mut starts, mut other_names) = (BTreeSet::new(), BTreeSet::new());
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        match layout::start(&name).filter(|_| entry.path().is_file()) {
            Some(start) => _ = starts.insert(start),
            None if name.starts_with('.') => {}
            None => _ = other_names.insert(name),
        }
    }
    Ok((starts, other_names))
}

pub(super) fn map_in_parallel<T: Send>(
    files: &[EventFile],
    work: impl Fn(&EventFile) -> io::Result<T> + Sync,
) -> io::Result<Vec<T>> {
    let threads = thread::available_parallelism().map_or(1, NonZeroUsize::get).min(files.len());
    let mut results = Vec::with_capacity(files.len());
    parallel::in_order(threads, files.iter(), work, |result| result.map(|it| results.push(it)))?;
    Ok(results)
}
