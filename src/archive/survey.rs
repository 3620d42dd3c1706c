//! Holds a folder's files against its manifest.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::contents::Contents;
use super::damage::{self, Damage, MISSING};
use super::file::{self, Seal};
use super::hole::Hole;
use super::layout::{self, MANIFEST};
use super::manifest::{self, Loaded, Manifest};

/// An archive as it was when it was opened: its files, its holes and its damage.
#[derive(Debug)]
pub struct Archive {
    files: Vec<EventFile>,
    holes: Vec<Hole>,
    damage: Vec<Damage>,
    address: Option<String>,
}

/// A file of events that is there.
#[derive(Clone, Debug)]
pub(crate) struct EventFile {
    pub path: PathBuf,
    /// Those that it owns.
    pub ids: RangeInclusive<u64>,
    pub seal: Seal,
    /// What it holds, if the manifest's entry fits it.
    pub contents: Option<Contents>,
    is_canonical: bool,
}

impl EventFile {
    /// Whether a pull with this catalogue found every line of the file to be canonical.
    #[allow(dead_code, reason = "queries do not use it yet")]
    pub fn is_canonical(&self) -> bool {
        self.is_canonical
    }
}

impl Archive {
    /// Reads the manifest and the last bytes of each file. Only a file that has changed since the
    /// last pull is read in full.
    ///
    /// Without a manifest, it can tell of no hole, and of no damage but an emptied file.
    ///
    /// # Errors
    ///
    /// If the folder, or something in it, may not be read.
    pub fn open(folder: impl AsRef<Path>) -> io::Result<Self> {
        let folder = folder.as_ref();
        let mut damage = Vec::new();
        // Before the files, since a pull that runs meanwhile writes them before it.
        let manifest = match manifest::load(folder)? {
            Loaded::Valid(manifest) => *manifest,
            Loaded::Absent => Manifest::default(),
            found @ (Loaded::Damaged | Loaded::Newer) => {
                let is_newer = matches!(found, Loaded::Newer);
                let state = if is_newer { "is from a later release" } else { "is damaged" };
                let fault = format!("{state}, so holes and lost files cannot be told");
                damage.push(Damage::new(folder.join(MANIFEST), fault, None));
                Manifest::default()
            }
        };
        let present = starts(folder)?;
        for (start, entry) in manifest.files.iter().filter(|(start, _)| !present.contains(start)) {
            let path = folder.join(layout::name(*start));
            damage.push(Damage::new(path, MISSING.to_owned(), Some(entry)));
        }

        let mut files = Vec::new();
        for &start in &present {
            let (path, ids) = (folder.join(layout::name(start)), owned_ids(&present, start));
            let in_file = |error: io::Error| {
                io::Error::new(error.kind(), format!("{}: {error}", path.display()))
            };
            let seal = File::open(&path).and_then(Seal::of).map_err(in_file)?;
            let entry = manifest.files.get(&start);
            if entry.map_or(seal.is_empty(), |entry| entry.seal != seal) {
                let fault = damage::fault(&file::read(&path, ids.clone()).map_err(in_file)?, entry);
                damage.extend(fault.map(|fault| Damage::new(path.clone(), fault, entry)));
            }
            let entry = entry.filter(|entry| entry.seal == seal);
            let contents = entry.map(|entry| entry.contents.clone());
            let is_canonical = entry.is_some_and(|entry| entry.is_canonical && entry.is_current());
            files.push(EventFile { path, ids, seal, contents, is_canonical });
        }
        Ok(Self { files, holes: manifest.holes, damage, address: manifest.address })
    }

    /// The files of events that are there, in order of ID.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    /// Whether a manifest lists any of its files as it is. Only such files can be passed over.
    pub fn is_listed(&self) -> bool {
        self.files.iter().any(|file| file.contents.is_some())
    }

    /// The IDs that each of those files owns.
    pub fn id_ranges(&self) -> impl DoubleEndedIterator<Item = RangeInclusive<u64>> {
        self.files.iter().map(|file| file.ids.clone())
    }

    /// Every hole that a pull has recorded, in order of ID.
    pub fn holes(&self) -> &[Hole] {
        &self.holes
    }

    /// The files that are missing or damaged. Damage within a file whose size and last bytes are as
    /// they were shows only when its events are read.
    pub fn damage(&self) -> impl Iterator<Item = &Damage> {
        self.damage.iter()
    }

    /// The address of the instance that the events came from, if the manifest records it.
    pub(crate) fn address(&self) -> Option<&str> {
        self.address.as_deref()
    }

    pub(crate) fn into_files(self) -> Vec<EventFile> {
        self.files
    }
}

/// The first ID that each file owns.
fn starts(folder: &Path) -> io::Result<BTreeSet<u64>> {
    let mut starts = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let start = entry.file_name().to_str().and_then(layout::start);
        starts.extend(start.filter(|_| entry.path().is_file()));
    }
    Ok(starts)
}

/// The IDs of the file at `start`, among the files at `starts`.
pub(super) fn owned_ids(starts: &BTreeSet<u64>, start: u64) -> RangeInclusive<u64> {
    let next = starts.range(start..).find(|next| **next > start);
    start..=next.map_or(u64::MAX, |next| next - 1)
}
