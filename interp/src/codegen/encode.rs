//! Writes the plan as bytecode: control flow becomes masks and jumps, and its operands become copies.

use rustc_hash::{FxHashMap, FxHashSet};
use softshade_frontend::source::Span;

use super::allocate::Registers;
use super::lifetime::Lifetimes;
use super::parallel_copy::{Transfer, in_order};
use super::{Application, Item, LONG_RUN, Plan};
use crate::bytecode::{
    Action, Bytecode, Call, Condition, Form, Instruction, MaskId, OPERANDS, Output, Pattern, Register, RowId, ScalarId,
    ScalarInstruction, Step, StepId,
};
use crate::op::Op;
use crate::op::vector::WIDEST_VECTOR;
use crate::ssa::uniformity::Uniformity;
use crate::ssa::{self, Code, Intrinsic, Kind, Label, Value};

/// How far back a copy looks for the instruction that could store to its target instead.
const REDIRECT_REACH: usize = 256;

/// A block or an `if` that has not ended. Its depth is the number of its mask.
#[derive(Default)]
struct Open {
    label: Option<Label>,
    /// The steps that jump to its join when they leave no lane active.
    idle: Vec<usize>,
    /// An `if`'s `Branch`.
    branch: Option<usize>,
}

struct Encoder<'a> {
    plan: &'a Plan,
    lifetimes: &'a Lifetimes,
    registers: &'a Registers,
    uniformity: &'a Uniformity,
    bytecode: Bytecode,
    /// The outermost stands for the whole shader.
    open: Vec<Open>,
    loops: Vec<StepId>,
    /// Where the active lanes go at the next join.
    leaving: Option<MaskId>,
    /// The first instructions of each kind that are in no step yet, and the cost that is in none.
    run_start: usize,
    scalars_start: usize,
    cost: u32,
    span: Span,
    /// The start of each table that the prelude fills, by its candidates.
    tables: FxHashMap<Vec<Register>, ScalarId>,
}

pub(super) fn encode(
    code: &Code,
    plan: &Plan,
    lifetimes: &Lifetimes,
    registers: &Registers,
    uniformity: &Uniformity,
) -> Bytecode {
    // One more row and one more scalar break cycles of copies.
    let mut bytecode = Bytecode {
        row_count: registers.row_count() + 1,
        results: registers.results,
        input_count: registers.input_count,
        ..Bytecode::default()
    };
    bytecode.scalars = code.constants.iter().map(|&(_, bits)| bits).collect();
    bytecode.constant_count = bytecode.scalars.len() as u32;
    bytecode.scalars.resize(registers.scalar_count as usize + 1, 0);
    let mut encoder = Encoder {
        plan,
        lifetimes,
        registers,
        uniformity,
        bytecode,
        open: vec![Open::default()],
        loops: Vec::new(),
        leaving: None,
        run_start: 0,
        scalars_start: 0,
        tables: FxHashMap::default(),
        cost: 0,
        span: Span::default(),
    };
    encoder.bytecode.prelude = code.prelude.iter().map(|instruction| encoder.scalar_instruction(instruction)).collect();
    encoder.bytecode.pinned =
        plan.pinned.iter().map(|&(row, scalar)| (encoder.row(row), encoder.scalar(scalar))).collect();
    for (at, item) in plan.items.iter().enumerate() {
        match item {
            Item::Apply(application) => encoder.application(application),
            Item::Other(instruction) => encoder.other(instruction, at),
        }
    }
    encoder.bytecode
}

