//! Finds the samples that primitives cover in a tile, and gives them the early tests.
//!
//! A sample is inside a primitive if none of the primitive's edge functions is negative there, which is so if their
//! bitwise or is not negative. The same 16 lanes ask that at two scales. First they hold 4x4 blocks, and drop those
//! that are wholly outside some edge. Then they hold the 4x4 pixels of each block that is left:
//!
//! ```text
//! blocks      . . . .        pixels of block b      . . . .
//!             x . . .                               # . . .
//!             x x . .                               # # . .
//!             x x b .                               # # # .
//! ```

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::block::*;
use super::depth_stencil::{Candidates, DepthStencil, clamp_depth};
use super::primitive_vector::{PrimitiveVector, VECTOR_PRIMITIVES};
use super::{ChunkIndex, CoverageRules, FragmentList, Fragments, Target, Tile, TileImage};
use crate::bounds::Bounds;
use crate::setup::{Plane, Planes, SUBPIXELS, ScreenMesh};

/// The clamped depth at one sample of each pixel of the block at `origin`. The sample's position is in subpixels.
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

/// Adds the fragments of one chunk's primitives to a tile's list.
pub(crate) struct Rasterizer<'a, 'b> {
    pub rules: &'a CoverageRules<'a>,
    pub tile: Tile,
    pub chunk: ChunkIndex,
    pub screen: &'a ScreenMesh,
    /// The attachment that is tested, if the draw has a test.
    pub depth_stencil: Option<&'a Target<'b>>,
    /// The tile's copy of that attachment.
    pub image: &'a mut TileImage,
    pub vector: &'a mut PrimitiveVector,
    pub list: &'a mut FragmentList,
}

impl Rasterizer<'_, '_> {
    /// Rasterizes the first of these primitives, at most one [`PrimitiveVector`] of them, and says how many it has
    /// done. It stops when enough fragments wait to be shaded.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(&mut self, simd: S, primitives: &[u32]) -> usize {
        let coverage = self.rules;
        let tile = self.tile;
        self.list.reserve(primitives.len().min(VECTOR_PRIMITIVES), coverage.setup.pattern.count, coverage.most_waiting);
        let viewport = &coverage.setup.viewports[usize::from(self.screen.primitives[primitives[0] as usize].viewport)];
        let scissor = viewport.scissor.intersection(tile.bounds());
        let count = self.vector.set_up(self.screen, primitives, &coverage.setup.pattern, scissor);
        let regions = regions_touched(self.vector.union(simd, count).relative_to(tile.origin));
        self.list.regions |= regions;
        if let Some(target) = self.depth_stencil {
            self.image.require(target, tile, regions);
        }

        let cuts_blocks = (scissor.min[0] | scissor.min[1] | scissor.max[0] | scissor.max[1]) % BLOCK_SIZE != 0;
        let scissor = cuts_blocks.then_some(scissor.relative_to(tile.origin));
        let rules = VectorRules {
            edges: 4,
            samples: coverage.setup.pattern.positions(),
            sample_mask: coverage.sample_mask,
            scissor,
            tests: coverage.early_tests,
            depth_limits: viewport.depth_limits,
        };
        // The same code twice. With constants for what is rare, the common case compiles to much less.
        let has_stencil = rules.tests.is_some_and(|tests| tests.has_stencil());
        if rules.samples.len() == 1 && !self.vector.has_shapes && !cuts_blocks && !has_stencil {
            let tests = rules.tests.map(DepthStencil::without_stencil);
            let rules =
                VectorRules { edges: 3, samples: &[[SUBPIXELS / 2; 2]], sample_mask: 1, scissor: None, tests, ..rules };
            self.run_vector(simd, rules, &primitives[..count])
        } else {
            self.run_vector(simd, rules, &primitives[..count])
        }
    }

    #[inline(always)]
    fn run_vector<S: Simd>(&mut self, simd: S, rules: VectorRules<'_>, primitives: &[u32]) -> usize {
        let vector = &*self.vector;
        let mut output =
            Output { image: &mut self.image.blocks, fragments: &mut self.list.storage, count: self.list.count };
        let mut sample_offsets = [i32x16::splat(simd, 0); 2];
        for (sample, position) in rules.samples.iter().enumerate() {
            sample_offsets[0][sample] = position[0] - rules.samples[0][0];
            sample_offsets[1][sample] = position[1] - rules.samples[0][1];
        }
        let mut done = 0;
        for (lane, &index) in primitives.iter().enumerate() {
            let lane = lane % VECTOR_PRIMITIVES;
            let mut traversal = Traversal {
                first: Fragments { primitive: index, chunk: self.chunk, place: 0, covered: 0, live: 0 },
                front: rules.tests.is_some_and(|tests| tests.has_stencil())
                    && self.screen.primitives[index as usize].front,
                depth: Plane { at_origin: vector.depth[lane], dx: vector.depth_dx[lane], dy: vector.depth_dy[lane] },
                in_block: [i32x16::splat(simd, 0); 4],
                by_sample: [i32x16::splat(simd, 0); 4],
            };
            for (index, edges) in vector.edges[..rules.edges].iter().enumerate() {
                traversal.in_block[index] = i32x16::load_array(simd, LANE_X) * edges.dx[lane]
                    + i32x16::load_array(simd, LANE_Y) * edges.dy[lane];
                if rules.samples.len() > 1 {
                    traversal.by_sample[index] = edges.by_sample(lane, sample_offsets);
                }
            }
            traversal.traverse(simd, &rules, vector, lane, self.tile, &mut output);
            done += 1;
            if output.count >= self.rules.most_waiting {
                break;
            }
        }
        self.list.count = output.count;
        done
    }
}

