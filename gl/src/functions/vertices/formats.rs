//! The formats of vertex arrays (OpenGL 4.6, section 10.3.2).

use super::{MAX_VERTEX_ATTRIB_RELATIVE_OFFSET, check_stride, checked_index};
use crate::argument::GlEnum;
use crate::context::{BufferTarget, Context};
use crate::enums;
use crate::error::{Error, Result};
use crate::objects::{Attribute, AttributeClass, AttributeFormat, AttributeType, Object, VertexArray, VertexBinding};
use crate::pointer::Address;

fn float_class(is_normalized: bool) -> AttributeClass {
    if is_normalized { AttributeClass::Normalized } else { AttributeClass::Float }
}

impl Context {
    pub(crate) fn vertex_attrib_pointer(
        &mut self,
        index: u32,
        size: i32,
        ty: AttributeType,
        is_normalized: bool,
        stride: usize,
        pointer: Address<u8>,
    ) -> Result {
        self.set_pointer(index, self.attribute_format(size, ty, float_class(is_normalized))?, stride, pointer)
    }

    pub(crate) fn vertex_attrib_i_pointer(
        &mut self,
        index: u32,
        size: i32,
        ty: AttributeType,
        stride: usize,
        pointer: Address<u8>,
    ) -> Result {
        self.set_pointer(index, self.attribute_format(size, ty, AttributeClass::Integer)?, stride, pointer)
    }

    pub(crate) fn vertex_attrib_l_pointer(
        &mut self,
        index: u32,
        size: i32,
        ty: AttributeType,
        stride: usize,
        pointer: Address<u8>,
    ) -> Result {
        self.set_pointer(index, self.attribute_format(size, ty, AttributeClass::Double)?, stride, pointer)
    }

    /// Sets an attribute's format, and gives it the binding of its own index.
    fn set_pointer(&mut self, index: u32, format: AttributeFormat, stride: usize, pointer: Address<u8>) -> Result {
        let index = checked_index(index)?;
        check_stride(stride)?;
        let array = self.usable_vertex_array()?;
        let buffer = self.bound_buffer(BufferTarget::Array);
        let is_client_array = buffer.is_none() && pointer != Address::NULL;
        let allows_client_arrays = array.name() == 0;
        require!(allows_client_arrays || !is_client_array, InvalidOperation, "no buffer is bound to GL_ARRAY_BUFFER");

        let mut array = array.lock();
        array.attributes[index] = Attribute {
            is_enabled: array.attributes[index].is_enabled,
            format,
            binding: index,
            relative_offset: 0,
            given_stride: stride,
            given_pointer: pointer.0,
        };
        let stride = if stride == 0 { format.size() } else { stride };
        let divisor = array.bindings[index].divisor;
        array.bindings[index] = VertexBinding { buffer, offset: pointer.0, stride, divisor, is_client_array };
        Ok(())
    }

    pub(crate) fn vertex_attrib_format(
        &mut self,
        index: u32,
        size: i32,
        ty: AttributeType,
        is_normalized: bool,
        offset: u32,
    ) -> Result {
        set_format(
            &self.own_vertex_array()?,
            index,
            self.attribute_format(size, ty, float_class(is_normalized))?,
            offset,
        )
    }

    pub(crate) fn vertex_attrib_i_format(&mut self, index: u32, size: i32, ty: AttributeType, offset: u32) -> Result {
        set_format(&self.own_vertex_array()?, index, self.attribute_format(size, ty, AttributeClass::Integer)?, offset)
    }

    pub(crate) fn vertex_attrib_l_format(&mut self, index: u32, size: i32, ty: AttributeType, offset: u32) -> Result {
        set_format(&self.own_vertex_array()?, index, self.attribute_format(size, ty, AttributeClass::Double)?, offset)
    }

    pub(crate) fn vertex_array_attrib_format(
        &mut self,
        array: u32,
        index: u32,
        size: i32,
        ty: AttributeType,
        is_normalized: bool,
        offset: u32,
    ) -> Result {
        let array = self.named_vertex_array(array)?;
        set_format(&array, index, self.attribute_format(size, ty, float_class(is_normalized))?, offset)
    }

    pub(crate) fn vertex_array_attrib_i_format(
        &mut self,
        array: u32,
        index: u32,
        size: i32,
        ty: AttributeType,
        offset: u32,
    ) -> Result {
        set_format(
            &self.named_vertex_array(array)?,
            index,
            self.attribute_format(size, ty, AttributeClass::Integer)?,
            offset,
        )
    }

    pub(crate) fn vertex_array_attrib_l_format(
        &mut self,
        array: u32,
        index: u32,
        size: i32,
        ty: AttributeType,
        offset: u32,
    ) -> Result {
        set_format(
            &self.named_vertex_array(array)?,
            index,
            self.attribute_format(size, ty, AttributeClass::Double)?,
            offset,
        )
    }

    /// Checks a combination against table 10.3. The size is a number of components, or `GL_BGRA`.
    fn attribute_format(&self, size: i32, ty: AttributeType, class: AttributeClass) -> Result<AttributeFormat> {
        let is_read_as_floats = matches!(class, AttributeClass::Float | AttributeClass::Normalized);
        let type_fits = match class {
            AttributeClass::Integer => ty.is_integer(),
            AttributeClass::Double => ty == AttributeType::Double,
            AttributeClass::Float | AttributeClass::Normalized => true,
        };
        if !type_fits {
            return Err(Error::unknown_enum("type", ty.to_gl()));
        }
        let is_bgra = size.cast_unsigned() == enums::BGRA && is_read_as_floats && !self.api.is_es();
        require!(is_bgra || (1..=4).contains(&size), InvalidValue, "`size` is {size}, and must be from 1 to 4");

        let components = if is_bgra { 4 } else { size as u8 };
        let is_2101010 = matches!(ty, AttributeType::Int2101010 | AttributeType::UnsignedInt2101010);
        let allows_bgra = (is_2101010 || ty == AttributeType::UnsignedByte) && class == AttributeClass::Normalized;
        require!(allows_bgra || !is_bgra, InvalidOperation, "GL_BGRA needs normalized bytes or a 2_10_10_10 type");
        require!(components == 4 || !is_2101010, InvalidOperation, "a 2_10_10_10 type has four components");
        require!(
            components == 3 || ty != AttributeType::Float111110,
            InvalidOperation,
            "10F_11F_11F has three components"
        );
        Ok(AttributeFormat { ty, components, is_bgra, class })
    }
}

fn set_format(array: &Object<VertexArray>, index: u32, format: AttributeFormat, relative_offset: u32) -> Result {
    let index = checked_index(index)?;
    let relative_offset = relative_offset as usize;
    let limit = MAX_VERTEX_ATTRIB_RELATIVE_OFFSET;
    require!(relative_offset <= limit, InvalidValue, "`relativeoffset` is {relative_offset}, and the limit is {limit}");
    let attribute = &mut array.lock().attributes[index];
    *attribute = Attribute { format, relative_offset, ..*attribute };
    Ok(())
}
