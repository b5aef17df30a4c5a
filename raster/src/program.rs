//! A linked program, compiled to bytecode.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use softshade_frontend::program::{
    BlockKind, Interpolant, LinkedStage, Placement, Program as LinkedProgram, Slot, StageLayout,
};
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{CompileError, CompileOptions, Shader, shadow_slot};

use crate::id::ObjectId;
use crate::slots::SlotMap;
use crate::state::State;

/// The bytecode of each stage of a program, with all that it was made from. It does not depend on any state, and any
/// device can run it.
pub struct Program {
    id: ObjectId,
    sources: Arc<Sources>,
    linked: Arc<LinkedProgram>,
    options: CompileOptions,
    stages: Vec<CompiledStage>,
    /// How each input of the fragment shader is interpolated, the sanitizer's shadow inputs among them.
    pub(crate) interpolants: Vec<Interpolant>,
    /// The size of each block in words, by `BlockId`. It is zero for a storage block, which is not copied.
    pub(crate) uniform_block_words: Vec<usize>,
    pipeline_uniforms: Vec<(PipelineUniform, usize)>,
}

/// One stage of a [`Program`].
pub(crate) struct CompiledStage {
    pub stage: Stage,
    pub shader: Shader,
    pub layout: StageLayout,
    pub outputs: SlotMap,
    /// The words of the default block that the stage declares.
    pub uniform_words: Vec<Range<usize>>,
    /// The `BlockId` of each uniform block and storage block that the stage declares.
    pub blocks: Vec<u32>,
}

/// A built-in uniform whose value follows from a draw's state and framebuffer (GLSL 4.60, section 7.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PipelineUniform {
    /// `gl_DepthRange.near`.
    DepthNear,
    /// `gl_DepthRange.far`.
    DepthFar,
    /// `gl_DepthRange.diff`.
    DepthDifference,
    /// `gl_NumSamples`.
    SampleCount,
}

impl PipelineUniform {
    /// The uniform that has this name in a program's reflection, if it is one of these.
    pub fn named(name: &str) -> Option<PipelineUniform> {
        Some(match name {
            "gl_DepthRange.near" => PipelineUniform::DepthNear,
            "gl_DepthRange.far" => PipelineUniform::DepthFar,
            "gl_DepthRange.diff" => PipelineUniform::DepthDifference,
            "gl_NumSamples" => PipelineUniform::SampleCount,
            _ => return None,
        })
    }

    /// The value for a draw with this [`State::depth_range`], into a framebuffer with this many samples.
    pub fn value(self, [near, far]: [f32; 2], samples: u32) -> f32 {
        match self {
            PipelineUniform::DepthNear => near,
            PipelineUniform::DepthFar => far,
            PipelineUniform::DepthDifference => far - near,
            PipelineUniform::SampleCount => samples as f32,
        }
    }
}

impl Program {
    /// Compiles every stage. `sources` holds the text that the program's spans point into.
    pub fn compile(
        sources: Arc<Sources>,
        linked: Arc<LinkedProgram>,
        options: CompileOptions,
    ) -> Result<Program, CompileError> {
        // From the last stage to the first, so that each computes only what the next one reads.
        let mut stages: Vec<CompiledStage> = Vec::new();
        for stage in linked.stages.iter().rev() {
            stages.push(CompiledStage::new(&linked, stage, stages.last(), options)?);
        }
        let block_words = |kind, size: u32| if kind == BlockKind::Storage { 0 } else { size.div_ceil(4) as usize };
        let reflection = &linked.reflection;
        let pipeline_uniforms = (reflection.uniforms.iter())
            .filter_map(|uniform| Some((PipelineUniform::named(&uniform.name)?, uniform.word as usize)));
        Ok(Program {
            id: ObjectId::next(),
            stages,
            interpolants: interpolants(&linked),
            uniform_block_words: reflection.blocks.iter().map(|block| block_words(block.kind, block.size)).collect(),
            pipeline_uniforms: pipeline_uniforms.collect(),
            sources,
            linked,
            options,
        })
    }

    /// The same program with other options, as a tool needs it. It takes the same uniforms and bindings.
    pub fn recompile(&self, options: CompileOptions) -> Result<Program, CompileError> {
        Program::compile(self.sources.clone(), self.linked.clone(), options)
    }

    /// The id that no other program has, not even one compiled from the same text.
    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// The text of the shaders, for showing the line of an error or a step.
    pub fn sources(&self) -> &Arc<Sources> {
        &self.sources
    }

    /// The checked shaders and their reflection.
    pub fn linked(&self) -> &Arc<LinkedProgram> {
        &self.linked
    }

    /// The options that it was compiled with.
    pub fn options(&self) -> CompileOptions {
        self.options
    }

