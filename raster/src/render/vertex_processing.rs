//! Chains the stages before the rasterizer (OpenGL 4.6, chapter 11).

use std::sync::Arc;

use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, Resources};

use super::QueuedDraw;
use crate::command::Draw;
use crate::geometry::{GeometryStage, GeometryWorker};
use crate::resources::{Bindings, ThreadResources};
use crate::row::saturate;
use crate::slots::SlotMap;
use crate::stage::{Execution, ShaderStage};
use crate::tessellation::{ControlStage, ControlWorker, EvaluationStage, EvaluationWorker, PatchRange};
use crate::vertex::{Assembly, Chunk, Chunks, InputMesh, Mesh, VertexBuffers, VertexStage};

/// A chunk has at most this many primitives, and at most about this many words of vertices.
const CHUNK_PRIMITIVES: usize = 4096;
const CHUNK_WORDS: usize = 1 << 18;

/// What a vertex costs besides its outputs: its window position, and its share of a primitive.
const VERTEX_OVERHEAD_WORDS: usize = 8;

const COLORS: [BuiltIn; 4] =
    [BuiltIn::FrontColor, BuiltIn::BackColor, BuiltIn::FrontSecondaryColor, BuiltIn::BackSecondaryColor];

/// The part of a draw that one thread turns into one chunk.
pub(super) enum Job {
    Vertices(Chunk),
    /// Only after the control shader is it known how much a patch makes, so that has run already.
    Patches(Arc<Mesh>, PatchRange),
}

/// The stages before the rasterizer, with the uniforms of one draw.
pub(super) struct VertexProcessing<'a> {
    draw: &'a Draw,
    vertex: VertexStage<'a>,
    control: Option<ControlStage<'a>>,
    evaluation: Option<EvaluationStage<'a>>,
    geometry: Option<GeometryStage<'a>>,
}

fn assembly_of(draw: &Draw) -> Assembly {
    Assembly {
        topology: draw.vertices.topology,
        provoking: draw.state.rasterization.provoking_vertex,
        keeps_adjacency: draw.shading.program.stage(Stage::Geometry).is_some(),
    }
}

fn vertex_words(outputs: &SlotMap) -> usize {
    outputs.len() + VERTEX_OVERHEAD_WORDS
}

fn primitives_that_fit(words_per_primitive: usize) -> usize {
    (CHUNK_WORDS / words_per_primitive).clamp(1, CHUNK_PRIMITIVES)
}

/// The number of primitives in a chunk that several draws like this one share. `None` if they cannot share one,
/// because they have more than a vertex shader before the rasterizer.
pub(super) fn shared_chunk_limit(draw: &Draw) -> Option<usize> {
    let last = draw.shading.program.last_vertex_stage().filter(|last| last.stage == Stage::Vertex)?;
    Some(primitives_that_fit(assembly_of(draw).size() as usize * vertex_words(&last.outputs)))
}

/// The number of primitives that a draw assembles. With restarts there may be fewer.
pub(super) fn most_primitives(draw: &Draw) -> u64 {
    u64::from(assembly_of(draw).count(draw.vertices.count)) * u64::from(draw.vertices.instances)
}

/// Shades all of some draws into one mesh. They must be of one group, and within its [`shared_chunk_limit`].
pub(super) fn shade_small_draws<'a>(
    stage: ShaderStage<'_>,
    draws: &'a [QueuedDraw],
    buffers: &mut VertexBuffers,
    resources: &mut ThreadResources<'a>,
    mesh: &mut Mesh,
) -> Result<(), BudgetExceeded> {
    let assembly = assembly_of(&draws[0].draw);
    mesh.reset(stage.outputs().len(), assembly.size() as usize);
    for QueuedDraw { draw, blocks } in draws {
        resources.switch_to(&draw.shading.bindings);
        let vertex = VertexStage::new(stage.bind(&draw.shading.uniforms, blocks), &draw.vertices, assembly);
        for chunk in Chunks::new(&draw.vertices, assembly, CHUNK_PRIMITIVES) {
            vertex.append(&chunk, buffers, resources, mesh)?;
        }
    }
    clamp_colors(&draws[0].draw, stage.outputs(), mesh);
    Ok(())
}

