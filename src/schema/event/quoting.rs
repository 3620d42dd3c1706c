//! Writes untrusted text into a log line, without the credentials of any URL. Anything but one
//! plain word is quoted, so that it cannot be mistaken for part of the sentence.

use crate::REDACTED;
use crate::schema::shared::invisible::push_unicode_escape;
use crate::schema::shared::says;
use crate::schema::text::needs_escape;
use crate::schema::text::secrets::mask_urls;

pub fn push_text(out: &mut String, text: &str) {
    // Most values are a single ASCII word, which needs no quotes and cannot be a URL. `|` and `fold`
    // avoid a branch per byte.
    let is_in_word = |byte: u8| {
        byte.is_ascii_alphanumeric()
            | (byte == b'_')
            | (byte == b'-')
            | (byte == b'.')
            | (byte == b'@')
    };
    if text.bytes().fold(!text.is_empty(), |is_word, byte| is_word & is_in_word(byte)) {
        return out.push_str(text);
    }
    let text = mask_urls(text);
    let is_plain = |character: char| says::is_plain(character) && !is_blank(character);
    if text == REDACTED || (!text.is_empty() && text.chars().all(is_plain)) {
        return out.push_str(&text);
    }
    out.push('"');
    let mut follows_space = false;
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            // Two spaces separate the log's columns, so a second space is escaped.
            ' ' if !follows_space => out.push(' '),
            _ if !character.is_ascii_graphic() && is_blank(character) => {
                push_unicode_escape(out, character)
            }
            _ => out.push(character),
        }
        follows_space = character == ' ';
    }
    out.push('"');
}

/// Returns whether a character is white space, or otherwise shows as a gap or not at all.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{2800}' || needs_escape(character)
}
