//! Uniform and storage blocks: their layouts, bindings and reflection (sections 4.3.9 and 4.4.5).

use rustc_hash::FxHashMap;

use super::declaration::Declaration;
use super::locations::element_names;
use super::merged_stage::MergedStage;
use super::uniforms::is_aggregate;
use crate::check::Packing;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::{MAX_SHADER_STORAGE_BLOCK_SIZE, MAX_UNIFORM_BLOCK_SIZE};
use crate::program::{BlockId, BlockKind, BlockMember, InterfaceBlock, MemoryLayout, Placement, Reflection};
use crate::tree::Storage;
use crate::type_layout::{StructLayout, TypeLayout, measure};
use crate::types::Type;

/// Lays out every uniform and storage block, and lists it in the reflection once, however many stages declare it.
pub(super) fn place(stages: &mut [MergedStage], reflection: &mut Reflection, errors: &mut Diagnostics) {
    let mut first_indices = FxHashMap::default();
    for merged in stages {
        let mut placements = Vec::new();
        for block in
            merged.declarations().filter(|declaration| declaration.is_block() && declaration.is_uniform_or_buffer())
        {
            let Ok(measure) = measure_block(block).map_err(|error| errors.push(error)) else { continue };
            let key = (block.owning_stage(), block.variable.storage, block.name().to_owned());
            let first = *first_indices.entry(key).or_insert_with(|| add(block, &measure, &mut reflection.blocks));
            let elements = &mut reflection.blocks[first..][..block.variable.ty.elements() as usize];
            elements.iter_mut().for_each(|element| element.active |= merged.is_active(block.id()));
            placements.push((block.id(), Placement::Block { first: BlockId(first as u32), layout: measure.layout }));
        }
        merged.set_placements(placements);
    }
}

/// Lays out one block's members, and refuses a block that is larger than its limit.
fn measure_block(block: Declaration<'_>) -> Result<TypeLayout, Diagnostic> {
    let packing = block.layout().packing.unwrap_or(Packing::Std140);
    let mut members = StructLayout::new(packing);
    for (member, declared) in block.members() {
        let layout = declared.qualifiers.layout;
        members.add(measure(&member.ty, packing, layout.row_major), layout.offset, layout.align);
    }
    let whole = members.finish();
    let limit =
        if block.variable.storage == Storage::Buffer { MAX_SHADER_STORAGE_BLOCK_SIZE } else { MAX_UNIFORM_BLOCK_SIZE };
    if whole.size > limit {
        let message = format!("`{}` has {} bytes, and the limit is {limit}", block.name(), whole.size);
        return Err(block.error(Kind::Limit, message));
    }
    Ok(whole)
}

/// Reflects each element of a block, and returns the index of the first.
fn add(block: Declaration<'_>, measure: &TypeLayout, blocks: &mut Vec<InterfaceBlock>) -> usize {
    let layout = block.global.qualifiers.layout;
    let kind = match block.variable.storage {
        _ if layout.push_constant => BlockKind::PushConstant,
        Storage::Buffer => BlockKind::Storage,
        _ => BlockKind::Uniform,
    };
    let mut members = Vec::new();
    let prefix = if block.variable.name.is_empty() { "" } else { block.name() };
    add_members(prefix.to_owned(), block.variable.ty.innermost(), 0, &measure.layout, &mut members);
    let first = blocks.len();
    blocks.extend((0..).zip(element_names(block.name(), &block.variable.ty)).map(|(index, name)| InterfaceBlock {
        name,
        kind,
        binding: layout.binding.map(|binding| binding + index),
        set: layout.set,
        size: measure.size,
        unsized_stride: unsized_stride(block.variable.ty.innermost(), &measure.layout),
        members: members.clone(),
        active: false,
    }));
    first
}

/// The stride of the run-time sized array that a block ends in, if it does.
fn unsized_stride(block: &Type, layout: &MemoryLayout) -> Option<u32> {
    let Type::Struct(block) = block else { return None };
    let MemoryLayout::Struct(layouts) = layout else { return None };
    let (_, last_layout) = layouts.last()?;
    match (&block.members.last()?.ty, last_layout) {
        (Type::Array(_, None), MemoryLayout::Array { stride, .. }) => Some(*stride),
        _ => None,
    }
}

/// Lists what lies at `offset` under `name`, with structures and all but the innermost arrays spelt out.
fn add_members(name: String, ty: &Type, offset: u32, layout: &MemoryLayout, members: &mut Vec<BlockMember>) {
    match (ty, layout) {
        (Type::Struct(structure), MemoryLayout::Struct(layouts)) => {
            let dot = if name.is_empty() { "" } else { "." };
            for (member, (own_offset, layout)) in structure.members.iter().zip(layouts) {
                add_members(format!("{name}{dot}{}", member.name), &member.ty, offset + own_offset, layout, members);
            }
        }
        (Type::Array(element, _), MemoryLayout::Array { stride, element: layout }) if is_aggregate(element) => {
            for index in 0..listed_length(ty) {
                add_members(format!("{name}[{index}]"), element, offset + index * stride, layout, members);
            }
        }
        _ => {
            let (array_stride, element) = match layout {
                MemoryLayout::Array { stride, element } => (*stride, &**element),
                _ => (0, layout),
            };
            let (matrix_stride, row_major) = match *element {
                MemoryLayout::Matrix { stride, row_major } => (stride, row_major),
                _ => (0, false),
            };
            members.push(BlockMember { name, ty: ty.clone(), offset, array_stride, matrix_stride, row_major });
        }
    }
}

/// How many elements of an array of aggregates are listed. As in OpenGL, the first stands for all of a large array,
/// which only a storage block can hold.
pub(super) fn listed_length(array: &Type) -> u32 {
    match array {
        Type::Array(_, Some(length)) if array.words() <= MAX_UNIFORM_BLOCK_SIZE / 4 => *length,
        _ => 1,
    }
}
