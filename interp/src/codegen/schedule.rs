//! Orders straight-line code so that values pass from one instruction to the next in the accumulator.
//!
//! A value with one user joins that user's tree, and each tree is computed in one go where its root stands. A value
//! with several users is stored, and is the root of a tree of its own:
//!
//! ```text
//! SSA              plan
//! p = x * y        q = sub(z, w)          q has two users, so it is stored
//! q = z - w        a = floor(mul(x, y))   p and r have one each, so they move into the tree of s
//! r = floor(p)     s = add(a, q)
//! s = r + q
//! t = q * s        t = mul(a, q)          the accumulator still holds s
//! ```
//!
//! [`super::matcher`] chooses the forms that cover each tree.

use std::ops::Range;

use rustc_hash::FxHashMap;
use softshade_frontend::source::Span;

use super::matcher::{Matcher, has_form};
use super::{Application, Item, LONG_RUN, Plan};
use crate::bytecode::{Form, OPERANDS};
use crate::op::Op;
use crate::ssa::uniformity::Uniformity;
use crate::ssa::{Code, Instruction, Kind, PerValue, Value};

/// How far an operation may move to join a tree. Without a bound, a long sum would keep all its terms alive.
pub(super) const REACH: usize = 192;

/// Each machine has to fill its pinned rows, so they are kept few.
const MOST_PINNED: usize = 128;

struct Scheduler<'a> {
    code: &'a Code,
    optimize: bool,
    plan: Plan,
    matcher: Matcher<'a>,
    /// How many operands in the body each value is.
    uses: PerValue<u32>,
    /// The position of each computed value's instruction in the body.
    positions: PerValue<Option<u32>>,
    /// Whether each value is a constant or comes from the prelude.
    is_per_draw: PerValue<bool>,
    /// The scalars that control flow computes by itself.
    is_folded: PerValue<bool>,
    /// The pinned row of each scalar that has one.
    pinned: FxHashMap<Value, Value>,
    /// What the accumulator holds.
    held: Option<Value>,
    /// The instructions since the last that did not need the accumulator: a run cannot end among them.
    chained: usize,
}

pub(super) fn schedule(code: &Code, uniformity: &Uniformity, optimize: bool) -> Plan {
    let mut scheduler = Scheduler::new(code, uniformity, optimize);
    if optimize {
        scheduler.fold_counters();
    }
    let mut start = 0;
    for (at, instruction) in code.body.iter().enumerate() {
        if scheduler.ends_straight_line(instruction) {
            scheduler.straight_line(start..at);
            scheduler.other(instruction);
            start = at + 1;
        }
    }
    debug_assert_eq!(start, code.body.len(), "the body ends with its `Finish`");
    scheduler.plan
}

impl<'a> Scheduler<'a> {
    fn new(code: &'a Code, uniformity: &Uniformity, optimize: bool) -> Self {
        let plan = Plan {
            items: Vec::new(),
            is_row: PerValue::new(code, false),
            pinned: Vec::new(),
            increments: FxHashMap::default(),
            value_count: code.value_count,
        };
        let mut scheduler = Scheduler {
            code,
            optimize,
            plan,
            matcher: Matcher::new(code),
            uses: PerValue::new(code, 0),
            positions: PerValue::new(code, None),
            is_per_draw: PerValue::new(code, true),
            is_folded: PerValue::new(code, false),
            pinned: FxHashMap::default(),
            held: None,
            chained: 0,
        };
        for (at, instruction) in (0..).zip(&code.body) {
            instruction.operands.iter().for_each(|&operand| scheduler.uses[operand] += 1);
            for &result in &instruction.results {
                scheduler.plan.is_row[result] = uniformity.is_varying(result);
                scheduler.is_per_draw[result] = false;
                scheduler.positions[result] = Some(at);
            }
        }
        scheduler
    }

    /// Whether no computation may move past the instruction.
    fn ends_straight_line(&self, instruction: &Instruction) -> bool {
        match instruction.kind {
            Kind::Compute(_) | Kind::Charge(_) | Kind::Block(_) => false,
            Kind::Call(intrinsic) => !intrinsic.is_pure() || self.plan.is_row[instruction.results[0]],
            _ => true,
        }
    }

    /// Leaves a loop's comparison to its branch, and one counter's increment to its `Repeat`.
    fn fold_counters(&mut self) {
        let code = self.code;
        for instruction in code.body.iter().filter(|instruction| matches!(instruction.kind, Kind::If { .. })) {
            let condition = instruction.operands[0];
            self.is_folded[condition] = self.lone_scalar(condition, Op::IntLess).is_some();
        }
        for edge in code.edges().into_iter().filter(|edge| matches!(code.body[edge.from].kind, Kind::Repeat { .. })) {
            let counter = code.flows(edge).find_map(|(next, counter)| match self.lone_scalar(next, Op::IntAdd)? {
                &[from, amount] if from == counter && self.is_per_draw[amount] => Some((next, amount)),
                _ => None,
            });
            if let Some((next, amount)) = counter {
                self.is_folded[next] = true;
                self.plan.increments.insert(next, amount);
            }
        }
    }

