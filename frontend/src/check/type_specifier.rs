//! Types as they are written: names, structures and array sizes (sections 4.1.8 and 4.1.9).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Checker;
use super::fault::{Checked, Fault};
use super::features::{ARRAY_TYPES, ARRAYS_OF_ARRAYS};
use super::names::{NameKind, ensure_not_reserved, redeclared};
use super::qualifiers::STRUCT_MEMBER;
use super::scope::Symbol;
use crate::language::limits::{MAX_NESTED_MEMBERS, MAX_TYPE_DEPTH, MAX_VARIABLE_WORDS};
use crate::source::Span;
use crate::syntax::ast::{ArraySize, Identifier, StructSpecifier, TypeName, TypeSpecifier, Variables};
use crate::types::{Member, Opaque, Struct, Type};

/// Whether it is an array whose outermost length is not known.
pub(super) fn is_unsized(ty: &Type) -> bool {
    matches!(ty, Type::Array(_, None))
}

/// Refuses a missing size in any dimension but the outermost. Only an initializer can give those.
pub(super) fn ensure_inner_sizes(ty: &Type, span: Span) -> Checked {
    let mut inner = ty;
    while let Type::Array(element, _) = inner {
        ensure!(!is_unsized(element), Array, span, "only the outermost dimension of `{ty}` can be without a size");
        inner = element;
    }
    Ok(())
}

/// Whether a type is small enough for every walk over it to be quick and shallow.
fn is_bounded(ty: &Type, depth: usize, members_left: &mut usize) -> bool {
    depth <= MAX_TYPE_DEPTH
        && match ty {
            Type::Array(element, _) => is_bounded(element, depth + 1, members_left),
            Type::Struct(structure) => structure.members.iter().all(|member| {
                *members_left = members_left.saturating_sub(1);
                *members_left > 0 && is_bounded(&member.ty, depth + 1, members_left)
            }),
            _ => true,
        }
}

/// Refuses a type that is too deep, has too many members or takes too many words.
pub(super) fn ensure_within_limits(ty: &Type, span: Span) -> Checked {
    let mut members_left = MAX_NESTED_MEMBERS + 1;
    ensure!(
        is_bounded(ty, 0, &mut members_left),
        Limit,
        span,
        "a type can nest at most {MAX_TYPE_DEPTH} deep, and hold at most {MAX_NESTED_MEMBERS} members"
    );
    let words = ty.innermost().words().saturating_mul(ty.elements());
    ensure!(words <= MAX_VARIABLE_WORDS, Limit, span, "`{ty}` is larger than the limit of {MAX_VARIABLE_WORDS} words");
    Ok(())
}

/// Refuses a name that two members of a structure or block have.
pub(super) fn ensure_distinct_members(members: &[Variables]) -> Checked {
    let mut seen = FxHashMap::default();
    for declarator in members.iter().flat_map(|group| &group.declarators) {
        if let Some(earlier) = seen.insert(&declarator.name.name, declarator.name.span) {
            return Err(redeclared(&declarator.name, earlier));
        }
    }
    Ok(())
}

