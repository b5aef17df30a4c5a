//! A programmable stage, ready for one draw or dispatch.

use fearless_simd::Level;
use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_interp::{
    Behavior, BoundShader, BudgetExceeded, LaneMask, Machine, Resources, StageHost, Status, Uniforms,
};

use crate::pipeline::CompiledStage;
use crate::probe::{Interest, Invocation, Probe, WatchedBatch, Watcher};
use crate::slots::SlotMap;
use crate::{Device, Shading};

pub(crate) struct BoundStage<'a> {
    pub level: Level,
    compiled: &'a CompiledStage,
    bound: BoundShader<'a>,
    probe: Option<&'a dyn Probe>,
}

/// The invocations of one batch.
#[derive(Clone, Copy)]
pub(crate) struct Invocations<'a> {
    pub lanes: LaneMask,
    pub helpers: LaneMask,
    /// Which one a lane is. Only a probe asks.
    pub identify: &'a dyn Fn(usize) -> Invocation,
}

impl<'a> Invocations<'a> {
    pub(crate) fn first(count: usize, identify: &'a dyn Fn(usize) -> Invocation) -> Invocations<'a> {
        Invocations { lanes: LaneMask::first(count), helpers: LaneMask::NONE, identify }
    }
}

impl BoundStage<'_> {
    pub(crate) fn machine(&self) -> Machine<'_> {
        Machine::new(&self.bound)
    }

    pub(crate) fn watch<'w>(&'w self, invocations: Invocations<'w>) -> Watcher<'w> {
        let Invocations { lanes, helpers, identify } = invocations;
        let batch = WatchedBatch { stage: self.compiled.stage, lanes, helpers, invocation: identify };
        Watcher(self.probe.and_then(|probe| probe.watch(batch)))
    }

    /// Runs a batch to its end. It must have no other batch to wait for at a barrier.
    #[inline]
    pub(crate) fn run(
        &self,
        machine: &mut Machine<'_>,
        invocations: Invocations<'_>,
        resources: &mut dyn Resources,
        host: &mut dyn StageHost,
    ) -> Result<(), BudgetExceeded> {
        self.watch(invocations).around(resources, |resources| {
            let mut status = machine.run(invocations.lanes, invocations.helpers, resources, host)?;
            while status == Status::Barrier {
                status = machine.resume(resources, host)?;
            }
            Ok(())
        })
    }

    /// `None` without a probe.
    pub(crate) fn interest(&self) -> Option<Interest> {
        self.probe.map(Probe::interest)
    }

    /// Whether the order of its batches can be seen.
    pub(crate) fn needs_order(&self) -> bool {
        self.behavior().writes_memory || self.interest().is_some_and(|interest| interest.in_order)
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
        probe: Option<&'a dyn Probe>,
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
            Some(BoundStage {
                level: self.level,
                compiled,
                bound: compiled.shader.bind(uniforms, self.level, self.budget),
                probe,
            })
        })
    }
}
