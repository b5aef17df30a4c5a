//! The machine that runs bytecode on one batch. All its state is here, so it can stop at a barrier and go on.

mod budget;
mod call;
mod execute;
mod host_call;
mod indexing;
mod per_lane;
mod prelude;
mod quad;
mod registers;
mod report;
mod shader;
mod tables;
mod threaded;
pub(crate) mod timing;

pub(crate) use budget::Allowance;
pub use budget::BudgetExceeded;
pub(crate) use prelude::Prelude;
pub(crate) use registers::Registers;
pub use shader::{BoundShader, Shader, Uniforms};
pub(crate) use tables::{BorrowedTables, KeptTables, TablesRead};
pub(crate) use threaded::Threaded;

use crate::{LaneMask, Resources, Row, StageHost};
use budget::Budget;
use threaded::CellId;

/// Why a run came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It reached the end of the shader, or no lane is left.
    Finished,
    /// It waits at `barrier()`. Resume it when the work group's other batches wait too, or have finished.
    Barrier,
}

/// Registers and masks for one batch at a time. A thread runs one machine for batch after batch of a draw.
pub struct Machine<'a> {
    bound: &'a BoundShader<'a>,
    registers: Registers,
    /// The cell at which a run goes on.
    next: CellId,
    flow: Flow,
    /// The lanes that are neither helpers nor discarded.
    survivors: LaneMask,
    discarded: LaneMask,
}

/// The allocations of a [`Machine`], which a thread keeps from one draw's machine to the next. The default is empty.
#[derive(Default)]
pub struct MachineMemory {
    rows: Vec<Row>,
    scalars: Vec<u32>,
    masks: Vec<LaneMask>,
}

/// What branches and loops change.
struct Flow {
    active: LaneMask,
    /// The lanes that wait for the end of each open construct.
    waiting: Vec<LaneMask>,
    /// The lanes in which the last test held, among those that were active then.
    tested: LaneMask,
    budget: Budget,
}

/// Everything outside the machine that a run can reach.
struct Hosts<'h> {
    resources: &'h mut dyn Resources,
    stage: &'h mut dyn StageHost,
}

impl<'a> Machine<'a> {
    /// A machine with registers of its own. [`Machine::with_memory`] saves allocating them.
    pub fn new(bound: &'a BoundShader<'a>) -> Self {
        Machine::with_memory(bound, MachineMemory::default())
    }

    /// A machine that reuses the registers of an earlier one, which may have run any shader.
    ///
    /// It allocates only if they are too few, and clears no row: a shader writes each row before it reads it. So the
    /// rows of [`Machine::inputs_mut`] start out with arbitrary bits, as they do after a run.
    #[inline]
    pub fn with_memory(bound: &'a BoundShader<'a>, memory: MachineMemory) -> Self {
        let MachineMemory { mut rows, mut scalars, mut masks } = memory;
        let bytecode = &bound.shader.bytecode;
        let row_count = (bytecode.row_count + bound.shader.array_rows) as usize;
        if rows.len() < row_count {
            rows.resize(row_count, Row::ZERO);
        }
        for &(row, scalar) in &bytecode.pinned {
            rows[row.index()].0.fill(bound.scalars[scalar.index()]);
        }
        scalars.clone_from(&bound.scalars);
        masks.resize(bytecode.mask_count as usize, LaneMask::NONE);
        Machine {
            bound,
            registers: Registers { rows, scalars },
            next: CellId::default(),
            flow: Flow {
                active: LaneMask::NONE,
                waiting: masks,
                tested: LaneMask::NONE,
                budget: Budget::new(bound.allowance),
            },
            survivors: LaneMask::NONE,
            discarded: LaneMask::NONE,
        }
    }

    /// Gives up the registers, for [`Machine::with_memory`].
    #[inline]
    pub fn into_memory(self) -> MachineMemory {
        MachineMemory { rows: self.registers.rows, scalars: self.registers.scalars, masks: self.flow.waiting }
    }

    /// A row for each of [`crate::Shader::inputs`]. A run overwrites them.
    #[inline]
    pub fn inputs_mut(&mut self) -> &mut [Row] {
        &mut self.registers.rows[..self.bound.shader.bytecode.input_count]
    }

    /// Runs the shader from its start. The `helpers` are among the `lanes`, and have no side effects.
    pub fn run(
        &mut self,
        lanes: LaneMask,
        helpers: LaneMask,
        resources: &mut dyn Resources,
        stage: &mut dyn StageHost,
    ) -> Result<Status, BudgetExceeded> {
        self.next = CellId::default();
        self.flow.active = lanes;
        self.flow.waiting.fill(LaneMask::NONE);
        self.survivors = lanes & !helpers;
        self.discarded = LaneMask::NONE;
        self.flow.budget = Budget::new(self.bound.allowance);
        self.resume(resources, stage)
    }

    /// Goes on with a run that gave [`Status::Barrier`].
    pub fn resume(
        &mut self,
        resources: &mut dyn Resources,
        stage: &mut dyn StageHost,
    ) -> Result<Status, BudgetExceeded> {
        if self.flow.active.is_empty() {
            return Ok(Status::Finished);
        }
        self.execute(&mut Hosts { resources, stage })
    }

    /// The value of [`crate::Shader::outputs`]`[index]` after a run.
    #[inline]
    pub fn output(&self, index: usize) -> &Row {
        &self.registers.rows[self.bound.shader.bytecode.outputs[index].index()]
    }

    /// The lanes of the last run that were neither helpers nor discarded.
    #[inline]
    pub fn survivors(&self) -> LaneMask {
        self.survivors
    }
}
