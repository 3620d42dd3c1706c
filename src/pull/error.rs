//! The errors that stop a pull.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use super::store;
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
    pub(super) fn new(kind: ErrorKind, cause: impl Into<String>, fix: impl Into<Message>) -> Self {
        Self { kind, cause: cause.into(), fix: fix.into(), source: None }
    }

    pub(super) fn caused_by(self, source: io::Error) -> Self {
        Self { source: Some(Arc::new(AssertUnwindSafe(source))), ..self }
    }

    /// A temporary failure. The pull ends with this error if every retry fails too.
    pub(super) fn unavailable(cause: impl Into<String>) -> Self {
        let fix = "check base_url, its port and the network, or pull again later; the next pull \
            continues from here";
        Self::new(ErrorKind::Unavailable, cause, fix)
    }

    pub(super) fn other_history(evidence: &str) -> Self {
        Self::new(
            ErrorKind::OtherHistory,
            format!("{evidence}, so the instance was restored from a backup, or is another one"),
            "check base_url; after a restore, keep this archive and pull into a new folder",
        )
    }

    pub(super) fn with_fix(self, fix: &str) -> Self {
        Self { fix: fix.into(), ..self }
    }

    pub(super) fn map_cause(self, change: impl FnOnce(&str) -> String) -> Self {
        Self { cause: change(&self.cause), ..self }
    }

    fn in_archive(path: &Path, error: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, InvalidData, QuotaExceeded, StorageFull};
        let names_operation = error.get_ref().is_some_and(|it| it.is::<store::FailedOperation>());
        let fix = match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                "free some space and pull again; no event has been lost".into()
            }
            _ if names_operation => "check that you may write to the folder, and that its file \
                system supports this operation, which some network shares do not"
                .into(),
            InvalidData => {
                Message::advising("pull with ", Setting::Verify)
                    + ", which sets the file aside and fetches its events again"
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
            store::Error::UnexpectedFile(path) => (
                ErrorKind::Archive,
                format!("{} does not seem to belong to this archive", path.display()),
                "move it out of the folder; or, if it is a backup of one of the archive's files, \
                 give it a name that contains its original one"
                    .to_owned(),
            ),
            store::Error::ConflictingFiles(one, other, id) => (
                ErrorKind::OtherHistory,
                format!(
                    "{} and {} have different events with the ID {id}",
                    one.display(),
                    other.display()
                ),
                "move the file that is from another instance, or from before a restore of this \
                 one, to a folder of its own"
                    .to_owned(),
            ),
            store::Error::Renamed(path, own_name) => (
                ErrorKind::Archive,
                format!(
                    "{} seems to be a file of the archive, decompressed or damaged",
                    path.display()
                ),
                format!(
                    "compress it with gzip and name it {own_name}, or move it out of the folder"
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
