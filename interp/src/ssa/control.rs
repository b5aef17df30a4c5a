//! Builds control flow, and turns variables into values across it.
//!
//! Each word of a variable in scope has a *slot*, which holds its current value. A `Break` notes the slots, and the end
//! of its block gets a result for each slot in which its exits differ. If the block is only a few cheap alternatives,
//! it is *flattened* into selects instead. For `if (c) x = -x;`:
//!
//! ```text
//! as a block                                  flattened
//! Block(0)
//!     If(c)  n = neg(x)  Break(0, n)  EndIf   n = neg(x)
//!     Break(0, x)
//! x' = End(0)                                 x' = select(c, n, x)
//! ```

use std::ops::Range;

use super::builder::{Builder, Definition, Region};
use super::slots::Slots;
use super::{Instruction, Kind, Label, Value, Values};
use crate::MAX_OPERATIONS;
use crate::op::Op;

/// What a cache slot holds when the local array must be read instead.
const FORGOTTEN: Value = Value(u32::MAX);

/// Running both sides of a branch and selecting is quicker than masking, up to about this many additions.
const FLATTEN_COST: u32 = 12;

/// The same where all lanes take one side, so that the other is sure to be skipped.
const FLATTEN_COST_PER_DRAW: u32 = 3;

/// This many operands of a `Break` count as one operation, towards the limit on those.
const OPERANDS_FOR_EACH_OPERATION: u64 = 16;

pub(super) struct OpenBlock {
    label: Label,
    /// The position of its `Nothing`, which becomes its `Block` if something breaks out of it.
    start: usize,
    /// The slots as they were at its start.
    slots: Slots,
    /// How many regions were open at its start.
    regions: usize,
    exits: Vec<Exit>,
}

/// A `Break` out of a block, with the slots as they were there.
struct Exit {
    /// An index into `Builder::break_operands`.
    number: usize,
    slots: Slots,
}

pub(super) struct OpenLoop {
    /// The position of its `Loop`.
    start: usize,
    /// The slots that change from one iteration to the next.
    carried: Vec<usize>,
    /// How many regions were open at its start.
    regions: usize,
    pub outer_region: Region,
    /// What goes before the loop when it ends.
    pub hoisted: Vec<Instruction>,
}

/// Variables.
impl Builder {
    pub(crate) fn slot_count(&self) -> usize {
        self.slots.len()
    }

    /// Brings words into scope, and gives the first one's slot.
    pub(crate) fn push_slots(&mut self, values: &[Value], is_cache: bool) -> usize {
        values.iter().for_each(|&value| self.slots.push(value));
        self.slot_is_cache.resize(self.slots.len(), is_cache);
        self.slots.len() - values.len()
    }

    pub(crate) fn truncate_slots(&mut self, count: usize) {
        self.slots.truncate(count);
        self.slot_is_cache.truncate(count);
    }

    pub(crate) fn slot(&self, slot: usize) -> Value {
        self.slots.get(slot)
    }

    /// A slot's value, unless it has been forgotten.
    pub(crate) fn cached(&self, slot: usize) -> Option<Value> {
        Some(self.slots.get(slot)).filter(|&value| value != FORGOTTEN)
    }

    pub(crate) fn set_slot(&mut self, slot: usize, value: Value) {
        // Setting a slot copies the nodes that it shares with other branches.
        if self.slots.get(slot) != value {
            self.slots.set(slot, value);
        }
    }

    pub(crate) fn forget(&mut self, slots: Range<usize>) {
        slots.for_each(|slot| self.set_slot(slot, FORGOTTEN));
    }
}

/// Blocks, branches and loops.
impl Builder {
    pub(crate) fn is_reachable(&self) -> bool {
        self.reachable
    }

    /// Lets code follow a call that never returns. It is never run.
    pub(crate) fn assume_reachable(&mut self) {
        self.reachable = true;
    }

    pub(crate) fn open_block(&mut self) -> Label {
        let label = Label(self.code.label_count);
        self.code.label_count += 1;
        let start = self.code.body.len();
        let slots = self.slots.clone();
        self.blocks.push(OpenBlock { label, start, slots, regions: self.regions.len(), exits: Vec::new() });
        self.emit(Kind::Nothing, &[], 0);
        label
    }

