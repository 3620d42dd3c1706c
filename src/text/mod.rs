//! Looker's text -> values. A spelling that could mean two things is refused, and the caller keeps it as text.

pub(crate) mod list;
pub(crate) mod number;
pub(crate) mod time;

use std::fmt;

use crate::printable;

/// Whether `text` means "no value" for a type other than text.
pub(crate) fn is_null(text: &str) -> bool {
    matches!(trim(text), "" | "nil" | "null" | "NULL")
}

/// `str::trim`, but quick for the usual cell, which has nothing to trim.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let bytes = text.as_bytes();
    let is_tight = bytes.first().is_some_and(u8::is_ascii_graphic) && bytes.last().is_some_and(u8::is_ascii_graphic);
    if is_tight || text.is_empty() { text } else { text.trim() }
}

pub(crate) fn flag(text: &str) -> Option<bool> {
    let text = trim(text);
    let is = |spellings: [&str; 3]| spellings.iter().any(|spelling| text.eq_ignore_ascii_case(spelling));
    if is(["no", "false", "0"]) { Some(false) } else { is(["yes", "true", "1"]).then_some(true) }
}

pub(crate) fn textual_id(text: &str) -> Option<String> {
    (!number::is_rounded(text)).then(|| text.to_owned())
}

/// Displays a stranger's text within a message: on one line, harmless to a terminal, and cut at a sane length.
pub(crate) struct Shown<'a>(pub &'a str);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_CHARACTERS: usize = 1000;
        let end = self.0.char_indices().nth(MOST_CHARACTERS).map_or(self.0.len(), |(at, _)| at);
        f.write_str(&printable(&self.0[..end]))?;
        if end == self.0.len() { Ok(()) } else { write!(f, "… ({} more bytes)", self.0.len() - end) }
    }
}

/// Text that is not the ID, event name or topic that was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    expected: &'static str,
    found: String,
    suggestion: Option<&'static str>,
}

impl ParseError {
    pub(crate) fn new(expected: &'static str, found: &str, suggestion: Option<&'static str>) -> Self {
        Self { expected, found: found.to_owned(), suggestion }
    }

    /// The known name that was probably meant.
    pub fn suggestion(&self) -> Option<&str> {
        self.suggestion
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is not {}", Shown(&self.found), self.expected)?;
        self.suggestion.map_or(Ok(()), |suggestion| write!(f, "; did you mean `{}`?", Shown(suggestion)))
    }
}

impl std::error::Error for ParseError {}
