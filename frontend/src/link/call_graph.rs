//! What `main` can reach, and whether any function can reach itself (section 6.1.1).

use super::unit::Unit;
use crate::check::{CheckedShader, Uses};
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::source::Span;
use crate::tree::FunctionId;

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
        for (callee, span) in callees(shader, uses) {
            if std::mem::replace(&mut reached[callee.0 as usize], true) {
                continue;
            }
            let function = &shader.module[callee];
            if function.body.is_none() {
                let message =
                    format!("`{}` is called, but no {} shader defines it", function.name, shader.module.stage);
                errors.push(
                    Diagnostic::error(Kind::MissingDefinition, span, message)
                        .with_label(function.span, "declared here"),
                );
            }
            waiting.push(&shader.function_uses[callee.0 as usize]);
        }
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
