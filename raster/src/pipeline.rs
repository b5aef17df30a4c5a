//! A linked program, compiled.

use softshade_frontend::program::{BlockKind, FeedbackBuffer, Interpolant, Program, Slot, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{CompileError, CompileOptions, Shader, shadow_slot};

use crate::slots::SlotMap;

/// The bytecode of each stage of a program. It does not depend on the state, and any device can run it.
pub struct Pipeline {
    stages: Vec<CompiledStage>,
    pub(crate) interpolants: Vec<Interpolant>,
    pub(crate) feedback: Vec<FeedbackBuffer>,
    /// By `BlockId`. A storage block has none.
    pub(crate) uniform_block_words: Vec<usize>,
}

pub(crate) struct CompiledStage {
    pub stage: Stage,
    pub shader: Shader,
    pub layout: StageLayout,
    pub outputs: SlotMap,
}

impl Pipeline {
    pub fn new(program: &Program, options: CompileOptions) -> Result<Pipeline, CompileError> {
        let feedback = program.reflection.feedback.clone();
        let captured = |slot| feedback.iter().flat_map(|buffer| &buffer.words).any(|&(word, _)| word == slot);
        // Backwards, so that a stage computes only what the next one reads.
        let mut stages: Vec<CompiledStage> = Vec::new();
        for linked in program.stages.iter().rev() {
            let stage = linked.module.stage;
            let next = stages.last();
            let feeds_rasterizer = next.is_none_or(|next| next.stage == Stage::Fragment);
            let keep = |slot: Slot| {
                matches!(stage, Stage::Fragment | Stage::TessControl)
                    || next.is_some_and(|next| next.reads(slot))
                    || feeds_rasterizer && (is_fixed_function_input(slot) || captured(slot))
            };
            let shader = Shader::compile(program, stage, &keep, options)?;
            stages.push(CompiledStage {
                stage,
                outputs: SlotMap::new(shader.outputs()),
                shader,
                layout: linked.layout,
            });
        }
        let declared = program.stage(Stage::Fragment).map_or(&[][..], |linked| &linked.interpolants);
        let shadows =
            declared.iter().filter_map(|&varying| Some(Interpolant { slot: shadow_slot(varying.slot)?, ..varying }));
        let interpolants = declared.iter().copied().chain(shadows).collect();
        let uniform_block_words = (program.reflection.blocks.iter())
            .map(|block| if block.kind == BlockKind::Storage { 0 } else { block.size.div_ceil(4) as usize })
            .collect();
        Ok(Pipeline { stages, interpolants, feedback, uniform_block_words })
    }

    pub fn shader(&self, stage: Stage) -> Option<&Shader> {
        self.stage(stage).map(|compiled| &compiled.shader)
    }

    pub(crate) fn stage(&self, stage: Stage) -> Option<&CompiledStage> {
        self.stages.iter().find(|compiled| compiled.stage == stage)
    }
}

impl CompiledStage {
    fn reads(&self, slot: Slot) -> bool {
        self.shader.inputs().contains(&slot) || self.shader.fetched_inputs().contains(&slot)
    }
}

/// Whether clipping or rasterization may read an output.
fn is_fixed_function_input(slot: Slot) -> bool {
    matches!(slot, Slot::BuiltIn(builtin, _) if !matches!(builtin, BuiltIn::TexCoord | BuiltIn::FogFragCoord))
}
