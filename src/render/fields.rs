//! Where a uniform or a block's member lies, and how numbers are stored in it.

use softshade_frontend::program::{BlockMember, InterfaceBlock, Uniform};
use softshade_frontend::types::{Scalar, Type};

use super::resources::BufferId;

#[derive(Clone, Debug)]
pub(super) struct Field {
    /// Where the field lies. Its offset and strides are in bytes, even in the default block.
    pub layout: BlockMember,
    /// `None` for the default block.
    pub buffer: Option<BufferId>,
    /// A member of a block with an instance name is also known without the block's name.
    short_name: Option<String>,
}

impl Field {
    pub(super) fn of_uniform(uniform: &Uniform) -> Field {
        let element = uniform.ty.innermost();
        let layout = BlockMember {
            name: uniform.name.clone(),
            ty: uniform.ty.clone(),
            offset: 4 * uniform.word,
            array_stride: 4 * element.words(),
            matrix_stride: 4 * element.words() / shape(element)[0],
            row_major: false,
        };
        Field { layout, buffer: None, short_name: None }
    }

    pub(super) fn of_member(block: &InterfaceBlock, member: &BlockMember, buffer: BufferId) -> Field {
        let block_name = block.name.split('[').next();
        let qualified = member.name.split_once('.').filter(|(first, _)| Some(*first) == block_name);
        Field { layout: member.clone(), buffer: Some(buffer), short_name: qualified.map(|(_, rest)| rest.to_owned()) }
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.layout.name.as_str()).chain(self.short_name.as_deref())
    }

    /// The element that `name` starts at, if it names this field or, as `weights[2]` does, an element of it.
    pub(super) fn element_named(&self, name: &str) -> Option<u32> {
        self.names().find_map(|own| match name.strip_prefix(own)? {
            "" => Some(0),
            index => index.strip_prefix('[')?.strip_suffix(']')?.parse().ok().filter(|_| self.layout.ty.is_array()),
        })
    }

    /// Says why these numbers cannot be stored from an element on, if they cannot.
    pub(super) fn check(&self, first: u32, numbers: &[f64]) -> Result<(), String> {
        let BlockMember { name, ty, .. } = &self.layout;
        let Some(scalar) = ty.innermost().scalar() else {
            return Err(format!("`{name}` is a `{ty}`, which cannot be set to numbers"));
        };
        let components = ty.innermost().components() as usize;
        let given = numbers.len();
        let room = match ty {
            Type::Array(_, None) => u32::MAX,
            _ => ty.elements().saturating_sub(first),
        };
        if room == 0 {
            return Err(format!("`{name}` is a `{ty}`, and has no element {first}"));
        }
        if given == 0 || !given.is_multiple_of(components) || given / components > room as usize {
            let numbers = if components == 1 { "1 number".to_owned() } else { format!("{components} numbers") };
            let each = if ty.is_array() { " for each element" } else { "" };
            return Err(format!("`{name}` is a `{ty}` and takes {numbers}{each}, but is given {given}"));
        }
        match numbers.iter().find(|&&number| !holds(scalar, number)) {
            Some(number) => Err(format!("`{name}` is a `{ty}`, which cannot hold {number}")),
            None => Ok(()),
        }
    }

    /// Gives `put` the index and the value of each word. Numbers past the end of the field are left out.
    pub(super) fn store(&self, first: u32, numbers: &[f64], mut put: impl FnMut(usize, u32)) {
        let BlockMember { ty, offset, array_stride, matrix_stride, row_major, .. } = &self.layout;
        let Some(scalar) = ty.innermost().scalar() else { return };
        let [columns, rows] = shape(ty.innermost()).map(|count| count as usize);
        let elements = if matches!(ty, Type::Array(_, None)) { usize::MAX } else { ty.elements() as usize };
        let size = 4 * scalar.words() as usize;
        let stride = *matrix_stride as usize;
        for (element, numbers) in (first as usize..elements).zip(numbers.chunks(columns * rows)) {
            for (index, &number) in numbers.iter().enumerate() {
                let (column, row) = (index / rows, index % rows);
                let within = if *row_major { row * stride + column * size } else { column * stride + row * size };
                let word = (*offset as usize + element * *array_stride as usize + within) / 4;
                let bits = encode(scalar, number);
                put(word, bits as u32);
                if scalar == Scalar::Double {
                    put(word + 1, (bits >> 32) as u32);
                }
            }
        }
    }
}

use crate::scene::{encode, holds};

/// Columns and rows. A vector is one column.
pub(super) fn shape(ty: &Type) -> [u32; 2] {
    match *ty {
        Type::Matrix { columns, rows, .. } => [columns.into(), rows.into()],
        Type::Vector(_, size) => [1, size.into()],
        _ => [1, 1],
    }
}
