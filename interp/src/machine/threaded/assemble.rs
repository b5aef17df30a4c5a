//! Makes cells of bytecode, and with that establishes the invariants of [`super`].

use fearless_simd::Level;

use super::{Cell, CellId, Needs, Request, Task, Threaded, handlers};
use crate::bytecode::{
    Action, Bytecode, Condition, Instruction, MaskId, OPERANDS, Output, Pattern, RowId, ScalarId, ScalarInstruction,
    Step, StepId, part,
};
use crate::op::vector::WIDEST_VECTOR;

#[derive(Clone, Copy)]
enum Destination {
    Cell(CellId),
    Start(StepId),
    Action(StepId),
}

struct Assembler {
    threaded: Threaded,
    jumps: Vec<(CellId, Destination)>,
}

impl Threaded {
    pub(crate) fn new(bytecode: &Bytecode, level: Level) -> Threaded {
        let (cells, starts, actions, requests) = Default::default();
        let threaded = Threaded { level, cells, starts, actions, requests, needs: Needs::default() };
        let mut assembler = Assembler { threaded, jumps: Vec::new() };
        for (id, step) in (0..).map(StepId).zip(&bytecode.steps) {
            assembler.threaded.starts.push(assembler.here());
            for at in step.scalar_instructions.clone() {
                assembler.scalar_instruction(at, &bytecode.scalar_instructions[at as usize]);
            }
            assembler.run(part(&bytecode.instructions, &step.instructions));
            assembler.action(id, step);
        }
        assert!(matches!(bytecode.steps.last(), Some(Step { action: Action::Finish, .. })));

        let Assembler { mut threaded, jumps } = assembler;
        for (from, destination) in jumps {
            let to = match destination {
                Destination::Cell(cell) => cell,
                Destination::Start(step) => threaded.start_of(step),
                Destination::Action(step) => threaded.action_of(step),
            };
            let distance = i32::try_from((i64::from(to.0) - i64::from(from.0)) * size_of::<Cell>() as i64);
            threaded.cells[from.0 as usize].target = distance.expect("the compiler limits a shader's size") as u32;
        }
        threaded
    }
}

impl Assembler {
    fn scalar_instruction(&mut self, at: u32, instruction: &ScalarInstruction) {
        match *instruction {
            ScalarInstruction::Apply { op, operands, result } => {
                let (operands, result) = (operands.map(|operand| self.scalar(operand)), self.scalar(result));
                self.push(Task::Scalar(op), 0, operands, result);
            }
            ScalarInstruction::Call(_) => self.stop(Request::ScalarCall(at)),
        }
    }

    fn run(&mut self, instructions: &[Instruction]) {
        let start = Destination::Cell(self.here());
        instructions.iter().for_each(|instruction| self.instruction(instruction));
        if let Some(last) = instructions.last() {
            self.jump(if last.output == Output::Test { Task::Test } else { Task::End }, 0, [], start);
        }
    }

    fn instruction(&mut self, &Instruction { form, loads, output, source, mut operands, target }: &Instruction) {
        for (number, operand) in operands.iter_mut().enumerate() {
            if form.has_row(number) {
                *operand = self.row(RowId(*operand));
            } else if form.has_scalar(number) {
                self.scalar(ScalarId(*operand));
            }
        }
        if let Pattern::LookUp(length) = form.pattern() {
            self.scalar(ScalarId(operands[0] + length.max(WIDEST_VECTOR) as u32 - 1));
        }
        let (source, target) = (self.row(source), self.row(target));
        self.push(Task::Compute { form, loads, stores: output == Output::Store }, source, operands, target);
        if output == Output::StoreActive {
            self.push(Task::StoreActive, 0, [], target);
        }
    }

    fn action(&mut self, id: StepId, &Step { cost, ref action, .. }: &Step) {
        if cost > 0 && !matches!(action, Action::Repeat { .. }) {
            self.push(Task::Charge, cost, [], 0);
        }
        self.threaded.actions.push(self.here());
        match *action {
            Action::Nothing => {}
            Action::Branch { condition, expected, rest, skip } => {
                let (task, operands) = match condition {
                    Condition::Tested => (Task::BranchOnTest, [self.mask(rest), 0]),
                    Condition::Scalar(scalar) => (Task::BranchOnScalar, [self.scalar(scalar), 0]),
                    Condition::IntLess(a, b) => (Task::BranchOnIntLess, [self.scalar(a), self.scalar(b)]),
                };
                self.jump(task, expected.into(), operands, Destination::Start(skip));
            }
            Action::Join { park, take, next } => {
                let masks = [self.mask(park), self.mask(take)];
                self.jump(Task::Join, 0, masks, Destination::Action(next));
            }
            Action::Repeat { start, counter, nanoseconds } => {
                if nanoseconds > 0 {
                    self.push(Task::ChargeTime, nanoseconds, [], 0);
                }
                let (task, operands) = match counter {
                    Some((counter, amount)) => (Task::CountAndRepeat, [self.scalar(counter), self.scalar(amount)]),
                    None => (Task::Repeat, [0; 2]),
                };
                self.jump(task, cost, operands, Destination::Start(start));
                self.stop(Request::Action(id));
            }
            _ => self.stop(Request::Action(id)),
        }
    }

    fn stop(&mut self, request: Request) {
        self.push(Task::Stop, self.threaded.requests.len() as u32, [], 0);
        self.threaded.requests.push(request);
    }

    fn jump<const N: usize>(&mut self, task: Task, source: u32, operands: [u32; N], destination: Destination) {
        self.jumps.push((self.here(), destination));
        self.push(task, source, operands, 0);
    }

    fn push<const N: usize>(&mut self, task: Task, source: u32, given: [u32; N], target: u32) {
        let mut operands = [0; OPERANDS];
        operands[..N].copy_from_slice(&given);
        self.threaded.cells.push(Cell {
            handlers: handlers::find(self.threaded.level, task),
            source,
            operands,
            target,
        });
    }

    fn here(&self) -> CellId {
        CellId(self.threaded.cells.len() as u32)
    }

    /// This and the next two note that a register is needed, and give it as a cell names it.
    fn row(&mut self, row: RowId) -> u32 {
        self.threaded.needs.rows = self.threaded.needs.rows.max(row.index() + 1);
        u32::try_from(row.index() * size_of::<crate::Row>()).expect("the compiler limits the number of rows")
    }

    fn scalar(&mut self, scalar: ScalarId) -> u32 {
        self.threaded.needs.scalars = self.threaded.needs.scalars.max(scalar.index() + 1);
        scalar.0
    }

    fn mask(&mut self, mask: MaskId) -> u32 {
        self.threaded.needs.masks = self.threaded.needs.masks.max(mask.index() + 1);
        mask.0
    }
}
