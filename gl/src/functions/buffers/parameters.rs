//! Queries of buffers and of their bindings (OpenGL 4.6, section 6.7).

use crate::api::Apis;
use crate::argument::GlEnum;
use crate::context::{BufferTarget, Context};
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Buffer, Object, name_of};
use crate::pointer::Pointer;

/// The `glGet` name of each target's binding.
const BINDINGS: [(u32, BufferTarget); 15] = [
    (ARRAY_BUFFER_BINDING, BufferTarget::Array),
    (ATOMIC_COUNTER_BUFFER_BINDING, BufferTarget::AtomicCounter),
    (COPY_READ_BUFFER_BINDING, BufferTarget::CopyRead),
    (COPY_WRITE_BUFFER_BINDING, BufferTarget::CopyWrite),
    (DISPATCH_INDIRECT_BUFFER_BINDING, BufferTarget::DispatchIndirect),
    (DRAW_INDIRECT_BUFFER_BINDING, BufferTarget::DrawIndirect),
    (ELEMENT_ARRAY_BUFFER_BINDING, BufferTarget::ElementArray),
    (PARAMETER_BUFFER_BINDING, BufferTarget::Parameter),
    (PIXEL_PACK_BUFFER_BINDING, BufferTarget::PixelPack),
    (PIXEL_UNPACK_BUFFER_BINDING, BufferTarget::PixelUnpack),
    (QUERY_BUFFER_BINDING, BufferTarget::Query),
    (SHADER_STORAGE_BUFFER_BINDING, BufferTarget::ShaderStorage),
    (TEXTURE_BUFFER_BINDING, BufferTarget::Texture),
    (TRANSFORM_FEEDBACK_BUFFER_BINDING, BufferTarget::TransformFeedback),
    (UNIFORM_BUFFER_BINDING, BufferTarget::Uniform),
];

/// For each target with several binding points, the `glGet` names of a point's buffer, offset and size.
const INDEXED_BINDINGS: [([u32; 3], BufferTarget); 4] = [
    (
        [ATOMIC_COUNTER_BUFFER_BINDING, ATOMIC_COUNTER_BUFFER_START, ATOMIC_COUNTER_BUFFER_SIZE],
        BufferTarget::AtomicCounter,
    ),
    (
        [SHADER_STORAGE_BUFFER_BINDING, SHADER_STORAGE_BUFFER_START, SHADER_STORAGE_BUFFER_SIZE],
        BufferTarget::ShaderStorage,
    ),
    (
        [TRANSFORM_FEEDBACK_BUFFER_BINDING, TRANSFORM_FEEDBACK_BUFFER_START, TRANSFORM_FEEDBACK_BUFFER_SIZE],
        BufferTarget::TransformFeedback,
    ),
    ([UNIFORM_BUFFER_BINDING, UNIFORM_BUFFER_START, UNIFORM_BUFFER_SIZE], BufferTarget::Uniform),
];

impl Context {
    pub(crate) fn get_buffer_parameteriv(
        &mut self,
        target: BufferTarget,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        self.buffer_parameter(&self.target_buffer(target)?, parameter)?.write(output)
    }

    pub(crate) fn get_buffer_parameteri_64v(
        &mut self,
        target: BufferTarget,
        parameter: u32,
        output: Pointer<i64>,
    ) -> Result {
        self.buffer_parameter(&self.target_buffer(target)?, parameter)?.write(output)
    }

    pub(crate) fn get_named_buffer_parameteriv(&mut self, name: u32, parameter: u32, output: Pointer<i32>) -> Result {
        self.buffer_parameter(&self.shared.buffers.find(name)?, parameter)?.write(output)
    }

    pub(crate) fn get_named_buffer_parameteri_64v(
        &mut self,
        name: u32,
        parameter: u32,
        output: Pointer<i64>,
    ) -> Result {
        self.buffer_parameter(&self.shared.buffers.find(name)?, parameter)?.write(output)
    }

    fn buffer_parameter(&self, buffer: &Object<Buffer>, parameter: u32) -> Result<Value> {
        let buffer = buffer.lock();
        let mapping = buffer.mapping.unwrap_or_default();
        Ok(match parameter {
            BUFFER_SIZE => buffer.size().into(),
            BUFFER_USAGE => Value::of_enum(buffer.usage),
            BUFFER_MAPPED => buffer.mapping.is_some().into(),
            BUFFER_MAP_OFFSET => mapping.offset.into(),
            BUFFER_MAP_LENGTH => mapping.length.into(),
            BUFFER_ACCESS_FLAGS => mapping.access.into(),
            BUFFER_ACCESS => match mapping.access & (MAP_READ_BIT | MAP_WRITE_BIT) {
                MAP_READ_BIT => READ_ONLY.into(),
                MAP_WRITE_BIT => WRITE_ONLY.into(),
                0 if self.api.is_es() => WRITE_ONLY.into(),
                _ => READ_WRITE.into(),
            },
            BUFFER_IMMUTABLE_STORAGE if self.api.is_in(Apis::ES31) => buffer.is_immutable.into(),
            BUFFER_STORAGE_FLAGS if self.api.is_in(Apis::ES31) => buffer.storage_flags.into(),
            _ => return Err(Error::unknown_enum("pname", parameter)),
        })
    }

    fn has_buffer_target(&self, target: BufferTarget) -> bool {
        BufferTarget::from_gl(target.to_gl(), self.api).is_some()
    }

    pub(in crate::functions) fn buffer_state(&self, name: u32) -> Option<Value> {
        let &(_, target) = BINDINGS.iter().find(|&&(known, target)| known == name && self.has_buffer_target(target))?;
        Some(name_of(&self.bound_buffer(target)).into())
    }

    pub(in crate::functions) fn indexed_buffer_state(&self, name: u32, index: usize) -> Option<Option<Value>> {
        let mut rows = INDEXED_BINDINGS.iter().filter(|&&(_, target)| self.has_buffer_target(target));
        let (column, target) =
            rows.find_map(|(names, target)| Some((names.iter().position(|&known| known == name)?, *target)))?;
        let binding = self.indexed_binding(target, index);
        Some(binding.map(|binding| [name_of(&binding.buffer) as usize, binding.offset, binding.size][column].into()))
    }
}