    /// Leaves for the end of an open block.
    pub(crate) fn exit(&mut self, label: Label) {
        let Some(index) = self.blocks.iter().rposition(|block| block.label == label) else { return };
        if std::mem::replace(&mut self.reachable, false) {
            let mut slots = self.slots.clone();
            slots.truncate(self.blocks[index].slots.len());
            let exit = Exit { number: self.break_operands.len(), slots };
            self.emit(Kind::Break(label), &[Value(exit.number as u32)], 0);
            self.break_operands.push(Values::new());
            self.blocks[index].exits.push(exit);
        }
    }

    pub(crate) fn exit_if(&mut self, condition: Value, expected: bool, label: Label) {
        match self.known_truth(condition) {
            Some(truth) if truth == expected => self.exit(label),
            None if self.reachable => {
                self.open_if(condition, expected);
                self.exit(label);
                self.close_if();
            }
            _ => {}
        }
    }

    /// The condition's value, if the code for the other case may be left out.
    pub(crate) fn known_truth(&self, condition: Value) -> Option<bool> {
        self.bits_of(condition).filter(|_| self.optimize).map(|bits| bits != 0)
    }

    /// Starts code for the lanes whose condition is as expected. It must end by leaving a block.
    pub(crate) fn open_if(&mut self, condition: Value, expected: bool) {
        if let Definition::Compute(Op::Not, [inner, ..]) = self.facts[condition].definition
            && self.optimize
        {
            return self.open_if(inner, !expected);
        }
        self.emit(Kind::If { expected }, &[condition], 0);
        self.ifs.push((self.slots.clone(), self.regions.len()));
        self.open_region();
    }

    pub(crate) fn close_if(&mut self) {
        let Some((slots, regions)) = self.ifs.pop() else { return };
        debug_assert!(!self.reachable, "the body of an `If` falls out of its end");
        self.emit(Kind::EndIf, &[], 0);
        self.restore(slots);
        self.close_regions(regions);
        self.open_region();
    }

    /// Ends the innermost block, and gives the slots the values that they have after it.
    pub(crate) fn close_block(&mut self) {
        let Some(open) = self.blocks.last() else { return };
        let label = open.label;
        let slots = open.slots.len();
        if !open.exits.is_empty() {
            self.exit(label);
        }
        let Some(block) = self.blocks.pop().filter(|block| !block.exits.is_empty()) else {
            return self.truncate_slots(slots);
        };
        self.restore(block.exits[0].slots.clone());
        // A block that is left only at its end needs no control flow.
        if block.exits.len() == 1 && self.code.body.pop_if(|last| last.kind == Kind::Break(label)).is_some() {
            return;
        }
        let merged = self.slots_to_merge(&block);
        let first = block.start + self.code.body[block.start..].iter().position(Instruction::is_control).unwrap_or(0);
        match self.flatten(&block, first) {
            Some(conditions) => self.merge_by_selecting(&block, &merged, &conditions),
            None => self.merge_as_results(&block, &merged),
        }
    }

    /// Ends a block that keeps its control flow, with a result for each of the merged slots.
    fn merge_as_results(&mut self, block: &OpenBlock, merged: &[usize]) {
        self.close_regions(block.regions);
        // Lanes may have left for outer blocks, and so miss what follows.
        self.open_region();
        self.code.body[block.start].kind = Kind::Block(block.label);
        for exit in &block.exits {
            self.break_operands[exit.number] = merged.iter().map(|&slot| exit.slots.get(slot)).collect();
        }
        for (&slot, result) in merged.iter().zip(self.emit(Kind::End(block.label), &[], merged.len())) {
            self.set_slot(slot, result);
        }
    }

    /// The slots whose values differ between the exits, or were made in a loop that has ended.
    fn slots_to_merge(&mut self, block: &OpenBlock) -> Vec<usize> {
        let mut slots = Vec::new();
        self.work += block.slots.differences(&block.exits[0].slots, &mut slots);
        let depth = Some(self.loops.len() as u32);
        slots.retain(|&slot| self.cached(slot).is_some_and(|value| self.facts[value].depth > depth));
        for pair in block.exits.windows(2) {
            if self.work <= MAX_OPERATIONS {
                self.work += pair[0].slots.differences(&pair[1].slots, &mut slots);
            }
        }
        slots.sort_unstable();
        slots.dedup();

        let (cached, merged): (Vec<usize>, Vec<usize>) = slots.into_iter().partition(|&slot| self.slot_is_cache[slot]);
        cached.into_iter().for_each(|slot| self.set_slot(slot, FORGOTTEN));
        // Each exit gets an operand for each of them. Past the limit the shader is refused, so that memory is saved.
        self.work += (merged.len() * block.exits.len()) as u64 / OPERANDS_FOR_EACH_OPERATION;
        if self.work > MAX_OPERATIONS { Vec::new() } else { merged }
    }

