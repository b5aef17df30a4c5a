//! The machine that runs bytecode on one batch.
#![allow(clippy::todo, unused)]

use softshade_frontend::source::Span;

use crate::{BoundShader, LaneMask, Resources, Row, StageHost};

/// Why a run came to an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Finished,
    /// It waits at `barrier()`. Resume it when the work group's other batches wait too, or have finished.
    Barrier,
}

/// A loop used up the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this loop is still running after {budget} loop turns and calls")]
pub struct BudgetExceeded {
    pub budget: u64,
    pub span: Span,
}

/// Registers and masks for one batch at a time. Make one for each thread of a draw, and run it again and again.
pub struct Machine<'a> {
    shader: &'a BoundShader<'a>,
}

impl<'a> Machine<'a> {
    pub fn new(shader: &'a BoundShader<'a>) -> Self {
        todo!()
    }

    /// A row for each of [`crate::Shader::inputs`]. A run overwrites them.
    pub fn inputs_mut(&mut self) -> &mut [Row] {
        todo!()
    }

    /// Runs the shader from its start. The `helpers` are among the `lanes`, and have no side effects.
    pub fn run(
        &mut self,
        lanes: LaneMask,
        helpers: LaneMask,
        resources: &mut dyn Resources,
        stage: &mut dyn StageHost,
    ) -> Result<Status, BudgetExceeded> {
        todo!()
    }

    /// Goes on after a barrier.
    pub fn resume(
        &mut self,
        resources: &mut dyn Resources,
        stage: &mut dyn StageHost,
    ) -> Result<Status, BudgetExceeded> {
        todo!()
    }

    /// The value of [`crate::Shader::outputs`]`[index]` after a run.
    pub fn output(&self, index: usize) -> &Row {
        todo!()
    }

    /// The lanes of the last run that were neither helpers nor discarded.
    pub fn survivors(&self) -> LaneMask {
        todo!()
    }
}
