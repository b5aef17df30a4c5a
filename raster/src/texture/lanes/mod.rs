//! Stepping through the rows of a batch, a SIMD vector at a time.

mod shuffle;

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use softshade_interp::{LANES, LaneMask, Row, greater, lesser};

/// The most lanes in a vector, at any SIMD level.
const WIDEST_VECTOR: usize = 16;

/// The lanes of a batch that want a result, and the SIMD level to compute it with.
#[derive(Clone, Copy)]
pub(crate) struct Batch {
    pub simd: Level,
    pub lanes: LaneMask,
    start: usize,
    end: usize,
}

impl Batch {
    #[inline]
    pub(crate) fn new(simd: Level, lanes: LaneMask) -> Batch {
        let end = (LANES - lanes.0.leading_zeros() as usize).next_multiple_of(WIDEST_VECTOR);
        Batch { simd, lanes, start: (lanes.0.trailing_zeros() as usize / WIDEST_VECTOR * WIDEST_VECTOR).min(end), end }
    }

    /// The batch with only those of its lanes that are among these.
    #[inline]
    pub(crate) fn narrowed(self, lanes: LaneMask) -> Batch {
        Batch::new(self.simd, self.lanes & lanes)
    }

    /// The lanes from the first vector with a live lane to the last. Kernels compute the dead lanes among these too.
    #[inline(always)]
    pub(crate) fn span(self) -> Range<usize> {
        self.start..self.end.min(LANES)
    }

    /// Each vector of the span.
    #[inline(always)]
    pub(crate) fn vectors<S: Simd>(self, simd: S) -> impl Iterator<Item = Vector<S>> {
        let width = S::u32s::LEN;
        let span = self.span();
        (span.start / width..span.end / width).map(move |index| Vector::new(simd, index))
    }

    /// Sets every lane of the span, dead or alive.
    #[inline]
    pub(crate) fn fill(self, row: &mut Row, value: u32) {
        dispatch!(self.simd, _ => row.0[self.span()].fill(value));
    }

    /// Sets the live lanes, and leaves the others.
    pub(crate) fn fill_lanes(self, row: &mut Row, value: u32) {
        dispatch!(self.simd, simd => for at in self.vectors(simd) {
            at.store(row, at.mask(self.lanes).select(at.int(value as i32), at.ints(row)));
        });
    }

    /// Copies the live lanes, and leaves the others.
    pub(crate) fn copy_lanes(self, row: &mut Row, from: &Row) {
        dispatch!(self.simd, simd => for at in self.vectors(simd) {
            at.store(row, at.mask(self.lanes).select(at.ints(from), at.ints(row)));
        });
    }
}

/// A set of lanes in the making. Bytes are quicker to set than the bits of a [`LaneMask`].
#[derive(Clone, Copy, Default)]
pub(crate) struct LaneCollector([u8; LANES / 8]);

impl LaneCollector {
    #[inline(always)]
    pub(crate) fn lanes(self) -> LaneMask {
        LaneMask(u128::from_le_bytes(self.0))
    }
}

/// The lanes of a row that one SIMD register holds.
#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd> {
    pub simd: S,
    first: usize,
}

impl<S: Simd> Vector<S> {
    /// The vector with this place among those of a row.
    #[inline(always)]
    pub(crate) fn new(simd: S, number: usize) -> Vector<S> {
        Vector { simd, first: number * S::u32s::LEN }
    }

    #[inline(always)]
    pub(crate) fn lanes(self) -> Range<usize> {
        // It is in range already. Showing the compiler so spares a check at each load and store.
        let first = self.first & (LANES - S::u32s::LEN);
        first..first + S::u32s::LEN
    }

    /// Its place among the vectors of a row.
    #[inline(always)]
    pub(crate) fn number(self) -> usize {
        self.lanes().start / S::u32s::LEN
    }

    /// Loads its lanes of a row. The next two do the same as other types.
    #[inline(always)]
    pub(crate) fn words(self, row: &Row) -> S::u32s {
        S::u32s::from_slice(self.simd, &row.0[self.lanes()])
    }

    #[inline(always)]
    pub(crate) fn ints(self, row: &Row) -> S::i32s {
        self.words(row).bitcast()
    }

    #[inline(always)]
    pub(crate) fn floats(self, row: &Row) -> S::f32s {
        self.words(row).bitcast()
    }

    #[inline(always)]
    pub(crate) fn store(self, row: &mut Row, value: impl Bytes<Bytes = S::u8s>) {
        value.bitcast::<S::u32s>().store_slice(&mut row.0[self.lanes()]);
    }

    /// One value in every lane. The next two do the same for other types.
    #[inline(always)]
    pub(crate) fn float(self, value: f32) -> S::f32s {
        S::f32s::splat(self.simd, value)
    }

    #[inline(always)]
    pub(crate) fn int(self, value: i32) -> S::i32s {
        S::i32s::splat(self.simd, value)
    }

    #[inline(always)]
    pub(crate) fn word(self, value: u32) -> S::u32s {
        S::u32s::splat(self.simd, value)
    }

    /// The vector's part of a set, as bits.
    #[inline(always)]
    pub(crate) fn bits(self, lanes: LaneMask) -> u64 {
        let first = self.lanes().start;
        let bytes = lanes.0.to_le_bytes();
        match S::u32s::LEN {
            16 => u64::from(u16::from_le_bytes([bytes[first / 8], bytes[first / 8 + 1]])),
            width => u64::from(bytes[first / 8] >> (first % 8)) & ((1 << width) - 1),
        }
    }

    /// The vector's part of a set, as a SIMD mask.
    #[inline(always)]
    pub(crate) fn mask(self, lanes: LaneMask) -> S::mask32s {
        S::mask32s::from_bitmask(self.simd, self.bits(lanes))
    }

    /// Adds the lanes of a mask to a set.
    #[inline(always)]
    pub(crate) fn insert(self, LaneCollector(bytes): &mut LaneCollector, mask: S::mask32s) {
        let first = self.lanes().start;
        let bits = mask.to_bitmask();
        match S::u32s::LEN {
            16 => bytes[first / 8..][..2].copy_from_slice(&(bits as u16).to_le_bytes()),
            _ => bytes[first / 8] |= (bits as u8) << (first % 8),
        }
    }

    /// Clamps each value. A NaN gives `low`, on every CPU.
    #[inline(always)]
    pub(crate) fn clamp(self, value: S::f32s, low: f32, high: f32) -> S::f32s {
        lesser::<S>(self.at_least(value, self.float(low)), self.float(high))
    }

    /// Raises each value to `low`. A NaN gives `low`, on every CPU.
    #[inline(always)]
    pub(crate) fn at_least(self, value: S::f32s, low: S::f32s) -> S::f32s {
        greater::<S>(value, low)
    }

    #[inline(always)]
    pub(crate) fn nan_to_zero(self, value: S::f32s) -> S::f32s {
        value.is_nan().select(self.float(0.0), value)
    }

    /// Moves from `a` towards `b`. It is exact where they are equal. Without weight `b` is not looked at, and an
    /// infinite `a` stays so.
    #[inline(always)]
    pub(crate) fn lerp(self, a: S::f32s, b: S::f32s, weight: S::f32s) -> S::f32s {
        (weight.simd_eq(0.0) | a.is_infinite()).select(a, a + (b - a) * weight)
    }
}
