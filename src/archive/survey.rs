//! An archive as a reader sees it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{io, panic, thread};

use super::audit::{Audit, Inspected, OVERLAPS, RESTORE, audit};
use super::contents::Contents;
use super::coverage::Coverage;
use super::damage::Damage;
use super::file::{self, Seal};
use super::hole::Hole;
use super::layout::{self, MANIFEST, NAMES, SUFFIX};
use super::manifest::{self, Loaded, Manifest};
use super::names;

/// An archive's files, and what they [cover](Self::coverage).
#[derive(Debug)]
pub struct Archive {
    folder: PathBuf,
    /// `None` if there is no usable manifest.
    manifest: Option<Box<Manifest>>,
    manifest_damage: Option<Damage>,
    files: Vec<EventFile>,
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
    /// If the folder, its manifest or one of its files cannot be opened.
    pub fn open(folder: impl AsRef<Path>) -> io::Result<Self> {
        let folder = folder.as_ref();
        // Before the files are listed, since a pull that is running adds files before their entries.
        let (manifest, manifest_fault) = match manifest::load(folder)? {
            Loaded::Valid(manifest) => (Some(manifest), None),
            Loaded::Absent => (None, None),
            Loaded::Damaged => (None, Some(("is damaged", "pull again"))),
            Loaded::Newer => (None, Some(("is from a later release", "use that release"))),
        };
        let starts = starts(folder)?;
        let mut files = Vec::new();
        for &start in &starts {
            let path = folder.join(layout::name(start));
            let seal = File::open(&path).and_then(Seal::of).map_err(|error| {
                io::Error::new(error.kind(), format!("{}: {error}", path.display()))
            })?;
            let entry = manifest.as_ref().and_then(|manifest| manifest.files.get(&start));
            let entry = entry.filter(|entry| entry.seal == seal);
            let verification = entry.and_then(|entry| entry.current_verification());
            files.push(EventFile {
                path,
                ids: layout::owned_ids(&starts, start),
                seal,
                contents: entry.map(|entry| entry.contents.clone()),
                canonical_crc: verification.filter(|it| it.is_canonical).map(|it| it.crc),
            });
        }
        // In a folder without files of events, `.manifest` probably belongs to something else.
        let manifest_damage = manifest_fault.filter(|_| !files.is_empty()).map(|(fault, fix)| {
            Damage::new(folder.join(MANIFEST), format!("{fault}, so holes are unknown; {fix}"))
        });
        let (folder, assessment) = (folder.to_owned(), OnceLock::new());
        Ok(Self { folder, manifest, manifest_damage, files, assessment })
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
        self.manifest_damage.iter().chain(&self.assessment().damage)
    }

    /// Reads the file of [names](super::names()), and returns what is wrong with it, if anything. This
    /// is not part of [`damage`](Self::damage), because no event depends on that file.
    pub fn damage_to_names(&self) -> Option<Damage> {
        let path = self.folder.join(NAMES);
        let expected_bytes = self.manifest.as_ref().and_then(|manifest| manifest.names_bytes);
        let fault = match names::read(&path) {
            Ok(bytes) => names::fault(&bytes, expected_bytes)?,
            Err(error) => format!("cannot be read ({error})"),
        };
        let fix = "restore it from a backup, or pull again to repair it";
        Some(Damage::new(path, format!("{fault}, so names may be missing; {fix}")))
    }

    /// The address of the instance that the events came from, if the manifest records it.
    pub(crate) fn address(&self) -> Option<&str> {
        self.manifest.as_ref()?.address.as_deref()
    }

    pub(crate) fn into_files(self) -> Vec<EventFile> {
        self.files
    }

    /// Whether finding the coverage would slow a query down noticeably, because a large archive has
    /// no manifest and every file would have to be decompressed once more.
    pub(super) fn is_costly_to_assess(&self) -> bool {
        const MOST_BYTES: u64 = 1 << 20;
        let bytes: u64 = self.files.iter().map(|file| file.seal.bytes).sum();
        self.manifest.is_none() && bytes > MOST_BYTES
    }

