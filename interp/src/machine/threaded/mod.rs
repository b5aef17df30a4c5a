//! The bytecode as *threaded code*: each *cell* has the address of a small function, its handler, which ends by calling
//! the next one's. The accumulator travels in the arguments, and so stays in the CPU's vector registers. The handlers
//! do arithmetic, branches and loops, and stop for the machine to do the rest.
//!
//! This is the project's only unsafe code. Safe Rust cannot point to a function that uses AVX, and the same machine as a
//! `match` in a loop takes half as long again. Three invariants make it sound:
//!
//! 1. Every row, scalar and mask that a cell names is within [`Threaded::needs`], which [`Threaded::run`] checks.
//! 2. Every cell's target is a cell, and the last cell stops.
//! 3. Cells are run at the SIMD level that chose their handlers, each with its handler for the pass's length.
#![allow(unsafe_code)]

mod assemble;
mod compute;
mod handlers;
mod passes;
mod place;
mod steer;

use fearless_simd::Level;

use super::{Flow, Registers};
use crate::bytecode::{Form, OPERANDS, StepId};
use crate::op::Op;

/// What a cell does. Unless it says otherwise, `target` is the distance in bytes to the cell that it may jump to.
#[derive(Clone, Copy)]
enum Task {
    /// An instruction, with its rows as offsets in bytes.
    Compute {
        form: Form,
        loads: bool,
        stores: bool,
    },
    /// To the row at `target`.
    StoreActive,
    /// Ends a pass of the run that starts at the target.
    End,
    /// The same, noting the lanes in which the accumulator is true.
    Test,
    /// From three `operands` to the scalar `target`.
    Scalar(Op),
    /// Takes `source` from the budget.
    Charge,
    /// Takes `source` nanoseconds from the budget's time.
    ChargeTime,
    /// `source` is the expected truth. The operand is the mask where the other lanes wait.
    BranchOnTest,
    /// `source` is the expected truth, and the operands are scalars.
    BranchOnScalar,
    BranchOnIntLess,
    /// The operands are the masks to park in and to take.
    Join,
    /// Takes `source` from the budget, and jumps unless that is overdrawn.
    Repeat,
    /// The same, with a counter and what is added to it as operands.
    CountAndRepeat,
    /// `source` is an index into [`Threaded::requests`].
    Stop,
}

/// A handler, with the type of its vectors erased.
type Erased = unsafe fn();

/// For a whole strip, and for a quarter of one.
type Handlers = [Erased; 2];

#[derive(Clone, Copy)]
struct Cell {
    handlers: Handlers,
    source: u32,
    operands: [u32; OPERANDS],
    target: u32,
}

/// Where to go on.
#[derive(Clone, Copy, Default)]
pub(super) struct CellId(u32);

/// What the handlers leave to the machine.
#[derive(Clone, Copy)]
pub(super) enum Request {
    /// A call among the bytecode's scalar instructions.
    ScalarCall(u32),
    /// A step's action. For a `Repeat`, the budget is overdrawn.
    Action(StepId),
}

/// How many registers of each kind the cells may name.
#[derive(Default)]
struct Needs {
    rows: usize,
    scalars: usize,
    masks: usize,
}

pub(crate) struct Threaded {
    level: Level,
    cells: Vec<Cell>,
    /// For each step, its first cell and that of its action.
    starts: Vec<CellId>,
    actions: Vec<CellId>,
    requests: Vec<Request>,
    needs: Needs,
}

impl std::fmt::Debug for Threaded {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} cells for {:?}", self.cells.len(), self.level)
    }
}

impl Threaded {
    pub(super) fn start_of(&self, step: StepId) -> CellId {
        self.starts[step.index()]
    }

    pub(super) fn action_of(&self, step: StepId) -> CellId {
        self.actions[step.index()]
    }

    /// Runs from this cell up to a request, and moves it on past that.
    #[inline(always)]
    pub(super) fn run(&self, next: &mut CellId, registers: &mut Registers, flow: &mut Flow) -> Request {
        let (Registers { rows, scalars }, needs, cells) = (registers, &self.needs, self.cells.as_ptr());
        assert!(needs.rows <= rows.len() && needs.scalars <= scalars.len() && needs.masks <= flow.waiting.len());
        assert!((next.0 as usize) < self.cells.len());
        // SAFETY: the invariants hold, by the checks above and by how the cells were assembled.
        let stop = unsafe {
            let first = cells.add(next.0 as usize);
            handlers::run(self.level, first, rows.as_mut_ptr(), scalars.as_mut_ptr(), flow).offset_from_unsigned(cells)
        };
        *next = CellId(stop as u32 + 1);
        self.requests[self.cells[stop].source as usize]
    }
}
