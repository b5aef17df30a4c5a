//! Declarations and definitions of functions (section 6.1).

use super::conversion::same_type;
use super::declaration::check_memory_qualifiers;
use super::fault::Checked;
use super::features::{ARRAY_OUT_PARAMETERS, ARRAY_VALUES, UNNAMED_PARAMETERS};
use super::layout_table::Form;
use super::names::{ensure_not_reserved, redeclared};
use super::qualifiers::{PARAMETER, RESULT};
use super::scope::Symbol;
use super::statement::Body;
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
    /// One for each parameter.
    pub(super) qualifiers: Vec<ParameterQualifiers>,
    pub(super) result: Type,
    pub(super) precision: Option<Precision>,
    has_prototype: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ParameterQualifiers {
    is_const: bool,
    pub(super) memory: Memory,
    pub(super) precision: Option<Precision>,
}

pub(super) fn same_parameter_types(first: &[(Direction, Type)], second: &[(Direction, Type)]) -> bool {
    first.len() == second.len() && first.iter().zip(second).all(|(first, second)| same_type(&first.1, &second.1))
}

impl Checker<'_> {
    pub(super) fn function(&mut self, syntax: &ast::Function) -> Checked {
        let declared = self.function_header(syntax).inspect_err(|_| {
            if !self.functions.contains_key(&syntax.name.name) {
                self.declare_faulty(&syntax.name);
            }
        });
        if let (Some(id), Some(body)) = (declared?, &syntax.body) {
            self.function_body(id, syntax, body)?;
        }
        Ok(())
    }

    /// `None` for a subroutine type.
    fn function_header(&mut self, syntax: &ast::Function) -> Checked<Option<FunctionId>> {
        let name = &syntax.name;
        let may_be_local = self.is_110() || self.language.lenient;
        ensure!(
            may_be_local || self.scopes.is_global(),
            Function,
            name.span,
            "a function cannot be declared within another"
        );
        let written = self.qualifiers(&syntax.result.qualifiers, &RESULT)?;
        let layout = self.layout(&written, Form::Function, Storage::Private)?;
        let result = self.result_type(&syntax.result.specifier)?;
        let precision = self.declared_precision(written.precision, &result, syntax.result.specifier.span)?;
        if let Some(unnamed) = syntax.parameters.iter().find(|it| it.name.is_none() && syntax.body.is_some()) {
            self.require(UNNAMED_PARAMETERS, unnamed.span)?;
        }
        let parameters = syntax.parameters.iter().map(|parameter| self.parameter(parameter));
        let (parameters, qualifiers) = parameters.collect::<Checked<_>>()?;
        let signature = Signature { parameters, qualifiers, result, precision, has_prototype: syntax.body.is_none() };
        if &*name.name == "main" {
            let is_plain = signature.parameters.is_empty() && signature.result == Type::Void;
            ensure!(is_plain, Function, name.span, "`main` must be declared as `void main()`");
        }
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

    fn declare_function(&mut self, syntax: &ast::Function, signature: Signature) -> Checked<FunctionId> {
        let name = &syntax.name;
        self.check_function_name(name, &signature)?;
        let overloads = self.functions.get(&name.name).map_or(&[][..], Vec::as_slice);
        let is_same =
            |id: &FunctionId| same_parameter_types(&self.signatures[id.0 as usize].parameters, &signature.parameters);
        if let Some(id) = overloads.iter().copied().find(is_same) {
            self.check_redeclared_function(id, syntax, &signature)?;
            let has_prototype = self.signatures[id.0 as usize].has_prototype || signature.has_prototype;
            self.signatures[id.0 as usize] = Signature { has_prototype, ..signature };
            return Ok(id);
        }
        if let Some(subroutine) =
            overloads.first().map(|&id| &self.shader.module[id]).filter(|it| it.subroutine.is_some())
        {
            return Err(redeclared(name, subroutine.span).with_help("a subroutine function cannot be overloaded"));
        }
        ensure!(overloads.len() < MAX_OVERLOADS, Limit, name.span, "a name can have at most {MAX_OVERLOADS} overloads");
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
        Ok(id)
    }

    fn check_redeclared_function(&self, id: FunctionId, syntax: &ast::Function, later: &Signature) -> Checked {
        let (function, earlier) = (&self.shader.module[id], &self.signatures[id.0 as usize]);
        let is_es = self.language.is_es();
        let same_qualifiers = |(first, second): (&ParameterQualifiers, &ParameterQualifiers)| {
            *first
                == ParameterQualifiers { precision: if is_es { second.precision } else { first.precision }, ..*second }
        };
        let problem = if !same_type(&earlier.result, &later.result) || (is_es && earlier.precision != later.precision) {
            "is already declared with another result type"
        } else if earlier.parameters != later.parameters
            || !earlier.qualifiers.iter().zip(&later.qualifiers).all(same_qualifiers)
        {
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

    fn add_parameters(&mut self, syntax: &ast::Function, signature: &Signature) -> Vec<VariableId> {
        let parameters = syntax.parameters.iter().zip(&signature.parameters).zip(&signature.qualifiers);
        let add = |((parameter, (direction, ty)), qualifiers): (
            (&ast::Parameter, &(Direction, Type)),
            &ParameterQualifiers,
        )| {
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
            (facts.read_only, facts.memory) = (qualifiers.is_const, qualifiers.memory);
            id
        };
        parameters.map(add).collect()
    }

    fn function_body(&mut self, id: FunctionId, syntax: &ast::Function, body: &ast::Block) -> Checked {
        let signature = self.signatures[id.0 as usize].clone();
        let parameters = self.add_parameters(syntax, &signature);
        self.body = Some(Body::new(id));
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
        (function.parameters, function.body, function.span) = (parameters, Some(block), syntax.name.span);
        let (name, result) = (&function.name, &function.result);
        ensure!(returns || *result == Type::Void, Function, function.span, "`{name}` never returns its `{result}`");
        Ok(())
    }
}
