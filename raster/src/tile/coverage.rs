//! Finds the samples that primitives cover in a tile, and gives them the early tests.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::block::*;
use super::depth_stencil::{Candidates, clamp_depth};
use super::{Fragments, Target, Tile, TileImage, TileStage};
use crate::bounds::Bounds;
use crate::setup::{Outline, Planes, Primitive, SUBPIXEL_BITS, SUBPIXELS, ScreenMesh};
use crate::texture::MAX_SAMPLES;

/// An edge function changes by less than this across a tile, so clamping to it keeps every sign.
const FAR_FROM_EDGE: i64 = 1 << 30;

pub(super) struct Rasterizer<'a, 'b> {
    pub stage: &'a TileStage<'a>,
    pub tile: Tile,
    pub depth_stencil: Option<(&'a Target<'b>, &'a mut TileImage)>,
    pub fragments: &'a mut Vec<Fragments>,
    pub regions: &'a mut RegionMask,
    pub samples_passed: u64,
}

/// A primitive's edge functions over one tile, scaled so that they step by whole numbers from pixel to pixel.
struct Edges<S: Simd> {
    steps: [[i32; 2]; 4],
    /// What each pixel of a block adds to the value at the first.
    in_block: [i32x16<S>; 4],
    /// At the tile's first pixel, for the sample that is furthest inside.
    at_origin: [i32; 4],
    /// What each sample adds to that.
    by_sample: [[i32; 4]; MAX_SAMPLES as usize],
}

impl<S: Simd> Edges<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Edges {
            steps: [[0; 2]; 4],
            in_block: [i32x16::splat(simd, 0); 4],
            at_origin: [0; 4],
            by_sample: Default::default(),
        }
    }

    #[inline(always)]
    fn set(&mut self, simd: S, outline: &Outline, origin: [i32; 2], samples: &[[i32; 2]]) {
        for index in 0..4 {
            let edge = outline.edges[index];
            let mut greatest = i32::MIN;
            for (values, [x, y]) in self.by_sample.iter_mut().zip(samples) {
                // Pixels are a whole number of subpixels apart, so rounding down keeps the sign at each of them.
                let value = edge.at(origin[0] * SUBPIXELS + x, origin[1] * SUBPIXELS + y) >> SUBPIXEL_BITS;
                values[index] = value.clamp(-FAR_FROM_EDGE, FAR_FROM_EDGE - 1) as i32;
                greatest = greatest.max(values[index]);
            }
            for values in &mut self.by_sample[..samples.len()] {
                values[index] -= greatest;
            }
            self.steps[index] = [edge.a, edge.b];
            self.at_origin[index] = greatest;
            self.in_block[index] =
                i32x16::load_array(simd, LANE_X) * edge.a + i32x16::load_array(simd, LANE_Y) * edge.b;
        }
    }

    /// For the 4x4 blocks from this one on, gives the values at their first pixels, and which of them may be touched.
    #[inline(always)]
    fn in_blocks(&self, simd: S, [column, row]: [i32; 2], values: &mut [[i32; BLOCK_PIXELS]; 4]) -> u16 {
        let mut outside = i32x16::splat(simd, 0);
        for (index, values) in values.iter_mut().enumerate() {
            let [a, b] = self.steps[index];
            let first = self.at_origin[index].wrapping_add(BLOCK_SIZE * (a * column + b * row));
            let corners = (self.in_block[index] << BLOCK_SIZE.ilog2()) + first;
            corners.store_array(values);
            outside |= corners + (BLOCK_SIZE - 1) * (a.max(0) + b.max(0));
        }
        outside.simd_ge(0).to_bitmask() as u16
    }

    #[inline(always)]
    fn covered(&self, at_block: [i32; 4], sample: usize, is_only_sample: bool) -> PixelMask {
        let mut outside = i32x16::splat(self.in_block[0].simd, 0);
        for (index, at_block) in at_block.into_iter().enumerate() {
            let for_sample = if is_only_sample { 0 } else { self.by_sample[sample][index] };
            outside |= self.in_block[index] + at_block.wrapping_add(for_sample);
        }
        outside.simd_ge(0).to_bitmask() as PixelMask
    }
}

/// The pixels of each column and row of blocks that pass one viewport's scissor.
struct Scissor {
    viewport: u8,
    bounds: Bounds,
    pixels: [[PixelMask; BLOCKS_ACROSS]; 2],
}

impl Scissor {
    #[inline(never)]
    fn new(stage: &TileStage<'_>, viewport: u8, tile: Tile) -> Scissor {
        let whole = Bounds { min: tile.origin, max: tile.origin.map(|at| at + TILE_SIZE) };
        let bounds = stage.setup.viewports[usize::from(viewport)].scissor.intersection(whole);
        let Bounds { min, max } = if bounds.is_empty() { whole } else { bounds }.relative_to(tile.origin);
        let pixels = [0, 1].map(|axis| {
            std::array::from_fn(|block| {
                let start = block as i32 * BLOCK_SIZE;
                lanes_between(axis, min[axis] - start, max[axis] - start)
            })
        });
        Scissor { viewport, bounds, pixels }
    }
}

