//! Declarations and definitions of functions (section 6.1).

use super::conversion::same_type;
use super::declaration::check_memory_qualifiers;
use super::fault::Checked;
use super::features::{ARRAY_OUT_PARAMETERS, ARRAY_VALUES, UNNAMED_PARAMETERS};
use super::layout_table::DeclarationForm;
use super::names::{ensure_not_reserved, redeclared};
use super::qualifiers::{PARAMETER, RESULT};
use super::scope::Symbol;
use super::statement::FunctionContext;
use super::type_specifier::is_unsized;
use super::{Checker, Declared, Memory, Uses};
use crate::builtins::Parameters;
use crate::language::limits::MAX_OVERLOADS;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, StorageQualifier, TypeName};
use crate::tree::{Block, Direction, Function, FunctionId, Storage, Variable, VariableId};
use crate::types::{Precision, Type};

/// What a call needs to know of a function.
#[derive(Clone)]
pub(super) struct Signature {
    pub(super) parameters: Parameters,
    /// The qualifiers of each parameter, in the same order.
    pub(super) qualifiers: Vec<ParameterQualifiers>,
    pub(super) result: Type,
    /// The precision of the result.
    pub(super) precision: Option<Precision>,
    /// Whether the function has been declared without a body.
    has_prototype: bool,
}

/// A parameter's qualifiers, other than its direction.
#[derive(Clone, Copy)]
pub(super) struct ParameterQualifiers {
    is_const: bool,
    pub(super) memory: Memory,
    pub(super) precision: Option<Precision>,
}

/// Whether two functions are the same overload. The directions of their parameters do not tell them apart.
pub(super) fn same_parameter_types(first: &[(Direction, Type)], second: &[(Direction, Type)]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|((_, first), (_, second))| same_type(first, second))
}

