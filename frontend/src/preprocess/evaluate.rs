//! The integer expressions of `#if` and `#line`.
//!
//! They are computed as they are parsed, by precedence climbing. In `1 + 2 * 3 - 4`, the right operand of `+` takes
//! only operators that bind more tightly than `+`. So it takes `2 * 3`, and leaves `- 4` to be applied to the sum.

use super::{Punctuator, RawKind, RawToken, Spellings, integer_value};
use crate::diagnostic::{Diagnostic, Kind};
use crate::language::limits::MAX_MACRO_DEPTH;
use crate::source::Span;
/// What becomes of a name that is left once macros have been expanded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnknownNames {
    AreZero,
    AreErrors,
}

/// Computes a binary operator. The result is `None` for a division by zero.
type Operation = fn(i64, i64) -> Option<i64>;

/// A binary operator's precedence and meaning.
fn binary_operator(punctuator: Punctuator) -> Option<(u8, Operation)> {
    use Punctuator::*;
    Some(match punctuator {
        Or => (1, |a, b| Some(i64::from(a != 0 || b != 0))),
        And => (2, |a, b| Some(i64::from(a != 0 && b != 0))),
        Bar => (3, |a, b| Some(a | b)),
        Caret => (4, |a, b| Some(a ^ b)),
        Ampersand => (5, |a, b| Some(a & b)),
        EqualEqual => (6, |a, b| Some(i64::from(a == b))),
        BangEqual => (6, |a, b| Some(i64::from(a != b))),
        Less => (7, |a, b| Some(i64::from(a < b))),
        Greater => (7, |a, b| Some(i64::from(a > b))),
        LessEqual => (7, |a, b| Some(i64::from(a <= b))),
        GreaterEqual => (7, |a, b| Some(i64::from(a >= b))),
        ShiftLeft => (8, |a, b| Some(a.wrapping_shl(b as u32))),
        ShiftRight => (8, |a, b| Some(a.wrapping_shr(b as u32))),
        Plus => (9, |a, b| Some(a.wrapping_add(b))),
        Minus => (9, |a, b| Some(a.wrapping_sub(b))),
        Star => (10, |a, b| Some(a.wrapping_mul(b))),
        Slash => (10, |a, b| (b != 0).then(|| a.wrapping_div(b))),
        Percent => (10, |a, b| (b != 0).then(|| a.wrapping_rem(b))),
        _ => return None,
    })
}

/// Reads expressions from the front of a directive's tokens.
pub(super) struct Evaluator<'a> {
    tokens: &'a [RawToken],
    spellings: &'a Spellings,
    /// The last token taken, or else the directive.
    previous: Span,
    unknown_names: UnknownNames,
    /// False in an operand that `&&` or `||` skips, where only the syntax matters.
    evaluating: bool,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(
        tokens: &'a [RawToken],
        spellings: &'a Spellings,
        span: Span,
        unknown_names: UnknownNames,
    ) -> Self {
        Evaluator { tokens, spellings, previous: span, unknown_names, evaluating: true, depth: 0 }
    }

    /// The tokens that have not been read.
    pub(super) fn rest(&self) -> &'a [RawToken] {
        self.tokens
    }

    pub(super) fn expression(&mut self) -> Result<i64, Diagnostic> {
        self.binary(0)
    }

    fn take(&mut self) -> Option<&'a RawToken> {
        let token = self.tokens.split_off_first()?;
        self.previous = token.span;
        Some(token)
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Kind::Directive, self.previous, message)
    }

    /// Reads an operand, and then every operator that binds more tightly than the precedence `floor`.
    fn binary(&mut self, floor: u8) -> Result<i64, Diagnostic> {
        let mut left = self.nested_operand()?;
        while let Some(RawKind::Punctuator(punctuator)) = self.tokens.first().map(|token| token.kind)
            && let Some((precedence, operation)) = binary_operator(punctuator)
            && precedence > floor
        {
            self.take();
            let was_evaluating = self.evaluating;
            let skips_right = matches!((punctuator, left != 0), (Punctuator::Or, true) | (Punctuator::And, false));
            self.evaluating &= !skips_right;
            let right = self.binary(precedence)?;
            self.evaluating = was_evaluating;
            left = match operation(left, right) {
                Some(value) => value,
                None if self.evaluating => return Err(self.error("division by zero")),
                None => 0,
            };
        }
        Ok(left)
    }

    /// Reads an operand one level deeper, within the limit that keeps the stack small.
    fn nested_operand(&mut self) -> Result<i64, Diagnostic> {
        if self.depth == MAX_MACRO_DEPTH {
            let message = format!("this expression nests more than {MAX_MACRO_DEPTH} deep");
            return Err(Diagnostic::error(Kind::Limit, self.previous, message));
        }
        self.depth += 1;
        let value = self.operand();
        self.depth -= 1;
        value
    }

    fn operand(&mut self) -> Result<i64, Diagnostic> {
        let token = self.take().ok_or_else(|| self.error("expected an integer expression after this"))?;
        let text = &*self.spellings[token.spelling];
        match token.kind {
            RawKind::Punctuator(Punctuator::Plus) => self.nested_operand(),
            RawKind::Punctuator(Punctuator::Minus) => Ok(self.nested_operand()?.wrapping_neg()),
            RawKind::Punctuator(Punctuator::Tilde) => Ok(!self.nested_operand()?),
            RawKind::Punctuator(Punctuator::Bang) => Ok(i64::from(self.nested_operand()? == 0)),
            RawKind::Punctuator(Punctuator::LeftParen) => {
                let value = self.expression()?;
                let closed = self.take().is_some_and(|token| token.is(Punctuator::RightParen));
                if closed { Ok(value) } else { Err(self.error("expected `)`")) }
            }
            RawKind::Number => integer_value(text.strip_suffix(['u', 'U']).unwrap_or(text))
                .map(|value| value as i64)
                .ok_or_else(|| self.error(format!("the preprocessor has only integers, and `{text}` is not one"))),
            RawKind::Word | RawKind::PaintedWord if self.unknown_names == UnknownNames::AreZero || !self.evaluating => {
                Ok(0)
            }
            RawKind::Word | RawKind::PaintedWord => Err(self
                .error(format!("`{text}` is not a macro"))
                .with_help(format!("`defined({text})` tests for one"))),
            _ => Err(self.error(format!("expected an integer expression, found `{text}`"))),
        }
    }
}
