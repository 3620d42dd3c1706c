//! Errors from reading an export.

use std::sync::Arc;
use std::{fmt, io};

use crate::schema::advice::{Message, Setting};
use crate::schema::text::Shown;
use crate::schema::text::secrets::secret_named_in;
use crate::{Finding, Location, REDACTED};

/// An error that affects a whole export or one of its rows. `Display` writes the location, the
/// cause and a fix.
pub struct Error(Box<Inner>);

enum Inner {
    Row(Finding),
    File(Option<Location>, Refusal),
}

/// The kind of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// One row cannot be read as part of any event. This is the only kind after which reading
    /// continues.
    UnreadableRow,
    /// The file could not be opened or read.
    Io,
    /// An option of the [`Reader`](crate::export::Reader) is invalid.
    InvalidOption,
    /// The input is not an export. For example, it may be a sign-in page.
    NotAnExport,
    /// The text is not valid in its [encoding](crate::export::Reader::encoding).
    Encoding,
    /// The JSON is malformed.
    Syntax,
    /// The file is truncated.
    Truncated,
    /// The export contains an error from Looker, or its query did not finish.
    QueryFailed,
    /// A required column is missing.
    MissingColumn,
    /// Two columns could be the same field, or one column could be either of two.
    AmbiguousColumns,
    /// The export is pivoted.
    Pivoted,
    /// The order of day and month, or the time zone, cannot be determined.
    AmbiguousTime,
    /// The IDs of a [sorted](crate::export::Reader::sorted) export are out of order.
    OutOfOrder,
    /// The input exceeds one of the reader's limits.
    Limit,
    /// Every event that could be read has been returned, but the input lacks some. A reader with
    /// [`on_notice`](crate::export::Reader::on_notice) reports that as a notice instead.
    Incomplete,
}

impl Error {
    pub(crate) fn unreadable(finding: Finding) -> Self {
        Self(Box::new(Inner::Row(finding)))
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        match &*self.0 {
            Inner::Row(_) => ErrorKind::UnreadableRow,
            Inner::File(_, refusal) => refusal.kind,
        }
    }

    /// The location of the error. This is `None` for an invalid option.
    pub fn location(&self) -> Option<&Location> {
        match &*self.0 {
            Inner::Row(finding) => finding.location(),
            Inner::File(location, _) => location.as_ref(),
        }
    }

    /// For an [unreadable row](ErrorKind::UnreadableRow), the finding that contains the row's text.
    pub fn finding(&self) -> Option<&Finding> {
        match &*self.0 {
            Inner::Row(finding) => Some(finding),
            Inner::File(..) => None,
        }
    }

    /// Masks any text that the error quotes from the file. The location, the cause and the fix are
    /// kept.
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

    /// Rewrites each [`Setting`] that the error mentions with `name`. By default a setting is shown
    /// as the method that sets it.
    #[must_use]
    pub fn with_setting_names(mut self, name: impl Fn(&Setting) -> String) -> Self {
        match &mut *self.0 {
            Inner::Row(finding) => finding.expected.rename_settings(name),
            Inner::File(_, refusal) => refusal.fix.rename_settings(name),
        }
        self
    }

    /// Adapts the fix for a file of an archive, which cannot simply be downloaded again.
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

/// Includes the full message, because this is what `fn main() -> Result` prints.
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

/// An error that stops the read, before it has a location. The parsers see only one block of text,
/// so the caller adds the file and the line to make an [`Error`].
#[derive(Debug)]
pub(crate) struct Refusal {
    pub kind: ErrorKind,
    cause: String,
    /// Text quoted from the file. It is separate from `cause` so that it can be masked.
    quote: Option<String>,
    fix: Message,
    /// The line number, relative to the start of the block.
    line: Option<u32>,
    source: Option<io::Error>,
    /// Whether the document clearly has no events. If it is a member of a container, it is then
    /// skipped with a notice.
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

    /// `notice` says what is missing, and how to mend that.
    pub fn incomplete(notice: Message) -> Self {
        Self::new(ErrorKind::Incomplete, "the events are incomplete", notice)
    }

    pub fn other_format(what: &str, fix: &str) -> Self {
        Self::new(ErrorKind::NotAnExport, format!("this is {what}"), fix)
    }

    /// Adds a quote from the file, which is masked if it mentions a secret.
    pub fn quoting(self, text: &str) -> Self {
        let quote = if secret_named_in(text).is_some() { REDACTED } else { text };
        Self { quote: Some(quote.to_owned()), ..self }
    }

    /// Sets whether a member of a container can be skipped despite this error.
    pub fn skippable_if(self, holds_no_events: bool) -> Self {
        Self { holds_no_events, ..self }
    }

    pub fn truncated(place: &str) -> Self {
        Self::damaged(ErrorKind::Truncated, format!("the file is cut short: it ends {place}"))
    }

    pub fn query_failed(message: &str) -> Self {
        let cause = "Looker returned an error instead of rows";
        Self::new(ErrorKind::QueryFailed, cause, "fix the query and export again").quoting(message)
    }

    pub fn pivoted() -> Self {
        let fix = "export again without the pivot, with event_attribute.name and \
            event_attribute.value as plain fields";
        Self::new(ErrorKind::Pivoted, "the export is pivoted", fix)
    }

    pub fn out_of_memory() -> Self {
        let fix = "extract it and pass the files inside, or allow more memory";
        Self::new(ErrorKind::Limit, "there is not enough memory to load this", fix)
    }

    /// Sets the line, unless a more exact one has been set already.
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
                "check that the file exists and that you have permission to read it",
            ),
        };
        Self { source: Some(error), ..refusal }
    }
}
