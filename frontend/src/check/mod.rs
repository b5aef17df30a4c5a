//! The type checker: from a shader's syntax tree to its checked tree, by the rules of chapters 4 to 8.
//!
//! It makes one pass, since GLSL declares everything before its use. Each file holds the rules of one part of the
//! language as methods of one `Checker`. A broken rule abandons the statement or declarator that it is in, and names
//! whose declarations failed are remembered, so one mistake gives one error.
//!
//! With `float x` in scope, the syntax of `x * 2` becomes this tree, in which the name is a variable's number and the
//! implicit conversion is written out:
//!
//! ```text
//! Binary(Multiply): float
//! ├ Variable(0): float
//! └ Construct: float
//!   └ Constant(2): int
//! ```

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
mod overload;
mod precision;
mod qualifiers;
mod redeclaration;
mod resource;
mod root_variable;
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

pub use crate::type_layout::Packing;

use crate::builtins::Overload;
use crate::diagnostic::Diagnostics;
use crate::language::Language;
use crate::options::SpecializationKey;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::TranslationUnit;
use crate::tree::{FunctionId, Module, Storage, Variable, VariableId};

/// Checks one shader. The result is `None` exactly when errors were added to `diagnostics`.
pub(crate) fn check(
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

/// All that is known at one point in a shader.
struct Checker<'a> {
    stage: Stage,
    /// The shader's language, with the extensions of the declaration that is being checked.
    language: Language,
    specializations: &'a [(SpecializationKey, f64)],
    diagnostics: &'a mut Diagnostics,
    /// The result so far.
    shader: CheckedShader,
    /// What else is known of each of the module's variables, in the same order.
    facts: Vec<VariableFacts>,
    /// The signature of each of the module's functions, in the same order.
    signatures: Vec<function::Signature>,
    scopes: scope::Scopes,
    /// The overloads of each name that the shader declares as a function.
    functions: FxHashMap<Rc<str>, Vec<FunctionId>>,
    /// The functions that are declared with `subroutine(...)`.
    subroutines: Vec<FunctionId>,
    /// For each block name, the interfaces that have a block of that name, and where it is declared.
    block_names: FxHashMap<Rc<str>, Vec<(Storage, Span)>>,
    /// The built-in overloads of each name that has been called under the current extensions.
    overloads: FxHashMap<Rc<str>, Rc<[Overload]>>,
    /// Each caller with each function that it calls. `None` stands for the initializers.
    calls: FxHashSet<(Option<FunctionId>, FunctionId)>,
    /// Each function with each global that it mentions. `None` stands for the initializers.
    mentions: FxHashSet<(Option<FunctionId>, VariableId)>,
    /// The function whose body is being checked, if there is one.
    body: Option<statement::FunctionContext>,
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
struct VariableFacts {
    /// Its index in [`CheckedShader::globals`].
    global: Option<usize>,
    usage: Usage,
    /// Whether it is declared `const`.
    read_only: bool,
    /// Whether it is a specialization constant, or is computed from one.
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
        self.facts.push(VariableFacts::default());
        VariableId(self.facts.len() as u32 - 1)
    }

    /// Adds a variable that the linker will see.
    fn add_global(&mut self, variable: Variable, qualifiers: Qualifiers) -> VariableId {
        let id = self.add_variable(variable);
        *self.facts_mut(id) = VariableFacts {
            global: Some(self.shader.globals.len()),
            memory: qualifiers.memory,
            ..VariableFacts::default()
        };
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

    fn facts(&self, id: VariableId) -> &VariableFacts {
        &self.facts[id.0 as usize]
    }

    fn facts_mut(&mut self, id: VariableId) -> &mut VariableFacts {
        &mut self.facts[id.0 as usize]
    }

    fn global(&self, id: VariableId) -> Option<&Global> {
        self.facts(id).global.map(|index| &self.shader.globals[index])
    }

    fn global_mut(&mut self, id: VariableId) -> Option<&mut Global> {
        self.facts(id).global.map(|index| &mut self.shader.globals[index])
    }

    fn signature(&self, id: FunctionId) -> &function::Signature {
        &self.signatures[id.0 as usize]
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
