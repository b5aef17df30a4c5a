//! Small rectangles of texels, from which a vector's lanes are filled by shuffling.
//!
//! Take lanes that want the texels (5, 2), (6, 2), (5, 3) and (7, 3). Their *neighbourhood* starts at (5, 2), and has
//! two rows. Each row is loaded whole from column 5 on, and shuffled by the lanes' columns, 0, 1, 0 and 2. The first
//! two lanes keep what they got from row 2, and the others take what they got from row 3.

use fearless_simd::prelude::*;
use softshade_interp::{LANES, Row};

use crate::texture::lanes::Vector;

/// The rectangle of an image in which the lanes' squares start. It is no wider than a vector.
#[derive(Clone, Copy, PartialEq, Eq, bytemuck::Zeroable)]
pub(super) struct Neighbourhood {
    /// The index of its first texel in a plane.
    start: u32,
    /// The step from one of its rows to the next.
    pitch: u32,
    /// The x and y of its first texel.
    first: [u16; 2],
    rows: u32,
}

/// The least x and y of some texels, and the greatest.
pub(super) type Corners = [[u16; 2]; 2];

impl Neighbourhood {
    /// Stands for a vector whose lanes are loaded one by one.
    pub(super) const NONE: Neighbourhood = Neighbourhood { start: 0, pitch: 0, first: [0; 2], rows: 0 };

    /// Whether it is worth using at a SIMD level. With four lanes, loading for each is as quick.
    #[inline(always)]
    pub(super) fn pays_at<S: Simd>() -> bool {
        S::u32s::LEN > 4
    }

    /// Whether the texels between two corners are few enough for a neighbourhood.
    #[inline(always)]
    pub(super) fn fits<S: Simd>([first, last]: Corners) -> bool {
        usize::from(last[0] - first[0]) < S::u32s::LEN && usize::from(last[1] - first[1]) < S::u32s::LEN / 2
    }

    #[inline(always)]
    pub(super) fn new(image_start: u32, pitch: u32, [first, last]: Corners) -> Neighbourhood {
        let start = image_start + u32::from(first[1]) * pitch + u32::from(first[0]);
        Neighbourhood { start, pitch, first, rows: u32::from(last[1] - first[1]) + 1 }
    }

    /// The `N` by `N` square from each lane's x and y on. A lane outside the neighbourhood gets any of its texels.
    #[inline(always)]
    pub(super) fn load<S: Simd, const N: usize>(
        self,
        at: Vector<S>,
        plane: &[u32],
        [x, y]: [S::u32s; 2],
    ) -> [[S::u32s; N]; N] {
        self.load_relative(at, plane, [x - u32::from(self.first[0]), y - u32::from(self.first[1])])
    }

    /// [`Neighbourhood::load`] with x and y counted from the neighbourhood's first texel.
    #[inline(always)]
    pub(super) fn load_relative<S: Simd, const N: usize>(
        self,
        at: Vector<S>,
        plane: &[u32],
        [column, row]: [S::u32s; 2],
    ) -> [[S::u32s; N]; N] {
        let mut start = self.start as usize;
        let pitch = self.pitch as usize;
        let mut found = [[at.word(0); N]; N];
        for found in &mut found[..N - 1] {
            *found = shuffle_row(at, &plane[start..], column);
            start += pitch;
        }
        found[N - 1] = shuffle_row(at, &plane[start..], column);
        // Each further row moves the squares of the lanes that have not reached theirs up by one.
        for number in 1..self.rows {
            start += pitch;
            let next = shuffle_row::<S, N>(at, &plane[start..], column);
            let moves = row.simd_ge(number);
            for j in 0..N {
                for i in 0..N {
                    found[j][i] = moves.select(if j + 1 < N { found[j + 1][i] } else { next[i] }, found[j][i]);
                }
            }
        }
        found
    }
}

/// Gives each lane `N` texels of a row, from its column on.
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
pub(super) struct CornerFinder([Row; 2]);

impl CornerFinder {
    /// The widest texture whose coordinates fit.
    pub(super) const MAX_SIZE: u32 = 1 << 15;

    /// Notes the x and y of a vector's live lanes. A live lane that is not regular leaves its vector without a
    /// neighbourhood.
    #[inline(always)]
    pub(super) fn record<S: Simd>(
        &mut self,
        at: Vector<S>,
        [x, y]: [S::u32s; 2],
        live: S::mask32s,
        regular: S::mask32s,
    ) {
        let packed = x | y << 16;
        let ignored = at.word(u32::MAX);
        at.store(&mut self.0[0], live.select(packed, ignored));
        at.store(&mut self.0[1], live.select(regular.select(!packed, at.word(0)), ignored));
    }

    /// Halves the rows, by the minimum of neighbouring words, until each vector has become one word.
    #[inline(always)]
    pub(super) fn reduce<S: Simd>(&mut self, simd: S) {
        let words = bytemuck::cast_mut::<_, [u32; 2 * LANES]>(&mut self.0);
        let width = S::u32s::LEN;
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

    /// The corners of a vector that has a live lane, if its texels fit a neighbourhood.
    #[inline(always)]
    pub(super) fn corners<S: Simd>(&self, at: Vector<S>) -> Option<Corners> {
        let words = &self.0[0].0;
        let corners = corners_of(words[at.number()], words[LANES / S::u32s::LEN + at.number()]);
        Neighbourhood::fits::<S>(corners).then_some(corners)
    }
}

/// The least x and the least y of each two neighbouring words: those of `first`, and then those of `second`.
#[inline(always)]
pub(super) fn least_of_pairs<S: Simd>(first: S::u32s, second: S::u32s) -> S::u32s {
    let (even, odd) = first.deinterleave(second);
    even.bitcast::<S::u16s>().min(odd.bitcast::<S::u16s>()).bitcast()
}

/// The corners of some packed positions, from the least of them and the least of their complements.
#[inline(always)]
pub(super) fn corners_of(least: u32, least_complement: u32) -> Corners {
    let greatest = !least_complement;
    [[least as u16, (least >> 16) as u16], [greatest as u16, (greatest >> 16) as u16]]
}
