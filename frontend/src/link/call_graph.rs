//! What `main` can reach, and whether all of it is defined (section 6.1).

use std::collections::BTreeMap;

use super::unit::Unit;
use crate::check::CallGraph;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::tree::{ExpressionKind, FunctionId, Module, Statement, StatementKind};

/// Finds `main`, and marks the globals that it can reach.
pub(super) fn find_active(unit: &mut Unit, errors: &mut Diagnostics) {
    let shader = &unit.shader;
    let mut functions = (0..).map(FunctionId).zip(&shader.module.functions);
    unit.main = functions.find(|(_, it)| it.name == "main" && it.body.is_some()).map(|(id, _)| id);
    let Some(main) = unit.main else {
        let message = format!("the {} shader has no `main`", unit.stage());
        return errors.push(Diagnostic::error(Kind::MissingDefinition, None, message));
    };
    let calls = CallGraph::new(shader);
    // A cycle may run through several shaders.
    errors.extend(calls.find_recursion());
    let mut reached = vec![false; shader.module.functions.len()];
    let mut waiting = vec![&shader.initializer_uses, &shader.function_uses[main.0 as usize]];
    while let Some(uses) = waiting.pop() {
        uses.globals.iter().for_each(|id| unit.active[id.0 as usize] = true);
        for (callee, _) in calls.callees(uses) {
            if std::mem::replace(&mut reached[callee.0 as usize], true) {
                continue;
            }
            waiting.push(&shader.function_uses[callee.0 as usize]);
        }
    }
    reached[main.0 as usize] = true;
    if shader.module.functions.iter().zip(&reached).any(|(function, &reached)| reached && function.body.is_none()) {
        report_undefined(&mut unit.shader.module, &reached, errors);
    }
}

/// Drivers look for a body only after they have dropped the branches that constant conditions rule out.
fn report_undefined(module: &mut Module, reached: &[bool], errors: &mut Diagnostics) {
    let mut calls = BTreeMap::new();
    let bodies =
        module.functions.iter_mut().zip(reached).filter(|(_, reached)| **reached).flat_map(|(it, _)| &mut it.body);
    for outermost in bodies.flat_map(|body| &mut body.statements).chain(&mut module.initializers) {
        outermost.walk_mut(&mut |statement| {
            drop_dead_branch(statement);
            statement.for_each_expression_mut(&mut |root| {
                root.walk_mut(&mut |node| {
                    if let ExpressionKind::Call(callee, _) = node.kind {
                        calls.entry(callee).or_insert(node.span);
                    }
                });
            });
        });
    }
    for (callee, span) in calls.into_iter().filter(|(callee, _)| module[*callee].body.is_none()) {
        let message = format!("`{}` is called, but no {} shader defines it", module[callee].name, module.stage);
        errors.push(
            Diagnostic::error(Kind::MissingDefinition, span, message).with_label(module[callee].span, "declared here"),
        );
    }
}

fn drop_dead_branch(statement: &mut Statement) {
    if let StatementKind::If { condition, accept, reject } = &mut statement.kind
        && let ExpressionKind::Constant(value) = &condition.kind
    {
        if value[0] == 0 { accept.statements.clear() } else { *reject = None }
    }
}
