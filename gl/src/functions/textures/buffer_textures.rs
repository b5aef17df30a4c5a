//! Buffer textures (OpenGL 4.6, section 8.9).

use softshade_raster::texture::TextureKind;

use super::selection::Selection;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::objects::{ImageTarget, IndexedBinding};
use crate::pixels::InternalFormat;

/// What the offset of a buffer texture's first texel is a multiple of (`GL_TEXTURE_BUFFER_OFFSET_ALIGNMENT`).
pub(super) const BUFFER_OFFSET_ALIGNMENT: usize = 16;

impl Context {
    pub(crate) fn tex_buffer(&mut self, target: ImageTarget, format: u32, buffer: u32) -> Result {
        self.attach_buffer(&self.select(target, target.kind() == TextureKind::Buffer)?, format, buffer, None)
    }

    pub(crate) fn tex_buffer_range(
        &mut self,
        target: ImageTarget,
        format: u32,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        let selection = self.select(target, target.kind() == TextureKind::Buffer)?;
        self.attach_buffer(&selection, format, buffer, Some([offset, size]))
    }

    pub(crate) fn texture_buffer(&mut self, name: u32, format: u32, buffer: u32) -> Result {
        self.attach_buffer(&self.select_named(name, |kind| kind == TextureKind::Buffer)?, format, buffer, None)
    }

    pub(crate) fn texture_buffer_range(
        &mut self,
        name: u32,
        format: u32,
        buffer: u32,
        offset: isize,
        size: isize,
    ) -> Result {
        let selection = self.select_named(name, |kind| kind == TextureKind::Buffer)?;
        self.attach_buffer(&selection, format, buffer, Some([offset, size]))
    }

    /// Without an offset and a size, the texture shows all of the buffer.
    fn attach_buffer(&self, selection: &Selection, format: u32, buffer: u32, range: Option<[isize; 2]>) -> Result {
        let found = InternalFormat::find(format, self.api).filter(|format| format.is_buffer_format());
        let format = found.ok_or_else(|| Error::unknown_enum("internalformat", format))?;
        let mut binding = IndexedBinding { buffer: self.optional_buffer(buffer)?, offset: 0, size: 0 };
        if let Some((buffer, [offset, size])) = binding.buffer.as_ref().zip(range) {
            require!(
                offset >= 0 && size > 0,
                InvalidValue,
                "`offset` must not be negative, and `size` must be positive"
            );
            binding.offset = offset.cast_unsigned();
            binding.size = size.cast_unsigned();
            buffer.lock().exact_range(binding.offset, binding.size)?;
            let is_aligned = binding.offset.is_multiple_of(BUFFER_OFFSET_ALIGNMENT);
            require!(is_aligned, InvalidValue, "`offset` must be a multiple of {BUFFER_OFFSET_ALIGNMENT}");
        }
        selection.texture.lock().buffer = Some((binding, format));
        Ok(())
    }
}
