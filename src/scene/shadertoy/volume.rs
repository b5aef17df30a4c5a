//! Reads the `.bin` files in which Shadertoy keeps its 3D textures.
//!
//! | Bytes | Hold, in little-endian order |
//! |---|---|
//! | 0 to 3 | A signature, which the site does not check |
//! | 4 to 15 | The width, the height and the depth |
//! | 16; 17 | The number of channels; a layout, which the site does not read |
//! | 18 to 19 | 0 for bytes, or 10 for 32-bit floats |
//! | From 20 | The texels, slice by slice |

use std::path::Path;

use softshade_raster::format::Format;
use softshade_raster::texture::{Texture, TextureDescriptor, TextureKind};

use crate::{Error, Result, files};

pub(super) const EXTENSION: &str = "bin";

const HEADER_BYTES: usize = 20;

pub(super) fn load(path: &Path) -> Result<Texture> {
    let bytes = files::read_bytes(path)?;
    let unreadable = |why: &str| Error::unreadable(path, format_args!("it is not a Shadertoy volume: {why}"));
    let (header, texels) = bytes.split_first_chunk::<HEADER_BYTES>().ok_or_else(|| unreadable("it has no header"))?;
    let size = [4, 8, 12].map(|at| u32::from_le_bytes([header[at], header[at + 1], header[at + 2], header[at + 3]]));
    let encoding = u16::from_le_bytes([header[18], header[19]]);
    let format = format_of(header[16], encoding).ok_or_else(|| unreadable("its texels have an unknown format"))?;

    let descriptor = TextureDescriptor::new(TextureKind::D3, format, size);
    descriptor.check().map_err(|error| Error::unreadable(path, error))?;
    let [width, height, depth] = size.map(|length| length as usize);
    let slice_bytes = width * height * format.bytes();
    if texels.len() / slice_bytes < depth {
        return Err(unreadable("it ends before its last slice"));
    }
    let mut texture = Texture::new(descriptor.with_mipmaps()).map_err(Error::input)?;
    for (layer, slice) in (0..).zip(texels.chunks_exact(slice_bytes).take(depth)) {
        texture.write_bytes(0, layer, slice).map_err(Error::input)?;
    }
    texture.generate_mipmaps();
    Ok(texture)
}

fn format_of(channels: u8, encoding: u16) -> Option<Format> {
    let by_channels = match encoding {
        0 => [Format::R8, Format::Rg8, Format::Rgb8, Format::Rgba8],
        10 => [Format::R32f, Format::Rg32f, Format::Rgb32f, Format::Rgba32f],
        _ => return None,
    };
    by_channels.get(usize::from(channels).checked_sub(1)?).copied()
}
