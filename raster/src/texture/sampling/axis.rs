//! From a coordinate to the texels on either side of it, wrapped (section 8.14.2).
//!
//! Positions are in fixed point, with 256 steps to a texel. Take the coordinate 0.0625 along 4 texels that repeat:
//!
//! ```text
//! scaled              0.0625 * 4 * 256 = 64
//! position            64 - 128 = -64            counted from the centre of texel 0
//! lower texel         -64 >> 8 = -1             which wraps to 3, and the upper texel is 0
//! upper's weight      -64 & 255 = 192           which is 3/4
//! ```

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LaneMask, Row};

use crate::texture::lanes::{Batch, LaneCollector, Vector};
use crate::texture::{Filter, Wrap};

/// A linear filter places a coordinate to this many bits of a texel.
pub(super) const WEIGHT_BITS: u32 = 8;
/// One texel, or a whole weight.
pub(super) const ONE: i32 = 1 << WEIGHT_BITS;

/// What a texel offset is clamped to. It is far past what GLSL allows, and small enough for positions not to overflow.
const MAX_OFFSET: i32 = 1 << 12;
/// A position in fixed point that is past every texel and offset.
const FAR: f32 = (1 << 30) as f32;

/// The filter of each lane.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filters {
    All(Filter),
    /// These lanes filter linearly. The others give all weight to their nearest texel.
    LinearIn(LaneMask),
}

/// One coordinate of a lookup, and all that decides which texels it reads.
#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub coordinate: &'a Row,
    pub offset: Option<&'a Row>,
    /// The number of texels along this axis in the base level.
    pub size: u32,
    /// Each lane's level, or `None` if all read the base level.
    pub level: Option<&'a Row>,
    pub wrap: Wrap,
    /// Whether the coordinate runs from 0 to 1, and not to the size.
    pub normalized: bool,
    pub filters: Filters,
}

/// The lower and the upper texel along one axis.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct AxisTaps {
    /// The two texels, which are within the level in every lane of the batch's span, dead or alive.
    pub texels: [Row; 2],
    /// The weight of the upper texel, from 0 to just under [`ONE`].
    pub weight: Row,
    /// For each of the two, the lanes whose texel is really on the border.
    outside: [u128; 2],
}

impl AxisTaps {
    #[inline]
    pub(super) fn outside(&self, side: usize) -> LaneMask {
        LaneMask(self.outside[side])
    }

    /// Makes every lane read texel 0, for an axis that the texture does not have.
    pub(super) fn clear(&mut self, batch: Batch) {
        for row in self.texels.iter_mut().chain([&mut self.weight]) {
            batch.fill(row, 0);
        }
        self.outside = [0; 2];
    }
}

