//! The program's side of a pixel transfer.

use std::borrow::Cow;

use softshade_raster::resources::{BufferError, BufferRange};
use softshade_raster::{Command, Queue, WriteBuffer};

use super::Placement;
use crate::error::Result;
use crate::pointer::Pointer;

/// Pixels or compressed blocks, in the program's memory or in a pixel buffer that is known to have room for them.
#[derive(Clone)]
pub(crate) struct ClientImage {
    pub memory: ClientMemory,
    pub placement: Placement,
}

/// The memory of a [`ClientImage`], from its first unit on.
#[derive(Clone)]
pub(crate) enum ClientMemory {
    Program(Pointer<u8>),
    Buffer(BufferRange),
}

impl ClientImage {
    /// Whether there is nothing to transfer, because the box is empty or the program gave a null pointer.
    pub(crate) fn is_absent(&self) -> bool {
        self.placement.size.contains(&0) || matches!(self.memory, ClientMemory::Program(pointer) if pointer.is_null())
    }

    /// The bytes from the first unit to the end of the last.
    pub(crate) fn read(&self) -> Result<ClientRows<'_>> {
        let length = self.placement.length();
        let bytes = match &self.memory {
            ClientMemory::Program(pointer) => pointer.read(length)?,
            ClientMemory::Buffer(range) => {
                let mut bytes = bytemuck::try_zeroed_vec(length).map_err(|()| BufferError::OutOfMemory(length))?;
                range.buffer().read_bytes(range.offset(), &mut bytes)?;
                Cow::Owned(bytes)
            }
        };
        Ok(ClientRows { bytes, placement: self.placement })
    }

    /// Writes a part of a row, from the unit at a position on. The bytes between rows are never touched.
    pub(super) fn write(&self, position: [u32; 3], bytes: &[u8], queue: &mut Queue) -> Result {
        let offset = self.placement.offset_of(position);
        let mut bytes = Cow::Borrowed(bytes);
        if self.placement.swapped_bytes > 1 {
            self.placement.swap(bytes.to_mut());
        }
        match &self.memory {
            ClientMemory::Program(pointer) => pointer.offset(offset).write(&bytes),
            ClientMemory::Buffer(range) => {
                let target = range.buffer().clone();
                let write = WriteBuffer { target, offset: range.offset() + offset, bytes: bytes.into_owned() };
                Ok(queue.submit(Command::WriteBuffer(write))?)
            }
        }
    }
}

/// The contents of a [`ClientImage`].
pub(crate) struct ClientRows<'a> {
    bytes: Cow<'a, [u8]>,
    placement: Placement,
}

impl ClientRows<'_> {
    /// The number of units in a row, of rows in a layer, and of layers.
    pub(crate) fn size(&self) -> [u32; 3] {
        self.placement.size
    }

    /// A box within this one, which must not be empty.
    pub(crate) fn part(&self, position: [u32; 3], size: [u32; 3]) -> ClientRows<'_> {
        let bytes = Cow::Borrowed(&self.bytes[self.placement.offset_of(position)..]);
        ClientRows { bytes, placement: self.placement.resized(size) }
    }

    /// The units of one row, with their bytes swapped if the program asked for that.
    pub(super) fn row(&self, y: u32, layer: u32) -> Cow<'_, [u8]> {
        let start = self.placement.offset_of([0, y, layer]);
        let mut row = Cow::Borrowed(&self.bytes[start..][..self.placement.row_bytes()]);
        if self.placement.swapped_bytes > 1 {
            self.placement.swap(row.to_mut());
        }
        row
    }
}
