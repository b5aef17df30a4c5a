//! A shortcut for the commonest lookup: a magnified texture of bytes, where a whole batch lies in one small *patch*.
//!
//! It does the work of [`super::axis`], [`super::load`] and [`super::bilinear`] in two steps, with the same result.
//! Between them, a lane's position is one word: 16 bits of fixed point for x, and 16 for y.
//!
//! Take a batch of 16x8 pixels that shows a texture at four times its size. It spans 4x2 texels, so all its 128 lanes
//! read one of at most 5x3 squares of 2x2 texels, which are its *cells*. The bytes of each cell are unpacked once, and
//! each lane looks its cell up in that table.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LANES, LaneMask, Row, look_up};

use super::axis::{ONE, WEIGHT_BITS};
use super::bilinear::{self, ByteResults, ByteWeights, Columns};
use super::components::Components;
use super::lookup::Lookup;
use super::neighbourhood::{Corners, Neighbourhood, corners_of, least_of_pairs};
use crate::format::ROUNDER;
use crate::texture::Wrap;
use crate::texture::lanes::{Batch, Vector};

/// Positions count from this many texels before those of the first live lane, and end as many after.
const REACH: i32 = 32;
/// The most 2x2 squares that are prepared once for a whole batch.
const CELLS: usize = 16;

/// Texels of the base level that neither wrap nor touch the border.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    /// The least and the greatest of the lower left texels of the lanes' squares.
    corners: Corners,
    /// The position of the first corner.
    origin: u32,
    /// Whether the pixels of each quad are surely less than a texel apart.
    pub is_magnified: bool,
}

/// Turns one coordinate into one half of a position.
#[derive(Clone, Copy)]
struct Mapping {
    /// The whole periods of a coordinate that repeats. Only lanes in the same period fit the patch.
    periods: f32,
    scale: f32,
    /// Adding this leaves the position in the low bits of [`ROUNDER`].
    rounder: f32,
    /// The texel at position zero.
    first: i32,
    size: i32,
}

impl Mapping {
    /// The mapping that puts this coordinate in the middle of the positions, unless it lies far outside the texture.
    #[inline(always)]
    fn around(coordinate: f32, size: u32, wrap: Wrap) -> Option<Mapping> {
        let periods = if wrap == Wrap::Repeat { coordinate as i32 as f32 } else { 0.0 };
        let fraction = coordinate - periods;
        let size = size as i32;
        (fraction.abs() < 1.0).then(|| {
            let first = (fraction * size as f32) as i32 - REACH;
            let rounder = ROUNDER - (first * ONE + ONE / 2) as f32;
            let first = if wrap == Wrap::Repeat && fraction < 0.0 { first + size } else { first };
            Mapping { periods, scale: (size * ONE) as f32, rounder, first, size }
        })
    }

    /// Each lane's position. One that is out of reach, or comes from a NaN, has a bit above those of `2 * REACH * ONE`.
    #[inline(always)]
    fn position<S: Simd>(self, at: Vector<S>, coordinates: &Row) -> S::u32s {
        ((at.floats(coordinates) - self.periods) * self.scale + self.rounder).bitcast::<S::u32s>() ^ ROUNDER.to_bits()
    }

    /// The texel at a position, if it and the next one are inside.
    #[inline(always)]
    fn texel(self, position: u16) -> Option<u16> {
        let texel = self.first + i32::from(position >> WEIGHT_BITS);
        (0..self.size - 1).contains(&texel).then_some(texel as u16)
    }
}

