//! Why an export could not be read.

use std::sync::Arc;
use std::{fmt, io};

use crate::advice::{Message, Setting};
use crate::event::redact::secret_named_in;
use crate::text::Shown;
use crate::{Finding, Location, REDACTED};

/// Why an export, or one row of it, could not be read. It displays the place, the cause and the
/// fix.
pub struct Error(Box<Inner>);

enum Inner {
    Row(Finding),
    File(Option<Location>, Refusal),
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// One row belongs to no event. This is the only kind after which reading goes on.
    UnreadableRow,
    /// The file could not be opened or read.
    Io,
    /// An option of the [`Reader`](crate::export::Reader) makes no sense.
    InvalidOption,
    /// The content is something else, such as a sign-in page.
    NotAnExport,
    /// The text is in no encoding that can be told for certain.
    Encoding,
    /// The JSON is malformed.
    Syntax,
    /// The file ends too soon.
    Truncated,
    /// Looker returned an error in place of rows.
    QueryFailed,
    /// A column that is needed was not exported.
    MissingColumn,
    /// Two columns cannot be told apart.
    AmbiguousColumns,
    /// The export is pivoted.
    Pivoted,
    /// The order of day and month, or the time zone, cannot be settled.
    AmbiguousTime,
    /// The IDs of a [sorted](crate::export::Reader::sorted) export are out of order.
    OutOfOrder,
    /// The input is past a stated limit.
    Limit,
}

impl Error {
    pub(crate) fn unreadable(finding: Finding) -> Self {
        Self(Box::new(Inner::Row(finding)))
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Inner::Row(_) => ErrorKind::UnreadableRow,
            Inner::File(_, refusal) => refusal.kind,
        }
    }

    /// Where it went wrong. An invalid option has no location.
    pub fn location(&self) -> Option<&Location> {
        match &*self.0 {
            Inner::Row(finding) => finding.location(),
            Inner::File(location, _) => location.as_ref(),
        }
    }

    /// For an [unreadable row](ErrorKind::UnreadableRow), the finding that holds its content.
    pub fn finding(&self) -> Option<&Finding> {
        match &*self.0 {
            Inner::Row(finding) => Some(finding),
            Inner::File(..) => None,
        }
    }

    /// The same error, with whatever it quotes from the file masked. The place, the cause and the
    /// fix stay.
    #[must_use]
    pub fn redacted(mut self) -> Self {
        match &mut *self.0 {
            Inner::Row(finding) => finding.found = Some(REDACTED.to_owned()),
            Inner::File(_, refusal) => {
                refusal.quote = refusal.quote.as_ref().map(|_| REDACTED.to_owned())
            }
        }
        self
    }

    /// The same error, with each [`Setting`] in its advice named by `name` instead of by a method.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        match &mut *self.0 {
            Inner::Row(finding) => finding.expected.rename_settings(name),
            Inner::File(_, refusal) => refusal.fix.rename_settings(name),
        }
        self
    }

    /// The same error for a file of an archive, which nobody can download again.
    pub(crate) fn in_archive(mut self) -> Self {
        if let Inner::File(_, refusal) = &mut *self.0
            && refusal.is_damage
        {
            refusal.fix =
                Message::advising("restore it from a backup, or pull with ", Setting::Verify)
                    + ", which sets it aside and fetches what Looker still has";
        }
        self
    }

    pub(crate) fn holds_no_events(&self) -> bool {
        matches!(&*self.0, Inner::File(_, refusal) if refusal.holds_no_events)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Inner::Row(finding) => finding.fmt(f),
            Inner::File(location, refusal) => {
                location.iter().try_for_each(|location| write!(f, "{location}: "))?;
                write!(f, "{}", Shown(&refusal.cause))?;
                refusal.quote.iter().try_for_each(|quote| write!(f, ": `{}`", Shown(quote)))?;
                write!(f, "; {}", Shown(refusal.fix.as_str()))
            }
        }
    }
}

/// This is what `fn main() -> Result` prints, so it holds the whole message.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.kind())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &*self.0 {
            Inner::File(_, Refusal { source: Some(source), .. }) => Some(source),
            _ => None,
        }
    }
}

/// An error from code that sees only a block of text, and so knows neither the file nor where the
/// block starts.
#[derive(Debug)]
pub(crate) struct Refusal {
    pub kind: ErrorKind,
    cause: String,
    /// The file's own words. They stand apart from the cause so that they can be masked.
    quote: Option<String>,
    fix: Message,
    /// How many lines into the block.
    line: Option<u32>,
    source: Option<io::Error>,
    /// Whether the document is plainly something else. A member of a folder or archive is then
    /// skipped.
    holds_no_events: bool,
    /// Whether the file is damaged, so that the fix is to get another copy.
    is_damage: bool,
}

impl Refusal {
    pub fn new(kind: ErrorKind, cause: impl Into<String>, fix: impl Into<Message>) -> Self {
        let (cause, fix) = (cause.into(), fix.into());
        let (holds_no_events, is_damage) = (false, false);
        Self { kind, cause, quote: None, fix, line: None, source: None, holds_no_events, is_damage }
    }

    pub fn damaged(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { is_damage: true, ..Self::new(kind, cause, "download it again") }
    }

    pub fn other_format(what: &str, fix: &str) -> Self {
        Self::new(ErrorKind::NotAnExport, format!("this is {what}"), fix)
    }

    pub fn quoting(self, text: &str) -> Self {
        let quote = if secret_named_in(text).is_some() { REDACTED } else { text };
        Self { quote: Some(quote.to_owned()), ..self }
    }

    pub fn skippable_if(self, holds_no_events: bool) -> Self {
        Self { holds_no_events, ..self }
    }

    pub fn truncated(place: &str) -> Self {
        Self::damaged(ErrorKind::Truncated, format!("the file is cut short: it ends {place}"))
    }

    pub fn query_failed(message: &str) -> Self {
        let cause = "Looker returned an error in place of rows";
        Self::new(ErrorKind::QueryFailed, cause, "mend the query and export again").quoting(message)
    }

    pub fn pivoted() -> Self {
        let fix = "export again without the pivot, with event_attribute.name and \
            event_attribute.value as plain fields";
        Self::new(ErrorKind::Pivoted, "the export is pivoted", fix)
    }

    pub fn out_of_memory() -> Self {
        let fix = "unpack it and pass the files inside, or allow more memory";
        Self::new(ErrorKind::Limit, "the system's memory limit is too near to hold this", fix)
    }

    /// Keeps a line that is set already, since that is the more exact.
    pub fn on_line(self, line: u32) -> Self {
        Self { line: self.line.or(Some(line)), ..self }
    }

    /// `first_line` is the line of the file on which the block starts.
    pub fn in_file(self, file: &Arc<str>, first_line: u64) -> Error {
        let line = self.line.map(|line| first_line + u64::from(line));
        self.at(Some(Location { file: file.clone(), line, row: None }))
    }

    pub fn at(self, location: Option<Location>) -> Error {
        Error(Box::new(Inner::File(location, self)))
    }
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        let cause = format!("cannot be read: {error}");
        let refusal = match error.kind() {
            io::ErrorKind::UnexpectedEof => return Self::truncated("inside its compressed data"),
            io::ErrorKind::OutOfMemory => return Self::out_of_memory(),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                Self::damaged(ErrorKind::Io, cause)
            }
            _ => Self::new(
                ErrorKind::Io,
                cause,
                "check that the path names a file that you may read",
            ),
        };
        Self { source: Some(error), ..refusal }
    }
}
