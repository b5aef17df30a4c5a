//! Constant expressions (section 4.3.3) and specialization constants (section 4.11).

use super::Checker;
use super::access::elements_of;
use super::expression::literal;
use super::fault::Checked;
use super::features::CONSTANT_CALLS;
use crate::SpecializationKey;
use crate::language::limits::MAX_FOLDED_WORDS;
use crate::scalar::{self, Constants, Operand, Word, Words};
use crate::source::Span;
use crate::syntax::ast::{self, Literal};
use crate::tree::{BuiltInFunction, Constant, Expression, ExpressionKind, LogicalOperator, MathFunction};
use crate::types::{Scalar, Type};

pub(super) struct Folded {
    pub(super) words: Constant,
    /// A specialization constant went into it.
    pub(super) specialized: bool,
}

enum Obstacle {
    NotConstant(Span),
    TooLarge,
}

struct Folder<'a> {
    checker: &'a Checker<'a>,
    specialized: bool,
    folded_words: usize,
}

/// The value of an `int` or a `uint`.
pub(super) fn integer(ty: &Type, bits: u32) -> i64 {
    if *ty == Type::INT { i64::from(bits as i32) } else { i64::from(bits) }
}

fn is_foldable(function: MathFunction) -> bool {
    use MathFunction::*;
    !matches!(function, Noise | Modf | Frexp | UaddCarry | UsubBorrow | UmulExtended | ImulExtended)
}

impl Folder<'_> {
    fn evaluate(&mut self, expression: &Expression) -> Result<Constant, Obstacle> {
        let not_constant = Obstacle::NotConstant(expression.span);
        let ty = &expression.ty;
        match &expression.kind {
            ExpressionKind::Constant(words) => Ok(words.clone()),
            &ExpressionKind::Variable(id) => {
                let facts = self.checker.facts(id);
                self.specialized |= facts.specialized;
                self.checker.variable(id).constant.clone().filter(|_| facts.read_only).ok_or(not_constant)
            }
            ExpressionKind::Index { base, index } => {
                let (words, index) = (self.evaluate(base)?, self.evaluate(index)?[0]);
                self.part(&words, index.saturating_mul(ty.words()), expression)
            }
            ExpressionKind::Member { base, member } => {
                let (words, Type::Struct(structure)) = (self.evaluate(base)?, &base.ty) else {
                    return Err(not_constant);
                };
                let start = structure.members[..*member as usize].iter().map(|member| member.ty.words()).sum();
                self.part(&words, start, expression)
            }
            ExpressionKind::Swizzle { base, components } => {
                let (words, width) = (self.evaluate(base)?, ty.scalar().map_or(1, Scalar::words) as usize);
                let components = components[..ty.components() as usize].iter();
                Ok(components.flat_map(|&at| &words[usize::from(at) * width..][..width]).copied().collect())
            }
            ExpressionKind::Construct(arguments) => {
                self.compute(arguments, |values| scalar::construct(&mut Constants, ty, values))
            }
            ExpressionKind::Unary(operator, operand) => {
                self.compute([&**operand], |values| scalar::unary(&mut Constants, *operator, values[0]))
            }
            ExpressionKind::Binary(operator, left, right) => {
                self.compute([&**left, right], |values| scalar::binary(&mut Constants, *operator, values[0], values[1]))
            }
            ExpressionKind::Logical(operator, left, right) => {
                let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
                Ok(if (left[0] != 0) == (*operator == LogicalOperator::And) { right } else { left })
            }
            ExpressionKind::Conditional { condition, accept, reject } => {
                let (condition, accept, reject) =
                    (self.evaluate(condition)?, self.evaluate(accept)?, self.evaluate(reject)?);
                Ok(if condition[0] != 0 { accept } else { reject })
            }
            &ExpressionKind::BuiltIn(BuiltInFunction::Math(function), ref arguments)
                if is_foldable(function) && self.checker.has(CONSTANT_CALLS) =>
            {
                self.compute(arguments, |values| scalar::call(&mut Constants, function, values, ty))
            }
            ExpressionKind::BuiltIn(BuiltInFunction::Derivative(..), arguments) => {
                self.compute(arguments, |values| Words::from_elem(Word(0), values[0].words.len()))
            }
            ExpressionKind::Length(array) => match elements_of(&array.ty) {
                Some((_, Some(length))) => Ok([length].into()),
                _ => Err(not_constant),
            },
            // Only the first versions count `,` among the operators that make a constant.
            ExpressionKind::Sequence(first, second) if !self.checker.language.at_least(120, 300) => {
                self.evaluate(first).and_then(|_| self.evaluate(second))
            }
            _ => Err(not_constant),
        }
    }

    fn spend(&mut self, words: usize) -> Result<(), Obstacle> {
        const SMALL: usize = 32;
        self.folded_words += if words > SMALL { words } else { 0 };
        if self.folded_words > MAX_FOLDED_WORDS { Err(Obstacle::TooLarge) } else { Ok(()) }
    }

    fn part(&mut self, words: &[u32], start: u32, part: &Expression) -> Result<Constant, Obstacle> {
        let length = part.ty.words() as usize;
        self.spend(length)?;
        let words = words.get(start as usize..).and_then(|rest| rest.get(..length));
        words.map(Constant::from).ok_or(Obstacle::NotConstant(part.span))
    }

    fn compute<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expression>,
        operation: impl FnOnce(&[Operand<'_>]) -> Words,
    ) -> Result<Constant, Obstacle> {
        let mut values: Vec<(&Type, Words)> = Vec::new();
        for operand in operands {
            let words = self.evaluate(operand)?;
            self.spend(words.len())?;
            values.push((&operand.ty, words.iter().copied().map(Word).collect()));
        }
        let operands: Vec<_> = values.iter().map(|(ty, words)| Operand { ty, words }).collect();
        Ok(operation(&operands).iter().map(|word| word.0).collect())
    }
}

