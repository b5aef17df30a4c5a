//! How a tile is divided.
//!
//! A tile is 4x4 *regions*, a region 4x4 *blocks*, and a block 4x4 pixels, one for each lane of a SIMD vector. The
//! lanes run in Z order, so that every four are a quad. The blocks of a region are visited in that order too, which
//! keeps a batch compact.
//!
//! ```text
//! 10 11 14 15
//!  8  9 12 13
//!  2  3  6  7
//!  0  1  4  5        the lane of each pixel of a block
//! ```

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};

use crate::bounds::Bounds;
pub(crate) use crate::bounds::TILE_SIZE;

pub(crate) const REGION_SIZE: i32 = 16;
pub(crate) const BLOCK_SIZE: i32 = 4;
pub(crate) const BLOCK_PIXELS: usize = 16;
/// The number of blocks in a row of a tile. Blocks are numbered row by row.
pub(crate) const BLOCKS_ACROSS: usize = (TILE_SIZE / BLOCK_SIZE) as usize;
pub(crate) const TILE_BLOCKS: usize = BLOCKS_ACROSS * BLOCKS_ACROSS;

/// The column of each lane's pixel in its block.
pub(crate) const LANE_X: [i32; BLOCK_PIXELS] = [0, 1, 0, 1, 2, 3, 2, 3, 0, 1, 0, 1, 2, 3, 2, 3];
/// The row of each lane's pixel in its block.
pub(crate) const LANE_Y: [i32; BLOCK_PIXELS] = [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3];

/// The lanes whose x is less than the index, and those whose y is.
const LANES_BEFORE: [[u16; 5]; 2] = [[0, 0x0505, 0x0f0f, 0x5f5f, 0xffff], [0, 0x0033, 0x00ff, 0x33ff, 0xffff]];

/// A bit for each pixel of a block.
pub(crate) type PixelMask = u16;

/// A bit for each region of a tile, in Z order.
pub(crate) type RegionMask = u16;

/// One word of one sample of each pixel of a block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [u32; BLOCK_PIXELS]);

impl Block {
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S) -> u32x16<S> {
        u32x16::load_array_ref(simd, &self.0)
    }

    /// Writes the words of these pixels, and leaves the others.
    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, pixels: mask32x16<S>, words: u32x16<S>) {
        pixels.select(words, self.load(words.simd)).store_array(&mut self.0);
    }
}

#[inline(always)]
pub(crate) fn lane_mask<S: Simd>(simd: S, lanes: u16) -> mask32x16<S> {
    mask32x16::from_bitmask(simd, lanes.into())
}

/// The cells of a 4x4 grid that are in a range along one axis.
#[inline(always)]
pub(crate) fn lanes_between(axis: usize, start: i32, end: i32) -> u16 {
    LANES_BEFORE[axis][end.clamp(0, 4) as usize] & !LANES_BEFORE[axis][start.clamp(0, 4) as usize]
}

/// The pixels of a block that are within bounds, which count from the block's origin.
#[inline(always)]
pub(crate) fn pixels_within(Bounds { min, max }: Bounds) -> PixelMask {
    lanes_between(0, min[0], max[0]) & lanes_between(1, min[1], max[1])
}

/// The regions that hold any of these pixels, which count from the tile's origin.
#[inline(always)]
pub(crate) fn regions_touched(pixels: Bounds) -> RegionMask {
    pixels_within(pixels.cells(REGION_SIZE))
}

/// The number of a region's lower left block.
pub(crate) fn first_block(region: usize) -> usize {
    4 * (LANE_Y[region] as usize * BLOCKS_ACROSS + LANE_X[region] as usize)
}

/// A block's lower left pixel, counted from the tile's origin.
#[inline(always)]
pub(crate) fn block_origin(block: usize) -> [i32; 2] {
    [(block % BLOCKS_ACROSS) as i32 * BLOCK_SIZE, (block / BLOCKS_ACROSS) as i32 * BLOCK_SIZE]
}

/// The x and y of each pixel, for a block whose first pixel is at `origin`.
#[inline(always)]
pub(crate) fn pixel_positions<S: Simd>(simd: S, origin: [f32; 2]) -> [f32x16<S>; 2] {
    const fn floats(integers: [i32; BLOCK_PIXELS]) -> [f32; BLOCK_PIXELS] {
        let mut floats = [0.0; BLOCK_PIXELS];
        let mut lane = 0;
        while lane < BLOCK_PIXELS {
            floats[lane] = integers[lane] as f32;
            lane += 1;
        }
        floats
    }
    [
        f32x16::load_array(simd, const { floats(LANE_X) }) + origin[0],
        f32x16::load_array(simd, const { floats(LANE_Y) }) + origin[1],
    ]
}

/// The positions of the set bits, from the lowest.
#[inline(always)]
pub(crate) fn bits(mut mask: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(bit)
    })
}
