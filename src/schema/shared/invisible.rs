//! Characters that must never be printed raw.

/// Returns whether a character is a control code, a line separator or a text direction override.
pub fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces invisible characters with JSON escapes.
pub fn escaped(text: String) -> String {
    if !text.contains(is_invisible) {
        return text;
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_invisible(character) {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Quotes `text` as a JSON string that cannot control a terminal.
pub fn json_string(text: &str) -> String {
    format!("\"{}\"", escaped(text.replace('\\', r"\\").replace('"', "\\\"")))
}
