//! Stops a shader that never ends, and finds the loop to blame.
//!
//! A run keeps two counts, and neither looks at a clock:
//!
//! - Its *cost* counts loop iterations and calls as the source has them. The budget is the limit on it.
//! - Its *time* adds up the estimates of [`super::timing`]. It stops a loop whose iterations are so slow, with texture
//!   lookups or under the sanitizer, that using up the budget would take minutes.

use softshade_frontend::source::Span;

use crate::bytecode::{Rate, StepId};
use crate::{DEFAULT_BUDGET, LaneMask};

/// The estimated time that a run may take for each unit of its budget. With the default, that is about six seconds.
const NANOSECONDS_FOR_EACH_UNIT: u64 = 368;

const LONG_RUNNING_NANOSECONDS: u64 = 50_000_000;

/// A loop used up the budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "this loop is still running after {budget} loop turns and calls{}",
    if *.by_time { "' worth of work" } else { "" }
)]
pub struct BudgetExceeded {
    /// The number of loop iterations and calls that were allowed.
    pub budget: u64,
    /// The source of the loop to blame.
    pub span: Span,
    /// Whether the loop's iterations were few, but so slow that they took the time of a whole budget.
    by_time: bool,
}

/// What one run of a batch may spend.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    cost: u64,
    nanoseconds: u64,
}

impl Allowance {
    /// The batches of a work group that wait for each other at barriers run in turns, so they share the time.
    ///
    /// A budget below the default keeps the default's time: it then stops a shader at an exact count.
    pub(crate) fn new(budget: u64, batches_in_step: u32) -> Self {
        let nanoseconds = budget.max(DEFAULT_BUDGET).saturating_mul(NANOSECONDS_FOR_EACH_UNIT);
        Allowance { cost: budget, nanoseconds: nanoseconds / u64::from(batches_in_step) }
    }
}

/// What a run has spent so far.
///
/// The iteration that uses up the allowance is most likely one of an innocent inner loop. So the run goes on a little
/// longer, and the outermost loop that repeats in that time is blamed.
pub(super) struct Budget {
    allowance: Allowance,
    cost: u64,
    nanoseconds: u64,
    /// Above this cost, a loop must ask [`Budget::allows_iteration`]. It drops to zero when the time is used up, so
    /// that each iteration of a loop makes only one comparison.
    threshold: u64,
    /// The first step and the `Repeat` of the loop to blame.
    suspect: Option<(StepId, StepId)>,
    has_stopped_a_loop: bool,
}

impl Budget {
    #[inline]
    pub(super) fn new(allowance: Allowance) -> Self {
        Budget {
            allowance,
            cost: 0,
            nanoseconds: 0,
            threshold: allowance.cost,
            suspect: None,
            has_stopped_a_loop: false,
        }
    }

    #[inline(always)]
    pub(super) fn charge(&mut self, cost: u32) {
        self.cost += u64::from(cost);
    }

    #[inline(always)]
    pub(super) fn charge_time(&mut self, nanoseconds: u64) {
        self.nanoseconds += nanoseconds;
        if self.nanoseconds > self.allowance.nanoseconds {
            self.threshold = 0;
        }
    }

    /// Charges the time of an operation on these lanes. Many operations also visit the idle lanes between them.
    #[inline(always)]
    pub(super) fn charge_lanes(&mut self, rate: Rate, lanes: LaneMask) {
        if rate != Rate::FREE {
            self.charge_time(u64::from(rate.fixed) + u64::from(rate.per_lane) * u64::from(lanes.extent()));
        }
    }

    /// Whether the run has taken so long that a closer look at what it does costs nothing worth counting.
    #[inline(always)]
    pub(super) fn is_long_running(&self) -> bool {
        self.nanoseconds > LONG_RUNNING_NANOSECONDS
    }

    #[inline(always)]
    pub(super) fn is_overdrawn(&self) -> bool {
        self.cost > self.threshold
    }

    /// Whether a loop may take another iteration, although the budget is overdrawn.
    #[cold]
    pub(super) fn allows_iteration(&mut self, start: StepId, repeat: StepId) -> bool {
        let is_around = |(inner_start, inner_repeat): (StepId, StepId)| start <= inner_start && inner_repeat <= repeat;
        if self.suspect.is_none_or(is_around) {
            self.suspect = Some((start, repeat));
        }
        let Allowance { cost, nanoseconds } = self.allowance;
        let has_cost_left = self.cost.saturating_sub(cost) <= cost / 8;
        let has_time_left = self.nanoseconds.saturating_sub(nanoseconds) <= nanoseconds / 16;
        self.has_stopped_a_loop = !(has_cost_left && has_time_left);
        !self.has_stopped_a_loop
    }

    /// Fails if the run has gone over its allowance. `spans` has the source of each step, and `last` is the last step
    /// run.
    #[inline(always)]
    pub(super) fn check(&self, spans: &[Span], last: StepId) -> Result<(), BudgetExceeded> {
        let is_over_cost = self.cost > self.allowance.cost;
        if !is_over_cost && !self.has_stopped_a_loop {
            return Ok(());
        }
        let blamed = self.suspect.map_or(last, |(_, repeat)| repeat);
        let budget = if is_over_cost { self.allowance.cost } else { self.allowance.cost.max(DEFAULT_BUDGET) };
        Err(BudgetExceeded { budget, span: spans[blamed.index()], by_time: !is_over_cost })
    }
}
