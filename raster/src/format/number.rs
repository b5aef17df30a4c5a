//! The number encodings of OpenGL 4.6, section 2.3. They have no branches, so that a loop over lanes becomes SIMD code.
//!
//! Rounding is done by adding a float so large that it has no bits left for a fraction. To encode 0.3 as a byte:
//!
//! ```text
//! 0.3 * 255            =       76.5
//! 76.5 + 12582912      = 12582988      the sum is rounded to even, and its bits are 0x4b40004c
//! minus the bits of 12582912           0x4c, which is 76
//! ```
//!
//! A *small float* has 5 bits of exponent and no sign. It is a half float's magnitude, or a channel of
//! `r11f_g11f_b10f`.

use std::sync::LazyLock;

use crate::row::clamp;

/// The exponent's bits in a 32-bit float, which are also the bits of infinity.
const EXPONENT_MASK: u32 = 0x7f80_0000;
const SIGN_BIT: u32 = 1 << 31;
const MANTISSA_BITS: u32 = 23;

pub(super) const SMALL_EXPONENT_BITS: u32 = 5;
/// The exponent of a small float that is infinite or not a number.
const SPECIAL_EXPONENT: u32 = (1 << SMALL_EXPONENT_BITS) - 1;
/// How much greater the biased exponent of a 32-bit float is than that of an equal small float, in its place.
const BIAS_DIFFERENCE: u32 = (127 - 15) << MANTISSA_BITS;
/// The least biased exponent of a normal number, in its place in a 32-bit float.
const LEAST_NORMAL_EXPONENT: u32 = 1 << MANTISSA_BITS;

/// Floats from 2²³ to 2²⁴ are whole numbers, so adding this one rounds to nearest even, and leaves the result in the
/// low bits.
pub(crate) const ROUNDER: f32 = 12_582_912.0;

/// `3 * n` times this is `n / 255` correctly rounded, for each byte `n`. No single product is.
pub(crate) const PER_765: f32 = 1.0 / 765.0;

/// The nearest integer, in two's complement. The value's magnitude must be below 2²².
#[inline(always)]
fn round(value: f32) -> u32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}

#[inline(always)]
fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << MANTISSA_BITS)
}

/// Clamps a value to [0, 1], and scales it so that one becomes `max`, which has at most 16 bits.
#[inline(always)]
pub(super) fn encode_unorm(value: f32, max: u32) -> u32 {
    round(clamp(value, 0.0, 1.0) * max as f32)
}

#[inline(always)]
pub(crate) fn encode_byte(value: f32) -> u32 {
    encode_unorm(value, 255)
}

#[inline(always)]
pub(crate) fn decode_byte(byte: u32) -> f32 {
    byte as i32 as f32 * 3.0 * PER_765
}

/// [`encode_unorm`] for more bits than the product of two floats can hold.
#[inline(always)]
pub(super) fn encode_wide_unorm(value: f32, max: u32) -> u32 {
    const ROUNDER: f64 = (1u64 << 52) as f64;
    (f64::from(clamp(value, 0.0, 1.0)) * f64::from(max) + ROUNDER).to_bits() as u32
}

#[inline(always)]
pub(super) fn encode_snorm(value: f32, max: u32) -> u32 {
    if value.is_nan() { 0 } else { round(clamp(value, -1.0, 1.0) * max as f32) }
}

#[inline(always)]
pub(super) fn decode_snorm(value: i32, max: u32) -> f32 {
    value.max(-(max as i32)) as f32 / max as f32
}

/// The bits of the 32-bit float that equals a small float.
#[inline(always)]
pub(super) fn decode_small_float(bits: u32, mantissa_bits: u32) -> u32 {
    let shifted = bits << (MANTISSA_BITS - mantissa_bits);
    let subnormal = (bits as i32 as f32 * power_of_two(-14 - mantissa_bits as i32)).to_bits();
    let finite = if shifted < LEAST_NORMAL_EXPONENT { subnormal } else { shifted + BIAS_DIFFERENCE };
    if shifted >= SPECIAL_EXPONENT << MANTISSA_BITS { shifted | EXPONENT_MASK } else { finite }
}

