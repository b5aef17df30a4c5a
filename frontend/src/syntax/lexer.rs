//! Turns preprocessing tokens into the grammar's: keywords by version, and literals with their values.

use std::rc::Rc;

use super::ast::Literal;
use super::keyword::{self, Keyword, SpecialWord, WordMeaning};
use super::number;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_IDENTIFIER_LENGTH;
use crate::language::{Availability, Extension, Language, NEVER};
use crate::preprocess::{Preprocessed, Punctuator, RawKind, RawToken, SpellingId};
use crate::source::Span;
use crate::types::Type;

/// The longest name that GLSL ES allows (section 3.7).
const MAX_ES_IDENTIFIER_LENGTH: usize = 1024;
/// Where a statement can have an attribute such as `[[unroll]]`.
const ATTRIBUTES: Availability = Availability::since(NEVER, NEVER).or(&[Extension::ExtControlFlowAttributes]);

/// One token of the grammar. It has the same index as the preprocessing token that it comes from.
#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub spelling: SpellingId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(super) enum TokenKind {
    Identifier(Rc<str>),
    Keyword(Keyword),
    Type(Type),
    Literal(Literal),
    String(Rc<str>),
    Punctuator(Punctuator),
}

impl Token {
    pub(super) fn is(&self, punctuator: Punctuator) -> bool {
        matches!(self.kind, TokenKind::Punctuator(own) if own == punctuator)
    }

    pub(super) fn is_keyword(&self, keyword: Keyword) -> bool {
        matches!(self.kind, TokenKind::Keyword(own) if own == keyword)
    }

    pub(super) fn is_identifier(&self) -> bool {
        matches!(self.kind, TokenKind::Identifier(_))
    }
}

/// Gives one token for each of the preprocessor's. After an error it is a stand-in.
pub(super) fn lex(input: &Preprocessed, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let mut lexer = Lexer { input, language: input.language, diagnostics, meanings: vec![None; input.spellings.len()] };
    let mut tokens = Vec::with_capacity(input.tokens.len());
    let ends = input.extension_changes.iter().skip(1).map(|&(first_token, _)| first_token).chain([input.tokens.len()]);
    for (&(start, extensions), end) in input.extension_changes.iter().zip(ends) {
        lexer.language.extensions = extensions;
        tokens.extend((start..end).map(|index| lexer.token(index)));
        // A word may mean something else under the next extensions.
        input.tokens[start..end].iter().for_each(|raw| lexer.meanings[raw.spelling.index()] = None);
    }
    tokens
}

struct Lexer<'a> {
    input: &'a Preprocessed,
    language: Language,
    diagnostics: &'a mut Diagnostics,
    /// What each spelling means with the present extensions, once it has been seen to raise no error.
    meanings: Vec<Option<TokenKind>>,
}