/// The clamped depth of one sample, given in subpixels, of each pixel of the block at `origin`.
#[inline(always)]
pub(crate) fn block_depth<S: Simd>(
    simd: S,
    planes: &Planes,
    limits: [f32; 2],
    origin: [i32; 2],
    sample: [i32; 2],
) -> f32x16<S> {
    let from_origin =
        |axis: usize| (origin[axis] * SUBPIXELS + sample[axis]) as f32 / SUBPIXELS as f32 - planes.origin[axis];
    let [x, y] = pixel_positions(simd, [from_origin(0), from_origin(1)]);
    clamp_depth(planes.depth.at(x, y), limits)
}

impl Rasterizer<'_, '_> {
    /// Goes through a chunk's primitives until enough fragments wait to be shaded, and says how many it has done.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&mut self, simd: S, chunk: u8, screen: &ScreenMesh, primitives: &[u32]) -> usize {
        const CENTER: &[[i32; 2]] = &[[SUBPIXELS / 2; 2]];
        // The same code twice, so that the common case has no loops over samples.
        match self.stage.setup.pattern.positions() {
            [_] => self.run_with(simd, CENTER, chunk, screen, primitives),
            samples => self.run_with(simd, samples, chunk, screen, primitives),
        }
    }

    #[inline(always)]
    fn run_with<S: Simd>(
        &mut self,
        simd: S,
        samples: &[[i32; 2]],
        chunk: u8,
        screen: &ScreenMesh,
        primitives: &[u32],
    ) -> usize {
        let (stage, tile) = (self.stage, self.tile);
        let mut scissor = Scissor::new(stage, 0, tile);
        let mut edges = Edges::new(simd);
        for (done, &index) in primitives.iter().enumerate() {
            if self.fragments.len() >= stage.most_waiting {
                return done;
            }
            let primitive = &screen.primitives[index as usize];
            if primitive.layer != tile.layer {
                continue;
            }
            if primitive.viewport != scissor.viewport {
                scissor = Scissor::new(stage, primitive.viewport, tile);
            }
            let outline = screen.outline(primitive, &stage.setup.pattern);
            let pixels = outline.bounds.intersection(scissor.bounds).relative_to(tile.origin);
            let regions = regions_touched(pixels);
            *self.regions |= regions;
            if let Some((target, image)) = &mut self.depth_stencil {
                image.require(target, tile, regions);
            }
            edges.set(simd, &outline, tile.origin, samples);
            let source =
                Source { chunk, index, primitive, planes: screen.planes(primitive), edges: &edges, scissor: &scissor };
            self.traverse(simd, samples, &source, pixels.cells(BLOCK_SIZE));
        }
        primitives.len()
    }

    #[inline(always)]
    fn traverse<S: Simd>(&mut self, simd: S, samples: &[[i32; 2]], source: &Source<'_, S>, blocks: Bounds) {
        let mut values = [[0; BLOCK_PIXELS]; 4];
        let [mut column, mut row] = blocks.min;
        while row < blocks.max[1] {
            let in_bounds = lanes_between(0, 0, blocks.max[0] - column) & lanes_between(1, 0, blocks.max[1] - row);
            for lane in bits(in_bounds & source.edges.in_blocks(simd, [column, row], &mut values)) {
                let at_block = [values[0][lane], values[1][lane], values[2][lane], values[3][lane]];
                self.block(simd, samples, source, [column + LANE_X[lane], row + LANE_Y[lane]], at_block);
            }
            (column, row) = if column + 4 < blocks.max[0] { (column + 4, row) } else { (blocks.min[0], row + 4) };
        }
    }

    #[inline(always)]
    fn block<S: Simd>(
        &mut self,
        simd: S,
        samples: &[[i32; 2]],
        source: &Source<'_, S>,
        [column, row]: [i32; 2],
        at_block: [i32; 4],
    ) {
        let stage = self.stage;
        let origin = [self.tile.origin[0] + column * BLOCK_SIZE, self.tile.origin[1] + row * BLOCK_SIZE];
        let (column, row) = (column as usize % BLOCKS_ACROSS, row as usize % BLOCKS_ACROSS);
        let in_scissor = source.scissor.pixels[0][column] & source.scissor.pixels[1][row];
        let (before, mut any_live) = (self.fragments.len(), 0);
        for (sample, &position) in samples.iter().enumerate() {
            let place = (row * BLOCKS_ACROSS + column) * samples.len() + sample;
            let covered = source.edges.covered(at_block, sample, samples.len() == 1);
            let mut live =
                if samples.len() == 1 || stage.sample_mask >> sample & 1 != 0 { covered & in_scissor } else { 0 };
            if let (Some(tests), Some((_, image))) = (&stage.early_tests, &mut self.depth_stencil) {
                let limits = stage.setup.viewports[usize::from(source.primitive.viewport)].depth_limits;
                let depth = block_depth(simd, &source.planes, limits, origin, position);
                let candidates =
                    Candidates { pixels: live, depth, front: source.primitive.front, stencil_reference: None };
                live = tests.run(simd, &mut image.blocks, place, candidates);
            }
            self.samples_passed += u64::from(live.count_ones());
            self.fragments.push(Fragments {
                primitive: source.index,
                chunk: source.chunk,
                place: place as u16,
                covered,
                live,
            });
            any_live |= live;
        }
        // Taking them back needs no branch, and whether any is live is hard to predict.
        self.fragments.truncate(before + samples.len() * usize::from(any_live != 0));
    }
}

/// The primitive that is being rasterized.
struct Source<'a, S: Simd> {
    chunk: u8,
    index: u32,
    primitive: &'a Primitive,
    planes: Planes,
    edges: &'a Edges<S>,
    scissor: &'a Scissor,
}
