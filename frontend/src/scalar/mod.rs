//! Operators, constructors and built-in functions, each defined once as [`Primitive`] operations on scalars.
//!
//! An [`Evaluator`] gives the primitives their meaning. [`Constants`] computes them, for constant expressions; the
//! bytecode compiler emits them. For `dot(a, b)` of two `vec2`s, either is asked for the same three steps:
//!
//! ```text
//! t0 = Multiply(a.x, b.x)
//! t1 = Multiply(a.y, b.y)
//! t2 = Add(t0, t1)
//! ```
//!
//! The order of operations here is part of the pixel arithmetic: users' goldens hold it fixed.

mod bits;
mod constants;
mod function;
mod geometry;
mod number;
mod operator;
mod primitive;

use std::cell::RefCell;

use smallvec::SmallVec;

pub use constants::Constants;
use number::Context;
pub use primitive::Primitive;

use crate::tree::{BinaryOperator, MathFunction, UnaryOperator};
use crate::types::{Scalar, Type};

/// An evaluator's name for one word of a value: its bits, say, or the instruction that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(pub u32);

/// The words of a whole value, in the order that [`crate::types`] describes.
pub type Words = SmallVec<[Word; 4]>;

/// A scalar's words, low first. Only a `double` uses the second.
pub type Component = [Word; 2];

/// Carries out primitive operations, or records them to be carried out later.
pub trait Evaluator {
    /// The scalar with these bits. A `bool` has the bits 0 or 1.
    fn constant(&mut self, scalar: Scalar, bits: u64) -> Component;

    /// The result of one primitive. `scalar` is the type of the first operand or, for `Select`, of the last.
    fn apply(&mut self, primitive: Primitive, scalar: Scalar, operands: &[Component]) -> Component;
}

/// A value whose type the checker has accepted for the operation.
#[derive(Clone, Copy, Debug)]
pub struct Operand<'a> {
    /// The value's type, which says how its words make up scalars.
    pub ty: &'a Type,
    /// As many words as the type has.
    pub words: &'a [Word],
}

/// Applies a prefix operator to each component.
pub fn unary(evaluator: &mut dyn Evaluator, operator: UnaryOperator, operand: Operand<'_>) -> Words {
    operator::unary(Context(&RefCell::new(evaluator)), operator, operand)
}

/// Applies an operator to each pair of components. `*` with a matrix is the product of linear algebra, and `==` and
/// `!=` give one `bool` for the whole values.
pub fn binary(evaluator: &mut dyn Evaluator, operator: BinaryOperator, left: Operand<'_>, right: Operand<'_>) -> Words {
    operator::binary(Context(&RefCell::new(evaluator)), operator, left, right)
}

/// A constructor, or a conversion (section 5.4).
pub fn construct(evaluator: &mut dyn Evaluator, ty: &Type, arguments: &[Operand<'_>]) -> Words {
    operator::construct(Context(&RefCell::new(evaluator)), ty, arguments)
}

/// A built-in function of its `in` arguments. Gives the result's words, followed by those of each `out` parameter.
pub fn call(evaluator: &mut dyn Evaluator, function: MathFunction, arguments: &[Operand<'_>], result: &Type) -> Words {
    function::call(Context(&RefCell::new(evaluator)), function, arguments, result)
}

/// Calls `visit` with the type of each scalar in a value, in order. A handle counts as a `uint`.
pub fn for_each_scalar(ty: &Type, visit: &mut impl FnMut(Scalar)) {
    match ty {
        Type::Array(element, length) => (0..length.unwrap_or(0)).for_each(|_| for_each_scalar(element, visit)),
        Type::Struct(structure) => structure.members.iter().for_each(|member| for_each_scalar(&member.ty, visit)),
        _ => {
            let scalar = ty.scalar().unwrap_or(Scalar::Uint);
            (0..ty.words() / scalar.words()).for_each(|_| visit(scalar));
        }
    }
}

#[cfg(test)]
mod tests;