impl Lookup<'_> {
    /// The patch that holds the whole batch, if there is one. Each lane's position is then in `positions`.
    #[inline(always)]
    pub(super) fn find_patch(&self, positions: &mut Row) -> Option<Patch> {
        if !self.texture.may_have_patches || self.request.offset.is_some() {
            return None;
        }
        dispatch!(self.batch.simd, simd => self.find_patch_with(simd, positions))
    }

    #[inline(always)]
    fn find_patch_with<S: Simd>(&self, simd: S, positions: &mut Row) -> Option<Patch> {
        let batch = self.batch;
        let [s, t, ..] = self.request.coordinates;
        let [width, height, _] = self.texture.levels[0].size;
        let wrap = self.texture.sampler.wrap;
        let first = batch.lanes.0.trailing_zeros() as usize % LANES;
        let last = batch.lanes.0.checked_ilog2()? as usize;
        // A quick look at two lanes turns most other lookups away.
        let span = |row: &Row, size: u32| (row.floats()[last] - row.floats()[first]).abs() * size as f32;
        if !(Neighbourhood::pays_at::<S>()
            && span(s, width) < S::u32s::LEN as f32
            && span(t, height) < (S::u32s::LEN / 2) as f32)
        {
            return None;
        }
        let along_x = Mapping::around(s.floats()[first], width, wrap[0])?;
        let along_y = Mapping::around(t.floats()[first], height, wrap[1])?;
        let mut survey = Survey::new(simd);
        // The same code twice, so that a full batch needs no masks.
        if batch.lanes == LaneMask::ALL {
            for at in batch.vectors(simd) {
                at.store(positions, survey.add(at, along_x.position(at, s), along_y.position(at, t), None));
            }
        } else {
            for at in batch.vectors(simd) {
                let live = Some(at.mask(batch.lanes));
                at.store(positions, survey.add(at, along_x.position(at, s), along_y.position(at, t), live));
            }
        }
        let [least, greatest] = survey.bounds()?;
        let texels = |[x, y]: [u16; 2]| Some([along_x.texel(x)?, along_y.texel(y)?]);
        let corners = [texels(least)?, texels(greatest)?];
        let origin = (u32::from(least[0]) | u32::from(least[1]) << 16) & 0xff00_ff00;
        Neighbourhood::fits::<S>(corners).then_some(Patch { corners, origin, is_magnified: survey.is_magnified() })
    }

    /// Filters the base level linearly.
    #[inline(always)]
    pub(super) fn filter_patch(
        &self,
        patch: &Patch,
        positions: &Row,
        components: Components<'_>,
        result: &mut [Row; 4],
    ) {
        let level = &self.texture.levels[0];
        let plane = self.texture.planes[0];
        let neighbourhood = Neighbourhood::new(level.start, level.size[0], patch.corners);
        let results = &mut components.by_byte(result);
        dispatch!(self.batch.simd, simd => patch.filter(simd, self.batch, neighbourhood, plane, positions, results));
        components.complete(&self.batch, result);
    }
}

/// What the positions of the live lanes have in common.
struct Survey<S: Simd> {
    any_bits: S::u32s,
    least: S::u16s,
    greatest: S::u16s,
    /// The square of the longest step to a neighbour in a quad. That of a dead neighbour does no harm.
    longest_step: S::u32s,
}

impl<S: Simd> Survey<S> {
    #[inline(always)]
    fn new(simd: S) -> Survey<S> {
        let zero = S::u32s::splat(simd, 0);
        Survey { any_bits: zero, least: (!zero).bitcast(), greatest: zero.bitcast(), longest_step: zero }
    }

    /// Takes in the positions of a vector, and gives them packed. Without a mask, all its lanes are live.
    #[inline(always)]
    fn add(&mut self, at: Vector<S>, x: S::u32s, y: S::u32s, live: Option<S::mask32s>) -> S::u32s {
        let dead: S::u32s = if let Some(live) = live { (!live).to_vector().bitcast() } else { at.word(0) };
        let position = x | y << 16;
        self.any_bits |= (x | y) & !dead;
        self.least = self.least.min((position | dead).bitcast::<S::u16s>());
        self.greatest = self.greatest.max((position & !dead).bitcast::<S::u16s>());
        for flip in [1, 2] {
            let step = at.neighbours(position, flip).bitcast::<S::i16s>() - position.bitcast::<S::i16s>();
            self.longest_step = self.longest_step.max(step.pairwise_dot_product(step).bitcast::<S::u32s>() & !dead);
        }
        position
    }

    /// The least x and y and the greatest, if all are within reach.
    #[inline(always)]
    fn bounds(&self) -> Option<Corners> {
        let mut both = least_of_pairs::<S>(self.least.bitcast(), (!self.greatest).bitcast());
        for _ in 2..=S::u32s::LEN.ilog2() {
            both = least_of_pairs::<S>(both, both);
        }
        self.any_bits.simd_lt((2 * REACH * ONE) as u32).all_true().then_some(corners_of(both[0], both[1]))
    }

