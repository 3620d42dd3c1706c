//! The output folder: finds the tables of an earlier run, and replaces them.
//!
//! Only files that this crate wrote are ever replaced or deleted. They are recognized by their
//! content, so there is no list of files to maintain. A table that the user has copied to another
//! name no longer matches, and is left alone.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::format::Format;
use crate::archive::lock::Lock;
use crate::io::output::{Access, Draft, create_private_folder};

pub struct Folder {
    path: PathBuf,
    /// The tables of an earlier run, in any format.
    pub old: BTreeSet<PathBuf>,
    /// The access of a table that the folder did not have before.
    access: Access,
    was_created: bool,
    /// An empty draft that stays open and locked. The tables' drafts are closed between writes, so
    /// without this another process would delete them as abandoned.
    keepalive: Option<(File, Draft)>,
    _lock: Option<Lock>,
}

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        let was_created = !path.exists();
        if !was_created && !path.is_dir() {
            return Err(io::Error::new(
                io::ErrorKind::NotADirectory,
                "the path is a file; pass a folder instead",
            ));
        }
        create_private_folder(path)?;
        let _lock = lock(path)?;
        let mut old = BTreeSet::new();
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            if entry.file_type()?.is_file() && is_ours(&entry.path()) {
                old.insert(entry.path());
            }
        }
        let access = Access::of_siblings(&old);
        let mut folder =
            Self { path: path.to_owned(), old, access, was_created, keepalive: None, _lock };
        Draft::clear_abandoned(path);
        let (draft, file) = Draft::beside(&path.join("any"), None, access)?;
        folder.keepalive = Some((file, draft));
        Ok(folder)
    }

    /// Creates the draft of a table's file. Fails if that would overwrite an unrelated or read-only
    /// file.
    pub fn begin(&self, table: &str, format: Format) -> io::Result<NewFile> {
        let name = format!("{table}.{format}");
        let target = self.path.join(&name);
        let existing = fs::symlink_metadata(&target).ok();
        if existing.is_some() && !self.old.contains(&target) {
            let message = format!(
                "{name} already exists and was not written by looker-events; move it, or choose \
                 another folder"
            );
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, message));
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                format!("{name} is read-only"),
            ));
        }
        let (draft, _) = Draft::beside(&target, existing.as_ref(), self.access)?;
        Ok(NewFile { draft, target, replaces: existing.is_some() })
    }

    /// Renames `files` to their targets, then deletes the remaining old tables and returns their
    /// paths.
    pub fn replace_with(&mut self, files: Vec<NewFile>) -> io::Result<Vec<PathBuf>> {
        let mut moves: Vec<_> = files.into_iter().map(|file| (file.draft, file.target)).collect();
        for (_, target) in &moves {
            self.old.remove(target);
        }
        Draft::persist_all(&mut moves, &self.old)?;
        Ok(std::mem::take(&mut self.old).into_iter().collect())
    }
}

/// Deletes the folder if this run created it and it is still empty.
impl Drop for Folder {
    fn drop(&mut self) {
        self.keepalive = None;
        if self.was_created {
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// Locks the folder itself, so that no lock file is left among the tables. Only Unix allows that.
fn lock(path: &Path) -> io::Result<Option<Lock>> {
    let busy = "another run is writing tables there; wait for it to end";
    match File::open(path).and_then(Lock::of) {
        Ok(None) => Err(io::Error::new(io::ErrorKind::ResourceBusy, busy)),
        // A system that has no such locks must still be usable.
        lock => Ok(lock.ok().flatten()),
    }
}

fn is_ours(path: &Path) -> bool {
    let format = path.extension().and_then(|it| it.to_str()?.parse::<Format>().ok());
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    format.zip(stem).is_some_and(|(format, stem)| {
        File::open(path).is_ok_and(|file| format.is_ours(&file, stem))
    })
}

/// A table's file before it is committed. It is open only during each write, because there are
/// hundreds of tables and some systems allow only 256 open files.
pub struct NewFile {
    draft: Draft,
    target: PathBuf,
    replaces: bool,
}

impl NewFile {
    pub fn append(&self, bytes: &[u8]) -> io::Result<()> {
        self.draft.reopen()?.write_all(bytes)
    }

    /// Syncs the data if it will replace an old table, so that a crash cannot lose both.
    pub fn sync(&self) -> io::Result<()> {
        if self.replaces { self.draft.reopen()?.sync_data() } else { Ok(()) }
    }
}
