//! Turns an expression into a program that prints it.
//!
//! The expression is compiled after the shader's own text, so it has the shader's macros, functions and language. Its
//! tree is then grafted onto the linked shader, whose uniforms and blocks so stay where they are. The variables that
//! the invocation holds come in as inputs.

use std::collections::BTreeSet;
use std::sync::Arc;

use softshade_frontend::program::{LinkedStage, Placement, Program, Slot};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{
    Block, BuiltInFunction, Expression, ExpressionKind, Function, FunctionId, Module, Statement, StatementKind,
    Storage, Variable, VariableId,
};
use softshade_frontend::types::{Precision, Type};

use crate::trace::Listing;
use crate::workload::ShaderSource;
use crate::{Error, ExpressionError, Result};

const FUNCTION: &str = "softshade_evaluate";

/// The format of the print that gives the result. No shader can spell it.
pub(super) const RESULT_FORMAT: &str = "\0";

pub(super) struct Graft {
    pub program: Program,
    pub ty: Type,
    /// The variable and the word that each input stands for, by [`input_index`].
    pub inputs: Vec<(VariableId, usize)>,
}

/// An expression, and the module that it was checked in.
pub(super) struct Checked {
    module: Module,
    expression: Expression,
    /// Each parameter of its function, with the local that it stands for.
    locals: Vec<(VariableId, VariableId)>,
}

pub(super) fn input_index(slot: Slot) -> Option<usize> {
    let Slot::Location { location, component } = slot else { return None };
    Some(4 * usize::from(location) + usize::from(component))
}

pub(super) fn check(
    listing: &Listing,
    shader: &dyn ShaderSource,
    expression: &str,
    locals: &[VariableId],
) -> Result<Checked> {
    let parameters: Vec<String> = locals.iter().map(|&local| parameter(&listing.module()[local])).collect();
    let before = format!("void {FUNCTION}({}) {{ (", parameters.join(", "));
    let module = shader.check_with(&before, expression.trim().trim_end_matches(';'), "); }")?;
    let found = module.and_then(|module| {
        let function = module.functions.iter().find(|function| function.name == FUNCTION)?;
        let [Statement { kind: StatementKind::Expression(expression), .. }] = &function.body.as_ref()?.statements[..]
        else {
            return None;
        };
        let locals = function.parameters.iter().copied().zip(locals.iter().copied()).collect();
        Some(Checked { expression: expression.clone(), locals, module })
    });
    let checked = found.ok_or(ExpressionError::NotOneExpression)?;
    match checked.expression.kind {
        ExpressionKind::Assign { .. } => Err(ExpressionError::Assigns.into()),
        _ => Ok(checked),
    }
}

/// The lengths go after the name, since the oldest versions have no array types.
fn parameter(local: &Variable) -> String {
    let precision = match local.precision {
        Some(Precision::Low) => "lowp ",
        Some(Precision::Medium) => "mediump ",
        Some(Precision::High) => "highp ",
        None => "",
    };
    let element = local.ty.innermost().to_string();
    format!("{precision}{element} {}{}", local.name, local.ty.to_string().split_off(element.len()))
}

impl Checked {
    pub(super) fn graft(mut self, listing: &Listing) -> Result<Graft> {
        let mut host = Host { stage: listing.stage_code().linked.clone(), inputs: Vec::new(), prologue: Vec::new() };
        let (mut renamed, mut failure) = (Vec::new(), None);
        let (module, locals) = (&self.module, &self.locals);
        let mut adopt = |id: VariableId| match locals.iter().find(|(parameter, _)| *parameter == id) {
            // It gets a variable of its own, as the expression may call the function that the local is in.
            Some(&(_, local)) => Some(match renamed.iter().find(|(known, _)| *known == local) {
                Some(&(_, copy)) => copy,
                None => {
                    renamed.push((local, host.copy_of(local)));
                    renamed[renamed.len() - 1].1
                }
            }),
            None => find_global(listing.module(), &module[id]),
        };
        self.expression.walk_mut(&mut |node| match &mut node.kind {
            ExpressionKind::Variable(id) => match adopt(*id) {
                Some(adopted) => *id = adopted,
                None => failure = Some(unused(&module[*id].name)),
            },
            ExpressionKind::Call(id, _) => match find_function(listing.module(), module, &module[*id]) {
                Some(adopted) => *id = adopted,
                None => failure = Some(ExpressionError::NoBody(module[*id].name.clone()).into()),
            },
            _ => {}
        });
        failure.map_or(Ok(()), Err)?;
        host.supply_globals(listing, &mut self.expression)?;
        let ty = self.expression.ty.clone();
        if ty.contains(&|ty| matches!(ty, Type::Void | Type::Opaque(_) | Type::Array(_, None))) {
            return Err(ExpressionError::NoValue(ty).into());
        }
        let inputs = std::mem::take(&mut host.inputs);
        let program = Program { stages: vec![host.finish(self.expression)], reflection: Default::default() };
        Ok(Graft { program, ty, inputs })
    }
}

fn unused(name: &str) -> Error {
    ExpressionError::Unused(name.to_owned()).into()
}

fn is_global(variable: &Variable) -> bool {
    !matches!(variable.storage, Storage::Local | Storage::Parameter(_))
}

fn find_global(module: &Module, wanted: &Variable) -> Option<VariableId> {
    let is_same = |it: &Variable| {
        let is_same_block = !it.name.is_empty() || it.ty.to_string() == wanted.ty.to_string();
        is_global(it) && (&it.name, it.storage) == (&wanted.name, wanted.storage) && is_same_block
    };
    module.variables.iter().position(is_same).map(|index| VariableId(index as u32))
}