/// Clamps `gl_FrontColor` and its kin, if the draw's state asks for that.
fn clamp_colors(draw: &Draw, outputs: &SlotMap, mesh: &mut Mesh) {
    if !draw.state.rasterization.clamp_vertex_color {
        return;
    }
    for word in COLORS.into_iter().flat_map(|color| outputs.builtin::<4>(color)).flatten() {
        for value in mesh.vertices.rows_mut(word).flat_map(|row| row.floats_mut()) {
            *value = saturate(*value);
        }
    }
}

impl<'a> VertexProcessing<'a> {
    pub(super) fn new(execution: Execution<'a>, QueuedDraw { draw, blocks }: &'a QueuedDraw) -> Self {
        let bind = |stage| Some(execution.stage(&draw.shading.program, stage)?.bind(&draw.shading.uniforms, blocks));
        let vertex = bind(Stage::Vertex).expect("the draw was checked when submitted");
        let control = bind(Stage::TessControl).and_then(ControlStage::new);
        let default_levels = control.is_none().then_some(draw.state.tessellation);
        let provoking = draw.state.rasterization.provoking_vertex;
        VertexProcessing {
            draw,
            vertex: VertexStage::new(vertex, &draw.vertices, assembly_of(draw)),
            control,
            evaluation: bind(Stage::TessEvaluation).and_then(|stage| EvaluationStage::new(stage, default_levels)),
            geometry: bind(Stage::Geometry).and_then(|stage| GeometryStage::new(stage, provoking)),
        }
    }

    pub(super) fn bindings(&self) -> &'a Bindings {
        &self.draw.shading.bindings
    }

    fn stages(&self) -> impl Iterator<Item = ShaderStage<'a>> {
        let later = [
            self.control.as_ref().map(|control| *control.stage),
            self.evaluation.as_ref().map(|evaluation| *evaluation.stage),
            self.geometry.as_ref().map(|geometry| *geometry.stage),
        ];
        std::iter::once(*self.vertex.stage).chain(later.into_iter().flatten())
    }

    pub(super) fn needs_order(&self) -> bool {
        self.stages().any(|stage| stage.needs_order())
    }

    /// The outputs of the last stage.
    pub(super) fn outputs(&self) -> &'a SlotMap {
        self.stages().last().unwrap_or(*self.vertex.stage).outputs()
    }

    /// The outputs that patches have when they are tessellated.
    fn patch_slots(&self) -> &'a SlotMap {
        self.control.as_ref().map_or(&self.vertex.stage, |control| &control.stage).outputs()
    }

    /// How many primitives of `size` vertices with these outputs fit a chunk, whatever a geometry shader makes of them.
    fn chunk_limit(&self, outputs: &SlotMap, size: usize) -> usize {
        let emitted_words = self.geometry.as_ref().map_or(0, |geometry| {
            let emitted_vertices = geometry.layout.max_vertices * geometry.layout.invocations;
            vertex_words(geometry.stage.outputs()) * emitted_vertices as usize
        });
        primitives_that_fit(emitted_words.max(size * vertex_words(outputs)))
    }

    /// Cuts the draw into jobs. If it tessellates, that runs its vertex and control shaders with these `resources`.
    pub(super) fn jobs<R: Resources>(&self, resources: R) -> Jobs<'_, R> {
        let size = self.vertex.assembly.size() as usize;
        let vertex_outputs = self.vertex.stage.outputs();
        let limit = if self.evaluation.is_some() {
            let output_patch_words =
                self.control.as_ref().map_or(0, |control| control.vertices * vertex_words(control.stage.outputs()));
            (CHUNK_WORDS / output_patch_words.max(size * vertex_words(vertex_outputs))).max(1)
        } else {
            self.chunk_limit(vertex_outputs, size)
        };
        Jobs {
            processing: self,
            chunks: Chunks::new(&self.draw.vertices, self.vertex.assembly, limit),
            resources,
            vertex_buffers: VertexBuffers::default(),
            control: self.control.as_ref().map(ControlStage::worker),
            ready: Vec::new().into_iter(),
        }
    }

    pub(super) fn worker(&self) -> Worker<'_> {
        Worker {
            processing: self,
            evaluation: self.evaluation.as_ref().map(EvaluationStage::worker),
            geometry: self.geometry.as_ref().map(GeometryStage::worker),
            geometry_input: Mesh::default(),
        }
    }
}

