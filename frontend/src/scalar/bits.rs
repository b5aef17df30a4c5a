//! Packing functions (section 8.4) and integer functions (section 8.8).

use super::Primitive;
use super::number::{Number, Numbers, fold};
use crate::types::Scalar;

/// The largest magnitude of a normalised field of this width.
fn full_scale(width: i32, field: Scalar) -> f64 {
    f64::from((1 << (width - i32::from(field == Scalar::Int))) - 1)
}

/// Packs normalised fields into a word, the first lowest. They are signed if `field` is `Int`.
pub(super) fn pack_normalized<'e>(v: &[Number<'e>], field: Scalar) -> Number<'e> {
    let width = 32 / v.len() as i32;
    let low = if field == Scalar::Int { -1.0 } else { 0.0 };
    let fields = v.iter().zip(0..).map(|(&x, i)| {
        let rounded = (x.clamp(low, 1.0) * full_scale(width, field)).unary(Primitive::RoundEven);
        (rounded.convert(Scalar::Int).cast(Scalar::Uint) & ((1 << width) - 1)) << (i * width)
    });
    fold(fields, |packed, next| packed | next)
}

pub(super) fn unpack_normalized(packed: Number<'_>, count: i32, field: Scalar) -> Numbers<'_> {
    let width = 32 / count;
    let unpack = |i: i32| {
        let bits = (packed.cast(field) << (32 - width * (i + 1))) >> (32 - width);
        (bits.convert(Scalar::Float) / full_scale(width, field)).max(-1.0)
    };
    (0..count).map(unpack).collect()
}

pub(super) fn pack_half<'e>(v: &[Number<'e>]) -> Number<'e> {
    v[0].unary(Primitive::ToHalf) | (v[1].unary(Primitive::ToHalf) << 16)
}

pub(super) fn unpack_half(packed: Number<'_>) -> Numbers<'_> {
    [packed & 0xffff, packed >> 16].into_iter().map(|half| half.unary(Primitive::FromHalf)).collect()
}

pub(super) fn extract<'e>(value: Number<'e>, offset: Number<'e>, bits: Number<'e>) -> Number<'e> {
    let spare = bits.literal(32.0) - bits;
    bits.equals(0).select(value.literal(0.0), (value << (spare - offset)) >> spare)
}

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

pub(super) fn find_lsb(value: Number<'_>) -> Number<'_> {
    find_msb((value & -value).cast(Scalar::Uint))
}