impl Checker<'_> {
    /// The type that a specifier names or defines. It may be a subroutine type, which [`Self::data_type`] refuses.
    pub(super) fn specified_type(&mut self, specifier: &TypeSpecifier) -> Checked<Type> {
        let base = match &specifier.name {
            TypeName::BuiltIn(ty) => ty.clone(),
            TypeName::Named(name) => self.named_type(name)?,
            TypeName::Struct(structure) => self.struct_definition(structure, specifier.span)?,
        };
        if let Some(dimension) = specifier.dimensions.first() {
            self.require(ARRAY_TYPES, dimension.span)?;
        }
        self.with_dimensions(base, &specifier.dimensions)
    }

    /// The type that a specifier names or defines, for anything but a subroutine uniform.
    pub(super) fn data_type(&mut self, specifier: &TypeSpecifier) -> Checked<Type> {
        let ty = self.specified_type(specifier)?;
        let is_subroutine = matches!(ty.innermost(), Type::Opaque(Opaque::Subroutine(_)));
        ensure!(!is_subroutine, Type, specifier.span, "only a `subroutine uniform` can have a subroutine type");
        Ok(ty)
    }

    pub(super) fn named_type(&mut self, name: &Identifier) -> Checked<Type> {
        match self.lookup(name)? {
            Some(Symbol::Type(ty)) => Ok(ty),
            Some(_) => bail!(Type, name.span, "`{}` is a variable, not a type", name.name),
            None => Err(self.undeclared(name, NameKind::Type)),
        }
    }

    /// Wraps a type in an array for each pair of brackets. The first pair is the outermost array.
    pub(super) fn with_dimensions(&mut self, mut ty: Type, dimensions: &[ArraySize]) -> Checked<Type> {
        for dimension in dimensions.iter().rev() {
            ensure!(ty != Type::Void, Type, dimension.span, "there are no arrays of `void`");
            if ty.is_array() {
                self.require(ARRAYS_OF_ARRAYS, dimension.span)?;
            }
            let length = dimension.size.as_ref().map(|size| {
                let length = self.constant_integer(size, "an array's size")?;
                ensure!(length > 0, Array, size.span, "an array's size must be greater than zero, not {length}");
                Ok(length as u32)
            });
            ty = Type::array(ty, length.transpose()?);
            ensure_within_limits(&ty, dimension.span)?;
        }
        Ok(ty)
    }

    fn struct_definition(&mut self, specifier: &StructSpecifier, span: Span) -> Checked<Type> {
        let name = specifier.name.as_ref();
        let ty = self.struct_type(specifier, span).inspect_err(|_| {
            if let Some(name) = name {
                self.declare_faulty(name);
            }
        })?;
        if let Some(name) = name {
            self.declare(name, Symbol::Type(ty.clone()))?;
        }
        Ok(ty)
    }

    fn struct_type(&mut self, specifier: &StructSpecifier, span: Span) -> Checked<Type> {
        ensure_distinct_members(&specifier.members)?;
        let mut members = Vec::new();
        let mut all_valid = true;
        for group in &specifier.members {
            let result = self.struct_members(group, &mut members);
            all_valid &= self.recover(result).is_some();
        }
        if !all_valid {
            return Err(Fault::Reported);
        }
        let name = specifier.name.as_ref().map_or(String::new(), |name| name.name.to_string());
        let ty = Type::Struct(Arc::new(Struct { name, members }));
        ensure_within_limits(&ty, span)?;
        Ok(ty)
    }

    /// Checks one declaration within a structure, and adds its members.
    fn struct_members(&mut self, group: &Variables, members: &mut Vec<Member>) -> Checked {
        let specifier = &group.ty.specifier;
        let written = self.qualifiers(&group.ty.qualifiers, &STRUCT_MEMBER)?;
        let may_nest = self.is_110() || self.language.lenient;
        let defines_struct = matches!(specifier.name, TypeName::Struct(_));
        ensure!(may_nest || !defines_struct, Type, specifier.span, "a structure cannot be defined within another");
        let base = self.data_type(specifier)?;
        ensure!(base != Type::Void, Type, specifier.span, "a member cannot be `void`");
        let is_counter = *base.innermost() == Type::Opaque(Opaque::AtomicCounter);
        ensure!(!is_counter, Type, specifier.span, "a structure cannot hold an atomic counter");
        let precision = self.declared_precision(written.precision, &base, specifier.span)?;
        for declarator in &group.declarators {
            let name = &declarator.name;
            ensure_not_reserved(name)?;
            let ty = self.with_dimensions(base.clone(), &declarator.dimensions)?;
            ensure!(!ty.contains(&is_unsized), Array, name.span, "an array in a structure must have a size");
            members.push(Member { name: name.name.to_string(), ty, precision });
        }
        Ok(())
    }
}
