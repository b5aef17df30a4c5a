//! Gives each value a register. Scalars are cheap, so each value has its own. Rows are shared, to stay in the L1 cache.
//!
//! Rows are handed out by linear scan. An item reads before it writes, so a result can take the row of an operand that
//! it is the last to read:
//!
//! ```text
//! 0  x, y = inputs    x: 0..2  r0
//! 1  p = x * y        y: 0..1  r1
//! 2  q = p + x        p: 1..3  r1, which y has left
//! 3  finish p, q      q: 2..3  r0, which x has left
//! ```
//!
//! The inputs get the first rows. After the shared rows come the pinned ones, and then the [`RESULT_ROWS`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::coalesce::Webs;
use super::lifetime::Lifetimes;
use super::{Item, Plan};
use crate::bytecode::{RESULT_ROWS, Register, RowId, ScalarId};
use crate::ssa::{Code, Instruction, Kind, PerValue, Value};

/// The register of each value.
pub(super) struct Allocation {
    /// A value has no register if it is unused, or never leaves the accumulator.
    pub of: PerValue<Option<Register>>,
    /// Whether a block's result or a loop's variable shares its row with values that other lanes still need.
    pub is_masked: PerValue<bool>,
    pub input_count: usize,
    /// The first of the [`RESULT_ROWS`], which are the last rows.
    pub results: RowId,
    /// How many scalars hold constants and results of the prelude. They are the first.
    pub per_draw_count: u32,
    pub scalar_count: u32,
}

impl Allocation {
    pub(super) fn row_count(&self) -> u32 {
        self.results.0 + RESULT_ROWS as u32
    }
}

/// Hands out rows for stretches of the plan, which must be asked for in the order of their starts.
#[derive(Default)]
struct RowPool {
    count: u32,
    /// The row that was freed last is on top, because it is still in the cache.
    free: Vec<u32>,
    /// The end of each taken row's stretch, and the row.
    busy: BinaryHeap<Reverse<(usize, u32)>>,
}

impl RowPool {
    fn take(&mut self, start: usize, end: usize) -> u32 {
        debug_assert!(start <= end);
        while let Some(&Reverse((_, row))) = self.busy.peek().filter(|Reverse((until, _))| *until <= start) {
            self.free.push(row);
            self.busy.pop();
        }
        let row = self.free.pop().unwrap_or(self.count);
        self.count = self.count.max(row + 1);
        self.busy.push(Reverse((end, row)));
        row
    }
}

pub(super) fn allocate(code: &Code, plan: &Plan, lifetimes: &Lifetimes) -> Allocation {
    let constants = code.constants.iter().map(|&(value, _)| value);
    let per_draw = constants.chain(code.prelude.iter().flat_map(|instruction| instruction.results.iter().copied()));
    let per_draw_count = per_draw.clone().count() as u32;
    let values = per_draw.chain(plan.items.iter().flat_map(Item::results).copied());
    let (mut in_rows, in_scalars): (Vec<Value>, Vec<Value>) = values.partition(|&value| plan.is_row[value]);

    let mut of = PerValue::with_count(plan.value_count, None);
    for (number, &value) in (0..).zip(&in_scalars) {
        of[value] = Some(Register::Scalar(ScalarId(number)));
    }
    share_scalars(plan, lifetimes, &mut of);

    let webs = Webs::of(plan, lifetimes);
    let in_result_rows = results_left_in_place(plan, lifetimes, &webs);
    in_rows.retain(|&value| !lifetimes.values[value].reads.is_empty() && !in_result_rows.contains_key(&value));
    let input_count = in_rows.iter().filter(|&&value| lifetimes.values[value].made == 0).count();
    let shared_count = share_rows(in_rows, lifetimes, &webs, &mut of);
    for (row, &(value, _)) in (shared_count..).zip(&plan.pinned) {
        of[value] = Some(Register::Row(RowId(row)));
    }
    let results = RowId(shared_count + plan.pinned.len() as u32);
    for (value, number) in in_result_rows {
        of[value] = Some(Register::Row(RowId(results.0 + number)));
    }
    let scalar_count = in_scalars.len() as u32;
    Allocation { of, is_masked: webs.is_masked, input_count, results, per_draw_count, scalar_count }
}

/// Gives each of the values a row, the same one for all members of a web. Returns how many rows that takes.
fn share_rows(
    mut values: Vec<Value>,
    lifetimes: &Lifetimes,
    webs: &Webs<'_>,
    of: &mut PerValue<Option<Register>>,
) -> u32 {
    // The inputs start first, and so get the first rows.
    values.sort_by_key(|&value| lifetimes.values[value].start);
    let mut pool = RowPool::default();
    let mut web_rows = FxHashMap::default();
    for value in values {
        let row = match webs.web(value) {
            Some((number, web)) => *web_rows.entry(number).or_insert_with(|| pool.take(web.start, web.end)),
            None => pool.take(lifetimes.values[value].start, lifetimes.values[value].end),
        };
        of[value] = Some(Register::Row(RowId(row)));
    }
    pool.count
}

/// The results that are last read before the next call that uses the result rows, each with its number among those.
/// They need not be copied out of them.
fn results_left_in_place(plan: &Plan, lifetimes: &Lifetimes, webs: &Webs<'_>) -> FxHashMap<Value, u32> {
    let mut found = FxHashMap::default();
    let mut next_call = usize::MAX;
    for (at, item) in plan.items.iter().enumerate().rev() {
        if let Item::Other(Instruction { kind: Kind::Call(intrinsic), results, .. }) = item
            && intrinsic.uses_result_rows()
        {
            found.extend(results.iter().copied().zip(0..).filter(|&(result, _)| {
                let lifetime = &lifetimes.values[result];
                !lifetime.reads.is_empty() && lifetime.end < next_call && webs.web(result).is_none()
            }));
            next_call = at;
        }
    }
    found
}

/// Has a uniform loop variable's next value made right in its scalar, if nothing reads the old one after that.
fn share_scalars(plan: &Plan, lifetimes: &Lifetimes, of: &mut PerValue<Option<Register>>) {
    for stretch in &lifetimes.loops {
        let variables = &plan.control(stretch.start).results;
        for (&variable, &next) in variables.iter().zip(&plan.control(stretch.end).operands) {
            let made = lifetimes.values[next].made;
            let is_computed = matches!(&plan.items[made], Item::Other(Instruction { kind: Kind::Compute(_), .. }));
            let is_free_by_then = made > stretch.start && lifetimes.values[variable].end <= made;
            if !plan.is_row[variable] && is_computed && is_free_by_then {
                of[next] = of[variable];
            }
        }
    }
}
