//! Gives each value a register. Scalars are cheap, so each has its own. Rows are shared, to stay in the L1 cache.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::lifetime::{Block, Lifetimes};
use super::{Item, Plan};
use crate::bytecode::{Register, RowId, ScalarId};
use crate::ssa::{Code, Kind, PerValue, Value};

pub(super) struct Registers {
    /// `None` for a value that is unused, or never leaves the accumulator.
    pub of: PerValue<Option<Register>>,
    /// Whether a block's result has the row of the value that it replaces, whose other lanes must then be kept.
    pub keeps_old: PerValue<bool>,
    pub input_count: usize,
    pub row_count: u32,
    pub scalar_count: u32,
}

/// Values that follow each other in one row, so that control flow need not copy between them.
struct Chains<'a> {
    plan: &'a Plan,
    lifetimes: &'a Lifetimes,
    /// Both links of the chain; a value is dead by the time its heir is written in its lanes.
    heir: PerValue<Option<Value>>,
    donor: PerValue<Option<Value>>,
    /// Until when the row is needed: a loop's variable holds it to the loop's end.
    end: PerValue<usize>,
    is_pinned: PerValue<bool>,
    keeps_old: PerValue<bool>,
}

pub(super) fn allocate(code: &Code, plan: &Plan, lifetimes: &Lifetimes, is_live: &PerValue<bool>) -> Registers {
    let chains = Chains::of(plan, lifetimes);
    let mut of = PerValue::with_count(plan.value_count, None);
    let (mut scalar_count, mut heads) = (0, Vec::new());
    let made_once = code.prelude.iter().flat_map(|instruction| &instruction.results);
    let made = plan.items.iter().flat_map(|item| match item {
        Item::Apply(application) => std::slice::from_ref(&application.result),
        Item::Other(instruction) => &instruction.results,
    });
    for &value in code.constants.iter().map(|(value, _)| value).chain(made_once).chain(made) {
        if !plan.is_row[value] {
            of[value] = Some(Register::Scalar(ScalarId(scalar_count)));
            scalar_count += 1;
        } else if lifetimes.values[value].reads > 0 && chains.donor[value].is_none() {
            heads.push(value);
        }
    }
    let input_count = plan.control(0).results.iter().filter(|&&input| is_live[input]).count();

    // The inputs start first and so get the first rows. A row that was just freed is still in the cache.
    heads.sort_by_key(|&head| lifetimes.values[head].start);
    let (mut row_count, mut free, mut busy) = (0, Vec::new(), BinaryHeap::new());
    for head in heads {
        while let Some(&Reverse((_, row))) =
            busy.peek().filter(|Reverse((end, _))| *end <= lifetimes.values[head].start)
        {
            free.push(row);
            busy.pop();
        }
        let row = free.pop().unwrap_or(row_count);
        row_count = row_count.max(row + 1);
        chains.from(head).for_each(|member| of[member] = Some(Register::Row(RowId(row))));
        busy.push(Reverse((chains.from(head).map(|member| chains.end[member]).max().unwrap_or(0), row)));
    }
    for &(value, _) in &plan.pinned {
        of[value] = Some(Register::Row(RowId(row_count)));
        row_count += 1;
    }
    Registers { of, keeps_old: chains.keeps_old, input_count, row_count, scalar_count }
}

impl<'a> Chains<'a> {
    fn of(plan: &'a Plan, lifetimes: &'a Lifetimes) -> Self {
        let count = plan.value_count;
        let mut chains = Chains {
            plan,
            lifetimes,
            heir: PerValue::with_count(count, None),
            donor: PerValue::with_count(count, None),
            end: PerValue::with_count(count, 0),
            is_pinned: PerValue::with_count(count, false),
            keeps_old: PerValue::with_count(count, false),
        };
        (0..count).map(Value).for_each(|value| chains.end[value] = lifetimes.values[value].end);
        plan.pinned.iter().for_each(|&(value, _)| chains.is_pinned[value] = true);
        let mut loops = lifetimes.loops.iter();
        for item in &plan.items {
            let Item::Other(instruction) = item else { continue };
            match instruction.kind {
                Kind::End(label) => chains.link_block(&lifetimes.blocks[label.0 as usize]),
                Kind::Repeat { .. } | Kind::EndLoop => {
                    loops.next().into_iter().for_each(|&(start, end)| chains.link_loop(start, end));
                }
                _ => {}
            }
        }
        chains
    }

    fn from(&self, first: Value) -> impl Iterator<Item = Value> {
        std::iter::successors(Some(first), |&value| self.heir[value])
    }

    fn can_give(&self, value: Value, by: usize) -> bool {
        self.plan.is_row[value] && !self.is_pinned[value] && self.heir[value].is_none() && self.end[value] <= by
    }

    fn link(&mut self, donor: Value, heir: Value) {
        self.heir[donor] = Some(heir);
        self.donor[heir] = Some(donor);
    }

    /// A result takes over the row of a value from before the block that some lanes pass through unchanged. The other
    /// lanes overwrite it as they leave, and never read it again.
    fn link_block(&mut self, block: &Block) {
        for (number, &result) in self.plan.control(block.end).results.iter().enumerate() {
            let mut operands = block.breaks.iter().map(|&at| self.plan.control(at).operands[number]);
            if let Some(old) =
                operands.find(|&old| self.lifetimes.values[old].made < block.start && self.can_give(old, block.end))
            {
                self.link(old, result);
                self.keeps_old[result] = true;
            }
        }
    }

    /// A variable takes over the row of its first value, and its next value is made in that row if it is free by then.
    fn link_loop(&mut self, start: usize, end: usize) {
        let (entry, repeat) = (self.plan.control(start), self.plan.control(end));
        for (number, &variable) in entry.results.iter().enumerate().filter(|&(_, &value)| self.plan.is_row[value]) {
            if self.can_give(entry.operands[number], start) {
                self.link(entry.operands[number], variable);
            }
            let Some(&next) = repeat.operands.get(number) else { continue };
            let head = std::iter::successors(Some(next), |&value| self.donor[value]).last().unwrap_or(next);
            let tail = self.from(variable).last().unwrap_or(variable);
            let first_write = self.lifetimes.values[head].start;
            if self.plan.is_row[head] && first_write > start && self.can_give(tail, first_write) {
                self.link(tail, head);
            }
            let tail = self.from(variable).last().unwrap_or(variable);
            self.end[tail] = self.end[tail].max(end);
        }
    }
}
