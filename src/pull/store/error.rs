//! Why an archive cannot be changed.

use std::path::{Path, PathBuf};
use std::{fmt, io};

pub(crate) enum Error {
    Io(PathBuf, io::Error),
    /// Another pull has the lock.
    Busy(PathBuf),
    /// A file that a warehouse would read, but that does not seem to belong to this archive.
    UnexpectedFile(PathBuf),
    /// One of the archive's files that is no longer valid gzip under its own name, and that name.
    Renamed(PathBuf, String),
    /// Two files that have different events under this ID.
    ConflictingFiles(PathBuf, PathBuf, u64),
    /// The manifest is from a later release.
    Newer(PathBuf),
    /// The evidence that Looker's IDs belong to other events than the archive's.
    OtherHistory(String),
}

impl Error {
    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |error| Self::Io(path.to_owned(), error)
    }
}

/// Names the operation that a file system refused. Network shares often lack locks, syncs or modes,
/// and the system's own message does not say which one was attempted.
#[derive(Debug)]
pub(crate) struct FailedOperation {
    operation: &'static str,
    cause: io::Error,
}

impl FailedOperation {
    /// Wraps an error, and keeps its kind. `operation` completes "cannot ...".
    pub fn named(operation: &'static str) -> impl Fn(io::Error) -> io::Error {
        move |cause| io::Error::new(cause.kind(), Self { operation, cause })
    }
}

impl fmt::Display for FailedOperation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot {}: {}", self.operation, self.cause)
    }
}

impl std::error::Error for FailedOperation {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&self.cause)
    }
}
