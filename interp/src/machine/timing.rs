//! Estimates how long the code in loops takes, so that [`super::budget`] can stop a slow endless loop in good time.
//!
//! The figures are nanoseconds of a desktop CPU with AVX2, for lanes that go their own ways. They are fixed, so a
//! shader is stopped at the same point on every CPU.
//!
//! A kernel or a call is charged when it runs, for the lanes that it serves. Threaded code is too quick for that, so a
//! loop's `Repeat` is charged for all of it in the loop's body, run or not:
//!
//! ```text
//! 1  r0 = mul(r0, r1)          instructions: added to the `Repeat` of step 3
//!    r2 = atan2(r0, r1)        a kernel: charged here, for each lane
//! 2  r3 = texture_explicit(…)  a call: charged here, and the host adds the time of its filter
//! 3  repeat from 1
//! ```

use softshade_frontend::program::{LinkedStage, StageLayout};
use softshade_frontend::scalar::Primitive;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_frontend::types::Scalar;

use super::per_lane::has_row_loop;
use crate::bytecode::{
    Action, Bytecode, Call, Form, Instruction, OPERANDS, Output, Pattern, Rate, Register, ScalarInstruction, Step, part,
};
use crate::op::Op;
use crate::ssa::{Intrinsic, Space, TextureAction};
use crate::{AccessedSpace, Event, LANES, LaneMask, Point, Row};

/// A loop that takes no longer than this for each unit of its cost is not timed, since the count of its cost stops it
/// soon enough. That spares the tightest loops any extra work.
const UNTIMED_FOR_EACH_UNIT: u64 = 128;

/// Leaving the threaded code for a kernel or a call, and coming back.
const STOP: u32 = 15;

/// A branch, a join or a repeat.
const JUMP: u32 = 6;

/// Lanes whose addresses in a buffer are further apart than this many bytes are likely to miss the caches.
const CACHED_BYTES: u32 = 16 << 20;

/// The further time that an access to a storage block takes, at these byte addresses.
#[cold]
pub(super) fn cache_misses(addresses: &Row, lanes: LaneMask) -> Rate {
    let used = || lanes.lanes().map(|lane| addresses.0[lane]);
    let spread = used().max().unwrap_or(0) - used().min().unwrap_or(0);
    if spread > CACHED_BYTES { Rate { fixed: 0, per_lane: 40 } } else { Rate::FREE }
}

/// How many batches of a work group run in turns, because they wait for each other at barriers.
pub(crate) fn batches_in_step(stage: &LinkedStage, has_barrier: bool) -> u32 {
    if has_barrier { work_group_size(stage).div_ceil(LANES as u32) } else { 1 }
}

/// The invocations in a work group. In another stage than compute, a whole batch counts as one group.
fn work_group_size(stage: &LinkedStage) -> u32 {
    match stage.layout {
        StageLayout::Compute { local_size, .. } => local_size.iter().product::<u32>().max(1),
        _ => LANES as u32,
    }
}

/// What the estimates for one shader depend on, beside its bytecode.
pub(crate) struct Estimator<'a> {
    pub stage: &'a LinkedStage,
    pub points: &'a [Point],
    /// The rows that the shader uses, with those of its local arrays. Many do not fit the cache.
    pub row_count: u32,
    pub batches_in_step: u32,
}

