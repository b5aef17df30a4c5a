//! Encodes the copies that carry values along an edge of control flow.

use rustc_hash::FxHashSet;

use super::Encoder;
use crate::bytecode::{Form, Instruction, OPERANDS, Output, Register, RowId, ScalarId, ScalarInstruction};
use crate::codegen::parallel_copy::{Transfer, in_order};
use crate::op::Op;
use crate::ssa::Value;

/// How far back a copy looks for the instruction that could store to its target instead.
const REDIRECT_REACH: usize = 256;

impl Encoder<'_> {
    /// Copies the operands to the results, all as if at once.
    pub(super) fn transfer(&mut self, operands: &[Value], results: &[Value], is_masked: impl Fn(Value) -> bool) {
        let mut transfers = Vec::new();
        let sources: FxHashSet<Register> = operands.iter().map(|&value| self.register(value)).collect();
        for (&operand, &result) in operands.iter().zip(results) {
            let output = if is_masked(result) { Output::StoreActive } else { Output::Store };
            let transfer = Transfer { from: self.register(operand), to: self.register(result), output };
            if transfer.from == transfer.to {
                continue;
            }
            let is_only_reader = self.lifetimes.values[operand].reads.len() == 1;
            let is_redirected = is_only_reader && !sources.contains(&transfer.to) && self.redirect(transfer);
            if !is_redirected {
                transfers.push(transfer);
            }
        }
        // Rows go first: they may be filled from scalars, but not the other way round.
        let (rows, scalars) = transfers.into_iter().partition(|transfer| matches!(transfer.to, Register::Row(_)));
        let rows = in_order(rows, Register::Row(RowId(self.allocation.row_count())));
        let scalars = in_order(scalars, Register::Scalar(ScalarId(self.allocation.scalar_count)));
        rows.into_iter().chain(scalars).for_each(|transfer| self.copy(transfer));
    }

    /// Makes the instruction that stores the source store the target instead, if nothing after it uses the target.
    /// Gives whether that was done.
    fn redirect(&mut self, transfer: Transfer) -> bool {
        let (Register::Row(from), Register::Row(to)) = (transfer.from, transfer.to) else { return false };
        for instruction in self.bytecode.instructions[self.run_start..].iter_mut().rev().take(REDIRECT_REACH) {
            let stores =
                |row| matches!(instruction.output, Output::Store | Output::StoreActive) && instruction.target == row;
            if stores(from) {
                instruction.target = to;
                instruction.output = transfer.output;
                return true;
            }
            if stores(to) || instruction.reads(transfer.to) {
                return false;
            }
        }
        false
    }

    fn copy(&mut self, Transfer { from, to, output }: Transfer) {
        let target = match to {
            Register::Row(target) => target,
            Register::Scalar(result) => return self.push_scalar(scalar_copy(from, result)),
        };
        let (form, source) = match from {
            Register::Row(source) => (Form::Keep, source),
            Register::Scalar(_) => (Form::Splat, RowId::default()),
        };
        let operands = [from.number(); OPERANDS];
        self.push_instruction(Instruction { form, loads: form == Form::Keep, output, source, operands, target });
    }
}

pub(super) fn scalar_copy(from: Register, result: ScalarId) -> ScalarInstruction {
    ScalarInstruction::Apply { op: Op::Copy, operands: [ScalarId(from.number()); 3], result }
}
