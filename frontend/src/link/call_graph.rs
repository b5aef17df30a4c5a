//! What `main` can reach, and whether any function can reach itself (section 6.1.1).

use std::collections::BTreeMap;

use super::unit::Unit;
use crate::check::{CheckedShader, Uses};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::source::Span;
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
    errors.extend(find_recursion(shader));
    let mut reached = vec![false; shader.module.functions.len()];
    let mut waiting = vec![&shader.initializer_uses, &shader.function_uses[main.0 as usize]];
    while let Some(uses) = waiting.pop() {
        uses.globals.iter().for_each(|id| unit.active[id.0 as usize] = true);
        for (callee, _) in callees(shader, uses) {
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

/// The direct calls, and each function that a call through a subroutine uniform may reach.
fn callees(shader: &CheckedShader, uses: &Uses) -> Vec<(FunctionId, Span)> {
    let mut callees = uses.calls.clone();
    if !uses.subroutine_types.is_empty() {
        let candidates = (0..).map(FunctionId).zip(&shader.module.functions).filter(|(_, function)| {
            function.subroutine.iter().flat_map(|it| &it.types).any(|number| uses.subroutine_types.contains(number))
        });
        callees.extend(candidates.map(|(id, function)| (id, function.span)));
    }
    callees
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    NotYet,
    OnPath,
    Done,
}

/// A depth-first search with its own stack, since a chain of calls can be as long as the shader.
fn find_recursion(shader: &CheckedShader) -> Option<Diagnostic> {
    let mut visits = vec![Visit::NotYet; shader.module.functions.len()];
    let everything = (0..).map(FunctionId).zip(&shader.module.functions).map(|(id, function)| (id, function.span));
    // Each function on the path, with the calls that are left to follow. The first entry stands for a caller of all.
    let mut path = vec![(None, everything.collect::<Vec<_>>().into_iter())];
    while let Some((caller, calls)) = path.last_mut() {
        let Some((callee, span)) = calls.next() else {
            caller.iter().for_each(|id: &FunctionId| visits[id.0 as usize] = Visit::Done);
            path.pop();
            continue;
        };
        let index = callee.0 as usize;
        match visits[index] {
            Visit::Done => {}
            Visit::NotYet => {
                visits[index] = Visit::OnPath;
                path.push((Some(callee), callees(shader, &shader.function_uses[index]).into_iter()));
            }
            Visit::OnPath => {
                let cycle = path.iter().filter_map(|(id, _)| *id).skip_while(|&id| id != callee).chain([callee]);
                let names: Vec<&str> = cycle.map(|id| shader.module[id].name.as_str()).collect();
                let error = Diagnostic::error(Kind::Recursion, span, format!("`{}` is recursive", names[0]));
                return Some(
                    error.with_help(format!("GLSL allows no cycle of calls, and here is {}", names.join(" -> "))),
                );
            }
        }
    }
    None
}
