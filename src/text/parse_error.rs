//! Why text is not the value that was asked for.

use std::fmt;

use super::shown::Shown;

/// Text that is not the ID, event name or topic that was asked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    expected: &'static str,
    found: String,
    suggestion: Option<&'static str>,
}

impl ParseError {
    pub(crate) fn new(
        expected: &'static str,
        found: &str,
        suggestion: Option<&'static str>,
    ) -> Self {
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
        self.suggestion
            .map_or(Ok(()), |suggestion| write!(f, "; did you mean `{}`?", Shown(suggestion)))
    }
}

impl std::error::Error for ParseError {}
