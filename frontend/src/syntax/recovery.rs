//! Skips a faulty statement or declaration, so that one run finds several errors.
//!
//! The skip ends at the first `;` or `}` outside any braces that it opened. In `if (a b) { c; } else { d; } e;` that
//! would be the first `}`, but `else` carries the statement on, so parsing resumes at `e`.

use std::cell::Cell;
use std::rc::Rc;

use chumsky::prelude::*;

use super::error::{Expected, SyntaxError};
use super::keyword::Keyword;
use super::lexer::{Token, TokenKind};
use super::terminal::{Cursor, Rule, position, rest};
use crate::language::limits::MAX_ERRORS;
use crate::preprocess::Punctuator::*;
use crate::source::Span;

/// Where the faulty text stands. In a block, the skip stops short of the block's own `}`.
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
    /// A rule that takes one faulty statement or declaration, and gives the span of its first token.
    pub(super) fn skip<'t>(&self, scope: Scope) -> Rule<'t, Span> {
        let skips = self.skips.clone();
        custom(move |input: &mut Cursor<'t, '_>| {
            let tokens = rest(input);
            let give_up = SyntaxError::expected(position(input), Expected::Optional);
            let first = tokens.first().ok_or(give_up)?;
            let earlier_skips = skips.replace(skips.get() + 1);
            if earlier_skips >= MAX_ERRORS {
                return Err(give_up);
            }
            (0..statement_length(tokens, scope).max(1)).for_each(|_| input.skip());
            Ok(first.span)
        })
        .boxed()
    }
}

/// A guess at how many tokens the statement or declaration at the start of `tokens` has.
fn statement_length(tokens: &[Token], scope: Scope) -> usize {
    let mut braces = 0usize;
    let mut parentheses = 0usize;
    // Only a `for` has semicolons in parentheses. Elsewhere a `)` may be what is missing.
    let mut in_for = false;
    for (index, token) in tokens.iter().enumerate() {
        in_for |= token.is_keyword(Keyword::For);
        if token.is(RightBrace) && braces == 0 && scope == Scope::Block {
            return index;
        }
        match token.kind {
            TokenKind::Punctuator(LeftBrace) => braces += 1,
            TokenKind::Punctuator(RightBrace) => braces = braces.saturating_sub(1),
            TokenKind::Punctuator(LeftParen) => parentheses += 1,
            TokenKind::Punctuator(RightParen) => parentheses = parentheses.saturating_sub(1),
            _ => {}
        }
        let ends = token.is(RightBrace) || token.is(Semicolon) && !(in_for && parentheses > 0);
        let goes_on = match &tokens[index + 1..] {
            [next, ..] if next.is_keyword(Keyword::Else) => true,
            // The name after the members of a block or a structure.
            [next, after, ..] if next.is_identifier() && token.is(RightBrace) => after.is(Semicolon),
            _ => false,
        };
        if ends && braces == 0 && !goes_on {
            return index + 1;
        }
    }
    tokens.len()
}