impl Checker<'_> {
    fn try_fold(&mut self, expression: &Expression) -> Result<Folded, Obstacle> {
        let mut folder = Folder { checker: self, specialized: false, folded_words: self.folded_words };
        let folded = folder.evaluate(expression).map(|words| Folded { words, specialized: folder.specialized });
        self.folded_words = folder.folded_words;
        folded
    }

    /// The value of an expression that must be constant. `what` says what it is for.
    pub(super) fn fold(&mut self, expression: &Expression, what: &str) -> Checked<Folded> {
        let span = expression.span;
        self.try_fold(expression).map_err(|obstacle| match obstacle {
            Obstacle::NotConstant(part) => fault!(NotConstant, span, "{what} must be a constant expression")
                .with_label(part, "this is not constant"),
            Obstacle::TooLarge => {
                fault!(Limit, span, "the shader's constants pass the limit of {MAX_FOLDED_WORDS} words")
            }
        })
    }

    /// Replaces an expression with its value, if it is constant.
    pub(super) fn fold_if_constant(&mut self, mut expression: Expression) -> Expression {
        if let Ok(folded) = self.try_fold(&expression) {
            expression.kind = ExpressionKind::Constant(folded.words);
        }
        expression
    }

    /// A constant integral expression, and whether a specialization constant went into it.
    pub(super) fn specializable_integer(&mut self, syntax: &ast::Expression, what: &str) -> Checked<(i64, bool)> {
        let expression = self.expression(syntax)?;
        let ty = &expression.ty;
        ensure!(*ty == Type::INT || *ty == Type::UINT, Type, expression.span, "{what} must be an integer, not `{ty}`");
        let folded = self.fold(&expression, what)?;
        Ok((integer(ty, folded.words[0]), folded.specialized))
    }

    pub(super) fn constant_integer(&mut self, syntax: &ast::Expression, what: &str) -> Checked<i64> {
        self.specializable_integer(syntax, what).map(|(value, _)| value)
    }

    /// The value that the caller gave a specialization constant, if any.
    pub(super) fn specialization(&self, id: u32, name: &str, ty: &Type) -> Option<Constant> {
        let &(_, value) = self.specializations.iter().rfind(|(key, _)| match key {
            SpecializationKey::Id(given) => *given == id,
            SpecializationKey::Name(given) => given == name,
        })?;
        let value = match ty.scalar()? {
            Scalar::Bool => Literal::Bool(value != 0.0),
            Scalar::Int => Literal::Int(value as i32),
            Scalar::Uint => Literal::Uint(value as u32),
            Scalar::Float => Literal::Float(value as f32),
            Scalar::Double => Literal::Double(value),
        };
        Some(literal(value).0)
    }
}
