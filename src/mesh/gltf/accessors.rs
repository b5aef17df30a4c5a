//! A glTF file's binary data, as its accessors describe it (section 3.6 of the specification).

use glam::{Mat4, Vec4};

use super::document::{Accessor, ComponentType, ElementType, Sparse};
use super::file::File;
use crate::{Result, limits};

/// The elements that a buffer view holds from some offset on.
struct Elements<'a> {
    bytes: &'a [u8],
    stride: usize,
    element_bytes: usize,
}

impl Elements<'_> {
    fn get(&self, index: usize) -> Option<&[u8]> {
        self.bytes.get(index.checked_mul(self.stride)?..)?.get(..self.element_bytes)
    }
}

impl File<'_> {
    pub(super) fn accessor(&self, index: usize) -> Result<&Accessor> {
        self.item(&self.document.accessors, "accessor", index)
    }

    /// Reads an accessor of scalars. The caller has checked its count against the limits.
    pub(super) fn read_indices(&self, accessor: usize) -> Result<Vec<u32>> {
        let mut indices = filled(0, self.accessor(accessor)?.count)?;
        self.visit_components(accessor, 1, |element, _, value| indices[element] = value as u32)?;
        Ok(indices)
    }

    /// Reads an accessor that must have `count` vectors. The components that they lack come from `padding`.
    pub(super) fn read_vectors(&self, accessor: usize, count: usize, padding: Vec4) -> Result<Vec<Vec4>> {
        let description = self.accessor(accessor)?;
        if description.count != count {
            let found = description.count;
            return Err(self.error(format_args!("accessor {accessor} has {found} elements, where {count} are needed")));
        }
        let components = description.element_type.components();
        let zero = Vec4::from_array(std::array::from_fn(|index| if index < components { 0.0 } else { padding[index] }));
        let mut vectors = filled(zero, count)?;
        self.visit_components(accessor, 4, |element, component, value| vectors[element][component] = value as f32)?;
        Ok(vectors)
    }

    /// Reads the first `count` matrices of an accessor, which may have more.
    pub(super) fn read_matrices(&self, accessor: usize, count: usize) -> Result<Vec<Mat4>> {
        let description = self.accessor(accessor)?;
        if description.count < count || !matches!(description.element_type, ElementType::Mat4) {
            return Err(self.error(format_args!("accessor {accessor} does not have {count} 4x4 matrices")));
        }
        let mut matrices = filled(Mat4::ZERO, count)?;
        self.visit_components(accessor, 16, |element, component, value| {
            if let Some(matrix) = matrices.get_mut(element) {
                matrix.col_mut(component / 4)[component % 4] = value as f32;
            }
        })?;
        Ok(matrices)
    }

    /// Gives `visit` the element's index, the component's index and the value of each stored component, and then
    /// those of each sparse replacement. An element may have up to `max_components`.
    fn visit_components(
        &self,
        index: usize,
        max_components: usize,
        mut visit: impl FnMut(usize, usize, f64),
    ) -> Result<()> {
        let accessor = self.accessor(index)?;
        let components = accessor.element_type.components();
        if components > max_components {
            return Err(self.error(format_args!("accessor {index} has {components} components, which is too many")));
        }
        let component_bytes = self.component_bytes(accessor.component_type)?;
        let element_bytes = components * component_bytes;
        let mut visit_element = |element: usize, bytes: &[u8]| {
            for (component, bytes) in bytes.chunks_exact(component_bytes).enumerate() {
                visit(element, component, accessor.component_type.read(bytes, accessor.normalized));
            }
        };
        let overrun = || self.error(format_args!("accessor {index} overruns its data"));
        if let Some(view) = accessor.buffer_view {
            let elements = self.elements(view, accessor.byte_offset, element_bytes)?;
            for element in 0..accessor.count {
                visit_element(element, elements.get(element).ok_or_else(overrun)?);
            }
        }
        if let Some(Sparse { count, indices, values }) = &accessor.sparse {
            let index_bytes = self.component_bytes(indices.component_type)?;
            let stored_indices = self.elements(indices.buffer_view, indices.byte_offset, index_bytes)?;
            let stored_values = self.elements(values.buffer_view, values.byte_offset, element_bytes)?;
            for replacement in 0..*count {
                let bytes = stored_indices.get(replacement).ok_or_else(overrun)?;
                let element = indices.component_type.read(bytes, false) as usize;
                if element >= accessor.count || replacement >= accessor.count {
                    return Err(overrun());
                }
                visit_element(element, stored_values.get(replacement).ok_or_else(overrun)?);
            }
        }
        Ok(())
    }

    fn elements(&self, view_index: usize, offset: usize, element_bytes: usize) -> Result<Elements<'_>> {
        let view = self.item(&self.document.buffer_views, "buffer view", view_index)?;
        let bytes = self.buffer(view.buffer)?.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let bytes = bytes.ok_or_else(|| self.error(format_args!("buffer view {view_index} overruns its buffer")))?;
        // Some exporters write a stride of zero for tightly packed data, as glTF 1.0 did.
        let stride = view.byte_stride.filter(|&stride| stride > 0).unwrap_or(element_bytes);
        Ok(Elements { bytes: bytes.get(offset..).unwrap_or_default(), stride, element_bytes })
    }

    fn component_bytes(&self, component_type: ComponentType) -> Result<usize> {
        match component_type {
            ComponentType::Byte | ComponentType::UnsignedByte => Ok(1),
            ComponentType::Short | ComponentType::UnsignedShort => Ok(2),
            ComponentType::UnsignedInt | ComponentType::Float => Ok(4),
            ComponentType::Unknown(number) => Err(self.error(format_args!("glTF has no component type {number}"))),
        }
    }
}

impl ElementType {
    fn components(self) -> usize {
        match self {
            ElementType::Scalar => 1,
            ElementType::Vec2 => 2,
            ElementType::Vec3 => 3,
            ElementType::Vec4 | ElementType::Mat2 => 4,
            ElementType::Mat3 => 9,
            ElementType::Mat4 => 16,
        }
    }
}

impl ComponentType {
    /// The value of one little-endian component. A normalised one runs from 0 or -1 to 1 (section 3.11).
    fn read(self, bytes: &[u8], normalized: bool) -> f64 {
        let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
        let (value, largest): (f64, f64) = match self {
            ComponentType::Byte => ((bits as i8).into(), i8::MAX.into()),
            ComponentType::UnsignedByte => (bits.into(), u8::MAX.into()),
            ComponentType::Short => ((bits as i16).into(), i16::MAX.into()),
            ComponentType::UnsignedShort => (bits.into(), u16::MAX.into()),
            ComponentType::UnsignedInt | ComponentType::Unknown(_) => (bits.into(), u32::MAX.into()),
            ComponentType::Float => return f32::from_bits(bits).into(),
        };
        if normalized { (value / largest).max(-1.0) } else { value }
    }
}

/// `vec![value; count]`, but a lack of memory is an error.
fn filled<T: Copy>(value: T, count: usize) -> Result<Vec<T>> {
    let mut list = Vec::new();
    limits::reserve(&mut list, count)?;
    list.resize(count, value);
    Ok(list)
}
