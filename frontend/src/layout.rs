//! How much room a type takes: bytes in a buffer (section 7.6.2.2 of the OpenGL specification), or locations.
//!
//! Sizes saturate, so that a limit can refuse a huge type.

use crate::check::Packing;
use crate::program::MemoryLayout;
use crate::types::{Scalar, Type};

const VEC4_BYTES: u32 = 16;

/// A type's place in a buffer, in bytes.
pub(crate) struct Measure {
    /// An array without a length counts as one element.
    pub size: u32,
    pub alignment: u32,
    pub layout: MemoryLayout,
}

/// Lays a type out. `shared` and `packed` are the same as `std140`.
pub(crate) fn measure(ty: &Type, packing: Packing, row_major: bool) -> Measure {
    match ty {
        Type::Void | Type::Opaque(_) => measure_vector(Scalar::Uint, 1),
        &Type::Scalar(scalar) => measure_vector(scalar, 1),
        &Type::Vector(scalar, size) => measure_vector(scalar, size),
        &Type::Matrix { scalar, columns, rows } => {
            let (count, size) = if row_major { (rows, columns) } else { (columns, rows) };
            let stride = aggregate_alignment(measure_vector(scalar, size).alignment, packing);
            Measure {
                size: stride * u32::from(count),
                alignment: stride,
                layout: MemoryLayout::Matrix { stride, row_major },
            }
        }
        Type::Array(element, length) => {
            let element = measure(element, packing, row_major);
            let alignment = aggregate_alignment(element.alignment, packing);
            let stride = round_up(element.size, alignment);
            let layout = MemoryLayout::Array { stride, element: Box::new(element.layout) };
            Measure { size: stride.saturating_mul(length.unwrap_or(1)), alignment, layout }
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

fn measure_vector(scalar: Scalar, size: u8) -> Measure {
    let (component, size) = (4 * scalar.words(), u32::from(size));
    Measure { size: component * size, alignment: component * size.next_power_of_two(), layout: MemoryLayout::Vector }
}

fn aggregate_alignment(alignment: u32, packing: Packing) -> u32 {
    if packing == Packing::Std430 { alignment } else { alignment.max(VEC4_BYTES) }
}

pub(crate) fn round_up(value: u32, multiple: u32) -> u32 {
    value.checked_next_multiple_of(multiple).unwrap_or(u32::MAX)
}

/// Places the members of a structure or block, one after the other.
pub(crate) struct StructLayout {
    packing: Packing,
    members: Vec<(u32, MemoryLayout)>,
    next_offset: u32,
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
    pub(crate) fn add(&mut self, member: Measure, offset: Option<u32>, align: Option<u32>) -> u32 {
        let offset = round_up(offset.unwrap_or(self.next_offset), member.alignment.max(align.unwrap_or(1)));
        self.next_offset = offset.saturating_add(member.size);
        self.end = self.end.max(self.next_offset);
        self.alignment = self.alignment.max(member.alignment);
        self.members.push((offset, member.layout));
        offset
    }

    pub(crate) fn finish(self) -> Measure {
        let alignment = aggregate_alignment(self.alignment, self.packing);
        Measure { size: round_up(self.end, alignment), alignment, layout: MemoryLayout::Struct(self.members) }
    }
}

/// How many locations an input or output takes (section 4.4.1). A `dvec3` or `dvec4` takes two.
pub(crate) fn location_count(ty: &Type) -> u32 {
    match ty {
        &Type::Matrix { scalar, columns, rows } => u32::from(columns) * location_count(&Type::Vector(scalar, rows)),
        Type::Array(element, length) => location_count(element).saturating_mul(length.unwrap_or(1)),
        Type::Struct(structure) => {
            structure.members.iter().fold(0, |sum, member| sum.saturating_add(location_count(&member.ty)))
        }
        _ => ty.words().div_ceil(4),
    }
}