/// The jobs of one draw, in order.
pub(super) struct Jobs<'a, R> {
    processing: &'a VertexProcessing<'a>,
    chunks: Chunks,
    resources: R,
    vertex_buffers: VertexBuffers,
    control: Option<ControlWorker<'a>>,
    /// The jobs of the patches that the control shader last ran on.
    ready: std::vec::IntoIter<Job>,
}

impl<R: Resources> Jobs<'_, R> {
    fn make_patches(&mut self, chunk: &Chunk, evaluation: &EvaluationStage<'_>) -> Result<(), BudgetExceeded> {
        let processing = self.processing;
        let mut patches = Mesh::default();
        processing.vertex.run(chunk, &mut self.vertex_buffers, &mut self.resources, &mut patches)?;
        if let Some(control) = &mut self.control {
            let input = std::mem::take(&mut patches);
            control.run(
                InputMesh { mesh: &input, slots: processing.vertex.stage.outputs() },
                &mut self.resources,
                &mut patches,
            )?;
        }
        let (_, primitive_size) = evaluation.primitive();
        let limit = processing.chunk_limit(evaluation.stage.outputs(), primitive_size);
        let ranges = evaluation.split(InputMesh { mesh: &patches, slots: processing.patch_slots() }, limit);
        let patches = Arc::new(patches);
        let jobs: Vec<Job> = ranges.into_iter().map(|range| Job::Patches(patches.clone(), range)).collect();
        self.ready = jobs.into_iter();
        Ok(())
    }
}

impl<R: Resources> Iterator for Jobs<'_, R> {
    type Item = Result<Job, BudgetExceeded>;

    fn next(&mut self) -> Option<Self::Item> {
        let Some(evaluation) = &self.processing.evaluation else {
            return self.chunks.next().map(|chunk| Ok(Job::Vertices(chunk)));
        };
        while self.ready.len() == 0 {
            let chunk = self.chunks.next()?;
            if let Err(error) = self.make_patches(&chunk, evaluation) {
                return Some(Err(error));
            }
        }
        self.ready.next().map(Ok)
    }
}

/// One thread's machines for the jobs of one draw.
pub(super) struct Worker<'a> {
    processing: &'a VertexProcessing<'a>,
    evaluation: Option<EvaluationWorker<'a>>,
    geometry: Option<GeometryWorker<'a>>,
    geometry_input: Mesh,
}

impl Worker<'_> {
    pub(super) fn is_for(&self, processing: &VertexProcessing<'_>) -> bool {
        std::ptr::addr_eq(self.processing, processing)
    }

    pub(super) fn run(
        &mut self,
        job: &Job,
        buffers: &mut VertexBuffers,
        resources: &mut dyn Resources,
        output: &mut Mesh,
    ) -> Result<(), BudgetExceeded> {
        let processing = self.processing;
        let mesh = if self.geometry.is_some() { &mut self.geometry_input } else { &mut *output };
        let mesh_slots = match (job, &mut self.evaluation) {
            (Job::Vertices(chunk), _) => {
                processing.vertex.run(chunk, buffers, resources, mesh)?;
                processing.vertex.stage.outputs()
            }
            (Job::Patches(patches, range), Some(evaluation)) => {
                evaluation.run(InputMesh { mesh: patches, slots: processing.patch_slots() }, range, resources, mesh)?;
                evaluation.outputs()
            }
            (Job::Patches(..), None) => unreachable!("only a program that tessellates has patches"),
        };
        if let Some(geometry) = &mut self.geometry {
            geometry.run(InputMesh { mesh: &self.geometry_input, slots: mesh_slots }, resources, output)?;
        }
        clamp_colors(processing.draw, processing.outputs(), output);
        Ok(())
    }
}
