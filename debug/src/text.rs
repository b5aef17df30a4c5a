//! Makes the text of a shader safe to show.

/// Replaces each control character other than a newline or a tab with `?`, so that the text holds no escape sequence.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "?")
}
