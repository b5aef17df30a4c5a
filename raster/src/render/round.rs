//! Collects chunks until there are enough for the threads, and then draws them.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use softshade_frontend::stage::Stage;
use softshade_interp::BudgetExceeded;

use super::draw_group::DrawGroup;
use super::tile_worker::{BinnedChunks, TileWorker};
use super::vertex_processing::{self, Job, VertexProcessing, Worker};
use super::{Pass, QueuedDraw, has_side_effects};
use crate::bounds::TILE_SIZE;
use crate::command::MAX_VERTEX_STREAMS;
use crate::error::Error;
use crate::feedback::Feedback;
use crate::resources::ThreadResources;
use crate::setup::ChunkBuffers;
use crate::tile::Tile;
use crate::vertex::{Mesh, VertexBuffers};
use crate::workers::{Recycled, Sharing};

/// The *weight* of a full chunk. A chunk of small draws weighs its share of that, and at least one.
const FULL_CHUNK_WEIGHT: usize = 32;

/// A round is drawn when it has this weight. It is the same for any number of threads, because it decides which
/// fragments share a batch.
const ROUND_WEIGHT: usize = 32 * FULL_CHUNK_WEIGHT;

/// The most draws that share a chunk. With more, a frame of tiny draws would have too few chunks for the threads.
const MOST_DRAWS_IN_CHUNK: usize = 64;

/// With this many tiles, even the simplest ones are worth waking the other threads for.
const TILES_WORTH_SHARING: usize = 48;

/// The chunks' buffers are freed when they have grown to this many bytes. Each keeps the room of the largest chunk
/// that it ever held, and a round can have a thousand of them.
const MOST_RECYCLED_BYTES: usize = 64 << 20;