    /// Whether every step within a quad is surely shorter than a texel. Rounding the positions has changed a step's
    /// length by less than 3.
    #[inline(always)]
    fn is_magnified(&self) -> bool {
        self.longest_step.simd_le((ONE as u32 - 3).pow(2)).all_true()
    }
}

impl Patch {
    #[inline(always)]
    fn filter<S: Simd>(
        self,
        simd: S,
        batch: Batch,
        neighbourhood: Neighbourhood,
        plane: &[u32],
        positions: &Row,
        results: &mut ByteResults<'_>,
    ) {
        let [first, last] = self.corners;
        let pitch = u32::from(last[0] - first[0]) + 1;
        if pitch * (u32::from(last[1] - first[1]) + 1) > CELLS as u32 {
            for at in batch.vectors(simd) {
                let (cell, weights) = self.split(at, positions);
                bilinear::filter_bytes(
                    at,
                    neighbourhood.load_relative(at, plane, [cell & 0xffff, cell >> 16]),
                    weights,
                    results,
                );
            }
            return;
        }
        let tables = prepare_cells(simd, neighbourhood, plane, pitch);
        let steps = S::u32s::splat(simd, pitch << 16 | 1).bitcast::<S::i16s>();
        for at in batch.vectors(simd) {
            let (cell, weights) = self.split(at, positions);
            let cell = cell.bitcast::<S::i16s>().pairwise_dot_product(steps).bitcast();
            for (result, [lower, rise]) in results.iter_mut().zip(&tables) {
                let Some(result) = result else { continue };
                let columns = Columns {
                    lower: look_up(at.simd, lower, cell).bitcast(),
                    rise: look_up(at.simd, rise, cell).bitcast(),
                };
                at.store(result, weights.filter(columns));
            }
        }
    }

    /// Each lane's square, as an x and a y of 16 bits within the patch, and its weights.
    #[inline(always)]
    fn split<S: Simd>(self, at: Vector<S>, positions: &Row) -> (S::u32s, ByteWeights<S>) {
        let position = at.words(positions) - self.origin;
        let weights = ByteWeights::new((position & 0xff).bitcast(), (position >> 16 & 0xff).bitcast());
        ((position.bitcast::<S::u16s>() >> WEIGHT_BITS).bitcast(), weights)
    }
}

/// For each byte, the [`Columns`] of each square of the neighbourhood, row by row.
#[inline(always)]
fn prepare_cells<S: Simd>(simd: S, neighbourhood: Neighbourhood, plane: &[u32], pitch: u32) -> [[[u32; CELLS]; 2]; 4] {
    /// For each pitch, the x and the y of each cell.
    static PLACES: [[[u32; CELLS]; 2]; CELLS + 1] = {
        let mut places = [[[0; CELLS]; 2]; CELLS + 1];
        let mut index = CELLS;
        while index < CELLS * (CELLS + 1) {
            let pitch = index / CELLS;
            let cell = index % CELLS;
            places[pitch][0][cell] = (cell % pitch) as u32;
            places[pitch][1][cell] = (cell / pitch) as u32;
            index += 1;
        }
        places
    };
    let mut tables = [[[0; CELLS]; 2]; 4];
    let [x, y] = &PLACES[pitch as usize];
    for number in 0..CELLS / S::u32s::LEN {
        let at = Vector::new(simd, number);
        let place = [S::u32s::from_slice(simd, &x[at.lanes()]), S::u32s::from_slice(simd, &y[at.lanes()])];
        let words = neighbourhood.load_relative(at, plane, place);
        for (byte, [lower, rise]) in tables.iter_mut().enumerate() {
            let columns = Columns::<S>::of_byte(words, byte);
            columns.lower.bitcast::<S::u32s>().store_slice(&mut lower[at.lanes()]);
            columns.rise.bitcast::<S::u32s>().store_slice(&mut rise[at.lanes()]);
        }
    }
    tables
}
