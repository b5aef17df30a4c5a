//! Packs the live pixels of many blocks and primitives into the lanes of one batch.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};
use softshade_interp::{LANES, LaneMask, Row};

use crate::probe::Invocation;
use crate::render::ChunkBuffers;
use crate::setup::{Planes, Primitive};
use crate::tile::block::{BLOCK_PIXELS, LANE_X, LANE_Y, PixelMask, TILE_SIZE, block_origin, lane_mask};
use crate::tile::{Fragments, Tile};
use crate::vertex::Vertices;

#[derive(Clone, Copy)]
pub(super) struct Packing {
    pub samples: usize,
    /// Each sample has a lane of its own.
    pub per_sample: bool,
    /// The other pixels of a live pixel's quad get lanes too, as helpers.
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

    /// Their block's number, and their sample.
    #[inline(always)]
    pub(super) fn locate(self, fragments: Fragments) -> (usize, usize) {
        let place = usize::from(fragments.place);
        (place >> self.samples.trailing_zeros(), place & (self.samples - 1))
    }

    /// The [`Lane`] of each pixel of a block. `group` starts with the block's first sample.
    #[inline(always)]
    fn lanes<S: Simd>(self, simd: S, fragments: Fragments, group: &[Fragments]) -> u32x16<S> {
        let (block, sample) = self.locate(fragments);
        let [x, y] = block_origin(block);
        let in_block = i32x16::load_array(simd, LANE_X) + (i32x16::load_array(simd, LANE_Y) << Lane::Y);
        let mut lanes: u32x16<S> = (in_block + (x | y << Lane::Y | (sample as i32) << Lane::SAMPLE)).bitcast();
        if self.with_coverage {
            for (sample, fragments) in group[..self.samples].iter().enumerate() {
                lanes = lane_mask(simd, fragments.covered).select(lanes | 1 << Lane::COVERAGE << sample, lanes);
            }
        }
        lanes
    }
}

/// Which fragment a lane holds.
#[derive(Clone, Copy)]
pub(super) struct Lane(pub u32);

impl Lane {
    const Y: u32 = TILE_SIZE.ilog2();
    const SAMPLE: u32 = 2 * Lane::Y;
    const COVERAGE: u32 = 16;

    /// From the tile's origin.
    #[inline(always)]
    pub(super) fn pixel(self, axis: usize) -> i32 {
        (self.0 >> (axis as u32 * Lane::Y)) as i32 & (TILE_SIZE - 1)
    }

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

/// The consecutive lanes that hold some pixels of one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    /// The first of its [`Fragments`].
    pub fragments: u32,
    pub pixels: PixelMask,
    pub first_lane: u8,
    pub run: u8,
}

/// A row, and room for a vector that starts at its last lane.
pub(super) type PaddedRow = [u32; LANES + BLOCK_PIXELS];

/// The first of some rows, which the second pads.
#[inline(always)]
pub(super) fn as_padded(rows: &mut [Row]) -> &mut PaddedRow {
    bytemuck::cast_slice_mut(rows).first_chunk_mut().expect("a padded row is followed by another")
}

impl Span {
    #[inline(always)]
    fn lanes(self) -> Range<usize> {
        let first = usize::from(self.first_lane) % LANES;
        first..first + BLOCK_PIXELS
    }

    /// Moves the lanes' values to their pixels.
    #[inline(always)]
    pub(super) fn spread<S: Simd>(self, simd: S, row: &PaddedRow) -> u32x16<S> {
        let lanes = u32x16::from_slice(simd, &row[self.lanes()]);
        if self.skips_shuffle(simd) { lanes } else { lanes.expand(lane_mask(simd, self.pixels)) }
    }

    /// The reverse. It spoils the lanes after its own, so spans have to be packed in order.
    #[inline(always)]
    pub(super) fn pack<S: Simd>(self, block: u32x16<S>, row: &mut PaddedRow) {
        let lanes =
            if self.skips_shuffle(block.simd) { block } else { block.compress(lane_mask(block.simd, self.pixels)) };
        lanes.store_slice(&mut row[self.lanes()]);
    }

    /// Where a block is one register, its shuffle costs less than a branch that is hard to predict.
    #[inline(always)]
    fn skips_shuffle<S: Simd>(self, _: S) -> bool {
        S::u32s::LEN < BLOCK_PIXELS && self.pixels == PixelMask::MAX
    }
}

/// The consecutive lanes of one primitive.
pub(super) struct Run<'a> {
    pub primitive: &'a Primitive,
    pub vertices: &'a Vertices,
    pub planes: Planes,
}

/// The lanes of a run that lie in one SIMD vector, and those after them there, which later pieces overwrite.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub run: u8,
    pub vector: u8,
    pub lanes: u16,
}

pub(super) struct Spans {
    all: [Span; LANES],
    /// All that the batch has, unless a probe takes them a few at a time.
    pub current: Range<usize>,
}

impl Spans {
    #[inline(always)]
    pub(super) fn get(&self) -> &[Span] {
        &self.all[self.current.clone()]
    }
}

pub(super) struct Batch<'a> {
    pub packing: Packing,
    pub tile: Tile,
    pub lanes: LaneMask,
    pub helpers: LaneMask,
    pub spans: Spans,
    pub runs: Vec<Run<'a>>,
    pieces: [Piece; LANES],
    piece_count: usize,
    /// The lane after each run's last.
    run_ends: [u8; LANES],
    chunks: &'a [&'a ChunkBuffers],
    /// A [`Lane`] for each. This and the next are [`PaddedRow`]s.
    contents: [Row; 2],
    is_helper: [Row; 2],
}

