//! Buffer objects (OpenGL 4.6, chapter 6).

use std::sync::Arc;

use softshade_raster::resources::{self, BufferRange};

use super::{Kind, Object};
use crate::enums;
use crate::error::Result;
use crate::pointer::Address;

gl_enum! {
    /// How a program expects to use a buffer. It changes nothing here.
    enum BufferUsage {
        StreamDraw = STREAM_DRAW,
        StreamRead = STREAM_READ if ES30,
        StreamCopy = STREAM_COPY if ES30,
        StaticDraw = STATIC_DRAW,
        StaticRead = STATIC_READ if ES30,
        StaticCopy = STATIC_COPY if ES30,
        DynamicDraw = DYNAMIC_DRAW,
        DynamicRead = DYNAMIC_READ if ES30,
        DynamicCopy = DYNAMIC_COPY if ES30,
    }
}

/// What a mapping's address, less its offset, is a multiple of (`GL_MIN_MAP_BUFFER_ALIGNMENT`).
pub(crate) const MAP_ALIGNMENT: usize = 64;

#[derive(Debug)]
pub(crate) struct Buffer {
    /// The data store. `glBufferData` replaces it, so draws that wait keep the one that they were given.
    store: Store,
    pub usage: BufferUsage,
    pub is_immutable: bool,
    /// The `GL_…_BIT`s of `glBufferStorage`.
    pub storage_flags: u32,
    pub mapping: Option<Mapping>,
}

/// A buffer's bytes, inside memory with some spare room before them so that their address can be aligned.
#[derive(Debug)]
pub(crate) struct Store(BufferRange);

/// The part of a buffer that the program has a pointer to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mapping {
    pub offset: usize,
    pub length: usize,
    /// The `GL_MAP_…_BIT`s that it was made with.
    pub access: u32,
}

/// One binding point of a target that has several, such as `GL_UNIFORM_BUFFER`.
#[derive(Clone, Debug, Default)]
pub(crate) struct IndexedBinding {
    pub buffer: Option<Object<Buffer>>,
    pub offset: usize,
    /// Zero means all of the buffer, whatever size it has when it is used.
    pub size: usize,
}

impl Kind for Buffer {
    const NOUN: &'static str = "buffer";
}

impl Store {
    /// A store of zeros.
    pub(crate) fn new(size: usize) -> Result<Store> {
        let memory = Arc::new(resources::Buffer::new(size.saturating_add(MAP_ALIGNMENT))?);
        let address = memory.words().as_ptr().addr();
        let padding = address.next_multiple_of(MAP_ALIGNMENT) - address;
        Ok(Store(BufferRange::new(memory, padding, size)))
    }

    /// Sets the first bytes of a store that nothing uses yet.
    pub(crate) fn initialize(&self, bytes: &[u8]) -> Result {
        Ok(self.0.buffer().write_bytes(self.0.offset(), bytes)?)
    }
}

impl Default for Buffer {
    fn default() -> Buffer {
        Buffer {
            store: Store(BufferRange::whole(resources::Buffer::from_words(&[]))),
            usage: BufferUsage::StaticDraw,
            is_immutable: false,
            storage_flags: 0,
            mapping: None,
        }
    }
}

impl Buffer {
    /// The number of bytes.
    pub(crate) fn size(&self) -> usize {
        self.store.0.size()
    }

    /// Gives the buffer another data store, which also ends its mapping.
    pub(crate) fn replace_store(&mut self, store: Store) {
        self.store = store;
        self.mapping = None;
    }

    /// Those of `size` bytes from `offset` on that the buffer has, in the form that commands take.
    pub(crate) fn range(&self, offset: usize, size: usize) -> BufferRange {
        let offset = offset.min(self.size());
        let whole = &self.store.0;
        BufferRange::new(whole.buffer().clone(), whole.offset() + offset, size.min(self.size() - offset))
    }

    /// [`Buffer::range`], but bytes that the buffer does not have are `GL_INVALID_VALUE`.
    pub(crate) fn exact_range(&self, offset: usize, size: usize) -> Result<BufferRange> {
        let fits = offset.saturating_add(size) <= self.size();
        require!(fits, InvalidValue, "{size} bytes at offset {offset} do not fit a buffer of {} bytes", self.size());
        Ok(self.range(offset, size))
    }

    /// The pointer that the program has to the mapped bytes. It is null if there is no mapping.
    pub(crate) fn mapped_address(&self) -> Address<u8> {
        let whole = &self.store.0;
        let start = Address::<u8>::exposing(whole.buffer().words()).0 + whole.offset();
        self.mapping.map_or(Address::NULL, |mapping| Address::new(start + mapping.offset))
    }

    /// Whether the program can change the bytes at any time, without a call.
    pub(crate) fn is_mapped_persistently(&self) -> bool {
        self.mapping.is_some_and(|mapping| mapping.access & enums::MAP_PERSISTENT_BIT != 0)
    }

    /// OpenGL must not use a mapped buffer, unless the mapping is persistent (section 6.3.2).
    pub(crate) fn check_unmapped(&self) -> Result {
        require!(
            self.mapping.is_none() || self.is_mapped_persistently(),
            InvalidOperation,
            "a buffer that it uses is mapped"
        );
        Ok(())
    }

    /// [`Buffer::exact_range`] for a call that may use a buffer while other bytes of it are mapped.
    pub(crate) fn unmapped_range(&self, offset: usize, size: usize) -> Result<BufferRange> {
        let range = self.exact_range(offset, size)?;
        let overlaps = |mapping: Mapping| offset < mapping.offset + mapping.length && mapping.offset < offset + size;
        if self.mapping.is_some_and(overlaps) {
            self.check_unmapped()?;
        }
        Ok(range)
    }
}

/// A copy of the bytes of a range. No draw that waits can change them, because draws that write buffers never wait.
pub(crate) fn read_range(range: &BufferRange) -> Result<Vec<u8>> {
    let size = range.size();
    let mut bytes = bytemuck::try_zeroed_vec(size).map_err(|()| resources::BufferError::OutOfMemory(size))?;
    range.buffer().read_bytes(range.offset(), &mut bytes)?;
    Ok(bytes)
}

impl IndexedBinding {
    /// The bytes that the binding shows now, if it has a buffer. It is an error if that is mapped.
    pub(crate) fn range(&self) -> Result<Option<BufferRange>> {
        let Some(buffer) = &self.buffer else { return Ok(None) };
        let buffer = buffer.lock();
        buffer.check_unmapped()?;
        Ok(Some(buffer.range(self.offset, if self.size == 0 { usize::MAX } else { self.size })))
    }
}
