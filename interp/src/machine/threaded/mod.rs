//! The bytecode as *threaded code*: a list of *cells*, each with the address of a small function, its *handler*. A
//! handler ends by calling the next cell's. The accumulator travels in the arguments, and so stays in the CPU's vector
//! registers. The handlers do arithmetic, branches and loops, and stop for the machine to do the rest.
//!
//! ```text
//! bytecode                       cells
//! 0  a = mul(r0, r1)             0  Compute   loads r0, and multiplies by r1
//!    r2 = add(a, s3)             1  Compute   adds s3, and stores to r2
//!                                2  End       back to cell 0, if other lanes are still to do
//!    finish r2                   3  Stop      returns to the machine
//! ```
//!
//! This is the project's only unsafe code. Safe Rust cannot point to a function that uses AVX, and the same machine as
//! a `match` in a loop takes half as long again. Three invariants make it sound:
//!
//! 1. Every row, scalar and mask that a cell's [`Task`] says that it names is within [`Threaded::needs`].
//!    [`Threaded::run`] checks that the machine has that many.
//! 2. Every cell that a cell leads to exists, and the last cell stops.
//! 3. Cells are run at the SIMD level that chose their handlers, each with its handler for the sweep's length.
//!
//! [`assemble`] establishes them. In tests and fuzzing, [`cursor`] checks each access against them as it is made.
#![allow(unsafe_code)]
#![deny(unsafe_op_in_unsafe_fn, clippy::undocumented_unsafe_blocks)]

mod assemble;
mod compute;
mod control;
mod cursor;
mod handlers;
mod sweeps;

use fearless_simd::Level;

use super::{Flow, Registers};
use crate::bytecode::{Form, OPERANDS, StepId};
use crate::op::Op;

/// What a cell does, and so what the fields of its [`Cell`] hold.
///
/// Unless a task says otherwise, `target` is the distance in bytes to the cell that it may jump to.
#[derive(Clone, Copy)]
enum Task {
    /// Runs a bytecode instruction. `source`, `target` and the operands that are rows are offsets in bytes.
    Compute { form: Form, loads: bool, stores: bool },
    /// Stores the accumulator's active lanes to the row at the offset `target`.
    StoreActive,
    /// Ends a sweep over the run of instructions that starts at the target, and is `source` instructions long.
    End,
    /// Ends a sweep as `End` does, and notes the lanes in which the accumulator is true.
    Test,
    /// Computes the scalar `target` from three scalar operands.
    Scalar(Op),
    /// Takes `source` from the budget.
    Charge,
    /// Takes `source` nanoseconds from the budget's time.
    ChargeTime,
    /// Keeps the lanes whose test gave the truth `source`. The operand is the mask in which the other lanes wait.
    BranchOnTest,
    /// Jumps unless its scalar operand has the truth `source`.
    BranchOnScalar,
    /// Jumps unless `first < second`, of its two scalar operands, has the truth `source`.
    BranchOnIntLess,
    /// Parks the active lanes in the mask that is its first operand, and wakes those in the second.
    Join,
    /// Takes `source` from the budget, and jumps unless that is overdrawn.
    Repeat,
    /// Adds its second scalar operand to the first, and then does as `Repeat` does.
    CountAndRepeat,
    /// Returns to the machine. `source` is an index into [`Threaded::requests`].
    Stop,
}

/// A handler, with the type of its vectors erased.
type ErasedHandler = unsafe fn();

/// A cell's handler for a whole strip, and its handler for a quarter of one.
type Handlers = [ErasedHandler; 2];

/// One piece of threaded code. Its [`Task`] says what the numbers mean.
#[derive(Clone, Copy)]
struct Cell {
    handlers: Handlers,
    source: u32,
    operands: [u32; OPERANDS],
    target: u32,
}

/// A position among the cells. The default is the shader's start.
#[derive(Clone, Copy, Default)]
pub(super) struct CellId(u32);

/// What the handlers leave to the machine.
#[derive(Clone, Copy)]
pub(super) enum Request {
    /// The call at this position among the bytecode's scalar instructions.
    ScalarCall(u32),
    /// A step's action. A `Repeat` is asked for only when the budget is overdrawn.
    Action(StepId),
}

/// How many registers of each kind the cells may name.
#[derive(Default)]
struct RegisterCounts {
    rows: usize,
    scalars: usize,
    masks: usize,
}

/// A shader's threaded code for one SIMD level.
pub(crate) struct Threaded {
    level: Level,
    cells: Vec<Cell>,
    /// The first cell of each step.
    starts: Vec<CellId>,
    /// The first cell of each step's action.
    actions: Vec<CellId>,
    requests: Vec<Request>,
    needs: RegisterCounts,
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

    /// Runs from the cell `next` up to a request, and moves `next` past that request.
    #[inline(always)]
    pub(super) fn run(&self, next: &mut CellId, registers: &mut Registers, flow: &mut Flow) -> Request {
        let Registers { rows, scalars } = registers;
        assert!(self.needs.rows <= rows.len());
        assert!(self.needs.scalars <= scalars.len());
        assert!(self.needs.masks <= flow.waiting.len());
        assert!((next.0 as usize) < self.cells.len());
        let cells = self.cells.as_ptr();
        // SAFETY: `next` is a cell and there are enough registers, by the checks above. They are borrowed for the call.
        let stop = unsafe {
            let first = cells.add(next.0 as usize);
            handlers::run(self, first, rows.as_mut_ptr(), scalars.as_mut_ptr(), flow).offset_from_unsigned(cells)
        };
        *next = CellId(stop as u32 + 1);
        self.requests[self.cells[stop].source as usize]
    }
}
