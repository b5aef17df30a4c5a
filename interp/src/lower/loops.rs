//! Loops (section 6.3), which are unrolled where that pays.

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Loop, Storage, VariableId};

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

const MOST_UNROLLED_TURNS: u64 = 128;

/// A loop that lanes leave early seldom gains.
const MOST_UNROLLED_TURNS_WITH_EXIT: u64 = 8;

/// A loop of up to this many expressions, over all its copies, has two turns in its body. Variables that depend on
/// each other then alternate between two rows, where one turn would have to copy them.
const DOUBLED_SIZE: u64 = 80;

impl<'a> Lowering<'a> {
    pub(super) fn repeat(&mut self, repeated: &'a Loop, span: Span) {
        let effects = self.summary.of_loop(repeated);
        let (end, outer_copies) = (self.ssa.open_block(), self.copies);
        if let Some(turns) = self.turns_to_unroll(repeated, &effects) {
            self.copies *= turns.max(1);
            (0..turns).for_each(|_| self.charged_turn(repeated, end, &effects));
            self.test(repeated, end);
        } else {
            self.ssa.open_loop(self.written_slots(&effects));
            if self.doubles(&effects) {
                self.copies *= 2;
                self.charged_turn(repeated, end, &effects);
            }
            if self.turn(repeated, end) && self.has_lasting_helpers() {
                self.ssa.emit(Kind::Retire, &[], 0);
            }
            self.ssa.span = span;
            self.ssa.close_loop(effects.cost());
        }
        self.copies = outer_copies;
        self.ssa.close_block();
    }

    /// A turn that ends in no `Repeat`.
    fn charged_turn(&mut self, repeated: &'a Loop, end: Label, effects: &LoopEffects) {
        if self.turn(repeated, end) {
            self.ssa.emit(Kind::Charge(effects.cost()), &[], 0);
        }
    }

    /// Gives whether its end can be reached.
    fn turn(&mut self, repeated: &'a Loop, end: Label) -> bool {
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

    fn test(&mut self, repeated: &'a Loop, end: Label) {
        if let Some(condition) = repeated.condition.as_ref().filter(|_| self.ssa.is_reachable()) {
            self.trace_statement(condition.span);
            let condition = self.condition(condition, BranchKind::Loop);
            self.ssa.exit_if(condition, false, end);
        }
    }

    fn doubles(&self, effects: &LoopEffects) -> bool {
        let parts = [effects.body.size, effects.body.bulk, effects.control.size, effects.control.bulk];
        let size = parts.into_iter().fold(0, u64::saturating_add).saturating_mul(self.copies);
        self.options.optimize && size <= DOUBLED_SIZE && !self.has_lasting_helpers()
    }

    /// Discarded lanes may go on running, for the sake of their quads.
    fn has_lasting_helpers(&self) -> bool {
        self.summary.behavior.discards && self.summary.behavior.needs_quads
    }

    /// Counts the turns by running the condition and the step alone, if they need nothing from the body.
    fn turns_to_unroll(&mut self, repeated: &'a Loop, effects: &LoopEffects) -> Option<u64> {
        let (condition, step) = (repeated.condition.as_ref()?, repeated.step.as_ref()?);
        let is_counter = |variable: VariableId| {
            self.module[variable].storage == Storage::Local
                && matches!(self.homes[variable.0 as usize], Some(Home::Slots(_)))
                && !effects.body.writes_to(variable)
        };
        let is_counted =
            !effects.control.is_impure && effects.control.writes.iter().all(|&(variable, _)| is_counter(variable));
        if !self.options.optimize || !is_counted || self.has_lasting_helpers() {
            return None;
        }
        let most = if effects.body.leaves { MOST_UNROLLED_TURNS_WITH_EXIT } else { MOST_UNROLLED_TURNS };
        let room = (UNROLLED_SIZE * SMALL_SHADER / self.summary.whole.size.max(SMALL_SHADER)).max(UNROLLED_SIZE / 16);
        let bulk = effects.body.bulk.saturating_add(effects.control.bulk);
        let most = most.min(room / self.copies.saturating_mul(effects.body.size.saturating_add(bulk).max(1)));

        let written = self.written_slots(effects);
        let before: Vec<Option<Value>> = written.iter().map(|&slot| self.ssa.cached(slot)).collect();
        let counters = self.slots_of(effects.control.writes.iter());
        let unknown = self.ssa.unknown();
        written.iter().filter(|slot| !counters.contains(slot)).for_each(|&slot| self.ssa.set_slot(slot, unknown));
        let (mut turns, instrumentation) = (0, std::mem::take(&mut self.options.instrumentation));
        let counted = loop {
            let goes_on = self.value(condition)[0];
            match self.ssa.known_truth(goes_on) {
                Some(false) => break Some(turns),
                Some(true) if turns < most => _ = self.value(step),
                _ => break None,
            }
            turns += 1;
        };
        self.options.instrumentation = instrumentation;
        for (slot, value) in written.into_iter().zip(before) {
            match value {
                Some(value) => self.ssa.set_slot(slot, value),
                None => self.ssa.forget(slot..slot + 1),
            }
        }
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
