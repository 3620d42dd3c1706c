//! Drafts: hidden temporary files that are renamed to their target when complete.
//!
//! A draft must not outlive a failed write, however the process ends:
//!
//! - After an error or a panic, `Drop` deletes it.
//! - On a signal, nothing is dropped, so the handler calls [`Draft::abandon_all`], which deletes
//!   every draft in a process-wide list.
//! - After a kill, the next process to write to the folder calls [`Draft::clear_abandoned`].
//!
//! The last case must spare the drafts of running processes. A draft's name contains its process
//! ID, and the file is locked while it is open. A writer may close some drafts to save file
//! descriptors, but keeps at least one open in each folder. So if none of a process's drafts in a
//! folder is locked, that process is gone.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::access::{Access, copy_access};

const PREFIX: &str = ".looker-events-";
const SUFFIX: &str = ".tmp";

/// The paths of this process's drafts, or `None` after [`Draft::abandon_all`].
static DRAFTS: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn drafts() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn shutting_down() -> io::Error {
    io::Error::other("the program is shutting down")
}

/// A temporary file that is deleted on drop, unless it has been renamed to its target.
#[derive(Debug)]
pub struct Draft(PathBuf);

impl Draft {
    /// Creates and locks a draft in the folder of `target`. `existing` is the target's metadata, if
    /// it exists, and the draft then gets its access. Otherwise it gets `access`.
    pub fn beside(
        target: &Path,
        existing: Option<&Metadata>,
        access: Access,
    ) -> io::Result<(Self, File)> {
        // Another user must not be able to open the draft of a private file, even for a moment.
        let access = if existing.is_some() { Access::default() } else { access };
        let mut guard = drafts();
        let drafts = guard.as_mut().ok_or_else(shutting_down)?;
        let mut number = drafts.len();
        loop {
            let path =
                target.with_file_name(format!("{PREFIX}{}-{number}{SUFFIX}", std::process::id()));
            match access.create_file(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
                Err(error) => return Err(error),
                Ok(file) => {
                    // If the file system has no locks, `clear_abandoned` cannot lock the draft
                    // either, and leaves it alone.
                    let _ = file.try_lock();
                    drafts.push(path.clone());
                    let draft = Self(path);
                    drop(guard);
                    if let Some(existing) = existing {
                        copy_access(&file, existing)?;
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

    /// Renames the draft to `target`, replacing any existing file.
    pub fn persist(self, target: &Path) -> io::Result<()> {
        Self::persist_all(&mut [(self, target.to_owned())], [])
    }

    /// Renames each draft to its target, and then deletes the `obsolete` files.
    /// [`abandon_all`](Self::abandon_all) waits for this, so a signal cannot stop it halfway.
    pub fn persist_all<'a>(
        moves: &mut [(Self, PathBuf)],
        obsolete: impl IntoIterator<Item = &'a PathBuf>,
    ) -> io::Result<()> {
        let mut drafts = drafts();
        let drafts = drafts.as_mut().ok_or_else(shutting_down)?;
        for (draft, target) in moves {
            fs::rename(&draft.0, target)?;
            // Another draft may take this path from now on.
            let moved = std::mem::take(&mut draft.0);
            drafts.retain(|path| *path != moved);
        }
        obsolete.into_iter().try_for_each(fs::remove_file)
    }

    /// Deletes the drafts that killed processes left in `folder`. Errors are ignored.
    pub fn clear_abandoned(folder: &Path) {
        // Hold the mutex, so that this process cannot have a draft that is created but not yet
        // locked.
        let _drafts = drafts();
        let mut by_process: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if Self::is_draft_name(&name) && entry.file_type().is_ok_and(|kind| kind.is_file()) {
                let (process, _number) = name.rsplit_once('-').unwrap_or_default();
                by_process.entry(process.to_owned()).or_default().push(entry.path());
            }
        }
        let is_unlocked =
            |path: &PathBuf| File::open(path).is_ok_and(|file| file.try_lock().is_ok());
        for path in by_process.values().filter(|paths| paths.iter().all(is_unlocked)).flatten() {
            let _ = fs::remove_file(path);
        }
    }

    fn is_draft_name(name: &str) -> bool {
        name.starts_with(PREFIX) && name.ends_with(SUFFIX)
    }

    /// Deletes all of this process's drafts, and makes any attempt to create another fail.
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
