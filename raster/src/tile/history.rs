//! Follows the fragments at a probe's pixel through a tile.

use fearless_simd::dispatch;

use super::block::{BLOCK_SIZE, BLOCKS_ACROSS, LANE_X, LANE_Y, TILE_SIZE};
use super::{ChunkIndex, CoverageRules, Fragments, Tile, TileImage, block_depth};
use crate::format::StoredTexel;
use crate::probe::{Fate, FragmentRecord, Probe, SampleRecord};
use crate::setup::{Primitive, SUBPIXELS, ScreenMesh};

/// Where a pixel is in its tile.
#[derive(Clone, Copy)]
pub(crate) struct WatchedPixel {
    pub lane: usize,
    /// The [`Fragments::place`] of its first sample.
    first_place: usize,
    samples: usize,
    /// Its window coordinates.
    position: [i32; 2],
}

impl WatchedPixel {
    /// The pixel's sample that these fragments are about, if it is in their block.
    pub(crate) fn sample_of(self, fragments: Fragments) -> Option<u32> {
        let sample = usize::from(fragments.place).checked_sub(self.first_place)?;
        (sample < self.samples).then_some(sample as u32)
    }

    pub(crate) fn is_live(self, fragments: Fragments) -> bool {
        fragments.live >> self.lane & 1 != 0
    }

    /// The stored words of one of its samples, in an image whose format has this many words.
    pub(crate) fn read(self, image: &TileImage, words: usize, sample: u32) -> StoredTexel {
        let blocks = &image.blocks[(self.first_place + sample as usize) * words..][..words];
        std::array::from_fn(|word| blocks.get(word).map_or(0, |block| block.0[self.lane]))
    }
}

/// The records of the fragments at a probe's pixel that are not finished yet.
pub(crate) struct History<'a> {
    pub pixel: WatchedPixel,
    probe: &'a dyn Probe,
    /// The records of those that wait to be shaded, each with its chunk and its primitive there.
    records: Vec<((ChunkIndex, u32), FragmentRecord)>,
}

impl<'a> History<'a> {
    /// `None` unless the probe's pixel is in this tile.
    pub(crate) fn new(probe: &'a dyn Probe, tile: Tile, samples: usize) -> Option<History<'a>> {
        let position = probe.interest().pixel?.map(u32::cast_signed);
        let x = position[0].wrapping_sub(tile.origin[0]);
        let y = position[1].wrapping_sub(tile.origin[1]);
        if !(0..TILE_SIZE).contains(&x) || !(0..TILE_SIZE).contains(&y) {
            return None;
        }
        let lane = LANE_X.into_iter().zip(LANE_Y).position(|at| at == (x % BLOCK_SIZE, y % BLOCK_SIZE))?;
        let block = (y / BLOCK_SIZE) as usize * BLOCKS_ACROSS + (x / BLOCK_SIZE) as usize;
        Some(History {
            pixel: WatchedPixel { lane, first_place: block * samples, samples, position },
            probe,
            records: Vec::new(),
        })
    }

    /// What is known of a primitive's fragment before it is rasterized, if it has one.
    pub(crate) fn foresee(
        &self,
        rules: &CoverageRules<'_>,
        screen: &ScreenMesh,
        primitive: &Primitive,
        image: &TileImage,
    ) -> Option<FragmentRecord> {
        let WatchedPixel { position, lane, .. } = self.pixel;
        let pattern = &rules.setup.pattern;
        let viewport = &rules.setup.viewports[usize::from(primitive.viewport)];
        let edges = screen.outline(primitive, pattern).edges;
        let planes = screen.planes(primitive);
        let is_covered = |&(_, &[x, y]): &(u32, &[i32; 2])| {
            viewport.scissor.contains(position)
                && edges.iter().all(|edge| edge.at(position[0] * SUBPIXELS + x, position[1] * SUBPIXELS + y) >= 0)
        };
        let record = |(sample, &at): (u32, &[i32; 2])| {
            let origin = position.map(|at| at - at % BLOCK_SIZE);
            let depth =
                dispatch!(rules.level, simd => block_depth(simd, &planes, viewport.depth_limits, origin, at)[lane]);
            let fate = if rules.sample_mask >> sample & 1 != 0 { Fate::Passed } else { Fate::Masked };
            let mut record = SampleRecord {
                sample,
                shaded: false,
                fate,
                depth,
                stored_depth: None,
                stored_stencil: None,
                colors: Vec::new(),
            };
            rules.early_tests.inspect(|tests| tests.note_stored(self.pixel, image, &mut record));
            record
        };
        let samples: Vec<_> = (0..).zip(pattern.positions()).filter(is_covered).map(record).collect();
        (!samples.is_empty()).then(|| FragmentRecord {
            primitive: primitive.id,
            layer: primitive.layer.into(),
            front_facing: primitive.front,
            samples,
        })
    }

    /// Keeps a record, with the outcome of the early tests. `added` is what rasterizing its primitive added to the
    /// list.
    pub(crate) fn add(
        &mut self,
        rules: &CoverageRules<'_>,
        source: (ChunkIndex, u32),
        mut record: FragmentRecord,
        added: &[Fragments],
    ) {
        for sample in record.samples.iter_mut().filter(|sample| sample.fate == Fate::Passed) {
            let is_live = |&fragments: &Fragments| {
                self.pixel.sample_of(fragments) == Some(sample.sample) && self.pixel.is_live(fragments)
            };
            if let Some(tests) = rules.early_tests.filter(|_| !added.iter().any(is_live)) {
                sample.fate = tests.blame(sample, record.front_facing, None);
            }
        }
        self.records.push((source, record));
    }

    /// The record of the pixel's sample among these fragments, if it is live.
    pub(crate) fn sample_mut(&mut self, fragments: Fragments) -> Option<&mut SampleRecord> {
        let sample = self.pixel.sample_of(fragments).filter(|_| self.pixel.is_live(fragments))?;
        let (_, record) =
            self.records.iter_mut().find(|(source, _)| *source == (fragments.chunk, fragments.primitive))?;
        record.samples.iter_mut().find(|record| record.sample == sample)
    }

    /// Hands the records to the probe. No fragments may be waiting any more.
    pub(crate) fn report(&mut self) {
        self.records.drain(..).for_each(|(_, record)| self.probe.record(record));
    }
}
