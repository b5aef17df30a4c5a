//! Selecting from a value: indices, members, swizzles and `.length()` (sections 5.5 to 5.7).

use super::Checker;
use super::constant::integer;
use super::expression::constant;
use super::fault::Checked;
use super::features::*;
use super::place::Place;
use crate::builtins::variables::length_limit;
use crate::language::limits::MAX_VARIABLE_WORDS;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Identifier};
use crate::tree::{Expression, ExpressionKind, Storage};
use crate::types::{Opaque, Precision, Scalar, Type};

const COMPONENT_NAMES: [&str; 3] = ["xyzw", "rgba", "stpq"];

fn swizzle(base: Expression, scalar: Scalar, field: &Identifier, span: Span) -> Checked<Expression> {
    let name = &*field.name;
    let Some(names) = COMPONENT_NAMES.iter().find(|names| name.chars().all(|letter| names.contains(letter))) else {
        let fault = fault!(Field, field.span, "`{}` has no field `{name}`", base.ty);
        return Err(fault.with_help("a swizzle takes its letters from one of `xyzw`, `rgba` and `stpq`"));
    };
    ensure!(name.len() <= 4, Field, field.span, "a swizzle has at most four components");
    let mut components = [0; 4];
    for (component, letter) in components.iter_mut().zip(name.chars()) {
        *component = names.find(letter).unwrap_or(0) as u8;
        ensure!(
            u32::from(*component) < base.ty.components(),
            Field,
            field.span,
            "`{}` has no component `{letter}`",
            base.ty
        );
    }
    let (ty, precision) = (Type::vector(scalar, name.len() as u8), base.precision);
    Ok(Expression { kind: ExpressionKind::Swizzle { base: Box::new(base), components }, ty, precision, span })
}

/// The type and, if it is known, the number of what a value can be indexed for.
pub(super) fn elements_of(ty: &Type) -> Option<(Type, Option<u32>)> {
    match *ty {
        Type::Array(ref element, length) => Some((Type::clone(element), length)),
        Type::Matrix { scalar, columns, rows } => Some((Type::Vector(scalar, rows), Some(columns.into()))),
        Type::Vector(scalar, size) => Some((Type::Scalar(scalar), Some(size.into()))),
        _ => None,
    }
}

