//! The machine that runs bytecode on one batch. All its state is here, so it can stop at a barrier and go on.

mod budget;
mod call;
mod execute;
mod host_call;
mod indexing;
mod per_lane;
mod quad;
mod registers;
mod report;
mod threaded;

use fearless_simd::{Level, dispatch};

pub use budget::BudgetExceeded;
pub(crate) use registers::Registers;
pub(crate) use threaded::Threaded;

use crate::bytecode::{Action, StepId};
use crate::{BoundShader, LANES, LaneMask, Resources, Row, StageHost};
use budget::Budget;

/// Why a run came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Finished,
    /// It waits at `barrier()`. Resume it when the work group's other batches wait too, or have finished.
    Barrier,
}

/// Registers and masks for one batch at a time. Make one for each thread of a draw, and run it again and again.
pub struct Machine<'a> {
    bound: &'a BoundShader<'a>,
    registers: Registers,
    /// Where hosts put their results, which may then replace their operands.
    results: Box<[Row; 4]>,
    next: StepId,
    active: LaneMask,
    /// The lanes that wait for the end of each open construct.
    waiting: Vec<LaneMask>,
    /// The lanes that are neither helpers nor discarded.
    survivors: LaneMask,
    discarded: LaneMask,
    budget: Budget,
}

/// Everything outside the machine that a run can reach.
struct Hosts<'h> {
    resources: &'h mut dyn Resources,
    stage: &'h mut dyn StageHost,
}

impl<'a> Machine<'a> {
    pub fn new(bound: &'a BoundShader<'a>) -> Self {
        let bytecode = &bound.shader.bytecode;
        let mut rows = vec![Row::ZERO; (bytecode.row_count + bound.shader.array_rows) as usize];
        bytecode
            .pinned
            .iter()
            .for_each(|&(row, scalar)| rows[row.index()] = Row([bound.scalars[scalar.index()]; LANES]));
        Machine {
            bound,
            registers: Registers { rows, scalars: bound.scalars.clone() },
            results: Box::new([Row::ZERO; 4]),
            next: StepId(0),
            active: LaneMask::NONE,
            waiting: vec![LaneMask::NONE; bytecode.mask_count as usize],
            survivors: LaneMask::NONE,
            discarded: LaneMask::NONE,
            budget: Budget::new(bound.budget),
        }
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
        self.next = StepId(0);
        self.active = lanes;
        self.waiting.fill(LaneMask::NONE);
        self.survivors = lanes & !helpers;
        self.discarded = LaneMask::NONE;
        self.budget = Budget::new(self.bound.budget);
        self.resume(resources, stage)
    }

    /// Goes on after a barrier.
    pub fn resume(
        &mut self,
        resources: &mut dyn Resources,
        stage: &mut dyn StageHost,
    ) -> Result<Status, BudgetExceeded> {
        if self.active.is_empty() {
            return Ok(Status::Finished);
        }
        let mut hosts = Hosts { resources, stage };
        dispatch!(self.bound.level, simd => self.execute(simd, &mut hosts))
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

/// Runs actions that involve only scalars.
pub(crate) fn run_prelude(actions: &[Action], scalars: &mut Vec<u32>, tables: &[&[u32]], level: Level) {
    let mut registers = Registers { rows: Vec::new(), scalars: std::mem::take(scalars) };
    for action in actions {
        match action {
            &Action::Scalar { op, operands, result } => {
                registers.scalars[result.index()] = op.evaluate(level, registers.words(operands))
            }
            Action::Call(call) => registers.call_uniform(call, tables),
            _ => unreachable!("{action:?} needs lanes"),
        }
    }
    *scalars = registers.scalars;
}
