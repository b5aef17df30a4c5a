//! Draws the primitives that touch one tile, in order.
//!
//! Rasterizing and shading take turns. The first leaves a list of [`Fragments`], and the second packs them into full
//! batches, whatever primitives they belong to. Fragments wait for as long as they can: while draws are opaque, those
//! that a later primitive overwrites are never shaded, even if that primitive is another draw's.

use std::ops::Range;

use fearless_simd::dispatch;

use super::Pass;
use super::draw_group::DrawGroup;
use crate::bounds::TILE_SIZE;
use crate::error::Error;
use crate::fragment::{FragmentBuffers, FragmentStage, FragmentWorker, Pending};
use crate::resources::ThreadResources;
use crate::setup::{Bins, ChunkBuffers};
use crate::tile::block::RegionMask;
use crate::tile::{ChunkIndex, Fragments, History, Rasterizer, Tile, TileBuffers};
use crate::workers::Recycled;

/// The chunks of a round, ready to be drawn.
pub(super) struct BinnedChunks<'w, 'a> {
    /// The draw group of each chunk.
    pub groups: Vec<&'w DrawGroup<'a>>,
    pub buffers: &'w [ChunkBuffers],
    /// The chunks that have a visible primitive.
    visible: Vec<ChunkIndex>,
    /// Which of the `visible` chunks may touch each tile.
    pub bins: Bins,
}

impl<'w, 'a> BinnedChunks<'w, 'a> {
    pub(super) fn new(groups: impl Iterator<Item = &'w DrawGroup<'a>>, buffers: &'w [ChunkBuffers]) -> Self {
        let mut visible = Vec::with_capacity(buffers.len());
        let mut bins = Bins::default();
        for (chunk, buffers) in (0..).zip(buffers).filter(|(_, buffers)| !buffers.screen.primitives.is_empty()) {
            visible.push(chunk);
            bins.push(buffers.screen.bins.tiles);
        }
        bins.build();
        BinnedChunks { groups: groups.collect(), buffers, visible, bins }
    }

    fn group_of(&self, chunk: ChunkIndex) -> &'w DrawGroup<'a> {
        self.groups[usize::from(chunk)]
    }
}

/// What one thread needs to draw tiles.
pub(super) struct TileWorker<'w, 'a, 't> {
    pass: Pass<'a, 't>,
    chunks: &'w BinnedChunks<'w, 'a>,
    resources: ThreadResources<'a>,
    buffers: Recycled<'a, TileBuffers>,
    fragment_buffers: Recycled<'a, FragmentBuffers>,
    fragment_worker: FragmentWorker<'w>,
    tile: Tile,
    /// The tile's items in the round's bins.
    listed_chunks: Vec<u32>,
    /// Set in the tile that has a probe's pixel.
    history: Option<History<'a>>,
    /// The group of the last primitive that was rasterized in this tile.
    latest_group: Option<&'w DrawGroup<'a>>,
    /// Whether the fragments that wait are of more than one group. They are then all opaque.
    has_mixed_groups: bool,
    wrote_depth_stencil: bool,
}

impl<'w, 'a, 't> TileWorker<'w, 'a, 't> {
    pub(super) fn new(pass: Pass<'a, 't>, chunks: &'w BinnedChunks<'w, 'a>) -> Self {
        let first_bindings = &chunks.groups[0].first_draw().shading.bindings;
        TileWorker {
            pass,
            chunks,
            resources: ThreadResources::new(first_bindings, pass.textures, pass.execution.level),
            buffers: pass.device.recyclers.tile.take(),
            fragment_buffers: pass.device.recyclers.fragment.take(),
            fragment_worker: FragmentWorker::new(chunks.buffers),
            tile: Tile::default(),
            listed_chunks: Vec::new(),
            history: None,
            latest_group: None,
            has_mixed_groups: false,
            wrote_depth_stencil: false,
        }
    }

