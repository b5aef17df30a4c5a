//! Loops (section 6.3), which are unrolled where that pays.
//!
//! A loop is lowered in one of three ways. Each takes the same from the budget.
//!
//! | Loop | Becomes |
//! |---|---|
//! | `for (int i = 0; i < 3; i++) A`, whose count is known and small | `A A A`, with a constant `i` in each |
//! | `while (c) A`, where `A` is tiny | `loop { test c; A; test c; A }` |
//! | Any other | `loop { test c; A }` |

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Expression, Loop, Storage, VariableId};

use super::summary::{LoopEffects, Write};
use super::variable::Home;
use super::{Lowering, Targets};
use crate::BranchKind;
use crate::ssa::{Kind, Label, Value};

/// Unrolling makes the counter a constant, so that indices fold and whatever else follows from it and the uniforms
/// leaves the loop for the prelude. It stops at this many expressions for a nest of loops, which keeps compiling quick.
const UNROLLED_SIZE: u64 = 6000;

/// A shader of more expressions than this gets so much less, since its loops are likely inlined many times over.
const SMALL_SHADER: u64 = 2000;

const MOST_UNROLLED_ITERATIONS: u64 = 128;

/// A loop that lanes leave early seldom gains.
const MOST_UNROLLED_ITERATIONS_WITH_EXIT: u64 = 8;

/// A loop of up to this many expressions, over all its copies, has two iterations in its body. Variables that depend
/// on each other then alternate between two rows, where one iteration would have to copy them.
const DOUBLED_SIZE: u64 = 80;

impl<'a> Lowering<'a> {
    pub(super) fn repeat(&mut self, repeated: &'a Loop, span: Span) {
        let effects = self.summary.of_loop(repeated);
        let end = self.ssa.open_block();
        let outer_copies = self.copies;
        match self.iterations_to_unroll(repeated, &effects) {
            Some(count) => self.unrolled_loop(repeated, end, &effects, count),
            None => self.kept_loop(repeated, end, &effects, span),
        }
        self.copies = outer_copies;
        self.ssa.close_block();
    }

    fn unrolled_loop(&mut self, repeated: &'a Loop, end: Label, effects: &LoopEffects, count: u64) {
        self.copies *= count.max(1);
        (0..count).for_each(|_| self.charged_iteration(repeated, end, effects));
        // The last test fails, but it may have side effects, and a debugger shows it.
        self.test(repeated, end);
    }

    fn kept_loop(&mut self, repeated: &'a Loop, end: Label, effects: &LoopEffects, span: Span) {
        self.ssa.open_loop(self.written_slots(effects));
        if self.is_worth_doubling(effects) {
            self.copies *= 2;
            self.charged_iteration(repeated, end, effects);
        }
        if self.iteration(repeated, end) && self.has_lasting_helpers() {
            self.ssa.emit(Kind::Retire, &[], 0);
        }
        self.ssa.span = span;
        self.ssa.close_loop(effects.cost());
    }

    /// Lowers an iteration that ends in no `Repeat`, and so pays the budget itself.
    fn charged_iteration(&mut self, repeated: &'a Loop, end: Label, effects: &LoopEffects) {
        if self.iteration(repeated, end) {
            self.ssa.emit(Kind::Charge(effects.cost()), &[], 0);
        }
    }

    /// Lowers one iteration, and gives whether its end can be reached.
    fn iteration(&mut self, repeated: &'a Loop, end: Label) -> bool {
        if !repeated.tests_last {
            self.test(repeated, end);
        }
        let outer = self.targets;
        self.targets = Targets { on_break: Some(end), on_continue: Some(self.ssa.open_block()), ..outer };
        self.block(&repeated.body);
        self.targets = outer;
        self.ssa.close_block();
        if let Some(step) = repeated.step.as_ref().filter(|_| self.ssa.is_reachable()) {
            self.trace_statement(step.span);
            self.value(step);
        }
        if repeated.tests_last {
            self.test(repeated, end);
        }
        self.ssa.is_reachable()
    }

    /// Leaves for the loop's end where its condition fails.
    fn test(&mut self, repeated: &'a Loop, end: Label) {
        if let Some(condition) = repeated.condition.as_ref().filter(|_| self.ssa.is_reachable()) {
            self.trace_statement(condition.span);
            let condition = self.condition(condition, BranchKind::Loop);
            self.ssa.exit_if(condition, false, end);
        }
    }

