//! The operators and their precedence (section 5.1).

use smallvec::SmallVec;

use super::ast::{Expression, ExpressionKind};
use super::expression::node;
use crate::preprocess::Punctuator;
use crate::source::Span;
use crate::tree::{BinaryOperator, LogicalOperator, UnaryOperator};

/// An operator that groups to the left, with its precedence. A higher one binds more tightly.
#[derive(Clone, Copy)]
pub(super) enum Infix {
    Binary(u8, BinaryOperator),
    Logical(u8, LogicalOperator),
}

impl Infix {
    pub(super) fn from_punctuator(punctuator: Punctuator) -> Option<Infix> {
        use {BinaryOperator::*, Infix::*};
        Some(match punctuator {
            Punctuator::Or => Logical(1, LogicalOperator::Or),
            Punctuator::Xor => Binary(2, LogicalXor),
            Punctuator::And => Logical(3, LogicalOperator::And),
            Punctuator::Bar => Binary(4, BitOr),
            Punctuator::Caret => Binary(5, BitXor),
            Punctuator::Ampersand => Binary(6, BitAnd),
            Punctuator::EqualEqual => Binary(7, Equal),
            Punctuator::BangEqual => Binary(7, NotEqual),
            Punctuator::Less => Binary(8, Less),
            Punctuator::LessEqual => Binary(8, LessEqual),
            Punctuator::Greater => Binary(8, Greater),
            Punctuator::GreaterEqual => Binary(8, GreaterEqual),
            Punctuator::ShiftLeft => Binary(9, ShiftLeft),
            Punctuator::ShiftRight => Binary(9, ShiftRight),
            Punctuator::Plus => Binary(10, Add),
            Punctuator::Minus => Binary(10, Subtract),
            Punctuator::Star => Binary(11, Multiply),
            Punctuator::Slash => Binary(11, Divide),
            Punctuator::Percent => Binary(11, Remainder),
            _ => return None,
        })
    }

    fn precedence(self) -> u8 {
        let (Infix::Binary(precedence, _) | Infix::Logical(precedence, _)) = self;
        precedence
    }

    fn apply(self, left: Expression, right: Expression) -> Expression {
        let span = left.span.to(right.span);
        let left = Box::new(left);
        let right = Box::new(right);
        match self {
            Infix::Binary(_, operator) => node(ExpressionKind::Binary(operator, left, right), span),
            Infix::Logical(_, operator) => node(ExpressionKind::Logical(operator, left, right), span),
        }
    }
}

/// Makes a tree of a run of operands and operators.
///
/// In `a - b * c + d`, `a -` waits because `*` binds more tightly, and so does `b *`. At `+`, both bind at least as
/// tightly, so they are applied, last first: `b * c`, then `a - (b * c)`. That becomes the left operand of `+`.
pub(super) fn group(first: Expression, rest: Vec<(Infix, Expression)>) -> Expression {
    if rest.is_empty() {
        return first;
    }
    // The left operands that wait for their right ones, in rising precedence.
    let mut waiting: SmallVec<[(Expression, Infix); 4]> = SmallVec::new();
    let mut current = first;
    for (operator, operand) in rest {
        while waiting.last().is_some_and(|(_, earlier)| earlier.precedence() >= operator.precedence())
            && let Some((left, earlier)) = waiting.pop()
        {
            current = earlier.apply(left, current);
        }
        waiting.push((std::mem::replace(&mut current, operand), operator));
    }
    waiting.into_iter().rfold(current, |right, (left, operator)| operator.apply(left, right))
}

/// An operator that comes before its operand.
#[derive(Clone, Copy)]
pub(super) enum Prefix {
    Unary(UnaryOperator),
    Increment(BinaryOperator),
}

impl Prefix {
    pub(super) fn from_punctuator(punctuator: Punctuator) -> Option<Prefix> {
        Some(match punctuator {
            Punctuator::Plus => Prefix::Unary(UnaryOperator::Plus),
            Punctuator::Minus => Prefix::Unary(UnaryOperator::Negate),
            Punctuator::Bang => Prefix::Unary(UnaryOperator::Not),
            Punctuator::Tilde => Prefix::Unary(UnaryOperator::Complement),
            _ => Prefix::Increment(increment(punctuator)?),
        })
    }

    pub(super) fn apply(self, start: Span, operand: Expression) -> Expression {
        let span = start.to(operand.span);
        let target = Box::new(operand);
        match self {
            Prefix::Unary(operator) => node(ExpressionKind::Unary(operator, target), span),
            Prefix::Increment(operator) => node(ExpressionKind::Increment { target, operator, postfix: false }, span),
        }
    }
}

/// The operation that `++` or `--` stands for.
pub(super) fn increment(punctuator: Punctuator) -> Option<BinaryOperator> {
    match punctuator {
        Punctuator::PlusPlus => Some(BinaryOperator::Add),
        Punctuator::MinusMinus => Some(BinaryOperator::Subtract),
        _ => None,
    }
}

/// Reads an assignment operator: `Some(Some(Add))` for `+=`, `Some(None)` for `=`, and `None` for any other token.
pub(super) fn assignment(punctuator: Punctuator) -> Option<Option<BinaryOperator>> {
    Some(Some(match punctuator {
        Punctuator::Equal => return Some(None),
        Punctuator::PlusEqual => BinaryOperator::Add,
        Punctuator::MinusEqual => BinaryOperator::Subtract,
        Punctuator::StarEqual => BinaryOperator::Multiply,
        Punctuator::SlashEqual => BinaryOperator::Divide,
        Punctuator::PercentEqual => BinaryOperator::Remainder,
        Punctuator::AmpersandEqual => BinaryOperator::BitAnd,
        Punctuator::BarEqual => BinaryOperator::BitOr,
        Punctuator::CaretEqual => BinaryOperator::BitXor,
        Punctuator::ShiftLeftEqual => BinaryOperator::ShiftLeft,
        Punctuator::ShiftRightEqual => BinaryOperator::ShiftRight,
        _ => return None,
    }))
}
