//! Checks an expression by compiling it after the shader's own text, in a function whose parameters are the locals.

use softshade_frontend::tree::{Expression, ExpressionKind, Module, Statement, StatementKind, Variable, VariableId};
use softshade_frontend::types::Precision;

use super::FUNCTION_NAME;
use crate::workload::ShaderSource;
use crate::{ExpressionError, Result};

/// An expression that the frontend has accepted.
pub(super) struct CheckedExpression {
    /// The module that it was checked in. The ids in `expression` are of this module, and not of the linked stage.
    pub module: Module,
    pub expression: Expression,
    /// Each parameter of its function, with the linked stage's local that the parameter stands for.
    pub locals: Vec<(VariableId, VariableId)>,
}

/// `locals` are variables of `linked`, the module of the stage that the shader was linked into.
pub(super) fn check(
    shader: &dyn ShaderSource,
    linked: &Module,
    text: &str,
    locals: &[VariableId],
) -> Result<CheckedExpression> {
    let parameters: Vec<String> = locals.iter().map(|&local| declare_as_parameter(&linked[local])).collect();
    let before = format!("void {FUNCTION_NAME}({}) {{ (", parameters.join(", "));
    let module = shader.check_with(&before, text.trim().trim_end_matches(';'), "); }")?;
    let checked = module.and_then(|module| extract(module, locals)).ok_or(ExpressionError::NotOneExpression)?;
    match checked.expression.kind {
        ExpressionKind::Assign { .. } => Err(ExpressionError::Assigns.into()),
        _ => Ok(checked),
    }
}

/// Finds the expression in its function. Text such as `1); f(2` compiles too, but is more than one statement.
fn extract(module: Module, locals: &[VariableId]) -> Option<CheckedExpression> {
    let function = module.functions.iter().find(|function| function.name == FUNCTION_NAME)?;
    let statements = &function.body.as_ref()?.statements;
    let [Statement { kind: StatementKind::Expression(expression), .. }] = &statements[..] else { return None };
    let locals = function.parameters.iter().copied().zip(locals.iter().copied()).collect();
    Some(CheckedExpression { expression: expression.clone(), locals, module })
}

/// An array's lengths go after the name, since the oldest versions have no array types.
fn declare_as_parameter(local: &Variable) -> String {
    let precision = match local.precision {
        Some(Precision::Low) => "lowp ",
        Some(Precision::Medium) => "mediump ",
        Some(Precision::High) => "highp ",
        None => "",
    };
    let element = local.ty.innermost().to_string();
    let lengths = local.ty.to_string().split_off(element.len());
    format!("{precision}{element} {}{lengths}", local.name)
}