/// The small float that is nearest to the magnitude of a 32-bit one, with ties to even. It may be infinity.
#[inline(always)]
fn encode_magnitude(value: u32, mantissa_bits: u32) -> u32 {
    let magnitude = value & !SIGN_BIT;
    let dropped_bits = MANTISSA_BITS - mantissa_bits;
    let infinity = SPECIAL_EXPONENT << mantissa_bits;
    let quiet_nan = infinity | 1 << (mantissa_bits - 1);

    // One step of this float is one step of a subnormal small float.
    let rounder = power_of_two(9 - mantissa_bits as i32);
    let subnormal = (f32::from_bits(magnitude) + rounder).to_bits().wrapping_sub(rounder.to_bits());

    // A tie goes up only from an odd mantissa.
    let half_step = (1 << (dropped_bits - 1)) - 1 + (magnitude >> dropped_bits & 1);
    let normal = (magnitude + half_step).wrapping_sub(BIAS_DIFFERENCE) >> dropped_bits;

    let number = if magnitude < BIAS_DIFFERENCE + LEAST_NORMAL_EXPONENT { subnormal } else { normal.min(infinity) };
    if magnitude > EXPONENT_MASK { quiet_nan } else { number }
}

#[inline(always)]
pub(super) fn decode_half(bits: u32) -> u32 {
    decode_small_float(bits & 0x7fff, 10) | (bits & 0x8000) << 16
}

#[inline(always)]
pub(super) fn encode_half(value: u32) -> u32 {
    encode_magnitude(value, 10) | value >> 16 & 0x8000
}

/// Section 2.3.4.3: negative numbers become zero, and finite ones stay finite.
#[inline(always)]
pub(super) fn encode_small_float(value: u32, mantissa_bits: u32) -> u32 {
    let encoded = encode_magnitude(value, mantissa_bits);
    let largest_finite = (SPECIAL_EXPONENT << mantissa_bits) - 1;
    let encoded = if value < EXPONENT_MASK { encoded.min(largest_finite) } else { encoded };
    if f32::from_bits(value) < 0.0 { 0 } else { encoded }
}

#[inline(always)]
pub(super) fn decode_shared_exponent(mantissa: u32, word: u32) -> f32 {
    mantissa as i32 as f32 * power_of_two((word >> 27) as i32 - 24)
}

/// The word of an `rgb9_e5` texel (section 8.5.2).
pub(super) fn encode_shared_exponent(rgb: [f32; 3]) -> u32 {
    const LARGEST: f32 = 65408.0;
    let [red, green, blue] = rgb.map(|value| clamp(value, 0.0, LARGEST));
    let largest = red.max(green).max(blue);
    let mantissa = |value: f32, exponent: i32| (f64::from(value * power_of_two(24 - exponent)) + 0.5) as u32;
    let exponent = ((largest.to_bits() >> MANTISSA_BITS) as i32 - 127).max(-16) + 16;
    // Rounding may carry the largest mantissa into a tenth bit.
    let exponent = exponent + i32::from(mantissa(largest, exponent) == 512);
    mantissa(red, exponent) | mantissa(green, exponent) << 9 | mantissa(blue, exponent) << 18 | (exponent as u32) << 27
}

/// Conversion between 8-bit sRGB and linear light, correctly rounded both ways.
pub(super) struct SrgbTables {
    /// The linear value of each code.
    linear: [f32; 256],
    /// The least linear value that is encoded as more than each code.
    upper_bounds: [f32; 256],
    /// The code at the start of each of many equal steps, which are so short that each holds at most one bound.
    steps: [u8; SrgbTables::STEPS + 1],
}

pub(super) static SRGB: LazyLock<SrgbTables> = LazyLock::new(SrgbTables::new);

impl SrgbTables {
    const STEPS: usize = 4096;

    fn new() -> SrgbTables {
        let to_linear = |code: f64| match code / 255.0 {
            value @ ..=0.04045 => value / 12.92,
            value => libm::pow((value + 0.055) / 1.055, 2.4),
        };
        let round_up =
            |value: f64| if f64::from(value as f32) < value { (value as f32).next_up() } else { value as f32 };
        let upper_bounds: [f32; 256] = std::array::from_fn(|code| round_up(to_linear(code as f64 + 0.5)));
        let code_at = |value: f32| upper_bounds.partition_point(|&bound| bound <= value) as u8;
        SrgbTables {
            linear: std::array::from_fn(|code| to_linear(code as f64) as f32),
            upper_bounds,
            steps: std::array::from_fn(|step| code_at(step as f32 / Self::STEPS as f32)),
        }
    }

    #[inline(always)]
    pub(super) fn decode(&self, code: u32) -> f32 {
        self.linear[code as u8 as usize]
    }

    #[inline(always)]
    pub(super) fn encode(&self, value: f32) -> u32 {
        let value = clamp(value, 0.0, 1.0);
        let code = self.steps[((value * Self::STEPS as f32) as usize).min(Self::STEPS)];
        u32::from(code) + u32::from(value >= self.upper_bounds[usize::from(code)])
    }
}
