//! Merges the shaders of one stage into one module.
//!
//! Each further shader is added to the first. A global or a function that both declare becomes one, and the rest get
//! the next free numbers. If the first shader has the variables `[time, a]` and the second `[b, time]`, the result has
//! `[time, a, b]`, and the second's code is renumbered by the table `[2, 0]`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::agreement;
use super::declaration::{Declaration, declarations};
use super::merged_stage::MergedStage;
use super::pair::{DeclarationPair, TypeComparison};
use super::rules::LinkRules;
use super::{built_ins, stage_layout};
use crate::check::{CheckedShader, Global, SubroutineType, Usage, Uses};
use crate::compile::Shader;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::stage::Stage;
use crate::tree::{
    Expression, ExpressionKind, Function, FunctionId, Module, Statement, StatementKind, Storage, Variable, VariableId,
};
use crate::types::{Opaque, Type};

/// Merges the shaders of each stage that has any. The result is in pipeline order.
pub(super) fn by_stage(mut shaders: Vec<Shader>, rules: LinkRules, errors: &mut Diagnostics) -> Vec<MergedStage> {
    let merge_stage = |stage| {
        let stage_shaders: Vec<Shader> = shaders.extract_if(.., |shader| shader.stage == stage).collect();
        built_ins::check_redeclarations(&stage_shaders, errors);
        let all_invariant = stage_shaders.iter().any(|shader| shader.all_invariant);
        let mut stage_shaders = stage_shaders.into_iter();
        let Shader { mut checked, language, .. } = stage_shaders.next()?;
        for shader in stage_shaders {
            merge(&mut checked, shader.checked, rules, errors);
        }
        Some(MergedStage::new(checked, language, all_invariant))
    };
    Stage::all().filter_map(merge_stage).collect()
}

/// Adds one shader to those of its stage that have been merged so far.
fn merge(into: &mut CheckedShader, mut added: CheckedShader, rules: LinkRules, errors: &mut Diagnostics) {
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

    merge_functions(into, added.module.functions, added.function_uses, &renumbering);
    stage_layout::merge(&mut into.layout, added.layout, errors);
    into.redeclared_blocks.extend(added.redeclared_blocks);
}

/// Adds the functions that `into` lacks. A definition takes the place of a prototype.
fn merge_functions(into: &mut CheckedShader, functions: Vec<Function>, uses: Vec<Uses>, renumbering: &Renumbering) {
    for ((function, uses), id) in functions.into_iter().zip(uses).zip(&renumbering.functions) {
        let function = renumbering.function(function);
        let uses = renumbering.uses(uses);
        let index = id.0 as usize;
        if index == into.module.functions.len() {
            into.module.functions.push(function);
            into.function_uses.push(uses);
        } else if function.body.is_some() {
            into.module.functions[index] = function;
            into.function_uses[index] = uses;
        }
    }
}

/// Adds the subroutine types whose names `into` lacks, and returns the new number of each.
fn merge_subroutine_types(into: &mut CheckedShader, added: &CheckedShader) -> Vec<u32> {
    let types = &mut into.subroutine_types;
    let number = |added: &SubroutineType| {
        types.iter().position(|known| known.name == added.name).unwrap_or_else(|| {
            types.push(added.clone());
            types.len() - 1
        }) as u32
    };
    added.subroutine_types.iter().map(number).collect()
}

/// What makes two globals of one stage the same object.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    name: String,
    is_block: bool,
    /// The storage of a block or a built-in, since an input and an output of those kinds can share a name.
    interface: Option<Storage>,
}

impl Identity {
    fn of(declaration: Declaration<'_>) -> Self {
        let is_block = declaration.is_block();
        let interface = (is_block || declaration.is_built_in()).then_some(declaration.variable.storage);
        Identity { name: declaration.name().to_owned(), is_block, interface }
    }
}