fn find_function(module: &Module, own: &Module, wanted: &Function) -> Option<FunctionId> {
    let is_same = |it: &Function| {
        let types = it.parameters.iter().map(|&id| &module[id].ty);
        it.name == wanted.name && it.body.is_some() && types.eq(wanted.parameters.iter().map(|&id| &own[id].ty))
    };
    module.functions.iter().position(is_same).map(|index| FunctionId(index as u32))
}

/// The linked shader, as it is made ready for the expression.
struct Host {
    stage: LinkedStage,
    inputs: Vec<(VariableId, usize)>,
    /// Gives the variables their values.
    prologue: Vec<Statement>,
}

impl Host {
    fn add_variable(&mut self, variable: Variable, placement: Placement) -> VariableId {
        self.stage.module.variables.push(variable);
        self.stage.placements.push(placement);
        VariableId(self.stage.placements.len() as u32 - 1)
    }

    fn copy_of(&mut self, local: VariableId) -> VariableId {
        let variable = Variable { storage: Storage::Local, constant: None, ..self.stage.module[local].clone() };
        let copy = self.add_variable(variable, Placement::Private);
        self.supply(copy, local);
        copy
    }

    /// Declares a variable with the value that `source` has in the replay.
    fn supply(&mut self, variable: VariableId, source: VariableId) {
        let Variable { ty, precision, span, .. } = self.stage.module[variable].clone();
        let slot = |index: usize| Slot::Location { location: (index / 4) as u16, component: index as u8 % 4 };
        let slots = (self.inputs.len()..).take(ty.words() as usize).map(slot).collect();
        self.inputs.extend((0..ty.words() as usize).map(|word| (source, word)));
        let (name, storage) = (String::new(), Storage::In);
        let input = Variable { name, ty: ty.clone(), storage, precision, builtin: None, constant: None, span };
        let input = self.add_variable(input, Placement::Interface { slots, per_vertex: false });
        let value = Expression { kind: ExpressionKind::Variable(input), ty, precision, span };
        self.prologue.push(Statement { kind: StatementKind::Declare(variable, Some(value)), span });
    }

    /// Makes the shader's own inputs and outputs private, and supplies the globals that the expression can reach.
    fn supply_globals(&mut self, listing: &Listing, expression: &mut Expression) -> Result<()> {
        let original = listing.stage_code().linked;
        let reached = reach(&mut self.stage.module, expression)?;
        for (id, (variable, placement)) in (0..).zip(original.module.variables.iter().zip(&original.placements)) {
            let is_held = matches!(placement, Placement::Private | Placement::Interface { .. });
            if !is_held || !is_global(variable) || variable.constant.is_some() {
                continue;
            }
            self.stage.module.variables[id].storage = Storage::Private;
            self.stage.placements[id] = Placement::Private;
            let id = VariableId(id as u32);
            match listing.home(id) {
                _ if !reached.contains(&id) => {}
                Some(_) => self.supply(id, id),
                None => return Err(unused(&variable.name)),
            }
        }
        Ok(())
    }

    fn finish(mut self, expression: Expression) -> LinkedStage {
        let span = Span::default();
        let kind = ExpressionKind::Print { format: Arc::from(RESULT_FORMAT), arguments: vec![expression] };
        let print = StatementKind::Expression(Expression { kind, ty: Type::Void, precision: None, span });
        self.prologue.push(Statement { kind: print, span });
        let module = &mut self.stage.module;
        module.initializers.clear();
        module.functions.push(Function {
            name: FUNCTION.to_owned(),
            parameters: Vec::new(),
            result: Type::Void,
            body: Some(Block { statements: self.prologue, span }),
            subroutine: None,
            span,
        });
        module.retype_mentions();
        LinkedStage { main: FunctionId(module.functions.len() as u32 - 1), ..self.stage }
    }
}

/// The variables that an expression mentions, or the functions that it may call do.
fn reach(module: &mut Module, expression: &mut Expression) -> Result<BTreeSet<VariableId>> {
    use BuiltInFunction::{InterpolateAtCentroid, InterpolateAtOffset, InterpolateAtSample};
    let subroutines: Vec<_> =
        (0..).zip(&module.functions).filter(|it| it.1.subroutine.is_some()).map(|it| it.0).collect();
    let (mut variables, mut interpolates) = (BTreeSet::new(), false);
    let mut visit = |node: &Expression, callees: &mut Vec<u32>| match node.kind {
        ExpressionKind::Variable(id) => variables.extend([id]),
        ExpressionKind::Call(callee, _) => callees.push(callee.0),
        ExpressionKind::CallSubroutine { .. } => callees.extend(&subroutines),
        ExpressionKind::BuiltIn(InterpolateAtCentroid | InterpolateAtOffset | InterpolateAtSample, _) => {
            interpolates = true
        }
        _ => {}
    };
    let (mut callees, mut visited) = (Vec::new(), BTreeSet::new());
    expression.walk_mut(&mut |node| visit(node, &mut callees));
    while let Some(callee) = callees.pop() {
        let body = module.functions[callee as usize].body.as_mut().filter(|_| visited.insert(callee));
        for statement in body.into_iter().flat_map(|body| &mut body.statements) {
            statement.walk_mut(&mut |inner| {
                inner.for_each_expression_mut(&mut |root| root.walk_mut(&mut |node| visit(node, &mut callees)));
            });
        }
    }
    match interpolates {
        true => Err(ExpressionError::Interpolates.into()),
        false => Ok(variables),
    }
}
