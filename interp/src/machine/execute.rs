//! The interpreter's two loops: over steps, and over the instructions of a run.

use fearless_simd::prelude::*;

use super::{BudgetExceeded, Hosts, Machine, Status, quad};
use crate::bytecode::{Instruction, Output, Step, StepId};
use crate::op::vector::{Accumulator, Mask, load, splat, store, vector_count, width};
use crate::{LANES, LaneMask, Row};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn execute<S: Simd>(&mut self, simd: S, hosts: &mut Hosts<'_>) -> Result<Status, BudgetExceeded> {
        let (bytecode, level) = (&self.bound.shader.bytecode, self.bound.level);
        let (mut at, mut tested) = (self.next, LaneMask::NONE);
        let status = loop {
            let mut next = StepId(at.0 + 1);
            match bytecode.steps[at.index()] {
                Step::Run(ref range) => {
                    let instructions = &bytecode.instructions[range.start as usize..range.end as usize];
                    run(
                        simd,
                        instructions,
                        &mut self.registers.rows,
                        &self.registers.scalars,
                        &self.active,
                        &mut tested,
                    );
                }
                Step::Scalar { op, operands, result } => self.registers.compute_scalar(level, op, operands, result),
                Step::Kernel { op, operands, result } => {
                    op.evaluate_rows(level, &mut self.registers.rows, operands, result, self.active);
                }
                Step::Call(ref call) => self.call(call, hosts),
                Step::Branch { condition, expected, rest, skip } => {
                    let holds = match condition {
                        Some(scalar) if self.registers.scalars[scalar.index()] != 0 => LaneMask::ALL,
                        Some(_) => LaneMask::NONE,
                        None => tested,
                    };
                    let taken = self.active & if expected { holds } else { !holds };
                    if taken.is_empty() {
                        next = skip;
                    } else {
                        self.waiting[rest.index()] = self.active & !taken;
                        self.active = taken;
                    }
                }
                Step::Join { park, take, next: idle } => {
                    self.waiting[park.index()] |= self.active;
                    self.active = std::mem::take(&mut self.waiting[take.index()]);
                    if self.active.is_empty() {
                        next = idle;
                    }
                }
                Step::Repeat { start, cost } => {
                    if !self.budget.turn(cost, start, at) {
                        break Status::Finished;
                    }
                    next = start;
                }
                Step::Charge(cost) => self.budget.charge(cost),
                Step::Discard { next: idle } => {
                    self.discard();
                    if self.active.is_empty() {
                        next = idle;
                    }
                }
                Step::Retire { next: idle } => {
                    self.active &= !self.discarded | quad::whole(self.active & !self.discarded);
                    if self.active.is_empty() {
                        next = idle;
                    }
                }
                Step::Barrier => {
                    self.next = next;
                    break Status::Barrier;
                }
                Step::Finish => {
                    self.active = LaneMask::NONE;
                    break Status::Finished;
                }
            }
            at = next;
        };
        self.budget.check(&bytecode.step_spans, at).map(|()| status)
    }

    fn discard(&mut self) {
        self.discarded |= self.active;
        self.survivors &= !self.active;
        self.active &=
            if self.bound.shader.behavior().needs_quads { quad::whole(self.survivors) } else { LaneMask::NONE };
    }
}

/// Nothing here may call a function that returns, or the accumulator would leave its registers.
#[expect(clippy::needless_range_loop, reason = "the accumulator is longer than the part in use")]
#[inline(always)]
fn run<S: Simd>(
    simd: S,
    instructions: &[Instruction],
    rows: &mut [Row],
    scalars: &[u32],
    active: &LaneMask,
    tested: &mut LaneMask,
) {
    let mut accumulator: Accumulator<S> = [splat(simd, 0.0); LANES / 4];
    for instruction in instructions {
        if instruction.loads {
            let source = &rows[instruction.source.index()];
            for index in 0..vector_count::<S>() {
                accumulator[index] = load(simd, source, index);
            }
        }
        instruction.apply(simd, &mut accumulator, rows, scalars);
        if instruction.output == Output::Hold {
            continue;
        }
        let target = &mut rows[instruction.target.index()];
        if instruction.output == Output::Store {
            for index in 0..vector_count::<S>() {
                store::<S>(accumulator[index], target, index);
            }
        } else if instruction.output == Output::StoreActive {
            for index in 0..vector_count::<S>() {
                let lanes = Mask::<S>::from_bitmask(simd, active.bits(index * width::<S>(), width::<S>()));
                store::<S>(lanes.select(accumulator[index], load(simd, target, index)), target, index);
            }
        } else {
            *tested = LaneMask::NONE;
            for index in 0..vector_count::<S>() {
                let holds = Mask::<S>::from_vector(accumulator[index].bitcast());
                tested.insert_bits(index * width::<S>(), holds.to_bitmask());
            }
        }
    }
}
