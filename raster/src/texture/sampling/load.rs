//! Loading the stored words of one texel, or of a 2x2 square, for each lane.
//!
//! Neighbouring pixels mostly read neighbouring texels. Where a vector's texels lie in a small [`Neighbourhood`] of one
//! image, each row of the neighbourhood is loaded whole and shuffled into the lanes. That is several times quicker than
//! loading for each lane, which in turn is no slower than the CPU's gather instruction.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LANES, LaneMask, Row, look_up};

use super::bound::BoundTexture;
use super::neighbourhood::{CornerFinder, Neighbourhood};
use crate::texture::lanes::{Batch, LaneCollector, Vector};

/// The `N` by `N` texels that each lane reads. They exist in every lane of the batch's span.
#[derive(Clone, Copy)]
pub(super) struct TexelSquare<'a, const N: usize> {
    pub texture: &'a BoundTexture<'a>,
    pub x: [&'a Row; N],
    pub y: [&'a Row; N],
    /// The slice of the level. `None` is zero in every lane, here and for the level.
    pub slice: Option<&'a Row>,
    pub level: Option<&'a Row>,
}

/// How to load a square. It serves every plane.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Route {
    /// The neighbourhood of each vector. One without rows means that each lane is loaded on its own.
    neighbourhoods: [Neighbourhood; LANES / 4],
    /// For the vectors without a neighbourhood: the index of the first texel in each row of the square.
    indices: [Row; 2],
    /// Their lanes whose second column does not follow the first, because it has wrapped.
    wrapped: u128,
    corner_finder: CornerFinder,
}

