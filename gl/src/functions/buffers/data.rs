//! Making, writing, reading and copying the data stores of buffers (OpenGL 4.6, sections 6.2, 6.5 and 6.6).

use softshade_raster::resources::BufferRange;
use softshade_raster::{Command, CopyBuffer, WriteBuffer};

use crate::context::{BufferTarget, Context};
use crate::enums::{
    CLIENT_STORAGE_BIT, DYNAMIC_STORAGE_BIT, MAP_COHERENT_BIT, MAP_PERSISTENT_BIT, MAP_READ_BIT, MAP_WRITE_BIT,
};
use crate::error::Result;
use crate::objects::{Buffer, BufferUsage, Object, Store, read_range};
use crate::pointer::Pointer;

/// What a store from `glBufferData` allows.
const MUTABLE_STORAGE_FLAGS: u32 = MAP_READ_BIT | MAP_WRITE_BIT | DYNAMIC_STORAGE_BIT;

impl Context {
    pub(crate) fn buffer_data(
        &mut self,
        target: BufferTarget,
        size: usize,
        data: Pointer<u8>,
        usage: BufferUsage,
    ) -> Result {
        set_mutable_store(&self.target_buffer(target)?, size, data, usage)
    }

    pub(crate) fn named_buffer_data(
        &mut self,
        name: u32,
        size: usize,
        data: Pointer<u8>,
        usage: BufferUsage,
    ) -> Result {
        set_mutable_store(&self.shared.buffers.find(name)?, size, data, usage)
    }

    pub(crate) fn buffer_storage(
        &mut self,
        target: BufferTarget,
        size: usize,
        data: Pointer<u8>,
        flags: u32,
    ) -> Result {
        set_immutable_store(&self.target_buffer(target)?, size, data, flags)
    }

    pub(crate) fn named_buffer_storage(&mut self, name: u32, size: usize, data: Pointer<u8>, flags: u32) -> Result {
        set_immutable_store(&self.shared.buffers.find(name)?, size, data, flags)
    }

    pub(crate) fn buffer_sub_data(
        &mut self,
        target: BufferTarget,
        offset: usize,
        size: usize,
        data: Pointer<u8>,
    ) -> Result {
        self.write_sub_data(&self.target_buffer(target)?, offset, size, data)
    }

    pub(crate) fn named_buffer_sub_data(&mut self, name: u32, offset: usize, size: usize, data: Pointer<u8>) -> Result {
        self.write_sub_data(&self.shared.buffers.find(name)?, offset, size, data)
    }

    fn write_sub_data(&mut self, buffer: &Object<Buffer>, offset: usize, size: usize, data: Pointer<u8>) -> Result {
        let buffer = buffer.lock();
        let range = buffer.unmapped_range(offset, size)?;
        let is_dynamic = !buffer.is_immutable || buffer.storage_flags & DYNAMIC_STORAGE_BIT != 0;
        require!(is_dynamic, InvalidOperation, "the buffer's storage was made without GL_DYNAMIC_STORAGE_BIT");
        if data.is_null() {
            return Ok(());
        }
        self.write_range(&range, data.read(size)?.into_owned())
    }

    /// Writes bytes at the start of a range, after the draws so far have read what was there.
    pub(crate) fn write_range(&mut self, range: &BufferRange, bytes: Vec<u8>) -> Result {
        debug_assert!(bytes.len() <= range.size());
        self.submit(Command::WriteBuffer(WriteBuffer { target: range.buffer().clone(), offset: range.offset(), bytes }))
    }

    pub(crate) fn get_buffer_sub_data(
        &mut self,
        target: BufferTarget,
        offset: usize,
        size: usize,
        data: Pointer<u8>,
    ) -> Result {
        read_sub_data(&self.target_buffer(target)?, offset, size, data)
    }

    pub(crate) fn get_named_buffer_sub_data(
        &mut self,
        name: u32,
        offset: usize,
        size: usize,
        data: Pointer<u8>,
    ) -> Result {
        read_sub_data(&self.shared.buffers.find(name)?, offset, size, data)
    }

    pub(crate) fn copy_buffer_sub_data(
        &mut self,
        source: BufferTarget,
        target: BufferTarget,
        source_offset: usize,
        target_offset: usize,
        size: usize,
    ) -> Result {
        let buffers = [self.target_buffer(source)?, self.target_buffer(target)?];
        self.copy_between(buffers, [source_offset, target_offset], size)
    }