/// Where the primitives of one chunk come from.
enum ChunkSource<'a> {
    /// All of some draws that have only a vertex shader before the rasterizer.
    SmallDraws(&'a [QueuedDraw]),
    /// A part of any other draw.
    Part(Arc<VertexProcessing<'a>>, Job),
}

/// The chunks that wait to be made and drawn, in order.
pub(super) struct Round<'a, 'g, 't> {
    pass: Pass<'a, 't>,
    chunks: Vec<(&'g DrawGroup<'a>, ChunkSource<'a>)>,
    weight: usize,
    buffers: Recycled<'a, Vec<ChunkBuffers>>,
    /// Set while the pass's one draw captures its vertices.
    feedback: Option<Feedback<'a>>,
}

/// What one thread needs to make chunks.
struct ChunkMaker<'w, 'a> {
    resources: ThreadResources<'a>,
    buffers: Recycled<'a, VertexBuffers>,
    /// Kept for as long as the thread's chunks are parts of one draw.
    worker: Option<Worker<'w>>,
}

impl<'a, 'g, 't> Round<'a, 'g, 't> {
    pub(super) fn new(pass: Pass<'a, 't>) -> Self {
        Round { pass, chunks: Vec::new(), weight: 0, buffers: pass.device.recyclers.chunks.take(), feedback: None }
    }

    /// Cuts a group's draws into chunks. Each time that the round fills up, it is drawn.
    pub(super) fn add_group(&mut self, group: &'g DrawGroup<'a>) -> Result<(), Error> {
        let first = group.first_draw();
        let runs_alone = has_side_effects(first) || self.pass.execution.probe.is_some();
        let shared_limit = vertex_processing::shared_chunk_limit(first).filter(|_| !runs_alone);
        let mut rest = group.draws;
        while let Some(next) = rest.first() {
            let (draw_count, weight) = shared_limit.map_or((0, 0), |limit| draws_that_fit(rest, limit));
            if draw_count == 0 {
                self.add_large_draw(group, next)?;
            } else {
                self.add_chunk(group, ChunkSource::SmallDraws(&rest[..draw_count]), weight)?;
            }
            rest = &rest[draw_count.max(1)..];
        }
        Ok(())
    }

    fn add_large_draw(&mut self, group: &'g DrawGroup<'a>, queued: &'a QueuedDraw) -> Result<(), Error> {
        let shading = &queued.draw.shading;
        let processing = Arc::new(VertexProcessing::new(self.pass.execution, queued));
        self.feedback = Feedback::new(&queued.draw, processing.outputs());
        let resources = ThreadResources::new(&shading.bindings, self.pass.textures, self.pass.execution.level);
        for job in processing.jobs(resources) {
            let job = job.map_err(Error::budget_of(&shading.program))?;
            self.add_chunk(group, ChunkSource::Part(processing.clone(), job), FULL_CHUNK_WEIGHT)?;
        }
        Ok(())
    }

    fn add_chunk(&mut self, group: &'g DrawGroup<'a>, source: ChunkSource<'a>, weight: usize) -> Result<(), Error> {
        self.chunks.push((group, source));
        self.weight += weight;
        if self.weight >= ROUND_WEIGHT { self.run() } else { Ok(()) }
    }

    /// Makes and draws the chunks, and leaves the round empty.
    pub(super) fn run(&mut self) -> Result<(), Error> {
        if self.chunks.is_empty() {
            return Ok(());
        }
        if self.buffers.len() < self.chunks.len() {
            self.buffers.resize_with(self.chunks.len(), ChunkBuffers::default);
        }
        self.make_chunks()?;
        for ((group, _), buffers) in self.chunks.iter().zip(self.buffers.iter()) {
            capture_and_count(group, &buffers.mesh, self.feedback.as_mut());
        }
        self.draw_tiles()?;

        let reserved_bytes: usize = self.buffers[..self.chunks.len()].iter().map(ChunkBuffers::reserved_bytes).sum();
        if reserved_bytes > MOST_RECYCLED_BYTES {
            self.buffers.clear();
        }
        self.chunks.clear();
        self.weight = 0;
        Ok(())
    }

    fn make_chunks(&mut self) -> Result<(), Error> {
        let pass = self.pass;
        let (first_group, first_source) = &self.chunks[0];
        let sharing = match first_source {
            ChunkSource::Part(processing, _) if processing.needs_order() => Sharing::Never,
            _ if self.weight > FULL_CHUNK_WEIGHT => Sharing::AtOnce,
            _ => Sharing::IfSlow,
        };
        let first_bindings = &first_group.first_draw().shading.bindings;
        let new_maker = || ChunkMaker {
            resources: ThreadResources::new(first_bindings, pass.textures, pass.execution.level),
            buffers: pass.device.recyclers.vertex.take(),
            worker: None,
        };
        let chunks = self.chunks.iter().zip(self.buffers.iter_mut());
        pass.device.workers.try_for_each(sharing, chunks, new_maker, |maker, ((group, source), buffers)| {
            let draw = group.first_draw();
            maker.shade(pass, source, &mut buffers.mesh).map_err(Error::budget_of(&draw.shading.program))?;
            if draw.state.rasterization.discard {
                buffers.screen.clear();
            } else {
                group.plan.setup.run(&buffers.mesh, &mut buffers.screen);
            }
            Ok(())
        })
    }

    fn draw_tiles(&self) -> Result<(), Error> {
        let chunks = BinnedChunks::new(self.chunks.iter().map(|(group, _)| *group), &self.buffers[..self.chunks.len()]);
        let area = chunks.bins.tiles;
        if area.is_empty() {
            return Ok(());
        }
        let layers = layers_in_use(&chunks);
        let column_count = area.columns().len();
        let row_count = area.rows().len();
        // Column by column, so that threads seldom want the lock of the same row.
        let tiles = (0..layers.len() * column_count * row_count).map(|index| {
            let column = area.min[0] + (index / row_count % column_count) as i32;
            let row = area.min[1] + (index % row_count) as i32;
            Tile { origin: [column * TILE_SIZE, row * TILE_SIZE], layer: layers[index / row_count / column_count] }
        });
        let sharing = self.tile_sharing(tiles.len(), layers.len());
        self.pass.device.workers.try_for_each(sharing, tiles, || TileWorker::new(self.pass, &chunks), TileWorker::draw)
    }

    fn tile_sharing(&self, tile_count: usize, layer_count: usize) -> Sharing {
        // A draw that needs an order is the only one in its pass.
        let (group, _) = self.chunks[0];
        let shader_needs_order = group.plan.fragment.as_ref().is_some_and(|fragment| fragment.stage.needs_order());
        let watches_pixel = self.pass.execution.probe.is_some_and(|probe| probe.interest().pixel.is_some());
        if shader_needs_order || watches_pixel && layer_count > 1 {
            Sharing::Never
        } else if tile_count >= TILES_WORTH_SHARING || self.weight > FULL_CHUNK_WEIGHT {
            Sharing::AtOnce
        } else {
            Sharing::IfSlow
        }
    }
}

impl<'w, 'a: 'w> ChunkMaker<'w, 'a> {
    /// Runs the stages before the rasterizer, and leaves the chunk's vertices and primitives in `mesh`.
    fn shade(
        &mut self,
        pass: Pass<'a, '_>,
        source: &'w ChunkSource<'a>,
        mesh: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        match source {
            ChunkSource::SmallDraws(draws) => {
                let program = &draws[0].draw.shading.program;
                let stage = pass.execution.stage(program, Stage::Vertex).expect("the draw was checked when submitted");
                vertex_processing::shade_small_draws(stage, draws, &mut self.buffers, &mut self.resources, mesh)
            }
            ChunkSource::Part(processing, job) => {
                self.resources.switch_to(processing.bindings());
                let kept = self.worker.take().filter(|worker| worker.is_for(processing));
                let worker = self.worker.insert(kept.unwrap_or_else(|| processing.worker()));
                worker.run(job, &mut self.buffers, &mut self.resources, mesh)
            }
        }
    }
}