    /// The bytecode of a stage, if the program has that stage.
    pub fn shader(&self, stage: Stage) -> Option<&Shader> {
        self.stage(stage).map(|compiled| &compiled.shader)
    }

    /// Whether any stage stores to a buffer or an image, so that the order of its invocations can be seen.
    pub fn writes_memory(&self) -> bool {
        self.stages.iter().any(|compiled| compiled.shader.behavior().writes_memory)
    }

    /// Sets `gl_DepthRange` and `gl_NumSamples` in the words of the default block, for a draw with this state into a
    /// framebuffer with this many samples.
    pub fn set_pipeline_uniforms(&self, state: &State, samples: u32, uniforms: &mut [u32]) {
        for &(uniform, word) in &self.pipeline_uniforms {
            let value = uniform.value(state.depth_range(), samples);
            uniforms[word] = if uniform == PipelineUniform::SampleCount { value as u32 } else { value.to_bits() };
        }
    }

    /// Whether the program has a block with this `BlockId`, which shaders reach in its buffer and not in a copy.
    pub(crate) fn is_storage_block(&self, id: u32) -> bool {
        self.uniform_block_words.get(id as usize) == Some(&0)
    }

    pub(crate) fn stage(&self, stage: Stage) -> Option<&CompiledStage> {
        self.stages.iter().find(|compiled| compiled.stage == stage)
    }

    /// The stage whose outputs reach transform feedback and the rasterizer.
    pub(crate) fn last_vertex_stage(&self) -> Option<&CompiledStage> {
        self.stages.iter().find(|compiled| !matches!(compiled.stage, Stage::Fragment | Stage::Compute))
    }
}

/// The ids of a stage's blocks. Each element of an array of blocks has its own, and is named like `Lights[2]`.
fn declared_blocks(program: &LinkedProgram, stage: &LinkedStage) -> Vec<u32> {
    let name_of = |id: u32| program.reflection.blocks.get(id as usize).and_then(|block| block.name.split('[').next());
    let mut ids = Vec::new();
    for placement in &stage.placements {
        if let Placement::Block { first, .. } = *placement {
            ids.extend((first.0..).take_while(|&id| name_of(id).is_some() && name_of(id) == name_of(first.0)));
        }
    }
    ids
}

fn interpolants(linked: &LinkedProgram) -> Vec<Interpolant> {
    let declared = linked.stage(Stage::Fragment).map_or(&[][..], |fragment| &fragment.interpolants);
    let shadows =
        declared.iter().filter_map(|&varying| Some(Interpolant { slot: shadow_slot(varying.slot)?, ..varying }));
    declared.iter().copied().chain(shadows).collect()
}

impl CompiledStage {
    fn new(
        program: &LinkedProgram,
        linked: &LinkedStage,
        next: Option<&CompiledStage>,
        options: CompileOptions,
    ) -> Result<CompiledStage, CompileError> {
        let stage = linked.module.stage;
        let feeds_rasterizer = next.is_none_or(|next| next.stage == Stage::Fragment);
        let is_captured = |slot: Slot| {
            program.reflection.feedback.iter().flat_map(|buffer| &buffer.words).any(|&(word, _)| word == slot)
        };
        let is_needed = |slot: Slot| {
            matches!(stage, Stage::Fragment | Stage::TessControl)
                || next.is_some_and(|next| next.reads(slot))
                || feeds_rasterizer && (is_fixed_function_input(slot) || is_captured(slot))
        };
        let shader = Shader::compile(program, stage, &is_needed, options)?;
        let variables = linked.module.variables.iter().zip(&linked.placements);
        let uniform_words = variables.filter_map(|(variable, placement)| match *placement {
            Placement::Uniform { word } => Some(word as usize..(word + variable.ty.words()) as usize),
            _ => None,
        });
        Ok(CompiledStage {
            stage,
            outputs: SlotMap::new(shader.outputs()),
            shader,
            layout: linked.layout,
            uniform_words: uniform_words.collect(),
            blocks: declared_blocks(program, linked),
        })
    }

    fn reads(&self, slot: Slot) -> bool {
        self.shader.inputs().contains(&slot) || self.shader.fetched_inputs().contains(&slot)
    }
}

/// Whether clipping or rasterization may read an output.
fn is_fixed_function_input(slot: Slot) -> bool {
    matches!(slot, Slot::BuiltIn(builtin, _) if !matches!(builtin, BuiltIn::TexCoord | BuiltIn::FogFragCoord))
}

impl PartialEq for Program {
    fn eq(&self, other: &Program) -> bool {
        self.id == other.id
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Program").field(&self.id).finish()
    }
}
