//! Moves the live pixels of a block to consecutive lanes of a batch, and back.
//!
//! If pixels 1, 4 and 6 of a block are live, and their span starts at lane 20:
//!
//! ```text
//! pixels    .  a  .  .  b  .  c  .          `pack` goes down, and `spread` goes up
//! lanes     20: a   21: b   22: c
//! ```

use fearless_simd::prelude::*;
use fearless_simd::u32x16;
use softshade_interp::{LANES, Row, shuffle};

use crate::tile::block::{BLOCK_PIXELS, PixelMask, lane_mask};

/// The consecutive lanes that hold some pixels of one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    /// The position of the first of its [`crate::tile::Fragments`] in the tile's list.
    pub fragments: u32,
    /// The pixels that have a lane.
    pub pixels: PixelMask,
    pub first_lane: u8,
    /// An index into the batch's runs.
    pub run: u8,
}

/// A row, and room for a vector that starts at its last lane.
pub(super) type PaddedRow = [u32; LANES + BLOCK_PIXELS];

/// The first of some rows, which the second pads.
#[inline(always)]
pub(super) fn as_padded(rows: &mut [Row]) -> &mut PaddedRow {
    bytemuck::cast_slice_mut(rows).first_chunk_mut().expect("a padded row is followed by another")
}

/// The number of pixels in half a block. Where that is one vector, each half is moved on its own, without a branch.
const HALF: usize = BLOCK_PIXELS / 2;

/// The two shuffles for one set of live pixels in half a block. Each has four bits for each of its eight entries.
#[derive(Clone, Copy)]
struct Order {
    pixel_of_lane: u32,
    lane_of_pixel: u32,
}

/// The shuffles for every set of live pixels, by its mask.
static ORDERS: [Order; 1 << HALF] = {
    let mut orders = [Order { pixel_of_lane: 0, lane_of_pixel: 0 }; _];
    let mut entry = 0;
    while entry < HALF << HALF {
        let pixels = entry / HALF;
        let pixel = (entry % HALF) as u32;
        if pixels >> pixel & 1 != 0 {
            let lane = (pixels & ((1 << pixel) - 1)).count_ones();
            orders[pixels].pixel_of_lane |= pixel << (4 * lane);
            orders[pixels].lane_of_pixel |= lane << (4 * pixel);
        }
        entry += 1;
    }
    orders
};

/// Copies the words of half a block, each from the position that its four bits of `order` give.
#[inline(always)]
fn reorder<S: Simd>(simd: S, from: &[u32], order: u32, to: &mut [u32]) {
    let sources = S::u32s::splat(simd, order) >> S::u32s::from_fn(simd, |lane| 4 * lane as u32);
    shuffle(simd, S::u32s::from_slice(simd, &from[..HALF]), sources).store_slice(&mut to[..HALF]);
}

impl Span {
    #[inline(always)]
    fn first(self) -> usize {
        usize::from(self.first_lane) % LANES
    }

    /// The first pixel of each half, with its first lane and its order.
    #[inline(always)]
    fn halves(self) -> [(usize, usize, Order); 2] {
        let [low, high] = self.pixels.to_le_bytes();
        let middle = self.first() + low.count_ones() as usize;
        [(0, self.first(), ORDERS[usize::from(low)]), (HALF, middle, ORDERS[usize::from(high)])]
    }

    /// Moves the lanes' values to their pixels. The other pixels get any values.
    #[inline(always)]
    pub(super) fn spread<S: Simd>(self, simd: S, row: &PaddedRow) -> u32x16<S> {
        if S::u32s::LEN == HALF {
            let mut block = [0; BLOCK_PIXELS];
            for (pixel, lane, order) in self.halves() {
                reorder(simd, &row[lane..], order.lane_of_pixel, &mut block[pixel..]);
            }
            return u32x16::load_array(simd, block);
        }
        let lanes = u32x16::from_slice(simd, &row[self.first()..][..BLOCK_PIXELS]);
        if self.skips_shuffle(simd) { lanes } else { lanes.expand(lane_mask(simd, self.pixels)) }
    }

    /// Moves the pixels' values to their lanes. It spoils the lanes after its own, so spans have to be packed in order.
    #[inline(always)]
    pub(super) fn pack<S: Simd>(self, block: u32x16<S>, row: &mut PaddedRow) {
        let simd = block.simd;
        if S::u32s::LEN == HALF {
            for (pixel, lane, order) in self.halves() {
                reorder(simd, &block.as_slice()[pixel..], order.pixel_of_lane, &mut row[lane..]);
            }
            return;
        }
        let lanes = if self.skips_shuffle(simd) { block } else { block.compress(lane_mask(simd, self.pixels)) };
        lanes.store_slice(&mut row[self.first()..][..BLOCK_PIXELS]);
    }

    /// Where a block is one register, its shuffle costs less than a branch that is hard to predict.
    #[inline(always)]
    fn skips_shuffle<S: Simd>(self, _: S) -> bool {
        S::u32s::LEN < BLOCK_PIXELS && self.pixels == PixelMask::MAX
    }
}
