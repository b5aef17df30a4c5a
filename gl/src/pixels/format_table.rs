//! The tables of internal formats (OpenGL 4.6, tables 8.11 to 8.14, and OpenGL ES 3.2, table 8.10).

use softshade_raster::format::{BaseFormat, Format};

use crate::api::Apis;
use crate::enums::*;

/// The format is in the view class of its size (table 8.22).
pub(super) const VIEW: u8 = 1;
/// A buffer texture can have the format (table 8.16).
pub(super) const TEXEL_BUFFER: u8 = 2;
/// An image unit of desktop OpenGL can have the format (table 8.26).
pub(super) const DESKTOP_IMAGE: u8 = 4;
/// An image unit of OpenGL ES can have the format.
pub(super) const ES_IMAGE: u8 = 8;
const IMAGE: u8 = DESKTOP_IMAGE | ES_IMAGE;

/// A sized internal format that is not compressed.
pub(super) struct SizedFormat {
    pub name: u32,
    pub storage: Format,
    /// The base format, where it is not that of the `storage`.
    pub base: Option<BaseFormat>,
    pub apis: Apis,
    pub renderable: Apis,
    pub uses: u8,
}

macro_rules! sized_formats {
    ($($name:ident: $storage:ident $(as $base:ident)?, $apis:ident, $renderable:ident, [$($use:ident),*];)*) => {
        pub(super) static SIZED_FORMATS: &[SizedFormat] = &[$(SizedFormat {
            name: $name,
            storage: Format::$storage,
            base: sized_formats!(@base $($base)?),
            apis: Apis::$apis,
            renderable: Apis::$renderable,
            uses: 0 $(| $use)*,
        },)*];
    };
    (@base) => { None };
    (@base $base:ident) => { Some(BaseFormat::$base) };
}

