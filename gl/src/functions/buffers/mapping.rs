//! Mapping buffers (OpenGL 4.6, section 6.3).
//!
//! A mapping points straight into the data store, so every mapping is coherent, and unmapping copies nothing.

use crate::context::{BufferTarget, Context};
use crate::enums::{
    self, MAP_COHERENT_BIT, MAP_FLUSH_EXPLICIT_BIT, MAP_INVALIDATE_BUFFER_BIT, MAP_INVALIDATE_RANGE_BIT,
    MAP_PERSISTENT_BIT, MAP_READ_BIT, MAP_UNSYNCHRONIZED_BIT, MAP_WRITE_BIT,
};
use crate::error::{Error, Result};
use crate::objects::{Buffer, Mapping, Object};
use crate::pointer::{Address, Pointer};

/// The bits that a mapping can have only if the buffer's storage has them.
const STORAGE_BITS: u32 = MAP_READ_BIT | MAP_WRITE_BIT | MAP_PERSISTENT_BIT | MAP_COHERENT_BIT;

/// The bits that make no sense for a mapping that is read.
const WRITE_ONLY_BITS: u32 = MAP_INVALIDATE_RANGE_BIT | MAP_INVALIDATE_BUFFER_BIT | MAP_UNSYNCHRONIZED_BIT;

gl_enum! {
    /// What `glMapBuffer` lets the program do.
    enum MapAccess {
        ReadOnly = READ_ONLY if DESKTOP,
        WriteOnly = WRITE_ONLY,
        ReadWrite = READ_WRITE if DESKTOP,
    }
}

impl Context {
    pub(crate) fn map_buffer(&mut self, target: BufferTarget, access: MapAccess) -> Result<Address<u8>> {
        self.map_whole(&self.target_buffer(target)?, access)
    }

    pub(crate) fn map_named_buffer(&mut self, name: u32, access: MapAccess) -> Result<Address<u8>> {
        self.map_whole(&self.shared.buffers.find(name)?, access)
    }

    pub(crate) fn map_buffer_range(
        &mut self,
        target: BufferTarget,
        offset: usize,
        length: usize,
        access: u32,
    ) -> Result<Address<u8>> {
        self.map(&self.target_buffer(target)?, Mapping { offset, length, access })
    }

    pub(crate) fn map_named_buffer_range(
        &mut self,
        name: u32,
        offset: usize,
        length: usize,
        access: u32,
    ) -> Result<Address<u8>> {
        self.map(&self.shared.buffers.find(name)?, Mapping { offset, length, access })
    }

    fn map_whole(&mut self, buffer: &Object<Buffer>, access: MapAccess) -> Result<Address<u8>> {
        let access = match access {
            MapAccess::ReadOnly => MAP_READ_BIT,
            MapAccess::WriteOnly => MAP_WRITE_BIT,
            MapAccess::ReadWrite => MAP_READ_BIT | MAP_WRITE_BIT,
        };
        let length = buffer.lock().size();
        self.map(buffer, Mapping { offset: 0, length, access })
    }

    fn map(&mut self, buffer: &Object<Buffer>, mapping: Mapping) -> Result<Address<u8>> {
        let mut buffer = buffer.lock();
        let has = |bits: u32| mapping.access & bits != 0;
        let range = buffer.exact_range(mapping.offset, mapping.length)?;
        require!(
            !has(!(STORAGE_BITS | WRITE_ONLY_BITS | MAP_FLUSH_EXPLICIT_BIT)),
            InvalidValue,
            "`access` has unknown bits"
        );
        require!(mapping.length > 0, InvalidOperation, "a mapping cannot be empty");
        require!(buffer.mapping.is_none(), InvalidOperation, "the buffer is mapped already");
        require!(has(MAP_READ_BIT | MAP_WRITE_BIT), InvalidOperation, "`access` must allow reading or writing");
        require!(
            !has(MAP_READ_BIT) || !has(WRITE_ONLY_BITS),
            InvalidOperation,
            "a mapping that is read must be valid and in step"
        );
        require!(
            has(MAP_WRITE_BIT) || !has(MAP_FLUSH_EXPLICIT_BIT),
            InvalidOperation,
            "only a mapping that is written can be flushed"
        );
        require!(
            !has(STORAGE_BITS & !buffer.storage_flags),
            InvalidOperation,
            "the buffer's storage does not allow this `access`"
        );

        // Even an unsynchronized mapping waits. Otherwise a program's race would make its picture depend on the queue.
        if has(MAP_WRITE_BIT) {
            self.queue.flush_if_it_uses([range.buffer().id()])?;
        }
        buffer.mapping = Some(mapping);
        Ok(buffer.mapped_address())
    }

    pub(crate) fn unmap_buffer(&mut self, target: BufferTarget) -> Result<bool> {
        unmap(&self.target_buffer(target)?)
    }

    pub(crate) fn unmap_named_buffer(&mut self, name: u32) -> Result<bool> {
        unmap(&self.shared.buffers.find(name)?)
    }

    pub(crate) fn flush_mapped_buffer_range(&mut self, target: BufferTarget, offset: usize, length: usize) -> Result {
        check_flushed_range(&self.target_buffer(target)?, offset, length)
    }

    pub(crate) fn flush_mapped_named_buffer_range(&mut self, name: u32, offset: usize, length: usize) -> Result {
        check_flushed_range(&self.shared.buffers.find(name)?, offset, length)
    }

    pub(crate) fn get_buffer_pointerv(
        &mut self,
        target: BufferTarget,
        parameter: u32,
        output: Pointer<Address<u8>>,
    ) -> Result {
        check_pointer_parameter(parameter)?;
        output.set(self.target_buffer(target)?.lock().mapped_address())
    }

    pub(crate) fn get_named_buffer_pointerv(
        &mut self,
        name: u32,
        parameter: u32,
        output: Pointer<Address<u8>>,
    ) -> Result {
        check_pointer_parameter(parameter)?;
        output.set(self.shared.buffers.find(name)?.lock().mapped_address())
    }
}

/// The result says that the contents are intact, which they always are.
fn unmap(buffer: &Object<Buffer>) -> Result<bool> {
    require!(buffer.lock().mapping.take().is_some(), InvalidOperation, "the buffer is not mapped");
    Ok(true)
}

fn check_flushed_range(buffer: &Object<Buffer>, offset: usize, length: usize) -> Result {
    let mapping = buffer.lock().mapping.unwrap_or_default();
    let is_explicit = mapping.access & MAP_FLUSH_EXPLICIT_BIT != 0;
    require!(is_explicit, InvalidOperation, "the buffer is not mapped with GL_MAP_FLUSH_EXPLICIT_BIT");
    require!(
        offset + length <= mapping.length,
        InvalidValue,
        "the range ends past the {} mapped bytes",
        mapping.length
    );
    Ok(())
}

fn check_pointer_parameter(parameter: u32) -> Result {
    if parameter == enums::BUFFER_MAP_POINTER { Ok(()) } else { Err(Error::unknown_enum("pname", parameter)) }
}
