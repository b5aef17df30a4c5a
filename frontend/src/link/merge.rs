//! Merges the shaders of one stage into one module.

use rustc_hash::{FxHashMap, FxHashSet};

use super::agreement;
use super::pair::{Comparison, Pair};
use super::stages::Rules;
use super::unit::{Declaration, Unit, declarations};
use super::{built_ins, stage_layout};
use crate::check::{CheckedShader, Global, Usage, Uses};
use crate::compile::Shader;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::stage::Stage;
use crate::tree::{
    Expression, ExpressionKind, Function, FunctionId, Module, Statement, StatementKind, Storage, Variable, VariableId,
};
use crate::types::{Opaque, Type};

/// One unit for each stage that has shaders, in pipeline order.
pub(super) fn by_stage(mut shaders: Vec<Shader>, rules: Rules, errors: &mut Diagnostics) -> Vec<Unit> {
    let merge_stage = |stage| {
        let own: Vec<Shader> = shaders.extract_if(.., |shader| shader.stage == stage).collect();
        built_ins::check_redeclarations(&own, errors);
        let all_invariant = own.iter().any(|shader| shader.all_invariant);
        let mut own = own.into_iter();
        let Shader { mut checked, language, .. } = own.next()?;
        for shader in own {
            merge(&mut checked, shader.checked, rules, errors);
        }
        Some(Unit::new(checked, language, all_invariant))
    };
    Stage::all().filter_map(merge_stage).collect()
}

fn merge(into: &mut CheckedShader, mut added: CheckedShader, rules: Rules, errors: &mut Diagnostics) {
    let subroutine_types = merge_subroutine_types(into, &added);
    let mut renumbering = Renumbering { variables: Vec::new(), functions: Vec::new(), subroutine_types };
    added.module.variables.iter_mut().for_each(|variable| renumbering.retype(&mut variable.ty));
    renumbering.functions = match_functions(&into.module, &added.module, errors);
    renumbering.variables = merge_variables(into, &mut added, rules, errors);
    agreement::check_name_owners(declarations(into), errors);

    for statement in &mut added.module.initializers {
        renumbering.statement(statement);
    }
    into.module.initializers.append(&mut added.module.initializers);
    let Uses { globals, calls, subroutine_types } = renumbering.uses(added.initializer_uses);
    into.initializer_uses.globals.extend(globals);
    into.initializer_uses.calls.extend(calls);
    into.initializer_uses.subroutine_types.extend(subroutine_types);

    let functions = added.module.functions.into_iter().zip(added.function_uses);
    for ((function, uses), id) in functions.zip(&renumbering.functions) {
        let (function, uses, index) = (renumbering.function(function), renumbering.uses(uses), id.0 as usize);
        if index == into.module.functions.len() {
            into.module.functions.push(function);
            into.function_uses.push(uses);
        } else if function.body.is_some() {
            (into.module.functions[index], into.function_uses[index]) = (function, uses);
        }
    }
    stage_layout::merge(&mut into.layout, added.layout, errors);
    into.redeclared_blocks.extend(added.redeclared_blocks);
}

fn merge_subroutine_types(into: &mut CheckedShader, added: &CheckedShader) -> Vec<u32> {
    let types = &mut into.subroutine_types;
    let number = |added: &crate::check::SubroutineType| {
        types.iter().position(|known| known.name == added.name).unwrap_or_else(|| {
            types.push(added.clone());
            types.len() - 1
        }) as u32
    };
    added.subroutine_types.iter().map(number).collect()
}

/// What makes two globals of one stage the same object. Blocks and built-ins have a name for each interface.
fn identity(declaration: Declaration<'_>) -> (String, bool, Option<Storage>) {
    let has_own_names = declaration.is_block() || declaration.is_built_in();
    (declaration.name().to_owned(), declaration.is_block(), has_own_names.then_some(declaration.variable.storage))
}

/// Adds the variables that `into` lacks, and returns the new number of each.
fn merge_variables(
    into: &mut CheckedShader,
    added: &mut CheckedShader,
    rules: Rules,
    errors: &mut Diagnostics,
) -> Vec<VariableId> {
    let known: FxHashMap<_, usize> = declarations(into).map(identity).zip(0..).collect();
    let mut shared = FxHashMap::default();
    // For each side, the variables whose declaration gives way to the other side's.
    let mut redundant = [FxHashSet::default(), FxHashSet::default()];
    for index in 0..added.globals.len() {
        let declaration = Declaration::at(added, index);
        let Some(&known) = known.get(&identity(declaration)) else { continue };
        let (id, known_id) = (declaration.id(), into.globals[known].variable);
        let brings_initializer = declaration.global.has_initializer && !into.globals[known].has_initializer;
        match agreement::check_same_object(&Pair::new(Declaration::at(into, known), declaration), rules) {
            Ok(()) => agreement::absorb(into, known, declaration),
            Err(error) => errors.push(error),
        }
        merge_uses(&mut into.globals[known], declaration.global);
        shared.insert(id, known_id);
        if brings_initializer {
            redundant[0].insert(known_id)
        } else {
            redundant[1].insert(id)
        };
    }
    for (module, redundant) in [&mut into.module, &mut added.module].into_iter().zip(redundant) {
        module.initializers.retain(|it| !matches!(it.kind, StatementKind::Declare(id, _) if redundant.contains(&id)));
    }
    let variables = &mut into.module.variables;
    let numbers: Vec<VariableId> = (0..)
        .zip(added.module.variables.drain(..))
        .map(|(index, variable)| {
            shared.get(&VariableId(index)).copied().unwrap_or_else(|| {
                variables.push(variable);
                VariableId(variables.len() as u32 - 1)
            })
        })
        .collect();
    let new_globals = added.globals.drain(..).filter(|global| !shared.contains_key(&global.variable));
    into.globals.extend(new_globals.map(|global| Global { variable: numbers[global.variable.0 as usize], ..global }));
    numbers
}

