//! Runs the commands that move texels and bytes without a shader.

mod blit;
mod clear;
mod resolve;

pub(crate) use blit::blit;
pub(crate) use clear::clear;

use crate::command::{CopyBuffer, CopyTexture, Fill, GenerateMipmaps, Upload};
use crate::error::Error;
use crate::format::Aspect;
use crate::resources::BufferError;
use crate::texture::{Region, TextureError};

pub(crate) fn upload(upload: &Upload) -> Result<(), Error> {
    let source_region = Region::of_level(upload.texels.descriptor(), 0);
    Ok(upload.target.write()?.copy_region(upload.region, &upload.texels, source_region, upload.aspect)?)
}

pub(crate) fn fill(fill: &Fill) -> Result<(), Error> {
    Ok(fill.target.write()?.fill_region(fill.region, fill.value)?)
}

pub(crate) fn copy_texture(copy: &CopyTexture) -> Result<(), Error> {
    let mut source = copy.source.read();
    let mut source_region = copy.source_region;
    if copy.source == copy.target && !source_region.size.contains(&0) {
        // Otherwise the write would copy the whole texture, to keep the source as it is.
        source = source.crop(source_region)?.into();
        source_region = Region::of_level(source.descriptor(), 0);
    }
    Ok(copy.target.write()?.copy_region(copy.target_region, &source, source_region, Aspect::All)?)
}

pub(crate) fn generate_mipmaps(mipmaps: GenerateMipmaps) -> Result<(), Error> {
    if mipmaps.format.words() != mipmaps.texture.descriptor().format.words() {
        return Err(TextureError::CopyMismatch.into());
    }
    mipmaps.texture.write()?.generate_levels(mipmaps.format, mipmaps.levels, mipmaps.layers);
    Ok(())
}

pub(crate) fn copy_buffer(copy: &CopyBuffer) -> Result<(), Error> {
    let size = copy.source.size();
    copy.target.check_range(copy.offset, size)?;
    let mut bytes = bytemuck::try_zeroed_vec(size).map_err(|()| BufferError::OutOfMemory(size))?;
    copy.source.buffer().read_bytes(copy.source.offset(), &mut bytes)?;
    Ok(copy.target.write_bytes(copy.offset, &bytes)?)
}
