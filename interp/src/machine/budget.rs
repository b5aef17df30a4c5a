//! Stops a shader that never ends, and finds the loop to blame.

use softshade_frontend::source::Span;

use crate::bytecode::StepId;

/// A loop used up the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this loop is still running after {budget} loop turns and calls")]
pub struct BudgetExceeded {
    pub budget: u64,
    pub span: Span,
}

/// The turn that uses up the budget is most likely one of an innocent inner loop. So the run goes on a little longer,
/// and the outermost loop that turns in that time is named.
pub(super) struct Budget {
    limit: u64,
    spent: u64,
    /// The start and the `Repeat` of that loop.
    suspect: Option<(StepId, StepId)>,
}

impl Budget {
    pub(super) fn new(limit: u64) -> Self {
        Budget { limit, spent: 0, suspect: None }
    }

    #[inline(always)]
    pub(super) fn charge(&mut self, cost: u32) {
        self.spent += u64::from(cost);
    }

    #[inline(always)]
    pub(super) fn is_overdrawn(&self) -> bool {
        self.spent > self.limit
    }

    /// Whether a loop may take another turn, although the budget is overdrawn.
    #[cold]
    pub(super) fn allows_turn(&mut self, start: StepId, repeat: StepId) -> bool {
        if self.suspect.is_none_or(|(first, last)| start.0 <= first.0 && last.0 <= repeat.0) {
            self.suspect = Some((start, repeat));
        }
        self.spent - self.limit <= self.limit / 8
    }

    /// Whether the run has stayed within the budget. `spans` has the source of each step, and `last` is the last run.
    #[inline(always)]
    pub(super) fn check(&self, spans: &[Span], last: StepId) -> Result<(), BudgetExceeded> {
        if !self.is_overdrawn() {
            return Ok(());
        }
        Err(BudgetExceeded { budget: self.limit, span: spans[self.suspect.map_or(last, |(_, repeat)| repeat).index()] })
    }
}
