//! The names that `pull` stored in the archives. They are read on first use, since a large instance
//! has many and most commands show none.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::error::{Error, ErrorKind};
use crate::reader::FoundArchive;
use crate::{Location, Name, Names, archive};

#[derive(Debug, Default)]
pub struct PulledNames {
    folders: Vec<PathBuf>,
    /// Two archives that were pulled from different instances, if there are such.
    from_two_instances: Option<(PathBuf, PathBuf)>,
    /// Whether personal names are left out.
    redact: bool,
    loaded: OnceLock<LoadedNames>,
}

#[derive(Debug, Default)]
struct LoadedNames {
    /// The names that apply to every event. If the instances differ, those that all archives have.
    shared: Names,
    /// If the instances differ, each archive's folder and names.
    by_archive: Vec<(PathBuf, Names)>,
    /// Why some or all of the names could not be read.
    failure: Option<String>,
}

impl PulledNames {
    pub fn new(archives: &[FoundArchive]) -> Self {
        let mut addresses =
            archives.iter().filter_map(|(folder, it)| Some((folder, it.address()?)));
        let from_two_instances = addresses.next().and_then(|(first, address)| {
            let (other, _) = addresses.find(|(_, other)| *other != address)?;
            Some((first.clone(), other.clone()))
        });
        let folders = archives.iter().map(|(folder, _)| folder.clone()).collect();
        Self { folders, from_two_instances, ..Self::default() }
    }

    /// Leaves out personal names from now on.
    pub fn redact(&mut self) {
        self.redact = true;
        self.loaded.get_mut().into_iter().for_each(LoadedNames::redact);
    }

    fn loaded(&self) -> &LoadedNames {
        self.loaded.get_or_init(|| {
            let mut loaded = LoadedNames::default();
            for folder in &self.folders {
                match archive::names(folder) {
                    Ok(names) if self.from_two_instances.is_some() => {
                        loaded.by_archive.push((folder.clone(), names));
                    }
                    Ok(names) if loaded.shared.is_empty() => loaded.shared = names,
                    Ok(names) => loaded.shared.extend(names.iter().cloned()),
                    Err(error) => {
                        return LoadedNames {
                            failure: Some(error.to_string()),
                            ..LoadedNames::default()
                        };
                    }
                }
            }
            if self.from_two_instances.is_some() {
                loaded.shared = names_in_all(&loaded.by_archive);
            }
            if self.redact {
                loaded.redact();
            }
            loaded
        })
    }

    /// Returns the names that apply to every event. There are none if they cannot be read.
    pub fn shared(&self) -> &Names {
        &self.loaded().shared
    }

    /// Returns each archive's own names, if the instances differ.
    pub fn by_archive(&self) -> impl Iterator<Item = &Names> {
        self.loaded().by_archive.iter().map(|(_, names)| names)
    }

    /// Returns the names for an event. `location` is called only if the instances differ.
    pub fn for_event(&self, location: impl FnOnce() -> Location) -> &Names {
        let LoadedNames { shared, by_archive, .. } = self.loaded();
        if by_archive.is_empty() {
            return shared;
        }
        let location = location();
        let folder = Path::new(location.file()).parent();
        let own = by_archive.iter().find(|(archive, _)| Some(archive.as_path()) == folder);
        own.map_or(shared, |(_, names)| names)
    }

    pub fn check_readable(&self) -> Result<(), Error> {
        let failure = self.loaded().failure.as_deref();
        failure.map_or(Ok(()), |failure| Err(Error::new(ErrorKind::Read, failure)))
    }

    /// Returns a message if the archives come from more than one instance.
    pub fn mixed_instances(&self) -> Option<String> {
        let (first, other) = self.from_two_instances.as_ref()?;
        Some(format!(
            "{} and {} come from different Looker instances, so one ID may mean different things",
            first.display(),
            other.display()
        ))
    }

    /// Returns a message if names were wanted, and could not be read.
    pub fn unreadable(&self) -> Option<String> {
        Some(format!("names could not be read: {}", self.loaded.get()?.failure.as_ref()?))
    }
}

impl LoadedNames {
    fn redact(&mut self) {
        self.shared.redact();
        self.by_archive.iter_mut().for_each(|(_, names)| names.redact());
    }
}

fn names_in_all(archives: &[(PathBuf, Names)]) -> Names {
    fn key(name: &Name) -> [&str; 4] {
        [&name.ty, &name.id, &name.field, &name.text].map(String::as_str)
    }
    let sets: Vec<BTreeSet<_>> =
        archives.iter().map(|(_, it)| it.iter().map(key).collect()).collect();
    let first = archives.iter().take(1).flat_map(|(_, names)| names.iter());
    let mut shared = Names::new();
    shared.extend(first.filter(|name| sets.iter().all(|set| set.contains(&key(name)))).cloned());
    shared
}
