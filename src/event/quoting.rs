//! A stranger's text on a line. It is quoted unless it is one plain word, so it cannot pass for ours.

use crate::text::{is_unseen, push_spelled_out};
use crate::{REDACTED, says};

pub fn push_text(out: &mut String, text: &str) {
    let is_plain = |character: char| says::is_plain(character) && !is_blank(character);
    if text == REDACTED || (!text.is_empty() && text.chars().all(is_plain)) {
        return out.push_str(text);
    }
    out.push('"');
    let mut follows_space = false;
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            // Two spaces are what parts one column from the next.
            ' ' if !follows_space => out.push(' '),
            _ if is_blank(character) => push_spelled_out(out, character),
            _ => out.push(character),
        }
        follows_space = character == ' ';
    }
    out.push('"');
}

/// White space, and the other characters that leave a gap or nothing at all.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{2800}' || is_unseen(character)
}
