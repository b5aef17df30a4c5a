//! Chains the stages before the rasterizer (OpenGL 4.6, chapter 11).

use std::sync::Arc;

use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, Resources};

use crate::geometry::{GeometryStage, GeometryWorker};
use crate::row::saturate;
use crate::slots::SlotMap;
use crate::stage::BoundStage;
use crate::state::State;
use crate::tessellation::{ControlStage, ControlWorker, EvaluationStage, EvaluationWorker, PatchRange};
use crate::vertex::{Assembly, Chunk, Chunks, Mesh, VertexStage, VertexWorker};
use crate::{Draw, Error, MAX_PATCH_VERTICES, Topology};

/// A chunk has at most this many primitives, and at most about this many words of vertices.
const CHUNK_PRIMITIVES: usize = 4096;
const CHUNK_WORDS: usize = 1 << 18;

/// What a vertex costs besides its outputs: its window position, and its share of a primitive.
const VERTEX_OVERHEAD_WORDS: usize = 8;

const COLORS: [BuiltIn; 4] =
    [BuiltIn::FrontColor, BuiltIn::BackColor, BuiltIn::FrontSecondaryColor, BuiltIn::BackSecondaryColor];

/// What one thread turns into one chunk.
pub(super) enum Job {
    Vertices(Chunk),
    /// Only after the control shader is it known how much a patch makes, so that has run already.
    Patches(Arc<Mesh>, PatchRange),
}

pub(super) struct VertexProcessing<'a> {
    vertex: VertexStage<'a>,
    control: Option<ControlStage<'a>>,
    evaluation: Option<EvaluationStage<'a>>,
    geometry: Option<GeometryStage<'a>>,
    clamps_colors: bool,
}

impl<'a> VertexProcessing<'a> {
    pub(super) fn new(stages: [Option<BoundStage<'a>>; 4], state: &State, draw: &Draw<'a>) -> Result<Self, Error> {
        let [vertex, control, evaluation, geometry] = stages;
        let provoking = state.rasterization.provoking_vertex;
        let assembly = Assembly { topology: draw.topology, provoking, keeps_adjacency: geometry.is_some() };
        let default_levels = control.is_none().then_some(state.tessellation);
        let processing = VertexProcessing {
            vertex: VertexStage::new(vertex.ok_or(Error::MissingStage(Stage::Vertex))?, draw, assembly),
            control: control.and_then(ControlStage::new),
            evaluation: evaluation.and_then(|stage| EvaluationStage::new(stage, default_levels)),
            geometry: geometry.and_then(|stage| GeometryStage::new(stage, provoking)),
            clamps_colors: state.rasterization.clamp_vertex_color,
        };
        processing.check(draw)?;
        Ok(processing)
    }

    fn check(&self, draw: &Draw<'_>) -> Result<(), Error> {
        let given = match (draw.topology, draw.topology.primitive(), &self.evaluation) {
            (Topology::Patches(size), ..) if !(1..=MAX_PATCH_VERTICES).contains(&size) => {
                return Err(Error::PatchSize(size));
            }
            (_, None, Some(evaluation)) => evaluation.primitive().0,
            (_, Some(primitive), None) if self.control.is_none() => primitive,
            (.., None) => return Err(Error::MissingStage(Stage::TessEvaluation)),
            (topology, ..) => return Err(Error::PatchesNeeded(topology)),
        };
        if let Some(geometry) = self.geometry.as_ref().filter(|geometry| geometry.layout.input != given) {
            return Err(Error::GeometryInput { takes: geometry.layout.input, given });
        }
        let needed = u64::from(draw.first) + u64::from(draw.count);
        match draw.indices.map(|indices| indices.count()) {
            Some(available) if needed > available as u64 => Err(Error::TooFewIndices { needed, available }),
            _ => Ok(()),
        }
    }

    fn stages(&self) -> impl Iterator<Item = &BoundStage<'a>> {
        let later = [
            self.control.as_ref().map(|control| &control.stage),
            self.evaluation.as_ref().map(|evaluation| &evaluation.stage),
            self.geometry.as_ref().map(|geometry| &geometry.stage),
        ];
        std::iter::once(&self.vertex.stage).chain(later.into_iter().flatten())
    }

    pub(super) fn needs_order(&self) -> bool {
        self.stages().any(BoundStage::needs_order)
    }

    /// Those of the last stage.
    pub(super) fn outputs(&self) -> &SlotMap {
        self.stages().last().unwrap_or(&self.vertex.stage).outputs()
    }

    /// The outputs that patches have when they are tessellated.
    fn patch_slots(&self) -> &SlotMap {
        self.control.as_ref().map_or(&self.vertex.stage, |control| &control.stage).outputs()
    }