impl Estimator<'_> {
    /// Gives each `Repeat`, and each kernel and call in a loop, its time.
    pub(crate) fn annotate(&self, bytecode: &mut Bytecode) {
        if bytecode.steps.iter().any(|step| matches!(step.action, Action::Repeat { .. })) {
            self.time_loops(bytecode);
            self.time_stops(&mut bytecode.steps);
        }
    }

    /// A loop is charged for the loops inside it too, since their last iterations end before their own `Repeat`.
    fn time_loops(&self, bytecode: &mut Bytecode) {
        let mut time_before = vec![0];
        for (at, step) in bytecode.steps.iter().enumerate() {
            time_before.push(time_before[at] + self.threaded_time(bytecode, step));
        }
        for (at, step) in bytecode.steps.iter_mut().enumerate() {
            let Action::Repeat { start, nanoseconds, .. } = &mut step.action else { continue };
            let time = time_before[at + 1] - time_before[start.index()];
            if time * u64::from(self.batches_in_step) > u64::from(step.cost) * UNTIMED_FOR_EACH_UNIT {
                *nanoseconds = time.try_into().unwrap_or(u32::MAX);
            }
        }
    }

    fn time_stops(&self, steps: &mut [Step]) {
        // Going backwards, a step is in a loop if a later `Repeat` jumps to it or before it.
        let mut earliest_start = usize::MAX;
        for (at, step) in steps.iter_mut().enumerate().rev() {
            match &mut step.action {
                Action::Repeat { start, .. } => earliest_start = earliest_start.min(start.index()),
                _ if at < earliest_start => {}
                Action::Kernel { op, rate, .. } => *rate = self.kernel_rate(*op),
                Action::Call(call) => call.rate = self.call_rate(call),
                _ => {}
            }
        }
    }

    /// The time of a step, but for its kernel or call.
    fn threaded_time(&self, bytecode: &Bytecode, step: &Step) -> u64 {
        let on_scalars = part(&bytecode.scalar_instructions, &step.scalar_instructions).iter().map(scalar_time);
        let on_rows = part(&bytecode.instructions, &step.instructions).iter().map(|it| self.instruction_time(it));
        let action = match step.action {
            Action::Barrier => 100,
            Action::Discard { .. } | Action::Retire { .. } => 2 * STOP,
            _ => JUMP,
        };
        on_scalars.chain(on_rows).chain([action]).map(u64::from).sum()
    }

    fn instruction_time(&self, instruction: &Instruction) -> u32 {
        let computing = match instruction.form.pattern() {
            // Large angles take a slow path.
            _ if instruction.form == Form::ReduceAngle => 100,
            Pattern::LookUp(length) => length as u32,
            pattern => 3 * pattern.cost(),
        };
        let operand_rows = (0..OPERANDS).filter(|&operand| instruction.form.has_row(operand)).count() as u32;
        let stored_rows = match instruction.output {
            Output::Hold => 0,
            Output::Store => 2,
            Output::StoreActive | Output::Test => 6,
        };
        2 + computing + (u32::from(instruction.loads) + operand_rows + stored_rows) * self.row_time()
    }

    /// The time to read a row, which depends on the cache that holds all of them.
    fn row_time(&self) -> u32 {
        match self.row_count {
            0..=64 => 1,
            65..=2048 => 3,
            2049..=32768 => 10,
            _ => 30,
        }
    }

    fn kernel_rate(&self, op: Op) -> Rate {
        let per_lane = match op {
            Op::Pow | Op::Asinh | Op::Acosh | Op::Atanh => 2,
            _ if op.cost() > 1 => 1,
            _ => return Rate { fixed: STOP + 20 + 4 * self.row_time(), per_lane: 0 },
        };
        Rate { fixed: STOP + 4 * self.row_time(), per_lane }
    }

    fn call_rate(&self, call: &Call) -> Rate {
        let row = self.row_time();
        let operands = (call.selectors.len() + call.rows.len()) as u32;
        let has_scalar_index = matches!(call.selectors.first(), Some(Register::Scalar(_)));
        let (fixed, per_lane) = match call.intrinsic {
            Intrinsic::PerLane(primitive, Scalar::Double) if has_row_loop(primitive) => (6 * row, 4),
            Intrinsic::PerLane(Primitive::Fma, _) => (0, 20),
            Intrinsic::PerLane(..) => (0, 10),
            Intrinsic::LoadLocal { .. } | Intrinsic::StoreLocal { .. } if has_scalar_index => (10 + 3 * row, 0),
            Intrinsic::LoadLocal { .. } | Intrinsic::StoreLocal { .. } => (10, 2 + row / 3),
            Intrinsic::FillLocal(array) => (array.length * (8 + 2 * row), 0),
            Intrinsic::Pick => (10, 3 + row / 3),
            Intrinsic::LoadTable { .. } | Intrinsic::Derivative { .. } => (20, 1),
            Intrinsic::AnyInQuad | Intrinsic::IsHelper => (100, 1),
            Intrinsic::Texture { action: TextureAction::QueryLod, .. } => (100, 3),
            Intrinsic::Texture { .. } | Intrinsic::Image(..) => (100, 1),
            Intrinsic::Size(_) => (30, 0),
            Intrinsic::Load(Space::Shared) | Intrinsic::Store(Space::Shared) => (20, 1),
            Intrinsic::Atomic { space: Space::Shared | Space::Counters, .. } | Intrinsic::Load(Space::Counters) => {
                (20, 3)
            }
            Intrinsic::Load(_) | Intrinsic::Store(_) | Intrinsic::Atomic { .. } => (20, 5),
            Intrinsic::LoadVertex(..) | Intrinsic::StoreVertex(_) | Intrinsic::EndPrimitive { .. } => (10, 3),
            Intrinsic::EmitVertex { .. } => (50, 3 + operands),
            Intrinsic::Interpolate(..) => (50, 3),
            Intrinsic::Observe(point) => self.event_time(&self.points[point.0 as usize].event, operands),
            Intrinsic::Report(..) => (operands * (30 + row), 0),
            Intrinsic::ShadowOf | Intrinsic::WithShadow | Intrinsic::Stamp(_) => (0, 0),
        };
        Rate { fixed: STOP + fixed, per_lane }
    }

    /// The fixed time and the time for each lane that the tool which observes an event takes.
    fn event_time(&self, event: &Event, words: u32) -> (u32, u32) {
        let is_in_memory =
            |variable: VariableId| matches!(self.stage.module[variable].storage, Storage::Buffer | Storage::Shared);
        match *event {
            Event::Access { space: AccessedSpace::Shared, .. } => (30, 20),
            Event::Access { .. } => (30, 30),
            Event::Barrier => (250 + 60 * (LANES as u32).div_ceil(work_group_size(self.stage)), 0),
            Event::Print { .. } => (30, 20),
            Event::Branch(_) => (30, 2),
            Event::Executed(_) => (20, 1),
            Event::Assign { variable, .. } if is_in_memory(variable) => (30, 8 + 3 * words),
            _ => (30 + 8 * words, 0),
        }
    }
}

fn scalar_time(instruction: &ScalarInstruction) -> u32 {
    match instruction {
        ScalarInstruction::Apply { op, .. } => 2 + 2 * op.cost(),
        ScalarInstruction::Call(_) => 2 * STOP,
    }
}