    pub(crate) fn copy_named_buffer_sub_data(
        &mut self,
        source: u32,
        target: u32,
        source_offset: usize,
        target_offset: usize,
        size: usize,
    ) -> Result {
        let buffers = [self.shared.buffers.find(source)?, self.shared.buffers.find(target)?];
        self.copy_between(buffers, [source_offset, target_offset], size)
    }

    /// Each pair has the source first.
    fn copy_between(&mut self, buffers: [Object<Buffer>; 2], offsets: [usize; 2], size: usize) -> Result {
        buffers.iter().try_for_each(|buffer| buffer.lock().check_unmapped())?;
        let source = buffers[0].lock().exact_range(offsets[0], size)?;
        let target = buffers[1].lock().exact_range(offsets[1], size)?;
        let overlaps = buffers[0] == buffers[1] && offsets[0].abs_diff(offsets[1]) < size;
        require!(!overlaps, InvalidValue, "the two ranges of the buffer overlap");
        self.submit(Command::CopyBuffer(CopyBuffer {
            source,
            target: target.buffer().clone(),
            offset: target.offset(),
        }))
    }

    /// The bytes become undefined. Here they keep their values, so only the errors remain.
    pub(crate) fn invalidate_buffer_sub_data(&mut self, name: u32, offset: usize, size: usize) -> Result {
        self.buffer_to_invalidate(name)?.lock().unmapped_range(offset, size).map(drop)
    }

    pub(crate) fn invalidate_buffer_data(&mut self, name: u32) -> Result {
        self.buffer_to_invalidate(name)?.lock().check_unmapped()
    }

    fn buffer_to_invalidate(&self, name: u32) -> Result<&Object<Buffer>> {
        self.shared.buffers.get(name).ok_or_else(|| error!(InvalidValue, "there is no buffer {name}"))
    }
}

/// A store for this buffer with the program's bytes, or with zeros if it gives none.
fn new_store(buffer: &Buffer, size: usize, data: Pointer<u8>) -> Result<Store> {
    require!(!buffer.is_immutable, InvalidOperation, "the buffer's storage is immutable");
    let store = Store::new(size)?;
    if !data.is_null() {
        store.initialize(&data.read(size)?)?;
    }
    Ok(store)
}

fn set_mutable_store(buffer: &Object<Buffer>, size: usize, data: Pointer<u8>, usage: BufferUsage) -> Result {
    let mut buffer = buffer.lock();
    let store = new_store(&buffer, size, data)?;
    buffer.replace_store(store);
    buffer.usage = usage;
    buffer.storage_flags = MUTABLE_STORAGE_FLAGS;
    Ok(())
}

fn set_immutable_store(buffer: &Object<Buffer>, size: usize, data: Pointer<u8>, flags: u32) -> Result {
    let has = |bits: u32| flags & bits != 0;
    let known_flags = MUTABLE_STORAGE_FLAGS | MAP_PERSISTENT_BIT | MAP_COHERENT_BIT | CLIENT_STORAGE_BIT;
    require!(size > 0, InvalidValue, "`size` must not be zero");
    require!(!has(!known_flags), InvalidValue, "`flags` has unknown bits");
    let is_mappable = has(MAP_READ_BIT | MAP_WRITE_BIT);
    require!(
        is_mappable || !has(MAP_PERSISTENT_BIT),
        InvalidValue,
        "a persistent buffer must allow reading or writing"
    );
    require!(has(MAP_PERSISTENT_BIT) || !has(MAP_COHERENT_BIT), InvalidValue, "a coherent buffer must be persistent");

    let mut buffer = buffer.lock();
    let store = new_store(&buffer, size, data)?;
    buffer.replace_store(store);
    buffer.usage = BufferUsage::DynamicDraw;
    buffer.is_immutable = true;
    buffer.storage_flags = flags;
    Ok(())
}

fn read_sub_data(buffer: &Object<Buffer>, offset: usize, size: usize, data: Pointer<u8>) -> Result {
    let buffer = buffer.lock();
    let range = buffer.exact_range(offset, size)?;
    buffer.check_unmapped()?;
    data.write(&read_range(&range)?)
}
