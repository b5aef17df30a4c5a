//! Operators (section 5.9) and constructors (section 5.4).

use super::geometry::{Matrix, dot};
use super::number::{Context, Number, Numbers, broadcast, fold, words};
use super::{Operand, Primitive, Words};
use crate::tree::{BinaryOperator, UnaryOperator};
use crate::types::{Scalar, Type};

pub(super) fn unary(context: Context<'_>, operator: UnaryOperator, operand: Operand<'_>) -> Words {
    words(context.numbers(operand).into_iter().map(|x| match operator {
        UnaryOperator::Plus => x,
        UnaryOperator::Negate => -x,
        UnaryOperator::Not | UnaryOperator::Complement => !x,
    }))
}

pub(super) fn binary(context: Context<'_>, operator: BinaryOperator, left: Operand<'_>, right: Operand<'_>) -> Words {
    let a = context.numbers(left);
    let b = context.numbers(right);
    if operator == BinaryOperator::Multiply
        && let Some(product) = linear_product(left.ty, &a, right.ty, &b)
    {
        return words(product);
    }
    let results = (0..a.len().max(b.len())).map(|i| componentwise(operator, broadcast(&a, i), broadcast(&b, i)));
    match operator {
        BinaryOperator::Equal => words([fold(results, |x, y| x & y)]),
        BinaryOperator::NotEqual => words([fold(results, |x, y| x | y)]),
        _ => words(results),
    }
}

/// An operator on one pair of components.
pub(super) fn componentwise<'e>(operator: BinaryOperator, a: Number<'e>, b: Number<'e>) -> Number<'e> {
    match operator {
        BinaryOperator::Add => a + b,
        BinaryOperator::Subtract => a - b,
        BinaryOperator::Multiply => a * b,
        BinaryOperator::Divide => a / b,
        BinaryOperator::Remainder => a.binary(Primitive::Remainder, b),
        BinaryOperator::ShiftLeft => a << b,
        BinaryOperator::ShiftRight => a >> b,
        BinaryOperator::BitAnd => a & b,
        BinaryOperator::BitOr => a | b,
        BinaryOperator::BitXor | BinaryOperator::LogicalXor => a ^ b,
        BinaryOperator::Less => a.less(b),
        BinaryOperator::LessEqual => a.binary(Primitive::LessEqual, b),
        BinaryOperator::Greater => b.less(a),
        BinaryOperator::GreaterEqual => b.binary(Primitive::LessEqual, a),
        BinaryOperator::Equal => a.equals(b),
        BinaryOperator::NotEqual => a.binary(Primitive::NotEqual, b),
    }
}

/// The product of linear algebra, or `None` unless a matrix meets a matrix or a vector. A vector is a row on the left
/// and a column on the right.
fn linear_product<'e>(left: &Type, a: &[Number<'e>], right: &Type, b: &[Number<'e>]) -> Option<Numbers<'e>> {
    let (left_rows, right_rows) = match (left, right) {
        (Type::Matrix { rows, .. }, Type::Matrix { rows: inner, .. } | Type::Vector(_, inner)) => (*rows, *inner),
        (Type::Vector(..), Type::Matrix { rows: inner, .. }) => (1, *inner),
        _ => return None,
    };
    let left = Matrix { numbers: a, rows: left_rows.into() };
    let columns = b.chunks(right_rows.into());
    Some(columns.flat_map(|column| (0..left.rows).map(move |row| dot(&left.row(row), column))).collect())
}

pub(super) fn construct(context: Context<'_>, ty: &Type, arguments: &[Operand<'_>]) -> Words {
    if let (Type::Opaque(_), [texture, sampler]) = (ty, arguments) {
        // See `Opaque::Sampler` for the handle of a texture that is combined with a sampler.
        let texture = context.numbers(*texture)[0];
        let sampler = context.numbers(*sampler)[0];
        return words([texture | ((sampler + 1) << 16)]);
    }
    let Some(scalar) = ty.scalar() else {
        // An array or a structure is its arguments, one after the other.
        return arguments.iter().flat_map(|argument| argument.words).copied().collect();
    };
    let components: Numbers = arguments.iter().flat_map(|argument| context.numbers(*argument)).collect();
    match (ty, arguments) {
        (&Type::Matrix { columns, rows, .. }, [only]) if !matches!(only.ty, Type::Vector(..)) => {
            let positions = (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row)));
            words(positions.map(|(column, row)| matrix_component(scalar, only.ty, &components, column, row)))
        }
        _ => words((0..ty.words() / scalar.words()).map(|i| broadcast(&components, i as usize).convert(scalar))),
    }
}

/// A component of a matrix made from one scalar, or from a matrix of another size.
fn matrix_component<'e>(scalar: Scalar, from: &Type, components: &[Number<'e>], column: u8, row: u8) -> Number<'e> {
    let context = components[0].context;
    match *from {
        Type::Matrix { columns, rows, .. } if column < columns && row < rows => {
            components[usize::from(column * rows + row)].convert(scalar)
        }
        _ if column != row => context.literal(scalar, 0.0),
        Type::Matrix { .. } => context.literal(scalar, 1.0),
        _ => components[0].convert(scalar),
    }
}