/// Adds the variables that `into` lacks, and returns the new number of each.
fn merge_variables(
    into: &mut CheckedShader,
    added: &mut CheckedShader,
    rules: LinkRules,
    errors: &mut Diagnostics,
) -> Vec<VariableId> {
    let shared = merge_shared_globals(into, added, rules, errors);
    let mut numbers = Vec::with_capacity(added.module.variables.len());
    for (id, variable) in (0..).map(VariableId).zip(added.module.variables.drain(..)) {
        numbers.push(shared.get(&id).copied().unwrap_or_else(|| {
            into.module.variables.push(variable);
            VariableId(into.module.variables.len() as u32 - 1)
        }));
    }
    let new_globals = added.globals.drain(..).filter(|global| !shared.contains_key(&global.variable));
    into.globals.extend(new_globals.map(|global| Global { variable: numbers[global.variable.0 as usize], ..global }));
    numbers
}

/// Makes one of each global that both shaders declare. Returns the number in `into` for each such number in `added`.
fn merge_shared_globals(
    into: &mut CheckedShader,
    added: &mut CheckedShader,
    rules: LinkRules,
    errors: &mut Diagnostics,
) -> FxHashMap<VariableId, VariableId> {
    let known_indices: FxHashMap<Identity, usize> = declarations(into).map(Identity::of).zip(0..).collect();
    let mut shared = FxHashMap::default();
    // A shared global must be declared once among the initializers: by the shader that gives it a value, if one does.
    let mut dropped_from_into = FxHashSet::default();
    let mut dropped_from_added = FxHashSet::default();
    for declaration in declarations(added) {
        let Some(&index) = known_indices.get(&Identity::of(declaration)) else { continue };
        let known = Declaration::at(into, index);
        shared.insert(declaration.id(), known.id());
        if declaration.global.has_initializer && !known.global.has_initializer {
            dropped_from_into.insert(known.id());
        } else {
            dropped_from_added.insert(declaration.id());
        }
        match agreement::check_same_object(&DeclarationPair::new(known, declaration), rules) {
            Ok(()) => agreement::absorb(into, index, declaration),
            Err(error) => errors.push(error),
        }
        merge_uses(&mut into.globals[index], declaration.global);
    }
    drop_declarations(&mut into.module, &dropped_from_into);
    drop_declarations(&mut added.module, &dropped_from_added);
    shared
}

fn drop_declarations(module: &mut Module, variables: &FxHashSet<VariableId>) {
    let is_dropped =
        |statement: &Statement| matches!(statement.kind, StatementKind::Declare(id, _) if variables.contains(&id));
    module.initializers.retain(|statement| !is_dropped(statement));
}

/// Adds to a global where another shader uses it, and that shader's redeclaration of it if it has none of its own.
fn merge_uses(global: &mut Global, other: &Global) {
    let merge = |usage: &mut Usage, other: Usage| {
        usage.used = usage.used.or(other.used);
        usage.written = usage.written.or(other.written);
    };
    merge(&mut global.usage, other.usage);
    for (member, other) in global.members.iter_mut().flatten().zip(other.members.iter().flatten()) {
        merge(&mut member.usage, other.usage);
    }
    if other.redeclared && !global.redeclared {
        global.redeclared = true;
        global.qualifiers = other.qualifiers;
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

    /// Whether two functions of one name are the same overload.
    fn has_types_of(self, other: Self) -> bool {
        self.function.parameters.len() == other.function.parameters.len()
            && self
                .parameters()
                .zip(other.parameters())
                .all(|(own, other)| TypeComparison::default().matches(&own.ty, &other.ty))
    }

    /// The error, if two shaders' declarations of one overload cannot both stand.
    fn conflict_with(self, later: Self) -> Option<Diagnostic> {
        let first = self.function;
        let second = later.function;
        let (kind, problem) = if first.body.is_some() && second.body.is_some() {
            (Kind::Redeclared, "is defined in two shaders")
        } else if !TypeComparison::default().matches(&first.result, &second.result) {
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
