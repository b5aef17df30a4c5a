//! The definition of each built-in function whose result depends on its arguments alone (chapter 8).

use std::f64::consts::PI;

use super::geometry::{self, Matrix};
use super::number::{Context, Number, Numbers, broadcast, fold, words};
use super::operator::componentwise;
use super::{Operand, Primitive as P, Words, bits};
use crate::tree::{BinaryOperator, MathFunction as F};
use crate::types::{Scalar, Type};

/// The words of a function's result, followed by those of its `out` parameters.
pub(super) fn call(context: Context<'_>, function: F, arguments: &[Operand<'_>], result: &Type) -> Words {
    // The scalars of the first four arguments. The last argument stands in for any that the function lacks.
    let [a, b, c, d] = [0, 1, 2, 3].map(|index: usize| context.numbers(arguments[index.min(arguments.len() - 1)]));
    let components = 0..a.len().max(b.len()).max(c.len());
    // Most functions work on each component by itself.
    let each = |define: &dyn for<'e> Fn([Number<'e>; 4]) -> Number<'e>| {
        words(components.clone().map(|index| define([&a, &b, &c, &d].map(|argument| broadcast(argument, index)))))
    };
    let unary = |primitive| each(&|[x, ..]| x.unary(primitive));
    let binary = |primitive| each(&|[x, y, ..]| x.binary(primitive, y));
    let compare = |operator| each(&|[x, y, ..]| componentwise(operator, x, y));
    let two_results = |first: Words, second: Words| first.into_iter().chain(second).collect();
    let rows = if let Type::Matrix { rows, .. } = *arguments[0].ty { rows.into() } else { 1 };
    let matrix = Matrix { numbers: &a, rows };

    match function {
        F::Radians => each(&|[x, ..]| x * (PI / 180.0)),
        F::Degrees => each(&|[x, ..]| x * (180.0 / PI)),
        F::Sin => unary(P::Sin),
        F::Cos => unary(P::Cos),
        F::Tan => unary(P::Tan),
        F::Asin => unary(P::Asin),
        F::Acos => unary(P::Acos),
        F::Atan | F::Atan2 if arguments.len() == 2 => binary(P::Atan2),
        F::Atan | F::Atan2 => unary(P::Atan),
        F::Sinh => unary(P::Sinh),
        F::Cosh => unary(P::Cosh),
        F::Tanh => unary(P::Tanh),
        F::Asinh => unary(P::Asinh),
        F::Acosh => unary(P::Acosh),
        F::Atanh => unary(P::Atanh),

        F::Pow => binary(P::Pow),
        F::Exp => unary(P::Exp),
        F::Log => unary(P::Log),
        F::Exp2 => unary(P::Exp2),
        F::Log2 => unary(P::Log2),
        F::Sqrt => unary(P::Sqrt),
        F::InverseSqrt => each(&|[x, ..]| x.sqrt().reciprocal()),

        F::Abs => unary(P::Abs),
        F::Sign => each(&|[x, ..]| x.greater(0).select(x.literal(1.0), x.less(0).select(x.literal(-1.0), 0))),
        F::Floor => unary(P::Floor),
        F::Trunc => unary(P::Trunc),
        F::Round | F::RoundEven => unary(P::RoundEven),
        F::Ceil => unary(P::Ceil),
        F::Fract => each(&|[x, ..]| x - x.unary(P::Floor)),
        F::Mod => each(&|[x, y, ..]| x - y * (x / y).unary(P::Floor)),
        F::Modf => {
            two_results(each(&|[x, ..]| is_infinite(x).select(x.literal(0.0), x - x.unary(P::Trunc))), unary(P::Trunc))
        }
        F::Min => binary(P::Min),
        F::Max => binary(P::Max),
        F::Clamp => each(&|[x, low, high, _]| x.clamp(low, high)),
        F::Mix if c[0].scalar == Scalar::Bool => each(&|[x, y, pick, _]| pick.select(y, x)),
        F::Mix => each(&|[x, y, t, _]| x * (t.literal(1.0) - t) + y * t),
        F::Step => each(&|[edge, x, ..]| x.less(edge).select(x.literal(0.0), 1.0)),
        F::SmoothStep => each(&|[low, high, x, _]| {
            let t = ((x - low) * (high - low).reciprocal()).clamp(0.0, 1.0);
            t * t * (t.literal(3.0) - t * 2.0)
        }),
        F::IsNan => each(&|[x, ..]| x.binary(P::NotEqual, x)),
        F::IsInf => each(&|[x, ..]| is_infinite(x)),
        F::FloatBitsToInt | F::FloatBitsToUint | F::UnpackDouble2x32 => unary(P::Expose),
        F::IntBitsToFloat | F::UintBitsToFloat | F::PackDouble2x32 => words(a.clone()),
        F::Fma => each(&|[x, y, z, _]| x.fma(y, z)),
        F::Frexp => two_results(unary(P::Significand), unary(P::Exponent)),
        F::Ldexp => binary(P::Ldexp),

        F::PackUnorm2x16 | F::PackUnorm4x8 => words([bits::pack_normalized(&a, Scalar::Uint)]),
        F::PackSnorm2x16 | F::PackSnorm4x8 => words([bits::pack_normalized(&a, Scalar::Int)]),
        F::UnpackUnorm2x16 => words(bits::unpack_normalized(a[0], 2, Scalar::Uint)),
        F::UnpackSnorm2x16 => words(bits::unpack_normalized(a[0], 2, Scalar::Int)),
        F::UnpackUnorm4x8 => words(bits::unpack_normalized(a[0], 4, Scalar::Uint)),
        F::UnpackSnorm4x8 => words(bits::unpack_normalized(a[0], 4, Scalar::Int)),
        F::PackHalf2x16 => words([bits::pack_half(&a)]),
        F::UnpackHalf2x16 => words(bits::unpack_half(a[0])),

        F::Length => words([geometry::length(&a)]),
        F::Distance => words([geometry::distance(&a, &b)]),
        F::Dot => words([geometry::dot(&a, &b)]),
        F::Cross => words(geometry::cross(&a, &b)),
        F::Normalize => words(geometry::normalize(&a)),
        F::FaceForward => words(geometry::face_forward(&a, &b, &c)),
        F::Reflect => words(geometry::reflect(&a, &b)),
        F::Refract => words(geometry::refract(&a, &b, c[0])),

        F::MatrixCompMult => binary(P::Multiply),
        F::OuterProduct => words(b.iter().flat_map(|&y| a.iter().map(move |&x| x * y))),
        F::Transpose => words(matrix.transpose()),
        F::Determinant => words([matrix.determinant()]),
        F::Inverse => words(matrix.inverse()),

        F::LessThan => compare(BinaryOperator::Less),
        F::LessThanEqual => compare(BinaryOperator::LessEqual),
        F::GreaterThan => compare(BinaryOperator::Greater),
        F::GreaterThanEqual => compare(BinaryOperator::GreaterEqual),
        F::Equal => compare(BinaryOperator::Equal),
        F::NotEqual => compare(BinaryOperator::NotEqual),
        F::Any => words([fold(a.clone(), |x, y| x | y)]),
        F::All => words([fold(a.clone(), |x, y| x & y)]),
        F::Not => unary(P::Not),

        F::UaddCarry => two_results(binary(P::Add), each(&|[x, y, ..]| (x + y).less(x).convert(Scalar::Uint))),
        F::UsubBorrow => two_results(binary(P::Subtract), each(&|[x, y, ..]| x.less(y).convert(Scalar::Uint))),
        F::UmulExtended | F::ImulExtended => two_results(binary(P::MultiplyHigh), binary(P::Multiply)),
        F::BitfieldExtract => each(&|[value, offset, count, _]| bits::extract(value, offset, count)),
        F::BitfieldInsert => each(&|[base, insert, offset, count]| bits::insert(base, insert, offset, count)),
        F::BitfieldReverse => unary(P::BitReverse),
        F::BitCount => unary(P::BitCount),
        F::FindLsb => each(&|[x, ..]| bits::find_lsb(x)),
        F::FindMsb => each(&|[x, ..]| bits::find_msb(x)),

        // Section 8.15 defines the noise functions as zero.
        F::Noise => words(Numbers::from_elem(a[0].literal(0.0), result.words() as usize)),
    }
}

fn is_infinite(x: Number<'_>) -> Number<'_> {
    x.unary(P::Abs).equals(f64::INFINITY)
}
