//! Finds the stretch of the plan over which each value needs its register.
//!
//! Both sides of a branch may run, one after the other, so a stretch of the flat list is exactly right. A value that is
//! made before a loop and read in it is needed up to the loop's end, for the next iteration:
//!
//! ```text
//! 0  x, y = inputs    x: 0..1
//! 1  i = loop x       y: 0..4, although its last read is at 2
//! 2  p = i * y        i: 1..2
//! 3  q = floor(p)     p: 2..3
//! 4  repeat q         q: 3..4
//! ```

use std::ops::Range;

use smallvec::SmallVec;

use super::{Item, Plan};
use crate::ssa::{Instruction, Kind, PerValue, Value};

/// Positions in the plan. A register is free again at `end`: an item reads its operands before it writes.
#[derive(Clone, Debug, Default)]
pub(super) struct Lifetime {
    /// The first write. A block's result is first written at a `Break`, before it is made.
    pub start: usize,
    /// The item that has the value as a result.
    pub made: usize,
    pub end: usize,
    /// The items that read it, in order.
    pub reads: SmallVec<[u32; 4]>,
}

/// The positions in the plan of a block's `Block`, `End` and `Break`s.
#[derive(Clone, Debug, Default)]
pub(super) struct BlockExtent {
    pub start: usize,
    pub end: usize,
    pub breaks: Vec<usize>,
    /// The start of the outermost loop in the block around its first `Break`.
    pub first_break_loop: Option<usize>,
}

pub(super) struct Lifetimes {
    pub values: PerValue<Lifetime>,
    /// The extent of each label's block.
    pub blocks: Vec<BlockExtent>,
    /// The stretch from each loop's `Loop` to its last item, in the order of their ends.
    pub loops: Vec<Range<usize>>,
}

/// A loop that has not ended.
#[derive(Default)]
struct OpenLoop {
    start: usize,
    /// The values from before it that it reads, and that no loop around it keeps alive.
    outer_values: Vec<Value>,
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
        let mut lifetimes =
            Lifetimes { values, blocks: vec![BlockExtent::default(); labels as usize], loops: Vec::new() };
        let mut open: Vec<OpenLoop> = Vec::new();
        for (at, item) in plan.items.iter().enumerate() {
            for value in item.reads() {
                let lifetime = &mut lifetimes.values[value];
                lifetime.end = at;
                lifetime.reads.push(at as u32);
                if let Some(outermost) = open.iter_mut().find(|open| open.start > lifetime.made) {
                    outermost.outer_values.push(value);
                }
            }
            let start = match item {
                Item::Other(instruction) => lifetimes.follow_control(instruction.kind, at, &mut open),
                Item::Apply(_) => at,
            };
            for &result in item.results() {
                lifetimes.values[result] = Lifetime { start, made: at, end: at, reads: SmallVec::new() };
            }
        }
        debug_assert!(open.is_empty(), "a loop has no end");
        lifetimes
    }

    pub(super) fn loop_ending_at(&self, end: usize) -> Range<usize> {
        self.loops[self.loops.partition_point(|stretch| stretch.end < end)].clone()
    }

    pub(super) fn loop_starting_at(&self, start: usize) -> Range<usize> {
        let later = &self.loops[self.loops.partition_point(|stretch| stretch.end < start)..];
        later.iter().find(|stretch| stretch.start == start).cloned().unwrap_or_default()
    }

    /// Notes the blocks and loops that an instruction starts or ends, and gives where its results are first written.
    fn follow_control(&mut self, kind: Kind, at: usize, open: &mut Vec<OpenLoop>) -> usize {
        match kind {
            Kind::Loop => open.push(OpenLoop { start: at, outer_values: Vec::new() }),
            Kind::Repeat { .. } | Kind::EndLoop => {
                let OpenLoop { start, outer_values } = open.pop().unwrap_or_default();
                outer_values.into_iter().for_each(|value| self.values[value].end = at);
                self.loops.push(start..at);
            }
            Kind::Block(label) => self.blocks[label.0 as usize].start = at,
            Kind::Break(label) => {
                let block = &mut self.blocks[label.0 as usize];
                if block.breaks.is_empty() {
                    block.first_break_loop = open.iter().map(|open| open.start).find(|&start| start > block.start);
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
