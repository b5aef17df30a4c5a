//! A thread's copy of one tile of an attachment.
//!
//! An attachment lies in rows, and a tile in blocks whose pixels are in Z order. So copying reorders the pixels, for
//! four blocks side by side at a time. A quad is a pair of pixels from each of two rows:
//!
//! ```text
//! row 1    c d g h ...
//! row 0    a b e f ...        the first block starts with  a b c d  e f g h
//! ```

use std::sync::Mutex;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16, u64x8};
use smallvec::SmallVec;

use super::block::*;
use crate::bounds::Bounds;
use crate::workers::lock;

/// Where a tile is in the framebuffer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tile {
    /// Its lower left pixel, in window coordinates.
    pub origin: [i32; 2],
    pub layer: u16,
}

impl Tile {
    #[inline(always)]
    pub(super) fn bounds(self) -> Bounds {
        Bounds { min: self.origin, max: [self.origin[0] + TILE_SIZE, self.origin[1] + TILE_SIZE] }
    }
}

/// An attachment, shared by the threads of a pass. Each *band*, which is a row of tiles, has a lock that is held only
/// to copy a tile in or out.
pub(crate) struct Target<'a> {
    level: Level,
    /// The number of planes of each layer: its samples times its words.
    planes: usize,
    bands_per_layer: usize,
    bands: Vec<Mutex<SmallVec<[TargetPlane<'a>; 2]>>>,
}

/// Whole rows of one word of one sample. Depth and stencil may be textures of different sizes, so each has its width.
pub(crate) struct TargetPlane<'a> {
    pub words: &'a mut [u32],
    pub width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Load,
    Store,
}

impl<'a> Target<'a> {
    /// Takes the planes of each layer, by sample and then by word.
    pub(crate) fn new(level: Level, layers: impl Iterator<Item = Vec<TargetPlane<'a>>>) -> Target<'a> {
        let mut target = Target { level, planes: 0, bands_per_layer: 0, bands: Vec::new() };
        for mut planes in layers {
            let shared_height = planes.iter().map(|plane| plane.words.len() / plane.width).min().unwrap_or(0);
            target.planes = planes.len();
            target.bands_per_layer = shared_height.div_ceil(TILE_SIZE as usize);
            let mut next_band = || Mutex::new(planes.iter_mut().map(TargetPlane::split_off_band).collect());
            target.bands.extend((0..target.bands_per_layer).map(|_| next_band()));
        }
        target
    }

    /// Copies some regions of a tile in or out. It goes in the order of the attachment's memory.
    #[inline(never)]
    fn copy(&self, direction: Direction, tile: Tile, regions: RegionMask, blocks: &mut [Block]) {
        let band = usize::from(tile.layer) * self.bands_per_layer + (tile.origin[1] / TILE_SIZE) as usize;
        let mut planes = lock(&self.bands[band]);
        dispatch!(self.level, simd => {
            for (plane, &mut TargetPlane { ref mut words, width }) in planes.iter_mut().enumerate() {
                for (row, words) in words.chunks_mut(BLOCK_SIZE as usize * width).enumerate() {
                    let region_row = row as i32 * BLOCK_SIZE / REGION_SIZE;
                    for region in bits(regions & lanes_between(1, region_row, region_row + 1)) {
                        let x = LANE_X[region] * REGION_SIZE;
                        let mut block_row = BlockRow { words, x: (tile.origin[0] + x) as usize, width };
                        let first = row * BLOCKS_ACROSS + (x / BLOCK_SIZE) as usize;
                        let blocks = &mut blocks[first * self.planes + plane..];
                        match direction {
                            Direction::Load => block_row.load(simd, blocks, self.planes),
                            Direction::Store => block_row.store(simd, blocks, self.planes),
                        }
                    }
                }
            }
        });
    }
}

impl<'a> TargetPlane<'a> {
    /// Takes the rows of one band off the start, or as many of them as there are.
    fn split_off_band(&mut self) -> TargetPlane<'a> {
        let length = self.words.len().min(TILE_SIZE as usize * self.width);
        TargetPlane { words: self.words.split_off_mut(..length).unwrap_or_default(), width: self.width }
    }
}

