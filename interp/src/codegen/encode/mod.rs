//! Writes the plan as bytecode: control flow becomes masks and jumps, and its operands become copies.
//!
//! Each open block and `if` has the mask whose number is its depth. For `if (c) { A } else { B }`:
//!
//! ```text
//! plan               bytecode
//! block
//!   if c             0  if test, rest to m2, none to 2      lanes without c wait in m2
//!     A; break       1  A; park in m1, take m2, none to 2   those that ran A wait in m1
//!   B; break         2  B; join m1                          all go on together
//! end
//! ```

mod computation;
mod copies;

use rustc_hash::FxHashMap;
use softshade_frontend::source::Span;

use super::allocate::Allocation;
use super::lifetime::Lifetimes;
use super::{Item, LONG_RUN, Plan};
use crate::bytecode::{
    Action, Bytecode, Condition, Form, Instruction, MaskId, Register, RowId, ScalarId, ScalarInstruction, Step, StepId,
};
use crate::ssa::uniformity::Uniformity;
use crate::ssa::{self, Code, Kind, Label, Value};

/// A block or an `if` that has not ended. Its depth is the number of its mask.
#[derive(Default)]
struct OpenConstruct {
    label: Option<Label>,
    /// The steps that jump to its join when they leave no lane active.
    idle: Vec<usize>,
    /// The position of an `if`'s `Branch` among the steps.
    branch: Option<usize>,
}

struct Encoder<'a> {
    plan: &'a Plan,
    lifetimes: &'a Lifetimes,
    allocation: &'a Allocation,
    uniformity: &'a Uniformity,
    bytecode: Bytecode,
    /// The constructs around the current item. The outermost stands for the whole shader.
    open: Vec<OpenConstruct>,
    /// The first step of each loop around the current item.
    loops: Vec<StepId>,
    /// Where the active lanes go at the next join.
    leaving: Option<MaskId>,
    /// The first instruction that is in no step yet.
    run_start: usize,
    /// The first scalar instruction that is in no step yet.
    scalars_start: usize,
    /// The cost that is in no step yet.
    cost: u32,
    span: Span,
    /// The start of each table that the prelude fills, by its candidates.
    tables: FxHashMap<Vec<Register>, ScalarId>,
}

