//! A stranger's text in a message or on a terminal.

use std::fmt::{self, Display};

use crate::invisible::escaped;

/// Spells out control characters and direction overrides as JSON would, so that text cannot steer a
/// terminal.
///
/// Names and values come from strangers, and their own `Display` gives them as they are. That of an
/// [`Event`](crate::Event), a [`Finding`](crate::Finding) or an error is safe already.
///
/// ```
/// assert_eq!(looker_events::printable("\x1b[2Jana"), r"\u001b[2Jana");
/// ```
pub fn printable(text: impl Display) -> String {
    escaped(text.to_string())
}

/// Displays a stranger's text within a message: on one line, harmless to a terminal, and cut at a
/// sane length.
pub(crate) struct Shown<'a>(pub &'a str);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_CHARACTERS: usize = 1000;
        let end = self.0.char_indices().nth(MOST_CHARACTERS).map_or(self.0.len(), |(at, _)| at);
        f.write_str(&printable(&self.0[..end]))?;
        if end == self.0.len() {
            Ok(())
        } else {
            write!(f, "… ({} more bytes)", self.0.len() - end)
        }
    }
}
