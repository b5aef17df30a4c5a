//! Compute shaders (OpenGL 4.6, chapter 19).
//!
//! A thread runs one *pack* of work groups at a time. Work groups of 40 invocations and no shared memory go three to a
//! pack, and fill 120 lanes of one batch. A work group of 300 is a pack of its own, with batches of 128, 128 and 44.
//! Each batch runs up to its next `barrier()`, and when all have got there, each runs on to the one after.

use smallvec::SmallVec;
use softshade_frontend::language::limits::MAX_COMPUTE_WORK_GROUP_COUNT;
use softshade_frontend::program::{Slot, StageLayout};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_interp::{BudgetExceeded, LANES, Machine, NoStageHost, Resources, Row, Status};

use crate::command::Dispatch;
use crate::device::Device;
use crate::error::Error;
use crate::probe::{Invocation, Probe};
use crate::resources::TextureLocks;
use crate::stage::{BoundStage, Invocations, UniformBlocks};
use crate::workers::Workers;

/// Runs every work group of a dispatch, with the result of running them one after another.
pub(crate) fn run(device: &Device, dispatch: &Dispatch, probe: Option<&dyn Probe>) -> Result<(), Error> {
    let Dispatch { shading, groups } = dispatch;
    if let Some((&count, _)) = groups.iter().zip(MAX_COMPUTE_WORK_GROUP_COUNT).find(|&(&count, limit)| count > limit) {
        return Err(Error::TooManyWorkGroups(count));
    }
    let stage = device.execution(probe).stage(&shading.program, Stage::Compute);
    let bound = stage.map(|stage| stage.bind(&shading.uniforms, &UniformBlocks::copy_from(shading)));
    let packs = bound.and_then(|stage| Packs::new(stage, *groups)).ok_or(Error::MissingStage(Stage::Compute))?;

    let mut locks = TextureLocks::new(std::iter::empty(), &[&shading.bindings])?;
    let (textures, _) = locks.borrow();
    let run_all = || {
        shading.bindings.run_work_groups(
            &textures,
            device.level(),
            packs.group_count().div_ceil(packs.pack_size),
            packs.shared_words,
            || packs.machines(),
            |machines, resources, pack| packs.run(pack, machines, resources),
        )
    };
    // Several threads may run a work group twice, and a probe would see that.
    let outcome = if probe.is_some() { Workers::new(1).install(run_all) } else { device.workers.install(run_all) };
    outcome.map_err(Error::budget_of(&shading.program))
}

/// The work groups of a dispatch. Small ones that share no memory run side by side, in packs that fill a batch.
struct Packs<'a> {
    stage: BoundStage<'a>,
    /// The number of work groups along x, y and z.
    groups: [u32; 3],
    local_size: [u32; 3],
    shared_words: u32,
    /// The number of work groups in a pack.
    pack_size: u64,
    /// The batches of a full pack.
    batches: Vec<BatchIds>,
}

/// The invocations in the lanes of one of a pack's batches.
struct BatchIds {
    /// Each lane's work group, counted from the pack's first.
    group: Row,
    local_index: Row,
    local_id: [Row; 3],
}

impl<'a> Packs<'a> {
    fn new(stage: BoundStage<'a>, groups: [u32; 3]) -> Option<Packs<'a>> {
        let StageLayout::Compute { local_size, shared_words } = stage.layout() else { return None };
        let size: u32 = local_size.iter().product();
        let votes_would_mix = stage.behavior().needs_quads && !size.is_multiple_of(4);
        let pack_size = if shared_words > 0 || votes_would_mix { 1 } else { (LANES as u32 / size).max(1) };
        let batch = |first: u32| {
            let row = |value: &dyn Fn(u32) -> u32| Row(std::array::from_fn(|lane| value(first + lane as u32)));
            BatchIds {
                group: row(&|invocation| invocation / size),
                local_index: row(&|invocation| invocation % size),
                local_id: [0, 1, 2]
                    .map(|axis| row(&|invocation| position((invocation % size).into(), local_size)[axis])),
            }
        };
        let batches = (0..size * pack_size).step_by(LANES).map(batch).collect();
        Some(Packs { stage, groups, local_size, shared_words, pack_size: pack_size.into(), batches })
    }

    fn group_count(&self) -> u64 {
        self.groups.into_iter().map(u64::from).product()
    }

    /// The machines that one thread needs. A batch that waits at a barrier keeps its own.
    fn machines(&self) -> Vec<Machine<'_>> {
        let count = if self.stage.behavior().has_barrier { self.batches.len() } else { 1 };
        (0..count).map(|_| self.stage.machine()).collect()
    }

