//! The parsers of single tokens, and what all the grammar's parts share.

use chumsky::input::{InputRef, MapExtra};
use chumsky::inspector::RollbackState;
use chumsky::prelude::*;

use super::ast::Identifier;
use super::error::{Expected, SpecialCase, SyntaxError};
use super::keyword::Keyword;
use super::lexer::{Token, TokenKind};
use crate::language::limits::MAX_NESTING;
use crate::preprocess::Punctuator;
use crate::source::Span;

pub(super) type Tokens<'t> = &'t [Token];
/// The error and state types of every rule. The state is how deep the parser is nested.
pub(super) type Extra = extra::Full<SyntaxError, RollbackState<usize>, ()>;
/// The input, as a hand-written rule sees it.
pub(super) type Cursor<'t, 'p> = InputRef<'t, 'p, Tokens<'t>, Extra>;
/// A part of the grammar. Boxing keeps the types small, and so this crate quick to compile.
pub(super) type Rule<'t, T> = Boxed<'t, 't, Tokens<'t>, T, Extra>;

/// Any parser of tokens, boxed or not. It only shortens signatures.
pub(super) trait Grammar<'t, T>: Parser<'t, Tokens<'t>, T, Extra> + Clone + 't {}

impl<'t, T, P: Parser<'t, Tokens<'t>, T, Extra> + Clone + 't> Grammar<'t, T> for P {}

/// The index of the next token.
pub(super) fn position(input: &Cursor<'_, '_>) -> usize {
    *input.cursor().inner()
}

/// The tokens that have not been taken.
pub(super) fn rest<'t>(input: &mut Cursor<'t, '_>) -> Tokens<'t> {
    &input.full_slice()[position(input)..]
}

/// The source of what a rule has matched.
pub(super) fn span<'t>(matched: &mut MapExtra<'t, '_, Tokens<'t>, Extra>) -> Span {
    let tokens = matched.slice();
    tokens.first().zip(tokens.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

/// One token that `select` makes something of.
pub(super) fn token<'t, T: 't>(
    expected: Expected,
    select: impl Fn(&'t Token) -> Option<T> + Clone + 't,
) -> impl Grammar<'t, T> {
    custom(move |input: &mut Cursor<'t, '_>| {
        let selected = input.peek_ref().and_then(&select);
        let selected = selected.ok_or_else(|| SyntaxError::expected(position(input), expected))?;
        input.next_ref();
        Ok(selected)
    })
}

fn punctuator_as<'t>(expected: Expected, punctuator: Punctuator) -> impl Grammar<'t, Span> {
    token(expected, move |token| token.is(punctuator).then_some(token.span))
}

/// A punctuator that an error message names if it is missing.
pub(super) fn punctuator<'t>(punctuator: Punctuator) -> impl Grammar<'t, Span> {
    punctuator_as(Expected::Punctuator(punctuator), punctuator)
}

/// A punctuator that an error message need not suggest.
pub(super) fn quiet<'t>(punctuator: Punctuator) -> impl Grammar<'t, Span> {
    punctuator_as(Expected::Optional, punctuator)
}

/// A keyword that an error message names as `expected` if it is missing.
pub(super) fn keyword_as<'t>(expected: Expected, keyword: Keyword) -> impl Grammar<'t, ()> {
    token(expected, move |token| token.is_keyword(keyword).then_some(()))
}

/// A keyword that an error message need not suggest.
pub(super) fn keyword<'t>(keyword: Keyword) -> impl Grammar<'t, ()> {
    keyword_as(Expected::Optional, keyword)
}

pub(super) fn as_identifier(token: &Token) -> Option<Identifier> {
    match &token.kind {
        TokenKind::Identifier(name) => Some(Identifier { name: name.clone(), span: token.span }),
        _ => None,
    }
}

pub(super) fn identifier<'t>() -> impl Grammar<'t, Identifier> {
    token(Expected::Name, as_identifier)
}

/// Takes nothing, and passes if `test` holds for the tokens ahead.
pub(super) fn ahead<'t>(expected: Expected, test: fn(Tokens<'t>) -> bool) -> impl Grammar<'t, ()> {
    custom(
        move |input: &mut Cursor<'t, '_>| {
            if test(rest(input)) { Ok(()) } else { Err(SyntaxError::expected(position(input), expected)) }
        },
    )
}

pub(super) fn parenthesized<'t, T>(inner: impl Grammar<'t, T>) -> impl Grammar<'t, T>
where
    T: 't,
{
    inner.delimited_by(punctuator(Punctuator::LeftParen), punctuator(Punctuator::RightParen))
}

/// One or more, with commas between.
pub(super) fn list<'t, T: 't>(item: impl Grammar<'t, T>) -> impl Grammar<'t, Vec<T>> {
    item.separated_by(punctuator(Punctuator::Comma)).at_least(1).collect()
}

/// A call's arguments or a function's parameters: `()`, `(void)` or a list.
pub(super) fn call_list<'t, T: 't>(item: impl Grammar<'t, T>) -> Rule<'t, Vec<T>> {
    let void = token(Expected::Optional, |token| {
        matches!(token.kind, TokenKind::Type(crate::types::Type::Void)).then_some(())
    });
    let none = void.or_not().then(quiet(Punctuator::RightParen)).map(|_| Vec::new());
    quiet(Punctuator::LeftParen)
        .ignore_then(none.or(list(item).then_ignore(punctuator(Punctuator::RightParen))))
        .boxed()
}

/// Counts `inner` against [`MAX_NESTING`]. Every cycle in the grammar goes through this.
pub(super) fn nested<'t, T: 't>(inner: impl Grammar<'t, T>) -> impl Grammar<'t, T> {
    let enter = custom(|input: &mut Cursor<'t, '_>| {
        input.state().0 += 1;
        if input.state().0 > MAX_NESTING {
            Err(SyntaxError::special_case(position(input), SpecialCase::TooDeep))
        } else {
            Ok(())
        }
    });
    let leave = custom(|input: &mut Cursor<'t, '_>| {
        input.state().0 -= 1;
        Ok(())
    });
    inner.delimited_by(enter, leave)
}
