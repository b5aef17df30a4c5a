//! Vulkan's uncompressed formats, and how their texels become ours.

use std::borrow::Cow;

use ktx2::Format as Vk;
use softshade_raster::format::Format;

use crate::{Result, limits};
use Source::{Bits, Ones, Sint, Snorm, Unorm, Zeros};

/// The formats whose texels have the same bytes in a file as ours have.
const IDENTICAL: &[(Vk, Format)] = &[
    (Vk::R8_UNORM, Format::R8),
    (Vk::R8G8_UNORM, Format::Rg8),
    (Vk::R8G8B8_UNORM, Format::Rgb8),
    (Vk::R8G8B8A8_UNORM, Format::Rgba8),
    (Vk::R8G8B8_SRGB, Format::Srgb8),
    (Vk::R8G8B8A8_SRGB, Format::Srgb8Alpha8),
    (Vk::R8_SNORM, Format::R8Snorm),
    (Vk::R8G8_SNORM, Format::Rg8Snorm),
    (Vk::R8G8B8_SNORM, Format::Rgb8Snorm),
    (Vk::R8G8B8A8_SNORM, Format::Rgba8Snorm),
    (Vk::R8_UINT, Format::R8ui),
    (Vk::R8G8_UINT, Format::Rg8ui),
    (Vk::R8G8B8_UINT, Format::Rgb8ui),
    (Vk::R8G8B8A8_UINT, Format::Rgba8ui),
    (Vk::R8_SINT, Format::R8i),
    (Vk::R8G8_SINT, Format::Rg8i),
    (Vk::R8G8B8_SINT, Format::Rgb8i),
    (Vk::R8G8B8A8_SINT, Format::Rgba8i),
    (Vk::R16_UNORM, Format::R16),
    (Vk::R16G16_UNORM, Format::Rg16),
    (Vk::R16G16B16_UNORM, Format::Rgb16),
    (Vk::R16G16B16A16_UNORM, Format::Rgba16),
    (Vk::R16_SNORM, Format::R16Snorm),
    (Vk::R16G16_SNORM, Format::Rg16Snorm),
    (Vk::R16G16B16_SNORM, Format::Rgb16Snorm),
    (Vk::R16G16B16A16_SNORM, Format::Rgba16Snorm),
    (Vk::R16_UINT, Format::R16ui),
    (Vk::R16G16_UINT, Format::Rg16ui),
    (Vk::R16G16B16_UINT, Format::Rgb16ui),
    (Vk::R16G16B16A16_UINT, Format::Rgba16ui),
    (Vk::R16_SINT, Format::R16i),
    (Vk::R16G16_SINT, Format::Rg16i),
    (Vk::R16G16B16_SINT, Format::Rgb16i),
    (Vk::R16G16B16A16_SINT, Format::Rgba16i),
    (Vk::R16_SFLOAT, Format::R16f),
    (Vk::R16G16_SFLOAT, Format::Rg16f),
    (Vk::R16G16B16_SFLOAT, Format::Rgb16f),
    (Vk::R16G16B16A16_SFLOAT, Format::Rgba16f),
    (Vk::R32_UINT, Format::R32ui),
    (Vk::R32G32_UINT, Format::Rg32ui),
    (Vk::R32G32B32_UINT, Format::Rgb32ui),
    (Vk::R32G32B32A32_UINT, Format::Rgba32ui),
    (Vk::R32_SINT, Format::R32i),
    (Vk::R32G32_SINT, Format::Rg32i),
    (Vk::R32G32B32_SINT, Format::Rgb32i),
    (Vk::R32G32B32A32_SINT, Format::Rgba32i),
    (Vk::R32_SFLOAT, Format::R32f),
    (Vk::R32G32_SFLOAT, Format::Rg32f),
    (Vk::R32G32B32_SFLOAT, Format::Rgb32f),
    (Vk::R32G32B32A32_SFLOAT, Format::Rgba32f),
    (Vk::A8_UNORM, Format::Alpha8),
    (Vk::A4B4G4R4_UNORM_PACK16, Format::Rgba4),
    (Vk::A1B5G5R5_UNORM_PACK16, Format::Rgb5A1),
    (Vk::A8B8G8R8_UNORM_PACK32, Format::Rgba8),
    (Vk::A8B8G8R8_SNORM_PACK32, Format::Rgba8Snorm),
    (Vk::A8B8G8R8_UINT_PACK32, Format::Rgba8ui),
    (Vk::A8B8G8R8_SINT_PACK32, Format::Rgba8i),
    (Vk::A8B8G8R8_SRGB_PACK32, Format::Srgb8Alpha8),
    (Vk::B5G6R5_UNORM_PACK16, Format::Rgb565),
    (Vk::A2B10G10R10_UNORM_PACK32, Format::Rgb10A2),
    (Vk::A2B10G10R10_UINT_PACK32, Format::Rgb10A2ui),
    (Vk::B10G11R11_UFLOAT_PACK32, Format::R11fG11fB10f),
    (Vk::E5B9G9R9_UFLOAT_PACK32, Format::Rgb9E5),
    (Vk::D16_UNORM, Format::DepthComponent16),
    (Vk::D32_SFLOAT, Format::DepthComponent32f),
    (Vk::S8_UINT, Format::StencilIndex8),
];