    pub(super) fn draw(&mut self, tile: Tile) -> Result<(), Error> {
        let position = tile.origin.map(|pixel| pixel / TILE_SIZE);
        self.listed_chunks.clear();
        self.chunks.bins.list(position, &mut self.listed_chunks);
        if self.listed_chunks.is_empty() {
            return Ok(());
        }
        self.begin(tile);
        for listed in 0..self.listed_chunks.len() {
            let chunk = self.chunks.visible[self.listed_chunks[listed] as usize];
            if self.list_primitives(chunk, position) {
                self.enter_group(self.chunks.group_of(chunk))?;
                self.draw_listed_primitives(chunk)?;
            }
        }
        self.shade()?;
        self.buffers.store(self.pass.targets, tile, self.wrote_depth_stencil);
        Ok(())
    }

    fn begin(&mut self, tile: Tile) {
        self.buffers.begin(self.pass.targets);
        let samples = self.chunks.groups[0].plan.setup.pattern.count;
        self.history = self.pass.execution.probe.and_then(|probe| History::new(probe, tile, samples));
        self.tile = tile;
        self.latest_group = None;
        self.has_mixed_groups = false;
        self.wrote_depth_stencil = false;
    }

    /// Lists the chunk's primitives that touch this tile, and says whether there are any.
    fn list_primitives(&mut self, chunk: ChunkIndex, tile_position: [i32; 2]) -> bool {
        let screen = &self.chunks.buffers[usize::from(chunk)].screen;
        let layer = self.tile.layer;
        let primitives = &mut self.buffers.primitives;
        primitives.clear();
        screen.bins.list(tile_position, primitives);
        if layer != 0 || self.chunks.group_of(chunk).plan.setup.is_layered() {
            primitives.retain(|&index| screen.primitives[index as usize].layer == layer);
        }
        !primitives.is_empty()
    }

    /// Shades the fragments that wait, unless those of the next group can wait with them.
    fn enter_group(&mut self, next: &'w DrawGroup<'a>) -> Result<(), Error> {
        match self.latest_group {
            Some(latest) if std::ptr::eq(latest, next) || self.buffers.list.count == 0 => {}
            Some(latest) if latest.plan.can_be_hidden_by(next.plan) => self.has_mixed_groups = true,
            _ => self.shade()?,
        }
        self.latest_group = Some(next);
        self.wrote_depth_stencil |= next.plan.coverage.writes_depth_stencil;
        Ok(())
    }

    fn draw_listed_primitives(&mut self, chunk: ChunkIndex) -> Result<(), Error> {
        let most_waiting = self.chunks.group_of(chunk).plan.coverage.most_waiting;
        let mut rest = 0..self.buffers.primitives.len();
        while !rest.is_empty() {
            rest.start += if self.history.is_some() {
                self.rasterize_watched(chunk, rest.start)?
            } else {
                self.rasterize(chunk, rest.clone())
            };
            if self.buffers.list.count >= most_waiting {
                self.shade()?;
            }
        }
        Ok(())
    }

    /// Takes some of these listed primitives, and says how many.
    fn rasterize(&mut self, chunk: ChunkIndex, listed: Range<usize>) -> usize {
        let group = self.chunks.group_of(chunk);
        let rules = &group.plan.coverage;
        let screen = &self.chunks.buffers[usize::from(chunk)].screen;
        let TileBuffers { depth_stencil: image, primitives, vector, list, .. } = &mut *self.buffers;
        let waiting_before = list.count;
        let depth_stencil = self.pass.targets.depth_stencil.as_ref().filter(|_| rules.has_tests);
        let mut rasterizer = Rasterizer { rules, tile: self.tile, chunk, screen, depth_stencil, image, vector, list };
        let done = dispatch!(rules.level, simd => rasterizer.run(simd, &primitives[listed]));

        if group.counters().is_some() && !group.plan.fragment.as_deref().is_some_and(FragmentStage::tests_late) {
            let added = list.all()[waiting_before..].iter();
            group.count_samples(added.map(|fragments| u64::from(fragments.live.count_ones())).sum());
        }
        done
    }

