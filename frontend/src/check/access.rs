//! Selecting from a value: indices, members, swizzles and `.length()` (sections 5.5 to 5.7).

use super::Checker;
use super::constant::integer;
use super::expression::constant;
use super::fault::Checked;
use super::features::*;
use super::root_variable::RootVariable;
use crate::builtins::variables::length_limit;
use crate::language::limits::MAX_VARIABLE_WORDS;
use crate::source::Span;
use crate::stage::Stage;
use crate::syntax::ast::{self, Identifier};
use crate::tree::{Expression, ExpressionKind, Storage};
use crate::types::{Opaque, Precision, Scalar, Type};

/// The three sets of letters that a swizzle can take its own from.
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
        let exists = u32::from(*component) < base.ty.components();
        ensure!(exists, Field, field.span, "`{}` has no component `{letter}`", base.ty);
    }
    let ty = Type::vector(scalar, name.len() as u8);
    let precision = base.precision;
    Ok(Expression { kind: ExpressionKind::Swizzle { base: Box::new(base), components }, ty, precision, span })
}

/// What indexing an array, a matrix or a vector gives, and how many of those it has, if that is known.
pub(super) fn elements_of(ty: &Type) -> Option<(Type, Option<u32>)> {
    match *ty {
        Type::Array(ref element, length) => Some((Type::clone(element), length)),
        Type::Matrix { scalar, columns, rows } => Some((Type::Vector(scalar, rows), Some(columns.into()))),
        Type::Vector(scalar, size) => Some((Type::Scalar(scalar), Some(size.into()))),
        _ => None,
    }
}

impl Checker<'_> {
    /// Checks `base[index]`. A constant index is replaced by its value.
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
        let Some(RootVariable { variable, member: Some(member) }) = self.root_of(array) else { return false };
        let members = self.global(variable).and_then(|global| global.members.as_ref()).map_or(0, Vec::len);
        self.variable(variable).storage == Storage::Buffer && member as usize + 1 == members
    }

    /// Records a constant index into an unsized array.
    fn note_index(&mut self, array: &Expression, index: u32, span: Span) -> Checked {
        let Some(root) = self.root_of(array).filter(|_| !self.is_run_time_sized(array)) else { return Ok(()) };
        let element_words = elements_of(&array.ty).map_or(1, |(element, _)| element.words().max(1));
        let limit = self.builtin_of(root).and_then(length_limit).unwrap_or(MAX_VARIABLE_WORDS / element_words);
        ensure!(index < limit, Limit, span, "this array can have at most {limit} elements");
        let largest = &mut self.usage_mut(root).largest_index;
        *largest = Some(index).max(*largest);
        Ok(())
    }

    /// Checks an index that is not constant, which some kinds of array do not take.
    fn check_dynamic_index(&mut self, array: &Expression, length: Option<u32>, span: Span) -> Checked {
        let Some(root) = self.root_of(array) else { return Ok(()) };
        if length.is_none() {
            self.check_dynamic_index_of_unsized(array, root, span)?;
        }
        let storage = self.variable(root.variable).storage;
        let is_block = self.global(root.variable).is_some_and(|global| global.members.is_some());
        let is_array_of_blocks = is_block && root.member.is_none();
        let is_color = self.stage == Stage::Fragment && storage == Storage::Out && self.builtin_of(root).is_none();
        let feature = match array.ty.innermost() {
            Type::Opaque(Opaque::Sampler(_)) if self.language.at_least(130, 300) => DYNAMIC_OPAQUE_INDEX,
            Type::Opaque(Opaque::Image(_)) => DYNAMIC_RESOURCE_INDEX,
            _ if is_array_of_blocks && storage == Storage::Uniform => DYNAMIC_OPAQUE_INDEX,
            _ if is_color || (is_array_of_blocks && storage == Storage::Buffer) => DYNAMIC_RESOURCE_INDEX,
            _ => return Ok(()),
        };
        self.require(feature, span)
    }

    /// An array that gets its size from its largest index can only have constant indices. That leaves the arrays that
    /// get theirs from a layout or from their buffer.
    fn check_dynamic_index_of_unsized(&mut self, array: &Expression, root: RootVariable, span: Span) -> Checked {
        let storage = self.variable(root.variable).storage;
        let is_per_vertex = root.member.is_none() && self.global(root.variable).is_some_and(|global| global.per_vertex);
        if (is_per_vertex && storage == Storage::Out) || self.is_run_time_sized(array) {
            return Ok(());
        }
        // Without `#version`, a built-in array such as `gl_TexCoord` takes its greatest size.
        if self.language.lenient
            && let Some(limit) = self.builtin_of(root).and_then(length_limit)
        {
            return self.note_index(array, limit - 1, span);
        }
        let fault = fault!(Array, span, "an array without a size can only be indexed with a constant");
        if storage != Storage::Buffer {
            return Err(fault);
        }
        self.defer(fault);
        Ok(())
    }

    /// Checks `base.field`, which is a member of a structure or a swizzle of a vector.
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

    /// Selects a member by its index, and notes its use. The result is `None` unless the base is a structure or a
    /// block.
    pub(super) fn member(&mut self, base: Expression, member: u32, span: Span) -> Option<Expression> {
        let Type::Struct(structure) = &base.ty else { return None };
        let declared = &structure.members[member as usize];
        let ty = declared.ty.clone();
        let precision = declared.precision;
        let expression =
            Expression { kind: ExpressionKind::Member { base: Box::new(base), member }, ty, precision, span };
        if let Some(root) = self.root_of(&expression) {
            self.usage_mut(root).used.get_or_insert(span);
        }
        Some(expression)
    }

    /// Checks `base.length()`, which is a constant unless the length is not known yet or the base has side effects.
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
