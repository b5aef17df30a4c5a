//! Draws the primitives that touch one tile, in order.
//!
//! Rasterizing and shading take turns. The first leaves a list of [`Fragments`], and the second packs them into full
//! batches, whatever primitives they belong to.

pub(crate) mod block;
mod coverage;
mod depth_stencil;
mod image;
mod visibility;

use fearless_simd::{Level, dispatch};
use softshade_interp::{BudgetExceeded, Resources};

pub(crate) use self::block::TILE_SIZE;
use self::block::{PixelMask, RegionMask};
use self::coverage::Rasterizer;
pub(crate) use self::coverage::block_depth;
pub(crate) use self::depth_stencil::{Candidates, DepthEncoding, DepthStencil, clamp_depth};
pub(crate) use self::image::{Target, Tile, TileImage};
use self::visibility::Visibility;
use crate::fragment::{FragmentStage, FragmentWorker, Pending};
use crate::render::ChunkBuffers;
use crate::setup::Setup;
use crate::state::{MAX_DRAW_BUFFERS, Multisample, State};

/// How many [`Fragments`] may wait to be shaded. An opaque draw gains from seeing all that hides them.
const MOST_WAITING: usize = 1 << 10;
const MOST_WAITING_IF_OPAQUE: usize = 1 << 16;

/// One sample of each pixel in a block, for one primitive. They come in groups, with one for each sample.
#[derive(Clone, Copy)]
pub(crate) struct Fragments {
    pub primitive: u32,
    pub chunk: u8,
    /// The block's number times the sample count, plus the sample.
    pub place: u16,
    /// The pixels whose sample is inside the primitive.
    pub covered: PixelMask,
    /// Those of them that no test has failed so far.
    pub live: PixelMask,
}

/// The attachments that a draw reads or writes.
pub(crate) struct Targets<'a> {
    /// In the order of the fragment stage's colour outputs.
    pub colors: Vec<Target<'a>>,
    pub depth_stencil: Option<Target<'a>>,
}

pub(crate) struct TileStage<'a> {
    pub fragment: Option<FragmentStage<'a>>,
    level: Level,
    setup: &'a Setup,
    /// The samples that the state lets through.
    sample_mask: u32,
    early_tests: Option<DepthStencil>,
    writes_depth_stencil: bool,
    most_waiting: usize,
}

impl<'a> TileStage<'a> {
    pub(crate) fn new(
        level: Level,
        state: &State,
        setup: &'a Setup,
        tests: Option<DepthStencil>,
        fragment: Option<FragmentStage<'a>>,
    ) -> TileStage<'a> {
        let is_opaque = fragment.as_ref().is_some_and(FragmentStage::is_opaque);
        TileStage {
            level,
            setup,
            sample_mask: if setup.pattern.is_multisampled {
                sample_mask(&state.multisample, setup.pattern.count)
            } else {
                u32::MAX
            },
            early_tests: fragment.as_ref().map_or(tests, |fragment| fragment.early_tests(tests)),
            writes_depth_stencil: tests.is_some_and(|tests| tests.writes()),
            most_waiting: if is_opaque { MOST_WAITING_IF_OPAQUE } else { MOST_WAITING },
            fragment,
        }
    }
}

/// Section 14.9.3.
fn sample_mask(state: &Multisample, samples: usize) -> u32 {
    let coverage = state.sample_coverage.map_or(u32::MAX, |coverage| {
        let mask = crate::fragment::coverage_mask(coverage.value, samples);
        if coverage.invert { !mask } else { mask }
    });
    state.sample_mask & coverage
}

#[derive(Default)]
pub(crate) struct TileBuffers {
    colors: [TileImage; MAX_DRAW_BUFFERS],
    depth_stencil: TileImage,
    primitives: Vec<u32>,
    fragments: Vec<Fragments>,
    /// Those that the waiting fragments may be in.
    regions: RegionMask,
    visibility: Visibility,
}