/// What is the same for all primitives of a vector.
#[derive(Clone, Copy)]
struct VectorRules<'a> {
    /// How many of each primitive's edges are tested.
    edges: usize,
    /// The position of each sample in its pixel, in subpixels.
    samples: &'a [[i32; 2]],
    sample_mask: u32,
    /// The scissor, counted from the tile's origin. It is `None` if its edges run between blocks.
    scissor: Option<Bounds>,
    tests: Option<DepthStencil>,
    depth_limits: [f32; 2],
}

/// The depth and stencil blocks that are tested, and the list that fragments are added to.
struct Output<'a> {
    image: &'a mut [Block],
    fragments: &'a mut [Fragments],
    count: usize,
}

/// The primitive that is being rasterized.
struct Traversal<S: Simd> {
    /// What all its fragments have in common.
    first: Fragments,
    /// Whether it faces the front. Only a stencil test needs that.
    front: bool,
    depth: Plane,
    /// For each edge, what each pixel of a block adds to the value at the first pixel.
    in_block: [i32x16<S>; 4],
    /// For each edge, what each sample of a pixel adds to the value at the first sample.
    by_sample: [i32x16<S>; 4],
}

/// Up to 4x4 blocks, with a lane for each. They are worked out at once, and then visited in turn.
struct Blocks<S: Simd> {
    number: i32x16<S>,
    /// The x and y of each block's first pixel, counted from the origin of the primitive's planes.
    position: [f32x16<S>; 2],
    /// The value of each edge function at that pixel.
    edges: [i32x16<S>; 4],
}

impl<S: Simd> Traversal<S> {
    /// Visits each block that the primitive in this lane of the vector may cover.
    #[inline(always)]
    fn traverse(
        &self,
        simd: S,
        rules: &VectorRules<'_>,
        vector: &PrimitiveVector,
        lane: usize,
        tile: Tile,
        output: &mut Output<'_>,
    ) {
        let lane_x = i32x16::load_array(simd, LANE_X);
        let lane_y = i32x16::load_array(simd, LANE_Y);
        let Bounds { min, max } = vector.bounds(lane).relative_to(tile.origin).cells(BLOCK_SIZE);
        let columns = max[0] - min[0];
        let rows = max[1] - min[1];
        let first_block = min[1] * BLOCKS_ACROSS as i32 + min[0];
        let mut column = 0;
        let mut row = 0;
        while row < rows {
            let x = lane_x + column;
            let y = lane_y + row;
            let to_pixels = |blocks: i32x16<S>| (blocks << BLOCK_SIZE.ilog2()).to_float::<f32x16<S>>();
            let mut blocks = Blocks {
                number: x + (y << BLOCKS_ACROSS.ilog2()) + first_block,
                position: [to_pixels(x) + vector.from_origin[0][lane], to_pixels(y) + vector.from_origin[1][lane]],
                edges: [i32x16::splat(simd, 0); 4],
            };
            let mut outside = i32x16::splat(simd, 0);
            for (index, edges) in vector.edges[..rules.edges].iter().enumerate() {
                let in_blocks = self.in_block[index] + (edges.dx[lane] * column + edges.dy[lane] * row);
                blocks.edges[index] = (in_blocks << BLOCK_SIZE.ilog2()) + edges.first[lane];
                outside |= blocks.edges[index] + edges.reach[lane];
            }
            let may_be_covered = outside.simd_ge(0) & x.simd_lt(columns) & y.simd_lt(rows);
            for block in bits(may_be_covered.to_bitmask() as u16) {
                self.visit(simd, rules, &blocks, block, output);
            }
            (column, row) = if column + 4 < columns { (column + 4, row) } else { (0, row + 4) };
        }
    }

    /// Tests each sample of one of the `blocks`, and adds its fragments if any is live.
    #[inline(always)]
    fn visit(&self, simd: S, rules: &VectorRules<'_>, blocks: &Blocks<S>, block: usize, output: &mut Output<'_>) {
        let number = blocks.number[block] as usize;
        let in_scissor = lane_mask(
            simd,
            rules.scissor.map_or(PixelMask::MAX, |scissor| pixels_within(scissor.relative_to(block_origin(number)))),
        );
        let all_samples = &mut output.fragments[output.count..][..rules.samples.len()];
        let mut any_live = 0;
        for (sample, (fragments, position)) in all_samples.iter_mut().zip(rules.samples).enumerate() {
            let mut outside = i32x16::splat(simd, 0);
            for index in 0..rules.edges {
                outside |= self.in_block[index] + blocks.edges[index][block] + self.by_sample[index][sample];
            }
            let covered = outside.simd_ge(0);
            let place = number * rules.samples.len() + sample;
            let mut pixels =
                if rules.sample_mask >> sample & 1 != 0 { covered & in_scissor } else { lane_mask(simd, 0) };
            if let Some(tests) = &rules.tests {
                let in_pixel = [position[0] as f32 / SUBPIXELS as f32, position[1] as f32 / SUBPIXELS as f32];
                let [x, y] = pixel_positions(simd, in_pixel);
                let depth = self.depth.at(x + blocks.position[0][block], y + blocks.position[1][block]);
                let candidates = Candidates {
                    pixels,
                    depth: clamp_depth(depth, rules.depth_limits),
                    front: self.front,
                    stencil_reference: None,
                };
                pixels = tests.run(simd, output.image, place, candidates);
            }
            let covered = covered.to_bitmask() as PixelMask;
            let live = pixels.to_bitmask() as PixelMask;
            *fragments = Fragments { place: place as u16, covered, live, ..self.first };
            any_live |= live;
        }
        // They are written first and counted after, because a branch on whether any is live is hard to predict.
        output.count += rules.samples.len() * usize::from(any_live != 0);
    }
}
