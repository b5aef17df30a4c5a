//! Makes cells of bytecode, and with that establishes the invariants of [`super`].

use fearless_simd::Level;

use super::{Cell, CellId, RegisterCounts, Request, Task, Threaded, handlers};
use crate::Row;
use crate::bytecode::{
    Action, Bytecode, Condition, Instruction, MAX_RUN_LENGTH, MaskId, OPERANDS, Output, Pattern, RowId, ScalarId,
    ScalarInstruction, Step, StepId, part,
};
use crate::op::vector::WIDEST_VECTOR;

/// Where a jump leads. A step's cells may not exist yet when the jump is made.
#[derive(Clone, Copy)]
enum Destination {
    Cell(CellId),
    Start(StepId),
    Action(StepId),
}

struct Assembler {
    threaded: Threaded,
    /// The cells whose targets are still to be filled in.
    jumps: Vec<(CellId, Destination)>,
}

impl Threaded {
    pub(crate) fn new(bytecode: &Bytecode, level: Level) -> Threaded {
        let threaded = Threaded {
            level,
            cells: Vec::new(),
            starts: Vec::new(),
            actions: Vec::new(),
            requests: Vec::new(),
            needs: RegisterCounts::default(),
        };
        let mut assembler = Assembler { threaded, jumps: Vec::new() };
        for (id, step) in (0..).map(StepId).zip(&bytecode.steps) {
            assembler.step(bytecode, id, step);
        }
        // So the last cell stops, and the first cell of every step and every action exists (invariant 2).
        assert!(matches!(bytecode.steps.last(), Some(Step { action: Action::Finish, .. })));

        // A machine's memory may be larger than its shader needs, which must not hide a register that is out of range.
        let threaded = assembler.resolve_jumps();
        assert!(threaded.needs.rows <= bytecode.row_count as usize);
        threaded
    }
}

impl Assembler {
    fn step(&mut self, bytecode: &Bytecode, id: StepId, step: &Step) {
        self.threaded.starts.push(self.here());
        for at in step.scalar_instructions.clone() {
            self.scalar_instruction(at, &bytecode.scalar_instructions[at as usize]);
        }
        self.run(part(&bytecode.instructions, &step.instructions));
        self.action(id, step);
    }

    fn resolve_jumps(self) -> Threaded {
        let Assembler { mut threaded, jumps } = self;
        for (from, destination) in jumps {
            let to = match destination {
                Destination::Cell(cell) => cell,
                Destination::Start(step) => threaded.start_of(step),
                Destination::Action(step) => threaded.action_of(step),
            };
            assert!((to.0 as usize) < threaded.cells.len());
            let distance = i32::try_from((i64::from(to.0) - i64::from(from.0)) * size_of::<Cell>() as i64);
            threaded.cells[from.0 as usize].target = distance.expect("the compiler limits a shader's size") as u32;
        }
        threaded
    }

    fn scalar_instruction(&mut self, at: u32, instruction: &ScalarInstruction) {
        match *instruction {
            ScalarInstruction::Apply { op, operands, result } => {
                let operands = operands.map(|operand| self.need_scalar(operand));
                let result = self.need_scalar(result);
                self.push(Task::Scalar(op), 0, operands, result);
            }
            ScalarInstruction::Call(_) => self.stop(Request::ScalarCall(at)),
        }
    }

    fn run(&mut self, instructions: &[Instruction]) {
        // The handlers of a run call each other without a break, so its length bounds the stack that they can take.
        assert!(instructions.len() <= MAX_RUN_LENGTH, "a run has {} instructions", instructions.len());
        let start = Destination::Cell(self.here());
        instructions.iter().for_each(|instruction| self.instruction(instruction));
        if let Some(last) = instructions.last() {
            let task = if last.output == Output::Test { Task::Test } else { Task::End };
            self.jump(task, instructions.len() as u32, [], start);
        }
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let Instruction { form, loads, output, source, mut operands, target } = *instruction;
        for (number, operand) in operands.iter_mut().enumerate() {
            if form.has_row(number) {
                *operand = self.need_row(RowId(*operand));
            } else if form.has_scalar(number) {
                self.need_scalar(ScalarId(*operand));
            }
        }
        if let Pattern::LookUp(length) = form.pattern() {
            let last_entry = operands[0] + length.max(WIDEST_VECTOR) as u32 - 1;
            self.need_scalar(ScalarId(last_entry));
        }
        let source = self.need_row(source);
        let target = self.need_row(target);
        self.push(Task::Compute { form, loads, stores: output == Output::Store }, source, operands, target);
        if output == Output::StoreActive {
            self.push(Task::StoreActive, 0, [], target);
        }
    }

    fn action(&mut self, id: StepId, step: &Step) {
        // A `Repeat` charges its cost itself.
        if step.cost > 0 && !matches!(step.action, Action::Repeat { .. }) {
            self.push(Task::Charge, step.cost, [], 0);
        }
        self.threaded.actions.push(self.here());
        match step.action {
            Action::Nothing => {}
            Action::Branch { condition, expected, rest, skip } => {
                let (task, operands) = match condition {
                    Condition::Tested => (Task::BranchOnTest, [self.need_mask(rest), 0]),
                    Condition::Scalar(scalar) => (Task::BranchOnScalar, [self.need_scalar(scalar), 0]),
                    Condition::IntLess(a, b) => (Task::BranchOnIntLess, [self.need_scalar(a), self.need_scalar(b)]),
                };
                self.jump(task, expected.into(), operands, Destination::Start(skip));
            }
            Action::Join { park, take, next } => {
                let masks = [self.need_mask(park), self.need_mask(take)];
                self.jump(Task::Join, 0, masks, Destination::Action(next));
            }
            Action::Repeat { start, counter, nanoseconds } => {
                if nanoseconds > 0 {
                    self.push(Task::ChargeTime, nanoseconds, [], 0);
                }
                let (task, operands) = match counter {
                    Some((counter, amount)) => {
                        (Task::CountAndRepeat, [self.need_scalar(counter), self.need_scalar(amount)])
                    }
                    None => (Task::Repeat, [0; 2]),
                };
                self.jump(task, step.cost, operands, Destination::Start(start));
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

    fn push<const N: usize>(&mut self, task: Task, source: u32, first_operands: [u32; N], target: u32) {
        let mut operands = [0; OPERANDS];
        operands[..N].copy_from_slice(&first_operands);
        let handlers = handlers::find(self.threaded.level, task);
        self.threaded.cells.push(Cell { handlers, source, operands, target });
    }

    /// The position of the next cell to be added.
    fn here(&self) -> CellId {
        CellId(self.threaded.cells.len() as u32)
    }

    /// Notes that the row must exist, and gives its offset in bytes, which is how a cell names it.
    fn need_row(&mut self, row: RowId) -> u32 {
        self.threaded.needs.rows = self.threaded.needs.rows.max(row.index() + 1);
        u32::try_from(row.index() * size_of::<Row>()).expect("the compiler limits the number of rows")
    }

    /// Notes that the scalar must exist, and gives its number.
    fn need_scalar(&mut self, scalar: ScalarId) -> u32 {
        self.threaded.needs.scalars = self.threaded.needs.scalars.max(scalar.index() + 1);
        scalar.0
    }

    /// Notes that the mask must exist, and gives its number.
    fn need_mask(&mut self, mask: MaskId) -> u32 {
        self.threaded.needs.masks = self.threaded.needs.masks.max(mask.index() + 1);
        mask.0
    }
}
