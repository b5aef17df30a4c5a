//! Filling a buffer with one texel (OpenGL 4.6, section 6.2.1).

use softshade_raster::resources::BufferError;

use crate::argument::GlEnum;
use crate::context::{BufferTarget, Context};
use crate::enums::Named;
use crate::error::{Error, Result};
use crate::objects::{Buffer, Object};
use crate::pixels::{InternalFormat, PixelFormat, PixelLayout, PixelType, check_can_fill, unpack_pixel};
use crate::pointer::Pointer;

/// The arguments that say what a buffer is filled with.
#[derive(Clone, Copy)]
struct ClearValue {
    internal_format: u32,
    format: u32,
    ty: u32,
    data: Pointer<u8>,
}

impl Context {
    pub(crate) fn clear_buffer_data(
        &mut self,
        target: BufferTarget,
        internal_format: u32,
        format: u32,
        ty: u32,
        data: Pointer<u8>,
    ) -> Result {
        self.fill_buffer(&self.target_buffer(target)?, 0, None, ClearValue { internal_format, format, ty, data })
    }

    pub(crate) fn clear_named_buffer_data(
        &mut self,
        name: u32,
        internal_format: u32,
        format: u32,
        ty: u32,
        data: Pointer<u8>,
    ) -> Result {
        self.fill_buffer(&self.shared.buffers.find(name)?, 0, None, ClearValue { internal_format, format, ty, data })
    }

    pub(crate) fn clear_buffer_sub_data(
        &mut self,
        target: BufferTarget,
        internal_format: u32,
        offset: usize,
        size: usize,
        format: u32,
        ty: u32,
        data: Pointer<u8>,
    ) -> Result {
        let value = ClearValue { internal_format, format, ty, data };
        self.fill_buffer(&self.target_buffer(target)?, offset, Some(size), value)
    }

    pub(crate) fn clear_named_buffer_sub_data(
        &mut self,
        name: u32,
        internal_format: u32,
        offset: usize,
        size: usize,
        format: u32,
        ty: u32,
        data: Pointer<u8>,
    ) -> Result {
        let value = ClearValue { internal_format, format, ty, data };
        self.fill_buffer(&self.shared.buffers.find(name)?, offset, Some(size), value)
    }

    /// Without a `size`, it fills the whole buffer.
    fn fill_buffer(
        &mut self,
        buffer: &Object<Buffer>,
        offset: usize,
        size: Option<usize>,
        value: ClearValue,
    ) -> Result {
        let buffer = buffer.lock();
        let size = size.unwrap_or(buffer.size());
        let range = buffer.unmapped_range(offset, size)?;
        let texel = self.texel_bytes(value)?;
        let is_whole = offset.is_multiple_of(texel.len()) && size.is_multiple_of(texel.len());
        require!(
            is_whole,
            InvalidValue,
            "the offset and the size must be multiples of a texel's {} bytes",
            texel.len()
        );
        let mut bytes: Vec<u8> = bytemuck::try_zeroed_vec(size).map_err(|()| BufferError::OutOfMemory(size))?;
        if texel.iter().any(|&byte| byte != 0) {
            bytes.chunks_exact_mut(texel.len()).for_each(|chunk| chunk.copy_from_slice(&texel));
        }
        self.write_range(&range, bytes)
    }

    /// The value as a buffer texture would hold it. A null pointer stands for zeros.
    fn texel_bytes(&self, value: ClearValue) -> Result<Vec<u8>> {
        let api = self.api;
        let internal_format =
            InternalFormat::find(value.internal_format, api).filter(|format| format.is_buffer_format());
        let internal_format =
            internal_format.ok_or_else(|| Error::unknown_enum("internalformat", value.internal_format))?;
        let format = PixelFormat::from_gl(value.format, api).filter(|format| format.is_color());
        let layout = format
            .zip(PixelType::from_gl(value.ty, api))
            .and_then(|(format, ty)| PixelLayout::new(format, ty, api).ok());
        let layout = layout.ok_or_else(|| {
            error!(
                InvalidValue,
                "{} and {} are not the `format` and `type` of a colour",
                Named(value.format),
                Named(value.ty)
            )
        })?;
        check_can_fill(internal_format, layout, api)?;
        let words = if value.data.is_null() {
            [0; 4]
        } else {
            unpack_pixel(&value.data.read(layout.bytes())?, layout, internal_format)?
        };
        Ok(words.iter().flat_map(|word| word.to_le_bytes()).take(internal_format.storage.bytes()).collect())
    }
}