    /// The size of a part of a loop, over all the copies that the loops around it make.
    fn copied_size(&self, size: u64) -> u64 {
        self.copies.saturating_mul(size)
    }

    fn is_worth_doubling(&self, effects: &LoopEffects) -> bool {
        let size = effects.unrolled_size().saturating_add(effects.control.size);
        self.options.optimize && self.copied_size(size) <= DOUBLED_SIZE && !self.has_lasting_helpers()
    }

    /// Whether discarded lanes may go on running, for the sake of their quads.
    fn has_lasting_helpers(&self) -> bool {
        self.summary.behavior.discards && self.summary.behavior.needs_quads
    }

    /// The loop's number of iterations, if that is known and unrolling them pays.
    fn iterations_to_unroll(&mut self, repeated: &'a Loop, effects: &LoopEffects) -> Option<u64> {
        let condition = repeated.condition.as_ref()?;
        let step = repeated.step.as_ref()?;
        if !self.options.optimize || !self.is_counted(effects) || self.has_lasting_helpers() {
            return None;
        }
        let most = self.most_unrolled_iterations(effects);

        // The count must hold whatever the body does, so all else that the loop writes is unknown meanwhile.
        let written = self.written_slots(effects);
        let before: Vec<Option<Value>> = written.iter().map(|&slot| self.ssa.cached(slot)).collect();
        let counters = self.slots_of(effects.control.writes.iter());
        let unknown = self.ssa.unknown();
        written.iter().filter(|slot| !counters.contains(slot)).for_each(|&slot| self.ssa.set_slot(slot, unknown));
        let count = self.count_iterations(condition, step, most);
        for (slot, value) in written.into_iter().zip(before) {
            match value {
                Some(value) => self.ssa.set_slot(slot, value),
                None => self.ssa.forget(slot..slot + 1),
            }
        }
        count
    }

    /// Whether the condition and the step only do arithmetic, on local variables that the body leaves alone.
    fn is_counted(&self, effects: &LoopEffects) -> bool {
        let is_counter = |variable: VariableId| {
            self.module[variable].storage == Storage::Local
                && matches!(self.homes[variable.0 as usize], Some(Home::Slots(_)))
                && !effects.body.writes_to(variable)
        };
        !effects.control.is_impure && effects.control.writes.iter().all(|&(variable, _)| is_counter(variable))
    }

    fn most_unrolled_iterations(&self, effects: &LoopEffects) -> u64 {
        let most = if effects.body.leaves { MOST_UNROLLED_ITERATIONS_WITH_EXIT } else { MOST_UNROLLED_ITERATIONS };
        let shader_size = self.summary.whole.size.max(SMALL_SHADER);
        let room = (UNROLLED_SIZE * SMALL_SHADER / shader_size).max(UNROLLED_SIZE / 16);
        most.min(room / self.copied_size(effects.unrolled_size().max(1)))
    }

    /// Folds the condition and the step by turns, until the condition is false. It fails if that is unknown or too
    /// late.
    fn count_iterations(&mut self, condition: &'a Expression, step: &'a Expression, most: u64) -> Option<u64> {
        let instrumentation = std::mem::take(&mut self.options.instrumentation);
        let mut count = 0;
        let counted = loop {
            let goes_on = self.value(condition)[0];
            match self.ssa.known_truth(goes_on) {
                Some(false) => break Some(count),
                Some(true) if count < most => _ = self.value(step),
                _ => break None,
            }
            count += 1;
        };
        self.options.instrumentation = instrumentation;
        counted
    }

    fn written_slots(&self, effects: &LoopEffects) -> Vec<usize> {
        self.slots_of(effects.body.writes.iter().chain(&effects.control.writes))
    }

    fn slots_of<'w>(&self, writes: impl Iterator<Item = &'w Write>) -> Vec<usize> {
        let mut slots = Vec::new();
        for (variable, words) in writes {
            if let Some(Home::Slots(first) | Home::Array { cache: Some(first), .. }) = self.homes[variable.0 as usize] {
                let length = self.module[*variable].ty.words();
                slots.extend(words.clone().take_while(|&word| word < length).map(|word| first + word as usize));
            }
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}