impl Encoder<'_> {
    fn register(&self, value: Value) -> Register {
        self.registers.of[value].expect("a value that is read has a register")
    }

    fn row(&self, value: Value) -> RowId {
        RowId(self.register(value).number())
    }

    fn scalar(&self, value: Value) -> ScalarId {
        ScalarId(self.register(value).number())
    }

    fn application(&mut self, application: &Application) {
        let target = self.registers.of[application.result];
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

    fn scalar_instruction(&self, instruction: &ssa::Instruction) -> ScalarInstruction {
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
            results: results.iter().map(|&value| self.registers.of[value]).collect(),
        })
    }

    /// A `Pick` among a few scalars of the prelude, which then copies them into a table.
    fn look_up(&mut self, call: &Call) -> Option<Instruction> {
        let (Intrinsic::Pick, [Register::Row(index), candidates @ ..], &[Some(Register::Row(result))]) =
            (call.intrinsic, &call.selectors[..], &call.results[..])
        else {
            return None;
        };
        let is_per_draw =
            |register: &Register| matches!(register, Register::Scalar(id) if id.0 < self.registers.per_draw_count);
        if !candidates.iter().all(is_per_draw) {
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

    fn other(&mut self, instruction: &ssa::Instruction, at: usize) {
        let (operands, unknown) = (&instruction.operands, StepId::default());
        self.span = instruction.span;
        match instruction.kind {
            Kind::Start | Kind::Nothing | Kind::Expose => {}
            Kind::Compute(_) | Kind::Call(_) if instruction.results.iter().any(|&result| !self.plan.is_row[result]) => {
                self.push_scalar(self.scalar_instruction(instruction));
            }
            Kind::Compute(op) => {
                let operands = three_operands(instruction).map(|value| self.row(value));
                self.push_step(Action::Kernel { op, operands, result: self.row(instruction.results[0]) });
            }
            Kind::Call(intrinsic) => {
                let call = self.call(intrinsic, instruction);
                match self.look_up(&call) {
                    Some(instruction) => self.push_instruction(instruction),
                    None => _ = self.push_step(Action::Call(call)),
                }
            }
            Kind::Block(label) => self.open.push(Open { label: Some(label), ..Open::default() }),
            Kind::If { expected } => {
                let condition = match operands[..] {
                    [] => Condition::Tested,
                    [scalar] => Condition::Scalar(self.scalar(scalar)),
                    [a, b, ..] => Condition::IntLess(self.scalar(a), self.scalar(b)),
                };
                let rest = MaskId(self.open.len() as u32);
                let branch = Some(self.push_step(Action::Branch { condition, expected, rest, skip: unknown }));
                self.open.push(Open { branch, ..Open::default() });
            }
            Kind::Break(label) => self.leave(label, operands, at),
            Kind::EndIf | Kind::End(_) => self.join(),
            Kind::Loop => {
                self.transfer(operands, &instruction.results, |_| false);
                let has_scalars = self.scalars_start < self.bytecode.scalar_instructions.len();
                if has_scalars || self.run_start < self.bytecode.instructions.len() || self.cost > 0 {
                    self.push_step(Action::Nothing);
                }
                self.loops.push(StepId(self.bytecode.steps.len() as u32));
            }
            Kind::Repeat { cost } => self.repeat(operands, cost, at),
            Kind::EndLoop => _ = self.loops.pop(),
            Kind::Charge(cost) => self.cost = self.cost.saturating_add(cost),
            Kind::Discard => self.push_idling(Action::Discard { next: unknown }),
            Kind::Retire => self.push_idling(Action::Retire { next: unknown }),
            Kind::Barrier => _ = self.push_step(Action::Barrier),
            Kind::Finish => {
                self.bytecode.outputs = operands.iter().map(|&value| self.row(value)).collect();
                let finish = self.push_step(Action::Finish);
                self.close(finish);
            }
        }
    }

    fn leave(&mut self, label: Label, operands: &[Value], at: usize) {
        let (block, registers) = (&self.lifetimes.blocks[label.0 as usize], self.registers);
        let is_first_write = block.breaks[0] == at && block.first_break_loop.is_none();
        let is_divergent = self.uniformity.is_divergent(label);
        self.transfer(operands, &self.plan.control(block.end).results, |result| {
            registers.is_masked[result] || is_divergent && !is_first_write
        });
        self.leaving = self.open.iter().rposition(|open| open.label == Some(label)).map(|depth| MaskId(depth as u32));
    }

    fn repeat(&mut self, operands: &[Value], cost: u32, at: usize) {
        let (entry, registers) = (self.lifetimes.loop_ending_at(at).start, self.registers);
        let variables = &self.plan.control(entry).results;
        let (mut next, mut counter) = (operands.to_vec(), None);
        for (next, &variable) in next.iter_mut().zip(variables) {
            if let Some(&amount) = self.plan.increments.get(next) {
                (*next, counter) = (variable, Some((self.scalar(variable), self.scalar(amount))));
            }
        }
        self.transfer(&next, variables, |variable| registers.is_masked[variable]);
        self.cost = self.cost.saturating_add(cost);
        let start = self.loops.pop().unwrap_or_default();
        self.push_step(Action::Repeat { start, counter });
    }

    fn join(&mut self) {
        let take = MaskId(self.open.len() as u32 - 1);
        self.bytecode.mask_count = self.bytecode.mask_count.max(take.0 + 1);
        let park = self.leaving.take().unwrap_or(take);
        let join = self.push_step(Action::Join { park, take, next: StepId::default() });
        self.close(join);
        self.jump_to_next_join(join);
    }

    /// Ends the innermost construct at this step, and points the jumps out of it there.
    fn close(&mut self, end: usize) {
        let Open { idle, branch, .. } = self.open.pop().unwrap_or_default();
        for (at, to) in idle.into_iter().map(|at| (at, end)).chain(branch.map(|at| (at, end + 1))) {
            if let Some(target) = self.bytecode.steps[at].action.target_mut() {
                *target = StepId(to as u32);
            }
        }
    }

    fn push_idling(&mut self, action: Action) {
        let at = self.push_step(action);
        self.jump_to_next_join(at);
    }

    fn jump_to_next_join(&mut self, step: usize) {
        if let Some(open) = self.open.last_mut() {
            open.idle.push(step);
        }
    }

    /// Copies the operands to the results, all as if at once.
    fn transfer(&mut self, operands: &[Value], results: &[Value], is_masked: impl Fn(Value) -> bool) {
        let mut transfers = Vec::new();
        let sources: FxHashSet<Register> = operands.iter().map(|&value| self.register(value)).collect();
        for (&operand, &result) in operands.iter().zip(results) {
            let output = if is_masked(result) { Output::StoreActive } else { Output::Store };
            let transfer = Transfer { from: self.register(operand), to: self.register(result), output };
            let is_only_read = self.lifetimes.values[operand].reads.len() == 1;
            if transfer.from != transfer.to
                && !(is_only_read && !sources.contains(&transfer.to) && self.redirect(transfer))
            {
                transfers.push(transfer);
            }
        }
        // Rows go first: they may be filled from scalars, but not the other way round.
        let (rows, scalars) = transfers.into_iter().partition(|transfer| matches!(transfer.to, Register::Row(_)));
        let rows = in_order(rows, Register::Row(RowId(self.registers.row_count())));
        let scalars = in_order(scalars, Register::Scalar(ScalarId(self.registers.scalar_count)));
        rows.into_iter().chain(scalars).for_each(|transfer| self.copy(transfer));
    }

    /// Makes the instruction that stores the source store the target instead, if nothing after it minds.
    fn redirect(&mut self, transfer: Transfer) -> bool {
        let (Register::Row(from), Register::Row(to)) = (transfer.from, transfer.to) else { return false };
        for instruction in self.bytecode.instructions[self.run_start..].iter_mut().rev().take(REDIRECT_REACH) {
            let stores =
                |row| matches!(instruction.output, Output::Store | Output::StoreActive) && instruction.target == row;
            if stores(from) {
                (instruction.target, instruction.output) = (to, transfer.output);
                return true;
            }
            if stores(to) || instruction.reads(transfer.to) {
                return false;
            }
        }
        false
    }

    fn copy(&mut self, Transfer { from, to, output }: Transfer) {
        let (source, operands) =
            (RowId(if let Register::Row(row) = from { row.0 } else { 0 }), [from.number(); OPERANDS]);
        match (from, to) {
            (_, Register::Scalar(result)) => self.push_scalar(scalar_copy(from, result)),
            (Register::Row(_), Register::Row(target)) => {
                self.push_instruction(Instruction { form: Form::Keep, loads: true, output, source, operands, target });
            }
            (Register::Scalar(_), Register::Row(target)) => {
                self.push_instruction(Instruction {
                    form: Form::Splat,
                    loads: false,
                    output,
                    source,
                    operands,
                    target,
                });
            }
        }
    }

    fn push_instruction(&mut self, instruction: Instruction) {
        let starts_afresh = instruction.loads || instruction.form == Form::Splat;
        if starts_afresh && self.bytecode.instructions.len() - self.run_start >= LONG_RUN {
            self.push_step(Action::Nothing);
        }
        self.bytecode.instructions.push(instruction);
        self.bytecode.instruction_spans.push(self.span);
    }

    /// It runs before the step's other instructions, unless one of those needs the scalar that it replaces.
    fn push_scalar(&mut self, instruction: ScalarInstruction) {
        if let ScalarInstruction::Apply { result, .. } = instruction
            && self.bytecode.instructions[self.run_start..]
                .iter()
                .any(|earlier| earlier.reads(Register::Scalar(result)))
        {
            self.push_step(Action::Nothing);
        }
        self.bytecode.scalar_instructions.push(instruction);
        self.bytecode.scalar_spans.push(self.span);
    }

    /// Ends a step with this action, and gives its position.
    fn push_step(&mut self, action: Action) -> usize {
        let instructions = self.run_start as u32..self.bytecode.instructions.len() as u32;
        let scalar_instructions = self.scalars_start as u32..self.bytecode.scalar_instructions.len() as u32;
        (self.run_start, self.scalars_start) = (instructions.end as usize, scalar_instructions.end as usize);
        self.bytecode.steps.push(Step {
            scalar_instructions,
            instructions,
            cost: std::mem::take(&mut self.cost),
            action,
        });
        self.bytecode.step_spans.push(self.span);
        self.bytecode.steps.len() - 1
    }
}

/// Those past the operation's arity repeat the last.
fn three_operands(ssa::Instruction { operands, .. }: &ssa::Instruction) -> [Value; 3] {
    [0, 1, 2].map(|number| operands[number.min(operands.len() - 1)])
}

fn scalar_copy(from: Register, result: ScalarId) -> ScalarInstruction {
    ScalarInstruction::Apply { op: Op::Copy, operands: [ScalarId(from.number()); 3], result }
}
