//! The frontend's primitives as the machine's operations.

use softshade_frontend::scalar::{Component, Constants, Evaluator, Primitive as P};
use softshade_frontend::types::Scalar::{self, Bool, Double, Float, Int, Uint};

use super::{Builder, Intrinsic, Value, Values};
use crate::op::Op;

impl Evaluator for Builder {
    fn constant(&mut self, scalar: Scalar, bits: u64) -> Component {
        match scalar {
            Bool => [self.bool(bits != 0); 2],
            Double => [self.constant(bits as u32), self.constant((bits >> 32) as u32)],
            Int | Uint | Float => [self.constant(bits as u32); 2],
        }
    }

    fn apply(&mut self, primitive: P, scalar: Scalar, operands: &[Component]) -> Component {
        let operand = |index: usize| *operands.get(index).unwrap_or(&operands[0]);
        let [a, b, c] = [operand(0), operand(1), operand(2)];
        match (primitive, scalar) {
            (P::Select, Double) => [self.select(a[0], b[0], c[0]), self.select(a[0], b[1], c[1])],
            // Arithmetic on doubles makes its NaN canonical at once.
            (P::Expose, Double) => a,
            (P::Convert(Double), _) | (_, Double) => self.per_lane(primitive, scalar, operands),
            _ => {
                let rounds = self.is_narrow() && !matches!(primitive, P::Select | P::Expose);
                let words = [a, b, c].map(|[word, _]| self.round_if(rounds && scalar == Float, word));
                let result = self.on_words(primitive, scalar, words);
                let result = result.unwrap_or_else(|| self.per_lane(primitive, scalar, operands)[0]);
                [self.round_if(rounds && primitive.result(scalar) == Float, result); 2]
            }
        }
    }
}

impl Builder {
    fn round_if(&mut self, rounds: bool, word: Value) -> Value {
        if rounds { self.unary(Op::RoundToHalf, word) } else { word }
    }

    /// A primitive on 32-bit operands, if the machine's operations can do it.
    fn on_words(&mut self, primitive: P, scalar: Scalar, operands: [Value; 3]) -> Option<Value> {
        if let Some(op) = direct(primitive, scalar) {
            return Some(self.compute(op, operands));
        }
        let [a, b, _] = operands;
        Some(match (primitive, scalar) {
            (P::Expose, _) => self.expose(a),
            (P::Sin, _) => self.of_angle(Op::Sin, a),
            (P::Cos, _) => self.of_angle(Op::Cos, a),
            (P::Tan, _) => self.of_angle(Op::Tan, a),
            (P::Atan, _) => self.binary_with(Op::Atan2, a, 1f32.to_bits()),
            (P::NotEqual, _) => {
                let equal = self.on_words(P::Equal, scalar, operands)?;
                self.unary(Op::Not, equal)
            }
            (P::LessEqual, _) => {
                let greater = self.on_words(P::Less, scalar, [b, a, b])?;
                self.unary(Op::Not, greater)
            }
            (P::Negate, _) => {
                let zero = self.constant(0);
                self.binary(Op::IntSub, zero, a)
            }
            (P::Abs, _) => {
                let opposite = self.on_words(P::Negate, scalar, operands)?;
                self.binary(Op::IntMax, a, opposite)
            }
            (P::Remainder, _) => {
                let quotient = self.on_words(P::Divide, scalar, operands)?;
                let multiple = self.binary(Op::IntMul, quotient, b);
                let remainder = self.binary(Op::IntSub, a, multiple);
                let by_zero = self.binary_with(Op::IntEqual, b, 0);
                self.select(by_zero, b, remainder)
            }
            _ => return None,
        })
    }

    fn of_angle(&mut self, op: Op, angle: Value) -> Value {
        let reduced = self.unary(Op::ReduceAngle, angle);
        self.unary(op, reduced)
    }

