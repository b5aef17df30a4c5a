//! Gives each array without a length the one that its uses or its stage's layout imply (section 4.1.9).

use std::sync::Arc;

use super::unit::{Declaration, Unit};
use crate::check::Usage;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_PATCH_VERTICES;
use crate::program::StageLayout;
use crate::source::Span;
use crate::tree::Storage;
use crate::types::{Struct, Type};

pub(super) fn settle(unit: &mut Unit, errors: &mut Diagnostics) {
    for index in 0..unit.shader.globals.len() {
        let declaration = Declaration::at(&unit.shader, index);
        let id = declaration.id();
        match sized_type(declaration, unit.layout) {
            Ok(ty) => unit.shader.module.variables[id.0 as usize].ty = ty,
            Err(error) => errors.push(error),
        }
    }
    if unit.declarations().any(|declaration| declaration.variable.ty.contains(&Type::is_array)) {
        unit.shader.module.retype_mentions();
    }
}

fn sized_type(declaration: Declaration<'_>, layout: Option<StageLayout>) -> Result<Type, Diagnostic> {
    let Declaration { variable, global, .. } = declaration;
    let mut ty = with_sized_members(&variable.ty, declaration)?;
    if let (Type::Array(_, length), Some(vertices)) = (&mut ty, vertex_count(declaration, layout))
        && *length.get_or_insert(vertices) != vertices
    {
        let message = format!("`{}` must have {vertices} elements, one for each vertex", declaration.name());
        return Err(declaration.error(Kind::Array, message));
    }
    with_length(&ty, global.usage, declaration.name(), declaration.span())
}

fn vertex_count(declaration: Declaration<'_>, layout: Option<StageLayout>) -> Option<u32> {
    Some(match layout.filter(|_| declaration.global.per_vertex)? {
        StageLayout::TessControl { vertices } if declaration.variable.storage == Storage::Out => vertices,
        StageLayout::Geometry(geometry) => geometry.input.vertex_count(),
        _ => MAX_PATCH_VERTICES,
    })
}

/// The last member of a storage block keeps its open length until run time.
fn with_sized_members(ty: &Type, block: Declaration<'_>) -> Result<Type, Diagnostic> {
    match ty {
        Type::Array(element, length) if block.is_block() => {
            Ok(Type::array(with_sized_members(element, block)?, *length))
        }
        Type::Struct(structure) if block.is_block() => {
            let mut structure = Struct::clone(structure);
            let last = structure.members.len() - 1;
            for (index, (member, (_, declared))) in structure.members.iter_mut().zip(block.members()).enumerate() {
                let in_buffer = block.variable.storage == Storage::Buffer;
                if in_buffer && index == last {
                    break;
                }
                if in_buffer && matches!(member.ty, Type::Array(_, None)) && declared.usage.largest_index.is_none() {
                    let message = format!("`{}` needs a length, since it is not its block's last member", member.name);
                    return Err(Diagnostic::error(Kind::Array, declared.span, message));
                }
                member.ty = with_length(&member.ty, declared.usage, &member.name, declared.span)?;
            }
            Ok(Type::Struct(Arc::new(structure)))
        }
        _ => Ok(ty.clone()),
    }
}

fn with_length(ty: &Type, usage: Usage, name: &str, span: Span) -> Result<Type, Diagnostic> {
    let needed = usage.largest_index.map(|index| index.saturating_add(1));
    match ty {
        Type::Array(element, None) => Ok(Type::Array(element.clone(), needed.or(Some(1)))),
        Type::Array(_, Some(length)) if needed > Some(*length) => {
            let index = usage.largest_index.unwrap_or_default();
            let message = format!("`{name}` has {length} elements, but a shader uses the index {index}");
            Err(Diagnostic::error(Kind::Array, span, message))
        }
        _ => Ok(ty.clone()),
    }
}
