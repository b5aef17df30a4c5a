//! Runs of instructions as *threaded code*: each instruction is the address of a small function, its handler, which ends
//! by calling the next one's. The accumulator travels in the arguments, and so stays in the CPU's vector registers.
//!
//! This is the project's only unsafe code. Safe Rust cannot point to a function that uses AVX, and the same machine as a
//! `match` in a loop takes half as long again. Three invariants make it sound:
//!
//! 1. Every row and scalar that a cell names is below [`Threaded::rows`] and [`Threaded::scalars`], and
//!    [`Threaded::run`] checks that the registers are that large.
//! 2. Every run ends in a cell that calls no further one.
//! 3. Cells are run at the SIMD level that chose their handlers.
#![allow(unsafe_code)]

mod handlers;

use fearless_simd::Level;

use super::Registers;
use crate::bytecode::{Bytecode, Form, Instruction, OPERANDS, Output, RowId, StepId};
use crate::{LaneMask, Row};

/// What a cell does.
#[derive(Clone, Copy)]
enum Task {
    Compute {
        form: Form,
        loads: bool,
        stores: bool,
    },
    StoreActive,
    /// Ends the run, and gives the lanes in which the accumulator is true.
    Test,
    End,
}

/// A handler, with the type of its vectors erased.
type Erased = unsafe fn();

/// Rows are given as offsets in bytes, and scalars by their numbers.
#[derive(Clone, Copy)]
struct Cell {
    handler: Erased,
    source: u32,
    operands: [u32; OPERANDS],
    target: u32,
}

pub(crate) struct Threaded {
    level: Level,
    cells: Vec<Cell>,
    /// The first cell of each step that has instructions.
    starts: Vec<u32>,
    rows: usize,
    scalars: usize,
}

impl Threaded {
    pub(crate) fn new(bytecode: &Bytecode, level: Level) -> Threaded {
        // The steps without instructions start here.
        let mut threaded = Threaded { level, cells: Vec::new(), starts: Vec::new(), rows: 0, scalars: 0 };
        threaded.push(Task::End, None);
        for step in &bytecode.steps {
            let run = &bytecode.instructions[step.instructions.start as usize..step.instructions.end as usize];
            threaded.starts.push(if run.is_empty() { 0 } else { threaded.cells.len() as u32 });
            run.iter().for_each(|instruction| threaded.push_instruction(instruction));
            if run.last().is_some_and(|last| last.output != Output::Test) {
                threaded.push(Task::End, None);
            }
        }
        threaded
    }

    fn push_instruction(&mut self, instruction: &Instruction) {
        let &Instruction { form, loads, output, .. } = instruction;
        self.push(Task::Compute { form, loads, stores: output == Output::Store }, Some(instruction));
        match output {
            Output::Hold | Output::Store => {}
            Output::StoreActive => self.push(Task::StoreActive, Some(instruction)),
            Output::Test => self.push(Task::Test, None),
        }
    }

    fn push(&mut self, task: Task, instruction: Option<&Instruction>) {
        let mut cell =
            Cell { handler: handlers::find(self.level, task), source: 0, operands: [0; OPERANDS], target: 0 };
        if let Some(instruction) = instruction {
            let pattern = instruction.form.pattern();
            (cell.source, cell.target) = (self.offset(instruction.source), self.offset(instruction.target));
            for (number, &operand) in instruction.operands.iter().enumerate() {
                if pattern.has_row(number) {
                    cell.operands[number] = self.offset(RowId(operand));
                } else if pattern.has_scalar(number) {
                    self.scalars = self.scalars.max(operand as usize + 1);
                    cell.operands[number] = operand;
                }
            }
        }
        self.cells.push(cell);
    }

    fn offset(&mut self, row: RowId) -> u32 {
        self.rows = self.rows.max(row.index() + 1);
        u32::try_from(row.index() * size_of::<Row>()).expect("the compiler limits the number of rows")
    }

    /// Runs a step's instructions on each strip that has an active lane, and gives the lanes in which its test holds.
    #[inline(always)]
    pub(super) fn run(&self, step: StepId, registers: &mut Registers, active: LaneMask) -> LaneMask {
        let Registers { rows, scalars } = registers;
        assert!(self.rows <= rows.len() && self.scalars <= scalars.len());
        let cells = &self.cells[self.starts[step.index()] as usize..];
        // SAFETY: the invariants hold, by the check above and by how `new` made the cells.
        unsafe { handlers::run(self.level, cells.as_ptr(), rows.as_mut_ptr(), scalars.as_ptr(), active) }
    }
}
