//! Finds values that can share a row, so that control flow need not copy between them.
//!
//! A *web* is mostly the values of one source variable. A block's result or a loop's variable joins the web of one of
//! its operands if no lane that gets there can still need another member. Lanes on other paths may, so from then on it
//! is written only in the active lanes.
//!
//! ```text
//! source            SSA                               bytecode, with x and z in one web
//! x = f();          x = f()                           r0 = f()
//! if (c) x = g();   if c { y = g(); break y }         if c { r0[active] = g() }
//! use(x);           break x; z = end; use(z)          use(r0)
//! ```

use std::ops::Range;

use super::lifetime::{Lifetime, Lifetimes};
use super::{Item, Plan};
use crate::ssa::{Kind, PerValue, Value};

/// How many control items ahead a search for uses looks before it assumes the worst.
const HORIZON: usize = 256;

pub(super) struct Web {
    /// The stretch of the plan over which the row is taken.
    pub start: usize,
    pub end: usize,
    /// The members that may still be read.
    members: Vec<Value>,
    /// The last position at which the row is written in all lanes.
    last_overwrite: usize,
    /// The loops in which no member from before is needed, since one of their variables joined.
    loops: Vec<Range<usize>>,
    /// The web that it was merged into.
    merged: Option<usize>,
}

pub(super) struct Webs<'a> {
    plan: &'a Plan,
    lifetimes: &'a Lifetimes,
    /// The positions of the items that are control flow.
    controls: Vec<usize>,
    webs: Vec<Web>,
    /// The web that each value first joined. A value that has its row to itself is in none.
    of: PerValue<Option<usize>>,
    /// Whether a block's result or a loop's variable must leave the row's other lanes alone.
    pub is_masked: PerValue<bool>,
}

/// Where the lanes that pass one position can get to afterwards.
#[derive(Default)]
struct Onward {
    /// The stretches after the position that they may run.
    stretches: Vec<Range<usize>>,
    /// The loops around the position that they may repeat.
    repeated: Vec<Range<usize>>,
}

impl Onward {
    /// Whether the lanes may read a value again, further on or in a loop's next iteration.
    fn needs(&self, lifetime: &Lifetime) -> bool {
        let outlives = |stretch: &Range<usize>| lifetime.made < stretch.start && lifetime.end >= stretch.end;
        let is_reached = |&read: &u32| self.stretches.iter().any(|stretch| stretch.contains(&(read as usize)));
        self.repeated.iter().any(outlives) || lifetime.reads.iter().any(is_reached)
    }
}

impl<'a> Webs<'a> {
    pub(super) fn of(plan: &'a Plan, lifetimes: &'a Lifetimes) -> Self {
        let is_control = |at: &usize| matches!(&plan.items[*at], Item::Other(other) if other.is_control());
        let mut webs = Webs {
            plan,
            lifetimes,
            controls: (0..plan.items.len()).filter(is_control).collect(),
            webs: Vec::new(),
            of: PerValue::with_count(plan.value_count, None),
            is_masked: PerValue::with_count(plan.value_count, false),
        };
        for number in 0..webs.controls.len() {
            let at = webs.controls[number];
            match plan.control(at).kind {
                Kind::End(label) => webs.join_results(number, &lifetimes.blocks[label.0 as usize].breaks),
                Kind::Loop => webs.join_results(number, &[at]),
                Kind::Repeat { .. } => webs.close_loop(lifetimes.loop_ending_at(at)),
                _ => {}
            }
        }
        webs
    }

    /// The value's web, with a number that identifies it.
    pub(super) fn web(&self, value: Value) -> Option<(usize, &Web)> {
        let number = std::iter::successors(self.of[value], |&number| self.webs[number].merged).last()?;
        Some((number, &self.webs[number]))
    }

    fn web_or_new(&mut self, value: Value) -> usize {
        if let Some((number, _)) = self.web(value) {
            return number;
        }
        let lifetime = &self.lifetimes.values[value];
        let start = lifetime.start;
        let end = lifetime.end;
        let last_overwrite = lifetime.made;
        self.webs.push(Web { start, end, members: vec![value], last_overwrite, loops: Vec::new(), merged: None });
        *self.of[value].insert(self.webs.len() - 1)
    }

