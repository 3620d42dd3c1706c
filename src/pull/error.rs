//! Why a pull stopped.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::printable;

/// Why a pull stopped. It displays the cause and the fix, and never the client's secret or a token.
///
/// Every file that was finished before it stays, and the next pull carries on from there.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    fix: String,
    /// It is never changed, so a panic cannot leave it broken.
    source: Option<Arc<AssertUnwindSafe<io::Error>>>,
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is missing or makes no sense.
    Settings,
    /// What answers at the address is not Looker's API.
    Address,
    /// The server's certificate is not trusted.
    Certificate,
    /// Looker does not know the client's ID and secret.
    Credentials,
    /// The account may not see System Activity.
    Permission,
    /// A failure outlasted the retries.
    Unavailable,
    /// Looker refused a query, or its reply is not what was asked for.
    Reply,
    /// Looker's IDs now belong to other events than the archive's: it was restored, or is another
    /// instance.
    OtherHistory,
    /// Another pull is at work in the folder.
    Busy,
    /// The folder cannot be read or written, or holds a file that is not the archive's.
    Archive,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, cause: impl Into<String>, fix: impl Into<String>) -> Self {
        Self { kind, cause: cause.into(), fix: fix.into(), source: None }
    }

    pub(super) fn caused_by(self, source: io::Error) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(source))), ..self }
    }

    pub(super) fn in_archive(path: &Path, error: io::Error) -> Self {
        let fix = match error.kind() {
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                "free some space and pull again; the archive is as it was"
            }
            io::ErrorKind::InvalidData
            | io::ErrorKind::InvalidInput
            | io::ErrorKind::UnexpectedEof => {
                "restore the file from a backup, or move it out of the folder"
            }
            _ => "check that this is a folder that you may read and write",
        };
        Self::new(ErrorKind::Archive, format!("{}: {error}", path.display()), fix).caused_by(error)
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(format_args!("{}; {}", self.cause, self.fix)))
    }
}

/// This is what `fn main() -> Result` prints, so it holds the whole message.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.kind)
    }
}

/// Errors are equal if they say the same.
impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, &self.cause, &self.fix) == (other.kind, &other.cause, &other.fix)
    }
}

impl Eq for Error {}

/// Where a file or a connection failed, the source is the [`io::Error`].
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|source| &source.0 as _)
    }
}
