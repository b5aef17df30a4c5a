//! Algebra that changes no result: not a zero's sign, not a rounding, not whether a NaN is canonical.
//!
//! | This | Becomes | Because |
//! |---|---|---|
//! | `x / 4.0` | `x * 0.25` | The reciprocal is exact |
//! | `x - floor(x)` | `fract(x)` | That is its definition |
//! | `abs(x + 0.0)` | `abs(x)` | Adding zero changes only a zero's sign, which `abs` cannot see |
//! | `x + 0.0` | Itself | It turns `-0.0` into `0.0` |

use super::Value;
use super::builder::{Builder, Definition};
use crate::op::vector::{CANONICAL_NAN, SIGN};
use crate::op::{LARGEST_SIGNED_EXPONENT, LARGEST_WHOLE_EXPONENT, Op, TRUE};

impl Builder {
    /// A cheaper way to the same value. A commutative operation has its constant or per-draw operand second.
    pub(super) fn simplify(&mut self, op: Op, operands: [Value; 3]) -> Option<Value> {
        let plain = self.without_unseen_identities(op, operands);
        if plain != operands {
            return Some(self.compute(op, plain));
        }
        let [a, b, c] = operands;
        match op {
            Op::Sub => self.fuse_mod(a, b).or_else(|| self.simplify_float(op, a, b)),
            Op::Mul => self.fuse_ease(a, b).or_else(|| self.simplify_float(op, a, b)),
            Op::Select => self.simplify_select(a, b, c),
            Op::Pow => self.simplify_pow(a, self.float_of(b)?),
            Op::Not => self.operand_of(Op::Not, a),
            Op::UintToFloat => self.has_clear_top_bit(a).then(|| self.unary(Op::IntToFloat, a)),
            _ if op.is_arithmetic() => self.simplify_float(op, a, b),
            _ => self.simplify_integer(op, a, b),
        }
    }

    /// `x * 1.0` and `x + -0.0` change only a NaN's bits, which arithmetic does not pass on. `x + 0.0` also changes a
    /// zero's sign, which some operations cannot see.
    fn without_unseen_identities(&self, op: Op, operands: [Value; 3]) -> [Value; 3] {
        use Op::*;
        if !op.is_arithmetic() && !matches!(op, Less | LessEqual | Equal | FloatToInt | FloatToUint) {
            return operands;
        }
        let [second, third] = [operands[1], operands[2]].map(|value| self.float_of(value));
        let is_blind_to_sign = |position: usize| match op {
            Abs | Square | Fract | Exp | Exp2 | Less | LessEqual | Equal | FloatToInt | FloatToUint => true,
            Add => position == 0 && second.is_some_and(|number| number != 0.0),
            Mod => position == 0,
            Wrap => position == 0 && [second, third].iter().all(|number| number.is_some_and(|number| number > 0.0)),
            _ => false,
        };
        let plain = |position: usize| match self.facts[operands[position]].definition {
            Definition::Compute(Mul, [x, one, _]) if self.float_of(one) == Some(1.0) => x,
            Definition::Compute(Add, [x, zero, _])
                if self.bits_of(zero).is_some_and(|bits| bits == SIGN || bits == 0 && is_blind_to_sign(position)) =>
            {
                x
            }
            _ => operands[position],
        };
        std::array::from_fn(|position| plain(if position < op.arity() { position } else { 0 }))
    }

    /// Finds `t * t * (3.0 - 2.0 * t)` in a product. A form, being a tree, cannot match an idiom that uses a value
    /// twice.
    fn fuse_ease(&mut self, a: Value, b: Value) -> Option<Value> {
        let t = in_both_orders(a, b).find_map(|(square, falling)| {
            let t = self.operand_of(Op::Square, square)?;
            let [three, twice, _] = self.operands_of(Op::Sub, falling)?;
            let [doubled, two, _] = self.operands_of(Op::Mul, twice)?;
            (doubled == t && self.float_of(three) == Some(3.0) && self.float_of(two) == Some(2.0)).then_some(t)
        })?;
        Some(self.unary(Op::Ease, t))
    }

