//! A thread's copy of one tile of an attachment.

use std::sync::Mutex;

use bytemuck::Zeroable;

use super::block::*;
use crate::Attachment;
use crate::workers::lock;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tile {
    /// In pixels.
    pub origin: [i32; 2],
    pub layer: u16,
}

/// An attachment, shared by the threads of a draw. Each row of tiles has a lock, held only to copy a tile in or out.
pub(crate) struct Target<'a> {
    width: usize,
    planes: usize,
    bands_per_layer: usize,
    bands: Vec<Mutex<Vec<&'a mut [u32]>>>,
}

impl<'a> Target<'a> {
    pub(crate) fn new(attachment: &'a mut Attachment<'_>) -> Target<'a> {
        let first = attachment.first();
        let (width, planes) = (first.width as usize, first.planes.len());
        let bands_per_layer = first.height.div_ceil(TILE_SIZE as u32) as usize;
        let mut bands = Vec::with_capacity(attachment.layers.len() * bands_per_layer);
        for surface in &mut attachment.layers {
            let mut rest: Vec<_> =
                surface.planes.iter_mut().map(|plane| plane.chunks_mut(TILE_SIZE as usize * width)).collect();
            bands
                .extend((0..bands_per_layer).map(|_| Mutex::new(rest.iter_mut().filter_map(Iterator::next).collect())));
        }
        Target { width, planes, bands_per_layer, bands }
    }

    /// Visits the part that exists of each row of blocks in the regions: its first block, and its rows of pixels.
    #[inline(always)]
    fn for_each_strip(&self, tile: Tile, regions: RegionMask, mut visit: impl FnMut(usize, Strip<'_>)) {
        let band = usize::from(tile.layer) * self.bands_per_layer + (tile.origin[1] / TILE_SIZE) as usize;
        for (plane, words) in lock(&self.bands[band]).iter_mut().enumerate() {
            for region in bits(regions) {
                let [x, y] = block_origin(first_block(region)).map(|at| at as usize);
                let x = tile.origin[0] as usize + x;
                let strips =
                    words.get_mut(y * self.width..).unwrap_or_default().chunks_mut(BLOCK_SIZE as usize * self.width);
                for (block, words) in (first_block(region)..).step_by(BLOCKS_ACROSS).zip(strips.take(4)) {
                    let columns = self.width.saturating_sub(x).min(REGION_SIZE as usize);
                    visit(block * self.planes + plane, Strip { words, start: x, columns, width: self.width });
                }
            }
        }
    }
}

/// Up to four rows of up to sixteen pixels.
struct Strip<'a> {
    words: &'a mut [u32],
    start: usize,
    columns: usize,
    width: usize,
}

type StripPixels = [[u32; REGION_SIZE as usize]; BLOCK_SIZE as usize];

impl Strip<'_> {
    #[inline(always)]
    fn row(&mut self, y: usize) -> &mut [u32] {
        let start = y * self.width + self.start;
        self.words.get_mut(start..start + self.columns).unwrap_or_default()
    }

    #[inline(always)]
    fn read(&mut self) -> StripPixels {
        let mut pixels = StripPixels::zeroed();
        for (y, pixels) in pixels.iter_mut().enumerate() {
            let row = self.row(y);
            match row.first_chunk() {
                Some(whole) => *pixels = *whole,
                None => pixels[..row.len()].copy_from_slice(row),
            }
        }
        pixels
    }

    #[inline(always)]
    fn write(&mut self, pixels: &StripPixels) {
        for (y, pixels) in pixels.iter().enumerate() {
            let row = self.row(y);
            match row.first_chunk_mut() {
                Some(whole) => *whole = *pixels,
                None => row.copy_from_slice(&pixels[..row.len()]),
            }
        }
    }
}

/// Only the regions that a draw touches are copied in and out.
#[derive(Default)]
pub(crate) struct TileImage {
    /// By block, then sample, then word of the format.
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

    #[inline(always)]
    pub(super) fn require(&mut self, target: &Target<'_>, tile: Tile, regions: RegionMask) {
        if regions & !self.present != 0 {
            self.load(target, tile, regions & !self.present);
        }
    }

    /// For regions where every word is going to be written.
    pub(super) fn replace(&mut self, regions: RegionMask) {
        self.present |= regions;
    }

    #[inline(never)]
    fn load(&mut self, target: &Target<'_>, tile: Tile, regions: RegionMask) {
        self.present |= regions;
        target.for_each_strip(tile, regions, |first, mut strip| {
            let pixels = strip.read();
            for column in 0..4 {
                let block = &mut self.blocks[first + column * target.planes].0;
                for lane in 0..BLOCK_PIXELS {
                    block[lane] = pixels[LANE_Y[lane] as usize][4 * column + LANE_X[lane] as usize];
                }
            }
        });
    }

    pub(super) fn store(&self, target: &Target<'_>, tile: Tile) {
        if self.present == 0 {
            return;
        }
        target.for_each_strip(tile, self.present, |first, mut strip| {
            let mut pixels = StripPixels::zeroed();
            for column in 0..4 {
                let block = &self.blocks[first + column * target.planes].0;
                for lane in 0..BLOCK_PIXELS {
                    pixels[LANE_Y[lane] as usize][4 * column + LANE_X[lane] as usize] = block[lane];
                }
            }
            strip.write(&pixels);
        });
    }
}
