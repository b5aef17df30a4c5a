//! Small rectangles of texels, from which a vector's lanes are filled by shuffling.

use fearless_simd::prelude::*;
use softshade_interp::{LANES, Row};

use crate::texture::lanes::Vector;

/// The rectangle of an image in which the lanes' blocks start. It is no wider than a vector.
#[derive(Clone, Copy, PartialEq, Eq, bytemuck::Zeroable)]
pub(super) struct Window {
    /// The index of its first texel in a plane, and the step to the next row.
    start: u32,
    pitch: u32,
    first: [u16; 2],
    rows: u32,
}

/// The least x and y of some texels, and the greatest.
pub(super) type Corners = [[u16; 2]; 2];

impl Window {
    pub(super) const NONE: Window = Window { start: 0, pitch: 0, first: [0; 2], rows: 0 };

    /// With four lanes, loading for each is as quick.
    #[inline(always)]
    pub(super) fn pays_at<S: Simd>() -> bool {
        S::u32s::LEN > 4
    }

    #[inline(always)]
    pub(super) fn fits<S: Simd>([first, last]: Corners) -> bool {
        usize::from(last[0] - first[0]) < S::u32s::LEN && usize::from(last[1] - first[1]) < S::u32s::LEN / 2
    }

    #[inline(always)]
    pub(super) fn new(image_start: u32, pitch: u32, [first, last]: Corners) -> Window {
        let start = image_start + u32::from(first[1]) * pitch + u32::from(first[0]);
        Window { start, pitch, first, rows: u32::from(last[1] - first[1]) + 1 }
    }

    /// The `N` by `N` block from each lane's x and y on. A lane outside the window gets any of its texels.
    #[inline(always)]
    pub(super) fn load<S: Simd, const N: usize>(
        self,
        at: Vector<S>,
        plane: &[u32],
        [x, y]: [S::u32s; 2],
    ) -> [[S::u32s; N]; N] {
        self.load_relative(at, plane, [x - u32::from(self.first[0]), y - u32::from(self.first[1])])
    }

    /// With x and y counted from the window's first texel.
    #[inline(always)]
    pub(super) fn load_relative<S: Simd, const N: usize>(
        self,
        at: Vector<S>,
        plane: &[u32],
        [column, row]: [S::u32s; 2],
    ) -> [[S::u32s; N]; N] {
        let (mut start, pitch) = (self.start as usize, self.pitch as usize);
        let mut found = [[at.word(0); N]; N];
        for found in &mut found[..N - 1] {
            *found = shuffle_row(at, &plane[start..], column);
            start += pitch;
        }
        found[N - 1] = shuffle_row(at, &plane[start..], column);
        // Each further row moves the blocks of the lanes that have not reached theirs up by one.
        for number in 1..self.rows {
            start += pitch;
            let (next, moves) = (shuffle_row::<S, N>(at, &plane[start..], column), row.simd_ge(number));
            for j in 0..N {
                for i in 0..N {
                    found[j][i] = moves.select(if j + 1 < N { found[j + 1][i] } else { next[i] }, found[j][i]);
                }
            }
        }
        found
    }
}

#[inline(always)]
fn shuffle_row<S: Simd, const N: usize>(at: Vector<S>, texels: &[u32], column: S::u32s) -> [S::u32s; N] {
    let texels = &texels[..S::u32s::LEN + N - 1];
    let mut shuffled = [column; N];
    for (i, shuffled) in shuffled.iter_mut().enumerate() {
        *shuffled =
            softshade_interp::shuffle(at.simd, S::u32s::from_slice(at.simd, &texels[i..][..S::u32s::LEN]), column);
    }
    shuffled
}

/// Finds the [`Corners`] of every vector of a batch at once, which is much quicker than one after another.
///
/// A word holds an x and a y of 16 bits. The second row holds their complements, so that both rows want a minimum.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Extent([Row; 2]);

impl Extent {
    pub(super) const MAX_SIZE: u32 = 1 << 15;

    /// A live lane that is not regular leaves its vector without a window.
    #[inline(always)]
    pub(super) fn record<S: Simd>(
        &mut self,
        at: Vector<S>,
        [x, y]: [S::u32s; 2],
        live: S::mask32s,
        regular: S::mask32s,
    ) {
        let (packed, ignored) = (x | y << 16, at.word(u32::MAX));
        at.store(&mut self.0[0], live.select(packed, ignored));
        at.store(&mut self.0[1], live.select(regular.select(!packed, at.word(0)), ignored));
    }

    /// Halves the rows, by the minimum of neighbouring words, until each vector has become one word.
    #[inline(always)]
    pub(super) fn reduce<S: Simd>(&mut self, simd: S) {
        let (words, width) = (bytemuck::cast_mut::<_, [u32; 2 * LANES]>(&mut self.0), S::u32s::LEN);
        let mut vectors = 2 * LANES / width;
        for _ in 0..width.ilog2() {
            vectors /= 2;
            for vector in 0..vectors {
                let (first, second) = words[2 * vector * width..][..2 * width].split_at(width);
                let least = least_of_pairs::<S>(S::u32s::from_slice(simd, first), S::u32s::from_slice(simd, second));
                least.store_slice(&mut words[vector * width..][..width]);
            }
        }
    }

    /// For a vector with a live lane, if its texels fit a window.
    #[inline(always)]
    pub(super) fn corners<S: Simd>(&self, at: Vector<S>) -> Option<Corners> {
        let words = &self.0[0].0;
        let corners = corners_of(words[at.number()], words[LANES / S::u32s::LEN + at.number()]);
        Window::fits::<S>(corners).then_some(corners)
    }
}

/// The least x and the least y of each two neighbouring words: those of `first`, and then those of `second`.
#[inline(always)]
pub(super) fn least_of_pairs<S: Simd>(first: S::u32s, second: S::u32s) -> S::u32s {
    let (even, odd) = first.deinterleave(second);
    even.bitcast::<S::u16s>().min(odd.bitcast::<S::u16s>()).bitcast()
}

/// From the least of some words, and the least of their complements.
#[inline(always)]
pub(super) fn corners_of(least: u32, least_complement: u32) -> Corners {
    let greatest = !least_complement;
    [[least as u16, (least >> 16) as u16], [greatest as u16, (greatest >> 16) as u16]]
}