impl Checker<'_> {
    pub(super) fn index(&mut self, base: Expression, index: &ast::Expression, span: Span) -> Checked<Expression> {
        let index = self.expression(index)?;
        let Some((element, length)) = elements_of(&base.ty) else {
            bail!(Array, base.span, "only arrays, matrices and vectors can be indexed, not `{}`", base.ty);
        };
        let is_integer = matches!(index.ty, Type::Scalar(scalar) if scalar.is_integer());
        ensure!(is_integer, Array, index.span, "an index must be an `int` or a `uint`, not `{}`", index.ty);
        let index = self.fold_if_constant(index);
        if let ExpressionKind::Constant(words) = &index.kind {
            self.check_constant_index(&base, length, integer(&index.ty, words[0]), index.span)?;
        } else if base.ty.is_array() {
            self.check_dynamic_index(&base, length, index.span)?;
        }
        let precision = base.precision;
        let kind = ExpressionKind::Index { base: Box::new(base), index: Box::new(index) };
        Ok(Expression { kind, ty: element, precision, span })
    }

    fn check_constant_index(&mut self, base: &Expression, length: Option<u32>, index: i64, span: Span) -> Checked {
        ensure!(index >= 0, Array, span, "an index cannot be negative, and this is {index}");
        let Some(length) = length else { return self.note_index(base, index as u32, span) };
        ensure!(index < length.into(), Array, span, "index {index} is past the end of `{}`", base.ty);
        Ok(())
    }

    /// Whether an unsized array is the last member of a storage block.
    fn is_run_time_sized(&self, array: &Expression) -> bool {
        let Some(Place { variable, member: Some(member) }) = self.place(array) else { return false };
        let members = self.global(variable).and_then(|global| global.members.as_ref()).map_or(0, Vec::len);
        self.variable(variable).storage == Storage::Buffer && member as usize + 1 == members
    }

    /// Records a constant index into an unsized array.
    fn note_index(&mut self, array: &Expression, index: u32, span: Span) -> Checked {
        let Some(place) = self.place(array).filter(|_| !self.is_run_time_sized(array)) else { return Ok(()) };
        let element_words = elements_of(&array.ty).map_or(1, |(element, _)| element.words().max(1));
        let limit = self.builtin_at(place).and_then(length_limit).unwrap_or(MAX_VARIABLE_WORDS / element_words);
        ensure!(index < limit, Limit, span, "this array can have at most {limit} elements");
        let largest = &mut self.usage_mut(place).largest_index;
        *largest = Some(index).max(*largest);
        Ok(())
    }

    fn check_dynamic_index(&mut self, array: &Expression, length: Option<u32>, span: Span) -> Checked {
        let Some(place) = self.place(array) else { return Ok(()) };
        let storage = self.variable(place.variable).storage;
        let global = self.global(place.variable);
        let is_blocks = place.member.is_none() && global.is_some_and(|global| global.members.is_some());
        let is_patch_output =
            place.member.is_none() && storage == Storage::Out && global.is_some_and(|it| it.per_vertex);
        if length.is_none() && !is_patch_output && !self.is_run_time_sized(array) {
            let fault = fault!(Array, span, "an array without a size can only be indexed with a constant");
            match self.builtin_at(place).and_then(length_limit).filter(|_| self.language.lenient) {
                Some(limit) => self.note_index(array, limit - 1, span)?,
                None if storage == Storage::Buffer => self.defer(fault),
                None => return Err(fault),
            }
        }
        let is_color = self.stage == Stage::Fragment && storage == Storage::Out && self.builtin_at(place).is_none();
        let feature = match array.ty.innermost() {
            Type::Opaque(Opaque::Sampler(_)) if self.language.at_least(130, 300) => DYNAMIC_OPAQUE_INDEX,
            Type::Opaque(Opaque::Image(_)) => DYNAMIC_RESOURCE_INDEX,
            _ if is_blocks && storage == Storage::Uniform => DYNAMIC_OPAQUE_INDEX,
            _ if is_color || (is_blocks && storage == Storage::Buffer) => DYNAMIC_RESOURCE_INDEX,
            _ => return Ok(()),
        };
        self.require(feature, span)
    }

    pub(super) fn field(&mut self, base: Expression, field: &Identifier, span: Span) -> Checked<Expression> {
        let name = &*field.name;
        match &base.ty {
            &Type::Vector(scalar, _) => swizzle(base, scalar, field, span),
            &Type::Scalar(scalar) => {
                let swizzled = swizzle(base, scalar, field, span)?;
                self.require(SCALAR_SWIZZLES, field.span).map(|()| swizzled)
            }
            Type::Struct(structure) => {
                let structure = structure.clone();
                let names = || structure.members.iter().map(|member| member.name.as_str());
                let found = names().position(|member| member == name);
                found.and_then(|member| self.member(base, member as u32, span)).ok_or_else(|| {
                    let ty = Type::Struct(structure.clone());
                    fault!(Field, field.span, "`{ty}` has no member `{name}`").with_near_name(name, names())
                })
            }
            ty => bail!(Field, field.span, "`{ty}` has no field `{name}`"),
        }
    }

    /// `None` unless the base is a structure or a block.
    pub(super) fn member(&mut self, base: Expression, member: u32, span: Span) -> Option<Expression> {
        let Type::Struct(structure) = &base.ty else { return None };
        let declared = &structure.members[member as usize];
        let (ty, precision) = (declared.ty.clone(), declared.precision);
        let expression =
            Expression { kind: ExpressionKind::Member { base: Box::new(base), member }, ty, precision, span };
        if let Some(place) = self.place(&expression) {
            self.usage_mut(place).used.get_or_insert(span);
        }
        Some(expression)
    }

    pub(super) fn method(
        &mut self,
        base: &ast::Expression,
        name: &Identifier,
        arguments: &[ast::Expression],
        span: Span,
    ) -> Checked<Expression> {
        let mut base = self.operand(base)?;
        ensure!(&*name.name == "length", Field, name.span, "the only method is `length`");
        ensure!(arguments.is_empty(), Function, span, "`.length()` takes no arguments");
        let Some((_, length)) = elements_of(&base.ty) else { bail!(Type, span, "`{}` has no length", base.ty) };
        self.require(if base.ty.is_array() { ARRAY_LENGTH } else { VECTOR_LENGTH }, span)?;
        match length {
            Some(length) if !has_side_effects(&mut base) => return Ok(constant([length], Type::INT, span)),
            Some(_) => {}
            None => ensure!(
                self.is_run_time_sized(&base) || self.has(LINK_TIME_LENGTH),
                Array,
                span,
                "this array has no size yet, so it has no length"
            ),
        }
        let precision = Some(Precision::High);
        Ok(Expression { kind: ExpressionKind::Length(Box::new(base)), ty: Type::INT, precision, span })
    }
}

fn has_side_effects(expression: &mut Expression) -> bool {
    use ExpressionKind::{Assign, Call, CallSubroutine, Increment};
    let mut found = false;
    expression.walk_mut(&mut |part| {
        found |= matches!(part.kind, Assign { .. } | Increment { .. } | Call(..) | CallSubroutine { .. });
    });
    found
}
