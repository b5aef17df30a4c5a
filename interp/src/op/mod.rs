//! The machine's operations on 32-bit words, each declared once.
//!
//! The interpreter, the work done once for a draw and the constant folder all run these definitions, which use only
//! correctly rounded arithmetic. So each gives the same bits on every CPU, but for the payload of a NaN: see
//! [`crate::ssa::nan`]. A `bool` is a word of all zeros or all ones.

mod exponential;
mod trigonometry;
pub(crate) mod vector;

use std::f32::consts::{LN_2, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

pub(crate) use exponential::{LARGEST_SIGNED_EXPONENT, LARGEST_WHOLE_EXPONENT};
pub(crate) use trigonometry::are_reduced;
use vector::{
    CANONICAL_NAN, Floats, Ints, Mask, Uints, greater, lesser, live_vectors, load, quotient, splat, splat_bits, store,
};

use crate::register::RowId;
use crate::{LaneMask, Row};

pub(crate) const TRUE: u32 = u32::MAX;

/// What a definition's parameters and result are read as. `word` is for any type, whose bits are kept.
macro_rules! read_as {
    (float $x:expr) => {
        $x
    };
    (word $x:expr) => {
        $x
    };
    (int $x:expr) => {
        $x.bitcast::<Ints<S>>()
    };
    (uint $x:expr) => {
        $x.bitcast::<Uints<S>>()
    };
    (bool $x:expr) => {
        Mask::<S>::from_vector($x.bitcast::<Ints<S>>())
    };
}

macro_rules! write_as {
    (float $x:expr) => {
        $x
    };
    (word $x:expr) => {
        $x
    };
    (int $x:expr) => {
        Ints::<S>::bitcast($x)
    };
    (uint $x:expr) => {
        Uints::<S>::bitcast($x)
    };
    (bool $x:expr) => {
        Mask::<S>::to_vector($x).bitcast()
    };
}

macro_rules! is_float {
    (float) => {
        true
    };
    ($other:ident) => {
        false
    };
}

/// An operation as a type, so that code can be compiled for each.
pub(crate) trait OpType {
    /// Applies the operation to single words. Operands past its arity are ignored.
    fn on_words<S: Simd>(simd: S, words: [u32; 3]) -> u32;
}

/// Lets [`Op::visit`] turn an operation that is known at run time into its type.
pub(crate) trait OpTypeVisitor {
    type Output;
    fn visit<M: OpType>() -> Self::Output;
}

macro_rules! operations {
    ($simd:ident; $($(#[$doc:meta])* $name:ident($($operand:ident: $ty:ident),+) -> $result:ident = $meaning:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Op {
            $($(#[$doc])* $name,)*
        }

        /// A type for each operation, so that a caller that knows which one it wants inlines no other.
        pub(crate) mod op_type {
            use fearless_simd::Select as _;

            use super::*;
            $(
                pub(crate) struct $name;

                impl $name {
                    #[inline(always)]
                    pub(crate) fn apply<S: Simd>($simd: S, $($operand: Floats<S>),+) -> Floats<S> {
                        let _ = $simd;
                        $(let $operand = read_as!($ty $operand);)+
                        write_as!($result $meaning)
                    }
                }

                impl OpType for $name {
                    #[inline(always)]
                    fn on_words<S: Simd>(simd: S, [$($operand,)+ ..]: [u32; 3]) -> u32 {
                        Self::apply(simd, $(splat_bits(simd, $operand)),+).to_bits()[0]
                    }
                }
            )*
        }

        impl Op {
            pub(crate) const COUNT: usize = [$(Op::$name),*].len();

            #[cfg(test)]
            pub(crate) const ALL: [Op; Op::COUNT] = [$(Op::$name),*];

            pub(crate) fn arity(self) -> usize {
                match self {
                    $(Op::$name => [$(stringify!($operand)),+].len(),)*
                }
            }

            /// Whether a NaN that it gives has a payload that depends on the CPU.
            pub(crate) fn is_arithmetic(self) -> bool {
                match self {
                    $(Op::$name => is_float!($result),)*
                }
            }

            pub(crate) fn visit<V: OpTypeVisitor>(self) -> V::Output {
                match self {
                    $(Op::$name => V::visit::<op_type::$name>(),)*
                }
            }

            #[inline(always)]
            fn apply_to_words<S: Simd>(self, simd: S, words: [u32; 3]) -> u32 {
                match self {
                    $(Op::$name => op_type::$name::on_words(simd, words),)*
                }
            }

            #[inline(always)]
            fn apply_to_rows<S: Simd>(self, simd: S, rows: &mut [Row], operands: [RowId; 3], result: RowId, lanes: LaneMask) {
                match self {
                    $(Op::$name => {
                        let [$($operand,)+ ..] = operands;
                        for index in live_vectors::<S>(lanes) {
                            let vector = op_type::$name::apply(simd, $(load(simd, &rows[$operand.index()], index)),+);
                            store::<S>(vector, &mut rows[result.index()], index);
                        }
                    })*
                }
            }
        }
    };
}

operations! { simd;
    Copy(a: word) -> word = a;
    Select(pick: bool, a: word, b: word) -> word = pick.select(a, b);
    /// Gives any NaN the one bit pattern that results may show.
    Canonical(a: float) -> word = a.simd_eq(a).select(a, splat(simd, CANONICAL_NAN));

    Add(a: float, b: float) -> float = a + b;
    Sub(a: float, b: float) -> float = a - b;
    Mul(a: float, b: float) -> float = a * b;
    Div(a: float, b: float) -> float = a / b;
    Fma(a: float, b: float, c: float) -> float = a.mul_add_precise(b, c);
    Square(a: float) -> float = a * a;
    Sqrt(a: float) -> float = a.sqrt();
    Neg(a: float) -> float = -a;
    Abs(a: float) -> float = a.abs();
    Min(a: float, b: float) -> float = b.simd_eq(b).select(lesser::<S>(a, b), a);
    Max(a: float, b: float) -> float = b.simd_eq(b).select(greater::<S>(a, b), a);
    /// `Min`, where the second operand is known not to be NaN.
    AtMost(a: float, b: float) -> float = lesser::<S>(a, b);
    /// `Max`, where the second operand is known not to be NaN.
    AtLeast(a: float, b: float) -> float = greater::<S>(a, b);
    Floor(a: float) -> float = a.floor();
    Ceil(a: float) -> float = a.ceil();
    Trunc(a: float) -> float = a.trunc();
    RoundEven(a: float) -> float = a.round_ties_even();
    Fract(a: float) -> float = a - a.floor();
    Mod(a: float, b: float) -> float = a - b * (a / b).floor();
    /// `Mod`, with the divisor's reciprocal at hand.
    Wrap(a: float, reciprocal: float, b: float) -> float = a - b * (a * reciprocal).floor();
    /// The curve of `smoothstep`.
    Ease(a: float) -> float = a * a * (splat(simd, 3.0) - a * 2.0);
    /// Rounds to the nearest 16-bit float.
    RoundToHalf(a: float) -> float = vector::round_to_half(simd, a);
    Less(a: float, b: float) -> bool = a.simd_lt(b);
    LessEqual(a: float, b: float) -> bool = a.simd_le(b);
    Equal(a: float, b: float) -> bool = a.simd_eq(b);

    /// The same angle, small enough for `Sin`, `Cos` and `Tan`. As a step of its own it is shared, and they need no
    /// branch.
    ReduceAngle(a: float) -> float = trigonometry::reduce_angle::<S>(a);
    Sin(a: float) -> float = trigonometry::sin(simd, a);
    Cos(a: float) -> float = trigonometry::cos(simd, a);
    Tan(a: float) -> float = trigonometry::tan(simd, a);
    Asin(a: float) -> float = trigonometry::asin(simd, a);
    Acos(a: float) -> float = trigonometry::acos(simd, a);
    Atan2(y: float, x: float) -> float = trigonometry::atan2(simd, y, x);
    Exp2(a: float) -> float = exponential::exp2(simd, a);
    Exp(a: float) -> float = exponential::exp2(simd, a * LOG2_E);
    Log2(a: float) -> float = exponential::log2(simd, a);
    Log(a: float) -> float = exponential::log2(simd, a) * LN_2;
    Pow(a: float, b: float) -> float = exponential::pow(simd, a, b);
    Sinh(a: float) -> float = exponential::sinh(simd, a);
    Cosh(a: float) -> float = exponential::cosh(simd, a);
    Tanh(a: float) -> float = exponential::tanh(simd, a);
    Asinh(a: float) -> float = exponential::asinh(simd, a);
    Acosh(a: float) -> float = exponential::acosh(simd, a);
    Atanh(a: float) -> float = exponential::atanh(simd, a);

    FloatToInt(a: float) -> int = a.to_int_precise();
    FloatToUint(a: float) -> uint = a.to_int_precise();
    IntToFloat(a: int) -> word = a.to_float();
    UintToFloat(a: uint) -> word = a.to_float();

    IntAdd(a: int, b: int) -> int = a + b;
    IntSub(a: int, b: int) -> int = a - b;
    IntMul(a: int, b: int) -> int = a * b;
    IntDiv(a: int, b: int) -> int = {
        let sign = (a ^ b) >> 31;
        (quotient(simd, a.abs().bitcast(), b.abs().bitcast()).bitcast::<Ints<S>>() ^ sign) - sign
    };
    UintDiv(a: uint, b: uint) -> uint = quotient(simd, a, b);
    IntMin(a: int, b: int) -> int = a.min(b);
    IntMax(a: int, b: int) -> int = a.max(b);
    UintMin(a: uint, b: uint) -> uint = a.min(b);
    UintMax(a: uint, b: uint) -> uint = a.max(b);
    IntLess(a: int, b: int) -> bool = a.simd_lt(b);
    UintLess(a: uint, b: uint) -> bool = a.simd_lt(b);
    IntEqual(a: int, b: int) -> bool = a.simd_eq(b);
    And(a: uint, b: uint) -> uint = a & b;
    Or(a: uint, b: uint) -> uint = a | b;
    Xor(a: uint, b: uint) -> uint = a ^ b;
    Not(a: uint) -> uint = !a;
    ShiftLeft(a: uint, b: uint) -> uint = a << (b & 31);
    IntShiftRight(a: int, b: int) -> int = a >> (b & 31);
    UintShiftRight(a: uint, b: uint) -> uint = a >> (b & 31);
    BitCount(a: uint) -> uint = a.count_ones();
    BitReverse(a: uint) -> uint = a.reverse_bits();
}

impl Op {
    pub(crate) fn is_commutative(self) -> bool {
        use Op::*;
        matches!(
            self,
            Add | Mul | Equal | IntAdd | IntMul | IntMin | IntMax | UintMin | UintMax | IntEqual | And | Or | Xor
        )
    }

    /// Roughly how many additions it takes as long as.
    pub(crate) const fn cost(self) -> u32 {
        use Op::*;
        match self {
            Div | Sqrt | Mod | Wrap | Ease => 4,
            Sin | Cos | Exp | Exp2 | Log | Log2 => 8,
            Tan | Asin | Acos | Atan2 | Pow | Sinh | Cosh | Tanh | Asinh | Acosh | Atanh | IntDiv | UintDiv => 16,
            _ => 1,
        }
    }

    /// The operation on single words. Any NaN that it makes is canonical.
    pub(crate) fn evaluate(self, level: Level, mut operands: [u32; 3]) -> u32 {
        evaluate_all(level, &[WordOperation { op: self, operands: [0, 1, 2], result: 0 }], &mut operands);
        operands[0]
    }

    /// The operation from rows to a row, in at least these lanes.
    #[inline(never)]
    pub(crate) fn evaluate_rows(
        self,
        level: Level,
        rows: &mut [Row],
        operands: [RowId; 3],
        result: RowId,
        lanes: LaneMask,
    ) {
        dispatch!(level, simd => self.apply_to_rows(simd, rows, operands, result, lanes));
    }
}

/// An operation whose operands and result are positions in a list of words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WordOperation {
    pub op: Op,
    pub operands: [u32; 3],
    pub result: u32,
}

/// Runs the operations in order. Any NaN that they make is canonical.
#[inline(never)]
pub(crate) fn evaluate_all(level: Level, operations: &[WordOperation], words: &mut [u32]) {
    dispatch!(level, simd => evaluate_all_with(simd, operations, words));
}

#[inline(always)]
fn evaluate_all_with<S: Simd>(simd: S, operations: &[WordOperation], words: &mut [u32]) {
    for &WordOperation { op, operands: [a, b, c], result } in operations {
        let bits = op.apply_to_words(simd, [words[a as usize], words[b as usize], words[c as usize]]);
        let is_new_nan = f32::from_bits(bits).is_nan() && op.is_arithmetic();
        words[result as usize] = if is_new_nan { CANONICAL_NAN.to_bits() } else { bits };
    }
}

#[cfg(test)]
mod tests;
