//! Sine, cosine, tangent and their inverses. The coefficients are minimax fits of the relative error.

use std::f32::consts::{FRAC_1_PI, FRAC_2_PI, FRAC_PI_2, PI};

use fearless_simd::prelude::*;

use super::vector::{Floats, ROUNDER, SIGN, flip_sign, greater, lesser, odd_series, polynomial, splat};

/// What `PI` lacks of pi, and what those two lack.
const PI_LOW: f32 = -8.742_278e-8;
const PI_LOWEST: f32 = -3.430_249e-15;

/// Up to here one multiplication finds the nearest multiple of pi well enough.
const DIRECT_REDUCTION: f32 = (1 << 20) as f32;

/// The sine on [-1.66, 1.66], nudged so that it is exactly 1 at pi/2 and never more.
const SINE: [f32; 4] = [-0.166_666_54, 0.008_332_946, -0.000_198_012_76, 2.587_588_6e-6];

/// `x - multiple * pi`.
#[inline(always)]
fn less_multiple<S: Simd>(x: Floats<S>, multiple: Floats<S>) -> Floats<S> {
    multiple.mul_add_precise(-PI_LOW, multiple.mul_add_precise(-PI, x))
}

/// Takes whole turns off large angles. Each round shrinks them a million times; infinity becomes NaN.
#[inline(always)]
pub(super) fn reduce_angle<S: Simd>(mut x: Floats<S>) -> Floats<S> {
    loop {
        let large = x.abs().simd_gt(DIRECT_REDUCTION);
        if !large.any_true() {
            return x;
        }
        let turns = (x * (0.5 * FRAC_1_PI)).round_ties_even();
        x = large.select(less_multiple::<S>(x, turns + turns), x);
    }
}

/// A quick test that [`reduce_angle`] would change none of these. It may miss that for large ones.
#[inline(always)]
pub(crate) fn are_reduced<S: Simd>(simd: S, angles: &[Floats<S>]) -> bool {
    // Starting at one keeps subnormal numbers, which are slow, out of the sums. Several keep each chain short.
    let mut sums = [splat(simd, 1.0); 4];
    let chains = angles.len().div_ceil(2).min(sums.len());
    for (number, &angle) in angles.iter().enumerate() {
        sums[number % chains] = angle.mul_add(angle, sums[number % chains]);
    }
    let sum = if chains == 1 { sums[0] } else { (sums[0] + sums[1]) + (sums[2] + sums[3]) };
    sum.simd_lt(DIRECT_REDUCTION * DIRECT_REDUCTION).all_true()
}

/// The sine. Like `cos` and `tan`, it takes an angle that [`reduce_angle`] gave.
#[inline(always)]
pub(super) fn sin<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let half_turns = x.mul_add_precise(FRAC_1_PI, ROUNDER);
    let reduced = less_multiple::<S>(x, half_turns - ROUNDER);
    odd_series(simd, flip_sign::<S>(reduced, half_turns.to_bits() << 31), SINE)
}

#[inline(always)]
pub(super) fn cos<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let x = x.abs();
    let half_turns = x.mul_add_precise(FRAC_1_PI, 0.5) + ROUNDER;
    let reduced = less_multiple::<S>(x, half_turns - ROUNDER - 0.5);
    odd_series(simd, flip_sign::<S>(reduced, half_turns.to_bits() << 31), SINE)
}

#[inline(always)]
pub(super) fn tan<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let quarter_turns = x.mul_add_precise(FRAC_2_PI, ROUNDER);
    let multiple = (quarter_turns - ROUNDER) * 0.5;
    let reduced = multiple.mul_add_precise(-PI_LOWEST, less_multiple::<S>(x, multiple));
    let sine = odd_series(simd, reduced, [-0.166_666_51, 0.008_331_925, -1.948_411_7e-4]);
    let cosine = polynomial(simd, reduced * reduced, [1.0, -0.5, 0.041_666_638, -0.001_388_695_9, 2.439_365e-5]);
    let even = (quarter_turns.to_bits() & 1).simd_eq(0);
    even.select(sine, -cosine) / even.select(cosine, sine)
}

/// The arc sine of `|x|` up to a half. Above, half of the arc cosine of `|x|`.
#[inline(always)]
fn folded_asin<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let size = x.abs();
    let folded = size.simd_gt(0.5).select(size.mul_add_precise(-0.5, 0.5).sqrt(), size);
    odd_series(simd, folded, [0.166_655_8, 0.075_405_44, 0.040_034_182, 0.049_954_668])
}

#[inline(always)]
pub(super) fn asin<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let angle = folded_asin(simd, x);
    x.abs().simd_gt(0.5).select(angle.mul_add_precise(-2.0, FRAC_PI_2), angle).copysign(x)
}

#[inline(always)]
pub(super) fn acos<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    let angle = folded_asin(simd, x);
    let steep = x.simd_lt(0.0).select(angle.mul_add_precise(-2.0, PI), angle + angle);
    x.abs().simd_gt(0.5).select(steep, splat(simd, FRAC_PI_2) - angle.copysign(x))
}

/// The angle of the point (x, y), which is zero at the origin.
#[inline(always)]
pub(super) fn atan2<S: Simd>(simd: S, y: Floats<S>, x: Floats<S>) -> Floats<S> {
    const ARC_TANGENT: [f32; 7] =
        [-0.333_323_93, 0.199_742_29, -0.140_414_07, 0.099_686_82, -0.060_205_97, 0.024_736_002, -0.004_823_059];
    let across = x.abs();
    let up = y.abs();
    let steep = up.simd_gt(across);
    let small = lesser::<S>(across, up);
    let large = greater::<S>(up, across);
    let slope = large.simd_eq(0.0).select(small, small / large);
    let angle = odd_series(simd, slope, ARC_TANGENT);
    let angle = steep.select(splat(simd, FRAC_PI_2) - angle, angle);
    flip_sign::<S>(x.simd_lt(0.0).select(splat(simd, PI) - angle, angle), y.to_bits() & SIGN)
}
