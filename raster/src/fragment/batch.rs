//! Packs the live pixels of many blocks and primitives into the lanes of one batch.
//!
//! The lanes are divided in three ways. A *span* holds pixels of one block, which is how results get back to the tile.
//! A *run* holds pixels of one primitive, which share their planes. A *piece* is the part of a run in one SIMD vector
//! of 16 lanes, which is how inputs are interpolated. Here triangle A has 16 and 6 live pixels in two blocks, and B has
//! 14 in one:
//!
//! ```text
//! lane      0               16    22        32  36
//! spans     [ A             ][ A  ][ B          ]
//! runs      [ A                   ][ B          ]
//! pieces    [ A             ][ A  ][ B      ][ B ]
//! ```

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};
use softshade_interp::{LANES, LaneMask, Row};

use super::span::{Span, as_padded};
use crate::probe::Invocation;
use crate::setup::{ChunkBuffers, Planes, Primitive};
use crate::tile::block::{BLOCK_PIXELS, LANE_X, LANE_Y, PixelMask, TILE_SIZE, block_origin, lane_mask};
use crate::tile::{Fragments, Tile};
use crate::vertex::Vertices;

/// The number of SIMD vectors of one block's size that a batch fills.
const VECTORS: usize = LANES / BLOCK_PIXELS;

/// Which fragments get a lane, and what is noted about them.
#[derive(Clone, Copy, Default)]
pub(super) struct Packing {
    /// The number of samples of each pixel, which is a power of two.
    pub samples: usize,
    /// Whether each sample has a lane of its own.
    pub per_sample: bool,
    /// Whether the other pixels of a live pixel's quad get lanes too, as helpers.
    pub whole_quads: bool,
    /// Whether [`Lane::coverage`] is filled in.
    pub with_coverage: bool,
}

impl Packing {
    /// How many samples take their colour from one lane.
    #[inline(always)]
    pub(super) fn samples_per_lane(self) -> usize {
        if self.per_sample { 1 } else { self.samples }
    }

    /// The number of the block that these fragments are in, and the sample that they are about.
    #[inline(always)]
    pub(super) fn locate(self, fragments: Fragments) -> (usize, usize) {
        let place = usize::from(fragments.place);
        (place >> self.samples.trailing_zeros(), place & (self.samples - 1))
    }

    /// The [`Lane`] of each pixel of a block. `all_samples` starts with the fragments of the block's first sample.
    #[inline(always)]
    fn lanes<S: Simd>(self, simd: S, fragments: Fragments, all_samples: &[Fragments]) -> u32x16<S> {
        let (block, sample) = self.locate(fragments);
        let [x, y] = block_origin(block);
        let in_block = i32x16::load_array(simd, LANE_X) + (i32x16::load_array(simd, LANE_Y) << Lane::Y);
        let mut lanes: u32x16<S> = (in_block + (x | y << Lane::Y | (sample as i32) << Lane::SAMPLE)).bitcast();
        if self.with_coverage {
            for (sample, fragments) in all_samples[..self.samples].iter().enumerate() {
                lanes = lane_mask(simd, fragments.covered).select(lanes | 1 << Lane::COVERAGE << sample, lanes);
            }
        }
        lanes
    }
}

/// Which fragment a lane holds. From the lowest bit up, it has the x and the y in the tile, the sample and the
/// coverage.
#[derive(Clone, Copy)]
pub(super) struct Lane(pub u32);

impl Lane {
    const Y: u32 = TILE_SIZE.ilog2();
    const SAMPLE: u32 = 2 * Lane::Y;
    const COVERAGE: u32 = 16;

    /// The pixel's x or y, counted from the tile's origin.
    #[inline(always)]
    pub(super) fn pixel(self, axis: usize) -> i32 {
        (self.0 >> (axis as u32 * Lane::Y)) as i32 & (TILE_SIZE - 1)
    }

    /// [`Lane::pixel`] for a vector of lanes.
    #[inline(always)]
    pub(super) fn pixels<S: Simd>(lanes: u32x16<S>, axis: usize) -> i32x16<S> {
        (lanes >> (axis as u32 * Lane::Y)).cast_signed() & (TILE_SIZE - 1)
    }

    #[inline(always)]
    pub(super) fn sample(self) -> u32 {
        self.0 >> Lane::SAMPLE & 0xf
    }

    /// The pixel's samples that are inside the primitive.
    #[inline(always)]
    pub(super) fn coverage(self) -> u32 {
        self.0 >> Lane::COVERAGE
    }
}

/// The consecutive lanes of one primitive.
pub(super) struct PrimitiveRun<'a> {
    pub primitive: &'a Primitive,
    pub vertices: &'a Vertices,
    pub planes: Planes,
}

