//! Statements (chapter 6), but for loops.

use softshade_frontend::tree::{Block, Case, Expression, Statement, StatementKind as S, Storage, VariableId};

use super::place::Place;
use super::{Lowering, Targets, with_stack};
use crate::op::Op;
use crate::ssa::{Kind, Label, Value};
use crate::{BranchKind, Event};

impl<'a> Lowering<'a> {
    pub(super) fn block(&mut self, block: &'a Block) {
        let slots = self.ssa.slot_count();
        let scope = self.scope;
        with_stack(|| self.statements(&block.statements));
        self.scope = scope;
        self.ssa.truncate_slots(slots);
    }

    pub(super) fn statements(&mut self, statements: &'a [Statement]) {
        statements.iter().for_each(|statement| self.statement(statement, false));
    }

    /// Lowers a statement. If `is_declared`, a variable that the statement declares is in scope already.
    fn statement(&mut self, statement: &'a Statement, is_declared: bool) {
        if !self.ssa.is_reachable() || !self.require_operations(1) {
            return;
        }
        self.ssa.span = statement.span;
        if !matches!(statement.kind, S::Block(_) | S::Loop(_)) {
            self.trace_statement(statement.span);
        }
        match &statement.kind {
            S::Declare(variable, value) => self.declaration(*variable, value.as_ref(), is_declared),
            S::Expression(expression) => _ = self.value(expression),
            S::Block(block) => self.block(block),
            S::If { condition, accept, reject } => {
                let condition = self.condition(condition, BranchKind::If);
                self.branch(
                    condition,
                    |this| this.block(accept),
                    |this| reject.iter().for_each(|block| this.block(block)),
                );
            }
            S::Loop(repeated) => self.repeat(repeated, statement.span),
            S::Switch { selector, cases } => self.switch(selector, cases),
            S::Break => self.jump(self.targets.on_break),
            S::Continue => self.jump(self.targets.on_continue),
            S::Return(value) => {
                let Some((label, result)) = self.targets.on_return else { return };
                if let Some(value) = value {
                    let words = self.value(value);
                    self.set_result(result, &words);
                }
                self.ssa.exit(label);
            }
            S::Discard | S::Demote => {
                self.trace(statement.span, Event::Discard, &[]);
                self.ssa.emit(Kind::Discard, &[], 0);
            }
        }
    }

    fn declaration(&mut self, id: VariableId, value: Option<&'a Expression>, is_declared: bool) {
        let variable = &self.module[id];
        let is_global = variable.storage != Storage::Local;
        if let Some(bits) = &variable.constant {
            if self.is_tracing() && !is_global {
                let words = self.constant_words(&variable.ty, bits.iter().copied());
                self.trace_declaration(id, Some(&words));
            }
            return;
        }
        if value.is_none() && !self.summary.mentioned[id.0 as usize] {
            return;
        }
        let words =
            value.map(|value| self.value(value)).map(|words| self.narrowed(words, &variable.ty, variable.precision));
        if !is_global && !is_declared {
            self.declare(id, words.as_deref());
        } else if let Some(words) = words.filter(|_| self.homes[id.0 as usize].is_some()) {
            let place = self.variable_place(id);
            self.assign(&place, &words);
        }
    }

    pub(super) fn assign(&mut self, place: &Place<'a>, words: &[Value]) {
        let words = self.stamp_output(place, words);
        self.store(place, &words);
        self.trace_assignment(place, &words);
    }

    pub(super) fn condition(&mut self, condition: &'a Expression, kind: BranchKind) -> Value {
        let value = self.value(condition)[0];
        self.trace_branch(condition.span, kind, value);
        let outer = std::mem::replace(&mut self.ssa.span, condition.span);
        let value = self.require_initialized(value, "the branch");
        self.ssa.span = outer;
        value
    }

    fn jump(&mut self, target: Option<Label>) {
        if let Some(label) = target {
            self.ssa.exit(label);
        }
    }

    pub(super) fn branch(&mut self, condition: Value, accept: impl FnOnce(&mut Self), reject: impl FnOnce(&mut Self)) {
        match self.ssa.known_truth(condition) {
            Some(true) => accept(self),
            Some(false) => reject(self),
            None => {
                let end = self.ssa.open_block();
                self.ssa.open_if(condition, true);
                accept(self);
                self.ssa.exit(end);
                self.ssa.close_if();
                reject(self);
                self.ssa.close_block();
            }
        }
    }

    /// Lowers code for the lanes whose condition holds, or for all if there is no condition.
    pub(super) fn only_if(&mut self, condition: Option<Value>, accept: impl FnOnce(&mut Self)) {
        match condition {
            Some(condition) => self.branch(condition, accept, |_| {}),
            None => accept(self),
        }
    }

    /// Each case follows the end of a block of its own, the first case's innermost, so that control falls through:
    ///
    /// ```text
    /// end: { second: { first: { if (s == 1) break first; if (s == 2) break second; break end; } A } B }
    /// ```
    fn switch(&mut self, selector: &'a Expression, cases: &'a [Case]) {
        let selector = self.condition(selector, BranchKind::Switch);
        let outer = self.targets;
        let scope = self.scope;
        let end = self.ssa.open_block();
        self.targets = Targets { on_break: Some(end), ..outer };
        // A jump to a later case passes declarations whose variables are in scope there.
        for statement in cases.iter().flat_map(|case| &case.statements) {
            if let S::Declare(variable, _) = statement.kind {
                self.declare(variable, None);
            }
        }
        let mut starts: Vec<Label> = cases.iter().map(|_| self.ssa.open_block()).collect();
        starts.reverse();
        for (case, &start) in cases.iter().zip(&starts).filter(|(case, _)| !case.is_default) {
            let matches = case.labels.iter().fold(self.ssa.bool(false), |so_far, &label| {
                let is_equal = self.ssa.binary_with(Op::IntEqual, selector, label);
                self.ssa.binary(Op::Or, so_far, is_equal)
            });
            self.ssa.exit_if(matches, true, start);
        }
        self.ssa.exit(cases.iter().position(|case| case.is_default).map_or(end, |default| starts[default]));
        for case in cases {
            self.ssa.close_block();
            case.statements.iter().for_each(|statement| self.statement(statement, true));
        }
        self.targets = outer;
        self.scope = scope;
        self.ssa.close_block();
    }
}