impl<'a> Batch<'a> {
    pub(super) fn new(packing: Packing, chunks: &'a [&'a ChunkBuffers]) -> Batch<'a> {
        Batch {
            packing,
            tile: Tile::default(),
            lanes: LaneMask::NONE,
            helpers: LaneMask::NONE,
            spans: Spans { all: [Span::default(); LANES], current: 0..0 },
            runs: Vec::new(),
            pieces: [Piece::default(); LANES],
            piece_count: 0,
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

    pub(super) fn invocation(&self, lane: usize) -> Invocation {
        let contents = Lane(self.contents().0[lane]);
        let run = &self.runs[self.run_ends[..self.runs.len()].partition_point(|&end| usize::from(end) <= lane)];
        Invocation::Fragment {
            pixel: [0, 1].map(|axis| (self.tile.origin[axis] + contents.pixel(axis)) as u32),
            layer: self.tile.layer.into(),
            primitive: run.primitive.id,
            sample: self.packing.per_sample.then_some(contents.sample()),
        }
    }

    #[inline(always)]
    pub(super) fn pieces(&self) -> &[Piece] {
        &self.pieces[..self.piece_count]
    }

    /// Where a span's [`Fragments`] are.
    #[inline(always)]
    pub(super) fn fragments_of(&self, span: Span) -> Range<usize> {
        span.fragments as usize..span.fragments as usize + self.packing.samples_per_lane()
    }

    /// Takes as many of the fragments from `first` on as fit, and says where the next batch starts.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, tile: Tile, fragments: &[Fragments], first: usize) -> usize {
        self.tile = tile;
        self.runs.clear();
        // The same code twice, so that the common case has no loops over samples.
        let (next, lane_count) = match self.packing {
            packing @ Packing { samples: 1, with_coverage: false, .. } => self.add_spans(
                simd,
                Packing { samples: 1, per_sample: false, with_coverage: false, ..packing },
                fragments,
                first,
            ),
            packing => self.add_spans(simd, packing, fragments, first),
        };
        self.lanes = LaneMask::first(lane_count);
        self.helpers = LaneMask::NONE;
        if self.packing.whole_quads {
            for (vector, is_helper) in self.is_helper[0].0.as_chunks::<BLOCK_PIXELS>().0.iter().enumerate() {
                self.helpers.insert_bits(
                    vector * BLOCK_PIXELS,
                    u32x16::load_array_ref(simd, is_helper).simd_ne(0).to_bitmask(),
                );
            }
            self.helpers &= self.lanes;
        }
        self.cut_pieces(lane_count);
        next
    }

    /// Also gives the number of lanes.
    #[inline(always)]
    fn add_spans<S: Simd>(
        &mut self,
        simd: S,
        packing: Packing,
        fragments: &[Fragments],
        first: usize,
    ) -> (usize, usize) {
        let (mut next, mut lane_count, mut span_count, mut current) = (first, 0, 0, None);
        for group in fragments[first..].chunks_exact(packing.samples_per_lane()) {
            let live = group.iter().fold(0, |live, fragments| live | fragments.live);
            let pixels = if packing.whole_quads { whole_quads(live) } else { live };
            if lane_count + pixels.count_ones() as usize > LANES {
                break;
            }
            if pixels != 0 {
                let source = (group[0].chunk, group[0].primitive);
                if current.replace(source) != Some(source) {
                    self.start_run(group[0]);
                }
                let span = Span {
                    fragments: next as u32,
                    pixels,
                    first_lane: lane_count as u8,
                    run: self.runs.len() as u8 - 1,
                };
                span.pack(
                    packing.lanes(simd, group[0], &fragments[next & !(packing.samples - 1)..]),
                    as_padded(&mut self.contents),
                );
                if packing.whole_quads {
                    span.pack(lane_mask(simd, !live).to_vector().bitcast(), as_padded(&mut self.is_helper));
                }
                self.spans.all[span_count % LANES] = span;
                span_count += 1;
                lane_count += pixels.count_ones() as usize;
                self.run_ends[usize::from(span.run) % LANES] = lane_count as u8;
            }
            next += group.len();
        }
        self.spans.current = 0..span_count;
        (next, lane_count)
    }

    #[inline(always)]
    fn start_run(&mut self, fragments: Fragments) {
        let ChunkBuffers { mesh, screen } = self.chunks[usize::from(fragments.chunk)];
        let primitive = &screen.primitives[fragments.primitive as usize];
        self.runs.push(Run { primitive, vertices: &mesh.vertices, planes: screen.planes(primitive) });
    }

    #[inline(always)]
    fn cut_pieces(&mut self, lane_count: usize) {
        let (mut run, mut lane, mut count) = (0, 0, 0);
        while lane < lane_count {
            let (vector, run_end) = (lane / BLOCK_PIXELS, usize::from(self.run_ends[run % LANES]));
            self.pieces[count % LANES] =
                Piece { run: run as u8, vector: vector as u8, lanes: u16::MAX << (lane % BLOCK_PIXELS) };
            lane = run_end.min((vector + 1) * BLOCK_PIXELS);
            run += usize::from(lane == run_end);
            count += 1;
        }
        self.piece_count = count;
    }
}

/// Every pixel of each quad that has any.
#[inline(always)]
fn whole_quads(pixels: PixelMask) -> PixelMask {
    let pairs = pixels | pixels >> 1;
    ((pairs | pairs >> 2) & 0x1111) * 0xf
}