impl Checker<'_> {
    /// Checks a prototype or a definition.
    pub(super) fn function(&mut self, syntax: &ast::Function) -> Checked {
        let declared = self.function_header(syntax).inspect_err(|_| {
            if !self.functions.contains_key(&syntax.name.name) {
                self.declare_faulty(&syntax.name);
            }
        });
        if let Some(id) = declared?
            && let Some(body) = &syntax.body
        {
            self.function_body(id, syntax, body)?;
        }
        Ok(())
    }

    /// Declares a function, a subroutine function or a subroutine type. The last has no number.
    fn function_header(&mut self, syntax: &ast::Function) -> Checked<Option<FunctionId>> {
        let may_be_here = self.scopes.is_global() || self.is_110() || self.language.lenient;
        ensure!(may_be_here, Function, syntax.name.span, "a function cannot be declared within another");
        let written = self.qualifiers(&syntax.result.qualifiers, &RESULT)?;
        let layout = self.layout(&written, DeclarationForm::Function, Storage::Private)?;
        let signature = self.check_signature(syntax, written.precision)?;
        let Some(Declared { value: types, .. }) = written.subroutine else {
            if let Some(item) = layout.items.first() {
                bail!(Layout, item.span, "only a subroutine function can have an `index`");
            }
            return self.declare_function(syntax, signature).map(Some);
        };
        if types.is_empty() {
            return self.declare_subroutine_type(syntax, signature, &layout).map(|()| None);
        }
        let subroutine = self.subroutine_function(syntax, &signature, types, &layout)?;
        let id = self.declare_function(syntax, signature)?;
        self.shader.module.functions[id.0 as usize].subroutine = Some(subroutine);
        self.subroutines.push(id);
        Ok(Some(id))
    }

    /// Checks a function's result and its parameters.
    fn check_signature(
        &mut self,
        syntax: &ast::Function,
        written_precision: Option<Declared<Precision>>,
    ) -> Checked<Signature> {
        let result = self.result_type(&syntax.result.specifier)?;
        let precision = self.declared_precision(written_precision, &result, syntax.result.specifier.span)?;
        let is_definition = syntax.body.is_some();
        if is_definition && let Some(unnamed) = syntax.parameters.iter().find(|parameter| parameter.name.is_none()) {
            self.require(UNNAMED_PARAMETERS, unnamed.span)?;
        }
        let parameters = syntax.parameters.iter().map(|parameter| self.parameter(parameter));
        let (parameters, qualifiers) = parameters.collect::<Checked<_>>()?;
        let signature = Signature { parameters, qualifiers, result, precision, has_prototype: !is_definition };
        if &*syntax.name.name == "main" {
            let is_plain = signature.parameters.is_empty() && signature.result == Type::Void;
            ensure!(is_plain, Function, syntax.name.span, "`main` must be declared as `void main()`");
        }
        Ok(signature)
    }

    /// The type of a result or a parameter.
    fn passed_type(
        &mut self,
        specifier: &ast::TypeSpecifier,
        dimensions: &[ast::ArraySize],
        span: Span,
    ) -> Checked<Type> {
        let defines_struct = matches!(specifier.name, TypeName::Struct(_));
        let is_es_300 = self.language.is_es() && !self.is_es_100();
        ensure!(!(defines_struct && is_es_300), Type, span, "in GLSL ES a structure cannot be defined here");
        let base = self.data_type(specifier)?;
        let ty = self.with_dimensions(base, dimensions)?;
        ensure!(!ty.contains(&is_unsized), Array, span, "an array that is passed or returned must have a size");
        Ok(ty)
    }

    fn result_type(&mut self, specifier: &ast::TypeSpecifier) -> Checked<Type> {
        let ty = self.passed_type(specifier, &[], specifier.span)?;
        if ty.contains(&Type::is_array) && (ty.is_array() || self.language.is_es()) {
            self.require(ARRAY_VALUES, specifier.span)?;
        }
        ensure!(!ty.contains_opaque(), Type, specifier.span, "a function cannot return an opaque type");
        Ok(ty)
    }

    fn parameter(&mut self, parameter: &ast::Parameter) -> Checked<((Direction, Type), ParameterQualifiers)> {
        let span = parameter.span;
        parameter.name.iter().try_for_each(ensure_not_reserved)?;
        let written = self.qualifiers(&parameter.ty.qualifiers, &PARAMETER)?;
        let direction = match written.storage {
            None | Some(Declared { value: StorageQualifier::In, .. }) => Direction::In,
            Some(Declared { value: StorageQualifier::Out, .. }) => Direction::Out,
            Some(Declared { value: StorageQualifier::InOut, .. }) => Direction::InOut,
            Some(Declared { span, .. }) => bail!(Qualifier, span, "a parameter can only be `in`, `out` or `inout`"),
        };
        let ty = self.passed_type(&parameter.ty.specifier, &parameter.dimensions, span)?;
        ensure!(ty != Type::Void, Type, span, "a parameter cannot be `void`");
        check_memory_qualifiers(&written, &ty)?;
        let is_const = written.constant.is_some();
        if direction != Direction::In {
            ensure!(!is_const, Qualifier, span, "an `out` or `inout` parameter cannot be `const`");
            ensure!(!ty.contains_opaque(), Type, span, "an opaque parameter cannot be `out` or `inout`");
            if ty.is_array() {
                self.require(ARRAY_OUT_PARAMETERS, span)?;
            }
        }
        let precision = self.declared_precision(written.precision, &ty, span)?;
        Ok(((direction, ty), ParameterQualifiers { is_const, memory: written.memory(), precision }))
    }

    /// Refuses a name that is taken, and in ES one that is built in. ES 1.00 can still add overloads to those.
    fn check_function_name(&mut self, name: &Identifier, signature: &Signature) -> Checked {
        let hidden = self.scopes.get(&name.name).map(|entry| &entry.symbol);
        if !(self.is_110() && matches!(hidden, Some(Symbol::Variable(_)))) {
            self.ensure_unused(name)?;
        }
        if self.language.is_es() {
            let builtins = self.builtin_overloads(&name.name);
            let redefines =
                builtins.iter().any(|builtin| same_parameter_types(&builtin.parameters, &signature.parameters));
            let may_overload = self.is_es_100() || builtins.is_empty();
            ensure!(may_overload && !redefines, Redeclared, name.span, "in GLSL ES, `{}` is built in", name.name);
        }
        Ok(())
    }

    /// Adds a function, or finds the earlier declaration of the same overload and checks that the two agree.
    fn declare_function(&mut self, syntax: &ast::Function, signature: Signature) -> Checked<FunctionId> {
        let name = &syntax.name;
        self.check_function_name(name, &signature)?;
        let overloads = self.functions.get(&name.name).map_or(&[][..], Vec::as_slice);
        let is_same = |&id: &FunctionId| same_parameter_types(&self.signature(id).parameters, &signature.parameters);
        if let Some(id) = overloads.iter().copied().find(is_same) {
            self.check_redeclared_function(id, syntax, &signature)?;
            let has_prototype = self.signature(id).has_prototype || signature.has_prototype;
            self.signatures[id.0 as usize] = Signature { has_prototype, ..signature };
            return Ok(id);
        }
        let first_overload = overloads.first().map(|&id| &self.shader.module[id]);
        if let Some(subroutine) = first_overload.filter(|function| function.subroutine.is_some()) {
            return Err(redeclared(name, subroutine.span).with_help("a subroutine function cannot be overloaded"));
        }
        ensure!(overloads.len() < MAX_OVERLOADS, Limit, name.span, "a name can have at most {MAX_OVERLOADS} overloads");
        Ok(self.add_function(syntax, signature))
    }

    /// Adds a new overload, still without a body.
    fn add_function(&mut self, syntax: &ast::Function, signature: Signature) -> FunctionId {
        let name = &syntax.name;
        let id = FunctionId(self.signatures.len() as u32);
        let parameters = if syntax.body.is_none() { self.add_parameters(syntax, &signature) } else { Vec::new() };
        self.shader.module.functions.push(Function {
            name: name.name.to_string(),
            parameters,
            result: signature.result.clone(),
            body: None,
            subroutine: None,
            span: name.span,
        });
        self.shader.function_uses.push(Uses::default());
        self.signatures.push(signature);
        self.functions.entry(name.name.clone()).or_default().push(id);
        id
    }

    fn check_redeclared_function(&self, id: FunctionId, syntax: &ast::Function, later: &Signature) -> Checked {
        let function = &self.shader.module[id];
        let earlier = self.signature(id);
        let is_es = self.language.is_es();
        // Only in ES do precisions have to agree.
        let same_result = same_type(&earlier.result, &later.result) && (!is_es || earlier.precision == later.precision);
        let same_qualifiers = earlier.qualifiers.iter().zip(&later.qualifiers).all(|(first, second)| {
            first.is_const == second.is_const
                && first.memory == second.memory
                && (!is_es || first.precision == second.precision)
        });
        let problem = if !same_result {
            "is already declared with another result type"
        } else if earlier.parameters != later.parameters || !same_qualifiers {
            "is already declared with other qualifiers on its parameters"
        } else if function.body.is_some() && syntax.body.is_some() {
            "is already defined"
        } else if self.is_es_100() && earlier.has_prototype && later.has_prototype {
            "already has a prototype, and GLSL ES 1.00 allows only one"
        } else {
            return Ok(());
        };
        Err(fault!(Redeclared, syntax.name.span, "`{}` {problem}", function.name)
            .with_label(function.span, "declared here"))
    }

    /// Adds a variable for each parameter, without bringing its name into scope.
    fn add_parameters(&mut self, syntax: &ast::Function, signature: &Signature) -> Vec<VariableId> {
        let mut ids = Vec::with_capacity(syntax.parameters.len());
        for (index, parameter) in syntax.parameters.iter().enumerate() {
            let (direction, ty) = &signature.parameters[index];
            let qualifiers = signature.qualifiers[index];
            let id = self.add_variable(Variable {
                name: parameter.name.as_ref().map_or(String::new(), |name| name.name.to_string()),
                ty: ty.clone(),
                storage: Storage::Parameter(*direction),
                precision: qualifiers.precision,
                builtin: None,
                constant: None,
                span: parameter.name.as_ref().map_or(parameter.span, |name| name.span),
            });
            let facts = self.facts_mut(id);
            facts.read_only = qualifiers.is_const;
            facts.memory = qualifiers.memory;
            ids.push(id);
        }
        ids
    }

    fn function_body(&mut self, id: FunctionId, syntax: &ast::Function, body: &ast::Block) -> Checked {
        let signature = self.signature(id).clone();
        let parameters = self.add_parameters(syntax, &signature);
        self.body = Some(FunctionContext::new(id));
        let block: Block = self.scoped(|checker| {
            for (parameter, &id) in syntax.parameters.iter().zip(&parameters) {
                let declared = parameter.name.as_ref().map(|name| checker.declare(name, Symbol::Variable(id)));
                checker.recover(declared.transpose());
            }
            // Only in ES 1.00 is the body a scope of its own, within that of the parameters.
            if checker.is_es_100() || checker.language.lenient { checker.block(body) } else { checker.statements(body) }
        });
        let returns = self.body.take().is_some_and(|body| body.has_returned);
        let function = &mut self.shader.module.functions[id.0 as usize];
        function.parameters = parameters;
        function.body = Some(block);
        function.span = syntax.name.span;
        let name = &function.name;
        let result = &function.result;
        ensure!(returns || *result == Type::Void, Function, function.span, "`{name}` never returns its `{result}`");
        Ok(())
    }
}
