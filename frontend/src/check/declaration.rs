//! Declarations of variables, and their initializers (section 4.3).

use super::constant::Folded;
use super::fault::{Checked, Fault};
use super::features::*;
use super::layout::WrittenLayout;
use super::layout_table::{DeclarationForm, LayoutKey};
use super::precision::inherit_precision;
use super::qualifiers::{GLOBAL, LOCAL, WrittenQualifiers};
use super::scope::Symbol;
use super::type_specifier::{ensure_inner_sizes, is_unsized};
use super::{Checker, Declared, Qualifiers};
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, DeclarationKind, Declarator, Identifier, StorageQualifier, TypeName};
use crate::tree::{Expression, ExpressionKind, Statement, StatementKind, Storage, Variable, VariableId};
use crate::types::{Opaque, Precision, Type};

/// What the declarators of one declaration share: the `const vec2` of `const vec2 a = ..., b = ...;`.
pub(super) struct DeclarationHead<'a> {
    pub(super) written: WrittenQualifiers<'a>,
    pub(super) layout: WrittenLayout,
    pub(super) storage: Storage,
    ty: Type,
    precision: Option<Precision>,
}

impl Checker<'_> {
    /// Checks any declaration, and adds the statements that bring its variables into scope.
    pub(super) fn declaration(&mut self, declaration: &ast::Declaration, statements: &mut Vec<Statement>) {
        let span = declaration.span;
        let result = match &declaration.kind {
            DeclarationKind::Variables(variables) => match qualified_builtin(variables) {
                Some(name) => self.qualify_existing(&variables.ty.qualifiers, std::slice::from_ref(name), span),
                None => return self.variables(variables, span, statements),
            },
            DeclarationKind::Function(function) => self.function(function),
            DeclarationKind::Block(block) => self.interface_block(block),
            DeclarationKind::Precision(precision, specifier) => self.precision_statement(*precision, specifier),
            DeclarationKind::Qualifiers(qualifiers, names) if names.is_empty() => self.default_layout(qualifiers, span),
            DeclarationKind::Qualifiers(qualifiers, names) => self.qualify_existing(qualifiers, names, span),
            DeclarationKind::Empty => Ok(()),
        };
        self.recover(result);
    }

    /// Checks a declaration of variables. Each declarator succeeds or fails on its own.
    pub(super) fn variables(&mut self, variables: &ast::Variables, span: Span, statements: &mut Vec<Statement>) {
        let head = self.head(variables);
        let head = self.recover(head);
        for (position, declarator) in variables.declarators.iter().enumerate() {
            let declared = head.as_ref().ok_or(Fault::Reported).and_then(|head| self.declarator(head, declarator));
            let span = declarator_span(variables, position, span);
            match self.recover(declared) {
                Some(kind) => statements.extend(kind.map(|kind| Statement { kind, span })),
                None => self.declare_faulty(&declarator.name),
            }
        }
    }

    /// Checks the qualifiers and the type that a declaration starts with.
    fn head<'v>(&mut self, variables: &'v ast::Variables) -> Checked<DeclarationHead<'v>> {
        let specifier = &variables.ty.specifier;
        let written =
            self.qualifiers(&variables.ty.qualifiers, if self.scopes.is_global() { &GLOBAL } else { &LOCAL })?;
        let storage = self.storage(&written)?;
        self.check_interstage_qualifiers(&written, storage)?;
        let layout = self.layout(&written, DeclarationForm::Variable, storage)?;
        let is_attribute_or_varying = written
            .storage
            .is_some_and(|storage| matches!(storage.value, StorageQualifier::Attribute | StorageQualifier::Varying));
        if is_attribute_or_varying && let Some(location) = layout.number(LayoutKey::Location) {
            self.require(OLD_STORAGE_LOCATIONS, location.span)?;
        }
        let ty = match written.subroutine {
            Some(subroutine) => self.subroutine_uniform_type(subroutine, storage, specifier)?,
            None => self.data_type(specifier)?,
        };
        ensure!(ty != Type::Void, Type, specifier.span, "a variable cannot be `void`");
        check_memory_qualifiers(&written, &ty)?;
        let is_empty = variables.declarators.is_empty();
        if is_empty {
            self.empty_declaration(&ty, &layout, specifier)?;
        }
        let needs_precision = !is_empty || written.precision.is_some();
        let precision =
            if needs_precision { self.declared_precision(written.precision, &ty, specifier.span)? } else { None };
        Ok(DeclarationHead { written, layout, storage, ty, precision })
    }

    /// Checks a declaration without variables, such as `struct S { ... };`. That of an atomic counter sets a default
    /// offset.
    fn empty_declaration(&mut self, ty: &Type, layout: &WrittenLayout, specifier: &ast::TypeSpecifier) -> Checked {
        if ty.contains(&is_unsized) && !matches!(specifier.name, TypeName::Struct(_)) {
            self.require(IMPLICIT_SIZES, specifier.span)?;
        }
        if *ty == Type::Opaque(Opaque::AtomicCounter) {
            self.advance_counters(layout, specifier.span)?;
        }
        Ok(())
    }

    /// The storage that a variable's qualifiers, its scope and the stage give it.
    fn storage(&mut self, written: &WrittenQualifiers<'_>) -> Checked<Storage> {
        let Some(Declared { value, span }) = written.storage else {
            return Ok(if self.scopes.is_global() { Storage::Private } else { Storage::Local });
        };
        ensure!(written.constant.is_none(), Qualifier, span, "a `const` variable takes no other storage qualifier");
        if matches!(value, StorageQualifier::In | StorageQualifier::Out) {
            self.require(GLOBAL_IN_OUT, span)?;
        }
        Ok(match (value, self.stage) {
            (StorageQualifier::In, _)
            | (StorageQualifier::Attribute, Stage::Vertex)
            | (StorageQualifier::Varying, Stage::Fragment) => Storage::In,
            (StorageQualifier::Out, _) | (StorageQualifier::Varying, Stage::Vertex | Stage::Geometry) => Storage::Out,
            (StorageQualifier::Uniform, _) => Storage::Uniform,
            (StorageQualifier::Shared, Stage::Compute) => Storage::Shared,
            (StorageQualifier::Attribute, _) => bail!(Qualifier, span, "only vertex shaders have `attribute`"),
            (StorageQualifier::Varying, _) => bail!(Qualifier, span, "this stage has no `varying`: use `in` or `out`"),
            (StorageQualifier::Shared, _) => bail!(Qualifier, span, "only compute shaders have `shared` variables"),
            (StorageQualifier::Buffer, _) => bail!(Qualifier, span, "a `buffer` variable must be in a block"),
            (StorageQualifier::InOut | StorageQualifier::Const, _) => {
                bail!(Qualifier, span, "only parameters can be `inout`")
            }
        })
    }

    /// Declares one variable. Only a local or private one has a statement.
    fn declarator(&mut self, head: &DeclarationHead<'_>, declarator: &Declarator) -> Checked<Option<StatementKind>> {
        let name = &declarator.name;
        let storage = head.storage;
        let ty = self.with_dimensions(head.ty.clone(), &declarator.dimensions)?;
        if name.name.starts_with("gl_") && declarator.initializer.is_none() {
            return self.redeclare_builtin(head, name, &ty).map(|()| None);
        }
        if storage != Storage::Uniform && ty.contains_opaque() {
            let handle = first_opaque_type(&ty).with_article();
            bail!(Type, name.span, "only uniforms and parameters can be or contain {handle}");
        }
        let mut value = self.declarator_value(head, declarator, &ty)?;
        let ty = value.as_ref().map_or(ty, |value| value.ty.clone());
        let resized = self.redeclare_array(head, name, &ty)?;
        let id = match resized {
            Some(_) if value.is_none() => return Ok(None),
            Some(id) => id,
            None => self.add_declared(head, name, ty)?,
        };
        if let Some(value) = &mut value {
            self.fold_initial_value(head, id, value)?;
            if let Some(global) = self.global_mut(id) {
                global.has_initializer = true;
            }
        }
        if resized.is_none() {
            self.declare(name, Symbol::Variable(id))?;
        }
        Ok(matches!(storage, Storage::Local | Storage::Private).then_some(StatementKind::Declare(id, value)))
    }

    /// Checks a declarator's initializer, or that it needs none.
    fn declarator_value(
        &mut self,
        head: &DeclarationHead<'_>,
        declarator: &Declarator,
        ty: &Type,
    ) -> Checked<Option<Expression>> {
        let span = declarator.name.span;
        let is_const = head.written.constant.is_some();
        let Some(initializer) = &declarator.initializer else {
            ensure!(!is_const, Initializer, span, "a `const` variable needs an initializer");
            return ensure_inner_sizes(ty, span).map(|()| None);
        };
        let value = self.initial_value(head, ty, initializer);
        // Where the variable does not depend on its initializer, the code that uses it can still be checked.
        if is_const || ty.contains(&is_unsized) { value.map(Some) } else { Ok(self.recover(value)) }
    }

    /// Checks a new variable by the rules of its storage, and adds it to the module. Its name is not in scope yet.
    fn add_declared(&mut self, head: &DeclarationHead<'_>, name: &Identifier, ty: Type) -> Checked<VariableId> {
        let storage = head.storage;
        let precision = head.precision;
        let span = name.span;
        let name = name.name.to_string();
        let mut variable = Variable { name, ty, storage, precision, builtin: None, constant: None, span };
        let layout = head.layout.on_top_of(self.defaults.inherited(DeclarationForm::Variable, storage));
        let mut qualifiers = head.written.on_top_of(Qualifiers { layout, ..Qualifiers::default() });
        let per_vertex = self.is_per_vertex(storage, &qualifiers);
        if per_vertex {
            variable.ty = self.per_vertex_type(variable.ty, storage, span)?;
        } else if is_unsized(&variable.ty) {
            self.require(IMPLICIT_SIZES, span)?;
        }
        match storage {
            Storage::In | Storage::Out => self.check_input_or_output(head, &variable, &qualifiers)?,
            Storage::Uniform => self.check_uniform(&variable.ty, &head.layout, &mut qualifiers, span)?,
            _ => {}
        }
        let is_const = head.written.constant.is_some();
        if let Some(id) = head.layout.number(LayoutKey::ConstantId) {
            let suits = is_const && matches!(variable.ty, Type::Scalar(_));
            ensure!(suits, Layout, id.span, "only a `const` scalar can have a `constant_id`");
        }
        let id =
            if storage == Storage::Local { self.add_variable(variable) } else { self.add_global(variable, qualifiers) };
        self.facts_mut(id).read_only = is_const;
        if let Some(global) = self.global_mut(id) {
            global.per_vertex = per_vertex;
            global.is_const = is_const;
        }
        Ok(id)
    }

    /// Applies every rule for an input or output variable.
    fn check_input_or_output(
        &mut self,
        head: &DeclarationHead<'_>,
        variable: &Variable,
        qualifiers: &Qualifiers,
    ) -> Checked {
        let Variable { ref ty, storage, span, .. } = *variable;
        self.check_interface_type(ty, storage, qualifiers, span)?;
        self.check_interface_variable(ty, &head.layout, span)?;
        let vertex_type = match ty {
            Type::Array(element, _) if self.is_per_vertex(storage, qualifiers) => element,
            whole => whole,
        };
        self.check_es_nesting(vertex_type, storage, span)?;
        self.feedback_layout(&head.layout, qualifiers.layout.xfb_buffer)
    }

    /// Checks that a variable can have an initializer, and gives the value the variable's type and precision.
    fn initial_value(
        &mut self,
        head: &DeclarationHead<'_>,
        ty: &Type,
        initializer: &ast::Expression,
    ) -> Checked<Expression> {
        let span = initializer.span;
        match head.storage {
            Storage::Local | Storage::Private => {}
            Storage::Uniform => self.require(UNIFORM_INITIALIZERS, span)?,
            _ => bail!(Initializer, span, "inputs, outputs and `shared` variables cannot have initializers"),
        }
        ensure!(!ty.contains_opaque(), Initializer, span, "an opaque variable cannot have an initializer");
        if ty.is_array() {
            self.require(ARRAY_VALUES, span)?;
        }
        let mut value = self.initializer(initializer, ty)?;
        inherit_precision(&mut value, head.precision);
        Ok(value)
    }

    /// Computes an initializer where the language needs its value, and checks that it is constant where it must be.
    fn fold_initial_value(&mut self, head: &DeclarationHead<'_>, id: VariableId, value: &mut Expression) -> Checked {
        let is_const = head.written.constant.is_some();
        // The exemption is the feature that lets such an initializer be computed at run time.
        let (exemption, what) = match head.storage {
            Storage::Local if !is_const => return Ok(()),
            Storage::Local => (Some(RUN_TIME_CONSTANTS), "the initializer of a `const` variable"),
            Storage::Private if is_const => (None, "the initializer of a `const` global"),
            Storage::Private => (Some(RUN_TIME_GLOBALS), "in GLSL ES, the initializer of a global"),
            _ => (None, "the initializer of a uniform"),
        };
        let folded = match (self.fold(value, what), exemption) {
            (Err(_), Some(feature)) if self.has(feature) => return self.require(feature, value.span),
            (Err(fault), Some(feature)) if !is_const => {
                // WebGL 1 accepts such an initializer, so shaders from the web meet this error, and need a way out.
                let advice = feature.presence.advice(&self.language, self.stage);
                return Err(fault.with_help(format!("{advice}; or assign the value at the start of `main`")));
            }
            (folded, _) => folded?,
        };
        if !is_const && head.storage == Storage::Private {
            // Only the linker needs the value, to compare it with another shader's.
            if let Some(global) = self.global_mut(id) {
                global.initial_value = Some(folded.words);
            }
            return Ok(());
        }
        self.set_constant(head, id, value, folded);
        Ok(())
    }

    /// Records the value of a constant or a uniform's initializer. The caller's value for a specialization constant
    /// wins.
    fn set_constant(&mut self, head: &DeclarationHead<'_>, id: VariableId, value: &mut Expression, folded: Folded) {
        let constant_id = head.layout.number(LayoutKey::ConstantId);
        let given =
            constant_id.and_then(|number| self.specialization(number.value, &self.variable(id).name, &value.ty));
        let words = given.unwrap_or(folded.words);
        value.kind = ExpressionKind::Constant(words.clone());
        self.variable_mut(id).constant = Some(words);
        self.facts_mut(id).specialized = folded.specialized || constant_id.is_some();
    }

    /// Gives an unsized array its length.
    pub(super) fn give_length(&mut self, id: VariableId, length: Declared<u32>) -> Checked {
        if let Some(index) = self.facts(id).usage.largest_index.filter(|&index| index >= length.value) {
            let name = &self.variable(id).name;
            bail!(
                Array,
                length.span,
                "this gives `{name}` {} elements, but its element {index} is in use",
                length.value
            );
        }
        if let Type::Array(_, slot) = &mut self.variable_mut(id).ty {
            *slot = Some(length.value);
        }
        self.resized |= self.facts(id).usage.used.is_some();
        Ok(())
    }
}

