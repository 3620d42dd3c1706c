//! Values as words on a line. A stranger's text is quoted unless it is one plain word, so it cannot
//! pass for ours.

use std::fmt::Write;

use crate::catalogue::Type;
use crate::invisible::is_invisible;
use crate::{REDACTED, Value};

pub fn push_text(out: &mut String, text: &str) {
    let is_plain = |character: char| {
        character.is_alphanumeric() && !is_blank(character) || "_-.@/:+".contains(character)
    };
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
            _ if is_invisible(character) || is_blank(character) => {
                _ = write!(out, "\\u{:04x}", u32::from(character))
            }
            _ => out.push(character),
        }
        follows_space = character == ' ';
    }
    out.push('"');
}

/// White space, and the other characters that leave a gap or nothing at all.
fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(
            character,
            '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{200b}'
                ..='\u{200f}' | '\u{2060}' | '\u{2800}' | '\u{3164}' | '\u{feff}' | '\u{ffa0}'
        )
}

/// A value within a sentence: `user 12`, `users 7, 12`, `1.5 s`.
pub fn push_phrase(out: &mut String, value: &Value<'_>, ty: Type) {
    let (items, noun) = (value.items(), ty.item().named().and_then(|named| named.noun));
    match (noun, items.len()) {
        (None, 0) => out.push_str("(none)"),
        (None, _) => {}
        (Some(noun), 0) => out.extend(["no ", noun]),
        (Some(noun), 1) => out.extend([noun, " "]),
        (Some(noun), _) => {
            match noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o'])) {
                Some(stem) => out.extend([stem, "ies "]),
                None => out.extend([noun, "s "]),
            }
        }
    }
    push_items(out, items, ", ");
    match (ty.item(), value) {
        (Type::Seconds, Value::Number(_)) => out.push_str(" s"),
        (Type::Milliseconds, Value::Number(_)) => out.push_str(" ms"),
        _ => {}
    }
}

/// `name=value`, after a space unless it is the first.
pub fn push_pair(out: &mut String, name: &str, value: &Value<'_>) {
    if !out.is_empty() {
        out.push(' ');
    }
    push_text(out, name);
    out.push('=');
    let (open, close) = if value.as_list().is_some() { ("[", "]") } else { ("", "") };
    out.push_str(open);
    push_items(out, value.items(), ",");
    out.push_str(close);
}

fn push_items(out: &mut String, items: &[Value<'_>], separator: &str) {
    for (position, item) in items.iter().enumerate() {
        out.push_str(if position == 0 { "" } else { separator });
        match item {
            Value::Text(text) => push_text(out, text),
            other => _ = write!(out, "{other}"),
        }
    }
}
