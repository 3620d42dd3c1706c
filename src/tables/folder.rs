//! The folder of tables: which of its files are ours, and how they are replaced.
//!
//! A file is told by its content, so there is no list to keep in step. A copy under another name is
//! not ours.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::format::Format;
use crate::output::Draft;

pub struct Folder {
    path: PathBuf,
    /// The tables of an earlier run, in any format.
    pub old: BTreeSet<PathBuf>,
    was_made: bool,
    /// The tables' own drafts are closed between writes, so this one shows that they are in use.
    open_draft: Option<(File, Draft)>,
}

impl Folder {
    pub fn open(path: &Path) -> io::Result<Self> {
        let was_made = !path.exists();
        if !was_made && !path.is_dir() {
            return Err(io::Error::new(
                io::ErrorKind::NotADirectory,
                "it is a file; name a folder",
            ));
        }
        fs::create_dir_all(path)?;
        let mut old = BTreeSet::new();
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            if entry.file_type()?.is_file() && is_ours(&entry.path()) {
                old.insert(entry.path());
            }
        }
        let mut folder = Self { path: path.to_owned(), old, was_made, open_draft: None };
        Draft::clear_abandoned(path);
        let (draft, file) = Draft::beside(&path.join("any"), None)?;
        folder.open_draft = Some((file, draft));
        Ok(folder)
    }

    pub fn begin(&self, table: &str, format: Format) -> io::Result<NewFile> {
        let name = format!("{table}.{}", format.as_str());
        let target = self.path.join(&name);
        let existing = fs::symlink_metadata(&target).ok();
        if existing.is_some() && !self.old.contains(&target) {
            let message = format!(
                "{name} is there and is no table from looker-events; move it, or name another folder"
            );
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, message));
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(
                io::ErrorKind::PermissionDenied,
                format!("{name} is read-only"),
            ));
        }
        let (draft, _) = Draft::beside(&target, existing.as_ref())?;
        Ok(NewFile { draft, target, replaces: existing.is_some() })
    }

    /// Puts `files` in place, and removes and returns the old tables that they do not replace.
    pub fn replace_with(&mut self, files: Vec<NewFile>) -> io::Result<Vec<PathBuf>> {
        for file in files {
            file.draft.persist(&file.target)?;
            self.old.remove(&file.target);
        }
        self.old.iter().try_for_each(fs::remove_file)?;
        Ok(std::mem::take(&mut self.old).into_iter().collect())
    }
}

/// A failed first run leaves no empty folder.
impl Drop for Folder {
    fn drop(&mut self) {
        self.open_draft = None;
        if self.was_made {
            let _ = fs::remove_dir(&self.path);
        }
    }
}

fn is_ours(path: &Path) -> bool {
    let format =
        Format::ALL.iter().find(|format| path.extension().is_some_and(|it| it == format.as_str()));
    let stem = path.file_stem().and_then(|stem| stem.to_str());
    format.zip(stem).is_some_and(|(format, stem)| {
        File::open(path).is_ok_and(|file| format.is_ours(&file, stem))
    })
}

/// A table's file while it is hidden. It is open only while it is written to, since some systems
/// allow just 256.
pub struct NewFile {
    draft: Draft,
    target: PathBuf,
    replaces: bool,
}

impl NewFile {
    pub fn append(&self, bytes: &[u8]) -> io::Result<()> {
        self.draft.reopen()?.write_all(bytes)
    }

    /// The old table must not go before the new is safely on the disk.
    pub fn sync(&self) -> io::Result<()> {
        if self.replaces { self.draft.reopen()?.sync_data() } else { Ok(()) }
    }
}
