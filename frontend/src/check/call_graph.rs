//! Which functions can call which, and whether any can reach itself (section 6.1.1).

use super::{CheckedShader, Uses};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;
use crate::tree::FunctionId;

/// The calls of one shader or, for the linker, of all shaders of a stage.
pub(crate) struct CallGraph<'a> {
    shader: &'a CheckedShader,
    /// Each function that is declared with `subroutine(...)`, and the types that it can stand for.
    subroutines: Vec<(FunctionId, &'a [u32])>,
}

/// How far the search for recursion has got with a function.
#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    /// Its calls are being followed, so a call of it closes a cycle.
    OnPath,
    /// Nothing that it can reach is recursive.
    Done,
}

impl<'a> CallGraph<'a> {
    pub(crate) fn new(shader: &'a CheckedShader) -> Self {
        let functions = (0..).map(FunctionId).zip(&shader.module.functions);
        let subroutines = functions.filter_map(|(id, function)| Some((id, &function.subroutine.as_ref()?.types[..])));
        CallGraph { shader, subroutines: subroutines.collect() }
    }

    /// The direct calls, each with its place, and then each function that a subroutine uniform may lead to.
    pub(crate) fn callees(&self, uses: &Uses) -> impl Iterator<Item = (FunctionId, Option<Span>)> {
        let is_called = |ty: &u32| uses.subroutine_types.contains(ty);
        let indirect = self.subroutines.iter().filter(move |(_, types)| types.iter().any(is_called));
        uses.calls.iter().map(|&(id, span)| (id, Some(span))).chain(indirect.map(|&(id, _)| (id, None)))
    }

    /// An error for the first cycle of calls, if there is one.
    ///
    /// It is a depth-first search with its own stack, since a chain of calls can be as long as the shader. If `main`
    /// calls `a`, `a` calls `b` and `b` calls `a`, the path grows to `[main, a, b]`. The next callee, `a`, is on the
    /// path, and the cycle is the path from there on: `a -> b -> a`.
    pub(crate) fn find_recursion(&self) -> Option<Diagnostic> {
        let uses = &self.shader.function_uses;
        let mut visits = vec![Visit::NotYet; uses.len()];
        // Each function on the path, with the calls that are left to follow.
        let mut path = Vec::new();
        for (root, root_uses) in (0..).map(FunctionId).zip(uses) {
            if let visit @ Visit::NotYet = &mut visits[root.0 as usize] {
                *visit = Visit::OnPath;
                path.push((root, self.callees(root_uses)));
            }
            while let Some((caller, calls)) = path.last_mut() {
                let Some((callee, span)) = calls.next() else {
                    visits[caller.0 as usize] = Visit::Done;
                    path.pop();
                    continue;
                };
                match visits[callee.0 as usize] {
                    Visit::Done => {}
                    Visit::NotYet => {
                        visits[callee.0 as usize] = Visit::OnPath;
                        path.push((callee, self.callees(&uses[callee.0 as usize])));
                    }
                    Visit::OnPath => {
                        let span = span.unwrap_or(self.shader.module[*caller].span);
                        let cycle = path.iter().map(|&(id, _)| id).skip_while(|&id| id != callee).chain([callee]);
                        return Some(self.recursion_error(cycle, span));
                    }
                }
            }
        }
        None
    }

    fn recursion_error(&self, cycle: impl Iterator<Item = FunctionId>, call: Span) -> Diagnostic {
        let names: Vec<&str> = cycle.map(|id| self.shader.module[id].name.as_str()).collect();
        let message = format!("this can call `{}` from within itself, and GLSL has no recursion", names[0]);
        Diagnostic::error(Kind::Recursion, call, message).with_help(format!("the cycle is {}", names.join(" -> ")))
    }
}
