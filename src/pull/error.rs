//! Why a pull stopped.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use crate::advice::{Message, Setting};
use crate::archive::store;
use crate::printable;

/// Why a pull stopped. It displays the cause and the fix, and never the client's secret or a token.
///
/// Every file that was finished before it stays, and the next pull carries on from there.
#[derive(Clone)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    fix: Message,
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
    pub(super) fn new(kind: ErrorKind, cause: impl Into<String>, fix: impl Into<Message>) -> Self {
        Self { kind, cause: cause.into(), fix: fix.into(), source: None }
    }

    pub(super) fn caused_by(self, source: io::Error) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(source))), ..self }
    }

    /// A setback that may pass, as it reads if it never does.
    pub(super) fn unavailable(cause: impl Into<String>) -> Self {
        let fix = "check base_url, its port and the network, or pull again later; the next pull \
            carries on from here";
        Self::new(ErrorKind::Unavailable, cause, fix)
    }

    pub(super) fn other_history(evidence: &str) -> Self {
        Self::new(
            ErrorKind::OtherHistory,
            format!("{evidence}, so the instance was restored from a backup, or is another one"),
            "check base_url; after a restore, keep this archive and pull into a new folder",
        )
    }

    pub(super) fn map_cause(self, change: impl FnOnce(&str) -> String) -> Self {
        Self { cause: change(&self.cause), ..self }
    }

    pub(super) fn in_archive(path: &Path, error: io::Error) -> Self {
        let fix = match error.kind() {
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                "free some space and pull again; the archive is as it was".into()
            }
            io::ErrorKind::InvalidData
            | io::ErrorKind::InvalidInput
            | io::ErrorKind::UnexpectedEof => {
                Message::advising("pull with ", Setting::Verify)
                    + ", which sets it aside and fetches its events again"
            }
            _ => "check that this is a folder that you may read and write".into(),
        };
        Self::new(ErrorKind::Archive, format!("{}: {error}", path.display()), fix).caused_by(error)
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

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        let (kind, cause, fix) = match error {
            store::Error::Io(path, error) => return Self::in_archive(&path, error),
            store::Error::OtherHistory(evidence) => return Self::other_history(&evidence),
            store::Error::Busy(folder) => (
                ErrorKind::Busy,
                format!("another pull is running in {}", folder.display()),
                "wait until it ends".to_owned(),
            ),
            store::Error::Stranger(path) => (
                ErrorKind::Archive,
                format!(
                    "{} is not the archive's, so its events could end up there twice",
                    path.display()
                ),
                "move it, or pull into a folder of its own".to_owned(),
            ),
            store::Error::Renamed(path, own_name) => (
                ErrorKind::Archive,
                format!(
                    "{} seems to be a file of the archive, unpacked or renamed",
                    path.display()
                ),
                format!(
                    "make it {own_name} again, with gzip if need be, or move it out of the folder"
                ),
            ),
            store::Error::Newer(path) => (
                ErrorKind::Archive,
                format!("{} is from a later release", path.display()),
                "pull with that release".to_owned(),
            ),
        };
        Self::new(kind, cause, fix)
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
