//! How much room a type takes: bytes in a buffer (section 7.6.2.2 of the OpenGL specification), or locations.
//!
//! Each member of a block starts at the next multiple of its alignment. A `vec3` is aligned like a `vec4`. `std140`
//! also rounds the alignment of arrays, matrices and structures up to 16 bytes, and `std430` does not:
//!
//! | Member       | `std140` offset | Size           | `std430` offset | Size         |
//! |--------------|-----------------|----------------|-----------------|--------------|
//! | `float a`    | 0               | 4              | 0               | 4            |
//! | `vec3 b`     | 16              | 12             | 16              | 12           |
//! | `float c[2]` | 32              | 32 (stride 16) | 28              | 8 (stride 4) |
//! | `vec2 d`     | 64              | 8              | 40              | 8            |
//!
//! Sizes saturate, so that a limit can refuse a huge type.

use crate::program::MemoryLayout;
use crate::types::{Scalar, Type};

const VEC4_BYTES: u32 = 16;

/// The layout qualifier that chooses the rules for a block's offsets (section 4.4.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// OpenGL's default, which leaves the offsets to the implementation. Here they are those of `std140`.
    Shared,
    /// As `Shared`, though an implementation may also drop unused members. None are dropped here.
    Packed,
    /// Arrays, matrices and structures are aligned to at least 16 bytes.
    Std140,
    /// Arrays, matrices and structures are aligned only as their parts need.
    Std430,
}

/// The room that a type takes in a buffer, in bytes.
pub(crate) struct TypeLayout {
    /// Its bytes, with the padding within it. An array without a length counts as one element.
    pub size: u32,
    /// What its offset must be a multiple of.
    pub alignment: u32,
    /// The strides and offsets within it.
    pub layout: MemoryLayout,
}

/// Lays a type out. `shared` and `packed` are the same as `std140`.
pub(crate) fn measure(ty: &Type, packing: Packing, row_major: bool) -> TypeLayout {
    match ty {
        Type::Void | Type::Opaque(_) => measure_vector(Scalar::Uint, 1),
        &Type::Scalar(scalar) => measure_vector(scalar, 1),
        &Type::Vector(scalar, size) => measure_vector(scalar, size),
        &Type::Matrix { scalar, columns, rows } => {
            let (vector_count, vector_size) = if row_major { (rows, columns) } else { (columns, rows) };
            let stride = aggregate_alignment(measure_vector(scalar, vector_size).alignment, packing);
            TypeLayout {
                size: stride * u32::from(vector_count),
                alignment: stride,
                layout: MemoryLayout::Matrix { stride, row_major },
            }
        }
        Type::Array(element, length) => {
            let element = measure(element, packing, row_major);
            let alignment = aggregate_alignment(element.alignment, packing);
            let stride = round_up(element.size, alignment);
            let layout = MemoryLayout::Array { stride, element: Box::new(element.layout) };
            TypeLayout { size: stride.saturating_mul(length.unwrap_or(1)), alignment, layout }
        }
        Type::Struct(structure) => {
            let mut members = StructLayout::new(packing);
            for member in &structure.members {
                members.add(measure(&member.ty, packing, row_major), None, None);
            }
            members.finish()
        }
    }
}

fn measure_vector(scalar: Scalar, components: u8) -> TypeLayout {
    let component_bytes = 4 * scalar.words();
    let components = u32::from(components);
    TypeLayout {
        size: component_bytes * components,
        alignment: component_bytes * components.next_power_of_two(),
        layout: MemoryLayout::Vector,
    }
}

/// The alignment of an array, matrix or structure whose parts need `alignment`.
fn aggregate_alignment(alignment: u32, packing: Packing) -> u32 {
    if packing == Packing::Std430 { alignment } else { alignment.max(VEC4_BYTES) }
}

/// The first multiple at or above `value`, or `u32::MAX` if that would overflow.
pub(crate) fn round_up(value: u32, multiple: u32) -> u32 {
    value.checked_next_multiple_of(multiple).unwrap_or(u32::MAX)
}

/// Places the members of a structure or block, one after the other.
pub(crate) struct StructLayout {
    packing: Packing,
    members: Vec<(u32, MemoryLayout)>,
    next_offset: u32,
    /// The end of the furthest member. In Vulkan, explicit offsets may put members out of order.
    end: u32,
    alignment: u32,
}

impl StructLayout {
    pub(crate) fn new(packing: Packing) -> Self {
        StructLayout { packing, members: Vec::new(), next_offset: 0, end: 0, alignment: 4 }
    }

    /// Where the member that was added last ends.
    pub(crate) fn next_offset(&self) -> u32 {
        self.next_offset
    }

    /// Adds a member with its `offset` and `align` qualifiers (section 4.4.5), and returns its offset.
    pub(crate) fn add(&mut self, member: TypeLayout, offset: Option<u32>, align: Option<u32>) -> u32 {
        let alignment = member.alignment.max(align.unwrap_or(1));
        let offset = round_up(offset.unwrap_or(self.next_offset), alignment);
        self.next_offset = offset.saturating_add(member.size);
        self.end = self.end.max(self.next_offset);
        self.alignment = self.alignment.max(member.alignment);
        self.members.push((offset, member.layout));
        offset
    }

    /// The size and alignment of the whole structure, padded at its end.
    pub(crate) fn finish(self) -> TypeLayout {
        let alignment = aggregate_alignment(self.alignment, self.packing);
        TypeLayout { size: round_up(self.end, alignment), alignment, layout: MemoryLayout::Struct(self.members) }
    }
}

/// How many locations an input or output takes (section 4.4.1). A `dvec3` or `dvec4` takes two.
pub fn location_count(ty: &Type) -> u32 {
    match ty {
        &Type::Matrix { scalar, columns, rows } => u32::from(columns) * location_count(&Type::Vector(scalar, rows)),
        Type::Array(element, length) => location_count(element).saturating_mul(length.unwrap_or(1)),
        Type::Struct(structure) => {
            structure.members.iter().fold(0, |sum, member| sum.saturating_add(location_count(&member.ty)))
        }
        _ => ty.words().div_ceil(4),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_at_the_head_of_this_file() {
        let vector = |size| Type::vector(Scalar::Float, size);
        let members = [vector(1), vector(3), Type::array(vector(1), Some(2)), vector(2)];
        for (packing, expected) in [(Packing::Std140, [0, 16, 32, 64]), (Packing::Std430, [0, 16, 28, 40])] {
            let mut block = StructLayout::new(packing);
            let offsets = members.each_ref().map(|ty| block.add(measure(ty, packing, false), None, None));
            assert_eq!(offsets, expected);
        }
    }
}