    /// How many primitives of `size` vertices from this stage fit a chunk, whatever a geometry shader makes of them.
    fn chunk_limit(&self, stage: &BoundStage<'_>, size: usize) -> usize {
        let emitted = self.geometry.as_ref().map_or(0, |geometry| {
            vertex_words(&geometry.stage) * (geometry.layout.max_vertices * geometry.layout.invocations) as usize
        });
        (CHUNK_WORDS / emitted.max(size * vertex_words(stage))).clamp(1, CHUNK_PRIMITIVES)
    }

    pub(super) fn jobs<R: Resources>(&self, draw: &Draw<'_>, resources: R) -> Jobs<'_, R> {
        let size = self.vertex.assembly.size() as usize;
        let limit = match (&self.evaluation, &self.control) {
            (None, _) => self.chunk_limit(&self.vertex.stage, size),
            (_, control) => {
                let output_words =
                    control.as_ref().map_or(0, |control| control.vertices * vertex_words(&control.stage));
                (CHUNK_WORDS / output_words.max(size * vertex_words(&self.vertex.stage))).max(1)
            }
        };
        let chunks = Chunks::new(draw, self.vertex.assembly, limit);
        Jobs { plan: self, chunks, resources, workers: None, ready: Vec::new().into_iter() }
    }

    pub(super) fn worker(&self) -> Worker<'_> {
        let geometry = self.geometry.as_ref().map(GeometryStage::worker);
        Worker { plan: self, vertex: None, evaluation: None, geometry, geometry_input: Mesh::default() }
    }
}

fn vertex_words(stage: &BoundStage<'_>) -> usize {
    stage.outputs().len() + VERTEX_OVERHEAD_WORDS
}

pub(super) struct Jobs<'a, R> {
    plan: &'a VertexProcessing<'a>,
    chunks: Chunks,
    resources: R,
    workers: Option<(VertexWorker<'a>, Option<ControlWorker<'a>>)>,
    ready: std::vec::IntoIter<Job>,
}

impl<R: Resources> Jobs<'_, R> {
    fn make_patches(&mut self, chunk: &Chunk, evaluation: &EvaluationStage<'_>) -> Result<(), BudgetExceeded> {
        let plan = self.plan;
        let (vertex, control) =
            self.workers.get_or_insert_with(|| (plan.vertex.worker(), plan.control.as_ref().map(ControlStage::worker)));
        let mut patches = Mesh::default();
        vertex.run(chunk, &mut self.resources, &mut patches)?;
        if let Some(control) = control {
            let input = std::mem::take(&mut patches);
            control.run((&input, plan.vertex.stage.outputs()), &mut self.resources, &mut patches)?;
        }
        let ranges = evaluation
            .split((&patches, plan.patch_slots()), plan.chunk_limit(&evaluation.stage, evaluation.primitive().1));
        let patches = Arc::new(patches);
        self.ready =
            ranges.into_iter().map(|range| Job::Patches(patches.clone(), range)).collect::<Vec<_>>().into_iter();
        Ok(())
    }
}

impl<R: Resources> Iterator for Jobs<'_, R> {
    type Item = Result<Job, BudgetExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(evaluation) = &self.plan.evaluation else { return self.chunks.next().map(Job::Vertices).map(Ok) };
        while self.ready.len() == 0 {
            let chunk = self.chunks.next()?;
            if let Err(error) = self.make_patches(&chunk, evaluation) {
                return Some(Err(error));
            }
        }
        self.ready.next().map(Ok)
    }
}

pub(super) struct Worker<'a> {
    plan: &'a VertexProcessing<'a>,
    vertex: Option<VertexWorker<'a>>,
    evaluation: Option<EvaluationWorker<'a>>,
    geometry: Option<GeometryWorker<'a>>,
    geometry_input: Mesh,
}

impl Worker<'_> {
    pub(super) fn run(
        &mut self,
        job: &Job,
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let plan = self.plan;
        let mesh = if self.geometry.is_some() { &mut self.geometry_input } else { &mut *output };
        let stage = match (job, &plan.evaluation) {
            (Job::Vertices(chunk), _) => {
                self.vertex.get_or_insert_with(|| plan.vertex.worker()).run(chunk, resources, mesh)?;
                &plan.vertex.stage
            }
            (Job::Patches(patches, range), Some(evaluation)) => {
                let worker = self.evaluation.get_or_insert_with(|| evaluation.worker());
                worker.run((patches, plan.patch_slots()), range, resources, mesh)?;
                &evaluation.stage
            }
            (Job::Patches(..), None) => unreachable!("only a program that tessellates has patches"),
        };
        if let Some(geometry) = &mut self.geometry {
            geometry.run((&self.geometry_input, stage.outputs()), resources, output)?;
        }
        if plan.clamps_colors {
            for word in COLORS.into_iter().flat_map(|color| plan.outputs().builtin::<4>(color)).flatten() {
                output
                    .vertices
                    .rows_mut(word)
                    .flat_map(|row| row.floats_mut())
                    .for_each(|value| *value = saturate(*value));
            }
        }
        Ok(())
    }
}