    /// A primitive that the frontend's constant folder computes, a lane at a time.
    fn per_lane(&mut self, primitive: P, scalar: Scalar, operands: &[Component]) -> Component {
        let words: Values = operands.iter().flatten().copied().collect();
        if self.optimize
            && let Some(bits) = words.iter().map(|&word| self.bits_of(word)).collect::<Option<Vec<u32>>>()
        {
            let operand = |index: usize| bits.get(2 * index..2 * index + 2).map_or(0, |pair| join(pair[0], pair[1]));
            let result = Constants::compute(primitive, scalar, [operand(0), operand(1), operand(2)]);
            return Evaluator::constant(self, primitive.result(scalar), result);
        }
        let results =
            self.call(Intrinsic::PerLane(primitive, scalar), &words, primitive.result(scalar).words() as usize);
        [results[0], results[results.len() - 1]]
    }
}

/// The bits of a double, from its two words.
pub(crate) fn join(low: u32, high: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

/// The one operation that does a primitive on 32-bit operands.
fn direct(primitive: P, scalar: Scalar) -> Option<Op> {
    Some(match (primitive, scalar) {
        (P::Select, _) => Op::Select,
        (P::Add, Float) => Op::Add,
        (P::Add, _) => Op::IntAdd,
        (P::Subtract, Float) => Op::Sub,
        (P::Subtract, _) => Op::IntSub,
        (P::Multiply, Float) => Op::Mul,
        (P::Multiply, _) => Op::IntMul,
        (P::Divide, Float) => Op::Div,
        (P::Divide, Int) => Op::IntDiv,
        (P::Divide, _) => Op::UintDiv,
        (P::Min, Float) => Op::Min,
        (P::Min, Int) => Op::IntMin,
        (P::Min, _) => Op::UintMin,
        (P::Max, Float) => Op::Max,
        (P::Max, Int) => Op::IntMax,
        (P::Max, _) => Op::UintMax,
        (P::Less, Float) => Op::Less,
        (P::Less, Int) => Op::IntLess,
        (P::Less, _) => Op::UintLess,
        (P::LessEqual, Float) => Op::LessEqual,
        (P::Equal, Float) => Op::Equal,
        (P::Equal, _) => Op::IntEqual,
        (P::Negate, Float) => Op::Neg,
        (P::Abs, Float) => Op::Abs,
        (P::Fma, _) => Op::Fma,
        (P::Floor, _) => Op::Floor,
        (P::Ceil, _) => Op::Ceil,
        (P::Trunc, _) => Op::Trunc,
        (P::RoundEven, _) => Op::RoundEven,
        (P::Sqrt, _) => Op::Sqrt,
        (P::And, _) => Op::And,
        (P::Or, _) => Op::Or,
        (P::Xor, _) => Op::Xor,
        (P::Not, _) => Op::Not,
        (P::ShiftLeft, _) => Op::ShiftLeft,
        (P::ShiftRight, Int) => Op::IntShiftRight,
        (P::ShiftRight, _) => Op::UintShiftRight,
        (P::BitCount, _) => Op::BitCount,
        (P::BitReverse, _) => Op::BitReverse,
        (P::Convert(Int), Float) => Op::FloatToInt,
        (P::Convert(Uint), Float) => Op::FloatToUint,
        (P::Convert(Float), Int) => Op::IntToFloat,
        (P::Convert(Float), Uint) => Op::UintToFloat,
        (P::Asin, _) => Op::Asin,
        (P::Acos, _) => Op::Acos,
        (P::Atan2, _) => Op::Atan2,
        (P::Sinh, _) => Op::Sinh,
        (P::Cosh, _) => Op::Cosh,
        (P::Tanh, _) => Op::Tanh,
        (P::Asinh, _) => Op::Asinh,
        (P::Acosh, _) => Op::Acosh,
        (P::Atanh, _) => Op::Atanh,
        (P::Exp, _) => Op::Exp,
        (P::Exp2, _) => Op::Exp2,
        (P::Log, _) => Op::Log,
        (P::Log2, _) => Op::Log2,
        (P::Pow, _) => Op::Pow,
        _ => return None,
    })
}
