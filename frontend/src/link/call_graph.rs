//! What `main` can reach, and whether all of it is defined (section 6.1).

use std::collections::BTreeMap;

use super::merged_stage::MergedStage;
use crate::check::CallGraph;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::source::Span;
use crate::tree::{ExpressionKind, FunctionId, Module, Statement, StatementKind};

/// Finds `main`, and marks the globals that it can reach.
pub(super) fn find_active(merged: &mut MergedStage, errors: &mut Diagnostics) {
    let mut functions = (0..).map(FunctionId).zip(&merged.shader.module.functions);
    merged.main = functions.find(|(_, function)| function.name == "main" && function.body.is_some()).map(|(id, _)| id);
    let Some(main) = merged.main else {
        let message = format!("the {} shader has no `main`", merged.stage());
        return errors.push(Diagnostic::error(Kind::MissingDefinition, None, message));
    };
    // The checker has seen only one shader at a time, and a cycle may run through several.
    errors.extend(CallGraph::new(&merged.shader).find_recursion());
    let reached = mark_reachable(merged, main);
    let module = &mut merged.shader.module;
    if module.functions.iter().zip(&reached).any(|(function, &reached)| reached && function.body.is_none()) {
        report_undefined(module, &reached, errors);
    }
}

/// Follows every call from `main` and from the initializers, and marks the globals on the way as active. Returns
/// whether each function was reached.
fn mark_reachable(merged: &mut MergedStage, main: FunctionId) -> Vec<bool> {
    let shader = &merged.shader;
    let calls = CallGraph::new(shader);
    let mut reached = vec![false; shader.module.functions.len()];
    reached[main.0 as usize] = true;
    let mut to_visit = vec![&shader.initializer_uses, &shader.function_uses[main.0 as usize]];
    while let Some(uses) = to_visit.pop() {
        uses.globals.iter().for_each(|id| merged.active[id.0 as usize] = true);
        for (callee, _) in calls.callees(uses) {
            let index = callee.0 as usize;
            if !reached[index] {
                reached[index] = true;
                to_visit.push(&shader.function_uses[index]);
            }
        }
    }
    reached
}

/// Reports each function without a body that can be called.
fn report_undefined(module: &mut Module, reached: &[bool], errors: &mut Diagnostics) {
    for (callee, span) in live_calls(module, reached) {
        let function = &module[callee];
        if function.body.is_none() {
            let message = format!("`{}` is called, but no {} shader defines it", function.name, module.stage);
            let error = Diagnostic::error(Kind::MissingDefinition, span, message);
            errors.push(error.with_label(function.span, "declared here"));
        }
    }
}

/// Drops the branches that constant conditions rule out, as drivers do before they look for bodies. Returns each
/// function that the reached code still calls, with its first call.
fn live_calls(module: &mut Module, reached: &[bool]) -> BTreeMap<FunctionId, Span> {
    let mut calls = BTreeMap::new();
    let reached_functions = module.functions.iter_mut().zip(reached).filter(|(_, reached)| **reached);
    let bodies = reached_functions.flat_map(|(function, _)| &mut function.body);
    for statement in bodies.flat_map(|body| &mut body.statements).chain(&mut module.initializers) {
        statement.walk_mut(&mut drop_dead_branch);
        statement.walk_expressions_mut(&mut |expression| {
            if let ExpressionKind::Call(callee, _) = expression.kind {
                calls.entry(callee).or_insert(expression.span);
            }
        });
    }
    calls
}

fn drop_dead_branch(statement: &mut Statement) {
    if let StatementKind::If { condition, accept, reject } = &mut statement.kind
        && let ExpressionKind::Constant(value) = &condition.kind
    {
        if value[0] == 0 { accept.statements.clear() } else { *reject = None }
    }
}
