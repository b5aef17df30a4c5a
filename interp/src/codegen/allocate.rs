//! Gives each value a register. Scalars are cheap, so each has its own. Rows are shared, to stay in the L1 cache.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::coalesce::Webs;
use super::lifetime::Lifetimes;
use super::{Item, Plan};
use crate::bytecode::{RESULT_ROWS, Register, RowId, ScalarId};
use crate::ssa::{Code, Instruction, Kind, PerValue, Value};

pub(super) struct Registers {
    /// `None` for a value that is unused, or never leaves the accumulator.
    pub of: PerValue<Option<Register>>,
    /// Whether a block's result or a loop's variable shares its row with values that other lanes still need.
    pub is_masked: PerValue<bool>,
    pub input_count: usize,
    /// The first of the [`RESULT_ROWS`], which are the last rows.
    pub results: RowId,
    /// The constants and what the prelude makes are the first scalars.
    pub per_draw_count: u32,
    pub scalar_count: u32,
}

/// Hands out rows for stretches of the plan, which must be asked for in the order of their starts.
#[derive(Default)]
struct Rows {
    count: u32,
    /// The last one freed is on top: it is still in the cache.
    free: Vec<u32>,
    /// With the end of each one's stretch.
    busy: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Rows {
    fn take(&mut self, start: usize, end: usize) -> u32 {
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

pub(super) fn allocate(code: &Code, plan: &Plan, lifetimes: &Lifetimes) -> Registers {
    let webs = Webs::of(plan, lifetimes);
    let mut of = PerValue::with_count(plan.value_count, None);
    let (mut scalar_count, mut stored) = (0, Vec::<Value>::new());
    let made_once = code.prelude.iter().flat_map(|instruction| &instruction.results);
    let per_draw_count = (code.constants.len() + made_once.clone().count()) as u32;
    let made = plan.items.iter().flat_map(|item| item.results());
    for &value in code.constants.iter().map(|(value, _)| value).chain(made_once).chain(made) {
        if !plan.is_row[value] {
            of[value] = Some(Register::Scalar(ScalarId(scalar_count)));
            scalar_count += 1;
        } else if !lifetimes.values[value].reads.is_empty() {
            stored.push(value);
        }
    }
    share_scalars(plan, lifetimes, &mut of);
    let input_count = stored.iter().filter(|&&value| lifetimes.values[value].made == 0).count();

    let in_place = results_left_in_place(plan, lifetimes, &webs);
    stored.retain(|value| !in_place.contains_key(value));
    // The inputs start first, and so get the first rows.
    stored.sort_by_key(|&value| lifetimes.values[value].start);
    let (mut rows, mut web_rows) = (Rows::default(), FxHashMap::default());
    for value in stored {
        let row = match webs.web(value) {
            Some((number, web)) => *web_rows.entry(number).or_insert_with(|| rows.take(web.start, web.end)),
            None => rows.take(lifetimes.values[value].start, lifetimes.values[value].end),
        };
        of[value] = Some(Register::Row(RowId(row)));
    }
    for &(value, _) in &plan.pinned {
        of[value] = Some(Register::Row(RowId(rows.count)));
        rows.count += 1;
    }
    for (value, number) in in_place {
        of[value] = Some(Register::Row(RowId(rows.count + number)));
    }
    Registers { of, is_masked: webs.is_masked, input_count, results: RowId(rows.count), per_draw_count, scalar_count }
}

impl Registers {
    pub(super) fn row_count(&self) -> u32 {
        self.results.0 + RESULT_ROWS as u32
    }
}

/// The results that are last read before the next call that uses the result rows, each with its number there.
fn results_left_in_place(plan: &Plan, lifetimes: &Lifetimes, webs: &Webs<'_>) -> FxHashMap<Value, u32> {
    let (mut found, mut next_call) = (FxHashMap::default(), usize::MAX);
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

/// Makes a uniform loop variable's next value right in its scalar, if nothing reads the old one after that.
fn share_scalars(plan: &Plan, lifetimes: &Lifetimes, of: &mut PerValue<Option<Register>>) {
    for stretch in &lifetimes.loops {
        let repeat = plan.control(stretch.end);
        for (&variable, &next) in plan.control(stretch.start).results.iter().zip(&repeat.operands) {
            let made = lifetimes.values[next].made;
            let is_computed = matches!(&plan.items[made], Item::Other(Instruction { kind: Kind::Compute(_), .. }));
            if !plan.is_row[variable] && is_computed && made > stretch.start && lifetimes.values[variable].end <= made {
                of[next] = of[variable];
            }
        }
    }
}
