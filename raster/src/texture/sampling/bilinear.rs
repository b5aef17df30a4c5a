//! The arithmetic of the linear filters.
//!
//! Bytes are filtered in integers, which is exact. Take a left column of 10 and 20, a right column of 30 and 40, and
//! weights of 64/256 upwards and 128/256 to the right:
//!
//! ```text
//! left      10 * 256 + (20 - 10) * 64  = 3200
//! right     30 * 256 + (40 - 30) * 64  = 8320
//! sum       3200 * 128 + 8320 * 128    = 22.5 * 65536        one multiplication then makes that 22.5 / 255
//! ```

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::Row;

use super::axis::{ONE, WEIGHT_BITS};
use crate::format::PER_765;
use crate::texture::lanes::{Batch, Vector};

/// The weight of the upper texel along x, and along y.
pub(super) type Weights<'a> = [&'a Row; 2];

#[inline(always)]
fn fraction<S: Simd>(at: Vector<S>, weight: &Row) -> S::f32s {
    at.ints(weight).to_float::<S::f32s>() * (1.0 / ONE as f32)
}

/// Filters a 2x2 square of floats, along x and then along y.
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
        filter_bytes(at, words, ByteWeights::new(at.ints(x), at.ints(y)), results);
    }
}

/// Filters the bytes of a 2x2 square of words as normalised numbers.
#[inline(always)]
pub(super) fn filter_bytes<S: Simd>(
    at: Vector<S>,
    words: [[S::u32s; 2]; 2],
    weights: ByteWeights<S>,
    results: &mut ByteResults<'_>,
) {
    for (byte, result) in results.iter_mut().enumerate() {
        if let Some(result) = result {
            at.store(result, weights.filter(Columns::of_byte(words, byte)));
        }
    }
}

/// One byte of a 2x2 square. Each lane is a pair of 16-bit numbers: for the left column and for the right.
#[derive(Clone, Copy)]
pub(super) struct Columns<S: Simd> {
    /// The lower texel times [`ONE`], less [`Columns::BIAS`].
    pub lower: S::u16s,
    /// The upper texel less the lower one.
    pub rise: S::u16s,
}

impl<S: Simd> Columns<S> {
    /// What is taken off each column and put back after, because the multiply-add is signed.
    const BIAS: u16 = 1 << 15;

    #[inline(always)]
    pub(super) fn of_byte([lower, upper]: [[S::u32s; 2]; 2], byte: usize) -> Columns<S> {
        let lower = Self::pair(lower, byte);
        let upper = Self::pair(upper, byte);
        Columns { lower: (lower << WEIGHT_BITS) ^ Self::BIAS, rise: upper - lower }
    }

    /// One byte of the left texel in each low half, and the same byte of the right texel in each high half.
    #[inline(always)]
    fn pair([left, right]: [S::u32s; 2], byte: usize) -> S::u16s {
        let halves = if byte < 2 { left & 0xffff | right << 16 } else { left >> 16 | right & 0xffff_0000 };
        if byte.is_multiple_of(2) { halves.bitcast::<S::u16s>() & 0xff } else { halves.bitcast::<S::u16s>() >> 8 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ByteWeights<S: Simd> {
    /// The weights of the left and the right column, times 3 for [`PER_765`].
    columns: S::i16s,
    /// The weight of the upper row, in both halves.
    upper: S::u16s,
}

impl<S: Simd> ByteWeights<S> {
    #[inline(always)]
    pub(super) fn new(right: S::i32s, upper: S::i32s) -> ByteWeights<S> {
        ByteWeights { columns: (right * (3 * 0xffff) + 3 * ONE).bitcast(), upper: (upper << 16 | upper).bitcast() }
    }

    /// The weighted sum of the four bytes, as a normalised number.
    #[inline(always)]
    pub(super) fn filter(self, Columns { lower, rise }: Columns<S>) -> S::f32s {
        let columns = (lower + rise * self.upper).bitcast::<S::i16s>();
        let sum = columns.pairwise_dot_product(self.columns) + 3 * ONE * i32::from(Columns::<S>::BIAS);
        sum.to_float::<S::f32s>() * (PER_765 / (ONE * ONE) as f32)
    }
}

/// The weight of the second of two slices or levels.
#[derive(Clone, Copy)]
pub(super) enum Weight<'a> {
    /// An integer, out of [`ONE`].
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
