//! Decodes text as editors really save it.

/// What Windows-1252 has at 0x80 to 0x9F. Its other bytes are those of Unicode.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Characters that web pages and word processors put in place of one of ASCII.
struct Lookalike {
    characters: &'static str,
    /// What a message calls them.
    name: &'static str,
    meant: char,
}

const LOOKALIKES: &[Lookalike] = &[
    Lookalike { characters: "\u{a0}\u{202f}\u{2007}", name: "a no-break space", meant: ' ' },
    Lookalike { characters: "\u{2002}\u{2003}\u{2009}\u{3000}", name: "a typographic space", meant: ' ' },
    Lookalike {
        characters: "\u{2212}\u{2010}\u{2011}\u{2012}\u{2013}\u{2014}",
        name: "a typographic minus or dash",
        meant: '-',
    },
    Lookalike { characters: "\u{201c}\u{201d}\u{201e}", name: "a typographic quote", meant: '"' },
    Lookalike { characters: "\u{2018}\u{2019}", name: "a typographic quote", meant: '\'' },
];

/// With this character, DOS marked the end of a file.
const DOS_END_OF_FILE: char = '\u{1a}';
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark. Bytes that are not UTF-8 are Windows-1252.
pub(super) fn decode(bytes: Vec<u8>) -> String {
    // Without a mark, the zeros of the first characters give the encoding away: every format starts with ASCII.
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| utf8_or_windows_1252(error.as_bytes())),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(from_windows_1252));
    }
    text
}

fn from_windows_1252(byte: u8) -> char {
    WINDOWS_1252.chars().nth(usize::from(byte.wrapping_sub(0x80))).unwrap_or(byte.into())
}

/// Drops byte-order marks from the start and NULs and DOS's end-of-file mark from the end, and ends lines with `\n`.
pub(crate) fn normalize(mut text: String) -> String {
    let is_end_mark = |character: char| character == '\0' || character == DOS_END_OF_FILE;
    let content_length = text.trim_end_matches(|last: char| last.is_ascii_whitespace() || is_end_mark(last)).len();
    if let Some(first_mark) = text[content_length..].find(is_end_mark) {
        text.truncate(content_length + first_mark);
    }
    let marks_length = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
    text.drain(..marks_length);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// The length of the whole lines at the start of some bytes. A line that ends in a backslash goes on in the next.
///
/// Only the last `searched` bytes are searched for a line's end. The length is zero for UTF-16 and UTF-32, since those
/// can only be decoded from their start.
pub(super) fn end_of_lines(bytes: &[u8], searched: usize) -> usize {
    let has_wide_characters = bytes.iter().take(16).any(|&byte| byte == 0);
    if has_wide_characters {
        return 0;
    }
    let ends_line = |&end: &usize| match bytes[..end] {
        [.., b'\\', b'\n'] | [.., b'\\', b'\r', b'\n'] => false,
        [.., b'\n'] => true,
        _ => false,
    };
    let first_end = bytes.len().saturating_sub(searched) + 1;
    (first_end..=bytes.len()).rfind(ends_line).unwrap_or(0)
}

/// Whether a text starts with many control characters. A stray one is left to the parser, which can point at it.
pub(super) fn is_binary(text: &str) -> bool {
    const SAMPLED_BYTES: usize = 512;
    const MAX_CONTROL_CHARACTERS: usize = 8;
    let control_characters = text.bytes().take(SAMPLED_BYTES).filter(|byte| matches!(byte, 0..=8 | 14..=26));
    control_characters.count() > MAX_CONTROL_CHARACTERS
}

/// Gives advice on the first character of a faulty piece of text that only looks like ASCII, if there is one.
pub(crate) fn lookalike(text: &str) -> Option<String> {
    text.chars().find_map(|found| {
        let Lookalike { name, meant, .. } = LOOKALIKES.iter().find(|lookalike| lookalike.characters.contains(found))?;
        Some(format!("U+{:04X} is {name}: type a plain `{meant}` in its place", u32::from(found)))
    })
}

#[cfg(test)]
mod tests {
    use crate::files::decode_text;

    const TEXT: &str = "// café €\nvoid main() {}\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        for text in [TEXT, &marked] {
            let encodings: [Vec<u8>; 5] = [
                text.into(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
            ];
            encodings.into_iter().for_each(|bytes| assert_eq!(decode_text(bytes), TEXT));
        }
        assert_eq!(decode_text(b"// caf\xe9 \x80\nvoid main() {}\n".into()), TEXT);
    }

    #[test]
    fn a_piece_ends_after_a_line_that_is_not_joined_to_the_next() {
        let texts: [&[u8]; 4] = [b"a\nb\nc", b"a\r\nb\\\r\nc", b"abc", b"a\0\n\0"];
        assert_eq!(texts.map(|bytes| super::end_of_lines(bytes, 99)), [4, 3, 0, 0]);
    }

    #[test]
    fn line_endings_and_end_marks_are_normalized() {
        assert_eq!(decode_text(b"a\r\nb\rc\n\0\0".into()), "a\nb\nc\n");
        assert_eq!(decode_text(b"a\r\n\x1a\r\n".into()), "a\n");
        assert_eq!(decode_text(b"ab\0c".into()), "ab\0c");
    }
}
