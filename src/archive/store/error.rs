//! Why an archive cannot be changed.

use std::io;
use std::path::{Path, PathBuf};

pub(crate) enum Error {
    Io(PathBuf, io::Error),
    /// Another pull has the lock.
    Busy(PathBuf),
    /// A file that is not the archive's, and whose events could end up there twice.
    Stranger(PathBuf),
    /// One of the archive's files under another name, and its own name.
    Renamed(PathBuf, String),
    /// The manifest is that of a later release.
    Newer(PathBuf),
    /// What shows that Looker's IDs belong to other events than the archive's.
    OtherHistory(String),
}

impl Error {
    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |error| Self::Io(path.to_owned(), error)
    }
}
