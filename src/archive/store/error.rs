//! The errors that stop a pull.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::printable;
use crate::schema::advice::{Message, Setting};

/// Why a pull stopped. It displays the cause and the fix, and never the client's secret or a token.
///
/// The files that were written before the error stay, and the next pull continues from there.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    fix: Message,
    /// It is never modified, so a panic cannot leave it inconsistent.
    source: Option<Arc<AssertUnwindSafe<io::Error>>>,
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting is missing or invalid.
    Settings,
    /// The server at the address is not Looker's API.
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
    /// Another pull is running in the folder.
    Busy,
    /// The folder cannot be read or written, or holds a file that is not the archive's.
    Archive,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>, fix: impl Into<Message>) -> Self {
        Self { kind, cause: cause.into(), fix: fix.into(), source: None }
    }

    pub(crate) fn caused_by(self, source: io::Error) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(source))), ..self }
    }

    /// A temporary failure. The pull ends with this error if every retry fails too.
    pub(crate) fn unavailable(cause: impl Into<String>) -> Self {
        let fix = "check base_url, its port and the network, or pull again later; the next pull \
            continues from here";
        Self::new(ErrorKind::Unavailable, cause, fix)
    }

    pub(crate) fn other_history(evidence: &str) -> Self {
        Self::new(
            ErrorKind::OtherHistory,
            format!("{evidence}, so the instance was restored from a backup, or is another one"),
            "check base_url; after a restore, keep this archive and pull into a new folder",
        )
    }

    pub(crate) fn with_fix(self, fix: &str) -> Self {
        Self { fix: fix.into(), ..self }
    }

    pub(crate) fn map_cause(self, change: impl FnOnce(&str) -> String) -> Self {
        Self { cause: change(&self.cause), ..self }
    }

    /// For a failure to read or write `path` in the archive.
    pub(crate) fn at(path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |error| {
            let fix = "check that this is a folder that you may read and write";
            Self::of_file(format!("{}: {error}", path.display()), fix, error)
        }
    }

    /// Like [`at`](Self::at), but names the `operation`. Network shares often lack locks, syncs or
    /// modes, and the system's own message does not say which one was attempted.
    pub(crate) fn cannot(operation: &str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| {
            let fix = "check that you may write to the folder, and that its file system supports \
                this operation, which some network shares do not";
            Self::of_file(format!("{}: cannot {operation}: {error}", path.display()), fix, error)
        }
    }

    fn of_file(cause: String, usual_fix: &str, error: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        let fix = match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                "free some space and pull again; no event has been lost"
            }
            _ => usual_fix,
        };
        Self::new(ErrorKind::Archive, cause, fix).caused_by(error)
    }

    /// The same error, with each [`Setting`] in its advice named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        self.fix.rename_settings(name);
        self
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(format_args!("{}; {}", self.cause, self.fix.as_str())))
    }
}

/// This is what `fn main() -> Result` prints, so it holds the whole message.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.kind)
    }
}

/// Errors are equal if their kinds and messages are.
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