impl Lexer<'_> {
    fn token(&mut self, index: usize) -> Token {
        let raw = &self.input.tokens[index];
        let kind = match raw.kind {
            RawKind::Punctuator(Punctuator::LeftBracket) => self.left_bracket(index),
            RawKind::Punctuator(punctuator) => TokenKind::Punctuator(punctuator),
            _ => match self.meaning(raw) {
                TokenKind::Keyword(keyword) if self.is_name_here(keyword, index) => self.identifier(raw),
                kind => kind,
            },
        };
        Token { kind, spelling: raw.spelling, span: raw.span }
    }

    /// What a word, number or string is, remembered so that each spelling is classified once.
    fn meaning(&mut self, raw: &RawToken) -> TokenKind {
        if let Some(kind) = &self.meanings[raw.spelling.index()] {
            return kind.clone();
        }
        let errors = self.diagnostics.error_count();
        let kind = self.classify(raw);
        if self.diagnostics.error_count() == errors {
            self.meanings[raw.spelling.index()] = Some(kind.clone());
        }
        kind
    }

    /// Checks a `[`. Two in a row can only open an attribute such as `[[unroll]]`.
    fn left_bracket(&mut self, index: usize) -> TokenKind {
        if let [first, second, ..] = &self.input.tokens[index..]
            && second.is(Punctuator::LeftBracket)
            && !self.language.lenient
            && !self.language.allows(&ATTRIBUTES)
        {
            let error = Diagnostic::error(Kind::Syntax, first.span.to(second.span), "`[[` opens an attribute");
            self.diagnostics.push(error.with_help(ATTRIBUTES.advice(&self.language)));
        }
        TokenKind::Punctuator(Punctuator::LeftBracket)
    }

    fn classify(&mut self, raw: &RawToken) -> TokenKind {
        let text = &*self.input.spellings[raw.spelling];
        match raw.kind {
            RawKind::Punctuator(punctuator) => TokenKind::Punctuator(punctuator),
            RawKind::Word | RawKind::PaintedWord => match keyword::look_up(text, &self.language) {
                Some(word) => self.special_word(raw, word),
                None => self.identifier(raw),
            },
            RawKind::Number => TokenKind::Literal(self.number(text, raw.span).unwrap_or(Literal::Int(0))),
            RawKind::String => TokenKind::String(unescape(&text[1..text.len() - 1]).into()),
            RawKind::Stray => {
                self.diagnostics.push(stray_character(text, raw.span));
                TokenKind::Literal(Literal::Int(0))
            }
        }
    }

    fn identifier(&mut self, raw: &RawToken) -> TokenKind {
        let name = &self.input.spellings[raw.spelling];
        let limit = if self.language.is_es() { MAX_ES_IDENTIFIER_LENGTH } else { MAX_IDENTIFIER_LENGTH };
        if name.len() > limit {
            let message = format!("this name has more than {limit} characters");
            self.diagnostics.push(Diagnostic::error(Kind::Limit, raw.span, message));
        }
        TokenKind::Identifier(name.clone())
    }

    /// Reads a word that is a keyword, or is reserved, in some version.
    fn special_word(&mut self, raw: &RawToken, word: SpecialWord) -> TokenKind {
        let name = &self.input.spellings[raw.spelling];
        let version = self.language.version;
        if !self.language.allows(&word.availability) {
            if !word.is_reserved(&self.language) {
                return self.identifier(raw);
            }
            let error =
                Diagnostic::error(Kind::Reserved, raw.span, format!("`{name}` is a reserved word in {version}"));
            self.diagnostics.push(match (&word.meaning, &**name) {
                (_, "attribute" | "varying") => error.with_help("write `in` or `out`"),
                (WordMeaning::None, _) => error,
                _ => error.with_help(format!("as a keyword, {}", word.availability.advice(&self.language))),
            });
        } else if let Some(extension) = self.language.warned_extension(&word.availability) {
            let message = format!("`{name}` comes from `{}`", extension.name());
            self.diagnostics.push(Diagnostic::warning(Kind::Unavailable, raw.span, message));
        }
        match word.meaning {
            WordMeaning::Keyword(Keyword::Bool(value)) => TokenKind::Literal(Literal::Bool(value)),
            WordMeaning::Keyword(keyword) => TokenKind::Keyword(keyword),
            WordMeaning::Type(ty) => TokenKind::Type(ty),
            WordMeaning::None => self.identifier(raw),
        }
    }

    /// Whether a qualifier's keyword is being used as a name.
    ///
    /// A file without `#version` may be older than a qualifier such as `sample` or `buffer`. What follows tells the two
    /// apart: a qualifier comes before a word, or before its own list.
    fn is_name_here(&self, keyword: Keyword, index: usize) -> bool {
        if !self.language.lenient || !keyword.is_qualifier() {
            return false;
        }
        let text = &self.input.spellings[self.input.tokens[index].spelling];
        let is_newer = || keyword::keyword_availability(text).is_some_and(|availability| availability.es > 100);
        let after_layout = || index > 0 && self.input.tokens[index - 1].is(Punctuator::RightParen);
        match self.input.tokens.get(index + 1).map(|next| next.kind) {
            Some(RawKind::Word | RawKind::PaintedWord) => false,
            Some(RawKind::Punctuator(Punctuator::LeftParen)) => {
                !matches!(keyword, Keyword::Layout | Keyword::Subroutine) && is_newer()
            }
            Some(RawKind::Punctuator(Punctuator::Semicolon)) => !after_layout() && is_newer(),
            _ => is_newer(),
        }
    }

    fn number(&mut self, text: &str, span: Span) -> Option<Literal> {
        let Some(number) = number::parse(text) else {
            self.diagnostics.push(malformed_number(text, span));
            return None;
        };
        if !self.language.allows(&number.availability) {
            let message = format!("{} does not have the suffix of `{text}`", self.language.version);
            let advice = number.availability.advice(&self.language);
            // Desktop drivers have always taken `1.0f`, and shaders lean on that.
            let is_tolerated = !self.language.is_es() && matches!(number.value, Literal::Float(_));
            let report = if is_tolerated { Diagnostic::warning } else { Diagnostic::error };
            self.diagnostics.push(report(Kind::Unavailable, span, message).with_help(advice));
        }
        if number.overflows {
            // Before integers were said to have 32 bits, a large one was merely undefined.
            let is_error = self.language.at_least(130, 300);
            let report = if is_error { Diagnostic::error } else { Diagnostic::warning };
            self.diagnostics.push(report(Kind::Literal, span, format!("`{text}` does not fit in 32 bits")));
        }
        Some(number.value)
    }
}

fn malformed_number(text: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(Kind::Literal, span, format!("`{text}` is not a number"));
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    match text.strip_suffix(['f', 'F']) {
        Some(digits) if all_digits(digits) => error.with_help(format!("write `{digits}.0`")),
        None if all_digits(text) => error.with_help("a leading zero makes a number octal"),
        _ => error,
    }
}

fn stray_character(text: &str, span: Span) -> Diagnostic {
    let message = match text.chars().next().unwrap_or_default() {
        '"' => "this string is not closed on its line".to_owned(),
        '\\' => "a backslash must be the last character of its line".to_owned(),
        other if other.is_ascii_graphic() => format!("GLSL has no use for the character `{other}`"),
        other if other.is_control() => format!("GLSL has no use for the control character U+{:04X}", u32::from(other)),
        other => format!("the character `{other}` (U+{:04X}) is allowed only in a comment", u32::from(other)),
    };
    Diagnostic::error(Kind::Character, span, message)
}

/// The text between a string's quotes, with its backslash escapes resolved.
fn unescape(text: &str) -> String {
    let mut characters = text.chars();
    std::iter::from_fn(|| match characters.next()? {
        '\\' => characters.next().map(|escaped| match escaped {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            other => other,
        }),
        other => Some(other),
    })
    .collect()
}
