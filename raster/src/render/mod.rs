//! Drives a draw, one *window* of chunks at a time.
//!
//! First the threads take a chunk each, and shade, clip and bin it. Then they take a tile each, and draw what all the
//! window's chunks put there. So memory is bounded by the window, and every sample sees its primitives in order.

mod vertex_processing;

use std::sync::atomic::{AtomicU64, Ordering};

use fearless_simd::Level;
use softshade_frontend::stage::Stage;
use softshade_interp::BudgetExceeded;

use self::vertex_processing::{Job, VertexProcessing};
use crate::bounds::Bounds;
use crate::feedback::Feedback;
use crate::fragment::{FragmentStage, Surroundings};
use crate::probe::{Interest, Probe};
use crate::resources::ThreadResources;
use crate::setup::{ScreenMesh, Setup};
use crate::state::State;
use crate::tile::{DepthEncoding, DepthStencil, TILE_SIZE, Target, Targets, Tile, TileStage, TileWorker};
use crate::vertex::Mesh;
use crate::workers::{Recycled, Sharing};
use crate::{Device, Draw, Error, FeedbackTarget, Framebuffer, MAX_VERTEX_STREAMS, Shading, Statistics};

/// The same for any number of threads, because it decides which fragments share a batch.
const WINDOW_CHUNKS: usize = 32;

/// With this many, even the simplest tiles repay waking the other threads.
const TILES_WORTH_SHARING: usize = 48;

#[derive(Default)]
pub(crate) struct ChunkBuffers {
    pub mesh: Mesh,
    pub screen: ScreenMesh,
}

impl Device {
    /// Transform feedback is on if there are any `feedback` targets. Without a fragment shader, no colour is written.
    pub fn draw(
        &self,
        shading: Shading<'_>,
        state: &State,
        draw: &Draw<'_>,
        framebuffer: &mut Framebuffer<'_>,
        feedback: &mut [FeedbackTarget<'_>],
    ) -> Result<Statistics, Error> {
        self.draw_probed(shading, None, state, draw, framebuffer, feedback)
    }

    pub fn draw_probed(
        &self,
        shading: Shading<'_>,
        probe: Option<&dyn Probe>,
        state: &State,
        draw: &Draw<'_>,
        framebuffer: &mut Framebuffer<'_>,
        feedback: &mut [FeedbackTarget<'_>],
    ) -> Result<Statistics, Error> {
        use Stage::*;
        let extent = framebuffer.extent()?;
        let [stages @ .., fragment] =
            self.bind(shading, probe, [Vertex, TessControl, TessEvaluation, Geometry, Fragment]);
        let processing = VertexProcessing::new(stages, state, draw)?;
        let mut feedback = Feedback::new(&shading.pipeline.feedback, processing.outputs(), feedback)?;

        let depth_format = framebuffer.depth_stencil.as_ref().map(|attachment| attachment.first().format);
        let depth_encoding = depth_format.map_or(DepthEncoding::Float, DepthEncoding::of);
        let mut setup = Setup::new(self.level, state, processing.outputs(), extent, depth_encoding);
        if let Some(Interest { pixel: Some(pixel), only_pixel: true, .. }) = probe.map(Probe::interest)
            && !fragment.as_ref().is_some_and(|stage| stage.behavior().writes_memory)
        {
            setup.keep_only_quad_of(pixel);
        }
        let tests = depth_format.and_then(|format| DepthStencil::new(state, format));
        let around = Surroundings {
            level: self.level,
            state,
            setup: &setup,
            vertex_slots: processing.outputs(),
            interpolants: &shading.pipeline.interpolants,
            tests,
            framebuffer_height: extent.height,
        };
        let fragment = fragment.and_then(|stage| FragmentStage::new(stage, around, framebuffer));
        let targets = targets(self.level, framebuffer, fragment.as_ref(), tests.is_some());
        let tiles = TileStage::new(self.level, state, &setup, tests, fragment, probe);

        let setup = (!state.rasterization.discard).then_some(&setup);
        let renderer =
            Renderer { device: self, shading, processing: &processing, setup, tiles: &tiles, targets: &targets };
        Ok(renderer.run(draw, &mut feedback)?)
    }
}

fn targets<'a>(
    level: Level,
    framebuffer: &'a mut Framebuffer<'_>,
    fragment: Option<&FragmentStage<'_>>,
    has_tests: bool,
) -> Targets<'a> {
    let target = |attachment| Target::new(level, attachment);
    let outputs = fragment.map_or(&[][..], |fragment| &fragment.colors);
    let written = framebuffer
        .colors
        .iter_mut()
        .enumerate()
        .filter(|(index, _)| outputs.iter().any(|output| output.attachment == *index));
    Targets {
        colors: written.filter_map(|(_, attachment)| attachment.as_mut().map(target)).collect(),
        depth_stencil: framebuffer.depth_stencil.as_mut().filter(|_| has_tests).map(target),
    }
}