/// The other formats: ours that holds their values, the bytes of a stored texel, and the source of each of our channels.
#[rustfmt::skip]
const CONVERTED: &[(Vk, Format, usize, &[Source])] = &[
    (Vk::B8G8R8_UNORM, Format::Rgb8, 3, &[Bits(16), Bits(8), Bits(0)]),
    (Vk::B8G8R8A8_UNORM, Format::Rgba8, 4, &[Bits(16), Bits(8), Bits(0), Bits(24)]),
    (Vk::B8G8R8_SRGB, Format::Srgb8, 3, &[Bits(16), Bits(8), Bits(0)]),
    (Vk::B8G8R8A8_SRGB, Format::Srgb8Alpha8, 4, &[Bits(16), Bits(8), Bits(0), Bits(24)]),
    (Vk::B8G8R8_SNORM, Format::Rgb8Snorm, 3, &[Bits(16), Bits(8), Bits(0)]),
    (Vk::B8G8R8A8_SNORM, Format::Rgba8Snorm, 4, &[Bits(16), Bits(8), Bits(0), Bits(24)]),
    (Vk::B8G8R8_UINT, Format::Rgb8ui, 3, &[Bits(16), Bits(8), Bits(0)]),
    (Vk::B8G8R8A8_UINT, Format::Rgba8ui, 4, &[Bits(16), Bits(8), Bits(0), Bits(24)]),
    (Vk::B8G8R8_SINT, Format::Rgb8i, 3, &[Bits(16), Bits(8), Bits(0)]),
    (Vk::B8G8R8A8_SINT, Format::Rgba8i, 4, &[Bits(16), Bits(8), Bits(0), Bits(24)]),
    (Vk::R8_SRGB, Format::Srgb8, 1, &[Bits(0), Zeros, Zeros]),
    (Vk::R8G8_SRGB, Format::Srgb8, 2, &[Bits(0), Bits(8), Zeros]),
    (Vk::R4G4_UNORM_PACK8, Format::Rgba4, 1, &[Bits(4), Bits(0), Zeros, Ones]),
    (Vk::R4G4B4A4_UNORM_PACK16, Format::Rgba4, 2, &[Bits(12), Bits(8), Bits(4), Bits(0)]),
    (Vk::B4G4R4A4_UNORM_PACK16, Format::Rgba4, 2, &[Bits(4), Bits(8), Bits(12), Bits(0)]),
    (Vk::A4R4G4B4_UNORM_PACK16, Format::Rgba4, 2, &[Bits(8), Bits(4), Bits(0), Bits(12)]),
    (Vk::R5G6B5_UNORM_PACK16, Format::Rgb565, 2, &[Bits(11), Bits(5), Bits(0)]),
    (Vk::R5G5B5A1_UNORM_PACK16, Format::Rgb5A1, 2, &[Bits(11), Bits(6), Bits(1), Bits(0)]),
    (Vk::B5G5R5A1_UNORM_PACK16, Format::Rgb5A1, 2, &[Bits(1), Bits(6), Bits(11), Bits(0)]),
    (Vk::A1R5G5B5_UNORM_PACK16, Format::Rgb5A1, 2, &[Bits(10), Bits(5), Bits(0), Bits(15)]),
    (Vk::A2R10G10B10_UNORM_PACK32, Format::Rgb10A2, 4, &[Bits(20), Bits(10), Bits(0), Bits(30)]),
    (Vk::A2R10G10B10_UINT_PACK32, Format::Rgb10A2ui, 4, &[Bits(20), Bits(10), Bits(0), Bits(30)]),
    (Vk::A2R10G10B10_SNORM_PACK32, Format::Rgba32f, 4, &[Snorm(20, 10), Snorm(10, 10), Snorm(0, 10), Snorm(30, 2)]),
    (Vk::A2R10G10B10_SINT_PACK32, Format::Rgba32i, 4, &[Sint(20, 10), Sint(10, 10), Sint(0, 10), Sint(30, 2)]),
    (Vk::A2B10G10R10_SNORM_PACK32, Format::Rgba32f, 4, &[Snorm(0, 10), Snorm(10, 10), Snorm(20, 10), Snorm(30, 2)]),
    (Vk::A2B10G10R10_SINT_PACK32, Format::Rgba32i, 4, &[Sint(0, 10), Sint(10, 10), Sint(20, 10), Sint(30, 2)]),
    (Vk::R10X6_UNORM_PACK16, Format::R32f, 2, &[Unorm(6, 10)]),
    (Vk::R10X6G10X6_UNORM_2PACK16, Format::Rg32f, 4, &[Unorm(6, 10), Unorm(22, 10)]),
    (Vk::R10X6G10X6B10X6A10X6_UNORM_4PACK16, Format::Rgba32f, 8, &[Unorm(6, 10), Unorm(22, 10), Unorm(38, 10), Unorm(54, 10)]),
    (Vk::R12X4_UNORM_PACK16, Format::R32f, 2, &[Unorm(4, 12)]),
    (Vk::R12X4G12X4_UNORM_2PACK16, Format::Rg32f, 4, &[Unorm(4, 12), Unorm(20, 12)]),
    (Vk::R12X4G12X4B12X4A12X4_UNORM_4PACK16, Format::Rgba32f, 8, &[Unorm(4, 12), Unorm(20, 12), Unorm(36, 12), Unorm(52, 12)]),
    (Vk::X8_D24_UNORM_PACK32, Format::DepthComponent24, 4, &[Bits(0)]),
    (Vk::D16_UNORM_S8_UINT, Format::Depth32fStencil8, 4, &[Unorm(0, 16), Bits(16)]),
    (Vk::D24_UNORM_S8_UINT, Format::Depth24Stencil8, 4, &[Bits(8), Bits(0)]),
    (Vk::D32_SFLOAT_S8_UINT, Format::Depth32fStencil8, 8, &[Bits(0), Bits(32)]),
];