    /// The damage that shows without reading any file.
    pub(super) fn obvious_damage(&self) -> impl Iterator<Item = Damage> {
        /// The size of gzip data that holds no text.
        const EMPTY_BYTES: u64 = 20;
        let empty = self.files.iter().filter(|file| file.seal.bytes <= EMPTY_BYTES);
        let empty =
            empty.map(|file| Damage::new(file.path.clone(), format!("is empty; {RESTORE}")));
        self.manifest_damage.clone().into_iter().chain(empty)
    }

    fn assessment(&self) -> &Assessment {
        self.assessment.get_or_init(|| {
            if self.manifest.is_none() && self.files.is_empty() {
                return Assessment::default();
            }
            let empty = Manifest::default();
            let manifest = self.manifest.as_deref().unwrap_or(&empty);
            let audited = self.inspect_files(manifest).and_then(|files| {
                let mut audit = audit(&self.folder, manifest, &files)?;
                audit.damage.extend(self.unmerged_copies(&files)?);
                Ok((files, audit))
            });
            let (files, audit) = audited.unwrap_or_else(|error| {
                (Vec::new(), Audit::failed(&self.folder, manifest, &error))
            });
            let holes = audit.gaps.iter().filter(|gap| !gap.is_missing).map(|gap| gap.hole);
            let mut holes: Vec<Hole> = holes.collect();
            holes.dedup();
            Assessment {
                coverage: Coverage::new(manifest, &files, &audit),
                holes,
                damage: audit.damage,
            }
        })
    }

    /// Reports the files under other names that a warehouse would read, and that overlap `files`.
    fn unmerged_copies(&self, files: &[Inspected]) -> io::Result<Vec<Damage>> {
        let mut paths = BTreeSet::new();
        for entry in fs::read_dir(&self.folder)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_other =
                name.ends_with(SUFFIX) && !name.starts_with('.') && layout::start(&name).is_none();
            paths.extend(Some(entry.path()).filter(|path| is_other && path.is_file()));
        }
        let mut damage = Vec::new();
        for path in paths {
            let extent =
                file::skim(&path)?.filter(|it| files.iter().any(|file| file.overlaps(&it.ids())));
            damage.extend(extent.map(|extent| Damage::new(path, OVERLAPS).during(extent.period())));
        }
        Ok(damage)
    }

    pub(super) fn lacks_manifest(&self) -> bool {
        self.manifest.is_none() && self.manifest_damage.is_none() && !self.files.is_empty()
    }

    fn inspect_files(&self, manifest: &Manifest) -> io::Result<Vec<Inspected>> {
        let inspect = |file: &EventFile| match manifest.files.get(file.ids.start()) {
            Some(entry) if entry.seal == file.seal => {
                Ok(Inspected::listed(file.path.clone(), entry))
            }
            Some(entry) => Inspected::read(file.path.clone(), Some(entry)),
            None => Inspected::skim(file.path.clone()),
        };
        if self.is_listed() || self.files.len() < 2 {
            return self.files.iter().map(inspect).collect();
        }
        // Without a manifest, every file has to be decompressed.
        let threads = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        thread::scope(|scope| {
            let mut workers = Vec::new();
            for share in self.files.chunks(self.files.len().div_ceil(threads)) {
                let work = || share.iter().map(inspect).collect::<Vec<_>>();
                workers.push(thread::Builder::new().spawn_scoped(scope, work).map_err(|_| work));
            }
            let results = workers.into_iter().flat_map(|worker| match worker {
                Ok(thread) => thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
                Err(work) => work(),
            });
            results.collect()
        })
    }
}

/// The ID in the name of each file of events.
fn starts(folder: &Path) -> io::Result<BTreeSet<u64>> {
    let mut starts = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let start = entry.file_name().to_str().and_then(layout::start);
        starts.extend(start.filter(|_| entry.path().is_file()));
    }
    Ok(starts)
}
