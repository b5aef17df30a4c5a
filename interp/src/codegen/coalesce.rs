//! Finds values that can share a row, so that control flow need not copy between them.
//!
//! A *web* is mostly the values of one source variable. A block's result or a loop's variable joins the web of one of
//! its operands if no lane that gets there can still need another member. Lanes on other paths may, so from then on it
//! is written only in the active lanes.

use std::ops::Range;

use super::lifetime::Lifetimes;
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
    /// `None` for a value that has its row to itself.
    of: PerValue<Option<usize>>,
    /// Whether a block's result or a loop's variable must leave the row's other lanes alone.
    pub is_masked: PerValue<bool>,
}

/// Where the lanes that pass one position can get to afterwards.
#[derive(Default)]
struct Future {
    stretches: Vec<Range<usize>>,
    /// The loops around the position that they may repeat.
    repeated: Vec<Range<usize>>,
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
        let (start, end, last_overwrite) = (lifetime.start, lifetime.end, lifetime.made);
        self.webs.push(Web { start, end, members: vec![value], last_overwrite, loops: Vec::new(), merged: None });
        *self.of[value].insert(self.webs.len() - 1)
    }

    /// For the `End` or `Loop` that is this control item, whose results come from the operands of these edges.
    fn join_results(&mut self, control: usize, edges: &[usize]) {
        let (plan, at) = (self.plan, self.controls[control]);
        let mut future = None;
        for (number, &result) in plan.control(at).results.iter().enumerate().filter(|&(_, &result)| plan.is_row[result])
        {
            let future = future.get_or_insert_with(|| self.future(control));
            for operand in
                edges.iter().map(|&edge| plan.control(edge).operands[number]).filter(|&value| plan.is_row[value])
            {
                let web = self.web_or_new(operand);
                if self.admits(web, result, future) {
                    self.join(web, result, plan.control(at).kind == Kind::Loop);
                    break;
                }
            }
        }
    }

    fn admits(&mut self, web: usize, result: Value, future: &Future) -> bool {
        let (values, web) = (&self.lifetimes.values, &mut self.webs[web]);
        let at = values[result].made;
        web.members.retain(|&member| values[member].end > at);
        web.loops.retain(|stretch| stretch.end > at);
        let is_needed = |&member: &Value| {
            let lifetime = &values[member];
            let is_superseded = web.loops.iter().any(|stretch| lifetime.made < stretch.start);
            let is_read = || {
                lifetime
                    .reads
                    .iter()
                    .any(|&read| future.stretches.iter().any(|stretch| stretch.contains(&(read as usize))))
            };
            let outlives = |stretch: &Range<usize>| lifetime.made < stretch.start && lifetime.end >= stretch.end;
            lifetime.made == at || !is_superseded && (future.repeated.iter().any(outlives) || is_read())
        };
        web.last_overwrite < values[result].start && !web.members.iter().any(is_needed)
    }

    fn join(&mut self, number: usize, result: Value, is_loop: bool) {
        let (web, lifetime) = (&mut self.webs[number], &self.lifetimes.values[result]);
        self.is_masked[result] = !is_loop || web.end > lifetime.made;
        self.of[result] = Some(number);
        web.members.push(result);
        web.end = web.end.max(lifetime.end);
        web.loops.extend(is_loop.then(|| self.lifetimes.loop_starting_at(lifetime.made)));
    }

    /// A variable's next value is made right in its row, if that is free by then.
    fn close_loop(&mut self, stretch: Range<usize>) {
        let (entry, repeat) = (self.plan.control(stretch.start), self.plan.control(stretch.end));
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

    fn future(&self, control: usize) -> Future {
        let mut future = Future::default();
        let (mut is_reached, mut open_ifs, mut awaited) = (true, Vec::new(), Vec::new());
        let origin = self.controls[control];
        let mut from = origin + 1;
        for &at in self.controls[control + 1..].iter().take(HORIZON) {
            match future.stretches.last_mut() {
                Some(last) if is_reached && last.end == from => last.end = at + 1,
                _ => future.stretches.extend(is_reached.then_some(from..at + 1)),
            }
            match self.plan.control(at).kind {
                Kind::If { .. } => open_ifs.push(is_reached),
                Kind::EndIf => is_reached = open_ifs.pop().unwrap_or(false),
                Kind::Break(label) => awaited.extend(std::mem::take(&mut is_reached).then_some(label)),
                Kind::End(label) => is_reached |= awaited.contains(&label),
                Kind::Repeat { .. } if std::mem::take(&mut is_reached) => {
                    future
                        .repeated
                        .extend(Some(self.lifetimes.loop_ending_at(at)).filter(|stretch| stretch.start < origin));
                }
                _ => {}
            }
            from = at + 1;
        }
        future.stretches.push(from..usize::MAX);
        let beyond = self.lifetimes.loops.iter().filter(|stretch| stretch.start < origin && stretch.end >= from);
        future.repeated.extend(beyond.cloned());
        future
    }
}