    /// The operands of a scalar that this operation makes for a single user.
    fn lone_scalar(&self, value: Value, op: Op) -> Option<&'a [Value]> {
        let instruction = &self.code.body[self.positions[value]? as usize];
        (instruction.kind == Kind::Compute(op) && self.uses[value] == 1 && !self.plan.is_row[value])
            .then_some(&instruction.operands)
    }

    /// Scalars and the starts of blocks go first, since they need no rows, and then would not break up a run.
    fn straight_line(&mut self, range: Range<usize>) {
        let code = self.code;
        for instruction in &code.body[range.clone()] {
            if instruction.results.iter().all(|&result| !self.plan.is_row[result] && !self.is_folded[result]) {
                self.push_other(instruction.clone());
            }
        }
        if self.optimize {
            self.grow_trees(range.clone());
        }
        for at in range {
            let instruction = &code.body[at];
            match (instruction.kind, instruction.results.first()) {
                (_, Some(&result)) if !self.plan.is_row[result] || self.matcher.inner[result].is_some() => {}
                (Kind::Compute(op), _) if has_form(op) => self.tree(at),
                (Kind::Compute(_), _) => self.other(instruction),
                _ => {}
            }
        }
    }

    /// Marks each value that joins its only user's tree. A branch that ends the range counts as a user too.
    fn grow_trees(&mut self, range: Range<usize>) {
        let body = &self.code.body;
        let is_formed = |at: usize| matches!(body[at].kind, Kind::Compute(op) if has_form(op));
        let can_be_user = |&at: &usize| is_formed(at) || matches!(body[at].kind, Kind::If { .. });
        // The position of the root of each instruction's tree.
        let mut roots: Vec<usize> = (range.start..=range.end).collect();
        for user in (range.start..=range.end).rev().filter(can_be_user) {
            let root = roots[user - range.start];
            for &operand in &body[user].operands {
                let Some(at) = self.positions[operand].map(|at| at as usize) else { continue };
                let is_near = range.contains(&at) && root - at <= REACH;
                if is_near && is_formed(at) && self.uses[operand] == 1 && self.plan.is_row[operand] {
                    self.matcher.inner[operand] = Some(at as u32);
                    roots[at - range.start] = root;
                }
            }
        }
    }

    /// Adds the whole tree whose root is at this position.
    fn tree(&mut self, at: usize) {
        self.held = self.held.filter(|_| self.chained < LONG_RUN);
        self.matcher.held = self.held;
        self.matcher.cover(at, &self.plan.is_row);
        self.compute(at);
    }

    /// Adds the form that was chosen for this position, after those of its leaves. The accumulator's leaf comes last,
    /// so that it need not be stored.
    fn compute(&mut self, at: usize) {
        let Instruction { ref results, span, .. } = self.code.body[at];
        let (form, leaves) = self.matcher.choice(results[0]);
        let operands = std::array::from_fn(|number| {
            let operand = leaves.operand(number)?;
            debug_assert!(form.has_row(number) || !self.plan.is_row[operand], "a row is used as a scalar");
            Some(if form.has_row(number) { self.row_of(operand, span) } else { operand })
        });
        let first = leaves.accumulator().map(|value| self.row_of(value, span));
        self.apply(form, first, operands, results[0], span);
    }

    /// Adds one bytecode instruction, which needs `first` in the accumulator.
    fn apply(
        &mut self,
        form: Form,
        first: Option<Value>,
        operands: [Option<Value>; OPERANDS],
        result: Value,
        span: Span,
    ) {
        let source = first.filter(|&value| !self.optimize || self.held != Some(value));
        self.plan.items.push(Item::Apply(Application { form, source, operands, result, is_test: false, span }));
        self.held = Some(result);
        self.chained = if source == first { 0 } else { self.chained + 1 };
        debug_assert!(self.chained <= LONG_RUN + REACH + 1);
    }

    /// Computes the value if it is inside a tree, and widens it if it is a scalar.
    fn row_of(&mut self, value: Value, span: Span) -> Value {
        if self.plan.is_row[value] {
            if let Some(at) = self.matcher.inner[value] {
                self.compute(at as usize);
            }
            return value;
        }
        if let Some(&row) = self.pinned.get(&value) {
            return row;
        }
        let row = self.new_row();
        if self.is_per_draw[value] && self.pinned.len() < MOST_PINNED {
            self.pinned.insert(value, row);
            self.plan.pinned.push((row, value));
        } else {
            self.apply(Form::Splat, None, std::array::from_fn(|number| (number == 0).then_some(value)), row, span);
        }
        row
    }

    fn new_row(&mut self) -> Value {
        self.plan.is_row.push(true);
        self.plan.value_count += 1;
        Value(self.plan.value_count - 1)
    }

    /// Adds an instruction that has no form, after what turns its operands into rows.
    fn other(&mut self, instruction: &Instruction) {
        let mut instruction = instruction.clone();
        let first_row = match instruction.kind {
            Kind::Compute(_) | Kind::Finish => 0,
            Kind::Call(intrinsic) => intrinsic.selectors(instruction.operands.len()),
            Kind::If { .. } if self.plan.is_row[instruction.operands[0]] => {
                self.test(instruction.operands.remove(0), instruction.span);
                0
            }
            Kind::If { .. } if self.is_folded[instruction.operands[0]] => {
                instruction.operands =
                    self.lone_scalar(instruction.operands[0], Op::IntLess).unwrap_or_default().into();
                2
            }
            _ => instruction.operands.len(),
        };
        for operand in &mut instruction.operands[first_row..] {
            *operand = self.row_of(*operand, instruction.span);
        }
        self.push_other(instruction);
    }

    /// Adds the instructions that leave a branch's condition in the accumulator, and test it.
    fn test(&mut self, condition: Value, span: Span) {
        if let Some(at) = self.matcher.inner[condition] {
            self.tree(at as usize);
        } else {
            let result = self.new_row();
            self.apply(Form::Keep, Some(condition), [None; OPERANDS], result, span);
        }
        if let Some(Item::Apply(last)) = self.plan.items.last_mut() {
            last.is_test = true;
        }
    }

    fn push_other(&mut self, instruction: Instruction) {
        self.plan.items.push(Item::Other(instruction));
        self.held = None;
    }
}
