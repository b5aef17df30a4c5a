//! `glPixelStore`, and the memory that a pixel transfer reads or writes (OpenGL 4.6, sections 8.4.1 and 18.2).

use super::value::Value;
use crate::api::{Api, Apis};
use crate::context::{BufferTarget, Context};
use crate::enums::*;
use crate::error::{Error, Result};
use crate::pixels::{Arrangement, ClientImage, ClientMemory, PixelLayout, PixelStore, Placement};
use crate::pointer::Pointer;

/// Which way pixels go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    /// To the program.
    Pack,
    /// From the program.
    Unpack,
}

/// The argument of a call that points to pixels, or is an offset into the bound pixel buffer.
#[derive(Clone, Copy)]
pub(super) struct PixelPointer {
    pub pointer: Pointer<u8>,
    /// The `bufSize` of a robust call: the most bytes that may be written to the program's memory.
    pub capacity: usize,
}

type Field = fn(&mut PixelStore) -> &mut u32;

/// Each parameter's enum for packing and the contexts that have that, then the same for unpacking.
static PARAMETERS: &[(u32, Apis, u32, Apis, Field)] = &[
    (PACK_ALIGNMENT, Apis::ALL, UNPACK_ALIGNMENT, Apis::ALL, |store| &mut store.alignment),
    (PACK_ROW_LENGTH, Apis::ES30, UNPACK_ROW_LENGTH, Apis::ALL, |store| &mut store.row_length),
    (PACK_SKIP_PIXELS, Apis::ES30, UNPACK_SKIP_PIXELS, Apis::ALL, |store| &mut store.skip[0]),
    (PACK_SKIP_ROWS, Apis::ES30, UNPACK_SKIP_ROWS, Apis::ALL, |store| &mut store.skip[1]),
    (PACK_SKIP_IMAGES, Apis::DESKTOP, UNPACK_SKIP_IMAGES, Apis::ES30, |store| &mut store.skip[2]),
    (PACK_IMAGE_HEIGHT, Apis::DESKTOP, UNPACK_IMAGE_HEIGHT, Apis::ES30, |store| &mut store.image_height),
    (PACK_SWAP_BYTES, Apis::DESKTOP, UNPACK_SWAP_BYTES, Apis::DESKTOP, |store| &mut store.swap_bytes),
    (PACK_LSB_FIRST, Apis::DESKTOP, UNPACK_LSB_FIRST, Apis::DESKTOP, |store| &mut store.lsb_first),
    (PACK_COMPRESSED_BLOCK_WIDTH, Apis::DESKTOP, UNPACK_COMPRESSED_BLOCK_WIDTH, Apis::DESKTOP, |store| {
        &mut store.block_size[0]
    }),
    (PACK_COMPRESSED_BLOCK_HEIGHT, Apis::DESKTOP, UNPACK_COMPRESSED_BLOCK_HEIGHT, Apis::DESKTOP, |store| {
        &mut store.block_size[1]
    }),
    (PACK_COMPRESSED_BLOCK_DEPTH, Apis::DESKTOP, UNPACK_COMPRESSED_BLOCK_DEPTH, Apis::DESKTOP, |store| {
        &mut store.block_size[2]
    }),
    (PACK_COMPRESSED_BLOCK_SIZE, Apis::DESKTOP, UNPACK_COMPRESSED_BLOCK_SIZE, Apis::DESKTOP, |store| {
        &mut store.block_bytes
    }),
];

fn find_parameter(name: u32, api: Api) -> Option<(Direction, Field)> {
    PARAMETERS.iter().find_map(|&(pack, pack_apis, unpack, unpack_apis, field)| {
        let packs = (name == pack && api.is_in(pack_apis)).then_some((Direction::Pack, field));
        packs.or((name == unpack && api.is_in(unpack_apis)).then_some((Direction::Unpack, field)))
    })
}

fn is_flag(name: u32) -> bool {
    matches!(name, PACK_SWAP_BYTES | UNPACK_SWAP_BYTES | PACK_LSB_FIRST | UNPACK_LSB_FIRST)
}

