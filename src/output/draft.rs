//! The hidden file that is written beside its target.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

const PREFIX: &str = ".looker-events-";
const SUFFIX: &str = ".tmp";

/// The drafts of this process, or `None` once they have been abandoned.
static DRAFTS: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn drafts() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is removed when this is dropped, unless it has become its target.
///
/// It is locked for as long as it is open. A process keeps at least one of its drafts in a folder
/// open, which tells them from those of a process that was killed.
#[derive(Debug)]
pub struct Draft(PathBuf);

impl Draft {
    /// It takes the permissions of the `existing` target, and its owner if the system allows that.
    pub fn beside(target: &Path, existing: Option<&Metadata>) -> io::Result<(Self, File)> {
        let mut options = File::options();
        options.write(true).create_new(true);
        // From the start, or someone could open the draft of a private file before it becomes
        // private.
        #[cfg(unix)]
        if let Some(existing) = existing {
            use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
            options.mode(existing.permissions().mode());
        }
        let mut guard = drafts();
        let drafts = guard.as_mut().ok_or_else(|| io::Error::other("the program is ending"))?;
        let mut number = drafts.len();
        loop {
            let path =
                target.with_file_name(format!("{PREFIX}{}-{number}{SUFFIX}", std::process::id()));
            match options.open(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(error),
                Ok(file) => {
                    // Where there are no locks, no draft is taken for abandoned either.
                    let _ = file.try_lock();
                    drafts.push(path.clone());
                    let draft = Self(path);
                    drop(guard);
                    if let Some(existing) = existing {
                        take_owner(&file, existing);
                        file.set_permissions(existing.permissions())?;
                    }
                    return Ok((draft, file));
                }
            }
        }
    }

    #[cfg(feature = "tables")]
    pub fn reopen(&self) -> io::Result<File> {
        File::options().append(true).open(&self.0)
    }

    pub fn become_file(mut self, target: &Path) -> io::Result<()> {
        // Under the lock, since the name is free for another draft as soon as this one has moved.
        let mut drafts = drafts();
        fs::rename(&self.0, target)?;
        let moved = std::mem::take(&mut self.0);
        drafts.iter_mut().for_each(|drafts| drafts.retain(|path| *path != moved));
        Ok(())
    }

    /// Removes what killed processes have left in `folder`, as far as that is allowed.
    pub fn clear_abandoned(folder: &Path) {
        // Under the lock, so that no draft of this process is seen before it is locked.
        let _drafts = drafts();
        let mut by_process: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if Self::is_name(&name) && entry.file_type().is_ok_and(|kind| kind.is_file()) {
                let (process, _number) = name.rsplit_once('-').unwrap_or_default();
                by_process.entry(process.to_owned()).or_default().push(entry.path());
            }
        }
        let is_unlocked = |path: &PathBuf| File::open(path).is_ok_and(|it| it.try_lock().is_ok());
        for path in by_process.values().filter(|paths| paths.iter().all(is_unlocked)).flatten() {
            let _ = fs::remove_file(path);
        }
    }

    /// Whether a file's name is that of a draft.
    fn is_name(name: &str) -> bool {
        name.starts_with(PREFIX) && name.ends_with(SUFFIX)
    }

    pub fn abandon_all() {
        for path in drafts().take().unwrap_or_default() {
            let _ = fs::remove_file(path);
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(drafts) = drafts().as_mut()
            && let Some(position) = drafts.iter().position(|path| *path == self.0)
        {
            let _ = fs::remove_file(drafts.swap_remove(position));
        }
    }
}

/// Only root may give a file away, but any member of a group may keep the group.
#[cfg(unix)]
fn take_owner(file: &File, existing: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(existing.uid()), Some(existing.gid()))
        .or_else(|_| fchown(file, None, Some(existing.gid())));
}

#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) {}
