//! Showing text that came from a user's file, or its name, so that it stays text.

use std::borrow::Cow;

/// Whether a terminal would obey the character, or reorder the text around it.
pub fn is_command(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with what a terminal would obey spelt out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_command) {
        return text.into();
    }
    text.chars()
        .map(|it| if is_command(it) { it.escape_default().to_string() } else { it.to_string() })
        .collect()
}