/// Where a channel is in a stored texel, which is read as one little-endian number.
#[derive(Clone, Copy)]
enum Source {
    /// From this bit up, with the width and the encoding that our channel has.
    Bits(u32),
    /// An unsigned normalised number from this bit up and of this width. Our channel is a 32-bit float.
    Unorm(u32, u32),
    /// A signed normalised number from this bit up and of this width. Our channel is a 32-bit float.
    Snorm(u32, u32),
    /// A signed integer from this bit up and of this width. Our channel has 32 bits.
    Sint(u32, u32),
    /// The file lacks the channel, and all its bits are clear.
    Zeros,
    /// The file lacks the channel, and all its bits are set.
    Ones,
}

impl Source {
    /// Gives the bits of our channel, which has this width.
    fn read(self, texel: u64, our_width: u32) -> u32 {
        let largest = |width: u32| u32::MAX >> (32 - width);
        let unsigned = |shift: u32, width: u32| (texel >> shift) as u32 & largest(width);
        let signed = |shift: u32, width: u32| (unsigned(shift, width) << (32 - width)) as i32 >> (32 - width);
        match self {
            Bits(shift) => unsigned(shift, our_width),
            Unorm(shift, width) => (unsigned(shift, width) as f32 / largest(width) as f32).to_bits(),
            Snorm(shift, width) => (signed(shift, width) as f32 / largest(width - 1) as f32).max(-1.0).to_bits(),
            Sint(shift, width) => signed(shift, width) as u32,
            Zeros => 0,
            Ones => largest(our_width),
        }
    }
}

/// How to read the texels of one Vulkan format.
pub(super) struct StoredFormat {
    /// Our format that holds the same values.
    pub format: Format,
    /// The size of a texel in the file.
    pub texel_bytes: usize,
    /// The source of each of our channels, or `None` if the bytes need no conversion.
    sources: Option<&'static [Source]>,
}

impl StoredFormat {
    pub(super) fn find(stored: Vk) -> Option<StoredFormat> {
        if let Some(&(_, format)) = IDENTICAL.iter().find(|row| row.0 == stored) {
            return Some(StoredFormat { format, texel_bytes: format.bytes(), sources: None });
        }
        let &(_, format, texel_bytes, sources) = CONVERTED.iter().find(|row| row.0 == stored)?;
        Some(StoredFormat { format, texel_bytes, sources: Some(sources) })
    }

    /// Turns texels from the file into tightly packed texels of our format.
    pub(super) fn convert<'a>(&self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        let Some(sources) = self.sources else { return Ok(Cow::Borrowed(stored)) };
        let widths = self.format.bits();
        let mut converted = Vec::new();
        limits::reserve(&mut converted, stored.len() / self.texel_bytes * self.format.bytes())?;
        for bytes in stored.chunks_exact(self.texel_bytes) {
            let stored_texel = bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
            let mut texel = 0u128;
            let mut shift = 0;
            for (source, width) in sources.iter().zip(widths) {
                texel |= u128::from(source.read(stored_texel, width)) << shift;
                // Our stencil is in the fifth byte, whatever the width of the depth.
                shift += if self.format.has_stencil() { 32 } else { width };
            }
            converted.extend_from_slice(&texel.to_le_bytes()[..self.format.bytes()]);
        }
        Ok(Cow::Owned(converted))
    }
}
