//! Vertex array objects, and the buffers that they bind (OpenGL 4.6, sections 10.3.1 to 10.3.4).

use super::{check_stride, checked_index};
use crate::api::Apis;
use crate::context::Context;
use crate::error::Result;
use crate::objects::{ATTRIBUTE_COUNT, Buffer, Object, UnknownNames, VertexArray, VertexBinding};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn gen_vertex_arrays(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.vertices.arrays.generate(count, names)
    }

    pub(crate) fn create_vertex_arrays(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.vertices.arrays.create(count, names, VertexArray::default)
    }

    pub(crate) fn is_vertex_array(&mut self, name: u32) -> Result<bool> {
        Ok(self.vertices.arrays.get(name).is_some())
    }

    pub(crate) fn delete_vertex_arrays(&mut self, count: usize, names: Pointer<u32>) -> Result {
        for &name in names.read(count)?.iter() {
            if self.vertices.arrays.remove(name).is_some_and(|deleted| deleted == self.vertices.bound_array) {
                self.vertices.bound_array = self.vertices.default_array.clone();
            }
        }
        Ok(())
    }

    pub(crate) fn bind_vertex_array(&mut self, name: u32) -> Result {
        let array = self.vertices.arrays.for_binding(name, UnknownNames::Refuse, VertexArray::default)?;
        self.vertices.bound_array = array.unwrap_or_else(|| self.vertices.default_array.clone());
        Ok(())
    }

    /// The bound vertex array. In the core profile it is an error if that is the default one.
    pub(crate) fn usable_vertex_array(&self) -> Result<Object<VertexArray>> {
        if self.api.is_in(Apis::NOT_CORE) { Ok(self.vertices.bound_array.clone()) } else { self.own_vertex_array() }
    }

    /// The bound vertex array, which must be one that the program made.
    pub(crate) fn own_vertex_array(&self) -> Result<Object<VertexArray>> {
        require!(self.vertices.bound_array.name() != 0, InvalidOperation, "no vertex array object is bound");
        Ok(self.vertices.bound_array.clone())
    }

    pub(super) fn named_vertex_array(&self, name: u32) -> Result<Object<VertexArray>> {
        self.vertices.arrays.find(name)
    }

    pub(crate) fn enable_vertex_attrib_array(&mut self, index: u32) -> Result {
        set_enabled(&self.usable_vertex_array()?, index, true)
    }

    pub(crate) fn disable_vertex_attrib_array(&mut self, index: u32) -> Result {
        set_enabled(&self.usable_vertex_array()?, index, false)
    }

    pub(crate) fn enable_vertex_array_attrib(&mut self, array: u32, index: u32) -> Result {
        set_enabled(&self.named_vertex_array(array)?, index, true)
    }

    pub(crate) fn disable_vertex_array_attrib(&mut self, array: u32, index: u32) -> Result {
        set_enabled(&self.named_vertex_array(array)?, index, false)
    }

    pub(crate) fn vertex_array_element_buffer(&mut self, array: u32, buffer: u32) -> Result {
        self.named_vertex_array(array)?.lock().element_buffer = self.optional_buffer(buffer)?;
        Ok(())
    }

    pub(crate) fn vertex_attrib_binding(&mut self, attribute: u32, binding: u32) -> Result {
        set_binding(&self.own_vertex_array()?, attribute, binding)
    }

    pub(crate) fn vertex_array_attrib_binding(&mut self, array: u32, attribute: u32, binding: u32) -> Result {
        set_binding(&self.named_vertex_array(array)?, attribute, binding)
    }

    pub(crate) fn vertex_binding_divisor(&mut self, binding: u32, divisor: u32) -> Result {
        set_divisor(&self.own_vertex_array()?, binding, divisor)
    }

    pub(crate) fn vertex_array_binding_divisor(&mut self, array: u32, binding: u32, divisor: u32) -> Result {
        set_divisor(&self.named_vertex_array(array)?, binding, divisor)
    }

    pub(crate) fn vertex_attrib_divisor(&mut self, index: u32, divisor: u32) -> Result {
        require!((index as usize) < ATTRIBUTE_COUNT, InvalidValue, "there is no attribute {index}");
        let array = self.usable_vertex_array()?;
        set_binding(&array, index, index)?;
        set_divisor(&array, index, divisor)
    }

    pub(crate) fn bind_vertex_buffer(&mut self, binding: u32, buffer: u32, offset: usize, stride: usize) -> Result {
        self.bind_one_vertex_buffer(&self.own_vertex_array()?, binding, buffer, offset, stride)
    }

    pub(crate) fn vertex_array_vertex_buffer(
        &mut self,
        array: u32,
        binding: u32,
        buffer: u32,
        offset: usize,
        stride: usize,
    ) -> Result {
        self.bind_one_vertex_buffer(&self.named_vertex_array(array)?, binding, buffer, offset, stride)
    }

    fn bind_one_vertex_buffer(
        &mut self,
        array: &Object<VertexArray>,
        binding: u32,
        name: u32,
        offset: usize,
        stride: usize,
    ) -> Result {
        let binding = checked_index(binding)?;
        check_stride(stride)?;
        let buffer = self.shared.buffers.for_binding(name, UnknownNames::Refuse, Buffer::default)?;
        set_buffer(&mut array.lock().bindings[binding], buffer, offset, stride);
        Ok(())
    }

    pub(crate) fn bind_vertex_buffers(
        &mut self,
        first: u32,
        count: usize,
        buffers: Pointer<u32>,
        offsets: Pointer<isize>,
        strides: Pointer<i32>,
    ) -> Result {
        self.bind_many_vertex_buffers(&self.own_vertex_array()?, first, count, buffers, offsets, strides)
    }

    pub(crate) fn vertex_array_vertex_buffers(
        &mut self,
        array: u32,
        first: u32,
        count: usize,
        buffers: Pointer<u32>,
        offsets: Pointer<isize>,
        strides: Pointer<i32>,
    ) -> Result {
        self.bind_many_vertex_buffers(&self.named_vertex_array(array)?, first, count, buffers, offsets, strides)
    }

    /// This goes on after an error in one of its bindings, and reports the first.
    fn bind_many_vertex_buffers(
        &self,
        array: &Object<VertexArray>,
        first: u32,
        count: usize,
        buffers: Pointer<u32>,
        offsets: Pointer<isize>,
        strides: Pointer<i32>,
    ) -> Result {
        require!(
            first as usize + count <= ATTRIBUTE_COUNT,
            InvalidOperation,
            "there are only {ATTRIBUTE_COUNT} bindings"
        );
        let bind = |(index, binding): (usize, &mut VertexBinding)| {
            if buffers.is_null() {
                *binding = VertexBinding { divisor: binding.divisor, ..VertexBinding::default() };
                return Ok(());
            }
            let [name] = buffers.offset(index).read_array()?;
            let [offset] = offsets.offset(index).read_array()?;
            let [stride] = strides.offset(index).read_array()?;
            require!(
                offset >= 0 && stride >= 0,
                InvalidValue,
                "the offset or the stride of binding {index} is negative"
            );
            check_stride(stride as usize)?;
            set_buffer(binding, self.optional_buffer(name)?, offset as usize, stride as usize);
            Ok(())
        };
        let mut array = array.lock();
        let outcomes: Vec<Result> =
            array.bindings[first as usize..][..count].iter_mut().enumerate().map(bind).collect();
        outcomes.into_iter().collect()
    }
}

fn set_enabled(array: &Object<VertexArray>, index: u32, is_enabled: bool) -> Result {
    array.lock().attributes[checked_index(index)?].is_enabled = is_enabled;
    Ok(())
}

fn set_binding(array: &Object<VertexArray>, attribute: u32, binding: u32) -> Result {
    array.lock().attributes[checked_index(attribute)?].binding = checked_index(binding)?;
    Ok(())
}

fn set_divisor(array: &Object<VertexArray>, binding: u32, divisor: u32) -> Result {
    array.lock().bindings[checked_index(binding)?].divisor = divisor;
    Ok(())
}

fn set_buffer(binding: &mut VertexBinding, buffer: Option<Object<Buffer>>, offset: usize, stride: usize) {
    *binding = VertexBinding { buffer, offset, stride, divisor: binding.divisor, is_client_array: false };
}
