//! Why a query has no answer.

use std::fmt;

use crate::io::limits::{MIB, has_room_for};
use crate::schema::advice::{Message, Setting};
use crate::{ParseError, export, printable};

/// The reason that a [`Query`](super::Query) could not be answered.
pub struct Error(Inner);

enum Inner {
    Read(export::Error),
    Query(ErrorKind, Message),
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input could not be read. [`Error::read_error`] usually has the details.
    Read,
    /// A part of the filter is invalid, or excludes another part.
    InvalidFilter,
    /// Neither the catalogue nor the input has an event type, attribute, value, person or other
    /// thing of that name.
    UnknownName,
    /// A name stands for more than one ID, or for both a common attribute and an event's own.
    AmbiguousName,
    /// The [cursor](super::Query::cursor) cannot be used with this input or query.
    Cursor,
    /// The groups or the newest events need more memory than the
    /// [reader's limit](crate::export::Reader::max_memory).
    Limit,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Inner::Query(kind, message.into()))
    }

    /// Creates an error that starts with the part of the query that caused it.
    pub(super) fn about(kind: ErrorKind, part: &Setting, message: impl Into<Message>) -> Self {
        Self::new(kind, Message::from(part.clone()) + ": " + message)
    }

    /// Masks whatever the error quotes from a file.
    pub(super) fn redacted_if(self, redact: bool) -> Self {
        match self.0 {
            Inner::Read(error) if redact => error.redacted().into(),
            _ => self,
        }
    }

    /// Fails if `what` takes more than `max_bytes`, or if the system has no room for it to grow.
    pub(super) fn check_memory(
        what: &str,
        bytes: usize,
        max_bytes: usize,
        fix: &str,
    ) -> Result<(), Self> {
        let message = if bytes > max_bytes {
            let cause = format!("{what} exceed the memory limit of {} MiB", max_bytes / MIB);
            Message::from(format!("{cause}; {fix}, or raise ")) + Setting::MaxMemory
        } else if bytes > 64 * MIB && !has_room_for(bytes / 2) {
            format!("the system is running out of memory for {what}; {fix}").into()
        } else {
            return Ok(());
        };
        Err(Self::new(ErrorKind::Limit, message))
    }

    /// Returns the kind of error.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            Inner::Read(_) => ErrorKind::Read,
            Inner::Query(kind, _) => kind,
        }
    }

    /// Returns the reader's error, if the reader failed.
    pub fn read_error(&self) -> Option<&export::Error> {
        match &self.0 {
            Inner::Read(error) => Some(error),
            Inner::Query(..) => None,
        }
    }

    /// Returns the same error, with each [`Setting`] named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(self, name: impl Fn(&Setting) -> String) -> Self {
        match self.0 {
            Inner::Read(error) => error.with_setting_names(name).into(),
            Inner::Query(kind, mut message) => {
                message.rename_settings(name);
                Self::new(kind, message)
            }
        }
    }
}

impl From<export::Error> for Error {
    fn from(error: export::Error) -> Self {
        Self(Inner::Read(error))
    }
}

/// Lets one function use `?` both to parse a condition and to run the query.
impl From<ParseError> for Error {
    fn from(error: ParseError) -> Self {
        Self::new(ErrorKind::InvalidFilter, error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Inner::Read(error) => error.fmt(f),
            Inner::Query(_, message) => f.write_str(&printable(message.as_str())),
        }
    }
}

/// Includes the whole message, because `fn main() -> Result` prints this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.read_error()?.source()
    }
}
