//! Reads uncompressed KTX2 textures, with their own formats, layers and mipmaps.

use std::path::Path;

use ktx2::{Format as Vk, Header, Reader};
use softshade_raster::format::Format;
use softshade_raster::texture::{Texture, TextureDescriptor, TextureKind};

use super::texture::Import;
use crate::{Error, Result};

/// The Vulkan formats whose texels lie in a file just as ours do in memory.
const FORMATS: &[(Vk, Format)] = &[
    (Vk::R8_UNORM, Format::R8),
    (Vk::R8G8_UNORM, Format::Rg8),
    (Vk::R8G8B8_UNORM, Format::Rgb8),
    (Vk::R8G8B8A8_UNORM, Format::Rgba8),
    (Vk::R8G8B8_SRGB, Format::Srgb8),
    (Vk::R8G8B8A8_SRGB, Format::Srgb8Alpha8),
    (Vk::R8_SNORM, Format::R8Snorm),
    (Vk::R8G8_SNORM, Format::Rg8Snorm),
    (Vk::R8G8B8A8_SNORM, Format::Rgba8Snorm),
    (Vk::R8_UINT, Format::R8ui),
    (Vk::R8G8_UINT, Format::Rg8ui),
    (Vk::R8G8B8A8_UINT, Format::Rgba8ui),
    (Vk::R8_SINT, Format::R8i),
    (Vk::R8G8_SINT, Format::Rg8i),
    (Vk::R8G8B8A8_SINT, Format::Rgba8i),
    (Vk::R16_UNORM, Format::R16),
    (Vk::R16G16_UNORM, Format::Rg16),
    (Vk::R16G16B16_UNORM, Format::Rgb16),
    (Vk::R16G16B16A16_UNORM, Format::Rgba16),
    (Vk::R16_SNORM, Format::R16Snorm),
    (Vk::R16G16_SNORM, Format::Rg16Snorm),
    (Vk::R16G16B16A16_SNORM, Format::Rgba16Snorm),
    (Vk::R16_UINT, Format::R16ui),
    (Vk::R16G16_UINT, Format::Rg16ui),
    (Vk::R16G16B16A16_UINT, Format::Rgba16ui),
    (Vk::R16_SINT, Format::R16i),
    (Vk::R16G16_SINT, Format::Rg16i),
    (Vk::R16G16B16A16_SINT, Format::Rgba16i),
    (Vk::R16_SFLOAT, Format::R16f),
    (Vk::R16G16_SFLOAT, Format::Rg16f),
    (Vk::R16G16B16_SFLOAT, Format::Rgb16f),
    (Vk::R16G16B16A16_SFLOAT, Format::Rgba16f),
    (Vk::R32_UINT, Format::R32ui),
    (Vk::R32G32_UINT, Format::Rg32ui),
    (Vk::R32G32B32A32_UINT, Format::Rgba32ui),
    (Vk::R32_SINT, Format::R32i),
    (Vk::R32G32_SINT, Format::Rg32i),
    (Vk::R32G32B32A32_SINT, Format::Rgba32i),
    (Vk::R32_SFLOAT, Format::R32f),
    (Vk::R32G32_SFLOAT, Format::Rg32f),
    (Vk::R32G32B32_SFLOAT, Format::Rgb32f),
    (Vk::R32G32B32A32_SFLOAT, Format::Rgba32f),
    (Vk::B5G6R5_UNORM_PACK16, Format::Rgb565),
    (Vk::A2B10G10R10_UNORM_PACK32, Format::Rgb10A2),
    (Vk::A2B10G10R10_UINT_PACK32, Format::Rgb10A2ui),
    (Vk::B10G11R11_UFLOAT_PACK32, Format::R11fG11fB10f),
    (Vk::E5B9G9R9_UFLOAT_PACK32, Format::Rgb9E5),
    (Vk::D16_UNORM, Format::DepthComponent16),
    (Vk::D32_SFLOAT, Format::DepthComponent32f),
];

pub(super) fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xabKTX 20\xbb")
}

pub(super) fn decode(path: &Path, bytes: &[u8], import: Import) -> Result<Texture> {
    let reader = Reader::new(bytes).map_err(|error| Error::unreadable(path, error))?;
    let header = reader.header();
    let mut descriptor = describe(&header).map_err(|cause| Error::unreadable(path, cause))?;
    descriptor.kind = import.kind.unwrap_or(descriptor.kind);
    descriptor.format = import.format(descriptor.format).map_err(Error::input)?;
    // A level count of zero asks the reader to make the mipmaps.
    let generates_mipmaps = header.level_count == 0 && import.mipmaps;
    let descriptor = if generates_mipmaps { descriptor.with_mipmaps() } else { descriptor };
    descriptor.check().map_err(|error| Error::unreadable(path, error))?;

    let row_bytes = |level| descriptor.level_size(level)[0] as usize * descriptor.format.bytes();
    let image_bytes = |level| row_bytes(level) * descriptor.level_size(level)[1] as usize;
    let level_bytes = |level| image_bytes(level) * descriptor.level_size(level)[2] as usize;
    if let Some((level, _)) = (0..).zip(reader.levels()).find(|(level, it)| it.data.len() != level_bytes(*level)) {
        return Err(Error::unreadable(path, format_args!("level {level} does not have the size that the header says")));
    }

    let mut texture = Texture::new(descriptor).map_err(Error::input)?;
    let flip = import.flip.unwrap_or(false);
    for (level, stored) in (0..).zip(reader.levels()) {
        for (layer, image) in (0..).zip(stored.data.chunks_exact(image_bytes(level))) {
            let flipped = flip.then(|| image.rchunks_exact(row_bytes(level)).collect::<Vec<_>>().concat());
            texture.write_bytes(level, layer, flipped.as_deref().unwrap_or(image)).map_err(Error::input)?;
        }
    }
    if generates_mipmaps {
        texture.generate_mipmaps();
    }
    Ok(texture)
}

fn describe(header: &Header) -> Result<TextureDescriptor, String> {
    let (Some(stored), None) = (header.format, header.supercompression_scheme) else {
        return Err("it is compressed, and only uncompressed KTX2 is supported".to_owned());
    };
    let Some(&(_, format)) = FORMATS.iter().find(|(known, _)| *known == stored) else {
        return Err(format!("its format, {stored:?}, is not supported"));
    };
    let kind = match (header.pixel_height, header.pixel_depth, header.face_count, header.layer_count) {
        (_, 1.., _, 0) => TextureKind::D3,
        (_, 1.., ..) => return Err("it is an array of 3D textures, which GLSL cannot sample".to_owned()),
        (0, _, _, 0) => TextureKind::D1,
        (0, ..) => TextureKind::D1Array,
        (_, _, 6, 0) => TextureKind::Cube,
        (_, _, 6, _) => TextureKind::CubeArray,
        (_, _, _, 0) => TextureKind::D2,
        _ => TextureKind::D2Array,
    };
    let layers = header.pixel_depth.max(header.layer_count).max(1).saturating_mul(header.face_count);
    let size = [header.pixel_width, header.pixel_height.max(1), layers];
    Ok(TextureDescriptor { levels: header.level_count.max(1), ..TextureDescriptor::new(kind, format, size) })
}
