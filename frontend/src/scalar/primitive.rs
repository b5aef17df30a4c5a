//! The operations on scalars that everything else is made of.

use crate::types::Scalar;

/// One operation on scalars. Each is defined for all operands, so that no evaluator has a choice to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "those without a comment are the operator or function of that name")]
pub enum Primitive {
    /// A sum. Integers wrap, here and in the other arithmetic.
    Add,
    Subtract,
    Multiply,
    /// An integer quotient is rounded towards zero, and is zero if the divisor is.
    Divide,
    /// Has the sign of the dividend, and is zero if the divisor is.
    Remainder,
    /// The upper half of an integer product.
    MultiplyHigh,
    /// `a * b + c`, rounded once.
    Fma,
    Negate,
    Abs,
    /// The smaller operand. Like `Max`, it gives the one that is not NaN, and the second of two equal ones.
    Min,
    Max,
    Floor,
    Ceil,
    Trunc,
    RoundEven,
    Sqrt,
    Less,
    LessEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Xor,
    Not,
    /// A shift in which, as in `ShiftRight`, only the low five bits of the count matter.
    ShiftLeft,
    ShiftRight,
    /// `a ? b : c`.
    Select,
    /// A number as another type. A floating-point number is truncated to an integer and saturates; NaN becomes zero.
    Convert(Scalar),
    /// The bits of a floating-point number, with a NaN that arithmetic made in its canonical form.
    Expose,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Exp,
    Exp2,
    Log,
    Log2,
    /// A power. A negative base gives NaN, unless the exponent is a whole number from 0 to 4.
    Pow,
    /// `a * 2^b`. As on GPUs, a result below the smallest normal number is a zero of the same sign.
    Ldexp,
    /// The result of `frexp`.
    Significand,
    /// The `out` parameter of `frexp`.
    Exponent,
    BitCount,
    BitReverse,
    LeadingZeros,
    /// A `float` as the bits of a 16-bit one, in a `uint`.
    ToHalf,
    /// The `float` for the bits of a 16-bit one, in a `uint`.
    FromHalf,
}

impl Primitive {
    /// The type of the result, for operands of this type.
    pub fn result(self, scalar: Scalar) -> Scalar {
        match self {
            Primitive::Less | Primitive::LessEqual | Primitive::Equal | Primitive::NotEqual => Scalar::Bool,
            Primitive::Convert(to) => to,
            Primitive::Exponent | Primitive::BitCount | Primitive::LeadingZeros => Scalar::Int,
            Primitive::ToHalf => Scalar::Uint,
            Primitive::FromHalf => Scalar::Float,
            _ => scalar,
        }
    }
}
