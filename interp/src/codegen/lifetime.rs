//! Finds the stretch of the plan over which each value needs its register.
//!
//! Both sides of a branch may run, one after the other, so a stretch of the flat list is exactly right.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Item, Plan};
use crate::ssa::{Instruction, Kind, PerValue, Value};

/// Positions in the plan. A register is free again at `end`: an item reads its operands before it writes.
#[derive(Clone, Debug, Default)]
pub(super) struct Lifetime {
    /// The first write. A block's result is first written at a `Break`, before it is made.
    pub start: usize,
    pub made: usize,
    pub end: usize,
    pub reads: SmallVec<[u32; 4]>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub start: usize,
    pub end: usize,
    pub breaks: Vec<usize>,
    /// The start of the outermost loop in the block around its first `Break`.
    pub first_break_loop: Option<usize>,
}

pub(super) struct Lifetimes {
    pub values: PerValue<Lifetime>,
    /// By label.
    pub blocks: Vec<Block>,
    /// From each loop's `Loop` to its last item, in the order of their ends.
    pub loops: Vec<Range<usize>>,
}

impl Plan {
    /// The item at a position that is known to be control flow.
    pub(super) fn control(&self, at: usize) -> &Instruction {
        match &self.items[at] {
            Item::Other(instruction) => instruction,
            Item::Apply(_) => unreachable!("item {at} is no control flow"),
        }
    }
}

impl Lifetimes {
    pub(super) fn of(plan: &Plan, labels: u32) -> Self {
        let values = PerValue::with_count(plan.value_count, Lifetime::default());
        let mut lifetimes = Lifetimes { values, blocks: vec![Block::default(); labels as usize], loops: Vec::new() };
        // The start of each open loop, with the values from before it that it reads.
        let mut open: Vec<(usize, Vec<Value>)> = Vec::new();
        for (at, item) in plan.items.iter().enumerate() {
            for value in item.reads() {
                let lifetime = &mut lifetimes.values[value];
                lifetime.end = at;
                lifetime.reads.push(at as u32);
                if let Some((_, outer)) = open.iter_mut().find(|(start, _)| *start > lifetime.made) {
                    outer.push(value);
                }
            }
            let start =
                if let Item::Other(other) = item { lifetimes.follow_control(other.kind, at, &mut open) } else { at };
            for &result in item.results() {
                lifetimes.values[result] = Lifetime { start, made: at, end: at, reads: SmallVec::new() };
            }
        }
        lifetimes
    }

    pub(super) fn loop_ending_at(&self, end: usize) -> Range<usize> {
        self.loops[self.loops.partition_point(|stretch| stretch.end < end)].clone()
    }

    pub(super) fn loop_starting_at(&self, start: usize) -> Range<usize> {
        let later = &self.loops[self.loops.partition_point(|stretch| stretch.end < start)..];
        later.iter().find(|stretch| stretch.start == start).cloned().unwrap_or_default()
    }

    /// Gives where the results of the instruction are first written.
    fn follow_control(&mut self, kind: Kind, at: usize, open: &mut Vec<(usize, Vec<Value>)>) -> usize {
        match kind {
            Kind::Loop => open.push((at, Vec::new())),
            Kind::Repeat { .. } | Kind::EndLoop => {
                let (start, outer) = open.pop().unwrap_or_default();
                outer.into_iter().for_each(|value| self.values[value].end = at);
                self.loops.push(start..at);
            }
            Kind::Block(label) => self.blocks[label.0 as usize].start = at,
            Kind::Break(label) => {
                let block = &mut self.blocks[label.0 as usize];
                if block.breaks.is_empty() {
                    block.first_break_loop = open.iter().map(|&(start, _)| start).find(|&start| start > block.start);
                }
                block.breaks.push(at);
            }
            Kind::End(label) => {
                let block = &mut self.blocks[label.0 as usize];
                block.end = at;
                return block.first_break_loop.unwrap_or(block.breaks[0]);
            }
            _ => {}
        }
        at
    }
}
