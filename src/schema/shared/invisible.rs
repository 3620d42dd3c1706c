//! Characters that must never be printed raw.

use std::fmt::Write;

/// Returns whether a character is a control code, a line separator or a text direction override.
pub fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces invisible characters with JSON escapes.
pub fn escaped(text: String) -> String {
    escape_where(text, is_invisible)
}

/// Replaces the characters that pass `is_escaped` with JSON escapes.
pub fn escape_where(text: String, is_escaped: impl Fn(char) -> bool) -> String {
    if !text.contains(&is_escaped) {
        return text;
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_escaped(character) {
            push_unicode_escape(&mut shown, character);
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Appends `character` as `\uXXXX`, or as two such escapes for a surrogate pair.
pub fn push_unicode_escape(out: &mut String, character: char) {
    for unit in character.encode_utf16(&mut [0; 2]) {
        let _ = write!(out, "\\u{unit:04x}");
    }
}

/// Quotes `text` as a JSON string that cannot control a terminal.
pub fn json_string(text: &str) -> String {
    format!("\"{}\"", escaped(text.replace('\\', r"\\").replace('"', "\\\"")))
}
