//! The type checker: from a shader's syntax tree to its checked tree, by the rules of chapters 4 to 8.
//!
//! It makes one pass, since GLSL declares everything before its use. Each file holds the rules of one part of the
//! language as methods of one `Checker`. A broken rule abandons the statement or declarator that it is in, and names
//! whose declarations failed are remembered, so one mistake gives one error.

#[macro_use]
mod fault;

mod access;
mod block;
mod builtin_call;
mod builtin_names;
mod call;
mod call_graph;
mod constant;
mod constructor;
mod conversion;
mod declaration;
mod declared;
mod expression;
mod features;
mod function;
mod interface;
mod layout;
mod layout_table;
mod names;
mod operator;
mod place;
mod precision;
mod qualifiers;
mod redeclaration;
mod resource;
mod scope;
mod stage_layout;
mod statement;
mod subroutine;
mod type_specifier;
mod whole_shader;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use call_graph::CallGraph;
pub use declared::*;

use crate::SpecializationKey;
use crate::builtins::Overload;
use crate::diagnostic::Diagnostics;
use crate::language::Language;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::TranslationUnit;
use crate::tree::{FunctionId, Module, Storage, Variable, VariableId};

/// Checks one shader. The result is `None` exactly when errors were added to `diagnostics`.
pub fn check(
    unit: &TranslationUnit,
    stage: Stage,
    language: Language,
    specializations: &[(SpecializationKey, f64)],
    diagnostics: &mut Diagnostics,
) -> Option<CheckedShader> {
    let earlier_errors = diagnostics.error_count();
    let mut checker = Checker::new(stage, language, specializations, diagnostics);
    checker.translation_unit(unit);
    let shader = checker.shader;
    (diagnostics.error_count() == earlier_errors).then_some(shader)
}

struct Checker<'a> {
    stage: Stage,
    /// With the extensions of the declaration being checked.
    language: Language,
    specializations: &'a [(SpecializationKey, f64)],
    diagnostics: &'a mut Diagnostics,
    /// The result so far.
    shader: CheckedShader,
    /// One for each of the module's variables.
    facts: Vec<Facts>,
    /// One for each of the module's functions.
    signatures: Vec<function::Signature>,
    scopes: scope::Scopes,
    functions: FxHashMap<Rc<str>, Vec<FunctionId>>,
    /// The functions that are declared with `subroutine(...)`.
    subroutines: Vec<FunctionId>,
    block_names: FxHashMap<Rc<str>, Vec<(Storage, Span)>>,
    /// The built-in overloads of each name that has been called under the current extensions.
    overloads: FxHashMap<Rc<str>, Rc<[Overload]>>,
    /// Each caller with each function that it calls. `None` stands for the initializers.
    calls: FxHashSet<(Option<FunctionId>, FunctionId)>,
    /// Each function with each global that it mentions, in the same way.
    mentions: FxHashSet<(Option<FunctionId>, VariableId)>,
    /// Set within a function's body.
    body: Option<statement::Body>,
    defaults: stage_layout::Defaults,
    counters: resource::CounterOffsets,
    /// The length that a per-vertex array was given before any layout said what it must be.
    vertex_count: Option<Declared<u32>>,
    /// Whether an array got its length after it was mentioned.
    resized: bool,
    /// The words of all large constants computed so far.
    folded_words: usize,
}

/// What is known of a variable beyond its [`Variable`].
#[derive(Clone, Copy, Default)]
struct Facts {
    /// Its index in [`CheckedShader::globals`].
    global: Option<usize>,
    usage: Usage,
    /// Declared `const`.
    read_only: bool,
    /// A specialization constant, or computed from one.
    specialized: bool,
    memory: Memory,
}

impl<'a> Checker<'a> {
    fn new(
        stage: Stage,
        language: Language,
        specializations: &'a [(SpecializationKey, f64)],
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let shader = CheckedShader {
            module: Module { stage, variables: Vec::new(), functions: Vec::new(), initializers: Vec::new() },
            globals: Vec::new(),
            function_uses: Vec::new(),
            initializer_uses: Uses::default(),
            layout: DeclaredLayout::default(),
            subroutine_types: Vec::new(),
            redeclared_blocks: Vec::new(),
            link_errors: Vec::new(),
        };
        Checker {
            stage,
            language,
            specializations,
            diagnostics,
            shader,
            facts: Vec::new(),
            signatures: Vec::new(),
            scopes: scope::Scopes::default(),
            functions: FxHashMap::default(),
            subroutines: Vec::new(),
            block_names: FxHashMap::default(),
            overloads: FxHashMap::default(),
            calls: FxHashSet::default(),
            mentions: FxHashSet::default(),
            body: None,
            defaults: stage_layout::Defaults::new(&language),
            counters: resource::CounterOffsets::default(),
            vertex_count: None,
            resized: false,
            folded_words: 0,
        }
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.shader.module.variables.push(variable);
        self.facts.push(Facts::default());
        VariableId(self.facts.len() as u32 - 1)
    }

    fn add_global(&mut self, variable: Variable, qualifiers: Qualifiers) -> VariableId {
        let id = self.add_variable(variable);
        *self.facts_mut(id) =
            Facts { global: Some(self.shader.globals.len()), memory: qualifiers.memory, ..Facts::default() };
        self.shader.globals.push(Global {
            variable: id,
            qualifiers,
            members: None,
            usage: Usage::default(),
            per_vertex: false,
            is_const: false,
            has_initializer: false,
            initial_value: None,
            redeclared: false,
        });
        id
    }

    fn variable(&self, id: VariableId) -> &Variable {
        &self.shader.module[id]
    }

    fn variable_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.shader.module.variables[id.0 as usize]
    }

    fn facts(&self, id: VariableId) -> &Facts {
        &self.facts[id.0 as usize]
    }

    fn facts_mut(&mut self, id: VariableId) -> &mut Facts {
        &mut self.facts[id.0 as usize]
    }

    fn global(&self, id: VariableId) -> Option<&Global> {
        self.facts(id).global.map(|index| &self.shader.globals[index])
    }

    fn global_mut(&mut self, id: VariableId) -> Option<&mut Global> {
        self.facts(id).global.map(|index| &mut self.shader.globals[index])
    }

    fn current_function(&self) -> Option<FunctionId> {
        self.body.as_ref().map(|body| body.function)
    }

    /// What the function or initializer being checked mentions.
    fn uses(&mut self) -> &mut Uses {
        match self.current_function() {
            Some(function) => &mut self.shader.function_uses[function.0 as usize],
            None => &mut self.shader.initializer_uses,
        }
    }
}
