//! Which images a stage writes (section 8.12).

use crate::tree::{BuiltInFunction, Expression, ExpressionKind as E, ImageFunction, Module, Storage, VariableId};
use crate::types::{Opaque, Type};

/// For each variable: whether it holds an image that some function stores to, itself or through a parameter.
pub(super) fn written(module: &mut Module) -> Vec<bool> {
    let mut written = vec![false; module.variables.len()];
    let may_hold_image = |ty: &Type| is_image(ty) || matches!(ty, Type::Struct(_));
    let mut uniforms = module.variables.iter().filter(|variable| variable.storage == Storage::Uniform);
    if !uniforms.any(|uniform| may_hold_image(uniform.ty.innermost())) {
        return written;
    }
    let parameters: Vec<_> = module.functions.iter().map(|function| function.parameters.clone()).collect();
    // For each parameter, the variables that are passed to it.
    let (mut passed, mut waiting) = (vec![Vec::new(); written.len()], Vec::new());
    let mut visit = |node: &mut Expression| match &node.kind {
        E::BuiltIn(BuiltInFunction::Image(ImageFunction::Store | ImageFunction::Atomic(_)), arguments) => {
            waiting.extend(variable_of(&arguments[0]));
        }
        E::Call(callee, arguments) => {
            for (parameter, argument) in parameters[callee.0 as usize].iter().zip(arguments) {
                passed[parameter.0 as usize].extend(variable_of(argument));
            }
        }
        // Any function of its type may be chosen.
        E::CallSubroutine { arguments, .. } => {
            waiting.extend(arguments.iter().filter(|it| is_image(it.ty.innermost())).filter_map(variable_of));
        }
        _ => {}
    };
    let bodies = module.functions.iter_mut().flat_map(|function| &mut function.body);
    for outermost in bodies.flat_map(|body| &mut body.statements).chain(&mut module.initializers) {
        outermost.walk_mut(&mut |statement| statement.for_each_expression_mut(&mut |root| root.walk_mut(&mut visit)));
    }
    while let Some(VariableId(id)) = waiting.pop() {
        written[id as usize] = true;
        waiting.append(&mut passed[id as usize]);
    }
    written
}

fn is_image(ty: &Type) -> bool {
    matches!(ty, Type::Opaque(Opaque::Image(_)))
}

fn variable_of(expression: &Expression) -> Option<VariableId> {
    match &expression.kind {
        E::Variable(variable) => Some(*variable),
        E::Index { base, .. } | E::Member { base, .. } => variable_of(base),
        _ => None,
    }
}