    /// Lets each result of an `End` or a `Loop` join the first of its operands' webs that admits it. `control` counts
    /// the control items, and `edges` are the positions of the items that have those operands.
    fn join_results(&mut self, control: usize, edges: &[usize]) {
        let plan = self.plan;
        let at = self.controls[control];
        let mut onward = None;
        let results = plan.control(at).results.iter().enumerate();
        for (number, &result) in results.filter(|&(_, &result)| plan.is_row[result]) {
            let onward = onward.get_or_insert_with(|| self.onward(control));
            let operands = edges.iter().map(|&edge| plan.control(edge).operands[number]);
            for operand in operands.filter(|&value| plan.is_row[value]) {
                let web = self.web_or_new(operand);
                if self.admits(web, result, onward) {
                    self.join(web, result, plan.control(at).kind == Kind::Loop);
                    break;
                }
            }
        }
    }

    /// Whether the result can be written to the web's row without harm to the lanes that go `onward` from it.
    fn admits(&mut self, web: usize, result: Value, onward: &Onward) -> bool {
        let values = &self.lifetimes.values;
        let web = &mut self.webs[web];
        let at = values[result].made;
        web.members.retain(|&member| values[member].end > at);
        web.loops.retain(|stretch| stretch.end > at);
        let is_needed = |&member: &Value| {
            let lifetime = &values[member];
            let is_superseded = web.loops.iter().any(|stretch| lifetime.made < stretch.start);
            lifetime.made == at || !is_superseded && onward.needs(lifetime)
        };
        web.last_overwrite < values[result].start && !web.members.iter().any(is_needed)
    }

    fn join(&mut self, number: usize, result: Value, is_loop: bool) {
        let web = &mut self.webs[number];
        let lifetime = &self.lifetimes.values[result];
        self.is_masked[result] = !is_loop || web.end > lifetime.made;
        self.of[result] = Some(number);
        web.members.push(result);
        web.end = web.end.max(lifetime.end);
        web.loops.extend(is_loop.then(|| self.lifetimes.loop_starting_at(lifetime.made)));
    }

    /// Has each variable's next value made right in its row, if that is free by then.
    fn close_loop(&mut self, stretch: Range<usize>) {
        let entry = self.plan.control(stretch.start);
        let repeat = self.plan.control(stretch.end);
        for (&variable, &next) in
            entry.results.iter().zip(&repeat.operands).filter(|&(&value, _)| self.plan.is_row[value])
        {
            let own = self.web_or_new(variable);
            let other = self.plan.is_row[next].then(|| self.web_or_new(next));
            if other != Some(own) && !self.is_masked[variable] {
                let free_from = self.webs[own].end.max(stretch.start + 1);
                if let Some(other) = other.filter(|&other| self.webs[other].start >= free_from) {
                    self.webs[other].merged = Some(own);
                }
                self.webs[own].last_overwrite = stretch.end;
            }
            self.webs[own].end = self.webs[own].end.max(stretch.end);
        }
    }

    /// Follows the lanes that pass this control item, as far as the [`HORIZON`].
    fn onward(&self, control: usize) -> Onward {
        let mut onward = Onward::default();
        let mut is_reached = true;
        let mut open_ifs = Vec::new();
        // The blocks at whose ends some of the lanes wait.
        let mut awaited = Vec::new();
        let origin = self.controls[control];
        let mut from = origin + 1;
        for &at in self.controls[control + 1..].iter().take(HORIZON) {
            match onward.stretches.last_mut() {
                Some(last) if is_reached && last.end == from => last.end = at + 1,
                _ => onward.stretches.extend(is_reached.then_some(from..at + 1)),
            }
            match self.plan.control(at).kind {
                Kind::If { .. } => open_ifs.push(is_reached),
                Kind::EndIf => is_reached = open_ifs.pop().unwrap_or(false),
                Kind::Break(label) => awaited.extend(std::mem::take(&mut is_reached).then_some(label)),
                Kind::End(label) => is_reached |= awaited.contains(&label),
                Kind::Repeat { .. } if std::mem::take(&mut is_reached) => {
                    let stretch = self.lifetimes.loop_ending_at(at);
                    if stretch.start < origin {
                        onward.repeated.push(stretch);
                    }
                }
                _ => {}
            }
            from = at + 1;
        }
        // Beyond the horizon, they may get anywhere.
        onward.stretches.push(from..usize::MAX);
        let beyond = self.lifetimes.loops.iter().filter(|stretch| stretch.start < origin && stretch.end >= from);
        onward.repeated.extend(beyond.cloned());
        onward
    }
}
