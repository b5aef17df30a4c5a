//! Syntax errors. The parser makes one for each alternative that it tries, so they are small and allocate nothing.

use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::lexer::{Token, TokenKind};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::Language;
use crate::language::keyword;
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

/// A fault that is more than a wrong token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    TooDeep,
    UnclosedBrace,
    NestedFunction,
    MissingIndex,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct SyntaxError {
    /// The index of the token.
    at: u32,
    expected: u64,
    fault: Option<Fault>,
}

impl SyntaxError {
    pub(super) fn expected(at: usize, expected: Expected) -> Self {
        SyntaxError { at: at as u32, expected: expected.bit(), fault: None }
    }

    pub(super) fn fault(at: usize, fault: Fault) -> Self {
        SyntaxError { at: at as u32, expected: 0, fault: Some(fault) }
    }

    fn expects(&self, expected: Expected) -> bool {
        self.expected & expected.bit() != 0
    }

    pub(super) fn explain(&self, tokens: &[Token], input: &Preprocessed, sources: &Sources) -> Diagnostic {
        let at = self.at as usize;
        let previous = tokens[..at.min(tokens.len())].last().map(|token| token.span);
        let after_previous = previous.map(|span| Span { start: span.end, ..span });
        let Some(found) = tokens.get(at) else {
            let message = format!("expected {}, found the end of the shader", self.expectation());
            return Diagnostic::error(Kind::Syntax, after_previous, message);
        };
        if let Some(fault) = self.fault {
            return fault.explain(found.span);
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
        error.help.extend(newer_keyword(&tokens[..=at], &input.language));
        error
    }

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

impl Fault {
    fn explain(self, span: Span) -> Diagnostic {
        let syntax = |message| Diagnostic::error(Kind::Syntax, span, message);
        match self {
            Fault::TooDeep => Diagnostic::error(Kind::Limit, span, format!("this nests more than {MAX_NESTING} deep"))
                .with_help("each operator of a chain and each `else if` counts, so break it into several statements"),
            Fault::UnclosedBrace => syntax("this `{` is never closed"),
            Fault::NestedFunction => {
                syntax("a function cannot be defined inside another").with_help("is a `}` missing before it?")
            }
            Fault::MissingIndex => syntax("this has `[]` with no index in it"),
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
            let availability = keyword::keyword_availability(name).filter(|it| !language.allows(it))?;
            Some(format!("`{name}` is not a keyword in {}: {}", language.version, availability.advice(language)))
        })
        .last()
}

impl<'t> Error<'t, &'t [Token]> for SyntaxError {
    fn merge(self, other: Self) -> Self {
        SyntaxError { at: self.at, expected: self.expected | other.expected, fault: self.fault.or(other.fault) }
    }
}

impl<'t, L> LabelError<'t, &'t [Token], L> for SyntaxError {
    fn expected_found<E: IntoIterator<Item = L>>(_: E, _: Option<MaybeRef<'t, Token>>, span: SimpleSpan) -> Self {
        SyntaxError::expected(span.start, Expected::Optional)
    }
}
