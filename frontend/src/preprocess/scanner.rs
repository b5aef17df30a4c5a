//! Cuts one text into preprocessing tokens, dropping comments and joining continued lines (sections 3.1 and 3.4).

use std::sync::Arc;

use super::token::{Punctuator, RawKind, RawToken, SpellingId, Spellings};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::{FileId, Span};

const VERTICAL_TAB: u8 = 0x0b;
const FORM_FEED: u8 = 0x0c;

/// What a web page or a word processor puts in place of an ASCII character, with its name.
fn look_alike(character: char) -> Option<(u8, &'static str)> {
    Some(match character {
        '\u{a0}' | '\u{202f}' => (b' ', "a no-break space"),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => (b' ', "a typographic space"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => (b' ', "an invisible character"),
        '\u{2212}' => (b'-', "a typographic minus"),
        '\u{2010}'..='\u{2013}' => (b'-', "a typographic dash"),
        _ => return None,
    })
}

/// What comes next in a text. Line endings count, since they end directives.
pub(super) enum Scanned {
    Token(RawToken),
    EndOfLine,
    EndOfFile,
}

/// A position in one text.
pub(super) struct Scanner {
    file: FileId,
    text: Arc<str>,
    /// The offset after which there are only blanks and NULs. A program that saves a C string leaves its terminator in
    /// the file.
    content_end: usize,
    /// The offset of the next byte, which is always past any line continuation.
    position: usize,
    /// The offset just after the last byte that was taken. It is short of `position` if a continuation lies between.
    taken: usize,
    /// Whether the language has line continuation. Without it, a backslash still joins lines, but not in a comment.
    pub continues_comments: bool,
    /// The first backslash that joined two lines outside a comment.
    pub first_continuation: Option<Span>,
    /// What was found wrong since this was last emptied.
    pub diagnostics: Vec<Diagnostic>,
}

impl Scanner {
    pub(super) fn new(file: FileId, text: Arc<str>) -> Self {
        let position = text.len() - text.trim_start_matches('\u{feff}').len();
        let mut scanner = Scanner {
            file,
            content_end: text
                .trim_end_matches(|character: char| character == '\0' || character.is_ascii_whitespace())
                .len(),
            text,
            position,
            taken: position,
            continues_comments: true,
            first_continuation: None,
            diagnostics: Vec::new(),
        };
        scanner.skip_continuations();
        scanner
    }

    /// The empty span just after the last token or line ending.
    pub(super) fn here(&self) -> Span {
        self.span(self.taken, self.taken)
    }

    pub(super) fn next(&mut self, spellings: &mut Spellings) -> Scanned {
        let mut after_space = false;
        loop {
            let start = self.position;
            let Some(byte) = self.peek() else { return Scanned::EndOfFile };
            let kind = match byte {
                b' ' | b'\t' | VERTICAL_TAB | FORM_FEED => {
                    self.take();
                    None
                }
                b'\n' | b'\r' => {
                    self.position += line_ending(&self.text.as_bytes()[start..]) - 1;
                    self.take();
                    return Scanned::EndOfLine;
                }
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    self.take_while(is_word_byte);
                    Some(RawKind::Word)
                }
                b'0'..=b'9' => Some(self.number()),
                b'"' => Some(self.string()),
                0 if start >= self.content_end => return Scanned::EndOfFile,
                0x80.. => self.non_ascii(),
                _ => self.punctuator_or_comment(byte),
            };
            let Some(kind) = kind else {
                after_space = true;
                continue;
            };
            let spelling = self.spelling(kind, start, spellings);
            return Scanned::Token(RawToken { kind, spelling, span: self.span(start, self.taken), after_space });
        }
    }

    /// The spelling of the token that was taken from `start` on, without any line continuations within it.
    #[inline]
    fn spelling(&self, kind: RawKind, start: usize, spellings: &mut Spellings) -> SpellingId {
        let text = &self.text[start..self.taken];
        match kind {
            RawKind::Punctuator(punctuator) => punctuator.into(),
            _ if self.first_continuation.is_some() && text.contains(['\n', '\r']) => {
                spellings.intern(&text.replace("\\\r\n", "").replace("\\\n", "").replace("\\\r", ""))
            }
            _ => spellings.intern(text),
        }
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    fn take(&mut self) {
        self.position += 1;
        self.taken = self.position;
        if self.peek() == Some(b'\\') {
            self.skip_continuations();
        }
    }

    fn take_if(&mut self, test: impl Fn(u8) -> bool) -> bool {
        let passes = self.peek().is_some_and(test);
        if passes {
            self.take();
        }
        passes
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) {
        while self.take_if(&test) {}
    }

    /// The length of the backslash and line ending at `at`, or zero.
    fn continuation(&self, at: usize) -> usize {
        match self.text.as_bytes().get(at..) {
            Some([b'\\', rest @ ..]) if line_ending(rest) > 0 => 1 + line_ending(rest),
            _ => 0,
        }
    }

    #[cold]
    fn skip_continuations(&mut self) {
        while let length @ 1.. = self.continuation(self.position) {
            self.first_continuation.get_or_insert(self.span(self.position, self.position + 1));
            self.position += length;
        }
    }

    /// Takes a number with any letters after it, so that a bad suffix is one error.
    fn number(&mut self) -> RawKind {
        self.take_while(|byte| byte.is_ascii_digit());
        self.take_if(|byte| byte == b'.');
        self.fraction()
    }

    /// Takes what follows a number's point: digits, an exponent and a suffix.
    fn fraction(&mut self) -> RawKind {
        self.take_while(|byte| byte.is_ascii_digit());
        if self.take_if(|byte| matches!(byte, b'e' | b'E')) {
            self.take_if(|byte| matches!(byte, b'+' | b'-'));
        }
        self.take_while(is_word_byte);
        RawKind::Number
    }

    /// Takes a string. A quote with no partner on its line is a stray character.
    fn string(&mut self) -> RawKind {
        self.take();
        let position_after_quote = self.position;
        let end_of_quote = self.taken;
        let in_line = |byte| !matches!(byte, b'\n' | b'\r');
        while let Some(byte) = self.peek().filter(|&byte| in_line(byte)) {
            self.take();
            match byte {
                b'"' => return RawKind::String,
                b'\\' => _ = self.take_if(in_line),
                _ => {}
            }
        }
        // The rest of the line goes with it: scanning that again for each of many quotes would take quadratic time.
        if !self.text[position_after_quote..self.position].contains('"') {
            self.position = position_after_quote;
            self.taken = end_of_quote;
        }
        RawKind::Stray
    }

    /// Takes a character outside ASCII. The result is `None` if it counts as a blank.
    fn non_ascii(&mut self) -> Option<RawKind> {
        let start = self.position;
        let character = self.text[start..].chars().next()?;
        self.position += character.len_utf8() - 1;
        self.take();
        let Some((ascii, name)) = look_alike(character) else { return Some(RawKind::Stray) };
        let reading = if ascii == b' ' { "a space" } else { "`-`" };
        let message = format!("{name} (U+{:04X}) is read as {reading}", u32::from(character));
        // One for each run of blanks is enough.
        if self.diagnostics.is_empty() {
            self.diagnostics.push(
                Diagnostic::warning(Kind::Character, self.span(start, self.taken), message)
                    .with_help("other compilers refuse it, so type it again"),
            );
        }
        (ascii != b' ').then(|| self.punctuator(ascii))
    }

    /// Takes what starts with the byte `first`. The result is `None` for a comment.
    fn punctuator_or_comment(&mut self, first: u8) -> Option<RawKind> {
        let start = self.position;
        self.take();
        match (first, self.peek()) {
            (b'/', Some(b'/')) => self.line_comment(),
            (b'/', Some(b'*')) => self.block_comment(start),
            (b'.', Some(b'0'..=b'9')) => return Some(self.fraction()),
            _ => return Some(self.punctuator(first)),
        }
        None
    }

    /// Takes the rest of the longest punctuator that starts with `first`.
    fn punctuator(&mut self, first: u8) -> RawKind {
        let mut bytes = [first, 0, 0];
        let Some(mut longest) = Punctuator::from_bytes(&bytes[..1]) else { return RawKind::Stray };
        for length in 2..=bytes.len() {
            bytes[length - 1] = self.peek().unwrap_or(0);
            let Some(longer) = Punctuator::from_bytes(&bytes[..length]) else { break };
            longest = longer;
            self.take();
        }
        RawKind::Punctuator(longest)
    }

    fn line_comment(&mut self) {
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            self.position += rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len());
            match self.continuation(self.position - 1) {
                length @ 1.. if self.continues_comments => self.position += length - 1,
                _ => return,
            }
        }
    }

    fn block_comment(&mut self, start: usize) {
        self.position += 1;
        while let Some(star) = self.text[self.position..].find('*') {
            self.position += star + 1;
            while self.continues_comments && self.continuation(self.position) > 0 {
                self.position += self.continuation(self.position);
            }
            if self.take_if(|byte| byte == b'/') {
                return;
            }
        }
        self.position = self.text.len();
        self.diagnostics.push(Diagnostic::error(
            Kind::Character,
            self.span(start, start + 1),
            "this comment has no `*/`",
        ));
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The length of the line ending that `bytes` starts with, or zero.
fn line_ending(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}