// The enum, how it is stored, the contexts that have it, those that can render to it, and its other uses.
sized_formats! {
    R8: R8, ALL, ALL, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG8: Rg8, ALL, ALL, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB8: Rgb8, ALL, ALL, [VIEW];
    RGBA8: Rgba8, ALL, ALL, [VIEW, TEXEL_BUFFER, IMAGE];

    R16: R16, ES31, ES31, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG16: Rg16, ES31, ES31, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB16: Rgb16, ES31, DESKTOP, [VIEW];
    RGBA16: Rgba16, ES31, ES31, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];

    R8_SNORM: R8Snorm, ES30, ES30, [VIEW, DESKTOP_IMAGE];
    RG8_SNORM: Rg8Snorm, ES30, ES30, [VIEW, DESKTOP_IMAGE];
    RGB8_SNORM: Rgb8Snorm, ES30, DESKTOP, [VIEW];
    RGBA8_SNORM: Rgba8Snorm, ES30, ES30, [VIEW, IMAGE];

    R16_SNORM: R16Snorm, ES31, ES31, [VIEW, DESKTOP_IMAGE];
    RG16_SNORM: Rg16Snorm, ES31, ES31, [VIEW, DESKTOP_IMAGE];
    RGB16_SNORM: Rgb16Snorm, ES31, DESKTOP, [VIEW];
    RGBA16_SNORM: Rgba16Snorm, ES31, ES31, [VIEW, DESKTOP_IMAGE];

    R16F: R16f, ALL, ALL, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG16F: Rg16f, ALL, ALL, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB16F: Rgb16f, ALL, ALL, [VIEW];
    RGBA16F: Rgba16f, ALL, ALL, [VIEW, TEXEL_BUFFER, IMAGE];

    R32F: R32f, ALL, ES30, [VIEW, TEXEL_BUFFER, IMAGE];
    RG32F: Rg32f, ALL, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB32F: Rgb32f, ALL, DESKTOP, [VIEW, TEXEL_BUFFER];
    RGBA32F: Rgba32f, ALL, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    R8I: R8i, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG8I: Rg8i, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB8I: Rgb8i, ES30, DESKTOP, [VIEW];
    RGBA8I: Rgba8i, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    R16I: R16i, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG16I: Rg16i, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB16I: Rgb16i, ES30, DESKTOP, [VIEW];
    RGBA16I: Rgba16i, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    R32I: R32i, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];
    RG32I: Rg32i, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB32I: Rgb32i, ES30, DESKTOP, [VIEW, TEXEL_BUFFER];
    RGBA32I: Rgba32i, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    R8UI: R8ui, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG8UI: Rg8ui, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB8UI: Rgb8ui, ES30, DESKTOP, [VIEW];
    RGBA8UI: Rgba8ui, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    R16UI: R16ui, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RG16UI: Rg16ui, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB16UI: Rgb16ui, ES30, DESKTOP, [VIEW];
    RGBA16UI: Rgba16ui, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    R32UI: R32ui, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];
    RG32UI: Rg32ui, ES30, ES30, [VIEW, TEXEL_BUFFER, DESKTOP_IMAGE];
    RGB32UI: Rgb32ui, ES30, DESKTOP, [VIEW, TEXEL_BUFFER];
    RGBA32UI: Rgba32ui, ES30, ES30, [VIEW, TEXEL_BUFFER, IMAGE];

    SRGB8: Srgb8, ALL, DESKTOP, [VIEW];
    SRGB8_ALPHA8: Srgb8Alpha8, ALL, ALL, [VIEW];
    RGB565: Rgb565, ALL, ALL, [];
    RGBA4: Rgba4, ALL, ALL, [];
    RGB5_A1: Rgb5A1, ALL, ALL, [];
    RGB10_A2: Rgb10A2, ALL, ES30, [VIEW, DESKTOP_IMAGE];
    RGB10_A2UI: Rgb10A2ui, ES30, ES30, [VIEW, DESKTOP_IMAGE];
    R11F_G11F_B10F: R11fG11fB10f, ES30, ES30, [VIEW, DESKTOP_IMAGE];
    RGB9_E5: Rgb9E5, ES30, DESKTOP, [VIEW];
    BGRA8_EXT: Rgba8, ES_ONLY, ES_ONLY, [];

    R3_G3_B2: Rgb8, DESKTOP, DESKTOP, [];
    RGB4: Rgb8, DESKTOP, DESKTOP, [];
    RGB5: Rgb8, DESKTOP, DESKTOP, [];
    RGB10: Rgb16, ALL, DESKTOP, [];
    RGB12: Rgb16, DESKTOP, DESKTOP, [];
    RGBA2: Rgba4, DESKTOP, DESKTOP, [];
    RGBA12: Rgba16, DESKTOP, DESKTOP, [];

    DEPTH_COMPONENT16: DepthComponent16, ALL, ALL, [];
    DEPTH_COMPONENT24: DepthComponent24, ALL, ALL, [];
    DEPTH_COMPONENT32: DepthComponent24, DESKTOP, DESKTOP, [];
    DEPTH_COMPONENT32F: DepthComponent32f, ES30, ES30, [];
    DEPTH24_STENCIL8: Depth24Stencil8, ALL, ALL, [];
    DEPTH32F_STENCIL8: Depth32fStencil8, ES30, ES30, [];
    STENCIL_INDEX1: StencilIndex8, DESKTOP, DESKTOP, [];
    STENCIL_INDEX4: StencilIndex8, DESKTOP, DESKTOP, [];
    STENCIL_INDEX8: StencilIndex8, ALL, ALL, [];
    STENCIL_INDEX16: StencilIndex8, DESKTOP, DESKTOP, [];

    ALPHA8: Alpha8, NOT_CORE, NONE, [];
    LUMINANCE8: Luminance8, NOT_CORE, NONE, [];
    LUMINANCE4_ALPHA4: Luminance8Alpha8, NOT_CORE, NONE, [];
    LUMINANCE8_ALPHA8: Luminance8Alpha8, NOT_CORE, NONE, [];
    ALPHA16F_EXT: Rgba16f as Alpha, NOT_CORE, NONE, [];
    LUMINANCE16F_EXT: Rgb16f as Luminance, NOT_CORE, NONE, [];
    LUMINANCE_ALPHA16F_EXT: Rgba16f as LuminanceAlpha, NOT_CORE, NONE, [];
    ALPHA32F_EXT: Rgba32f as Alpha, NOT_CORE, NONE, [];
    LUMINANCE32F_EXT: Rgb32f as Luminance, NOT_CORE, NONE, [];
    LUMINANCE_ALPHA32F_EXT: Rgba32f as LuminanceAlpha, NOT_CORE, NONE, [];
}

