//! The CPU's own vectors, and the operations on them that would otherwise differ from one CPU to the next.

use fearless_simd::prelude::*;

use crate::{LANES, LaneMask, Row, shuffle};

/// Registers hold every type as floats. Moving them, and selecting between them, keeps their bits.
pub(crate) type Floats<S> = <S as Simd>::f32s;
pub(crate) type Ints<S> = <S as Simd>::i32s;
pub(crate) type Uints<S> = <S as Simd>::u32s;
pub(crate) type Mask<S> = <S as Simd>::mask32s;

pub(crate) const CANONICAL_NAN: f32 = f32::from_bits(0x7fc0_0000);
pub(crate) const SIGN: u32 = 1 << 31;

/// Adding this to a number below 2^22 rounds it to an integer, which then stands in the sum's low bits.
pub(crate) const ROUNDER: f32 = 12_582_912.0;

/// The most lanes in a vector, at any SIMD level.
pub(crate) const WIDEST_VECTOR: usize = 16;

/// The lanes in one vector.
#[inline(always)]
pub(crate) const fn width<S: Simd>() -> usize {
    Floats::<S>::LEN
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::<S>::splat(simd, value)
}

#[inline(always)]
pub(crate) fn splat_bits<S: Simd>(simd: S, bits: u32) -> Floats<S> {
    Uints::<S>::splat(simd, bits).bitcast()
}

/// The row's vector number `index`.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, row: &Row, index: usize) -> Floats<S> {
    Floats::<S>::from_slice(simd, &row.floats()[index * width::<S>()..][..width::<S>()])
}

#[inline(always)]
pub(crate) fn store<S: Simd>(vector: Floats<S>, row: &mut Row, index: usize) {
    vector.store_slice(&mut row.floats_mut()[index * width::<S>()..][..width::<S>()]);
}

/// `a` if it is less than `b`, and else `b`: so `b` for a NaN, and between zeros. That is just what x86's instruction
/// does.
#[inline(always)]
pub fn lesser<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    if cfg!(target_arch = "x86_64") { a.min(b) } else { a.simd_lt(b).select(a, b) }
}

/// `a` if it is greater than `b`, and else `b`.
#[inline(always)]
pub fn greater<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    if cfg!(target_arch = "x86_64") { a.max(b) } else { a.simd_gt(b).select(a, b) }
}

/// A polynomial by Horner's rule, with its constant term first.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const N: usize>(simd: S, x: Floats<S>, coefficients: [f32; N]) -> Floats<S> {
    let mut sum = splat(simd, coefficients[N - 1]);
    for degree in (0..N - 1).rev() {
        sum = sum.mul_add_precise(x, coefficients[degree]);
    }
    sum
}

/// `x + x^3 * P(x^2)`: the shape of every odd function that starts out as `x`.
#[inline(always)]
pub(crate) fn odd_series<S: Simd, const N: usize>(simd: S, x: Floats<S>, coefficients: [f32; N]) -> Floats<S> {
    let square = x * x;
    polynomial(simd, square, coefficients).mul_add_precise(x * square, x)
}

/// Negates the lanes in which `sign` has its top bit set. Its other bits must be clear.
#[inline(always)]
pub(crate) fn flip_sign<S: Simd>(x: Floats<S>, sign: Uints<S>) -> Floats<S> {
    Floats::<S>::from_bits(x.to_bits() ^ sign)
}

/// The quotient, rounded towards zero. A 64-bit float holds it exactly, and CPUs have no vector integer division.
#[inline(always)]
pub(crate) fn quotient<S: Simd>(simd: S, a: Uints<S>, b: Uints<S>) -> Uints<S> {
    const WHOLE: f64 = (1u64 << 52) as f64;
    let mut result = a;
    for lane in 0..width::<S>() {
        let exact = f64::from(a[lane]) / f64::from(b[lane]);
        let nearest = exact + WHOLE;
        result[lane] = (nearest.to_bits() as u32).wrapping_sub(u32::from(nearest - WHOLE > exact));
    }
    b.simd_eq(0).select(Uints::<S>::splat(simd, 0), result)
}

/// Adds and takes away the power of two that pushes all but eleven bits off the end.
#[inline(always)]
pub(crate) fn round_to_half<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    const SMALLEST_NORMAL: f32 = 1.0 / 16384.0;
    const OVERFLOW: f32 = 65520.0;
    let size = x.abs();
    let exponent = (size.to_bits() & f32::INFINITY.to_bits()).max(SMALLEST_NORMAL.to_bits());
    let pusher = Floats::<S>::from_bits(exponent) * 8192.0;
    size.simd_ge(OVERFLOW).select(splat(simd, f32::INFINITY), size + pusher - pusher).copysign(x)
}

/// The numbers of the vectors that have a lane in the set.
#[inline(always)]
pub(crate) fn live_vectors<S: Simd>(lanes: LaneMask) -> impl Iterator<Item = usize> {
    let any = (0..width::<S>().ilog2()).fold(lanes.0, |any, round| any | any >> (1 << round));
    let first_lanes = u128::MAX / ((1 << width::<S>()) - 1);
    LaneMask(any & first_lanes).lanes().map(|lane| lane % LANES / width::<S>())
}

/// The set's lanes in vector number `index`.
#[inline(always)]
pub(crate) fn mask<S: Simd>(simd: S, lanes: LaneMask, index: usize) -> Mask<S> {
    let first = index * width::<S>();
    if width::<S>() == 16 {
        return Mask::<S>::from_bitmask(simd, lanes.bits(first, 16));
    }
    // Several vectors share one broadcast.
    let bits = Uints::<S>::from_fn(simd, |lane| 1 << (first % 32 + lane));
    (bits & lanes.bits(first & !31, 32) as u32).simd_eq(bits)
}

/// Copies these lanes of a row.
#[inline(always)]
pub(crate) fn store_in<S: Simd>(simd: S, lanes: LaneMask, value: &Row, target: &mut Row) {
    // Seeing one address, the compiler would use AVX's masked store, which is very slow on AMD's CPUs.
    let zero = if width::<S>() == 8 { std::hint::black_box(0) } else { 0 };
    for index in live_vectors::<S>(lanes) {
        let old = load(simd, target, (index + zero) % (LANES / width::<S>()));
        store::<S>(mask(simd, lanes, index).select(load(simd, value, index), old), target, index);
    }
}

/// Gives each lane the word that it names in a table of a few whole vectors. An index past the end gives any of them.
#[inline(always)]
pub fn look_up<S: Simd>(simd: S, table: &[u32], indices: Uints<S>) -> Uints<S> {
    let width = width::<S>();
    if width < 8 {
        return Uints::<S>::from_fn(simd, |lane| table[indices[lane] as usize % table.len()]);
    }
    let mut found = shuffle(simd, Uints::<S>::from_slice(simd, &table[..width]), indices);
    for (before, part) in (1..).zip(table[width..].chunks_exact(width)) {
        let is_reached = indices.bitcast::<Ints<S>>().simd_gt(before * width as i32 - 1);
        found = is_reached.select(shuffle(simd, Uints::<S>::from_slice(simd, part), indices), found);
    }
    found
}

/// The same as [`look_up`], but an index past the end gives zero.
#[inline(always)]
pub(crate) fn look_up_or_zero<S: Simd>(simd: S, table: &[u32], indices: Uints<S>) -> Uints<S> {
    debug_assert!(table.len().is_power_of_two());
    let is_inside = (indices >> table.len().ilog2()).simd_eq(0);
    is_inside.select(look_up(simd, table, indices), Uints::<S>::splat(simd, 0))
}