/// The pixels of four blocks side by side, or as many of them as the attachment has.
struct BlockRow<'a> {
    /// Up to four whole rows.
    words: &'a mut [u32],
    /// The column of the first block's first pixel.
    x: usize,
    /// The number of pixels in each of the attachment's rows.
    width: usize,
}

impl BlockRow<'_> {
    /// One of the rows, from `x` to its end. It is empty if the attachment ends before it.
    #[inline(always)]
    fn row(&mut self, y: usize) -> &mut [u32] {
        self.words.get_mut(y * self.width + self.x..(y + 1) * self.width).unwrap_or_default()
    }

    /// Sixteen pixels of a row, as pairs. Those past the attachment's edge are zero.
    #[inline(always)]
    fn read<S: Simd>(&mut self, simd: S, y: usize) -> u64x8<S> {
        let row = self.row(y);
        let pixels = row.first_chunk().copied().unwrap_or_else(|| {
            let mut pixels = [0; BLOCK_PIXELS];
            pixels[..row.len()].copy_from_slice(row);
            pixels
        });
        u32x16::load_array(simd, pixels).bitcast()
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, y: usize, pairs: u64x8<S>) {
        let row = self.row(y);
        let pixels = pairs.bitcast::<u32x16<S>>();
        match row.first_chunk_mut() {
            Some(whole) => pixels.store_array(whole),
            None => row.copy_from_slice(&pixels.to_array()[..row.len()]),
        }
    }

    /// Fills four blocks, which lie `stride` apart.
    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, blocks: &mut [Block], stride: usize) {
        let (lower_left, lower_right) = self.read(simd, 0).interleave(self.read(simd, 1));
        let (upper_left, upper_right) = self.read(simd, 2).interleave(self.read(simd, 3));
        let [a, b] = swap_halves(lower_left, upper_left);
        let [c, d] = swap_halves(lower_right, upper_right);
        for (column, pairs) in [a, b, c, d].into_iter().enumerate() {
            pairs.bitcast::<u32x16<S>>().store_array(&mut blocks[column * stride].0);
        }
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, simd: S, blocks: &[Block], stride: usize) {
        let left = swap_halves(blocks[0].load(simd).bitcast(), blocks[stride].load(simd).bitcast());
        let right = swap_halves(blocks[2 * stride].load(simd).bitcast(), blocks[3 * stride].load(simd).bitcast());
        for half in 0..2 {
            let (even, odd) = left[half].deinterleave(right[half]);
            self.write(2 * half, even);
            self.write(2 * half + 1, odd);
        }
    }
}

/// Gives the low halves of both vectors, and then their high halves.
#[inline(always)]
fn swap_halves<S: Simd>(first: u64x8<S>, second: u64x8<S>) -> [u64x8<S>; 2] {
    let (first_low, first_high) = first.split();
    let (second_low, second_high) = second.split();
    [first_low.combine(second_low), first_high.combine(second_high)]
}

/// One tile of one attachment. Only the regions that a draw touches are copied in and out.
#[derive(Default)]
pub(crate) struct TileImage {
    /// The words, ordered by block, then by sample, and then by word of the format.
    pub blocks: Vec<Block>,
    /// The regions that are here, or are about to be overwritten.
    present: RegionMask,
}

impl TileImage {
    /// Forgets the last tile.
    pub(super) fn begin(&mut self, target: &Target<'_>) {
        self.blocks.resize(TILE_BLOCKS * target.planes, Block::zeroed());
        self.present = 0;
    }

    /// Loads those of the regions that are not here yet.
    #[inline(always)]
    pub(crate) fn require(&mut self, target: &Target<'_>, tile: Tile, regions: RegionMask) {
        if regions & !self.present != 0 {
            target.copy(Direction::Load, tile, regions & !self.present, &mut self.blocks);
            self.present |= regions;
        }
    }

    /// Counts regions as here without loading them, because each of their words is about to be written.
    pub(crate) fn replace(&mut self, regions: RegionMask) {
        self.present |= regions;
    }

    /// Copies the regions that are here back to the attachment.
    pub(super) fn store(&mut self, target: &Target<'_>, tile: Tile) {
        if self.present != 0 {
            target.copy(Direction::Store, tile, self.present, &mut self.blocks);
        }
    }
}
