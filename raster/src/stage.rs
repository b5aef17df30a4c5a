//! A programmable stage, ready for one draw or dispatch.

use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_interp::{Behavior, BoundShader, Machine, Uniforms};

use crate::pipeline::CompiledStage;
use crate::slots::SlotMap;
use crate::{Device, Shading};

pub(crate) struct BoundStage<'a> {
    compiled: &'a CompiledStage,
    bound: BoundShader<'a>,
}

impl BoundStage<'_> {
    pub(crate) fn machine(&self) -> Machine<'_> {
        Machine::new(&self.bound)
    }

    pub(crate) fn inputs(&self) -> &[Slot] {
        self.compiled.shader.inputs()
    }

    pub(crate) fn fetched_inputs(&self) -> &[Slot] {
        self.compiled.shader.fetched_inputs()
    }

    pub(crate) fn outputs(&self) -> &SlotMap {
        &self.compiled.outputs
    }

    pub(crate) fn behavior(&self) -> Behavior {
        self.compiled.shader.behavior()
    }

    pub(crate) fn layout(&self) -> StageLayout {
        self.compiled.layout
    }
}

impl Device {
    /// Gives those of the stages that the program has their uniforms.
    pub(crate) fn bind<'a, const N: usize>(
        &self,
        shading: Shading<'a>,
        stages: [Stage; N],
    ) -> [Option<BoundStage<'a>>; N] {
        let block_words = |(id, &size): (u32, &usize)| -> Vec<u32> {
            let range = shading.bindings.blocks.get(&id).copied().unwrap_or_default();
            (0..size).map_while(|word| range.word(word)).collect()
        };
        let blocks: Vec<_> = (0..).zip(&shading.pipeline.uniform_block_words).map(block_words).collect();
        let blocks: Vec<_> = blocks.iter().map(Vec::as_slice).collect();
        let uniforms = Uniforms { words: shading.uniforms, blocks: &blocks };
        stages.map(|stage| {
            let compiled = shading.pipeline.stage(stage)?;
            Some(BoundStage { compiled, bound: compiled.shader.bind(uniforms, self.level, self.budget) })
        })
    }
}
