//! Why a query has no answer.

use std::fmt;

use crate::schema::advice::{Message, Setting};
use crate::{ParseError, export, printable};

/// The reason that a [`Query`](super::Query) could not be answered.
pub struct Error(Cause);

enum Cause {
    Read(export::Error),
    Query(ErrorKind, Message),
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input could not be read. [`Error::read_error`] usually has the details.
    Read,
    /// A part of the filter is invalid, whatever the input holds.
    InvalidFilter,
    /// Neither the catalogue nor the input has an event type, attribute, person or other thing of
    /// that name.
    UnknownName,
    /// A name stands for more than one ID.
    AmbiguousName,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self(Cause::Query(kind, message.into()))
    }

    /// Creates an error that starts with the part of the query that caused it.
    pub(super) fn about(kind: ErrorKind, part: &Setting, message: impl Into<Message>) -> Self {
        Self::new(kind, Message::from(part.clone()) + ": " + message)
    }

    /// Masks whatever the error quotes from a file.
    pub(super) fn redacted(self) -> Self {
        match self.0 {
            Cause::Read(error) => error.redacted().into(),
            Cause::Query(..) => self,
        }
    }

    /// Returns the kind of error.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            Cause::Read(_) => ErrorKind::Read,
            Cause::Query(kind, _) => kind,
        }
    }

    /// Returns the reader's error, if the reader failed.
    pub fn read_error(&self) -> Option<&export::Error> {
        match &self.0 {
            Cause::Read(error) => Some(error),
            Cause::Query(..) => None,
        }
    }

    /// Returns the same error, with each [`Setting`] named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(self, name: impl Fn(&Setting) -> String) -> Self {
        match self.0 {
            Cause::Read(error) => error.with_setting_names(name).into(),
            Cause::Query(kind, mut message) => {
                message.rename_settings(name);
                Self::new(kind, message)
            }
        }
    }
}

impl From<export::Error> for Error {
    fn from(error: export::Error) -> Self {
        Self(Cause::Read(error))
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
            Cause::Read(error) => error.fmt(f),
            Cause::Query(_, message) => f.write_str(&printable(message.as_str())),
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
