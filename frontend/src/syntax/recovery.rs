//! Skips a faulty statement or declaration, so that one run finds several errors.

use std::cell::Cell;
use std::rc::Rc;

use chumsky::prelude::*;

use super::error::{Expected, SyntaxError};
use super::lexer::Token;
use super::terminal::{Cursor, Rule, position, rest};
use crate::language::keyword::Keyword;
use crate::language::limits::MAX_ERRORS;
use crate::preprocess::Punctuator::*;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Global,
    Block,
}

/// Counts the skips. Each may go over text that an inner one has been over, so their number is bounded.
#[derive(Default)]
pub(super) struct Recovery {
    skips: Rc<Cell<usize>>,
}

impl Recovery {
    pub(super) fn skip<'t>(&self, scope: Scope) -> Rule<'t, Span> {
        let skips = self.skips.clone();
        custom(move |input: &mut Cursor<'t, '_>| {
            let tokens = rest(input);
            let Some(first) = tokens.first().filter(|_| skips.replace(skips.get() + 1) < MAX_ERRORS) else {
                return Err(SyntaxError::expected(position(input), Expected::Optional));
            };
            (0..statement_length(tokens, scope).max(1)).for_each(|_| input.skip());
            Ok(first.span)
        })
        .boxed()
    }
}

/// A guess at how many tokens the statement or declaration at the start of `tokens` has.
fn statement_length(tokens: &[Token], scope: Scope) -> usize {
    let (mut braces, mut parentheses) = (0usize, 0usize);
    // Only a `for` has semicolons in parentheses. Elsewhere a `)` may be what is missing.
    let mut in_for = false;
    for (index, token) in tokens.iter().enumerate() {
        in_for |= token.is_keyword(Keyword::For);
        if token.is(RightBrace) && braces == 0 && scope == Scope::Block {
            return index;
        }
        braces = (braces + usize::from(token.is(LeftBrace))).saturating_sub(usize::from(token.is(RightBrace)));
        parentheses =
            (parentheses + usize::from(token.is(LeftParen))).saturating_sub(usize::from(token.is(RightParen)));
        let ends = token.is(RightBrace) || token.is(Semicolon) && !(in_for && parentheses > 0);
        let goes_on = match &tokens[index + 1..] {
            [next, ..] if next.is_keyword(Keyword::Else) => true,
            [next, after, ..] if next.is_identifier() && token.is(RightBrace) => after.is(Semicolon),
            _ => false,
        };
        if ends && braces == 0 && !goes_on {
            return index + 1;
        }
    }
    tokens.len()
}
