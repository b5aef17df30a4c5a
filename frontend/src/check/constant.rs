//! Constant expressions (section 4.3.3) and specialization constants (section 4.11).
//!
//! To *fold* an expression is to compute its words from its checked tree, with the definitions in [`crate::scalar`]
//! that running code uses too. With `const ivec2 v = ivec2(3, 4);`, folding `v.y * 2` reads `[3, 4]` from the variable,
//! takes `[4]` for the swizzle, and gives `[8]`. The first part that is not constant stops it, and the error points
//! there.

use super::Checker;
use super::access::elements_of;
use super::expression::literal;
use super::fault::Checked;
use super::features::CONSTANT_CALLS;
use crate::language::limits::MAX_FOLDED_WORDS;
use crate::options::SpecializationKey;
use crate::scalar::{self, Constants, Operand, Word, Words};
use crate::source::Span;
use crate::syntax::ast::{self, Literal};
use crate::tree::{BuiltInFunction, Constant, Expression, ExpressionKind, LogicalOperator, MathFunction, VariableId};
use crate::types::{Scalar, Type};

/// The value of a constant expression.
pub(super) struct Folded {
    pub(super) words: Constant,
    /// Whether a specialization constant went into it.
    pub(super) specialized: bool,
}

/// Why an expression could not be folded.
enum FoldError {
    /// This part of it is not constant.
    NotConstant(Span),
    /// The shader's constants have passed [`MAX_FOLDED_WORDS`].
    TooLarge,
}

/// Computes one constant expression.
struct ConstantFolder<'a> {
    checker: &'a Checker<'a>,
    specialized: bool,
    folded_words: usize,
}

/// The value of an `int` or a `uint`.
pub(super) fn integer(ty: &Type, bits: u32) -> i64 {
    if *ty == Type::INT { i64::from(bits as i32) } else { i64::from(bits) }
}

/// Whether a function can be in a constant expression: it has no `out` parameter, and is not noise.
fn is_foldable(function: MathFunction) -> bool {
    use MathFunction::*;
    !matches!(function, Noise | Modf | Frexp | UaddCarry | UsubBorrow | UmulExtended | ImulExtended)
}

/// The words of the components that a swizzle of type `ty` picks from a vector's words.
fn swizzled(words: &[u32], components: &[u8; 4], ty: &Type) -> Constant {
    let component_words = ty.scalar().map_or(1, Scalar::words) as usize;
    let picked = components[..ty.components() as usize].iter();
    picked
        .flat_map(|&component| &words[usize::from(component) * component_words..][..component_words])
        .copied()
        .collect()
}

