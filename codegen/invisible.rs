//! Characters that must never be printed raw. The library includes this file too.

/// Whether a character controls how text is laid out instead of showing: control codes and direction overrides.
pub fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
