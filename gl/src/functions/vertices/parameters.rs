//! Queries of vertex arrays and attributes (OpenGL 4.6, section 10.5).

use super::checked_index;
use crate::api::Apis;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::{Answer, Value};
use crate::objects::{AttributeClass, VertexArray, name_of};
use crate::pointer::{Address, Pointer};

impl Context {
    pub(crate) fn get_vertex_attribfv(&mut self, index: u32, parameter: u32, output: Pointer<f32>) -> Result {
        self.get_attribute(index, parameter, output)
    }

    pub(crate) fn get_vertex_attribdv(&mut self, index: u32, parameter: u32, output: Pointer<f64>) -> Result {
        self.get_attribute(index, parameter, output)
    }

    pub(crate) fn get_vertex_attrib_ldv(&mut self, index: u32, parameter: u32, output: Pointer<f64>) -> Result {
        self.get_attribute(index, parameter, output)
    }

    pub(crate) fn get_vertex_attribiv(&mut self, index: u32, parameter: u32, output: Pointer<i32>) -> Result {
        self.get_attribute(index, parameter, output)
    }

    pub(crate) fn get_vertex_attrib_iiv(&mut self, index: u32, parameter: u32, output: Pointer<i32>) -> Result {
        self.get_integer_attribute(index, parameter, output)
    }

    pub(crate) fn get_vertex_attrib_iuiv(&mut self, index: u32, parameter: u32, output: Pointer<u32>) -> Result {
        self.get_integer_attribute(index, parameter, output)
    }

    /// Gives the current value's own bits, where the other queries convert it.
    fn get_integer_attribute<T: Answer>(&self, index: u32, parameter: u32, output: Pointer<T>) -> Result {
        if parameter != CURRENT_VERTEX_ATTRIB {
            return self.get_attribute(index, parameter, output);
        }
        let [words, _] = self.vertices.current[checked_index(index)?].words();
        output.write(bytemuck::cast_slice(&words))
    }

    fn get_attribute<T: Answer>(&self, index: u32, parameter: u32, output: Pointer<T>) -> Result {
        let index = checked_index(index)?;
        if parameter == CURRENT_VERTEX_ATTRIB {
            return Value::floats(self.vertices.current[index].numbers()).write(output);
        }
        self.attribute_parameter(&self.vertices.bound_array.lock(), index, parameter)?.write(output)
    }

    pub(crate) fn get_vertex_attrib_pointerv(
        &mut self,
        index: u32,
        parameter: u32,
        output: Pointer<Address<u8>>,
    ) -> Result {
        let index = checked_index(index)?;
        if parameter != VERTEX_ATTRIB_ARRAY_POINTER {
            return Err(Error::unknown_enum("pname", parameter));
        }
        output.set(Address::new(self.vertices.bound_array.lock().attributes[index].given_pointer))
    }

    pub(crate) fn get_vertex_arrayiv(&mut self, array: u32, parameter: u32, output: Pointer<i32>) -> Result {
        let array = self.named_vertex_array(array)?;
        if parameter != ELEMENT_ARRAY_BUFFER_BINDING {
            return Err(Error::unknown_enum("pname", parameter));
        }
        Value::from(name_of(&array.lock().element_buffer)).write(output)
    }

    pub(crate) fn get_vertex_array_indexediv(
        &mut self,
        array: u32,
        index: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        let array = self.named_vertex_array(array)?;
        let index = checked_index(index)?;
        let array = array.lock();
        let of_binding = binding_parameter(&array, index, parameter).flatten();
        of_binding.map_or_else(|| self.attribute_parameter(&array, index, parameter), Ok)?.write(output)
    }

    pub(crate) fn get_vertex_array_indexed_64iv(
        &mut self,
        array: u32,
        index: u32,
        parameter: u32,
        output: Pointer<i64>,
    ) -> Result {
        let array = self.named_vertex_array(array)?;
        if parameter != VERTEX_BINDING_OFFSET {
            return Err(Error::unknown_enum("pname", parameter));
        }
        Value::from(array.lock().bindings[checked_index(index)?].offset).write(output)
    }

    fn attribute_parameter(&self, array: &VertexArray, index: usize, parameter: u32) -> Result<Value> {
        let attribute = &array.attributes[index];
        let binding = &array.bindings[attribute.binding];
        let format = attribute.format;
        Ok(match parameter {
            VERTEX_ATTRIB_ARRAY_ENABLED => attribute.is_enabled.into(),
            VERTEX_ATTRIB_ARRAY_SIZE if format.is_bgra => BGRA.into(),
            VERTEX_ATTRIB_ARRAY_SIZE => format.components.into(),
            VERTEX_ATTRIB_ARRAY_STRIDE => attribute.given_stride.into(),
            VERTEX_ATTRIB_ARRAY_TYPE => Value::of_enum(format.ty),
            VERTEX_ATTRIB_ARRAY_NORMALIZED => (format.class == AttributeClass::Normalized).into(),
            VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => name_of(&binding.buffer).into(),
            VERTEX_ATTRIB_ARRAY_INTEGER if self.api.is_in(Apis::ES30) => {
                (format.class == AttributeClass::Integer).into()
            }
            VERTEX_ATTRIB_ARRAY_DIVISOR if self.api.is_in(Apis::ES30) => binding.divisor.into(),
            VERTEX_ATTRIB_ARRAY_LONG if self.api.is_in(Apis::DESKTOP) => {
                (format.class == AttributeClass::Double).into()
            }
            VERTEX_ATTRIB_BINDING if self.api.is_in(Apis::ES31) => attribute.binding.into(),
            VERTEX_ATTRIB_RELATIVE_OFFSET if self.api.is_in(Apis::ES31) => attribute.relative_offset.into(),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        })
    }

    pub(in crate::functions) fn vertex_state(&self, name: u32) -> Option<Value> {
        (name == VERTEX_ARRAY_BINDING).then(|| self.vertices.bound_array.name().into())
    }

    pub(in crate::functions) fn indexed_vertex_state(&self, name: u32, index: usize) -> Option<Option<Value>> {
        binding_parameter(&self.vertices.bound_array.lock(), index, name).filter(|_| self.api.is_in(Apis::ES31))
    }
}

/// `None` if a binding has no such parameter, and `Some(None)` if there is no such binding.
fn binding_parameter(array: &VertexArray, index: usize, parameter: u32) -> Option<Option<Value>> {
    let binding = array.bindings.get(index);
    Some(match parameter {
        VERTEX_BINDING_BUFFER => binding.map(|binding| name_of(&binding.buffer).into()),
        VERTEX_BINDING_DIVISOR => binding.map(|binding| binding.divisor.into()),
        VERTEX_BINDING_OFFSET => binding.map(|binding| binding.offset.into()),
        VERTEX_BINDING_STRIDE => binding.map(|binding| binding.stride.into()),
        _ => return None,
    })
}