    /// Finds `a - divisor * floor(a / divisor)` in the difference `a - b`, also with a reciprocal for the division.
    fn fuse_mod(&mut self, a: Value, b: Value) -> Option<Value> {
        let [left, right, _] = self.operands_of(Op::Mul, b)?;
        let (quotient, divisor) = in_both_orders(left, right)
            .find_map(|(whole, divisor)| Some((self.operand_of(Op::Floor, whole)?, divisor)))?;
        match self.facts[quotient].definition {
            Definition::Compute(Op::Div, [x, y, _]) if (x, y) == (a, divisor) => Some(self.binary(Op::Mod, a, divisor)),
            Definition::Compute(Op::Mul, [x, scale, _])
                if x == a && self.is_per_draw(scale) && self.is_per_draw(divisor) =>
            {
                Some(self.compute(Op::Wrap, [a, scale, divisor]))
            }
            _ => None,
        }
    }

    fn simplify_select(&mut self, condition: Value, accept: Value, reject: Value) -> Option<Value> {
        if let Some(inner) = self.operand_of(Op::Not, condition) {
            return Some(self.select(inner, reject, accept));
        }
        match [condition, accept, reject].map(|value| self.bits_of(value)) {
            _ if accept == reject => Some(accept),
            [Some(truth), ..] => Some(if truth == 0 { reject } else { accept }),
            [_, Some(TRUE), Some(0)] => Some(condition),
            [_, Some(0), Some(TRUE)] => Some(self.unary(Op::Not, condition)),
            _ if self.has_shadows => None,
            // Only for what is no float: `And` and `Or` would hide one from the tracking of NaN.
            [_, _, Some(0)] if self.is_bitwise(accept) => Some(self.binary(Op::And, condition, accept)),
            [_, Some(TRUE), _] if self.is_bitwise(reject) => Some(self.binary(Op::Or, condition, reject)),
            _ => None,
        }
    }

