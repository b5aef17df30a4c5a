//! The interpreter's loop over steps.

use fearless_simd::prelude::*;

use super::{BudgetExceeded, Hosts, Machine, Status, quad};
use crate::LaneMask;
use crate::bytecode::{Action, Condition, MaskId, StepId};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn execute<S: Simd>(&mut self, simd: S, hosts: &mut Hosts<'_>) -> Result<Status, BudgetExceeded> {
        let (bytecode, level) = (&self.bound.shader.bytecode, self.bound.level);
        let (steps, threaded) = (&bytecode.steps[..], &self.bound.threaded);
        let (mut at, mut tested) = (self.next, LaneMask::NONE);
        let status = 'run: loop {
            let mut step = &steps[at.index()];
            if !step.instructions.is_empty() {
                tested = threaded.run(at, &mut self.registers, self.active);
            }
            self.budget.charge(step.cost);
            // Turns again only to jump to the next join while no lane is active.
            at = loop {
                let following = StepId(at.0 + 1);
                let idle = match step.action {
                    Action::Nothing => break following,
                    Action::Scalar { op, operands, result } => {
                        self.registers.scalars[result.index()] =
                            op.evaluate_inline(simd, self.registers.words(operands));
                        break following;
                    }
                    Action::Kernel { op, operands, result } => {
                        op.evaluate_rows(level, &mut self.registers.rows, operands, result, self.active);
                        break following;
                    }
                    Action::Call(ref call) => {
                        self.call(call, hosts);
                        break following;
                    }
                    Action::Branch { condition, expected, rest, skip } => {
                        break if self.branch(condition, tested, expected, rest) { following } else { skip };
                    }
                    Action::Repeat { start, counter } => {
                        if let Some((counter, amount)) = counter {
                            let scalars = &mut self.registers.scalars;
                            scalars[counter.index()] = scalars[counter.index()].wrapping_add(scalars[amount.index()]);
                        }
                        if self.budget.allows_turn(start, at) {
                            break start;
                        }
                        break 'run Status::Finished;
                    }
                    Action::Join { park, take, next } => {
                        self.waiting[park.index()] |= self.active;
                        self.active = std::mem::take(&mut self.waiting[take.index()]);
                        next
                    }
                    Action::Discard { next } => {
                        self.discard();
                        next
                    }
                    Action::Retire { next } => {
                        self.active &= !self.discarded | quad::whole(self.active & !self.discarded);
                        next
                    }
                    Action::Barrier => {
                        self.next = following;
                        break 'run Status::Barrier;
                    }
                    Action::Finish => {
                        self.active = LaneMask::NONE;
                        break 'run Status::Finished;
                    }
                };
                if !self.active.is_empty() {
                    break following;
                }
                (at, step) = (idle, &steps[idle.index()]);
            };
        };
        self.budget.check(&bytecode.step_spans, at).map(|()| status)
    }

    /// Gives whether any lane takes it.
    #[inline(always)]
    fn branch(&mut self, condition: Condition, tested: LaneMask, expected: bool, rest: MaskId) -> bool {
        let scalars = &self.registers.scalars;
        match condition {
            Condition::Scalar(scalar) => (scalars[scalar.index()] != 0) == expected,
            Condition::IntLess(a, b) => ((scalars[a.index()] as i32) < scalars[b.index()] as i32) == expected,
            Condition::Tested => {
                let taken = self.active & if expected { tested } else { !tested };
                if !taken.is_empty() {
                    self.waiting[rest.index()] = self.active & !taken;
                    self.active = taken;
                }
                !taken.is_empty()
            }
        }
    }

    fn discard(&mut self) {
        self.discarded |= self.active;
        self.survivors &= !self.active;
        self.active &=
            if self.bound.shader.behavior().needs_quads { quad::whole(self.survivors) } else { LaneMask::NONE };
    }
}
