//! Scalars with Rust's operators, so that a definition reads like the specification's formula.

use std::cell::RefCell;
use std::ops;

use smallvec::SmallVec;

use super::{Component, Evaluator, Operand, Primitive, Words, for_each_scalar};
use crate::types::Scalar;

/// The evaluator, shared by all the numbers of one definition so that their operators can reach it.
#[derive(Clone, Copy)]
pub(super) struct Context<'e>(pub &'e RefCell<dyn EvaluatorHolder + 'e>);

/// Lends out an evaluator. Being a trait object, it hides the lifetime of the borrow.
pub(super) trait EvaluatorHolder {
    fn evaluator(&mut self) -> &mut dyn Evaluator;
}

impl EvaluatorHolder for &mut dyn Evaluator {
    fn evaluator(&mut self) -> &mut dyn Evaluator {
        *self
    }
}

/// One scalar value. Each operation on it asks the evaluator for a primitive.
#[derive(Clone, Copy)]
pub(super) struct Number<'e> {
    pub context: Context<'e>,
    pub scalar: Scalar,
    pub words: Component,
}

/// The scalars of a vector, matrix or other value, in order.
pub(super) type Numbers<'e> = SmallVec<[Number<'e>; 4]>;

impl<'e> Context<'e> {
    /// The constant with these bits.
    pub(super) fn bits(self, scalar: Scalar, bits: u64) -> Number<'e> {
        Number { context: self, scalar, words: self.0.borrow_mut().evaluator().constant(scalar, bits) }
    }

    /// The constant nearest to `value` in a type.
    pub(super) fn literal(self, scalar: Scalar, value: f64) -> Number<'e> {
        self.bits(scalar, scalar.bits_of(value))
    }

    /// Splits a value into its scalars.
    pub(super) fn numbers(self, operand: Operand<'_>) -> Numbers<'e> {
        let mut numbers = Numbers::new();
        let mut first_word = 0;
        for_each_scalar(operand.ty, &mut |scalar| {
            let last_word = first_word + scalar.words() as usize - 1;
            numbers.push(Number {
                context: self,
                scalar,
                words: [operand.words[first_word], operand.words[last_word]],
            });
            first_word = last_word + 1;
        });
        numbers
    }
}

/// Joins scalars into the words of a value.
pub(super) fn words<'e>(numbers: impl IntoIterator<Item = Number<'e>>) -> Words {
    numbers.into_iter().flat_map(|number| number.words.into_iter().take(number.scalar.words() as usize)).collect()
}

/// A component of an argument. A scalar stands for every component.
pub(super) fn broadcast<'e>(numbers: &[Number<'e>], index: usize) -> Number<'e> {
    numbers[index.min(numbers.len() - 1)]
}

/// Combines numbers from left to right. There is always at least one.
pub(super) fn fold<'e>(
    numbers: impl IntoIterator<Item = Number<'e>>,
    combine: impl Fn(Number<'e>, Number<'e>) -> Number<'e>,
) -> Number<'e> {
    numbers.into_iter().reduce(combine).expect("every type has a component")
}

/// A second operand: a number, or a literal that takes the first operand's type.
pub(super) trait SecondOperand<'e>: Copy {
    /// This operand as a number of the same type as `first`.
    fn with_type_of(self, first: Number<'e>) -> Number<'e>;
}

impl<'e> SecondOperand<'e> for Number<'e> {
    fn with_type_of(self, _: Number<'e>) -> Number<'e> {
        self
    }
}

impl<'e> SecondOperand<'e> for f64 {
    fn with_type_of(self, first: Number<'e>) -> Number<'e> {
        first.literal(self)
    }
}

impl<'e> SecondOperand<'e> for i32 {
    fn with_type_of(self, first: Number<'e>) -> Number<'e> {
        first.literal(self.into())
    }
}

impl<'e> Number<'e> {
    fn evaluate(self, primitive: Primitive, operands: &[Component]) -> Self {
        let words = self.context.0.borrow_mut().evaluator().apply(primitive, self.scalar, operands);
        Number { context: self.context, scalar: primitive.result(self.scalar), words }
    }

    /// A constant of this number's type.
    pub(super) fn literal(self, value: f64) -> Self {
        self.context.literal(self.scalar, value)
    }

    pub(super) fn unary(self, primitive: Primitive) -> Self {
        self.evaluate(primitive, &[self.words])
    }

    pub(super) fn binary(self, primitive: Primitive, other: impl SecondOperand<'e>) -> Self {
        self.evaluate(primitive, &[self.words, other.with_type_of(self).words])
    }

    pub(super) fn fma(self, factor: Self, term: Self) -> Self {
        self.evaluate(Primitive::Fma, &[self.words, factor.words, term.words])
    }

    /// `self ? accept : reject`, where `self` is a `bool`.
    pub(super) fn select(self, accept: Self, reject: impl SecondOperand<'e>) -> Self {
        accept.evaluate(Primitive::Select, &[self.words, accept.words, reject.with_type_of(accept).words])
    }

    pub(super) fn less(self, other: impl SecondOperand<'e>) -> Self {
        self.binary(Primitive::Less, other)
    }

    pub(super) fn greater(self, other: impl SecondOperand<'e>) -> Self {
        other.with_type_of(self).less(self)
    }

    pub(super) fn equals(self, other: impl SecondOperand<'e>) -> Self {
        self.binary(Primitive::Equal, other)
    }

    pub(super) fn min(self, other: impl SecondOperand<'e>) -> Self {
        self.binary(Primitive::Min, other)
    }

    pub(super) fn max(self, other: impl SecondOperand<'e>) -> Self {
        self.binary(Primitive::Max, other)
    }

    pub(super) fn clamp(self, low: impl SecondOperand<'e>, high: impl SecondOperand<'e>) -> Self {
        self.max(low).min(high)
    }

    pub(super) fn sqrt(self) -> Self {
        self.unary(Primitive::Sqrt)
    }

    pub(super) fn reciprocal(self) -> Self {
        self.literal(1.0) / self
    }

    /// The same word, read as another type.
    pub(super) fn cast(self, scalar: Scalar) -> Self {
        Number { scalar, ..self }
    }

    /// The value in another type, as a constructor gives it (section 5.4.1).
    pub(super) fn convert(self, to: Scalar) -> Self {
        match (self.scalar, to) {
            (from, _) if from == to => self,
            (Scalar::Int | Scalar::Uint, Scalar::Int | Scalar::Uint) => self.cast(to),
            (_, Scalar::Bool) => self.binary(Primitive::NotEqual, 0),
            (Scalar::Bool, _) => self.select(self.context.literal(to, 1.0), 0),
            _ => self.unary(Primitive::Convert(to)),
        }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $primitive:ident,)*) => {$(
        impl<'e, T: SecondOperand<'e>> ops::$name<T> for Number<'e> {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                self.binary(Primitive::$primitive, other)
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Subtract,
    Mul mul Multiply,
    Div div Divide,
    BitAnd bitand And,
    BitOr bitor Or,
    BitXor bitxor Xor,
    Shl shl ShiftLeft,
    Shr shr ShiftRight,
}

impl ops::Neg for Number<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Primitive::Negate)
    }
}

impl ops::Not for Number<'_> {
    type Output = Self;
    fn not(self) -> Self {
        self.unary(Primitive::Not)
    }
}
