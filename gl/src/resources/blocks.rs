//! Lists uniform blocks and storage blocks, with their members.
//!
//! Every block that is declared counts as active, with all its members. OpenGL demands that of all layouts but
//! `packed`, and allows it there.

use softshade_frontend::program::{BlockId, BlockKind, BlockMember, MemoryLayout, Placement, Program};
use softshade_frontend::stage::Stage;
use softshade_frontend::types::Type;

use super::uniforms::stages_using;
use super::{Binding, BufferLayout, Interface, Resource, Resources};

/// A block as a stage declares it. It may be an array of blocks.
struct DeclaredBlock<'a> {
    first: BlockId,
    ty: &'a Type,
    layout: &'a MemoryLayout,
}

/// The member of a block that holds some variable.
struct TopLevelMember {
    offset: u32,
    /// One unless it is an array of arrays or of structures, and zero if its size is only known at run time.
    array_size: u32,
    array_stride: u32,
}

impl Resources {
    pub(super) fn add_blocks(&mut self, program: &Program) {
        let variables = program.stages.iter().flat_map(|stage| stage.module.variables.iter().zip(&stage.placements));
        let mut declared: Vec<DeclaredBlock<'_>> = variables
            .filter_map(|(variable, placement)| match placement {
                Placement::Block { first, layout } => Some(DeclaredBlock { first: *first, ty: &variable.ty, layout }),
                _ => None,
            })
            .collect();
        declared.sort_by_key(|block| block.first);
        declared.dedup_by_key(|block| block.first);
        declared.iter().for_each(|block| self.add_block(program, block));
    }

    /// The elements of an array of blocks share one list of members, which belong to the first.
    fn add_block(&mut self, program: &Program, declared: &DeclaredBlock<'_>) {
        let elements = &program.reflection.blocks[declared.first.0 as usize..][..declared.ty.elements() as usize];
        let Some(first_element) = elements.first() else { return };
        let (block_interface, member_interface) = match first_element.kind {
            BlockKind::Storage => (Interface::StorageBlock, Interface::BufferVariable),
            _ => (Interface::UniformBlock, Interface::Uniform),
        };
        let is_this_block = |placement: &Placement, _: &Type| matches!(placement, Placement::Block { first, .. } if *first == declared.first);
        let stages = stages_using(program, is_this_block);
        let owner = self.list(block_interface).len() as u32;
        let mut members = Vec::new();
        for member in &first_element.members {
            let top_level = declared.top_level_member(member.offset);
            let is_in_later_element =
                top_level.array_stride > 0 && member.offset - top_level.offset >= top_level.array_stride;
            if !(is_in_later_element && member_interface == Interface::BufferVariable) {
                members.push(self.add(member_interface, member_resource(member, owner, &top_level, &stages)));
            }
        }
        for (id, block) in (declared.first.0..).zip(elements) {
            let resource = Resource {
                name: block.name.clone(),
                stages: stages.clone(),
                binding: Some(Binding::OfBlock(BlockId(id))),
                size: block.size,
                members: members.clone(),
                ..Resource::default()
            };
            self.add(block_interface, resource);
        }
    }
}

impl DeclaredBlock<'_> {
    fn top_level_member(&self, offset_inside: u32) -> TopLevelMember {
        let single = TopLevelMember { offset: offset_inside, array_size: 1, array_stride: 0 };
        let (Type::Struct(block), MemoryLayout::Struct(layouts)) = (self.ty.innermost(), self.layout) else {
            return single;
        };
        let earlier = block.members.iter().zip(layouts).filter(|(_, (offset, _))| *offset <= offset_inside);
        let Some((member, (offset, layout))) = earlier.max_by_key(|(_, (offset, _))| *offset) else { return single };
        match (&member.ty, layout) {
            (Type::Array(element, length), MemoryLayout::Array { stride, .. })
                if matches!(**element, Type::Array(..) | Type::Struct(_)) =>
            {
                TopLevelMember { offset: *offset, array_size: length.unwrap_or(0), array_stride: *stride }
            }
            _ => single,
        }
    }
}

fn member_resource(member: &BlockMember, owner: u32, top_level: &TopLevelMember, stages: &[Stage]) -> Resource {
    let layout = BufferLayout {
        owner,
        is_atomic_counter: false,
        offset: member.offset,
        array_stride: member.array_stride,
        matrix_stride: member.matrix_stride,
        is_row_major: member.row_major,
        top_level_array_size: top_level.array_size,
        top_level_array_stride: top_level.array_stride,
    };
    Resource { storage: Some(layout), stages: stages.to_vec(), ..Resource::variable(&member.name, &member.ty) }
}
