//! The bytecode as text: `a` is the accumulator, `r` a row, `s` a scalar and `m` a set of waiting lanes.

use std::fmt::Debug;

use softshade_frontend::source::Span;

use super::{
    Action, Bytecode, Call, Condition, Instruction, Output, Pattern, Register, RowId, ScalarId, ScalarInstruction,
};
use crate::op::Op;
use crate::ssa::Intrinsic;

impl Bytecode {
    pub(crate) fn disassemble(&self) -> Vec<(Option<Span>, String)> {
        let once = |line: String| (None, format!("once  {line}"));
        let mut lines: Vec<_> =
            self.prelude.iter().map(|instruction| once(self.scalar_instruction(instruction))).collect();
        lines.extend(self.pinned.iter().map(|&(id, scalar)| once(format!("{} = {}", row(id), self.scalar(scalar)))));
        for (number, (step, &span)) in self.steps.iter().zip(&self.step_spans).enumerate() {
            let scalars = step.scalar_instructions.clone().map(|at| at as usize);
            let scalars =
                scalars.map(|at| (self.scalar_spans[at], self.scalar_instruction(&self.scalar_instructions[at])));
            let run = step.instructions.clone().map(|at| at as usize);
            let run = run.map(|at| (self.instruction_spans[at], self.instruction(&self.instructions[at])));
            let charge = (step.cost > 0).then(|| (span, format!("charge {}", step.cost)));
            let action = (!matches!(step.action, Action::Nothing)).then(|| (span, self.action(&step.action)));
            for (index, (span, line)) in scalars.chain(run).chain(charge).chain(action).enumerate() {
                lines.push((
                    Some(span),
                    format!("{:>4}  {line}", if index == 0 { number.to_string() } else { String::new() }),
                ));
            }
        }
        lines
    }

    fn scalar_instruction(&self, instruction: &ScalarInstruction) -> String {
        match *instruction {
            ScalarInstruction::Apply { op, operands, result } => {
                format!("s{} = {}", result.0, application(op, operands.map(|operand| self.scalar(operand))))
            }
            ScalarInstruction::Call(ref call) => self.call(call),
        }
    }

    fn action(&self, action: &Action) -> String {
        match *action {
            Action::Nothing => String::new(),
            Action::Kernel { op, operands, result, .. } => {
                format!("{} = {}", row(result), application(op, operands.map(row)))
            }
            Action::Call(ref call) => self.call(call),
            Action::Branch { condition, expected, rest, skip } => {
                let condition = match condition {
                    Condition::Tested => "test".into(),
                    Condition::Scalar(scalar) => self.scalar(scalar),
                    Condition::IntLess(a, b) => application(Op::IntLess, [self.scalar(a), self.scalar(b)]),
                };
                format!(
                    "{} {condition}, rest to m{}, none to {}",
                    if expected { "if" } else { "unless" },
                    rest.0,
                    skip.0
                )
            }
            Action::Join { park, take, next } if park == take => format!("join m{}, none to {}", take.0, next.0),
            Action::Join { park, take, next } => format!("park in m{}, take m{}, none to {}", park.0, take.0, next.0),
            Action::Repeat { start, counter: None, .. } => format!("repeat from {}", start.0),
            Action::Repeat { start, counter: Some((counter, amount)), .. } => {
                format!("s{} += {}, repeat from {}", counter.0, self.scalar(amount), start.0)
            }
            Action::Discard { next } => format!("discard, none to {}", next.0),
            Action::Retire { next } => format!("retire helpers, none to {}", next.0),
            Action::Barrier => "barrier".into(),
            Action::Finish => format!("finish {}", list(self.outputs.iter().copied().map(row))),
        }
    }

    fn call(&self, call: &Call) -> String {
        let register = |register: Register| match register {
            Register::Row(id) => row(id),
            Register::Scalar(id) => self.scalar(id),
        };
        let name = match call.intrinsic {
            Intrinsic::LoadTable { offset } => format!("load_table+{offset}"),
            Intrinsic::LoadLocal { array, offset } => format!("load_local+{}", array.first + offset),
            Intrinsic::StoreLocal { array, offset } => format!("store_local+{}", array.first + offset),
            Intrinsic::FillLocal(array) => format!("fill_local+{}..{}", array.first, array.first + array.length),
            Intrinsic::Texture { action, .. } => format!("texture_{}", snake_case(action)),
            Intrinsic::Image(action, _) => format!("image_{}", snake_case(action)),
            other => snake_case(other),
        };
        let operands = list(call.selectors.iter().copied().map(register).chain(call.rows.iter().copied().map(row)));
        let results = list(call.results.iter().map(|result| match result {
            Some(Register::Scalar(id)) => format!("s{}", id.0),
            other => other.map_or("_".into(), register),
        }));
        if results.is_empty() { format!("{name}({operands})") } else { format!("{results} = {name}({operands})") }
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let target = match instruction.output {
            Output::Hold => "a".into(),
            Output::Store => row(instruction.target),
            Output::StoreActive => format!("{}[active]", row(instruction.target)),
            Output::Test => "test".into(),
        };
        format!("{target} = {}", self.pattern(instruction.form.pattern(), instruction))
    }

    fn pattern(&self, pattern: Pattern, instruction: &Instruction) -> String {
        match pattern {
            Pattern::Accumulator if instruction.loads => row(instruction.source),
            Pattern::Accumulator => "a".into(),
            Pattern::Row(operand) => row(RowId(instruction.operands[operand])),
            Pattern::Scalar(operand) => self.scalar(ScalarId(instruction.operands[operand])),
            Pattern::LookUp(length) => {
                let first = instruction.operands[0] as usize;
                let index = self.pattern(Pattern::Accumulator, instruction);
                format!("look_up({index}, s{first}..s{})", first + length)
            }
            Pattern::Apply(op, operands) => {
                application(op, operands.iter().map(|&inner| self.pattern(inner, instruction)))
            }
        }
    }

    /// A constant shows as its value. Words have no type, so the likelier reading is shown.
    fn scalar(&self, id: ScalarId) -> String {
        let bits = self.scalars[id.index()];
        match f32::from_bits(bits) {
            _ if id.0 >= self.constant_count => format!("s{}", id.0),
            _ if (bits as i32).unsigned_abs() < 1 << 23 => (bits as i32).to_string(),
            number if (1e-12..1e12).contains(&number.abs()) => format!("{number:?}"),
            _ => format!("{bits:#x}"),
        }
    }
}

fn row(id: RowId) -> String {
    format!("r{}", id.0)
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn application(op: Op, operands: impl IntoIterator<Item = String>) -> String {
    format!("{}({})", snake_case(op), list(operands.into_iter().take(op.arity())))
}

fn snake_case(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && name.ends_with(|before: char| before.is_ascii_alphanumeric()) {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
