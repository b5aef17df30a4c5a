//! Syntax errors. The parser makes one for each alternative that it tries, so they are small and allocate nothing.
//!
//! Of all the errors, chumsky keeps those at the furthest token, and merges them. In `f(a b)`, one alternative wants
//! `,` at `b` and another wants `)`. Their bits are joined, and the message is "expected `,` or `)`, found `b`".

use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::keyword;
use super::lexer::{Token, TokenKind};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::Language;
use crate::language::limits::MAX_NESTING;
use crate::preprocess::{Preprocessed, Punctuator};
use crate::source::{Sources, Span};

/// What could have come next, in the order in which a message names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Statement,
    Declaration,
    Expression,
    Type,
    Name,
    Precision,
    While,
    Punctuator(Punctuator),
    /// Something that is allowed but is not worth naming, such as one more operator.
    Optional,
}

/// What a message calls each expectation that is not a punctuator.
const PHRASES: [(Expected, &str); 7] = [
    (Expected::Statement, "a statement"),
    (Expected::Declaration, "a declaration"),
    (Expected::Expression, "an expression"),
    (Expected::Type, "a type"),
    (Expected::Name, "a name"),
    (Expected::Precision, "`lowp`, `mediump` or `highp`"),
    (Expected::While, "`while`"),
];

impl Expected {
    /// Its bit in [`SyntaxError::expected`].
    const fn bit(self) -> u64 {
        match self {
            Expected::Statement => 1 << 0,
            Expected::Declaration => 1 << 1,
            Expected::Expression => 1 << 2,
            Expected::Type => 1 << 3,
            Expected::Name => 1 << 4,
            Expected::Precision => 1 << 5,
            Expected::While => 1 << 6,
            Expected::Punctuator(punctuator) => 1 << (PHRASES.len() + punctuator as usize),
            Expected::Optional => 0,
        }
    }
}

/// A mistake that has a message of its own, as it is more than a wrong token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SpecialCase {
    TooDeep,
    UnclosedBrace,
    NestedFunction,
    MissingIndex,
}

/// A place where parsing failed.
#[derive(Clone, Copy, Debug)]
pub(super) struct SyntaxError {
    /// The index of the token that could not be taken.
    token_index: u32,
    /// A bit for each [`Expected`] that could have come there.
    expected: u64,
    special_case: Option<SpecialCase>,
}

impl SyntaxError {
    pub(super) fn expected(token_index: usize, expected: Expected) -> Self {
        SyntaxError { token_index: token_index as u32, expected: expected.bit(), special_case: None }
    }

    pub(super) fn special_case(token_index: usize, special_case: SpecialCase) -> Self {
        SyntaxError { token_index: token_index as u32, expected: 0, special_case: Some(special_case) }
    }

    fn expects(&self, expected: Expected) -> bool {
        self.expected & expected.bit() != 0
    }

    /// Puts the error into words.
    pub(super) fn explain(&self, tokens: &[Token], input: &Preprocessed, sources: &Sources) -> Diagnostic {
        let token_index = self.token_index as usize;
        let previous = tokens[..token_index.min(tokens.len())].last().map(|token| token.span);
        let after_previous = previous.map(|span| Span { start: span.end, ..span });
        let Some(found) = tokens.get(token_index) else {
            let message = format!("expected {}, found the end of the shader", self.expectation());
            return Diagnostic::error(Kind::Syntax, after_previous, message);
        };
        if let Some(special_case) = self.special_case {
            return special_case.explain(found.span);
        }
        let text = &input.spellings[found.spelling];
        let keyword =
            if matches!(found.kind, TokenKind::Keyword(_) | TokenKind::Type(_)) { "the keyword " } else { "" };
        let message = format!("expected {}, found {keyword}`{text}`", self.expectation());
        let line = |span: Span| (span.file, sources.location(span).line);
        let mut error = match after_previous {
            // The place for a forgotten semicolon is the end of the line before.
            Some(end) if self.expects(Expected::Punctuator(Punctuator::Semicolon)) && line(end) != line(found.span) => {
                Diagnostic::error(Kind::Syntax, end, message).with_label(end, "is a `;` missing here?")
            }
            _ => Diagnostic::error(Kind::Syntax, found.span, message),
        };
        if sources.snippet(found.span) != &**text {
            error = error.with_label(found.span, format!("`{text}` comes from this macro"));
        }
        error.help.extend(newer_keyword(&tokens[..=token_index], &input.language));
        error
    }

    /// What was expected, as a list such as "`,` or `)`".
    fn expectation(&self) -> String {
        // A statement or an expression can start in too many ways to list.
        let phrases = PHRASES.iter().filter(|(expected, _)| self.expects(*expected));
        if let Some((_, phrase)) = phrases.clone().find(|(expected, _)| expected.bit() <= Expected::Expression.bit()) {
            return (*phrase).to_owned();
        }
        let punctuators = Punctuator::ALL.iter().filter(|&&punctuator| self.expects(Expected::Punctuator(punctuator)));
        let mut names: Vec<String> = phrases.map(|(_, phrase)| (*phrase).to_owned()).collect();
        names.extend(punctuators.map(|punctuator| format!("`{}`", punctuator.text())));
        match names.pop() {
            Some(last) if names.is_empty() => last,
            Some(last) => format!("{} or {last}", names.join(", ")),
            None => "something else".to_owned(),
        }
    }
}

impl SpecialCase {
    fn explain(self, span: Span) -> Diagnostic {
        let syntax = |message| Diagnostic::error(Kind::Syntax, span, message);
        match self {
            SpecialCase::TooDeep => {
                Diagnostic::error(Kind::Limit, span, format!("this nests more than {MAX_NESTING} deep")).with_help(
                    "each operator of a chain and each `else if` counts, so break it into several statements",
                )
            }
            SpecialCase::UnclosedBrace => syntax("this `{` is never closed"),
            SpecialCase::NestedFunction => {
                syntax("a function cannot be defined inside another").with_help("is a `}` missing before it?")
            }
            SpecialCase::MissingIndex => syntax("this has `[]` with no index in it"),
        }
    }
}

/// Explains a name in the last statement of `tokens` that would be a keyword in a later version.
fn newer_keyword(tokens: &[Token], language: &Language) -> Option<String> {
    let in_statement = |token: &&Token| !token.is(Punctuator::Semicolon) && !token.is(Punctuator::RightBrace);
    let statement = tokens.iter().rev().enumerate().take_while(|(index, token)| *index == 0 || in_statement(token));
    statement
        .filter_map(|(_, token)| {
            let TokenKind::Identifier(name) = &token.kind else { return None };
            let availability =
                keyword::keyword_availability(name).filter(|availability| !language.allows(availability))?;
            Some(format!("`{name}` is not a keyword in {}: {}", language.version, availability.advice(language)))
        })
        .last()
}

impl<'t> Error<'t, &'t [Token]> for SyntaxError {
    fn merge(self, other: Self) -> Self {
        SyntaxError {
            token_index: self.token_index,
            expected: self.expected | other.expected,
            special_case: self.special_case.or(other.special_case),
        }
    }
}

impl<'t, L> LabelError<'t, &'t [Token], L> for SyntaxError {
    fn expected_found<E: IntoIterator<Item = L>>(_: E, _: Option<MaybeRef<'t, Token>>, span: SimpleSpan) -> Self {
        SyntaxError::expected(span.start, Expected::Optional)
    }
}
