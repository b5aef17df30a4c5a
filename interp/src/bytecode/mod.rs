//! The bytecode: steps that steer a batch, around runs of instructions that compute on it.
//!
//! An instruction works on an *accumulator*, a whole row that stays in the CPU's vector registers from one instruction
//! to the next. It may first load the accumulator, then applies its [`Form`], and may then store the accumulator. A
//! value that is used once, by the next instruction, thus never touches memory.

mod disassemble;
mod form;

use std::ops::Range;

use softshade_frontend::source::Span;

pub(crate) use form::{Form, FormType, FormTypeVisitor, OPERANDS, Operands, Pattern};

use crate::op::Op;
pub(crate) use crate::register::{Register, RowId, ScalarId};
use crate::ssa::Intrinsic;

/// An intrinsic that [`Intrinsic::uses_result_rows`] leaves its results in this many consecutive rows, which come after
/// all rows that may be its operands.
pub(crate) const RESULT_ROWS: usize = 4;

/// The most instructions in one step's run. Each one's handler calls the next, so this bounds the stack that they take.
pub(crate) const MAX_RUN_LENGTH: usize = 322;

/// A set of lanes that wait for the end of a block or of an `if`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MaskId(pub u32);

/// A position among the steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StepId(pub u32);

macro_rules! indices {
    ($($id:ident),*) => {$(
        impl $id {
            #[inline(always)]
            pub(crate) fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices!(MaskId, StepId);

/// A step's part of a list of instructions or of spans.
#[inline(always)]
pub(crate) fn part<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

/// One form applied to the accumulator, with a load before it and a store after it if those are needed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub form: Form,
    /// Whether the accumulator is first loaded from `source`.
    pub loads: bool,
    pub output: Output,
    pub source: RowId,
    /// Rows or scalars, as the form's pattern says.
    pub operands: [u32; OPERANDS],
    /// The row that is stored to, if the output says so.
    pub target: RowId,
}

impl Instruction {
    /// Whether it loads the register or has it as an operand.
    pub(crate) fn reads(&self, register: Register) -> bool {
        let has = |number| match register {
            Register::Row(_) => self.form.has_row(number),
            Register::Scalar(_) => self.form.has_scalar(number),
        };
        self.loads && register == Register::Row(self.source)
            || (0..OPERANDS).any(|number| self.operands[number] == register.number() && has(number))
    }
}

/// What becomes of the accumulator after an instruction. It keeps its value in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Output {
    /// It is only kept for the next instruction.
    Hold,
    /// It is stored in the active lanes, and perhaps in others.
    Store,
    /// Stores only in the active lanes.
    StoreActive,
    /// It becomes the condition of the step's [`Action::Branch`].
    Test,
}

/// Work that is the same in all lanes. It never depends on a row.
#[derive(Clone, Debug)]
pub(crate) enum ScalarInstruction {
    Apply {
        op: Op,
        operands: [ScalarId; 3],
        result: ScalarId,
    },
    /// A call of an intrinsic that [`Intrinsic::is_pure`].
    Call(Box<Call>),
}

/// Some scalar instructions, a run of instructions, and what follows it.
///
/// Some lane is always active, for the machine jumps over code that none would run. Such a jump leads to the action of
/// a `Join` or of `Finish`, and leaves out the rest of that step.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub scalar_instructions: Range<u32>,
    /// The run of instructions. The first one does not need what the accumulator held.
    pub instructions: Range<u32>,
    /// What the iterations of loops that end here take from the budget.
    pub cost: u32,
    pub action: Action,
}

/// What follows the instructions of a step.
#[derive(Clone, Debug)]
#[repr(u8)]
pub(crate) enum Action {
    Nothing,
    /// An operation that has no form.
    Kernel {
        op: Op,
        operands: [RowId; 3],
        result: RowId,
        rate: Rate,
    },
    Call(Box<Call>),
    /// Lanes whose condition is not the expected one wait in `rest`. If that is all of them, they go on at `skip`.
    Branch {
        condition: Condition,
        expected: bool,
        rest: MaskId,
        skip: StepId,
    },
    /// The active lanes wait in `park`, and those in `take` become active. If there are none, `next` is the next join.
    Join {
        park: MaskId,
        take: MaskId,
        next: StepId,
    },
    /// Jumps back for a loop's next iteration.
    Repeat {
        start: StepId,
        /// An integer counter, and what is added to it first.
        counter: Option<(ScalarId, ScalarId)>,
        /// The estimated time of an iteration. It is zero for a loop that is quick for its cost.
        nanoseconds: u32,
    },
    /// Makes helpers of the active lanes. If no lane is left active, the run goes on at the join `next`.
    Discard {
        next: StepId,
    },
    /// Stops the discarded lanes that no quad needs any more. `next` is as for `Discard`.
    Retire {
        next: StepId,
    },
    Barrier,
    Finish,
}

/// What a branch asks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    /// What the last instruction tested.
    Tested,
    /// Whether the scalar is true.
    Scalar(ScalarId),
    /// Whether the first scalar is less than the second, as signed integers.
    IntLess(ScalarId, ScalarId),
}