impl From<Pointer<u8>> for PixelPointer {
    fn from(pointer: Pointer<u8>) -> PixelPointer {
        PixelPointer { pointer, capacity: usize::MAX }
    }
}

impl PixelPointer {
    /// The arguments of a robust call. A negative size leaves no room.
    pub(super) fn bounded(capacity: i32, pointer: Pointer<u8>) -> PixelPointer {
        PixelPointer { pointer, capacity: capacity.try_into().unwrap_or(0) }
    }
}

impl Context {
    pub(crate) fn pixel_storei(&mut self, name: u32, value: i32) -> Result {
        let (direction, field) = find_parameter(name, self.api).ok_or_else(|| Error::unknown_enum("pname", name))?;
        let value = if is_flag(name) { i32::from(value != 0) } else { value };
        require!(value >= 0, InvalidValue, "{} must not be negative", Named(name));
        let is_alignment = matches!(name, PACK_ALIGNMENT | UNPACK_ALIGNMENT);
        require!(!is_alignment || matches!(value, 1 | 2 | 4 | 8), InvalidValue, "an alignment must be 1, 2, 4 or 8");
        *field(&mut self.pixel_stores[direction as usize]) = value.cast_unsigned();
        Ok(())
    }

    pub(crate) fn pixel_storef(&mut self, name: u32, value: f32) -> Result {
        self.pixel_storei(name, if is_flag(name) { (value != 0.0).into() } else { value.round() as i32 })
    }

    pub(super) fn pixel_store_state(&self, name: u32) -> Option<Value> {
        let (direction, field) = find_parameter(name, self.api)?;
        Some((*field(&mut self.pixel_store(direction))).into())
    }

    pub(super) fn pixel_store(&self, direction: Direction) -> PixelStore {
        self.pixel_stores[direction as usize]
    }

    /// Finds the pixels that a call reads or writes, and checks that their memory has room for them.
    pub(super) fn client_pixels(
        &self,
        direction: Direction,
        layout: PixelLayout,
        size: [u32; 3],
        arrangement: Arrangement,
        data: PixelPointer,
    ) -> Result<ClientImage> {
        let placement = self.pixel_store(direction).place(layout, size, arrangement);
        self.client_image(direction, placement, layout.ty.element_bytes(), data)
    }

    /// [`Context::client_pixels`] for any placement. An offset into a buffer must be a multiple of `alignment`.
    pub(super) fn client_image(
        &self,
        direction: Direction,
        placement: Placement,
        alignment: usize,
        data: PixelPointer,
    ) -> Result<ClientImage> {
        let PixelPointer { pointer, capacity } = data;
        let needed = placement.end();
        let Some(buffer) = self.bound_buffer(direction.buffer_target()) else {
            require!(
                needed <= capacity,
                InvalidOperation,
                "the pixels take {needed} bytes, but `bufSize` is {capacity}"
            );
            return Ok(ClientImage { memory: ClientMemory::Program(pointer.offset(placement.start)), placement });
        };
        let buffer = buffer.lock();
        buffer.check_unmapped()?;
        let offset = pointer.address();
        let is_aligned = offset.is_multiple_of(alignment);
        require!(is_aligned, InvalidOperation, "the offset into the pixel buffer must be a multiple of {alignment}");
        require!(
            needed == 0 || offset.saturating_add(needed) <= buffer.size(),
            InvalidOperation,
            "{needed} bytes at offset {offset} do not fit a pixel buffer of {} bytes",
            buffer.size()
        );
        let range = buffer.range(offset.saturating_add(placement.start), placement.length());
        Ok(ClientImage { memory: ClientMemory::Buffer(range), placement })
    }
}

impl Direction {
    fn buffer_target(self) -> BufferTarget {
        match self {
            Direction::Pack => BufferTarget::PixelPack,
            Direction::Unpack => BufferTarget::PixelUnpack,
        }
    }
}