impl ConstantFolder<'_> {
    /// The words of an expression. Constants, variables and selections are read here, and the rest is computed.
    fn evaluate(&mut self, expression: &Expression) -> Result<Constant, FoldError> {
        let not_constant = FoldError::NotConstant(expression.span);
        let ty = &expression.ty;
        match &expression.kind {
            ExpressionKind::Constant(words) => Ok(words.clone()),
            &ExpressionKind::Variable(id) => self.value_of(id).ok_or(not_constant),
            ExpressionKind::Index { base, index } => {
                let words = self.evaluate(base)?;
                let index = self.evaluate(index)?[0];
                self.part(&words, index.saturating_mul(ty.words()), expression)
            }
            ExpressionKind::Member { base, member } => {
                let words = self.evaluate(base)?;
                let Type::Struct(structure) = &base.ty else { return Err(not_constant) };
                self.part(&words, structure.first_word_of(*member as usize), expression)
            }
            ExpressionKind::Swizzle { base, components } => Ok(swizzled(&self.evaluate(base)?, components, ty)),
            ExpressionKind::Length(array) => match elements_of(&array.ty) {
                Some((_, Some(length))) => Ok([length].into()),
                _ => Err(not_constant),
            },
            _ => self.evaluate_operation(expression),
        }
    }

    /// The value of a `const` variable whose initializer is constant.
    fn value_of(&mut self, id: VariableId) -> Option<Constant> {
        let facts = self.checker.facts(id);
        self.specialized |= facts.specialized;
        self.checker.variable(id).constant.clone().filter(|_| facts.read_only)
    }

    /// Computes a constructor, an operator or a call. Every operand must be constant, even one that would be skipped.
    fn evaluate_operation(&mut self, expression: &Expression) -> Result<Constant, FoldError> {
        let ty = &expression.ty;
        match &expression.kind {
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
                let left = self.evaluate(left)?;
                let right = self.evaluate(right)?;
                let left_decides = match operator {
                    LogicalOperator::And => left[0] == 0,
                    LogicalOperator::Or => left[0] != 0,
                };
                Ok(if left_decides { left } else { right })
            }
            ExpressionKind::Conditional { condition, accept, reject } => {
                let condition = self.evaluate(condition)?;
                let accept = self.evaluate(accept)?;
                let reject = self.evaluate(reject)?;
                Ok(if condition[0] != 0 { accept } else { reject })
            }
            &ExpressionKind::BuiltIn(BuiltInFunction::Math(function), ref arguments)
                if is_foldable(function) && self.checker.has(CONSTANT_CALLS) =>
            {
                self.compute(arguments, |values| scalar::call(&mut Constants, function, values, ty))
            }
            // A constant does not change across the window.
            ExpressionKind::BuiltIn(BuiltInFunction::Derivative(..), arguments) => {
                self.compute(arguments, |values| Words::from_elem(Word(0), values[0].words.len()))
            }
            // Only the first versions count `,` among the operators that make a constant.
            ExpressionKind::Sequence(first, second) if !self.checker.language.at_least(120, 300) => {
                self.evaluate(first).and_then(|_| self.evaluate(second))
            }
            _ => Err(FoldError::NotConstant(expression.span)),
        }
    }

    /// Counts a large value against [`MAX_FOLDED_WORDS`]. Small ones are bounded by the number of tokens.
    fn spend(&mut self, words: usize) -> Result<(), FoldError> {
        const UNCOUNTED_WORDS: usize = 32;
        self.folded_words += if words > UNCOUNTED_WORDS { words } else { 0 };
        if self.folded_words > MAX_FOLDED_WORDS { Err(FoldError::TooLarge) } else { Ok(()) }
    }

    /// The words of the element or member `part`, which starts at `start` in `words`.
    fn part(&mut self, words: &[u32], start: u32, part: &Expression) -> Result<Constant, FoldError> {
        let length = part.ty.words() as usize;
        self.spend(length)?;
        let words = words.get(start as usize..).and_then(|rest| rest.get(..length));
        words.map(Constant::from).ok_or(FoldError::NotConstant(part.span))
    }

    /// Folds the operands, and then applies an operation to them.
    fn compute<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expression>,
        operation: impl FnOnce(&[Operand<'_>]) -> Words,
    ) -> Result<Constant, FoldError> {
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
    fn try_fold(&mut self, expression: &Expression) -> Result<Folded, FoldError> {
        let mut folder = ConstantFolder { checker: self, specialized: false, folded_words: self.folded_words };
        let folded = folder.evaluate(expression).map(|words| Folded { words, specialized: folder.specialized });
        self.folded_words = folder.folded_words;
        folded
    }

    /// The value of an expression that must be constant. `what` says what it is for.
    pub(super) fn fold(&mut self, expression: &Expression, what: &str) -> Checked<Folded> {
        let span = expression.span;
        self.try_fold(expression).map_err(|error| match error {
            FoldError::NotConstant(part) => fault!(NotConstant, span, "{what} must be a constant expression")
                .with_label(part, "this is not constant"),
            FoldError::TooLarge => {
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

    /// The value that the caller gave a specialization constant, by its id or its name, converted to its type.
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
        let (words, _) = literal(value);
        Some(words)
    }
}