/// The span of the statement that one declarator becomes. In `int a = 1, b = 2;` those are `int a = 1` and `b = 2`.
fn declarator_span(variables: &ast::Variables, position: usize, declaration: Span) -> Span {
    if variables.declarators.len() == 1 {
        return declaration;
    }
    let declarator = &variables.declarators[position];
    let first = if position == 0 { declaration } else { declarator.name.span };
    let last = declarator.initializer.as_ref().map_or(declarator.name.span, |value| value.span);
    Span { end: first.start, ..first }.to(last)
}

/// The built-in constant that a declaration only qualifies, if it is such a one. To the parser,
/// `layout(constant_id = 1) gl_MaxLights;` declares no variables of the type `gl_MaxLights`.
fn qualified_builtin(variables: &ast::Variables) -> Option<&Identifier> {
    let TypeName::Named(name) = &variables.ty.specifier.name else { return None };
    (variables.declarators.is_empty() && name.name.starts_with("gl_Max")).then_some(name)
}

/// The first opaque type within a type, or else the type itself.
fn first_opaque_type(ty: &Type) -> &Type {
    match ty.innermost() {
        Type::Struct(structure) => structure
            .members
            .iter()
            .find(|member| member.ty.contains_opaque())
            .map_or(ty, |member| first_opaque_type(&member.ty)),
        other => other,
    }
}

/// Refuses memory qualifiers on a variable or parameter that is not an image.
pub(super) fn check_memory_qualifiers(written: &WrittenQualifiers<'_>, ty: &Type) -> Checked {
    let is_image = matches!(ty.innermost(), Type::Opaque(Opaque::Image(_)));
    match written.memory {
        Some(Declared { span, .. }) if !is_image => {
            bail!(Qualifier, span, "memory qualifiers are for images and for storage blocks and their members")
        }
        _ => Ok(()),
    }
}