fn merge_uses(global: &mut Global, other: &Global) {
    let merge = |usage: &mut Usage, other: Usage| {
        (usage.used, usage.written) = (usage.used.or(other.used), usage.written.or(other.written));
    };
    merge(&mut global.usage, other.usage);
    for (member, other) in global.members.iter_mut().flatten().zip(other.members.iter().flatten()) {
        merge(&mut member.usage, other.usage);
    }
    if other.redeclared && !global.redeclared {
        (global.redeclared, global.qualifiers) = (true, other.qualifiers);
    }
}

/// The new number of each added function: that of the one with its signature, or else the next that is free.
fn match_functions(into: &Module, added: &Module, errors: &mut Diagnostics) -> Vec<FunctionId> {
    let mut by_name: FxHashMap<&str, Vec<FunctionId>> = FxHashMap::default();
    for (index, function) in (0..).zip(&into.functions) {
        by_name.entry(&function.name).or_default().push(FunctionId(index));
    }
    let mut next = into.functions.len() as u32;
    let number = |function: &Function| {
        let signature = Signature { module: added, function };
        let overloads = by_name.get(function.name.as_str()).into_iter().flatten();
        let mut overloads = overloads.map(|&id| (id, Signature { module: into, function: &into[id] }));
        let Some((id, known)) = overloads.find(|(_, known)| known.has_types_of(signature)) else {
            next += 1;
            return FunctionId(next - 1);
        };
        errors.extend(known.conflict_with(signature));
        id
    };
    added.functions.iter().map(number).collect()
}

/// A function, with the module that holds its parameters.
#[derive(Clone, Copy)]
struct Signature<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl<'a> Signature<'a> {
    fn parameters(self) -> impl Iterator<Item = &'a Variable> {
        self.function.parameters.iter().map(move |&id| &self.module[id])
    }

    fn has_types_of(self, other: Self) -> bool {
        self.function.parameters.len() == other.function.parameters.len()
            && self
                .parameters()
                .zip(other.parameters())
                .all(|(own, other)| Comparison::default().holds(&own.ty, &other.ty))
    }

    fn conflict_with(self, later: Self) -> Option<Diagnostic> {
        let (first, second) = (self.function, later.function);
        let (kind, problem) = if first.body.is_some() && second.body.is_some() {
            (Kind::Redeclared, "is defined in two shaders")
        } else if !Comparison::default().holds(&first.result, &second.result) {
            (Kind::Mismatch, "has two different return types")
        } else if self.parameters().zip(later.parameters()).any(|(own, other)| own.storage != other.storage) {
            (Kind::Mismatch, "has parameters that differ in `in` and `out`")
        } else {
            return None;
        };
        let error = Diagnostic::error(kind, second.span, format!("the function `{}` {problem}", second.name));
        Some(error.with_label(first.span, "the other declaration"))
    }
}

/// The number in the merged module of each thing in the added one.
struct Renumbering {
    variables: Vec<VariableId>,
    functions: Vec<FunctionId>,
    subroutine_types: Vec<u32>,
}

impl Renumbering {
    fn retype(&self, ty: &mut Type) {
        match ty {
            Type::Opaque(Opaque::Subroutine(number)) => *number = self.subroutine_types[*number as usize],
            Type::Array(element, _) if matches!(element.innermost(), Type::Opaque(Opaque::Subroutine(_))) => {
                self.retype(std::sync::Arc::make_mut(element));
            }
            _ => {}
        }
    }

    fn variable(&self, id: &mut VariableId) {
        *id = self.variables[id.0 as usize];
    }

    fn subroutine_types(&self, numbers: &mut [u32]) {
        numbers.iter_mut().for_each(|number| *number = self.subroutine_types[*number as usize]);
    }

    fn uses(&self, mut uses: Uses) -> Uses {
        uses.globals.iter_mut().for_each(|id| self.variable(id));
        uses.calls.iter_mut().for_each(|(id, _)| *id = self.functions[id.0 as usize]);
        self.subroutine_types(&mut uses.subroutine_types);
        uses
    }

    fn function(&self, mut function: Function) -> Function {
        function.parameters.iter_mut().for_each(|id| self.variable(id));
        function.subroutine.iter_mut().for_each(|subroutine| self.subroutine_types(&mut subroutine.types));
        function.body.iter_mut().flat_map(|body| &mut body.statements).for_each(|statement| self.statement(statement));
        function
    }

    fn statement(&self, outermost: &mut Statement) {
        outermost.walk_mut(&mut |statement| {
            if let StatementKind::Declare(id, _) = &mut statement.kind {
                self.variable(id);
            }
            statement.for_each_expression_mut(&mut |root| root.walk_mut(&mut |node| self.expression(node)));
        });
    }

    fn expression(&self, expression: &mut Expression) {
        self.retype(&mut expression.ty);
        match &mut expression.kind {
            ExpressionKind::Variable(id) => self.variable(id),
            ExpressionKind::Call(id, _) => *id = self.functions[id.0 as usize],
            _ => {}
        }
    }
}
