//! A programmable stage: first with what depends only on its program, and then with the uniforms of one draw.

use std::ops::Deref;

use fearless_simd::Level;
use smallvec::SmallVec;
use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_interp::{
    Behavior, BoundShader, BudgetExceeded, LaneMask, Machine, MachineMemory, Resources, StageHost, Status, Uniforms,
};

use crate::command::Shading;
use crate::probe::{Interest, Invocation, Probe, WatchedBatch, Watcher};
use crate::program::{CompiledStage, Program};
use crate::slots::SlotMap;

/// How all the shaders of a pass or a dispatch are run.
#[derive(Clone, Copy)]
pub(crate) struct Execution<'a> {
    pub level: Level,
    pub budget: u64,
    pub probe: Option<&'a dyn Probe>,
}

/// A stage of a program, ready to be given uniforms.
#[derive(Clone, Copy)]
pub(crate) struct ShaderStage<'a> {
    execution: Execution<'a>,
    compiled: &'a CompiledStage,
}

/// A stage with the uniforms of one draw or dispatch.
pub(crate) struct BoundStage<'a> {
    stage: ShaderStage<'a>,
    bound: BoundShader<'a>,
}

/// The words of each uniform block, by `BlockId`, as they were when a command was submitted.
///
/// Because a waiting draw has its own copy, a program can write a uniform buffer between draws without emptying the
/// queue.
#[derive(Default)]
pub(crate) struct UniformBlocks(Vec<Vec<u32>>);

/// The invocations of one batch.
#[derive(Clone, Copy)]
pub(crate) struct Invocations<'a> {
    pub lanes: LaneMask,
    pub helpers: LaneMask,
    /// Tells which invocation a lane holds. Only a probe asks.
    pub identify: &'a dyn Fn(usize) -> Invocation,
}

impl<'a> Invocations<'a> {
    /// Invocations in the first `count` lanes, with no helpers.
    pub(crate) fn first(count: usize, identify: &'a dyn Fn(usize) -> Invocation) -> Invocations<'a> {
        Invocations { lanes: LaneMask::first(count), helpers: LaneMask::NONE, identify }
    }
}

impl UniformBlocks {
    pub(crate) fn copy_from(shading: &Shading) -> UniformBlocks {
        let copy_block = |(id, &size): (u32, &usize)| -> Vec<u32> {
            let bound = shading.bindings.blocks.get(&id).map_or(&[][..], |range| range.words());
            bound.iter().take(size).map(|word| word.load(std::sync::atomic::Ordering::Relaxed)).collect()
        };
        UniformBlocks((0..).zip(&shading.program.uniform_block_words).map(copy_block).collect())
    }

    /// The words of the uniform block with this `BlockId`. A storage block has none.
    pub(crate) fn words(&self, id: u32) -> &[u32] {
        &self.0[id as usize]
    }

    /// The number of words in all blocks.
    pub(crate) fn word_count(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }
}

impl<'a> Execution<'a> {
    /// `None` if the program does not have the stage.
    pub(crate) fn stage(self, program: &'a Program, stage: Stage) -> Option<ShaderStage<'a>> {
        Some(ShaderStage { execution: self, compiled: program.stage(stage)? })
    }
}

impl<'a> ShaderStage<'a> {
    /// Computes all that follows from the uniforms alone.
    pub(crate) fn bind(self, default_block: &[u32], blocks: &UniformBlocks) -> BoundStage<'a> {
        let blocks: SmallVec<[&[u32]; 8]> = blocks.0.iter().map(Vec::as_slice).collect();
        let uniforms = Uniforms { words: default_block, blocks: &blocks };
        let bound = self.compiled.shader.bind(uniforms, self.execution.level, self.execution.budget);
        BoundStage { stage: self, bound }
    }

    pub(crate) fn watch<'w>(&'w self, invocations: Invocations<'w>) -> Watcher<'w> {
        let Invocations { lanes, helpers, identify } = invocations;
        let batch = WatchedBatch { stage: self.compiled.stage, lanes, helpers, invocation: identify };
        Watcher(self.execution.probe.and_then(|probe| probe.watch(batch)))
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

    #[inline(always)]
    pub(crate) fn level(&self) -> Level {
        self.execution.level
    }

    /// What the probe wants to see, if there is a probe.
    pub(crate) fn interest(&self) -> Option<Interest> {
        self.execution.probe.map(Probe::interest)
    }

    /// Whether the order of its batches can be seen.
    pub(crate) fn needs_order(&self) -> bool {
        self.behavior().writes_memory || self.interest().is_some_and(|interest| interest.in_order)
    }

    pub(crate) fn inputs(&self) -> &'a [Slot] {
        self.compiled.shader.inputs()
    }

    pub(crate) fn fetched_inputs(&self) -> &'a [Slot] {
        self.compiled.shader.fetched_inputs()
    }

    pub(crate) fn outputs(&self) -> &'a SlotMap {
        &self.compiled.outputs
    }

    pub(crate) fn behavior(&self) -> Behavior {
        self.compiled.shader.behavior()
    }

    pub(crate) fn layout(&self) -> StageLayout {
        self.compiled.layout
    }
}

impl BoundStage<'_> {
    /// A machine with registers of its own.
    pub(crate) fn machine(&self) -> Machine<'_> {
        Machine::new(&self.bound)
    }

    /// Gives `run` a machine whose registers are borrowed, which is much quicker than allocating them for each draw.
    #[inline]
    pub(crate) fn with_machine<T>(&self, memory: &mut MachineMemory, run: impl FnOnce(&mut Machine<'_>) -> T) -> T {
        let mut machine = Machine::with_memory(&self.bound, std::mem::take(memory));
        let result = run(&mut machine);
        *memory = machine.into_memory();
        result
    }
}

impl<'a> Deref for BoundStage<'a> {
    type Target = ShaderStage<'a>;

    fn deref(&self) -> &ShaderStage<'a> {
        &self.stage
    }
}
