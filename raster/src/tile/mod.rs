//! Draws the primitives that touch one tile, in order.
//!
//! Rasterizing and shading take turns. The first leaves a list of [`Fragments`], and the second packs them into full
//! batches, whatever primitives they belong to.

pub(crate) mod block;
mod coverage;
mod depth_stencil;
mod group;
mod history;
mod image;
mod list;

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use softshade_interp::BudgetExceeded;

use self::block::RegionMask;
pub(crate) use self::block::TILE_SIZE;
use self::coverage::Rasterizer;
pub(crate) use self::coverage::block_depth;
pub(crate) use self::depth_stencil::{Candidates, DepthEncoding, DepthStencil, clamp_depth};
use self::group::{GROUP_SIZE, Group};
pub(crate) use self::history::{History, WatchedPixel};
pub(crate) use self::image::{Target, Tile, TileImage};
use self::list::FragmentList;
pub(crate) use self::list::Fragments;
use crate::fragment::{FragmentStage, FragmentWorker, Pending};
use crate::probe::Probe;
use crate::render::ChunkBuffers;
use crate::resources::ThreadResources;
use crate::setup::Setup;
use crate::state::{MAX_DRAW_BUFFERS, Multisample, State};
use crate::workers::Recycled;

/// How many [`Fragments`] may wait to be shaded. An opaque draw gains from seeing all that hides them.
const MOST_WAITING: usize = 1 << 10;
const MOST_WAITING_IF_OPAQUE: usize = 1 << 16;

/// The attachments that a draw reads or writes.
pub(crate) struct Targets<'a> {
    /// In the order of the fragment stage's colour outputs.
    pub colors: Vec<Target<'a>>,
    pub depth_stencil: Option<Target<'a>>,
}

pub(crate) struct TileStage<'a> {
    pub fragment: Option<FragmentStage<'a>>,
    pub probe: Option<&'a dyn Probe>,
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
        probe: Option<&'a dyn Probe>,
    ) -> TileStage<'a> {
        let is_opaque = fragment.as_ref().is_some_and(FragmentStage::is_opaque);
        TileStage {
            level,
            setup,
            sample_mask: if state.multisample.applies_to(setup.pattern.count) {
                sample_mask(&state.multisample, setup.pattern.count)
            } else {
                u32::MAX
            },
            early_tests: fragment.as_ref().map_or(tests, |fragment| fragment.early_tests(tests)),
            writes_depth_stencil: tests.is_some_and(|tests| tests.writes()),
            most_waiting: if is_opaque { MOST_WAITING_IF_OPAQUE } else { MOST_WAITING },
            fragment,
            probe,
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
    group: Box<Group>,
    list: FragmentList,
}

/// What one thread needs to draw tiles.
pub(crate) struct TileWorker<'a, 'b> {
    stage: &'a TileStage<'a>,
    targets: &'a Targets<'b>,
    chunks: &'a [&'a ChunkBuffers],
    resources: ThreadResources<'a>,
    buffers: Recycled<'a, TileBuffers>,
    fragment: Option<FragmentWorker<'a>>,
    tile: Tile,
    history: Option<History<'a>>,
    passed_early: u64,
    passed_late: u64,
}