/// Each base internal format, with the sized one that it stands for unless the `type` of ES's pixels chooses another.
pub(super) static UNSIZED_FORMATS: &[(u32, u32, Apis)] = &[
    (RED, R8, Apis::ALL),
    (RG, RG8, Apis::ALL),
    (RGB, RGB8, Apis::ALL),
    (RGBA, RGBA8, Apis::ALL),
    (SRGB, SRGB8, Apis::ALL),
    (SRGB_ALPHA, SRGB8_ALPHA8, Apis::ALL),
    (BGRA, BGRA8_EXT, Apis::ES_ONLY),
    (RED_SNORM, R8_SNORM, Apis::DESKTOP),
    (RG_SNORM, RG8_SNORM, Apis::DESKTOP),
    (RGB_SNORM, RGB8_SNORM, Apis::DESKTOP),
    (RGBA_SNORM, RGBA8_SNORM, Apis::DESKTOP),
    (ALPHA, ALPHA8, Apis::NOT_CORE),
    (LUMINANCE, LUMINANCE8, Apis::NOT_CORE),
    (LUMINANCE_ALPHA, LUMINANCE8_ALPHA8, Apis::NOT_CORE),
    (DEPTH_COMPONENT, DEPTH_COMPONENT24, Apis::ALL),
    (DEPTH_STENCIL, DEPTH24_STENCIL8, Apis::ALL),
    (STENCIL_INDEX, STENCIL_INDEX8, Apis::DESKTOP),
];

/// Desktop OpenGL's generic compressed formats, each with the base format that replaces it. None is compressed here.
pub(super) static GENERIC_COMPRESSED_FORMATS: &[(u32, u32)] = &[
    (COMPRESSED_RED, RED),
    (COMPRESSED_RG, RG),
    (COMPRESSED_RGB, RGB),
    (COMPRESSED_RGBA, RGBA),
    (COMPRESSED_SRGB, SRGB),
    (COMPRESSED_SRGB_ALPHA, SRGB_ALPHA),
];

/// The families of compressed formats, which differ in the contexts and the targets that have them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Etc1,
    Etc2,
    S3tc,
    Rgtc,
    Bptc,
    Astc,
}

/// The view classes of compressed formats (table 8.22), each with its linear or unsigned format and the other one.
/// ASTC has one more class for each size of block.
pub(super) static COMPRESSED_CLASSES: &[(u32, Family, [u32; 2])] = &[
    (VIEW_CLASS_EAC_R11, Family::Etc2, [COMPRESSED_R11_EAC, COMPRESSED_SIGNED_R11_EAC]),
    (VIEW_CLASS_EAC_RG11, Family::Etc2, [COMPRESSED_RG11_EAC, COMPRESSED_SIGNED_RG11_EAC]),
    (VIEW_CLASS_ETC2_RGB, Family::Etc2, [COMPRESSED_RGB8_ETC2, COMPRESSED_SRGB8_ETC2]),
    (
        VIEW_CLASS_ETC2_RGBA,
        Family::Etc2,
        [COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2],
    ),
    (VIEW_CLASS_ETC2_EAC_RGBA, Family::Etc2, [COMPRESSED_RGBA8_ETC2_EAC, COMPRESSED_SRGB8_ALPHA8_ETC2_EAC]),
    (VIEW_CLASS_S3TC_DXT1_RGB, Family::S3tc, [COMPRESSED_RGB_S3TC_DXT1_EXT, COMPRESSED_SRGB_S3TC_DXT1_EXT]),
    (VIEW_CLASS_S3TC_DXT1_RGBA, Family::S3tc, [COMPRESSED_RGBA_S3TC_DXT1_EXT, COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT]),
    (VIEW_CLASS_S3TC_DXT3_RGBA, Family::S3tc, [COMPRESSED_RGBA_S3TC_DXT3_EXT, COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT]),
    (VIEW_CLASS_S3TC_DXT5_RGBA, Family::S3tc, [COMPRESSED_RGBA_S3TC_DXT5_EXT, COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT]),
    (VIEW_CLASS_RGTC1_RED, Family::Rgtc, [COMPRESSED_RED_RGTC1, COMPRESSED_SIGNED_RED_RGTC1]),
    (VIEW_CLASS_RGTC2_RG, Family::Rgtc, [COMPRESSED_RG_RGTC2, COMPRESSED_SIGNED_RG_RGTC2]),
    (VIEW_CLASS_BPTC_UNORM, Family::Bptc, [COMPRESSED_RGBA_BPTC_UNORM, COMPRESSED_SRGB_ALPHA_BPTC_UNORM]),
    (VIEW_CLASS_BPTC_FLOAT, Family::Bptc, [COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, COMPRESSED_RGB_BPTC_SIGNED_FLOAT]),
];
