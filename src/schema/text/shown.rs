//! Escapes untrusted text for messages and terminals.

use std::fmt::{self, Display};

use super::secrets::mask_urls;
use crate::schema::shared::invisible::{escape_where, is_invisible};

/// Replaces control characters, direction overrides and invisible characters with JSON-style
/// `\uXXXX` escapes, so that the text cannot control a terminal or be mistaken for other text.
///
/// Use this to print names and attribute values, which are untrusted and which `Display` writes
/// unchanged. The `Display` output of an [`Event`](crate::Event), a [`Finding`](crate::Finding) or
/// an error is already escaped.
///
/// ```
/// assert_eq!(looker_events::printable("\x1b[2Jana"), r"\u001b[2Jana");
/// ```
pub fn printable(text: impl Display) -> String {
    escape_where(text.to_string(), needs_escape)
}

/// Whether `character` must be escaped for display: it controls the layout, or is invisible (a
/// "default ignorable code point" in Unicode).
#[inline]
pub(crate) fn needs_escape(character: char) -> bool {
    const IGNORABLE: [(char, char); 15] = [
        ('\u{ad}', '\u{ad}'),
        ('\u{34f}', '\u{34f}'),
        ('\u{61c}', '\u{61c}'),
        ('\u{115f}', '\u{1160}'),
        ('\u{17b4}', '\u{17b5}'),
        ('\u{180b}', '\u{180f}'),
        ('\u{200b}', '\u{200f}'),
        ('\u{2060}', '\u{206f}'),
        ('\u{3164}', '\u{3164}'),
        ('\u{fe00}', '\u{fe0f}'),
        ('\u{feff}', '\u{feff}'),
        ('\u{ffa0}', '\u{ffa0}'),
        ('\u{1bca0}', '\u{1bca3}'),
        ('\u{1d173}', '\u{1d17a}'),
        ('\u{e0000}', '\u{e0fff}'),
    ];
    let is_ignorable =
        || IGNORABLE.iter().any(|(first, last)| (*first..=*last).contains(&character));
    !matches!(character, ' '..='~') && (is_invisible(character) || is_ignorable())
}

/// Displays untrusted text inside a message: escaped with [`printable`], without the credentials of
/// any URL, and truncated if it is very long.
pub(crate) struct Shown<'a>(pub &'a str);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_CHARACTERS: usize = 1000;
        let text = mask_urls(self.0);
        let end = text.char_indices().nth(MAX_CHARACTERS).map_or(text.len(), |(at, _)| at);
        f.write_str(&printable(&text[..end]))?;
        if end == text.len() { Ok(()) } else { write!(f, "… ({} more bytes)", text.len() - end) }
    }
}
