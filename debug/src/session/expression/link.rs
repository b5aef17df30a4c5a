//! Links a checked expression into a copy of the recorded stage, as a `main` that prints it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use softshade_frontend::program::{LinkedStage, Placement, Program, Slot};
use softshade_frontend::source::Span;
use softshade_frontend::tree::{
    Block, BuiltInFunction, Expression, ExpressionKind, Function, FunctionId, Module, Statement, StatementKind,
    Storage, Variable, VariableId,
};
use softshade_frontend::types::Type;

use super::check::CheckedExpression;
use super::{FUNCTION_NAME, RESULT_FORMAT};
use crate::ExpressionError;
use crate::trace::DebugInfo;

/// A program of one stage, which prints the expression's value.
pub(super) struct LinkedExpression {
    pub program: Program,
    pub ty: Type,
    /// What each input is to be filled from. Input `n` is component `n % 4` of location `n / 4`.
    inputs: Vec<VariableWord>,
}

/// One word of a variable of the recorded stage.
#[derive(Clone, Copy)]
pub(super) struct VariableWord {
    pub variable: VariableId,
    pub word: usize,
}

impl LinkedExpression {
    pub(super) fn source_of_input(&self, slot: Slot) -> Option<VariableWord> {
        let Slot::Location { location, component } = slot else { return None };
        self.inputs.get(4 * usize::from(location) + usize::from(component)).copied()
    }
}

fn slot_of_input(index: usize) -> Slot {
    Slot::Location { location: (index / 4) as u16, component: (index % 4) as u8 }
}

pub(super) fn link(checked: CheckedExpression, info: &DebugInfo) -> Result<LinkedExpression, ExpressionError> {
    let mut linker = Linker {
        info,
        stage: info.stage_code().linked.clone(),
        inputs: Vec::new(),
        body: Vec::new(),
        local_copies: BTreeMap::new(),
    };
    let mut expression = linker.translate_ids(checked)?;
    linker.load_globals(&mut expression)?;
    if expression.ty.contains(&|ty| matches!(ty, Type::Void | Type::Opaque(_) | Type::Array(_, None))) {
        return Err(ExpressionError::NoValue(expression.ty));
    }
    Ok(linker.finish(expression))
}

struct Linker<'a> {
    /// The recorded stage, which stays as it is.
    info: &'a DebugInfo,
    /// The copy that is being changed. The recorded stage's ids hold in it too.
    stage: LinkedStage,
    inputs: Vec<VariableWord>,
    /// The statements of the new `main`.
    body: Vec<Statement>,
    /// The copy of each local that the expression uses.
    local_copies: BTreeMap<VariableId, VariableId>,
}

impl Linker<'_> {
    /// Replaces the ids of the module that the expression was checked in with those of the linked stage.
    fn translate_ids(&mut self, checked: CheckedExpression) -> Result<Expression, ExpressionError> {
        let CheckedExpression { module, mut expression, locals } = checked;
        let linked = self.info.module();
        let mut failure = None;
        expression.walk_mut(&mut |node| match &mut node.kind {
            ExpressionKind::Variable(id) => {
                let local = locals.iter().find(|(parameter, _)| parameter == id).map(|&(_, local)| local);
                match local.map(|local| self.copy_of_local(local)).or_else(|| find_global(linked, &module[*id])) {
                    Some(linked_id) => *id = linked_id,
                    None => failure = Some(ExpressionError::Unused(module[*id].name.clone())),
                }
            }
            ExpressionKind::Call(id, _) => match find_function(linked, &module, &module[*id]) {
                Some(linked_id) => *id = linked_id,
                None => failure = Some(ExpressionError::NoBody(module[*id].name.clone())),
            },
            _ => {}
        });
        failure.map_or(Ok(expression), Err)
    }

    /// A local gets a variable of its own, because the expression may call the very function that the local is in.
    fn copy_of_local(&mut self, local: VariableId) -> VariableId {
        if let Some(&copy) = self.local_copies.get(&local) {
            return copy;
        }
        let variable = Variable { storage: Storage::Local, constant: None, ..self.stage.module[local].clone() };
        let copy = self.add_variable(variable, Placement::Private);
        self.load_from_replay(copy, local);
        self.local_copies.insert(local, copy);
        copy
    }

    /// Makes the shader's own inputs and outputs private, and loads the globals that the expression can reach.
    fn load_globals(&mut self, expression: &mut Expression) -> Result<(), ExpressionError> {
        let reachable = reachable_variables(&mut self.stage.module, expression)?;
        for (id, variable) in (0..).map(VariableId).zip(&self.info.module().variables) {
            let is_in_lane = matches!(self.info.placement(id), Placement::Private | Placement::Interface { .. });
            if !is_in_lane || !is_global(variable) || variable.constant.is_some() {
                continue;
            }
            self.stage.module.variables[id.0 as usize].storage = Storage::Private;
            self.stage.placements[id.0 as usize] = Placement::Private;
            if reachable.contains(&id) {
                if self.info.lane_offset(id).is_none() {
                    return Err(ExpressionError::Unused(variable.name.clone()));
                }
                self.load_from_replay(id, id);
            }
        }
        Ok(())
    }

    /// Declares a variable in the new `main`, from a new input that will hold what `source` holds in the replay.
    fn load_from_replay(&mut self, variable: VariableId, source: VariableId) {
        let Variable { ty, precision, span, .. } = self.stage.module[variable].clone();
        let words = ty.words() as usize;
        let slots = (self.inputs.len()..).take(words).map(slot_of_input).collect();
        self.inputs.extend((0..words).map(|word| VariableWord { variable: source, word }));
        let input = Variable {
            name: String::new(),
            ty: ty.clone(),
            storage: Storage::In,
            precision,
            builtin: None,
            constant: None,
            span,
        };
        let input = self.add_variable(input, Placement::Interface { slots, per_vertex: false });
        let value = Expression { kind: ExpressionKind::Variable(input), ty, precision, span };
        self.body.push(Statement { kind: StatementKind::Declare(variable, Some(value)), span });
    }

    fn add_variable(&mut self, variable: Variable, placement: Placement) -> VariableId {
        let id = VariableId(self.stage.placements.len() as u32);
        self.stage.module.variables.push(variable);
        self.stage.placements.push(placement);
        id
    }

    /// Ends the new `main` with the print, and makes it the stage's entry point.
    fn finish(mut self, expression: Expression) -> LinkedExpression {
        let span = Span::default();
        let ty = expression.ty.clone();
        let print = ExpressionKind::Print { format: Arc::from(RESULT_FORMAT), arguments: vec![expression] };
        let print = Expression { kind: print, ty: Type::Void, precision: None, span };
        self.body.push(Statement { kind: StatementKind::Expression(print), span });

        let module = &mut self.stage.module;
        let main = FunctionId(module.functions.len() as u32);
        module.functions.push(Function {
            name: FUNCTION_NAME.to_owned(),
            parameters: Vec::new(),
            result: Type::Void,
            body: Some(Block { statements: self.body, span }),
            subroutine: None,
            span,
        });
        // The globals have their values from the replay.
        module.initializers.clear();
        module.retype_mentions();
        let program = Program { stages: vec![LinkedStage { main, ..self.stage }], reflection: Default::default() };
        LinkedExpression { program, ty, inputs: self.inputs }
    }
}