impl<'a, 'b> TileWorker<'a, 'b> {
    pub(crate) fn new(
        stage: &'a TileStage<'a>,
        targets: &'a Targets<'b>,
        chunks: &'a [&'a ChunkBuffers],
        resources: ThreadResources<'a>,
        buffers: Recycled<'a, TileBuffers>,
    ) -> Self {
        let fragment = stage.fragment.as_ref().map(|fragment| fragment.worker(chunks));
        let tile = Tile::default();
        TileWorker {
            stage,
            targets,
            chunks,
            resources,
            buffers,
            fragment,
            tile,
            history: None,
            passed_early: 0,
            passed_late: 0,
        }
    }

    /// Gives the number of samples that passed.
    pub(crate) fn draw(&mut self, tile: Tile) -> Result<u64, BudgetExceeded> {
        self.begin(tile);
        for (chunk, buffers) in (0..).zip(self.chunks) {
            self.buffers.primitives.clear();
            buffers.screen.bins.list(tile.origin.map(|at| at / TILE_SIZE), &mut self.buffers.primitives);
            if self.stage.setup.is_layered() {
                self.buffers.primitives.retain(|&index| buffers.screen.primitives[index as usize].layer == tile.layer);
            }
            let mut rest = 0..self.buffers.primitives.len();
            while !rest.is_empty() {
                rest.start += if self.history.is_some() {
                    self.rasterize_watched(chunk, rest.start)?
                } else {
                    self.rasterize(chunk, rest.clone())
                };
                if self.buffers.list.count >= self.stage.most_waiting {
                    self.shade()?;
                }
            }
        }
        self.shade()?;

        let Targets { colors, depth_stencil } = self.targets;
        colors.iter().zip(&mut self.buffers.colors).for_each(|(target, image)| image.store(target, tile));
        if let Some(target) = depth_stencil.as_ref().filter(|_| self.stage.writes_depth_stencil) {
            self.buffers.depth_stencil.store(target, tile);
        }
        let tests_late = self.stage.fragment.as_ref().is_some_and(FragmentStage::tests_late);
        Ok(if tests_late { self.passed_late } else { self.passed_early })
    }

    fn begin(&mut self, tile: Tile) {
        let buffers = &mut *self.buffers;
        buffers.list.clear();
        self.targets.colors.iter().zip(&mut buffers.colors).for_each(|(target, image)| image.begin(target));
        self.targets.depth_stencil.iter().for_each(|target| buffers.depth_stencil.begin(target));
        self.history = self.stage.probe.and_then(|probe| History::new(probe, tile, self.stage.setup.pattern.count));
        (self.tile, self.passed_early, self.passed_late) = (tile, 0, 0);
    }

    /// Takes some of these listed primitives, and says how many.
    fn rasterize(&mut self, chunk: u8, listed: Range<usize>) -> usize {
        let TileBuffers { depth_stencil: image, primitives, group, list, .. } = &mut *self.buffers;
        let (stage, screen, before) = (self.stage, &self.chunks[usize::from(chunk)].screen, list.count);
        list.reserve(listed.len().min(GROUP_SIZE), stage.setup.pattern.count, stage.most_waiting);
        let depth_stencil = self.targets.depth_stencil.as_ref();
        let mut rasterizer = Rasterizer { stage, tile: self.tile, chunk, screen, depth_stencil, image, group, list };
        dispatch!(stage.level, simd => {
            let done = rasterizer.run(simd, &primitives[listed]);
            let added = rasterizer.list.all()[before..].iter();
            self.passed_early += u64::from(added.map(|fragments| fragments.live.count_ones()).sum::<u32>());
            done
        })
    }

    /// Takes one listed primitive, and starts the record of its fragment at the probe's pixel.
    #[cold]
    fn rasterize_watched(&mut self, chunk: u8, listed: usize) -> Result<usize, BudgetExceeded> {
        let (screen, index) = (&self.chunks[usize::from(chunk)].screen, self.buffers.primitives[listed]);
        let primitive = &screen.primitives[index as usize];
        if let Some(target) = &self.targets.depth_stencil {
            self.buffers.depth_stencil.require(target, self.tile, RegionMask::MAX);
        }
        let record = self
            .history
            .as_ref()
            .and_then(|history| history.foresee(self.stage, screen, primitive, &self.buffers.depth_stencil));
        let waiting = self.buffers.list.count;
        let done = self.rasterize(chunk, listed..listed + 1);
        if let Some((history, record)) = self.history.as_mut().zip(record) {
            history.add(self.stage, (chunk, index), record, &self.buffers.list.all()[waiting..]);
            // Side effects would show that the batches are not the usual ones.
            if !self.stage.fragment.as_ref().is_some_and(|fragment| fragment.stage.behavior().writes_memory) {
                self.shade()?;
            }
        }
        Ok(done)
    }

    /// Empties the list of fragments.
    fn shade(&mut self) -> Result<(), BudgetExceeded> {
        let TileBuffers { colors, depth_stencil, list, .. } = &mut *self.buffers;
        if let (Some(stage), Some(worker), 1..) = (&self.stage.fragment, &mut self.fragment, list.count) {
            let (samples, regions) = (self.stage.setup.pattern.count, list.regions);
            let (fragments, overwritten) = if stage.is_opaque() { list.visible(samples) } else { (list.all(), 0) };
            for ((output, target), image) in stage.colors.iter().zip(&self.targets.colors).zip(colors.iter_mut()) {
                image.replace(if output.writes_whole_texels { overwritten } else { 0 });
                image.require(target, self.tile, regions);
            }
            let pending = Pending { tile: self.tile, fragments, colors, depth_stencil };
            self.passed_late += worker.shade(pending, self.history.as_mut(), &mut self.resources)?;
        }
        self.history.iter_mut().for_each(History::report);
        list.clear();
        Ok(())
    }
}
