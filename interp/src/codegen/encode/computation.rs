//! Encodes what computes a value, which is all but control flow.

use super::Encoder;
use super::copies::scalar_copy;
use crate::bytecode::{
    Action, Bytecode, Call, Form, Instruction, OPERANDS, Output, Pattern, Rate, Register, RowId, ScalarId,
    ScalarInstruction,
};
use crate::codegen::Application;
use crate::op::vector::WIDEST_VECTOR;
use crate::ssa::{self, Intrinsic, Kind, Value};

impl Encoder<'_> {
    /// Encodes a computation that has no form: as a scalar instruction, a kernel or a call.
    pub(super) fn computation(&mut self, instruction: &ssa::Instruction) {
        match instruction.kind {
            _ if instruction.results.iter().any(|&result| !self.plan.is_row[result]) => {
                self.push_scalar(self.scalar_instruction(instruction));
            }
            Kind::Compute(op) => {
                let operands = three_operands(instruction).map(|value| self.row(value));
                self.push_step(Action::Kernel {
                    op,
                    operands,
                    result: self.row(instruction.results[0]),
                    rate: Rate::FREE,
                });
            }
            Kind::Call(intrinsic) => {
                let call = self.call(intrinsic, instruction);
                match self.look_up(&call) {
                    Some(instruction) => self.push_instruction(instruction),
                    None => _ = self.push_step(Action::Call(call)),
                }
            }
            kind => unreachable!("{kind:?} computes nothing"),
        }
    }

    pub(super) fn application(&mut self, application: &Application) {
        let target = self.allocation.of[application.result];
        self.span = application.span;
        self.push_instruction(Instruction {
            form: application.form,
            loads: application.source.is_some(),
            output: if application.is_test { Output::Test } else { target.map_or(Output::Hold, |_| Output::Store) },
            source: application.source.map(|value| self.row(value)).unwrap_or_default(),
            operands: application.operands.map(|operand| operand.map_or(0, |value| self.register(value).number())),
            target: RowId(target.map_or(0, Register::number)),
        });
    }

    pub(super) fn scalar_instruction(&self, instruction: &ssa::Instruction) -> ScalarInstruction {
        match instruction.kind {
            Kind::Compute(op) => ScalarInstruction::Apply {
                op,
                operands: three_operands(instruction).map(|value| self.scalar(value)),
                result: self.scalar(instruction.results[0]),
            },
            Kind::Call(intrinsic) => ScalarInstruction::Call(self.call(intrinsic, instruction)),
            kind => unreachable!("{kind:?} computes nothing"),
        }
    }

    fn call(&self, intrinsic: Intrinsic, ssa::Instruction { operands, results, .. }: &ssa::Instruction) -> Box<Call> {
        let (selectors, rows) = operands.split_at(intrinsic.selectors(operands.len()));
        Box::new(Call {
            intrinsic,
            selectors: selectors.iter().map(|&value| self.register(value)).collect(),
            rows: rows.iter().map(|&value| self.row(value)).collect(),
            results: results.iter().map(|&value| self.allocation.of[value]).collect(),
            rate: Rate::FREE,
        })
    }

    /// Turns a `Pick` among a few per-draw scalars into an instruction that reads a table, which the prelude fills.
    fn look_up(&mut self, call: &Call) -> Option<Instruction> {
        let [Register::Row(index), candidates @ ..] = &call.selectors[..] else { return None };
        let [Some(Register::Row(result))] = call.results[..] else { return None };
        let is_per_draw =
            |register: &Register| matches!(register, Register::Scalar(id) if id.0 < self.allocation.per_draw_count);
        if call.intrinsic != Intrinsic::Pick || !candidates.iter().all(is_per_draw) {
            return None;
        }
        let Bytecode { scalars, prelude, .. } = &mut self.bytecode;
        let (form, length) = Form::ALL.iter().find_map(|&form| match form.pattern() {
            Pattern::LookUp(length) if length >= candidates.len() => Some((form, length.max(WIDEST_VECTOR))),
            _ => None,
        })?;
        let table = self.tables.entry(candidates.to_vec()).or_insert_with(|| {
            let start = scalars.len() as u32;
            scalars.resize(scalars.len() + length, 0);
            prelude.extend((start..).zip(candidates).map(|(to, &from)| scalar_copy(from, ScalarId(to))));
            ScalarId(start)
        });
        let operands = [table.0; OPERANDS];
        Some(Instruction { form, loads: true, output: Output::Store, source: *index, operands, target: result })
    }
}

/// An operation's operands. Those past its arity repeat the last.
fn three_operands(ssa::Instruction { operands, .. }: &ssa::Instruction) -> [Value; 3] {
    [0, 1, 2].map(|number| operands[number.min(operands.len() - 1)])
}
