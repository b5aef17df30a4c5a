//! Powers, logarithms and the hyperbolic functions. The coefficients are minimax fits of the relative error.
//!
//! As on GPUs, a power below the smallest normal number is zero, and a logarithm takes such a number for zero.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::prelude::*;

use super::vector::{Floats, Ints, ROUNDER, greater, lesser, odd_series, polynomial, splat};

/// `pow` multiplies out whole exponents up to this, which is quicker, and exact where the result is representable.
pub(crate) const LARGEST_WHOLE_EXPONENT: f32 = 256.0;

/// Shaders lean on squaring a negative number, which GPU compilers turn into a product. Higher powers are NaN there.
pub(crate) const LARGEST_SIGNED_EXPONENT: f32 = 4.0;

const LOG2_E_LOW: f32 = 1.925_963e-8;

/// Clamps, and keeps a NaN.
#[inline(always)]
fn limit<S: Simd>(simd: S, x: Floats<S>, low: f32, high: f32) -> Floats<S> {
    lesser::<S>(splat(simd, high), greater::<S>(splat(simd, low), x))
}

/// `2^(whole + fraction)`, where -127 stands for zero and 128 for infinity.
#[inline(always)]
fn power_of_two<S: Simd>(simd: S, whole: Floats<S>, fraction: Floats<S>) -> Floats<S> {
    let scale = Floats::<S>::from_bits((whole + (ROUNDER + 127.0)).to_bits() << 23);
    polynomial(simd, fraction, [1.0, 0.693_151_3, 0.240_164_6, 0.055_799_514, 0.009_017_481, 0.001_866_952_5]) * scale
}

#[inline(always)]
pub(super) fn exp2<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let x = limit(simd, x, -127.0, 128.0);
    let whole = x.floor();
    power_of_two(simd, whole, x - whole)
}

#[inline(always)]
pub(super) fn log2<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    const LOGARITHM: [f32; 8] =
        [1.442_694_9, -0.721_352, 0.480_925_47, -0.360_269_7, 0.287_083_57, -0.248_575_52, 0.233_984_11, -0.146_513_5];
    let bits: Ints<S> = x.bitcast();
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let excess = (bits - (exponent << 23)).bitcast::<Floats<S>>() - 1.0;
    let logarithm = polynomial(simd, excess, LOGARITHM).mul_add_precise(excess, exponent.to_float::<Floats<S>>());
    let tiny = x.simd_lt(0.0).select(splat(simd, f32::NAN), splat(simd, f32::NEG_INFINITY));
    x.simd_lt(f32::MIN_POSITIVE).select(tiny, x.simd_lt(f32::INFINITY).select(logarithm, x))
}

#[inline(always)]
pub(super) fn pow<S: Simd>(simd: S, x: Floats<S>, y: Floats<S>) -> Floats<S> {
    let general = exp2(simd, y * log2(simd, x));
    let whole = y.floor().simd_eq(y) & y.simd_ge(0.0) & y.simd_le(LARGEST_WHOLE_EXPONENT);
    if !whole.any_true() {
        return general;
    }
    let mut exponent: Ints<S> = whole.select(y, splat(simd, 0.0)).to_int();
    let mut product = splat(simd, 1.0);
    let mut square = x;
    while exponent.simd_gt(0).any_true() {
        product = (exponent & 1).simd_eq(0).select(product, product * square);
        square *= square;
        exponent >>= 1;
    }
    let refused = x.simd_lt(0.0) & y.simd_gt(LARGEST_SIGNED_EXPONENT);
    (whole & !refused).select(product, general)
}

/// Half of `e^x` for `x >= 0`, with an error that does not grow with `x`.
#[inline(always)]
fn half_exp<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let x = limit(simd, x, 0.0, 90.0);
    let whole = (x * LOG2_E).floor();
    let fraction = x.mul_add_precise(LOG2_E_LOW, x.mul_add_precise(LOG2_E, -whole));
    power_of_two(simd, whole - 1.0, fraction)
}

#[inline(always)]
pub(super) fn sinh<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let half = half_exp(simd, x.abs());
    let small = odd_series(simd, x, [0.166_667_16, 0.008_330_273, 2.037_294_2e-4]);
    x.abs().simd_lt(1.0).select(small, (half - splat(simd, 0.25) / half).copysign(x))
}

#[inline(always)]
pub(super) fn cosh<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let half = half_exp(simd, x.abs());
    half + splat(simd, 0.25) / half
}

#[inline(always)]
pub(super) fn tanh<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let one = splat(simd, 1.0);
    let large = one - one / (half_exp(simd, (x + x).abs()) + 0.5);
    let small = odd_series(simd, x, [-0.333_332_8, 0.133_314_06, -0.053_736_515, 0.020_628_167, -0.005_692_296]);
    x.abs().simd_lt(0.625).select(small, large.copysign(x))
}

/// `log(1 + x)` for a finite `x`, corrected for the rounding of the sum.
#[inline(always)]
fn log_1p<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let sum = x + 1.0;
    log2(simd, sum).mul_add_precise(LN_2, (x - (sum - 1.0)) / sum)
}

/// From here on, `asinh(x)` and `acosh(x)` are `log(2x)`.
const ASYMPTOTIC: f32 = 4096.0;

#[inline(always)]
fn log_of_twice<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    log2(simd, x).mul_add_precise(LN_2, LN_2)
}

#[inline(always)]
pub(super) fn asinh<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let size = x.abs();
    let square = x * x;
    let moderate = log_1p(simd, size + square / ((square + 1.0).sqrt() + 1.0));
    size.simd_gt(ASYMPTOTIC).select(log_of_twice(simd, size), moderate).copysign(x)
}

#[inline(always)]
pub(super) fn acosh<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let excess = x - 1.0;
    let moderate = log_1p(simd, excess + excess.mul_add_precise(excess, excess + excess).sqrt());
    x.simd_lt(1.0).select(splat(simd, f32::NAN), x.simd_gt(ASYMPTOTIC).select(log_of_twice(simd, x), moderate))
}

#[inline(always)]
pub(super) fn atanh<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let size = x.abs();
    let finite = log_1p(simd, (size + size) / (splat(simd, 1.0) - size)) * 0.5;
    size.simd_eq(1.0).select(splat(simd, f32::INFINITY), finite).copysign(x)
}
