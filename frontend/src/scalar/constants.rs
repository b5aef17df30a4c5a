//! The primitives on known numbers.

use half::f16;

use super::{Component, Evaluator, Primitive as P, Word};
use crate::types::Scalar;

/// The evaluator whose words are their bits.
///
/// It computes transcendental functions in 64 bits, so that a constant expression can differ in the last place from
/// the same expression on a value known only at run time. Every other result is the same.
pub struct Constants;

const CANONICAL_FLOAT_NAN: u64 = 0x7fc0_0000;
const CANONICAL_DOUBLE_NAN: u64 = 0x7ff8_0000_0000_0000;

impl Evaluator for Constants {
    fn constant(&mut self, _: Scalar, bits: u64) -> Component {
        [Word(bits as u32), Word((bits >> 32) as u32)]
    }

    fn apply(&mut self, primitive: P, scalar: Scalar, operands: &[Component]) -> Component {
        let join = |[low, high]: &Component| u64::from(high.0) << 32 | u64::from(low.0);
        let bits = std::array::from_fn(|index| operands.get(index).map_or(0, join));
        self.constant(scalar, Constants::compute(primitive, scalar, bits))
    }
}

impl Constants {
    /// A primitive of its operands' bits. Where an operand has one word, its upper bits are ignored.
    #[inline(always)]
    pub fn compute(primitive: P, scalar: Scalar, operands: [u64; 3]) -> u64 {
        let [a, b, c] = operands;
        match (primitive, scalar) {
            (P::Select, _) if a as u32 != 0 => b,
            (P::Select, _) => c,
            (P::Expose, _) => a,
            (P::Not, Scalar::Bool) => a ^ 1,
            (_, Scalar::Float | Scalar::Double) => floating_point(primitive, scalar, operands),
            (_, Scalar::Int) => integer(primitive, (a as i32).into(), (b as i32).into()),
            (_, Scalar::Uint | Scalar::Bool) => integer(primitive, (a as u32).into(), (b as u32).into()),
        }
    }
}

impl Scalar {
    /// The bits of a number converted to this type.
    #[inline(always)]
    pub fn bits_of(self, value: f64) -> u64 {
        match self {
            Scalar::Float if value.is_nan() => CANONICAL_FLOAT_NAN,
            Scalar::Float => (value as f32).to_bits().into(),
            Scalar::Double if value.is_nan() => CANONICAL_DOUBLE_NAN,
            Scalar::Double => value.to_bits(),
            Scalar::Int => (value as i32 as u32).into(),
            Scalar::Uint | Scalar::Bool => (value as u32).into(),
        }
    }
}

/// A primitive of `float` or `double` operands. It works in 64 bits for both: rounding twice does not change a 32-bit
/// sum, product, quotient or square root.
#[inline(always)]
fn floating_point(primitive: P, scalar: Scalar, bits: [u64; 3]) -> u64 {
    let is_single = scalar == Scalar::Float;
    let [a, b, c] = bits.map(|bits| if is_single { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) });
    let value = match primitive {
        P::Less => return (a < b).into(),
        P::LessEqual => return (a <= b).into(),
        P::Equal => return (a == b).into(),
        P::NotEqual => return (a != b).into(),
        P::Convert(to) => return to.bits_of(a),
        P::Exponent => return if a.is_finite() { (libm::frexp(a).1 as u32).into() } else { 0 },
        P::ToHalf => return if a.is_nan() { f16::NAN } else { f16::from_f32(a as f32) }.to_bits().into(),
        P::Add => a + b,
        P::Subtract => a - b,
        P::Multiply => a * b,
        P::Divide => a / b,
        P::Fma if is_single => libm::fmaf(a as f32, b as f32, c as f32).into(),
        P::Fma => libm::fma(a, b, c),
        P::Negate => -a,
        P::Abs => a.abs(),
        P::Min if a < b || b.is_nan() => a,
        P::Max if a > b || b.is_nan() => a,
        P::Min | P::Max => b,
        P::Floor => libm::floor(a),
        P::Ceil => libm::ceil(a),
        P::Trunc => libm::trunc(a),
        P::RoundEven => libm::roundeven(a),
        P::Sqrt => a.sqrt(),
        P::Ldexp => {
            let scaled = libm::ldexp(a, bits[1] as i32);
            let smallest = if is_single { f32::MIN_POSITIVE.into() } else { f64::MIN_POSITIVE };
            if scaled.abs() < smallest { 0f64.copysign(a) } else { scaled }
        }
        P::Significand => libm::frexp(a).0,
        _ => transcendental(primitive, a, b),
    };
    scalar.bits_of(value)
}

fn transcendental(primitive: P, a: f64, b: f64) -> f64 {
    match primitive {
        P::Sin => libm::sin(a),
        P::Cos => libm::cos(a),
        P::Tan => libm::tan(a),
        P::Asin => libm::asin(a),
        P::Acos => libm::acos(a),
        P::Atan => libm::atan(a),
        P::Atan2 => libm::atan2(a, b),
        P::Sinh => libm::sinh(a),
        P::Cosh => libm::cosh(a),
        P::Tanh => libm::tanh(a),
        P::Asinh => libm::asinh(a),
        P::Acosh => libm::acosh(a),
        P::Atanh => libm::atanh(a),
        P::Exp => libm::exp(a),
        P::Exp2 => libm::exp2(a),
        P::Log => libm::log(a),
        P::Log2 => libm::log2(a),
        P::Pow if a < 0.0 && !(0.0..=4.0).contains(&b) => f64::NAN,
        P::Pow => libm::pow(a, b),
        _ => unreachable!("{primitive:?} takes no floating-point operands"),
    }
}

/// A primitive of integer or Boolean operands, which have been extended to 64 bits with or without their sign.
#[inline(always)]
fn integer(primitive: P, a: i64, b: i64) -> u64 {
    let value = match primitive {
        P::Convert(to) => return to.bits_of(a as f64),
        P::FromHalf => return Scalar::Float.bits_of(f16::from_bits(a as u16).to_f64()),
        P::Add => a + b,
        P::Subtract => a - b,
        P::Multiply => a.wrapping_mul(b),
        P::MultiplyHigh => a.wrapping_mul(b) >> 32,
        P::Divide => a.checked_div(b).unwrap_or(0),
        P::Remainder => a.checked_rem(b).unwrap_or(0),
        P::Negate => -a,
        P::Abs => a.abs(),
        P::Min => a.min(b),
        P::Max => a.max(b),
        P::Less => (a < b).into(),
        P::LessEqual => (a <= b).into(),
        P::Equal => (a == b).into(),
        P::NotEqual => (a != b).into(),
        P::And => a & b,
        P::Or => a | b,
        P::Xor => a ^ b,
        P::Not => !a,
        P::ShiftLeft => a << (b & 31),
        P::ShiftRight => a >> (b & 31),
        P::BitCount => (a as u32).count_ones().into(),
        P::BitReverse => (a as u32).reverse_bits().into(),
        P::LeadingZeros => (a as u32).leading_zeros().into(),
        _ => unreachable!("{primitive:?} takes no integer operands"),
    };
    (value as u32).into()
}
