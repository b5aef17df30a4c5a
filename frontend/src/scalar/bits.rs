//! Packing functions (section 8.4) and integer functions (section 8.8).
//!
//! A bit field is read by shifting it to the top of the word and then down to the bottom, which extends its sign if the
//! word is an `int`. For the 8 bits from bit 4 of `0x00000f50`, `<< 20` gives `0xf5000000`, and `>> 24` then gives
//! `0xf5` as a `uint`, or -11 as an `int`.

use super::Primitive;
use super::number::{Number, Numbers, fold};
use crate::types::Scalar;

/// The largest magnitude of a normalised field of this width.
fn full_scale(width: i32, field: Scalar) -> f64 {
    f64::from((1 << (width - i32::from(field == Scalar::Int))) - 1)
}

/// Packs normalised fields into a word, the first lowest. They are signed if `field` is `Int`.
pub(super) fn pack_normalized<'e>(vector: &[Number<'e>], field: Scalar) -> Number<'e> {
    let width = 32 / vector.len() as i32;
    let mask = (1 << width) - 1;
    let lowest = if field == Scalar::Int { -1.0 } else { 0.0 };
    let fields = vector.iter().zip(0..).map(|(&component, index)| {
        let rounded = (component.clamp(lowest, 1.0) * full_scale(width, field)).unary(Primitive::RoundEven);
        (rounded.convert(Scalar::Int).cast(Scalar::Uint) & mask) << (index * width)
    });
    fold(fields, |packed, next| packed | next)
}

/// Splits a word into `count` normalised fields, the first lowest. They are signed if `field` is `Int`.
pub(super) fn unpack_normalized(packed: Number<'_>, count: i32, field: Scalar) -> Numbers<'_> {
    let width = 32 / count;
    let unpack = |index: i32| {
        let bits = (packed.cast(field) << (32 - width * (index + 1))) >> (32 - width);
        (bits.convert(Scalar::Float) / full_scale(width, field)).max(-1.0)
    };
    (0..count).map(unpack).collect()
}

pub(super) fn pack_half<'e>(vector: &[Number<'e>]) -> Number<'e> {
    vector[0].unary(Primitive::ToHalf) | (vector[1].unary(Primitive::ToHalf) << 16)
}

pub(super) fn unpack_half(packed: Number<'_>) -> Numbers<'_> {
    [packed & 0xffff, packed >> 16].into_iter().map(|half| half.unary(Primitive::FromHalf)).collect()
}

/// `bitfieldExtract`. A field of no bits is a case of its own, since a shift by 32 shifts by nothing.
pub(super) fn extract<'e>(value: Number<'e>, offset: Number<'e>, bits: Number<'e>) -> Number<'e> {
    let other_bits = bits.literal(32.0) - bits;
    bits.equals(0).select(value.literal(0.0), (value << (other_bits - offset)) >> other_bits)
}

/// `bitfieldInsert`: `base` with `bits` bits from `offset` on replaced by the lowest ones of `insert`.
pub(super) fn insert<'e>(base: Number<'e>, insert: Number<'e>, offset: Number<'e>, bits: Number<'e>) -> Number<'e> {
    let ones = base.context.bits(Scalar::Uint, u32::MAX.into());
    let mask = ((ones >> (bits.literal(32.0) - bits)) << offset).cast(base.scalar);
    bits.equals(0).select(base, (base & !mask) | ((insert << offset) & mask))
}

/// The highest bit that differs from the sign, or -1.
pub(super) fn find_msb(value: Number<'_>) -> Number<'_> {
    let magnitude = if value.scalar == Scalar::Int { value ^ (value >> 31) } else { value };
    let zeros = magnitude.unary(Primitive::LeadingZeros);
    zeros.literal(31.0) - zeros
}

/// The lowest bit that is set, or -1. `value & -value` keeps only that bit.
pub(super) fn find_lsb(value: Number<'_>) -> Number<'_> {
    find_msb((value & -value).cast(Scalar::Uint))
}
