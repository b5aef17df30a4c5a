//! A shortcut for the commonest lookup: a magnified texture of bytes, where a whole batch fits one window.
//!
//! It does the work of [`super::axis`], [`super::load`] and [`super::bilinear`] in registers, with the same result.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LANES, LaneMask, Row};

use super::axis::{AxisTaps, ONE, WEIGHT_BITS};
use super::bilinear::{self, ByteResults};
use super::components::Components;
use super::lookup::Lookup;
use super::vector::Vector;
use super::window::Window;
use crate::format::ROUNDER;
use crate::texture::Wrap;

/// The bits of a position plus [`ROUNDER`] that stand for the centre of texel 0.
const ORIGIN: i32 = ROUNDER.to_bits() as i32 + ONE / 2;

impl Lookup<'_> {
    /// Filters the base level linearly, if the shortcut applies.
    #[inline]
    pub(super) fn try_magnified(
        &self,
        components: Components<'_>,
        rows: &mut [AxisTaps; 3],
        result: &mut [Row; 4],
    ) -> bool {
        self.texture.is_plain_bytes
            && self.request.offset.is_none()
            && self.ends_are_near()
            && dispatch!(self.batch.simd, simd => self.magnify(simd, rows, components.by_byte(result)))
    }

    /// A quick look that turns most other lookups away.
    #[inline]
    fn ends_are_near(&self) -> bool {
        const NEAR: f32 = 16.0;
        let LaneMask(lanes) = self.batch.lanes;
        let [first, last] = [lanes.trailing_zeros() as usize % LANES, lanes.checked_ilog2().unwrap_or(0) as usize];
        let span = |axis: usize| {
            let coordinate = self.request.coordinates[axis].floats();
            (coordinate[last] - coordinate[first]).abs() * self.texture.levels[0].size[axis] as f32
        };
        span(0) < NEAR && span(1) < NEAR / 2.0
    }

    #[inline(always)]
    fn magnify<S: Simd>(&self, simd: S, [x, y, _]: &mut [AxisTaps; 3], mut results: ByteResults<'_>) -> bool {
        if !Window::pays_at::<S>() {
            return false;
        }
        let (x, y) = (&mut x.weight, &mut y.weight);
        let (Some(across), Some(up)) = (self.place_along(simd, 0, x), self.place_along(simd, 1, y)) else {
            return false;
        };
        let corners = [[across.first, up.first], [across.last, up.last]];
        if !Window::fits::<S>(corners) {
            return false;
        }
        let (level, plane) = (&self.texture.levels[0], self.texture.texture.plane(0));
        let window = Window::new(level.start, level.size[0], corners);
        for at in self.batch.vectors(simd) {
            let (x, y) = (at.ints(x) - across.origin, at.ints(y) - up.origin);
            let words = window.load(at, plane, [(x >> WEIGHT_BITS).bitcast(), (y >> WEIGHT_BITS).bitcast()]);
            bilinear::filter_bytes(at, words, [x & (ONE - 1), y & (ONE - 1)], &mut results);
        }
        true
    }

    /// Stores each lane's position, plus [`ORIGIN`]. Fails if a live lane's texels wrap or touch the border.
    #[inline(always)]
    fn place_along<S: Simd>(&self, simd: S, axis: usize, positions: &mut Row) -> Option<Span> {
        let (batch, coordinates) = (self.batch, self.request.coordinates[axis]);
        let (size, repeats) =
            (self.texture.levels[0].size[axis] as i32, self.texture.sampler.wrap[axis] == Wrap::Repeat);
        let (mut least, mut greatest) = (S::i32s::splat(simd, i32::MAX), S::i32s::splat(simd, i32::MIN));
        for at in batch.vectors(simd) {
            let position = position(at, coordinates, repeats, size);
            let live = at.mask(batch.lanes);
            (least, greatest) =
                (live.select(least.min(position), least), live.select(greatest.max(position), greatest));
            at.store(positions, position);
        }
        // Whatever was too large to round, or no number, is far out of range here.
        let (least, greatest) = (least.reduce_min(), greatest.reduce_max());
        let origin = if repeats && least < ORIGIN { ORIGIN - size * ONE } else { ORIGIN };
        let is_inside = origin <= least && least <= greatest && greatest < origin + (size - 1) * ONE;
        let texel = |position: i32| ((position - origin) >> WEIGHT_BITS) as u16;
        is_inside.then(|| Span { first: texel(least), last: texel(greatest), origin })
    }
}

/// The lower texels of a batch along one axis.
struct Span {
    first: u16,
    last: u16,
    /// The stored position of the centre of texel 0.
    origin: i32,
}

#[inline(always)]
fn position<S: Simd>(at: Vector<S>, coordinates: &Row, repeats: bool, size: i32) -> S::i32s {
    let coordinate = at.floats(coordinates);
    let coordinate = if repeats { coordinate - coordinate.trunc() } else { coordinate };
    (coordinate * (size * ONE) as f32 + ROUNDER).bitcast()
}