    /// Runs the pack with this number to its end.
    fn run(
        &self,
        pack: u64,
        machines: &mut [Machine<'_>],
        resources: &mut dyn Resources,
    ) -> Result<(), BudgetExceeded> {
        let first_group = pack * self.pack_size;
        let group_count = self.pack_size.min(self.group_count() - first_group) as usize;
        let group_ids: SmallVec<[_; 8]> =
            (first_group..).take(group_count).map(|group| position(group, self.groups)).collect();
        let count = group_count * self.local_size.iter().product::<u32>() as usize;
        let identify = |batch: &BatchIds, lane: usize| Invocation::Compute {
            group: group_ids[batch.group.0[lane] as usize],
            local_index: batch.local_index.0[lane],
        };
        let identifiers: SmallVec<[_; 8]> =
            self.batches.iter().map(|batch| move |lane| identify(batch, lane)).collect();
        let mut waiting = SmallVec::<[_; 8]>::new();
        for (index, batch) in self.batches.iter().enumerate() {
            let machine = &mut machines[waiting.len()];
            for (&slot, row) in self.stage.inputs().iter().zip(machine.inputs_mut()) {
                self.fill_input(slot, batch, &group_ids, row);
            }
            let invocations = Invocations::first(count - index * LANES, &identifiers[index]);
            let Invocations { lanes, helpers, .. } = invocations;
            let mut watcher = self.stage.watch(invocations);
            let status =
                watcher.around(resources, |resources| machine.run(lanes, helpers, resources, &mut NoStageHost))?;
            if status == Status::Barrier {
                waiting.push((waiting.len(), watcher));
            }
        }
        while !waiting.is_empty() {
            for (index, mut watcher) in std::mem::take(&mut waiting) {
                let status =
                    watcher.around(resources, |resources| machines[index].resume(resources, &mut NoStageHost))?;
                if status == Status::Barrier {
                    waiting.push((index, watcher));
                }
            }
        }
        Ok(())
    }

    fn fill_input(&self, slot: Slot, batch: &BatchIds, group_ids: &[[u32; 3]], row: &mut Row) {
        let Slot::BuiltIn(builtin, axis) = slot else { return };
        let axis = usize::from(axis);
        let fill_group_ids = |row: &mut Row| match group_ids {
            [only] => row.0.fill(only[axis]),
            _ => row.0 = batch.group.0.map(|group| group_ids.get(group as usize).map_or(0, |id| id[axis])),
        };
        match builtin {
            BuiltIn::NumWorkGroups => row.0.fill(self.groups[axis]),
            BuiltIn::WorkGroupId => fill_group_ids(row),
            BuiltIn::LocalInvocationId => *row = batch.local_id[axis],
            BuiltIn::LocalInvocationIndex => *row = batch.local_index,
            BuiltIn::GlobalInvocationId => {
                fill_group_ids(row);
                for (id, local) in row.0.iter_mut().zip(&batch.local_id[axis].0) {
                    *id = id.wrapping_mul(self.local_size[axis]).wrapping_add(*local);
                }
            }
            _ => *row = Row::ZERO,
        }
    }
}

/// The x, y and z of the cell with this index in a grid, where x runs fastest.
fn position(index: u64, size: [u32; 3]) -> [u32; 3] {
    let [width, height, _] = size.map(u64::from);
    [index % width, index / width % height, index / (width * height)].map(|coordinate| coordinate as u32)
}