/// The lanes of a run that lie in one SIMD vector.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    /// An index into the batch's runs.
    pub run: u8,
    pub vector: u8,
    /// The lanes from the run's first to the end of the vector. Later pieces overwrite those that are not the run's.
    pub lanes: u16,
}

/// The spans of a batch, in the order of their lanes.
pub(super) struct Spans {
    all: [Span; LANES],
    /// The spans that are being finished. Those are all, unless a probe takes them a few at a time.
    pub current: Range<usize>,
}

impl Spans {
    #[inline(always)]
    pub(super) fn get(&self) -> &[Span] {
        &self.all[self.current.clone()]
    }
}

/// The fragments that one run of the shader is given.
pub(super) struct FragmentBatch<'a> {
    pub packing: Packing,
    pub tile: Tile,
    /// The lanes that hold a fragment or a helper.
    pub lanes: LaneMask,
    pub helpers: LaneMask,
    pub spans: Spans,
    pub runs: Vec<PrimitiveRun<'a>>,
    /// The run of the first lane of each vector, and room for [`FragmentBatch::cut_pieces`] to overshoot.
    first_runs: [u8; 2 * VECTORS],
    /// The number of vectors that have a lane in use.
    vector_count: usize,
    /// The first piece of each run that starts in the middle of a vector.
    later_pieces: [Piece; LANES],
    later_count: usize,
    /// The lane after each run's last.
    run_ends: [u8; LANES],
    chunks: &'a [ChunkBuffers],
    /// A [`Lane`] for each lane, as a padded row.
    contents: [Row; 2],
    /// All ones in the lanes of helpers and zero in the others, as a padded row.
    is_helper: [Row; 2],
}

impl<'a> FragmentBatch<'a> {
    /// A batch for fragments of these chunks. Its `packing` must be set before it is filled.
    pub(super) fn new(chunks: &'a [ChunkBuffers]) -> FragmentBatch<'a> {
        FragmentBatch {
            packing: Packing::default(),
            tile: Tile::default(),
            lanes: LaneMask::NONE,
            helpers: LaneMask::NONE,
            spans: Spans { all: [Span::default(); LANES], current: 0..0 },
            runs: Vec::new(),
            first_runs: [0; _],
            vector_count: 0,
            later_pieces: [Piece::default(); LANES],
            later_count: 0,
            run_ends: [0; LANES],
            is_helper: [Row::ZERO; 2],
            chunks,
            contents: [Row::ZERO; 2],
        }
    }

    #[inline(always)]
    pub(super) fn contents(&self) -> &Row {
        &self.contents[0]
    }

    /// Which fragment a lane holds, for a probe.
    pub(super) fn invocation(&self, lane: usize) -> Invocation {
        let contents = Lane(self.contents().0[lane]);
        let runs_before = self.run_ends[..self.runs.len()].partition_point(|&end| usize::from(end) <= lane);
        let run = &self.runs[runs_before];
        Invocation::Fragment {
            pixel: [0, 1].map(|axis| (self.tile.origin[axis] + contents.pixel(axis)) as u32),
            layer: self.tile.layer.into(),
            primitive: run.primitive.id,
            sample: self.packing.per_sample.then_some(contents.sample()),
        }
    }

    /// Visits the pieces that start a vector, in a loop that compiles without masks, and then the others.
    #[inline(always)]
    pub(super) fn for_each_piece(&self, mut visit: impl FnMut(Piece)) {
        for (vector, &run) in self.first_runs[..self.vector_count].iter().enumerate() {
            visit(Piece { run, vector: vector as u8, lanes: u16::MAX });
        }
        for &piece in &self.later_pieces[..self.later_count] {
            visit(piece);
        }
    }

    /// The positions of a span's [`Fragments`] in the tile's list.
    #[inline(always)]
    pub(super) fn fragments_of(&self, span: Span) -> Range<usize> {
        span.fragments as usize..span.fragments as usize + self.packing.samples_per_lane()
    }

    /// Takes as many of the fragments from `first` on as fit, and says where the next batch starts.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, tile: Tile, fragments: &[Fragments], first: usize) -> usize {
        self.tile = tile;
        self.runs.clear();
        // The same code thrice, so that the common case has no loops over samples, and whole blocks need no shuffles.
        let (next, lane_count) = match self.packing {
            packing @ Packing { samples: 1, with_coverage: false, .. } => {
                let packing = Packing { samples: 1, per_sample: false, with_coverage: false, ..packing };
                let is_whole = |blocks: &[Fragments; VECTORS]| {
                    blocks.iter().fold(PixelMask::MAX, |all, block| all & block.live) == PixelMask::MAX
                };
                if fragments[first..].first_chunk().is_some_and(is_whole) {
                    self.add_spans(simd, packing, &fragments[..first + VECTORS], first, PixelMask::MAX)
                } else {
                    self.add_spans(simd, packing, fragments, first, 0)
                }
            }
            packing => self.add_spans(simd, packing, fragments, first, 0),
        };
        self.lanes = LaneMask::first(lane_count);
        self.helpers = LaneMask::NONE;
        if self.packing.whole_quads {
            self.find_helpers(simd);
        }
        self.cut_pieces(lane_count);
        next
    }