impl<const N: usize> TexelSquare<'_, N> {
    /// Works out how each vector is to be loaded.
    pub(super) fn route(&self, batch: &Batch, route: &mut Route) {
        dispatch!(batch.simd, simd => self.route_with(simd, *batch, route));
    }

    #[inline(always)]
    fn route_with<S: Simd>(self, simd: S, batch: Batch, route: &mut Route) {
        let has_neighbourhoods =
            Neighbourhood::pays_at::<S>() && self.texture.levels[0].size[0] <= CornerFinder::MAX_SIZE;
        if has_neighbourhoods {
            for at in batch.vectors(simd) {
                let x = at.words(self.x[0]);
                let y = at.words(self.y[0]);
                let live = at.bits(batch.lanes);
                route.corner_finder.record(at, [x, y], at.mask(batch.lanes), self.is_regular(at, live));
            }
            route.corner_finder.reduce(simd);
        }
        let mut wrapped = LaneCollector::default();
        for at in batch.vectors(simd) {
            let live = at.bits(batch.lanes);
            let corners = if has_neighbourhoods && live != 0 { route.corner_finder.corners(at) } else { None };
            route.neighbourhoods[at.number()] = match corners {
                Some(corners) => {
                    let (start, pitch) = self.image(at.lanes().start + live.trailing_zeros() as usize);
                    Neighbourhood::new(start, pitch, corners)
                }
                None => {
                    self.find_indices(at, &mut route.indices);
                    if N > 1 {
                        at.insert(&mut wrapped, at.words(self.x[N - 1]).simd_ne(at.words(self.x[0]) + 1));
                    }
                    Neighbourhood::NONE
                }
            };
        }
        route.wrapped = (wrapped.lanes() & batch.lanes).0;
    }

    /// The lanes whose square has not wrapped, and is in the same image as that of the first live lane.
    #[inline(always)]
    fn is_regular<S: Simd>(self, at: Vector<S>, live: u64) -> S::mask32s {
        let mut regular = S::mask32s::splat(at.simd, true);
        if N > 1 {
            regular &= at.words(self.x[N - 1]).simd_eq(at.words(self.x[0]) + 1);
            regular &= at.words(self.y[N - 1]).simd_eq(at.words(self.y[0]) + 1);
        }
        let first = (at.lanes().start + live.trailing_zeros() as usize) % LANES;
        if let Some(slice) = self.slice {
            regular &= at.words(slice).simd_eq(slice.0[first]);
        }
        if let Some(level) = self.level {
            regular &= at.words(level).simd_eq(level.0[first]);
        }
        regular
    }

    /// Where a lane's image starts, and its width.
    #[inline(always)]
    fn image(self, lane: usize) -> (u32, u32) {
        let level = &self.texture.levels[self.level.map_or(0, |level| level.0[lane] as usize)];
        (self.slice.map_or(level.start, |slice| level.slice_start(slice.0[lane])), level.size[0])
    }

    #[inline(always)]
    fn find_indices<S: Simd>(self, at: Vector<S>, indices: &mut [Row; 2]) {
        let base = &self.texture.levels[0];
        let mut start = at.word(base.start);
        let mut width = at.word(base.size[0]);
        let mut height = at.word(base.size[1]);
        if let Some(level) = self.level {
            let level = at.words(level);
            start = look_up(at.simd, &self.texture.level_starts, level);
            width = (width >> level).max(1);
            height = (height >> level).max(1);
        }
        if let Some(slice) = self.slice {
            start += at.words(slice) * width * height;
        }
        for (row, y) in indices.iter_mut().zip(self.y) {
            at.store(row, start + at.words(y) * width + at.words(self.x[0]));
        }
    }

    /// Loads one word of the format. That of the texel at `x[i]` and `y[j]` goes to `words[j][i]`.
    pub(super) fn load(&self, batch: &Batch, route: &Route, word: usize, words: &mut [[Row; N]; N]) {
        let plane = self.texture.planes[word];
        dispatch!(batch.simd, simd => self.load_with(simd, *batch, route, plane, words));
        for lane in LaneMask(route.wrapped).lanes() {
            for (words, index) in words.iter_mut().zip(&route.indices) {
                words[N - 1].0[lane] = plane[(index.0[lane] - self.x[0].0[lane] + self.x[N - 1].0[lane]) as usize];
            }
        }
    }

    #[inline(always)]
    fn load_with<S: Simd>(self, simd: S, batch: Batch, route: &Route, plane: &[u32], words: &mut [[Row; N]; N]) {
        for at in batch.vectors(simd) {
            let neighbourhood = route.neighbourhoods[at.number()];
            if Neighbourhood::pays_at::<S>() && neighbourhood != Neighbourhood::NONE {
                let found: [[_; N]; N] = neighbourhood.load(at, plane, [at.words(self.x[0]), at.words(self.y[0])]);
                for (words, found) in words.as_flattened_mut().iter_mut().zip(found.as_flattened()) {
                    at.store(words, *found);
                }
            } else if at.bits(batch.lanes) != 0 {
                for (words, indices) in words.iter_mut().zip(&route.indices) {
                    load_each(at, plane, &indices.0[at.lanes()], words);
                }
            }
        }
    }
}

/// Loads `N` words from each index on.
#[inline(always)]
fn load_each<S: Simd, const N: usize>(at: Vector<S>, plane: &[u32], indices: &[u32], words: &mut [Row; N]) {
    if N == 1 {
        for (word, &index) in words[0].0[at.lanes()].iter_mut().zip(indices) {
            *word = plane[index as usize];
        }
        return;
    }
    let (first, second) = indices.split_at(S::u64s::LEN);
    let (left, right) = load_pairs(at, plane, first).deinterleave(load_pairs(at, plane, second));
    at.store(&mut words[0], left);
    at.store(&mut words[N - 1], right);
}

#[inline(always)]
fn load_pairs<S: Simd>(at: Vector<S>, plane: &[u32], indices: &[u32]) -> S::u32s {
    let mut pairs = S::u64s::splat(at.simd, 0);
    for (pair, &index) in pairs.as_mut_slice().iter_mut().zip(indices) {
        *pair = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&plane[index as usize..index as usize + 2]));
    }
    pairs.bitcast()
}