    fn simplify_float(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        let negated_a = self.operand_of(Op::Neg, a);
        let negated_b = self.operand_of(Op::Neg, b);
        let number_a = self.float_of(a);
        let number_b = self.float_of(b);
        let only_b_is_per_draw = self.is_per_draw(b) && !self.is_per_draw(a);
        Some(match op {
            Op::Add if self.bits_of(b) == Some(SIGN) && self.is_rounded(a) => a,
            Op::Add if self.bits_of(b) == Some(0) && self.is_rounded(a) && self.has_clear_sign(a) => a,
            Op::Add if self.bits_of(b) == Some(0) && self.is_never_negative_zero(a) => a,
            Op::Add if negated_b.is_some() && !only_b_is_per_draw => self.binary(Op::Sub, a, negated_b?),
            Op::Add if negated_a.is_some() && !self.is_per_draw(a) => self.binary(Op::Sub, b, negated_a?),
            Op::Sub if self.operand_of(Op::Floor, b) == Some(a) => self.unary(Op::Fract, a),
            Op::Sub if only_b_is_per_draw => {
                let opposite = self.unary(Op::Neg, b);
                self.binary(Op::Add, a, opposite)
            }
            Op::Sub if !self.is_per_draw(b) => self.binary(Op::Add, a, negated_b?),
            Op::Mul if a == b => self.unary(Op::Square, a),
            Op::Mul if number_b == Some(1.0) && self.is_rounded(a) => a,
            Op::Mul if number_b == Some(-1.0) => self.unary(Op::Neg, a),
            Op::Mul | Op::Div if negated_a.is_some() && only_b_is_per_draw => {
                let opposite = self.unary(Op::Neg, b);
                self.binary(op, negated_a?, opposite)
            }
            Op::Div if number_b.is_some_and(has_exact_reciprocal) => {
                self.binary_with(Op::Mul, a, (1.0 / number_b?).to_bits())
            }
            Op::Neg => negated_a.filter(|&inner| self.is_rounded(inner))?,
            Op::Abs if self.is_rounded(a) && self.has_clear_sign(a) => a,
            Op::Abs | Op::Square => self.unary(op, negated_a.or(self.operand_of(Op::Abs, a))?),
            Op::Floor | Op::RoundToHalf if self.operand_of(op, a).is_some() => a,
            Op::Min | Op::Max => {
                let bounded = if op == Op::Min { Op::AtMost } else { Op::AtLeast };
                match (number_a, number_b) {
                    (_, Some(_)) => self.binary(bounded, a, b),
                    // The order matters only between zeros of different signs.
                    (Some(bound), _) if bound != 0.0 => self.binary(bounded, b, a),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    /// The steps that [`Op::Pow`] would take for this exponent.
    fn simplify_pow(&mut self, base: Value, exponent: f32) -> Option<Value> {
        if exponent.fract() != 0.0 || !(0.0..=LARGEST_WHOLE_EXPONENT).contains(&exponent) {
            let logarithm = self.unary(Op::Log2, base);
            let scaled = self.binary_with(Op::Mul, logarithm, exponent.to_bits());
            return Some(self.unary(Op::Exp2, scaled));
        }
        let mut product = self.float(1.0);
        let mut square = base;
        let mut rest = exponent as u32;
        while rest != 0 {
            if rest & 1 != 0 {
                product = self.binary(Op::Mul, product, square);
            }
            square = self.unary(Op::Square, square);
            rest >>= 1;
        }
        if exponent <= LARGEST_SIGNED_EXPONENT || self.has_clear_sign(base) {
            return Some(product);
        }
        let negative = self.binary_with(Op::Less, base, 0);
        let nan = self.float(CANONICAL_NAN);
        Some(self.select(negative, nan, product))
    }

    fn simplify_integer(&mut self, op: Op, a: Value, b: Value) -> Option<Value> {
        Some(match (op, self.bits_of(b)?) {
            (Op::IntAdd | Op::Or | Op::Xor | Op::ShiftLeft | Op::IntShiftRight | Op::UintShiftRight, 0) => a,
            (Op::IntMul | Op::IntDiv | Op::UintDiv, 1) | (Op::And, TRUE) => a,
            (Op::IntMul | Op::And, 0) | (Op::Or, TRUE) => b,
            (Op::IntSub, bits) => self.binary_with(Op::IntAdd, a, bits.wrapping_neg()),
            (Op::UintDiv, bits) if bits.is_power_of_two() => self.binary_with(Op::UintShiftRight, a, bits.ilog2()),
            _ => return None,
        })
    }

    fn operand_of(&self, op: Op, value: Value) -> Option<Value> {
        self.operands_of(op, value).map(|[first, ..]| first)
    }

    /// The value's operands, if this operation made it.
    fn operands_of(&self, op: Op, value: Value) -> Option<[Value; 3]> {
        match self.facts[value].definition {
            Definition::Compute(made_by, operands) if made_by == op => Some(operands),
            _ => None,
        }
    }

    /// The value's number, if it is a constant that is not NaN.
    fn float_of(&self, value: Value) -> Option<f32> {
        self.bits_of(value).map(f32::from_bits).filter(|number| !number.is_nan())
    }

    /// Whether it came out of arithmetic, so that more arithmetic that leaves it alone can be skipped.
    fn is_rounded(&self, value: Value) -> bool {
        matches!(self.facts[value].definition, Definition::Compute(op, _) if op.is_arithmetic() || op == Op::IntToFloat)
    }

    /// Whether it is known to be NaN, or neither negative nor a negative zero.
    fn has_clear_sign(&self, value: Value) -> bool {
        match self.facts[value].definition {
            Definition::Compute(Op::Abs | Op::Square | Op::Exp | Op::Exp2, _) => true,
            Definition::Compute(Op::AtLeast, [_, bound, _]) => self.has_clear_sign(bound),
            Definition::Compute(Op::AtMost, [x, bound, _]) => {
                self.has_clear_sign(bound) && self.operand_of(Op::AtMost, x).is_none() && self.has_clear_sign(x)
            }
            Definition::Constant(bits) => bits & SIGN == 0,
            _ => false,
        }
    }

    /// A sum is a negative zero only if both its terms are.
    fn is_never_negative_zero(&self, value: Value) -> bool {
        self.operands_of(Op::Add, value).is_some_and(|[_, term, _]| self.bits_of(term).is_some_and(|bits| bits != SIGN))
    }

    fn has_clear_top_bit(&self, value: Value) -> bool {
        match self.facts[value].definition {
            Definition::Compute(Op::UintShiftRight, [_, amount, _]) => {
                self.bits_of(amount).is_some_and(|bits| bits % 32 != 0)
            }
            Definition::Compute(Op::And, [_, mask, _]) => self.bits_of(mask).is_some_and(|bits| bits & SIGN == 0),
            _ => false,
        }
    }

    /// Whether it was made by an operation whose result is no float.
    fn is_bitwise(&self, value: Value) -> bool {
        use Op::*;
        matches!(
            self.facts[value].definition,
            Definition::Compute(Less | LessEqual | Equal | IntLess | UintLess | IntEqual | And | Or | Not, _)
        )
    }
}

fn in_both_orders(a: Value, b: Value) -> impl Iterator<Item = (Value, Value)> {
    [(a, b), (b, a)].into_iter()
}

/// Whether it is a power of two whose reciprocal is a normal number.
fn has_exact_reciprocal(number: f32) -> bool {
    number.is_normal() && number.to_bits() & 0x007f_ffff == 0 && (1.0 / number).is_normal()
}
