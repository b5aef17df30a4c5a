//! The table of compressed formats.

use crate::astc::OperationMode::{Linear, Srgb};
use crate::codec::Codec::{self, *};
use crate::texel::Signedness::{Signed, Unsigned};
use crate::texel::{self, PlainFormat};

/// One row of the table.
struct Description {
    name: &'static str,
    codec: Codec,
    plain_format: PlainFormat,
    gl_enum: u32,
    vk_formats: &'static [u32],
    dxgi_formats: &'static [u32],
}

/// Declares the enum, the list of its variants and their descriptions, all in the order of the rows.
macro_rules! formats {
    ($($variant:ident = $name:literal, $codec:expr, $plain:ident, $gl:literal, $vk:expr, $dxgi:expr;)*) => {
        /// A block-compressed texture format, named as in OpenGL.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum CompressedFormat {
            $(
                #[doc = concat!("The format named `", $name, "`, whose OpenGL enum is ", stringify!($gl), ".")]
                $variant,
            )*
        }

        impl CompressedFormat {
            /// Every format, in a fixed order.
            pub const ALL: &'static [Self] = &[$(Self::$variant),*];
        }

        static DESCRIPTIONS: &[Description] = &[$(Description {
            name: $name,
            codec: $codec,
            plain_format: texel::$plain,
            gl_enum: $gl,
            vk_formats: &$vk,
            dxgi_formats: &$dxgi,
        }),*];
    };
}