    #[inline(always)]
    fn find_helpers<S: Simd>(&mut self, simd: S) {
        let (vectors, _) = self.is_helper[0].0.as_chunks::<BLOCK_PIXELS>();
        for (vector, is_helper) in vectors.iter().enumerate() {
            let helpers = u32x16::load_array_ref(simd, is_helper).simd_ne(0).to_bitmask();
            self.helpers.insert_bits(vector * BLOCK_PIXELS, helpers);
        }
        self.helpers &= self.lanes;
    }

    /// Adds a span for each block from `first` on, while they fit. Gives the position of the first fragments that are
    /// left, and the number of lanes in use.
    ///
    /// The `surely_live` pixels are known to be live in every block. The caller passes a constant, to get quicker code.
    #[inline(always)]
    fn add_spans<S: Simd>(
        &mut self,
        simd: S,
        packing: Packing,
        fragments: &[Fragments],
        first: usize,
        surely_live: PixelMask,
    ) -> (usize, usize) {
        let mut next = first;
        let mut lane_count = 0;
        let mut span_count = 0;
        let mut last_primitive = None;
        for samples in fragments[first..].chunks_exact(packing.samples_per_lane()) {
            let live = samples.iter().fold(surely_live, |live, fragments| live | fragments.live);
            let pixels = if packing.whole_quads { whole_quads(live) } else { live };
            if lane_count + pixels.count_ones() as usize > LANES {
                break;
            }
            if pixels != 0 {
                let primitive = (samples[0].chunk, samples[0].primitive);
                if last_primitive.replace(primitive) != Some(primitive) {
                    self.start_run(samples[0]);
                }
                let span = Span {
                    fragments: next as u32,
                    pixels,
                    first_lane: lane_count as u8,
                    run: self.runs.len() as u8 - 1,
                };
                let all_samples = &fragments[next & !(packing.samples - 1)..];
                span.pack(packing.lanes(simd, samples[0], all_samples), as_padded(&mut self.contents));
                if packing.whole_quads {
                    span.pack(lane_mask(simd, !live).to_vector().bitcast(), as_padded(&mut self.is_helper));
                }
                // The remainders change no index, but spare the bounds checks.
                self.spans.all[span_count % LANES] = span;
                span_count += 1;
                lane_count += pixels.count_ones() as usize;
                self.run_ends[usize::from(span.run) % LANES] = lane_count as u8;
            }
            next += samples.len();
        }
        self.spans.current = 0..span_count;
        (next, lane_count)
    }

    #[inline(always)]
    fn start_run(&mut self, fragments: Fragments) {
        let ChunkBuffers { mesh, screen } = &self.chunks[usize::from(fragments.chunk)];
        let primitive = &screen.primitives[fragments.primitive as usize];
        self.runs.push(PrimitiveRun { primitive, vertices: &mesh.vertices, planes: screen.planes(primitive) });
    }

    /// Cuts the runs where vectors start.
    #[inline(always)]
    fn cut_pieces(&mut self, lane_count: usize) {
        let mut start = 0;
        let mut count = 0;
        for (run, &end) in (0..).zip(&self.run_ends[..self.runs.len()]) {
            let vector = start / BLOCK_PIXELS;
            let lane = start % BLOCK_PIXELS;
            self.first_runs[start.div_ceil(BLOCK_PIXELS)..][..VECTORS].fill(run);
            self.later_pieces[count % LANES] = Piece { run, vector: vector as u8, lanes: u16::MAX << lane };
            // It is written first and counted after, because a branch here is hard to predict.
            count += usize::from(lane != 0);
            start = usize::from(end);
        }
        self.vector_count = lane_count.div_ceil(BLOCK_PIXELS);
        self.later_count = count;
    }
}

/// Every pixel of each quad that has any.
#[inline(always)]
fn whole_quads(pixels: PixelMask) -> PixelMask {
    let pairs = pixels | pixels >> 1;
    let first_of_each_quad = (pairs | pairs >> 2) & 0x1111;
    first_of_each_quad * 0xf
}
