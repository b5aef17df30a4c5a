//! Compressed images (OpenGL 4.6, section 8.7).
//!
//! Shaders sample decoded texels. The blocks are kept too, for programs to read and copy, as the texels of another
//! texture whose format is as large as a block. Whatever writes blocks then calls [`Texture::decode_blocks`].

use std::ops::RangeInclusive;

use softshade_compression::CompressedFormat;
use softshade_raster::format::{Aspect, Format};
use softshade_raster::texture::{self as texels, TextureDescriptor, TextureHandle};
use softshade_raster::{ImageIndex, Queue};

use super::{Image, Location, TargetRules, Texture};
use crate::error::{Error, Result};
use crate::pixels::{InternalFormat, size_in_blocks, without_srgb};

/// The format whose texels are as large as the blocks of a compressed one.
pub(crate) fn block_format(format: CompressedFormat) -> Format {
    if format.block_bytes() == 8 { Format::Rg32ui } else { Format::Rgba32ui }
}

/// Blocks of zeros for an image, if it is compressed and has texels.
pub(super) fn new_blocks(image: Image) -> Result<Option<Location>> {
    let Some(format) = image.format.compressed.filter(|_| !image.is_empty()) else { return Ok(None) };
    let blocks = new_box(block_format(format), size_in_blocks(format, image.size))?;
    Ok(Some(Location::whole(TextureHandle::new(blocks))))
}

fn new_box(format: Format, size: [u32; 3]) -> Result<texels::Texture> {
    Ok(texels::Texture::sparse(TextureDescriptor::of_box(format, size, 1))?)
}

/// Decodes the blocks that cover a box of texels.
fn decode(blocks: &Location, format: InternalFormat, size: [u32; 3]) -> Result<texels::Texture> {
    let compressed = format.compressed.ok_or_else(|| error!(InvalidOperation, "{format} is not compressed"))?;
    let blocks = blocks.texture.read().crop(blocks.region)?;
    let mut decoded = new_box(format.storage, size)?;
    for layer in 0..size[2] {
        let bytes = softshade_compression::decode(compressed, [size[0], size[1]], &blocks.read_bytes(0, layer, 0)?)?;
        decoded.write_bytes(0, layer, &bytes)?;
    }
    Ok(decoded)
}

impl From<softshade_compression::Error> for Error {
    fn from(cause: softshade_compression::Error) -> Error {
        match cause {
            softshade_compression::Error::OutOfMemory { .. } => error!(OutOfMemory, "{cause}"),
            _ => error!(InvalidOperation, "{cause}"),
        }
    }
}

impl Texture {
    /// The blocks that cover a box of a compressed image. The box must start at a whole block.
    pub(crate) fn locate_blocks(&self, index: ImageIndex, offset: [u32; 3], size: [u32; 3]) -> Option<Location> {
        let format = self.images.get(&index)?.format.compressed?;
        Some(self.blocks.get(&index)?.part(size_in_blocks(format, offset), size_in_blocks(format, size)))
    }

    /// Brings the texels of a box up to date with their blocks.
    pub(crate) fn decode_blocks(
        &self,
        index: ImageIndex,
        offset: [u32; 3],
        size: [u32; 3],
        queue: &mut Queue,
    ) -> Result {
        let Some((blocks, location)) = self.locate_blocks(index, offset, size).zip(self.locate(index)) else {
            return Ok(());
        };
        let decoded = decode(&blocks, self.storage_format(self.images[&index]), size)?;
        location.part(offset, size).upload(decoded, Aspect::All, queue)
    }

    /// Writes a box of a compressed image by encoding texels. The image then shows what the blocks keep of them.
    pub(crate) fn compress(
        &self,
        index: ImageIndex,
        offset: [u32; 3],
        texels: &texels::Texture,
        queue: &mut Queue,
    ) -> Result {
        let size @ [width, height, layers] = texels.descriptor().size;
        let format = self.images.get(&index).and_then(|image| image.format.compressed);
        let Some((format, location)) = format.zip(self.locate_blocks(index, offset, size)) else { return Ok(()) };
        let mut blocks = new_box(block_format(format), location.region.size)?;
        for layer in 0..layers {
            let bytes = softshade_compression::encode(format, [width, height], &texels.read_bytes(0, layer, 0)?)?;
            blocks.write_bytes(0, layer, &bytes)?;
        }
        location.upload(blocks, Aspect::All, queue)?;
        self.decode_blocks(index, offset, size, queue)
    }

    /// Whether this is a view whose blocks decode to other bits than its storage has, as a signed view of unsigned
    /// blocks does. Its texels are decoded each time that they are wanted.
    pub(crate) fn decodes_differently(&self, image: Image) -> bool {
        let stored = self.storage_format(image);
        let differs_in_srgb_alone = stored.is_srgb() != image.format.is_srgb()
            && without_srgb(stored.storage) == without_srgb(image.format.storage);
        stored.compressed != image.format.compressed && !differs_in_srgb_alone
    }

    /// The texels of an image as its own format has them, for reading.
    pub(crate) fn locate_for_reading(&self, index: ImageIndex) -> Result<Option<Location>> {
        match self.images.get(&index).zip(self.blocks.get(&index)) {
            Some((&image, blocks)) if self.decodes_differently(image) => {
                Ok(Some(Location::whole(TextureHandle::new(decode(blocks, image.format, image.size)?))))
            }
            _ => Ok(self.locate(index)),
        }
    }

    /// A copy of some levels of a view that [`Texture::decodes_differently`], whose first is `first`.
    pub(crate) fn decoded_copy(&self, levels: RangeInclusive<u32>, first: Image, queue: &mut Queue) -> Result<Texture> {
        let mut copy = Texture::new(self.kind);
        copy.allocate(first, levels.end() - levels.start() + 1)?;
        for (copy_level, level) in (0..).zip(levels) {
            for face in 0..self.kind.face_count() {
                let source = self.locate_for_reading(ImageIndex { level, face })?;
                if let Some((source, target)) = source.zip(copy.locate(ImageIndex { level: copy_level, face })) {
                    target.copy_from(source, queue)?;
                }
            }
        }
        Ok(copy)
    }
}