/// How many of the first draws fit a chunk of `limit` primitives whole, and the weight of that chunk.
fn draws_that_fit(draws: &[QueuedDraw], limit: usize) -> (usize, usize) {
    let mut draw_count = 0;
    let mut primitive_count = 0;
    for queued in draws.iter().take(MOST_DRAWS_IN_CHUNK) {
        let total = primitive_count + vertex_processing::most_primitives(&queued.draw);
        if total > limit as u64 {
            break;
        }
        draw_count += 1;
        primitive_count = total;
    }
    (draw_count, (primitive_count as usize * FULL_CHUNK_WEIGHT).div_ceil(limit).max(1))
}

fn capture_and_count(group: &DrawGroup<'_>, mesh: &Mesh, mut feedback: Option<&mut Feedback<'_>>) {
    for stream in 0..MAX_VERTEX_STREAMS {
        let generated = mesh.streams[stream].len() as u64;
        let written = feedback.as_mut().and_then(|feedback| feedback.capture(mesh, stream)).map(|count| count as u64);
        if let Some(counters) = group.counters() {
            counters.primitives_generated[stream].fetch_add(generated, Relaxed);
            counters.primitives_written[stream].fetch_add(written.unwrap_or(0), Relaxed);
            counters.primitives_lost[stream].fetch_add(written.map_or(0, |written| generated - written), Relaxed);
        }
    }
}

/// The layers that some primitive is in.
fn layers_in_use(chunks: &BinnedChunks<'_, '_>) -> Vec<u16> {
    if !chunks.groups.iter().any(|group| group.plan.setup.is_layered()) {
        return vec![0];
    }
    let primitives = chunks.buffers.iter().flat_map(|chunk| &chunk.screen.primitives);
    primitives.map(|primitive| primitive.layer).collect::<BTreeSet<_>>().into_iter().collect()
}