    /// If the block is a chain of cheap, pure alternatives, removes its control flow and gives the condition of each
    /// exit but the last.
    fn flatten(&mut self, block: &OpenBlock, first: usize) -> Option<Vec<(Value, bool)>> {
        let mut conditions = Vec::new();
        let mut cost = 0;
        let mut inside = false;
        for instruction in &self.code.body[first..] {
            match instruction.kind {
                Kind::Compute(op) if cost <= FLATTEN_COST => cost += op.cost(),
                Kind::Expose | Kind::Nothing => {}
                Kind::If { expected } if !inside => {
                    conditions.push((instruction.operands[0], expected));
                    inside = true;
                }
                Kind::EndIf => inside = false,
                Kind::Break(label) if label == block.label => {}
                _ => return None,
            }
        }
        let per_draw = conditions.iter().all(|&(condition, _)| self.is_per_draw(condition));
        let allowed = if per_draw { FLATTEN_COST_PER_DRAW } else { FLATTEN_COST };
        if !self.optimize || cost > allowed || conditions.len() + 1 != block.exits.len() {
            return None;
        }
        let rest = self.code.body.split_off(first);
        self.code.body.extend(rest.into_iter().filter(|instruction| !instruction.is_control()));
        Some(conditions)
    }

    fn merge_by_selecting(&mut self, block: &OpenBlock, merged: &[usize], conditions: &[(Value, bool)]) {
        for &slot in merged {
            let mut value = block.exits[conditions.len()].slots.get(slot);
            for (exit, &(condition, expected)) in block.exits.iter().zip(conditions).rev() {
                let at_exit = exit.slots.get(slot);
                let (accept, reject) = if expected { (at_exit, value) } else { (value, at_exit) };
                value = self.select(condition, accept, reject);
            }
            self.set_slot(slot, value);
        }
    }

    /// Starts a loop. `written` must hold every slot that the loop can change, once.
    pub(crate) fn open_loop(&mut self, written: Vec<usize>) {
        let (cached, carried): (Vec<usize>, Vec<usize>) =
            written.into_iter().partition(|&slot| self.slot_is_cache[slot]);
        cached.into_iter().for_each(|slot| self.set_slot(slot, FORGOTTEN));
        let initial: Values = carried.iter().map(|&slot| self.slot(slot)).collect();
        let start = self.code.body.len();
        let regions = self.regions.len();
        let outer_region = self.region();
        self.loops.push(OpenLoop { start, carried: carried.clone(), regions, outer_region, hoisted: Vec::new() });
        self.open_region();
        for (slot, variable) in carried.into_iter().zip(self.emit(Kind::Loop, &initial, initial.len())) {
            self.set_slot(slot, variable);
        }
    }

    /// Ends the innermost loop. Each iteration takes `cost` from the budget.
    pub(crate) fn close_loop(&mut self, cost: u32) {
        let Some(open) = self.loops.pop() else { return };
        if std::mem::replace(&mut self.reachable, false) {
            let next: Values = open.carried.iter().map(|&slot| self.slot(slot)).collect();
            self.emit(Kind::Repeat { cost }, &next, 0);
        } else {
            self.emit(Kind::EndLoop, &[], 0);
        }
        self.close_regions(open.regions);
        self.code.body.splice(open.start..open.start, open.hoisted);
    }

    fn restore(&mut self, slots: Slots) {
        self.slot_is_cache.truncate(slots.len());
        self.slots = slots;
        self.reachable = true;
    }

    fn open_region(&mut self) {
        self.regions.push(Region(self.region_is_open.len() as u32));
        self.region_is_open.push(true);
    }

    fn close_regions(&mut self, keep: usize) {
        for region in self.regions.drain(keep..) {
            self.region_is_open[region.0 as usize] = false;
        }
    }
}