pub(super) fn encode(
    code: &Code,
    plan: &Plan,
    lifetimes: &Lifetimes,
    allocation: &Allocation,
    uniformity: &Uniformity,
) -> Bytecode {
    // One more row and one more scalar break cycles of copies.
    let mut bytecode = Bytecode {
        row_count: allocation.row_count() + 1,
        results: allocation.results,
        input_count: allocation.input_count,
        ..Bytecode::default()
    };
    bytecode.scalars = code.constants.iter().map(|&(_, bits)| bits).collect();
    bytecode.constant_count = bytecode.scalars.len() as u32;
    bytecode.scalars.resize(allocation.scalar_count as usize + 1, 0);
    let mut encoder = Encoder {
        plan,
        lifetimes,
        allocation,
        uniformity,
        bytecode,
        open: vec![OpenConstruct::default()],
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
    debug_assert!(encoder.open.is_empty() && encoder.loops.is_empty(), "a construct has no end");
    encoder.bytecode
}

impl Encoder<'_> {
    fn register(&self, value: Value) -> Register {
        self.allocation.of[value].expect("a value that is read has a register")
    }

    fn row(&self, value: Value) -> RowId {
        RowId(self.register(value).number())
    }

    fn scalar(&self, value: Value) -> ScalarId {
        ScalarId(self.register(value).number())
    }

    fn other(&mut self, instruction: &ssa::Instruction, at: usize) {
        let operands = &instruction.operands;
        let unknown = StepId::default();
        self.span = instruction.span;
        match instruction.kind {
            Kind::Start | Kind::Nothing | Kind::Expose => {}
            Kind::Compute(_) | Kind::Call(_) => self.computation(instruction),
            Kind::Block(label) => self.open.push(OpenConstruct { label: Some(label), ..OpenConstruct::default() }),
            Kind::If { expected } => self.branch(operands, expected),
            Kind::Break(label) => self.leave(label, operands, at),
            Kind::EndIf | Kind::End(_) => self.join(),
            Kind::Loop => self.enter_loop(instruction),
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

    fn branch(&mut self, operands: &[Value], expected: bool) {
        let condition = match *operands {
            [] => Condition::Tested,
            [scalar] => Condition::Scalar(self.scalar(scalar)),
            [a, b, ..] => Condition::IntLess(self.scalar(a), self.scalar(b)),
        };
        let rest = MaskId(self.open.len() as u32);
        let branch = self.push_step(Action::Branch { condition, expected, rest, skip: StepId::default() });
        self.open.push(OpenConstruct { branch: Some(branch), ..OpenConstruct::default() });
    }

    /// Gives the loop's variables their first values, and starts the step that its `Repeat` will jump to.
    fn enter_loop(&mut self, entry: &ssa::Instruction) {
        self.transfer(&entry.operands, &entry.results, |_| false);
        let has_scalars = self.scalars_start < self.bytecode.scalar_instructions.len();
        let has_run = self.run_start < self.bytecode.instructions.len();
        if has_scalars || has_run || self.cost > 0 {
            self.push_step(Action::Nothing);
        }
        self.loops.push(StepId(self.bytecode.steps.len() as u32));
    }

    /// Encodes a `Break`. The first lanes to leave a block may write its results in all lanes; later ones must not.
    fn leave(&mut self, label: Label, operands: &[Value], at: usize) {
        let block = &self.lifetimes.blocks[label.0 as usize];
        let allocation = self.allocation;
        let is_first_write = block.breaks[0] == at && block.first_break_loop.is_none();
        let is_divergent = self.uniformity.is_divergent(label);
        self.transfer(operands, &self.plan.control(block.end).results, |result| {
            allocation.is_masked[result] || is_divergent && !is_first_write
        });
        self.leaving = self.open.iter().rposition(|open| open.label == Some(label)).map(|depth| MaskId(depth as u32));
    }

    fn repeat(&mut self, operands: &[Value], cost: u32, at: usize) {
        let entry = self.lifetimes.loop_ending_at(at).start;
        let allocation = self.allocation;
        let variables = &self.plan.control(entry).results;
        let mut next = operands.to_vec();
        let mut counter = None;
        for (next, &variable) in next.iter_mut().zip(variables) {
            if let Some(&amount) = self.plan.increments.get(next) {
                *next = variable;
                counter = Some((self.scalar(variable), self.scalar(amount)));
            }
        }
        self.transfer(&next, variables, |variable| allocation.is_masked[variable]);
        self.cost = self.cost.saturating_add(cost);
        let start = self.loops.pop().unwrap_or_default();
        self.push_step(Action::Repeat { start, counter, nanoseconds: 0 });
    }

    /// Ends the innermost block or `if`, and wakes the lanes that wait for that.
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
        let OpenConstruct { idle, branch, .. } = self.open.pop().unwrap_or_default();
        for (at, to) in idle.into_iter().map(|at| (at, end)).chain(branch.map(|at| (at, end + 1))) {
            if let Some(target) = self.bytecode.steps[at].action.target_mut() {
                *target = StepId(to as u32);
            }
        }
    }

    /// Adds a step whose action may leave no lane active.
    fn push_idling(&mut self, action: Action) {
        let at = self.push_step(action);
        self.jump_to_next_join(at);
    }

    fn jump_to_next_join(&mut self, step: usize) {
        if let Some(open) = self.open.last_mut() {
            open.idle.push(step);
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

    /// Adds a scalar instruction. It runs before the step's other instructions, unless one of those
    /// needs the scalar that it replaces.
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
        self.run_start = instructions.end as usize;
        self.scalars_start = scalar_instructions.end as usize;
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