struct Renderer<'a, 'b> {
    device: &'a Device,
    shading: Shading<'a>,
    processing: &'a VertexProcessing<'a>,
    /// `None` if nothing is rasterized.
    setup: Option<&'a Setup>,
    tiles: &'a TileStage<'a>,
    targets: &'a Targets<'b>,
}

impl<'a> Renderer<'a, '_> {
    fn resources(&self) -> ThreadResources<'a> {
        ThreadResources::new(self.shading.bindings, self.device.level)
    }

    fn run(&self, draw: &Draw<'_>, feedback: &mut Feedback<'_, '_>) -> Result<Statistics, BudgetExceeded> {
        let mut statistics = Statistics::default();
        let mut jobs = self.processing.jobs(draw, self.resources());
        let mut buffers: Vec<Recycled<'_, ChunkBuffers>> = Vec::new();
        loop {
            let window: Vec<Job> = jobs.by_ref().take(WINDOW_CHUNKS).collect::<Result<_, _>>()?;
            if window.is_empty() {
                // The next draw takes them from the end, and gets each for a chunk like its last.
                buffers.reverse();
                return Ok(statistics);
            }
            buffers.resize_with(window.len(), || self.device.chunk_buffers.take());
            self.process(&window, &mut buffers)?;
            let chunks: Vec<&ChunkBuffers> = buffers.iter().map(|chunk| &**chunk).collect();
            for chunk in &chunks {
                for stream in 0..MAX_VERTEX_STREAMS {
                    statistics.primitives_generated[stream] += chunk.mesh.streams[stream].len() as u64;
                    statistics.primitives_written[stream] += feedback.capture(&chunk.mesh, stream) as u64;
                }
            }
            statistics.samples_passed += self.draw_tiles(&chunks)?;
        }
    }

    fn process(&self, window: &[Job], buffers: &mut [Recycled<'_, ChunkBuffers>]) -> Result<(), BudgetExceeded> {
        // There is a second chunk only if the first is full.
        let sharing = if self.processing.needs_order() { Sharing::Never } else { Sharing::AtOnce };
        self.device.workers.try_for_each(
            sharing,
            window.iter().zip(buffers),
            || (self.processing.worker(), self.resources()),
            |(worker, resources), (job, buffers)| {
                let ChunkBuffers { mesh, screen } = &mut **buffers;
                worker.run(job, resources, mesh)?;
                match self.setup {
                    Some(setup) => setup.run(mesh, screen),
                    None => screen.clear(),
                }
                Ok(())
            },
        )
    }

    fn draw_tiles(&self, chunks: &[&ChunkBuffers]) -> Result<u64, BudgetExceeded> {
        let area = chunks.iter().fold(Bounds::EMPTY, |area, chunk| area.union(chunk.screen.bins.tiles));
        if area.is_empty() {
            return Ok(0);
        }
        let layers = self.layers(chunks);
        let (columns, rows) = (area.columns().len(), area.rows().len());
        // Column by column, so that threads seldom want the lock of the same row.
        let tiles = (0..layers.len() * columns * rows).map(|index| {
            let (column, row) = (area.min[0] + (index / rows % columns) as i32, area.min[1] + (index % rows) as i32);
            Tile { origin: [column * TILE_SIZE, row * TILE_SIZE], layer: layers[index / rows / columns] }
        });
        let sharing = match &self.tiles.fragment {
            Some(fragment) if fragment.stage.needs_order() => Sharing::Never,
            _ if self.tiles.probe.is_some_and(|probe| probe.interest().pixel.is_some()) && layers.len() > 1 => {
                Sharing::Never
            }
            _ if tiles.len() >= TILES_WORTH_SHARING || chunks.len() > 1 => Sharing::AtOnce,
            _ => Sharing::IfSlow,
        };
        let samples_passed = AtomicU64::new(0);
        self.device.workers.try_for_each(
            sharing,
            tiles,
            || TileWorker::new(self.tiles, self.targets, chunks, self.resources(), self.device.tile_buffers.take()),
            |worker, tile| {
                samples_passed.fetch_add(worker.draw(tile)?, Ordering::Relaxed);
                Ok(())
            },
        )?;
        Ok(samples_passed.into_inner())
    }

    /// Those that some primitive is in.
    fn layers(&self, chunks: &[&ChunkBuffers]) -> Vec<u16> {
        if !self.setup.is_some_and(Setup::is_layered) {
            return vec![0];
        }
        let primitives = chunks.iter().flat_map(|chunk| &chunk.screen.primitives);
        primitives.map(|primitive| primitive.layer).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }
}
