//! Gives each array without a length the one that its uses or its stage's layout imply (section 4.1.9).
//!
//! `uniform float weights[];` gets 6 elements if its largest constant index, in any shader, is 5. A geometry shader's
//! `in vec3 normal[];` gets 3 from `layout(triangles) in;`.

use std::sync::Arc;

use super::declaration::Declaration;
use super::merged_stage::MergedStage;
use crate::check::Usage;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_PATCH_VERTICES;
use crate::program::StageLayout;
use crate::source::Span;
use crate::tree::Storage;
use crate::types::{Member, Struct, Type};

/// Gives every global array of a stage its length, in its variable and in each expression that mentions it.
pub(super) fn settle(merged: &mut MergedStage, errors: &mut Diagnostics) {
    for index in 0..merged.shader.globals.len() {
        let declaration = Declaration::at(&merged.shader, index);
        let id = declaration.id();
        match sized_type(declaration, merged.layout) {
            Ok(ty) => merged.shader.module.variables[id.0 as usize].ty = ty,
            Err(error) => errors.push(error),
        }
    }
    if merged.declarations().any(|declaration| declaration.variable.ty.contains(&Type::is_array)) {
        merged.shader.module.retype_mentions();
    }
}

fn sized_type(declaration: Declaration<'_>, layout: Option<StageLayout>) -> Result<Type, Diagnostic> {
    let Declaration { variable, global, .. } = declaration;
    let mut ty = with_sized_members(&variable.ty, declaration)?;
    if let Type::Array(_, length) = &mut ty
        && let Some(vertices) = vertex_count(declaration, layout)
        && *length.get_or_insert(vertices) != vertices
    {
        let message = format!("`{}` must have {vertices} elements, one for each vertex", declaration.name());
        return Err(declaration.error(Kind::Array, message));
    }
    with_length(&ty, global.usage, declaration.name(), declaration.span())
}

/// The length that a per-vertex array must have, or `None` for any other global.
fn vertex_count(declaration: Declaration<'_>, layout: Option<StageLayout>) -> Option<u32> {
    Some(match layout.filter(|_| declaration.global.per_vertex)? {
        StageLayout::TessControl { vertices } if declaration.variable.storage == Storage::Out => vertices,
        StageLayout::Geometry(geometry) => geometry.input.vertex_count(),
        _ => MAX_PATCH_VERTICES,
    })
}

/// A block's type, or that of an array of blocks, with a length for each member that is an array. Any other type is
/// unchanged.
fn with_sized_members(ty: &Type, block: Declaration<'_>) -> Result<Type, Diagnostic> {
    match ty {
        Type::Array(element, length) if block.is_block() => {
            Ok(Type::array(with_sized_members(element, block)?, *length))
        }
        Type::Struct(structure) if block.is_block() => {
            let mut structure = Struct::clone(structure);
            size_members(&mut structure.members, block)?;
            Ok(Type::Struct(Arc::new(structure)))
        }
        _ => Ok(ty.clone()),
    }
}

fn size_members(members: &mut [Member], block: Declaration<'_>) -> Result<(), Diagnostic> {
    let is_storage_block = block.variable.storage == Storage::Buffer;
    // The last member of a storage block keeps its open length until run time.
    let sized_count = members.len() - usize::from(is_storage_block);
    for (member, (_, declared)) in members[..sized_count].iter_mut().zip(block.members()) {
        let has_no_length = matches!(member.ty, Type::Array(_, None)) && declared.usage.largest_index.is_none();
        if is_storage_block && has_no_length {
            let message = format!("`{}` needs a length, since it is not its block's last member", member.name);
            return Err(Diagnostic::error(Kind::Array, declared.span, message));
        }
        member.ty = with_length(&member.ty, declared.usage, &member.name, declared.span)?;
    }
    Ok(())
}

/// An array with the length that its largest index needs. If it has a length, that must be enough.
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