impl Action {
    /// Where it may jump to.
    pub(crate) fn target_mut(&mut self) -> Option<&mut StepId> {
        match self {
            Action::Branch { skip: target, .. } | Action::Repeat { start: target, .. } => Some(target),
            Action::Join { next, .. } | Action::Discard { next } | Action::Retire { next } => Some(next),
            _ => None,
        }
    }
}

/// An intrinsic with its registers.
#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub intrinsic: Intrinsic,
    /// The first operands, which may be scalars: see [`Intrinsic::selectors`].
    pub selectors: Vec<Register>,
    /// The remaining operands.
    pub rows: Vec<RowId>,
    /// The register of each result, or `None` for one that is not used.
    pub results: Vec<Option<Register>>,
    pub rate: Rate,
}

/// The estimated time of a kernel or a call in nanoseconds, which the budget is charged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rate {
    pub fixed: u32,
    pub per_lane: u32,
}

impl Rate {
    /// The rate outside loops, where nothing can run for ever.
    pub(crate) const FREE: Rate = Rate { fixed: 0, per_lane: 0 };
}

/// The code of one shader, and the registers that it needs.
#[derive(Debug, Default)]
pub(crate) struct Bytecode {
    /// The scalars before the prelude runs: first the constants, then zeros.
    pub scalars: Vec<u32>,
    pub constant_count: u32,
    /// What runs once for a draw.
    pub prelude: Vec<ScalarInstruction>,
    /// Rows that hold a scalar of the prelude in every lane, for the whole draw.
    pub pinned: Vec<(RowId, ScalarId)>,
    pub steps: Vec<Step>,
    pub scalar_instructions: Vec<ScalarInstruction>,
    pub instructions: Vec<Instruction>,
    /// The source of each step's action.
    pub step_spans: Vec<Span>,
    /// The source of each scalar instruction.
    pub scalar_spans: Vec<Span>,
    /// The source of each instruction.
    pub instruction_spans: Vec<Span>,
    /// How many of the first rows are inputs.
    pub input_count: usize,
    pub outputs: Vec<RowId>,
    /// The first of the [`RESULT_ROWS`].
    pub results: RowId,
    /// How many rows it uses. Those of local arrays follow them.
    pub row_count: u32,
    pub mask_count: u32,
}

impl Bytecode {
    /// The register's word, if it holds a constant.
    pub(crate) fn constant(&self, register: Register) -> Option<u32> {
        match register {
            Register::Scalar(scalar) if scalar.0 < self.constant_count => Some(self.scalars[scalar.index()]),
            _ => None,
        }
    }

    /// Every call that comes after the prelude, in no particular order.
    pub(crate) fn calls(&self) -> impl Iterator<Item = &Call> {
        let on_rows = self.steps.iter().filter_map(|step| match &step.action {
            Action::Call(call) => Some(&**call),
            _ => None,
        });
        let on_scalars = self.scalar_instructions.iter().filter_map(|instruction| match instruction {
            ScalarInstruction::Call(call) => Some(&**call),
            ScalarInstruction::Apply { .. } => None,
        });
        on_rows.chain(on_scalars)
    }
}
