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
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// The first of its [`Fragments`].
    pub fragments: u32,
    pub pixels: PixelMask,
    pub first_lane: u8,
    pub run: u8,
}

impl Span {
    /// Moves the lanes' values to their pixels. `words` goes on for a vector past the last lane.
    #[inline(always)]
    pub(super) fn spread<S: Simd>(self, simd: S, words: &[u32]) -> u32x16<S> {
        let lanes = u32x16::from_slice(simd, &words[usize::from(self.first_lane)..][..BLOCK_PIXELS]);
        if self.pixels == PixelMask::MAX { lanes } else { lanes.expand(lane_mask(simd, self.pixels)) }
    }

    /// The reverse. It spoils the lanes after its own, so spans have to be packed in order.
    #[inline(always)]
    pub(super) fn pack<S: Simd>(self, block: u32x16<S>, words: &mut [u32]) {
        let lanes =
            if self.pixels == PixelMask::MAX { block } else { block.compress(lane_mask(block.simd, self.pixels)) };
        lanes.store_slice(&mut words[usize::from(self.first_lane)..][..BLOCK_PIXELS]);
    }
}

/// The consecutive lanes of one primitive.
pub(super) struct Run<'a> {
    pub primitive: &'a Primitive,
    pub vertices: &'a Vertices,
    pub planes: Planes,
    first_lane: usize,
}

/// The lanes of a run that lie in one SIMD vector.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub run: u8,
    pub vector: u8,
    pub lanes: u16,
}

pub(super) struct Batch<'a> {
    pub packing: Packing,
    pub tile: Tile,
    pub lanes: LaneMask,
    pub helpers: LaneMask,
    pub spans: Vec<Span>,
    pub runs: Vec<Run<'a>>,
    pub pieces: Vec<Piece>,
    chunks: &'a [&'a ChunkBuffers],
    /// A [`Lane`] for each, and then room for [`Span::pack`].
    contents: [Row; 2],
}

impl<'a> Batch<'a> {
    pub(super) fn new(packing: Packing, chunks: &'a [&'a ChunkBuffers]) -> Batch<'a> {
        Batch {
            packing,
            tile: Tile::default(),
            lanes: LaneMask::NONE,
            helpers: LaneMask::NONE,
            spans: Vec::with_capacity(LANES),
            runs: Vec::new(),
            pieces: Vec::new(),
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
        let run = &self.runs[self.runs.partition_point(|run| run.first_lane <= lane) - 1];
        Invocation::Fragment {
            pixel: [0, 1].map(|axis| (self.tile.origin[axis] + contents.pixel(axis)) as u32),
            layer: self.tile.layer.into(),
            primitive: run.primitive.id,
            sample: self.packing.per_sample.then_some(contents.sample()),
        }
    }

    /// How many samples take their colour from one lane.
    #[inline(always)]
    pub(super) fn samples_per_lane(&self) -> usize {
        if self.packing.per_sample { 1 } else { self.packing.samples }
    }

    /// Where a span's [`Fragments`] are.
    #[inline(always)]
    pub(super) fn fragments_of(&self, span: Span) -> Range<usize> {
        span.fragments as usize..span.fragments as usize + self.samples_per_lane()
    }

    /// Its block's number, and its sample.
    #[inline(always)]
    pub(super) fn locate(&self, fragments: Fragments) -> (usize, usize) {
        let (place, samples) = (usize::from(fragments.place), self.packing.samples);
        (place >> samples.trailing_zeros(), place & (samples - 1))
    }

    /// Takes as many of the fragments from `first` on as fit, and says where the next batch starts.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, tile: Tile, fragments: &[Fragments], first: usize) -> usize {
        self.spans.clear();
        self.runs.clear();
        (self.tile, self.helpers) = (tile, LaneMask::NONE);
        let (mut next, mut lane_count, mut current) = (first, 0, None);
        while let Some(group) = fragments.get(next..next + self.samples_per_lane()) {
            let live = group.iter().fold(0, |live, fragments| live | fragments.live);
            let pixels = if self.packing.whole_quads { whole_quads(live) } else { live };
            if lane_count + pixels.count_ones() as usize > LANES {
                break;
            }
            if pixels != 0 {
                let source = (group[0].chunk, group[0].primitive);
                if current.replace(source) != Some(source) {
                    self.start_run(group[0], lane_count);
                }
                let span = Span {
                    fragments: next as u32,
                    pixels,
                    first_lane: lane_count as u8,
                    run: self.runs.len() as u8 - 1,
                };
                self.add_span(simd, span, fragments);
                if pixels != live {
                    self.helpers.insert_bits(lane_count, pack_quads(pixels & !live, pixels).into());
                }
                lane_count += pixels.count_ones() as usize;
            }
            next += group.len();
        }
        self.lanes = LaneMask::first(lane_count);
        self.cut_pieces(lane_count);
        next
    }

    #[inline(always)]
    fn start_run(&mut self, fragments: Fragments, first_lane: usize) {
        let ChunkBuffers { mesh, screen } = self.chunks[usize::from(fragments.chunk)];
        let primitive = &screen.primitives[fragments.primitive as usize];
        self.runs.push(Run { primitive, vertices: &mesh.vertices, planes: screen.planes(primitive), first_lane });
    }

    #[inline(always)]
    fn add_span<S: Simd>(&mut self, simd: S, span: Span, fragments: &[Fragments]) {
        let (block, sample) = self.locate(fragments[span.fragments as usize]);
        let [x, y] = block_origin(block);
        let in_block = i32x16::load_array(simd, LANE_X) + (i32x16::load_array(simd, LANE_Y) << Lane::Y);
        let mut contents: u32x16<S> = (in_block + (x | y << Lane::Y | (sample as i32) << Lane::SAMPLE)).bitcast();
        if self.packing.with_coverage {
            let samples = &fragments[span.fragments as usize - sample..][..self.packing.samples];
            for (sample, fragments) in samples.iter().enumerate() {
                contents =
                    lane_mask(simd, fragments.covered).select(contents | 1 << Lane::COVERAGE << sample, contents);
            }
        }
        span.pack(contents, bytemuck::cast_slice_mut(&mut self.contents));
        self.spans.push(span);
    }

    #[inline(always)]
    fn cut_pieces(&mut self, lane_count: usize) {
        self.pieces.clear();
        let (mut run, mut lane) = (0, 0);
        while lane < lane_count {
            let run_end = self.runs.get(run + 1).map_or(lane_count, |next| next.first_lane);
            let vector = lane / BLOCK_PIXELS;
            let end = run_end.min((vector + 1) * BLOCK_PIXELS);
            let lanes = ((1u32 << (end - lane)) - 1) << (lane % BLOCK_PIXELS);
            self.pieces.push(Piece { run: run as u8, vector: vector as u8, lanes: lanes as u16 });
            (run, lane) = (run + usize::from(end == run_end), end);
        }
    }
}

/// Every pixel of each quad that has any.
#[inline(always)]
fn whole_quads(pixels: PixelMask) -> PixelMask {
    let pairs = pixels | pixels >> 1;
    ((pairs | pairs >> 2) & 0x1111) * 0xf
}

/// Drops the bits of the quads that are not among `quads`, and closes the gaps.
#[inline(always)]
fn pack_quads(bits: PixelMask, quads: PixelMask) -> u16 {
    let (mut packed, mut length) = (0, 0);
    for first in [0, 4, 8, 12] {
        packed |= (bits >> first & 0xf) << length;
        length += quads >> first & 4;
    }
    packed
}