    /// Takes one listed primitive, and starts the record of its fragment at the probe's pixel.
    #[cold]
    fn rasterize_watched(&mut self, chunk: ChunkIndex, listed: usize) -> Result<usize, Error> {
        let plan = self.chunks.group_of(chunk).plan;
        let screen = &self.chunks.buffers[usize::from(chunk)].screen;
        let index = self.buffers.primitives[listed];
        if let Some(target) = self.pass.targets.depth_stencil.as_ref().filter(|_| plan.coverage.has_tests) {
            self.buffers.depth_stencil.require(target, self.tile, RegionMask::MAX);
        }
        let primitive = &screen.primitives[index as usize];
        let foresee =
            |history: &History<'_>| history.foresee(&plan.coverage, screen, primitive, &self.buffers.depth_stencil);
        let record = self.history.as_ref().and_then(foresee);
        let waiting_before = self.buffers.list.count;
        let done = self.rasterize(chunk, listed..listed + 1);
        if let Some((history, record)) = self.history.as_mut().zip(record) {
            history.add(&plan.coverage, (chunk, index), record, &self.buffers.list.all()[waiting_before..]);
            // Side effects would show that the batches are not the usual ones.
            if !plan.fragment.as_ref().is_some_and(|fragment| fragment.stage.behavior().writes_memory) {
                self.shade()?;
            }
        }
        Ok(done)
    }

    /// Empties the list of fragments.
    fn shade(&mut self) -> Result<(), Error> {
        let latest_stage = self.latest_group.and_then(|group| group.plan.fragment.as_ref());
        if let Some(stage) = latest_stage.filter(|_| self.buffers.list.count > 0) {
            self.shade_visible(stage)?;
        }
        self.history.iter_mut().for_each(History::report);
        self.buffers.list.clear();
        self.has_mixed_groups = false;
        Ok(())
    }

    /// All the fragments that wait write the attachments that `latest_stage` writes, and are opaque if it is.
    fn shade_visible(&mut self, latest_stage: &FragmentStage<'_>) -> Result<(), Error> {
        let TileBuffers { colors, depth_stencil, list, .. } = &mut *self.buffers;
        let touched_regions = list.regions;
        let (fragments, overwritten_regions) =
            if latest_stage.is_opaque() { list.visible(latest_stage.samples()) } else { (list.all(), 0) };
        for output in &latest_stage.colors {
            let image = &mut colors[output.attachment];
            image.replace(if output.writes_whole_texels { overwritten_regions } else { 0 });
            image.require(self.pass.targets.color(output.attachment), self.tile, touched_regions);
        }

        let chunks = self.chunks;
        let mut rest = fragments;
        while let Some(first) = rest.first() {
            let group = chunks.group_of(first.chunk);
            let is_other_group = |fragments: &Fragments| !std::ptr::eq(chunks.group_of(fragments.chunk), group);
            let group_end = self.has_mixed_groups.then(|| rest.iter().position(is_other_group)).flatten();
            let fragments;
            (fragments, rest) = rest.split_at_mut(group_end.unwrap_or(rest.len()));
            let Some(stage) = &group.plan.fragment else { continue };

            let shading = &group.first_draw().shading;
            self.resources.switch_to(&shading.bindings);
            let pending = Pending { tile: self.tile, fragments, colors, depth_stencil, history: self.history.as_mut() };
            let shader = group.bound_fragment_shader(stage);
            let passed_late =
                self.fragment_worker.shade(stage, shader, pending, &mut self.fragment_buffers, &mut self.resources);
            group.count_samples(passed_late.map_err(Error::budget_of(&shading.program))?);
        }
        Ok(())
    }
}
