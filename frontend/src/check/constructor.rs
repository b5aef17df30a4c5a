//! Constructors and initializers (sections 4.1.11 and 5.4).

use super::Checker;
use super::access::elements_of;
use super::fault::Checked;
use super::features::{ARRAY_VALUES, INITIALIZER_LISTS, MATRIX_FROM_MATRIX};
use super::precision::{inherit_precision, operation};
use super::type_specifier::ensure_within_limits;
use crate::source::Span;
use crate::syntax::ast;
use crate::tree::{Expression, ExpressionKind};
use crate::types::{Opaque, Struct, TextureType, Type};

/// A declared type with the array sizes that it leaves out taken from a value's type.
fn with_sizes_from(declared: &Type, given: &Type) -> Type {
    match (declared, given) {
        (Type::Array(element, length), Type::Array(given, given_length)) => {
            Type::array(with_sizes_from(element, given), length.or(*given_length))
        }
        _ => declared.clone(),
    }
}

fn ensure_count(ty: &Type, wanted: usize, given: usize, span: Span) -> Checked {
    ensure!(wanted == given, Constructor, span, "`{ty}` is made from {wanted} values, not {given}");
    Ok(())
}

/// Checks Vulkan's `sampler2D(texture, sampler)` and its kin.
fn combined_sampler(target: TextureType, ty: Type, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
    let texture = Type::Opaque(Opaque::Texture(TextureType { shadow: false, ..target }));
    let suits = matches!(&arguments[..], [first, second]
        if first.ty == texture && matches!(second.ty, Type::Opaque(Opaque::SamplerState { .. })));
    ensure!(suits, Constructor, span, "`{ty}` is made from {} and a `sampler`", texture.with_article());
    let precision = arguments[0].precision;
    Ok(Expression { kind: ExpressionKind::Construct(arguments), ty, precision, span })
}

impl Checker<'_> {
    /// Checks a constructor of any type.
    pub(super) fn construct(&mut self, ty: Type, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        arguments.iter().try_for_each(|argument| self.check_readable(argument))?;
        match &ty {
            Type::Scalar(_) | Type::Vector(..) | Type::Matrix { .. } => {
                self.construct_from_components(ty, arguments, span)
            }
            &Type::Opaque(Opaque::Sampler(target)) if self.language.vulkan => {
                combined_sampler(target, ty, arguments, span)
            }
            _ if ty == Type::Void || ty.contains_opaque() => bail!(Constructor, span, "`{ty}` has no constructor"),
            Type::Struct(structure) => self.construct_struct(structure, ty.clone(), arguments, span),
            _ => {
                self.require(ARRAY_VALUES, span)?;
                self.construct_from_elements(&ty, arguments, span)
            }
        }
    }

    /// A scalar, vector or matrix from the components of its arguments. The last argument may have some to spare.
    fn construct_from_components(&mut self, ty: Type, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        let is_matrix = |ty: &Type| matches!(ty, Type::Matrix { .. });
        let wanted = ty.components();
        let mut given = 0;
        for argument in &arguments {
            let Expression { ty: from, span, .. } = argument;
            ensure!(from.scalar().is_some(), Constructor, *span, "`{ty}` cannot be made from `{from}`");
            let is_needed = given < wanted;
            ensure!(is_needed, Constructor, *span, "`{ty}` has all {wanted} of its components before this argument");
            given += from.components();
            if is_matrix(&ty) && is_matrix(from) {
                self.require(MATRIX_FROM_MATRIX, *span)?;
                let is_alone = arguments.len() == 1;
                ensure!(is_alone, Constructor, *span, "a matrix made from a matrix takes no other arguments");
                given = wanted;
            }
        }
        let has_enough = given == 1 || given >= wanted;
        ensure!(has_enough, Constructor, span, "`{ty}` needs {wanted} components, and is given {given}");
        Ok(operation(ExpressionKind::Construct(arguments), ty, span))
    }

    fn construct_struct(
        &self,
        structure: &Struct,
        ty: Type,
        arguments: Vec<Expression>,
        span: Span,
    ) -> Checked<Expression> {
        ensure_count(&ty, structure.members.len(), arguments.len(), span)?;
        let mut values = Vec::with_capacity(arguments.len());
        for (argument, member) in arguments.into_iter().zip(&structure.members) {
            let mut value = self.convert(argument, &member.ty)?;
            inherit_precision(&mut value, member.precision);
            values.push(value);
        }
        Ok(Expression { kind: ExpressionKind::Construct(values), ty, precision: None, span })
    }

    /// An array from its elements, or in a list also a matrix from its columns and a vector from its components.
    fn construct_from_elements(&self, ty: &Type, arguments: Vec<Expression>, span: Span) -> Checked<Expression> {
        let Some(((element, length), first)) = elements_of(ty).zip(arguments.first()) else {
            bail!(Constructor, span, "`{ty}` is made from at least one value");
        };
        ensure_count(ty, length.map_or(arguments.len(), |length| length as usize), arguments.len(), span)?;
        let element = with_sizes_from(&element, &first.ty);
        let values =
            arguments.into_iter().map(|argument| self.convert(argument, &element)).collect::<Checked<Vec<_>>>()?;
        let ty = if ty.is_array() { Type::array(element, Some(values.len() as u32)) } else { ty.clone() };
        ensure_within_limits(&ty, span)?;
        Ok(operation(ExpressionKind::Construct(values), ty, span))
    }

    /// Checks the initializer of a variable of type `ty`. The value has the array sizes that the type leaves out.
    pub(super) fn initializer(&mut self, syntax: &ast::Expression, ty: &Type) -> Checked<Expression> {
        let span = syntax.span;
        let ast::ExpressionKind::List(items) = &syntax.kind else {
            let value = self.expression(syntax)?;
            let ty = with_sizes_from(ty, &value.ty);
            return self.convert(value, &ty);
        };
        self.require(INITIALIZER_LISTS, span)?;
        if let Type::Struct(structure) = ty {
            ensure_count(ty, structure.members.len(), items.len(), span)?;
            let values = items.iter().zip(&structure.members).map(|(item, member)| self.initializer(item, &member.ty));
            let values = values.collect::<Checked<_>>()?;
            return self.construct_struct(structure, ty.clone(), values, span);
        }
        let Some((element, length)) = elements_of(ty) else {
            bail!(Initializer, span, "a list cannot initialize {}", ty.with_article())
        };
        ensure_count(ty, length.map_or(items.len(), |length| length as usize), items.len(), span)?;
        let values = items.iter().map(|item| self.initializer(item, &element)).collect::<Checked<_>>()?;
        self.construct_from_elements(ty, values, span)
    }
}
