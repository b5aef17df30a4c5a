//! Subroutine types, functions, uniforms and calls (section 6.1.2).

use super::conversion::same_type;
use super::fault::Checked;
use super::function::{Signature, same_parameter_types};
use super::layout::WrittenLayout;
use super::layout_table::LayoutKey;
use super::names::redeclared;
use super::overload::Prototype;
use super::scope::Symbol;
use super::{Checker, Declared, SubroutineType};
use crate::language::limits::MAX_SUBROUTINES;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier};
use crate::tree::{Expression, ExpressionKind, Storage, Subroutine};
use crate::types::{Opaque, Type};

impl Checker<'_> {
    /// Handles `subroutine float Shade(vec3 normal);`.
    pub(super) fn declare_subroutine_type(
        &mut self,
        syntax: &ast::Function,
        signature: Signature,
        layout: &WrittenLayout,
    ) -> Checked {
        let name = &syntax.name;
        let span = syntax.name.span;
        ensure!(!self.language.vulkan, Unavailable, span, "Vulkan has no subroutines");
        let is_prototype = syntax.body.is_none();
        ensure!(is_prototype, Function, span, "a subroutine function names its types, as in `subroutine(Type)`");
        ensure!(layout.items.is_empty(), Layout, span, "a subroutine type cannot have an `index`");
        let number = self.shader.subroutine_types.len() as u32;
        ensure!(number < MAX_SUBROUTINES, Limit, span, "a shader can have at most {MAX_SUBROUTINES} subroutine types");
        self.declare(name, Symbol::Type(Type::Opaque(Opaque::Subroutine(number))))?;
        let parameters = signature.parameters.into_vec();
        let result = signature.result;
        self.shader.subroutine_types.push(SubroutineType { name: name.name.to_string(), parameters, result, span });
        Ok(())
    }

    /// Checks what `subroutine(A, B)` and `layout(index = N)` say of a function.
    pub(super) fn subroutine_function(
        &mut self,
        syntax: &ast::Function,
        signature: &Signature,
        type_names: &[Identifier],
        layout: &WrittenLayout,
    ) -> Checked<Subroutine> {
        let name = &syntax.name;
        ensure!(syntax.body.is_some(), Function, name.span, "a subroutine function must have a body");
        self.ensure_not_overloaded(name, signature)?;
        let has_room = self.subroutines.len() < MAX_SUBROUTINES as usize;
        ensure!(has_room, Limit, name.span, "a shader can have at most {MAX_SUBROUTINES} subroutine functions");
        let mut types = Vec::new();
        for type_name in type_names {
            let number = self.matching_subroutine_type(type_name, name, signature)?;
            if !types.contains(&number) {
                types.push(number);
            }
        }
        let index = layout.number(LayoutKey::SubroutineIndex);
        if let Some(Declared { value, span }) = index {
            let mut subroutines = self.subroutines.iter().filter_map(|&id| self.shader.module[id].subroutine.as_ref());
            let is_free = subroutines.all(|other| other.index != Some(value));
            ensure!(is_free, Overlap, span, "another subroutine has index {value}");
        }
        Ok(Subroutine { types, index: index.map(|index| index.value) })
    }

    fn ensure_not_overloaded(&self, name: &Identifier, signature: &Signature) -> Checked {
        let mut namesakes = self.functions.get(&name.name).into_iter().flatten();
        let overload =
            namesakes.find(|&&id| !same_parameter_types(&self.signature(id).parameters, &signature.parameters));
        let Some(&overload) = overload else { return Ok(()) };
        Err(redeclared(name, self.shader.module[overload].span).with_help("a subroutine function cannot be overloaded"))
    }

    /// The number of the subroutine type `type_name`, which must have the signature of the function `name`.
    fn matching_subroutine_type(
        &mut self,
        type_name: &Identifier,
        name: &Identifier,
        signature: &Signature,
    ) -> Checked<u32> {
        let Type::Opaque(Opaque::Subroutine(number)) = self.named_type(type_name)? else {
            bail!(Type, type_name.span, "`{}` is not a subroutine type", type_name.name);
        };
        let wanted = &self.shader.subroutine_types[number as usize];
        if *wanted.parameters != *signature.parameters || !same_type(&wanted.result, &signature.result) {
            let fault = fault!(Function, name.span, "`{}` does not have the signature of `{}`", name.name, wanted.name);
            return Err(fault.with_label(wanted.span, "the subroutine type"));
        }
        Ok(number)
    }

    pub(super) fn subroutine_uniform_type(
        &mut self,
        qualifier: Declared<&[Identifier]>,
        storage: Storage,
        specifier: &ast::TypeSpecifier,
    ) -> Checked<Type> {
        let is_plain_uniform = qualifier.value.is_empty() && storage == Storage::Uniform;
        ensure!(
            is_plain_uniform,
            Qualifier,
            qualifier.span,
            "a subroutine variable is declared as `subroutine uniform`"
        );
        let ty = self.specified_type(specifier)?;
        let is_subroutine = matches!(ty.innermost(), Type::Opaque(Opaque::Subroutine(_)));
        ensure!(is_subroutine, Type, specifier.span, "`{ty}` is not a subroutine type");
        Ok(ty)
    }

    /// A call through the uniform `name`, or through the element that `indices` pick.
    pub(super) fn subroutine_call(
        &mut self,
        name: &Identifier,
        indices: &[ast::ArraySize],
        arguments: Vec<Expression>,
        span: Span,
    ) -> Checked<Expression> {
        let mut selector = self.identifier(name)?;
        for index in indices {
            let Some(value) = &index.size else { bail!(Array, index.span, "an index is missing") };
            selector = self.index(selector, value, name.span.to(index.span))?;
        }
        let Type::Opaque(Opaque::Subroutine(number)) = selector.ty else {
            bail!(Function, selector.span, "a `{}` cannot be called", selector.ty);
        };
        let SubroutineType { parameters, result, .. } = self.shader.subroutine_types[number as usize].clone();
        if self.conversions(&parameters, &arguments).is_none() {
            return Err(self.no_overload(
                name,
                &arguments,
                vec![Prototype { result: &result, parameters: &parameters }],
            ));
        }
        let arguments = self.pass_arguments(&parameters, arguments)?;
        if !self.uses().subroutine_types.contains(&number) {
            self.uses().subroutine_types.push(number);
        }
        let precision = self.declared_precision(None, &result, span)?;
        let kind = ExpressionKind::CallSubroutine { selector: Box::new(selector), arguments };
        Ok(Expression { kind, ty: result, precision, span })
    }
}
