//! Which images a stage writes (section 8.12).
//!
//! A function may store to an image that it is given as a parameter, so the mark spreads from parameters back to
//! arguments. With `void clear(image2D target) { imageStore(target, ...); }`, the store marks `target`, and the call
//! `clear(canvas)` then marks the uniform `canvas`.

use crate::tree::{BuiltInFunction, Expression, ExpressionKind, ImageFunction, Module, Storage, VariableId};
use crate::types::{Opaque, Type};

/// For each variable: whether it holds an image that some function stores to, itself or through a parameter.
pub(super) fn written(module: &mut Module) -> Vec<bool> {
    let mut written = vec![false; module.variables.len()];
    let may_hold_image = |ty: &Type| is_image(ty) || matches!(ty, Type::Struct(_));
    let mut uniforms = module.variables.iter().filter(|variable| variable.storage == Storage::Uniform);
    if !uniforms.any(|uniform| may_hold_image(uniform.ty.innermost())) {
        return written;
    }
    let ImageUses { mut stored_to, mut arguments_of } = ImageUses::find(module);
    while let Some(VariableId(id)) = stored_to.pop() {
        written[id as usize] = true;
        stored_to.append(&mut arguments_of[id as usize]);
    }
    written
}

/// What a stage's code does with variables that may be images.
struct ImageUses {
    /// The variables that are stored to directly.
    stored_to: Vec<VariableId>,
    /// For each variable that is a parameter, the variables that are passed to it.
    arguments_of: Vec<Vec<VariableId>>,
}

impl ImageUses {
    fn find(module: &mut Module) -> Self {
        let parameters: Vec<_> = module.functions.iter().map(|function| function.parameters.clone()).collect();
        let mut uses = ImageUses { stored_to: Vec::new(), arguments_of: vec![Vec::new(); module.variables.len()] };
        let bodies = module.functions.iter_mut().flat_map(|function| &mut function.body);
        for statement in bodies.flat_map(|body| &mut body.statements).chain(&mut module.initializers) {
            statement.walk_expressions_mut(&mut |expression| uses.note(expression, &parameters));
        }
        uses
    }

    /// Records one expression, if it is a store or a call. `parameters` has those of each function.
    fn note(&mut self, expression: &Expression, parameters: &[Vec<VariableId>]) {
        match &expression.kind {
            ExpressionKind::BuiltIn(
                BuiltInFunction::Image(ImageFunction::Store | ImageFunction::Atomic(_)),
                arguments,
            ) => {
                self.stored_to.extend(variable_of(&arguments[0]));
            }
            ExpressionKind::Call(callee, arguments) => {
                for (parameter, argument) in parameters[callee.0 as usize].iter().zip(arguments) {
                    self.arguments_of[parameter.0 as usize].extend(variable_of(argument));
                }
            }
            // Any function of its type may be chosen, so each image that it is given counts as written.
            ExpressionKind::CallSubroutine { arguments, .. } => {
                let images = arguments.iter().filter(|argument| is_image(argument.ty.innermost()));
                self.stored_to.extend(images.filter_map(variable_of));
            }
            _ => {}
        }
    }
}

fn is_image(ty: &Type) -> bool {
    matches!(ty, Type::Opaque(Opaque::Image(_)))
}

/// The variable that an expression is, or is an element or a member of.
fn variable_of(expression: &Expression) -> Option<VariableId> {
    match &expression.kind {
        ExpressionKind::Variable(variable) => Some(*variable),
        ExpressionKind::Index { base, .. } | ExpressionKind::Member { base, .. } => variable_of(base),
        _ => None,
    }
}