fn is_global(variable: &Variable) -> bool {
    !matches!(variable.storage, Storage::Local | Storage::Parameter(_))
}

/// The linked stage's variable for a global of another module.
fn find_global(linked: &Module, wanted: &Variable) -> Option<VariableId> {
    let is_same = |candidate: &Variable| {
        // Blocks without an instance name are told apart by their block names.
        let is_same_block = || !candidate.name.is_empty() || candidate.ty.to_string() == wanted.ty.to_string();
        is_global(candidate) && candidate.name == wanted.name && candidate.storage == wanted.storage && is_same_block()
    };
    linked.variables.iter().position(is_same).map(|index| VariableId(index as u32))
}

/// The linked stage's definition of a function that `module` declares.
fn find_function(linked: &Module, module: &Module, wanted: &Function) -> Option<FunctionId> {
    let is_same = |candidate: &Function| {
        let candidate_types = candidate.parameters.iter().map(|&id| &linked[id].ty);
        let wanted_types = wanted.parameters.iter().map(|&id| &module[id].ty);
        candidate.name == wanted.name && candidate.body.is_some() && candidate_types.eq(wanted_types)
    };
    linked.functions.iter().position(is_same).map(|index| FunctionId(index as u32))
}

/// What the expression and the functions that it may call have been seen to use.
#[derive(Default)]
struct Uses {
    variables: BTreeSet<VariableId>,
    /// The functions whose bodies have yet to be walked.
    callees: Vec<FunctionId>,
    interpolates: bool,
}

impl Uses {
    /// A call of a subroutine uniform may go to any of the `subroutines`.
    fn add(&mut self, expression: &mut Expression, subroutines: &[FunctionId]) {
        use BuiltInFunction::{InterpolateAtCentroid, InterpolateAtOffset, InterpolateAtSample};
        expression.walk_mut(&mut |node| match node.kind {
            ExpressionKind::Variable(id) => self.variables.extend([id]),
            ExpressionKind::Call(callee, _) => self.callees.push(callee),
            ExpressionKind::CallSubroutine { .. } => self.callees.extend(subroutines),
            ExpressionKind::BuiltIn(InterpolateAtCentroid | InterpolateAtOffset | InterpolateAtSample, _) => {
                self.interpolates = true;
            }
            _ => {}
        });
    }
}

/// The variables that an expression mentions, or that the functions which it may call do. Nothing is changed: the
/// tree's walkers merely take it mutably.
fn reachable_variables(
    module: &mut Module,
    expression: &mut Expression,
) -> Result<BTreeSet<VariableId>, ExpressionError> {
    let functions = (0..).map(FunctionId).zip(&module.functions);
    let subroutines: Vec<_> =
        functions.filter(|(_, function)| function.subroutine.is_some()).map(|(id, _)| id).collect();
    let mut uses = Uses::default();
    let mut visited = BTreeSet::new();
    uses.add(expression, &subroutines);
    while let Some(callee) = uses.callees.pop() {
        let Some(body) = &mut module.functions[callee.0 as usize].body else { continue };
        if !visited.insert(callee.0) {
            continue;
        }
        for statement in &mut body.statements {
            statement.walk_mut(&mut |nested| nested.for_each_expression_mut(&mut |root| uses.add(root, &subroutines)));
        }
    }
    if uses.interpolates { Err(ExpressionError::Interpolates) } else { Ok(uses.variables) }
}