impl Axis<'_> {
    /// Finds each lane's two texels and its weight.
    pub(super) fn locate(&self, batch: &Batch, taps: &mut AxisTaps) {
        dispatch!(batch.simd, simd => match (self.wrap, self.offset, self.filters) {
            // With these known, the compiler leaves out most of the kernel.
            (Wrap::Repeat, None, filters @ Filters::All(Filter::Linear)) if self.size.is_power_of_two() => {
                Axis { wrap: Wrap::Repeat, offset: None, filters, ..*self }.locate_with(simd, *batch, taps);
            }
            (Wrap::ClampToEdge, None, filters @ Filters::All(Filter::Linear)) => {
                Axis { wrap: Wrap::ClampToEdge, offset: None, filters, ..*self }.locate_with(simd, *batch, taps);
            }
            _ => self.locate_with(simd, *batch, taps),
        });
    }

    #[inline(always)]
    fn locate_with<S: Simd>(self, simd: S, batch: Batch, taps: &mut AxisTaps) {
        let mut outside = [LaneCollector::default(); 2];
        for at in batch.vectors(simd) {
            let base_size = at.int(self.size as i32);
            let size = match self.level {
                Some(level) => (base_size >> at.ints(level)).max(1),
                None => base_size,
            };
            let position = self.position(at, size);
            let lower = position >> WEIGHT_BITS;
            at.store(&mut taps.weight, position & (ONE - 1));
            at.store(&mut taps.texels[0], self.wrap(at, lower, size));
            at.store(&mut taps.texels[1], self.wrap(at, lower + 1, size));
            if matches!(self.wrap, Wrap::ClampToBorder | Wrap::Clamp) {
                at.insert(&mut outside[0], lower.simd_lt(0) | lower.simd_ge(size));
                at.insert(&mut outside[1], lower.simd_lt(-1) | (lower + 1).simd_ge(size));
            }
        }
        taps.outside = [(outside[0].lanes() & batch.lanes).0, (outside[1].lanes() & batch.lanes).0];
    }

    /// Each lane's position in fixed point, where the centre of texel 0 is 0.
    #[inline(always)]
    fn position<S: Simd>(&self, at: Vector<S>, size: S::i32s) -> S::i32s {
        let scaled = self.scaled(at, size);
        let offset = match self.offset {
            Some(offset) => at.ints(offset).clamp(-MAX_OFFSET, MAX_OFFSET) << WEIGHT_BITS,
            None => at.int(0),
        };
        let linear = scaled.round_ties_even().to_int::<S::i32s>() + offset - ONE / 2;
        if self.filters == Filters::All(Filter::Linear) {
            return linear;
        }
        let mut nearest = (scaled.floor().to_int::<S::i32s>() + offset) & -ONE;
        if self.wrap == Wrap::Clamp {
            nearest = nearest.max(0).min((size - 1) << WEIGHT_BITS);
        }
        match self.filters {
            Filters::LinearIn(lanes) => at.mask(lanes).select(linear, nearest),
            Filters::All(_) => nearest,
        }
    }

    /// The coordinate in fractions of a texel, within [`FAR`]. Whole periods are taken off first, which is exact.
    #[inline(always)]
    fn scaled<S: Simd>(&self, at: Vector<S>, size: S::i32s) -> S::f32s {
        let coordinate = at.floats(self.coordinate);
        let extent = (size << WEIGHT_BITS).to_float::<S::f32s>();
        let scale = if self.normalized { extent } else { at.float(ONE as f32) };
        match self.wrap {
            Wrap::Repeat => at.nan_to_zero(coordinate - coordinate.trunc()) * scale,
            Wrap::MirroredRepeat => at.nan_to_zero(coordinate - (coordinate * 0.5).trunc() * 2.0) * scale,
            Wrap::Clamp => at.clamp(coordinate * scale, 0.0, FAR).min(extent),
            _ => at.clamp(at.nan_to_zero(coordinate) * scale, -FAR, FAR),
        }
    }

    /// Wraps texels as table 8.20 says, except that one on the border becomes the one on the edge.
    #[inline(always)]
    fn wrap<S: Simd>(&self, at: Vector<S>, texel: S::i32s, size: S::i32s) -> S::i32s {
        match self.wrap {
            Wrap::Repeat => self.modulo(at, texel, size),
            Wrap::MirroredRepeat => {
                let texel = self.modulo(at, texel, size << 1);
                texel.min((size << 1) - 1 - texel)
            }
            Wrap::MirrorClampToEdge => texel.max(!texel).min(size - 1),
            Wrap::ClampToEdge | Wrap::ClampToBorder | Wrap::Clamp => texel.max(0).min(size - 1),
        }
    }

    /// The remainder that is not negative. Texels are below 2¹⁶ here, so the quotient of a texel's centre is never
    /// rounded to a whole number.
    #[inline(always)]
    fn modulo<S: Simd>(&self, at: Vector<S>, texel: S::i32s, period: S::i32s) -> S::i32s {
        if self.size.is_power_of_two() {
            return texel & (period - 1);
        }
        let texel = texel.to_float::<S::f32s>();
        let period = period.to_float::<S::f32s>();
        (texel - ((texel + at.float(0.5)) / period).floor() * period).to_int()
    }
}

/// The first slice of the array element that each lane names, plus its cube face.
pub(super) fn select_layer(batch: Batch, layer: &Row, count: u32, face: Option<&Row>, slice: &mut Row) {
    dispatch!(batch.simd, simd => select_layer_with(simd, batch, layer, count, face, slice));
}

#[inline(always)]
fn select_layer_with<S: Simd>(simd: S, batch: Batch, layer: &Row, count: u32, face: Option<&Row>, slice: &mut Row) {
    for at in batch.vectors(simd) {
        let layer = at.clamp(at.floats(layer), 0.0, (count - 1) as f32).round_ties_even().to_int::<S::i32s>();
        at.store(slice, if let Some(face) = face { layer * 6 + at.ints(face) } else { layer });
    }
}