// The columns are the name, the codec, the decoded format, the OpenGL enum, and any `VkFormat` and `DXGI_FORMAT`.
formats! {
    Etc1Rgb8 = "etc1_rgb8", Etc2Rgb, RGB8, 0x8D64, [], [];

    Rgb8Etc2 = "rgb8_etc2", Etc2Rgb, RGB8, 0x9274, [147], [];
    Srgb8Etc2 = "srgb8_etc2", Etc2Rgb, SRGB8, 0x9275, [148], [];
    Rgb8PunchthroughAlpha1Etc2 = "rgb8_punchthrough_alpha1_etc2", Etc2PunchThrough, RGBA8, 0x9276, [149], [];
    Srgb8PunchthroughAlpha1Etc2 = "srgb8_punchthrough_alpha1_etc2", Etc2PunchThrough, SRGB8_ALPHA8, 0x9277, [150], [];
    Rgba8Etc2Eac = "rgba8_etc2_eac", Etc2Rgba, RGBA8, 0x9278, [151], [];
    Srgb8Alpha8Etc2Eac = "srgb8_alpha8_etc2_eac", Etc2Rgba, SRGB8_ALPHA8, 0x9279, [152], [];

    R11Eac = "r11_eac", EacR(Unsigned), R16, 0x9270, [153], [];
    SignedR11Eac = "signed_r11_eac", EacR(Signed), R16_SNORM, 0x9271, [154], [];
    Rg11Eac = "rg11_eac", EacRg(Unsigned), RG16, 0x9272, [155], [];
    SignedRg11Eac = "signed_rg11_eac", EacRg(Signed), RG16_SNORM, 0x9273, [156], [];

    RgbS3tcDxt1 = "rgb_s3tc_dxt1", Dxt1Rgb, RGB8, 0x83F0, [131], [];
    SrgbS3tcDxt1 = "srgb_s3tc_dxt1", Dxt1Rgb, SRGB8, 0x8C4C, [132], [];
    RgbaS3tcDxt1 = "rgba_s3tc_dxt1", Dxt1Rgba, RGBA8, 0x83F1, [133], [70, 71];
    SrgbAlphaS3tcDxt1 = "srgb_alpha_s3tc_dxt1", Dxt1Rgba, SRGB8_ALPHA8, 0x8C4D, [134], [72];
    RgbaS3tcDxt3 = "rgba_s3tc_dxt3", Dxt3, RGBA8, 0x83F2, [135], [73, 74];
    SrgbAlphaS3tcDxt3 = "srgb_alpha_s3tc_dxt3", Dxt3, SRGB8_ALPHA8, 0x8C4E, [136], [75];
    RgbaS3tcDxt5 = "rgba_s3tc_dxt5", Dxt5, RGBA8, 0x83F3, [137], [76, 77];
    SrgbAlphaS3tcDxt5 = "srgb_alpha_s3tc_dxt5", Dxt5, SRGB8_ALPHA8, 0x8C4F, [138], [78];

    RedRgtc1 = "red_rgtc1", RgtcR(Unsigned), R16, 0x8DBB, [139], [79, 80];
    SignedRedRgtc1 = "signed_red_rgtc1", RgtcR(Signed), R16_SNORM, 0x8DBC, [140], [81];
    RgRgtc2 = "rg_rgtc2", RgtcRg(Unsigned), RG16, 0x8DBD, [141], [82, 83];
    SignedRgRgtc2 = "signed_rg_rgtc2", RgtcRg(Signed), RG16_SNORM, 0x8DBE, [142], [84];

    RgbBptcUnsignedFloat = "rgb_bptc_unsigned_float", Bc6h(Unsigned), RGB16F, 0x8E8F, [143], [94, 95];
    RgbBptcSignedFloat = "rgb_bptc_signed_float", Bc6h(Signed), RGB16F, 0x8E8E, [144], [96];
    RgbaBptcUnorm = "rgba_bptc_unorm", Bc7, RGBA8, 0x8E8C, [145], [97, 98];
    SrgbAlphaBptcUnorm = "srgb_alpha_bptc_unorm", Bc7, SRGB8_ALPHA8, 0x8E8D, [146], [99];

    RgbaAstc4x4 = "rgba_astc_4x4", Astc([4, 4], Linear), RGBA16F, 0x93B0, [157], [];
    RgbaAstc5x4 = "rgba_astc_5x4", Astc([5, 4], Linear), RGBA16F, 0x93B1, [159], [];
    RgbaAstc5x5 = "rgba_astc_5x5", Astc([5, 5], Linear), RGBA16F, 0x93B2, [161], [];
    RgbaAstc6x5 = "rgba_astc_6x5", Astc([6, 5], Linear), RGBA16F, 0x93B3, [163], [];
    RgbaAstc6x6 = "rgba_astc_6x6", Astc([6, 6], Linear), RGBA16F, 0x93B4, [165], [];
    RgbaAstc8x5 = "rgba_astc_8x5", Astc([8, 5], Linear), RGBA16F, 0x93B5, [167], [];
    RgbaAstc8x6 = "rgba_astc_8x6", Astc([8, 6], Linear), RGBA16F, 0x93B6, [169], [];
    RgbaAstc8x8 = "rgba_astc_8x8", Astc([8, 8], Linear), RGBA16F, 0x93B7, [171], [];
    RgbaAstc10x5 = "rgba_astc_10x5", Astc([10, 5], Linear), RGBA16F, 0x93B8, [173], [];
    RgbaAstc10x6 = "rgba_astc_10x6", Astc([10, 6], Linear), RGBA16F, 0x93B9, [175], [];
    RgbaAstc10x8 = "rgba_astc_10x8", Astc([10, 8], Linear), RGBA16F, 0x93BA, [177], [];
    RgbaAstc10x10 = "rgba_astc_10x10", Astc([10, 10], Linear), RGBA16F, 0x93BB, [179], [];
    RgbaAstc12x10 = "rgba_astc_12x10", Astc([12, 10], Linear), RGBA16F, 0x93BC, [181], [];
    RgbaAstc12x12 = "rgba_astc_12x12", Astc([12, 12], Linear), RGBA16F, 0x93BD, [183], [];

    Srgb8Alpha8Astc4x4 = "srgb8_alpha8_astc_4x4", Astc([4, 4], Srgb), SRGB8_ALPHA8, 0x93D0, [158], [];
    Srgb8Alpha8Astc5x4 = "srgb8_alpha8_astc_5x4", Astc([5, 4], Srgb), SRGB8_ALPHA8, 0x93D1, [160], [];
    Srgb8Alpha8Astc5x5 = "srgb8_alpha8_astc_5x5", Astc([5, 5], Srgb), SRGB8_ALPHA8, 0x93D2, [162], [];
    Srgb8Alpha8Astc6x5 = "srgb8_alpha8_astc_6x5", Astc([6, 5], Srgb), SRGB8_ALPHA8, 0x93D3, [164], [];
    Srgb8Alpha8Astc6x6 = "srgb8_alpha8_astc_6x6", Astc([6, 6], Srgb), SRGB8_ALPHA8, 0x93D4, [166], [];
    Srgb8Alpha8Astc8x5 = "srgb8_alpha8_astc_8x5", Astc([8, 5], Srgb), SRGB8_ALPHA8, 0x93D5, [168], [];
    Srgb8Alpha8Astc8x6 = "srgb8_alpha8_astc_8x6", Astc([8, 6], Srgb), SRGB8_ALPHA8, 0x93D6, [170], [];
    Srgb8Alpha8Astc8x8 = "srgb8_alpha8_astc_8x8", Astc([8, 8], Srgb), SRGB8_ALPHA8, 0x93D7, [172], [];
    Srgb8Alpha8Astc10x5 = "srgb8_alpha8_astc_10x5", Astc([10, 5], Srgb), SRGB8_ALPHA8, 0x93D8, [174], [];
    Srgb8Alpha8Astc10x6 = "srgb8_alpha8_astc_10x6", Astc([10, 6], Srgb), SRGB8_ALPHA8, 0x93D9, [176], [];
    Srgb8Alpha8Astc10x8 = "srgb8_alpha8_astc_10x8", Astc([10, 8], Srgb), SRGB8_ALPHA8, 0x93DA, [178], [];
    Srgb8Alpha8Astc10x10 = "srgb8_alpha8_astc_10x10", Astc([10, 10], Srgb), SRGB8_ALPHA8, 0x93DB, [180], [];
    Srgb8Alpha8Astc12x10 = "srgb8_alpha8_astc_12x10", Astc([12, 10], Srgb), SRGB8_ALPHA8, 0x93DC, [182], [];
    Srgb8Alpha8Astc12x12 = "srgb8_alpha8_astc_12x12", Astc([12, 12], Srgb), SRGB8_ALPHA8, 0x93DD, [184], [];
}

