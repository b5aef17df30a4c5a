//! Breakpoints and watchpoints. They share one list and one numbering, and *stoppoint* means either.

use std::fmt;
use std::rc::Rc;

use super::expression::{CompiledExpression, Evaluator};
use super::{Location, Session, StopReason};
use crate::trace::{Cursor, Line, Replay};
use crate::{Result, Value};

/// The number that users know a stoppoint by. They count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StoppointId(pub u32);

impl fmt::Display for StoppointId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A breakpoint or a watchpoint.
pub struct Stoppoint {
    /// It stays the same when other stoppoints are removed.
    pub id: StoppointId,
    /// A breakpoint has a line for each overload of a function, or for each time that a file is included. A watchpoint
    /// has none.
    pub lines: Vec<Line>,
    /// A breakpoint's condition, or the expression that a watchpoint watches.
    pub expression: Option<String>,
    /// Motions ignore a stoppoint that is not enabled.
    pub is_enabled: bool,
    watch: Option<Watch>,
}

/// A watchpoint's expressions are compiled once, so they keep to the variables that were in scope when it was set.
struct Watch {
    expression: Rc<CompiledExpression>,
    /// A change counts only if this holds after it.
    condition: Option<Rc<CompiledExpression>>,
    /// It is `None` if the expression could not be evaluated at the last look.
    last_value: Option<Value>,
}

impl Session {
    /// The breakpoints and watchpoints, in the order that they were set.
    pub fn stoppoints(&self) -> &[Stoppoint] {
        &self.stoppoints
    }

    /// Sets a breakpoint. If a line has no code, the breakpoint moves to the next line that has some.
    pub fn set_breakpoint(&mut self, location: &Location<'_>, condition: Option<&str>) -> Result<&Stoppoint> {
        let sites = self.sites_at(location)?;
        if let Some(condition) = condition {
            for site in &sites {
                self.evaluator.compile_condition(condition, site.scope)?;
            }
        }
        Ok(self.add_stoppoint(sites.iter().map(|site| site.line).collect(), condition, None))
    }

    /// Sets a watchpoint, which stops where an expression's value changes and the condition then holds.
    pub fn set_watchpoint(&mut self, expression: &str, condition: Option<&str>, frame: usize) -> Result<&Stoppoint> {
        let scope = self.scope(frame);
        let compiled = self.evaluator.compile(expression, scope)?;
        let condition = condition.map(|condition| self.evaluator.compile_condition(condition, scope)).transpose()?;
        let value = self.evaluator.value(&compiled, self.timeline.replay(), self.cursor(frame))?;
        let watch = Watch { expression: compiled, condition, last_value: Some(value) };
        Ok(self.add_stoppoint(Vec::new(), Some(expression), Some(watch)))
    }

    fn add_stoppoint(&mut self, lines: Vec<Line>, expression: Option<&str>, watch: Option<Watch>) -> &Stoppoint {
        self.stoppoints_set += 1;
        let id = StoppointId(self.stoppoints_set);
        let expression = expression.map(str::to_owned);
        self.stoppoints.push(Stoppoint { id, lines, expression, is_enabled: true, watch });
        &self.stoppoints[self.stoppoints.len() - 1]
    }

    /// Removes a stoppoint, and says whether there was one with that number.
    pub fn remove_stoppoint(&mut self, id: StoppointId) -> bool {
        self.stoppoints.extract_if(.., |stoppoint| stoppoint.id == id).count() > 0
    }

    /// Turns a stoppoint on or off, and says whether there is one with that number.
    pub fn enable_stoppoint(&mut self, id: StoppointId, is_enabled: bool) -> bool {
        let Some(stoppoint) = self.stoppoints.iter_mut().find(|stoppoint| stoppoint.id == id) else { return false };
        stoppoint.is_enabled = is_enabled;
        true
    }

    /// The first breakpoint that stops at the present line.
    pub(super) fn breakpoint_here(&mut self) -> Option<StopReason> {
        let replay = self.timeline.replay();
        let cursor = replay.frames.last()?.cursor?;
        let mut on_this_line =
            self.stoppoints.iter().filter(|stoppoint| stoppoint.is_enabled && stoppoint.lines.contains(&cursor.line));
        let hit = on_this_line.find(|breakpoint| match &breakpoint.expression {
            Some(condition) => {
                let compiled = self.evaluator.compile(condition, cursor.scope);
                compiled.ok().is_none_or(|compiled| holds(&self.evaluator, &compiled, replay, Some(cursor)))
            }
            None => true,
        });
        hit.map(|breakpoint| StopReason::Breakpoint(breakpoint.id))
    }

    /// Makes each watchpoint's present value the one that later values are compared with.
    pub(super) fn reset_watchpoints(&mut self) {
        self.changed_watchpoint();
    }

    /// Evaluates every watchpoint, and gives the first one that has changed since it was last evaluated.
    pub(super) fn changed_watchpoint(&mut self) -> Option<StopReason> {
        let mut first_change = None;
        for stoppoint in self.stoppoints.iter_mut().filter(|stoppoint| stoppoint.is_enabled) {
            if let Some(watch) = &mut stoppoint.watch
                && let Some([old, new]) = watch.update(&self.evaluator, self.timeline.replay())
            {
                first_change.get_or_insert(StopReason::Watchpoint { id: stoppoint.id, old, new });
            }
        }
        first_change
    }
}

impl Watch {
    /// Evaluates the expression again. If that is a change to stop at, it gives the old and the new value.
    fn update(&mut self, evaluator: &Evaluator, replay: &Replay) -> Option<[Value; 2]> {
        let value = evaluator.value(&self.expression, replay, None).ok();
        if value == self.last_value {
            return None;
        }
        let old = std::mem::replace(&mut self.last_value, value.clone())?;
        let new = value?;
        self.condition.as_ref().is_none_or(|condition| holds(evaluator, condition, replay, None)).then_some([old, new])
    }
}

/// A condition that cannot be evaluated counts as true, so that the user gets to see why.
fn holds(evaluator: &Evaluator, condition: &CompiledExpression, replay: &Replay, cursor: Option<Cursor>) -> bool {
    !evaluator.value(condition, replay, cursor).is_ok_and(|value| value.is_false())
}
