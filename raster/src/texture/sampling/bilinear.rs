//! The arithmetic of the linear filters.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::Row;

use super::axis::{ONE, WEIGHT_BITS};
use super::vector::{Batch, Vector};
use crate::format::PER_765;

/// The weight of the upper texel along x, and along y.
pub(super) type Weights<'a> = [&'a Row; 2];

#[inline(always)]
fn fraction<S: Simd>(at: Vector<S>, weight: &Row) -> S::f32s {
    at.ints(weight).to_float::<S::f32s>() * (1.0 / ONE as f32)
}

/// Filters a 2x2 block of floats, along x and then along y.
pub(super) fn floats(batch: &Batch, values: &[[Row; 2]; 2], weights: Weights<'_>, result: &mut Row) {
    dispatch!(batch.simd, simd => floats_with(simd, *batch, values, weights, result));
}

#[inline(always)]
fn floats_with<S: Simd>(simd: S, batch: Batch, values: &[[Row; 2]; 2], weights: Weights<'_>, result: &mut Row) {
    for at in batch.vectors(simd) {
        let along_x = fraction(at, weights[0]);
        let lower = at.lerp(at.floats(&values[0][0]), at.floats(&values[0][1]), along_x);
        let upper = at.lerp(at.floats(&values[1][0]), at.floats(&values[1][1]), along_x);
        at.store(result, at.lerp(lower, upper, fraction(at, weights[1])));
    }
}

/// For each byte of a word, the row that its result goes to, if it is wanted.
pub(super) type ByteResults<'a> = [Option<&'a mut Row>; 4];

/// [`filter_bytes`] for a batch.
pub(super) fn bytes(batch: &Batch, words: &[[Row; 2]; 2], weights: Weights<'_>, results: &mut ByteResults<'_>) {
    dispatch!(batch.simd, simd => bytes_with(simd, *batch, words, weights, results));
}

#[inline(always)]
fn bytes_with<S: Simd>(
    simd: S,
    batch: Batch,
    words: &[[Row; 2]; 2],
    [x, y]: Weights<'_>,
    results: &mut ByteResults<'_>,
) {
    for at in batch.vectors(simd) {
        let [lower, upper] = words;
        let words = [[at.words(&lower[0]), at.words(&lower[1])], [at.words(&upper[0]), at.words(&upper[1])]];
        filter_bytes(at, words, [at.ints(x), at.ints(y)], results);
    }
}

/// Filters the bytes of a 2x2 block of words as normalised numbers. The weighted sum is exact, in integers.
#[inline(always)]
pub(super) fn filter_bytes<S: Simd>(
    at: Vector<S>,
    words: [[S::u32s; 2]; 2],
    [right, upper]: [S::i32s; 2],
    results: &mut ByteResults<'_>,
) {
    // A lane is a pair of 16-bit numbers here: one for the left texel and one for the right.
    let along_x = (right * (3 * 0xffff) + 3 * ONE).bitcast::<S::i16s>();
    let upper = (upper << 16 | upper).bitcast::<S::u16s>();
    let lower = S::u16s::splat(at.simd, ONE as u16) - upper;
    let halves = [pair_halves::<S>(words[0]), pair_halves::<S>(words[1])];
    for (byte, result) in results.iter_mut().enumerate() {
        let Some(result) = result else { continue };
        let [below, above] = [halves[0][byte / 2], halves[1][byte / 2]];
        let [below, above] = if byte % 2 == 0 { [below & 0xff, above & 0xff] } else { [below >> 8, above >> 8] };
        // The multiply-add is signed, so 2¹⁵ is taken off each column and their weighted sum is put back.
        let columns = ((below * lower + above * upper) ^ 0x8000).bitcast::<S::i16s>();
        let sum = columns.pairwise_dot_product(along_x) + ((3 * ONE) << 15);
        at.store(result, sum.to_float::<S::f32s>() * (PER_765 / (1 << (2 * WEIGHT_BITS)) as f32));
    }
}

/// The low halves of two words side by side, and the high halves.
#[inline(always)]
fn pair_halves<S: Simd>([left, right]: [S::u32s; 2]) -> [S::u16s; 2] {
    [(left & 0xffff | right << 16).bitcast(), (left >> 16 | right & 0xffff_0000).bitcast()]
}

#[derive(Clone, Copy)]
pub(super) enum Weight<'a> {
    /// Out of [`ONE`].
    Fixed(&'a Row),
    Float(&'a Row),
}

/// Moves each result towards that of another slice or level.
pub(super) fn blend(batch: Batch, result: &mut Row, other: &Row, weight: Weight<'_>) {
    dispatch!(batch.simd, simd => blend_with(simd, batch, result, other, weight));
}

#[inline(always)]
fn blend_with<S: Simd>(simd: S, batch: Batch, result: &mut Row, other: &Row, weight: Weight<'_>) {
    for at in batch.vectors(simd) {
        let weight = match weight {
            Weight::Fixed(weight) => fraction(at, weight),
            Weight::Float(weight) => at.floats(weight),
        };
        at.store(result, at.lerp(at.floats(result), at.floats(other), weight));
    }
}