/// What one thread needs to draw tiles.
pub(crate) struct TileWorker<'a, 'b> {
    stage: &'a TileStage<'a>,
    targets: &'a Targets<'b>,
    chunks: &'a [&'a ChunkBuffers],
    fragment: Option<FragmentWorker<'a>>,
}

impl<'a, 'b> TileWorker<'a, 'b> {
    pub(crate) fn new(stage: &'a TileStage<'a>, targets: &'a Targets<'b>, chunks: &'a [&'a ChunkBuffers]) -> Self {
        TileWorker { stage, targets, chunks, fragment: stage.fragment.as_ref().map(|fragment| fragment.worker(chunks)) }
    }

    /// Gives the number of samples that passed.
    pub(crate) fn draw(
        &mut self,
        tile: Tile,
        buffers: &mut TileBuffers,
        resources: &mut dyn Resources,
    ) -> Result<u64, BudgetExceeded> {
        let Targets { colors, depth_stencil } = self.targets;
        buffers.fragments.clear();
        buffers.regions = 0;
        colors.iter().zip(&mut buffers.colors).for_each(|(target, image)| image.begin(target));
        depth_stencil.iter().for_each(|target| buffers.depth_stencil.begin(target));

        let (mut passed_early, mut passed_late) = (0, 0);
        for (index, chunk) in self.chunks.iter().enumerate() {
            buffers.primitives.clear();
            chunk.screen.bins.list(tile.origin.map(|at| at / TILE_SIZE), &mut buffers.primitives);
            let mut done = 0;
            while done < buffers.primitives.len() {
                let mut rasterizer = Rasterizer {
                    stage: self.stage,
                    tile,
                    depth_stencil: depth_stencil.as_ref().map(|target| (target, &mut buffers.depth_stencil)),
                    fragments: &mut buffers.fragments,
                    regions: &mut buffers.regions,
                    samples_passed: 0,
                };
                let rest = &buffers.primitives[done..];
                done += dispatch!(self.stage.level, simd => rasterizer.run(simd, index as u8, &chunk.screen, rest));
                passed_early += rasterizer.samples_passed;
                if buffers.fragments.len() >= self.stage.most_waiting {
                    passed_late += self.shade(tile, buffers, resources)?;
                }
            }
        }
        passed_late += self.shade(tile, buffers, resources)?;

        colors.iter().zip(&buffers.colors).for_each(|(target, image)| image.store(target, tile));
        if let Some(target) = depth_stencil.as_ref().filter(|_| self.stage.writes_depth_stencil) {
            buffers.depth_stencil.store(target, tile);
        }
        Ok(if self.stage.fragment.as_ref().is_some_and(FragmentStage::tests_late) { passed_late } else { passed_early })
    }

    /// Empties the list of fragments, and gives the number of samples that passed the late tests.
    fn shade(
        &mut self,
        tile: Tile,
        buffers: &mut TileBuffers,
        resources: &mut dyn Resources,
    ) -> Result<u64, BudgetExceeded> {
        let TileBuffers { colors, depth_stencil, fragments, regions, visibility, .. } = buffers;
        let mut passed = 0;
        if let (Some(stage), Some(worker), false) = (&self.stage.fragment, &mut self.fragment, fragments.is_empty()) {
            let overwritten = if stage.is_opaque() {
                visibility.resolve(fragments, self.stage.setup.pattern.count, *regions)
            } else {
                0
            };
            for ((output, target), image) in stage.colors.iter().zip(&self.targets.colors).zip(colors.iter_mut()) {
                image.replace(if output.writes_whole_texels() { overwritten } else { 0 });
                image.require(target, tile, *regions);
            }
            passed = worker.shade(Pending { tile, fragments, colors, depth_stencil }, resources)?;
        }
        fragments.clear();
        *regions = 0;
        Ok(passed)
    }
}
