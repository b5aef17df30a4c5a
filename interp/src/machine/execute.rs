//! The interpreter's outer loop, which does what the threaded code stops for.

use super::threaded::Request;
use super::{BudgetExceeded, Hosts, Machine, Status, quad};
use crate::LaneMask;
use crate::bytecode::{Action, ScalarInstruction, StepId};

impl Machine<'_> {
    pub(super) fn execute(&mut self, hosts: &mut Hosts<'_>) -> Result<Status, BudgetExceeded> {
        let bound = self.bound;
        let bytecode = &self.bound.shader.bytecode;
        loop {
            match bound.threaded.run(&mut self.next, &mut self.registers, &mut self.flow) {
                Request::ScalarCall(at) => match &bytecode.scalar_instructions[at as usize] {
                    ScalarInstruction::Call(call) => self.registers.call_on_scalars(call, &bound.tables),
                    ScalarInstruction::Apply { .. } => unreachable!("the handlers do these"),
                },
                Request::Action(step) => {
                    if let Some(status) = self.act(step, hosts) {
                        return self.flow.budget.check(&bytecode.step_spans, step).map(|()| status);
                    }
                }
            }
        }
    }

    /// Does a step's action, and gives a status if the run ends there.
    #[inline(always)]
    fn act(&mut self, step: StepId, hosts: &mut Hosts<'_>) -> Option<Status> {
        let bound = self.bound;
        let active = self.flow.active;
        match bound.shader.bytecode.steps[step.index()].action {
            Action::Kernel { op, operands, result, rate } => {
                self.flow.budget.charge_lanes(rate, active);
                op.evaluate_rows(bound.level, &mut self.registers.rows, operands, result, active);
            }
            Action::Call(ref call) => {
                self.flow.budget.charge_lanes(call.rate, active);
                self.call(call, hosts);
            }
            Action::Repeat { start, .. } if self.flow.budget.allows_iteration(start, step) => {
                self.next = bound.threaded.start_of(start);
            }
            Action::Discard { next } => {
                self.discarded |= active;
                self.survivors &= !active;
                let needs_quads = bound.shader.behavior().needs_quads;
                self.keep_active(if needs_quads { quad::whole(self.survivors) } else { LaneMask::NONE }, next);
            }
            Action::Retire { next } => self.keep_active(!self.discarded | quad::whole(active & !self.discarded), next),
            Action::Barrier => return Some(Status::Barrier),
            Action::Repeat { .. } | Action::Finish => {
                self.flow.active = LaneMask::NONE;
                return Some(Status::Finished);
            }
            Action::Nothing | Action::Branch { .. } | Action::Join { .. } => unreachable!("the handlers do these"),
        }
        None
    }

    /// Stops all other lanes. If none is left, the run goes on at the next join.
    fn keep_active(&mut self, lanes: LaneMask, next_join: StepId) {
        self.flow.active &= lanes;
        if self.flow.active.is_empty() {
            self.next = self.bound.threaded.action_of(next_join);
        }
    }
}