impl CompressedFormat {
    fn description(self) -> &'static Description {
        &DESCRIPTIONS[self as usize]
    }

    fn find(is_wanted: impl Fn(&Description) -> bool) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| is_wanted(format.description()))
    }

    pub(crate) fn codec(self) -> Codec {
        self.description().codec
    }

    pub(crate) fn plain_format(self) -> PlainFormat {
        self.description().plain_format
    }

    /// OpenGL's name in lower case, without `GL_COMPRESSED_` or an extension's suffix, such as `rgba_s3tc_dxt5`.
    pub fn name(self) -> &'static str {
        self.description().name
    }

    /// The width and height of a block, in texels.
    pub fn block_size(self) -> [u32; 2] {
        self.codec().block_size()
    }

    /// The number of bytes in a block, which is 8 or 16.
    pub fn block_bytes(self) -> usize {
        self.codec().block_bytes()
    }

    /// Whether red, green and blue have the sRGB transfer function. Decoding and encoding leave it in place.
    pub fn is_srgb(self) -> bool {
        self.plain_format().is_srgb()
    }

    /// The number of bytes in the blocks that cover an image. If that overflows it is `usize::MAX`, which is the length
    /// of no slice.
    pub fn image_bytes(self, width: u32, height: u32) -> usize {
        let [block_width, block_height] = self.block_size();
        let columns = width.div_ceil(block_width) as usize;
        let rows = height.div_ceil(block_height) as usize;
        columns.saturating_mul(rows).saturating_mul(self.block_bytes())
    }

    /// The name of the uncompressed format that holds the decoded texels, such as `rgba8` or `rg16_snorm`. It has the
    /// same channels, and at least the precision that the specification demands.
    pub fn decoded_format(self) -> &'static str {
        self.plain_format().name
    }

    /// Whether [`encode`](crate::encode) can write the format, which is so for S3TC, RGTC and BPTC.
    pub fn can_encode(self) -> bool {
        self.codec().encoder().is_some()
    }

    /// The value that OpenGL and KTX 1 use as the internal format.
    pub fn gl_enum(self) -> u32 {
        self.description().gl_enum
    }

    /// Finds the format of an OpenGL internal format. Generic ones such as `GL_COMPRESSED_RGBA` have none.
    pub fn from_gl_enum(gl_enum: u32) -> Option<Self> {
        Self::find(|description| description.gl_enum == gl_enum)
    }

    /// Finds the format of a Vulkan `VkFormat`, as a KTX 2 file states it.
    pub fn from_vk_format(vk_format: u32) -> Option<Self> {
        Self::find(|description| description.vk_formats.contains(&vk_format))
    }

    /// Finds the format of a `DXGI_FORMAT`, as a DDS file states it. A typeless one is taken as unsigned and linear.
    pub fn from_dxgi_format(dxgi_format: u32) -> Option<Self> {
        Self::find(|description| description.dxgi_formats.contains(&dxgi_format))
    }
}
