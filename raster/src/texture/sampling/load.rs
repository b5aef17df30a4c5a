//! Loading the stored words of one texel, or of a 2x2 block, for each lane.
//!
//! Neighbouring pixels mostly read neighbouring texels. Where a vector's texels lie in a small *window* of one image,
//! each row of the window is loaded whole and shuffled into the lanes, which is several times quicker than a gather.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::Row;

use super::vector::{Batch, Vector};
use crate::texture::LevelLayout;

/// Texel positions, `N` along each axis. They exist in every lane of the batch's span.
pub(super) struct Block<'a, const N: usize> {
    pub x: [&'a Row; N],
    pub y: [&'a Row; N],
    /// `None` is zero in every lane, here and for the level.
    pub slice: Option<&'a Row>,
    pub level: Option<&'a Row>,
    pub levels: &'a [LevelLayout],
}

/// Texels in a rectangle that is no wider than a vector and no higher than one is long.
struct Window<S: Simd, const N: usize> {
    /// The index of its first texel in a plane, and the step to the next row.
    start: usize,
    pitch: usize,
    /// The bytes of a row that each lane takes.
    columns: [S::u8s; N],
    rows: [S::u32s; N],
    height: u32,
}

impl<const N: usize> Block<'_, N> {
    /// The word at `x[i]` and `y[j]` goes to `words[j][i]`.
    pub(super) fn load(&self, batch: Batch, plane: &[u32], words: &mut [[Row; N]; N]) {
        dispatch!(batch.simd, simd => self.load_with(simd, batch, plane, words));
    }

    #[inline(always)]
    fn load_with<S: Simd>(&self, simd: S, batch: Batch, plane: &[u32], words: &mut [[Row; N]; N]) {
        for at in batch.vectors(simd) {
            let live = at.bits(batch.lanes);
            if live == 0 {
                continue;
            }
            match self.window(at, live) {
                Some(window) => window.load(at, plane, words),
                None => self.load_each(at.lanes(), plane, words),
            }
        }
    }

    /// Where a lane's image starts, and its width.
    #[inline(always)]
    fn image(&self, lane: usize) -> (usize, usize) {
        let level = &self.levels[self.level.map_or(0, |level| level.0[lane] as usize)];
        let start = self.slice.map_or(level.start, |slice| level.slice_start(slice.0[lane]));
        (start as usize, level.size[0] as usize)
    }

    #[inline(never)]
    fn load_each(&self, lanes: std::ops::Range<usize>, plane: &[u32], words: &mut [[Row; N]; N]) {
        for lane in lanes {
            let (start, pitch) = self.image(lane);
            let columns = self.x.map(|x| start + x.0[lane] as usize);
            for (y, words) in self.y.iter().zip(&mut *words) {
                let row = y.0[lane] as usize * pitch;
                for (column, words) in columns.iter().zip(words) {
                    words.0[lane] = plane[row + column];
                }
            }
        }
    }

    #[inline(always)]
    fn window<S: Simd>(&self, at: Vector<S>, live: u64) -> Option<Window<S, N>> {
        // With four lanes, loading each is as quick.
        let width = S::u32s::LEN as u32;
        if width < 8 {
            return None;
        }
        let (lane, is_live) =
            (at.lanes().start + live.trailing_zeros() as usize, S::mask32s::from_bitmask(at.simd, live));
        for row in [self.slice, self.level] {
            if let Some(row) = row
                && (at.words(row).simd_ne(row.0[lane]) & is_live).any_true()
            {
                return None;
            }
        }
        let (left, columns) = from_least(at, &self.x, is_live);
        let (bottom, rows) = from_least(at, &self.y, is_live);
        let last_row = is_live.select(rows[0].max(rows[N - 1]), at.int(0).bitcast::<S::u32s>()).reduce_max();
        if last_row >= width || (columns[0].max(columns[N - 1]).simd_ge(width) & is_live).any_true() {
            return None;
        }
        let (start, pitch) = self.image(lane);
        let start = start + bottom as usize * pitch + left as usize;
        let mut bytes = [columns[0].to_bytes(); N];
        for (bytes, column) in bytes.iter_mut().zip(columns) {
            *bytes = ((column & (width - 1)) * 0x0404_0404 + 0x0302_0100).to_bytes();
        }
        Some(Window { start, pitch, columns: bytes, rows, height: last_row + 1 })
    }
}

/// The least position of any live lane, and each position counted from there.
#[inline(always)]
fn from_least<S: Simd, const N: usize>(at: Vector<S>, rows: &[&Row; N], live: S::mask32s) -> (u32, [S::u32s; N]) {
    let (first, last) = (at.words(rows[0]), at.words(rows[N - 1]));
    let least = live.select(first.min(last), S::u32s::splat(at.simd, u32::MAX)).reduce_min();
    let mut relative = [first - least; N];
    relative[N - 1] = last - least;
    (least, relative)
}

impl<S: Simd, const N: usize> Window<S, N> {
    #[inline(always)]
    fn load(&self, at: Vector<S>, plane: &[u32], words: &mut [[Row; N]; N]) {
        let mut found = [[S::u32s::splat(at.simd, 0); N]; N];
        for row in 0..self.height {
            let texels = &plane[self.start + row as usize * self.pitch..][..S::u32s::LEN];
            let texels = S::u32s::from_slice(at.simd, texels);
            for (i, columns) in self.columns.iter().enumerate() {
                let shuffled = texels.swizzle_dyn(*columns);
                for (found, rows) in found.iter_mut().zip(&self.rows) {
                    found[i] = rows.simd_eq(row).select(shuffled, found[i]);
                }
            }
        }
        for (words, found) in words.as_flattened_mut().iter_mut().zip(found.as_flattened()) {
            at.store(words, *found);
        }
    }
}
