//! The table of texel formats. A new format is one more row.

use super::layout::{BaseFormat, Encoding, Layout};

macro_rules! formats {
    ($($variant:ident = $name:literal, $base:ident, $encoding:ident, $bits:expr;)*) => {
        /// One of OpenGL's sized internal formats (table 8.12).
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Format {
            $(
                #[doc = concat!("`", $name, "`: ", stringify!($encoding), " channels of `", stringify!($bits), "` bits.")]
                $variant,
            )*
        }

        impl Format {
            /// Every format, in the order of the table.
            pub const ALL: &[Format] = &[$(Format::$variant,)*];
        }

        static LAYOUTS: &[Layout] = &[$(Layout::new($name, BaseFormat::$base, Encoding::$encoding, &$bits),)*];
    };
}

// The name, the channels, how they are encoded, and the bits of each.
formats! {
    R8 = "r8", Red, Unorm, [8];
    Rg8 = "rg8", Rg, Unorm, [8, 8];
    Rgb8 = "rgb8", Rgb, Unorm, [8, 8, 8];
    Rgba8 = "rgba8", Rgba, Unorm, [8, 8, 8, 8];
    R16 = "r16", Red, Unorm, [16];
    Rg16 = "rg16", Rg, Unorm, [16, 16];
    Rgb16 = "rgb16", Rgb, Unorm, [16, 16, 16];
    Rgba16 = "rgba16", Rgba, Unorm, [16, 16, 16, 16];

    R8Snorm = "r8_snorm", Red, Snorm, [8];
    Rg8Snorm = "rg8_snorm", Rg, Snorm, [8, 8];
    Rgb8Snorm = "rgb8_snorm", Rgb, Snorm, [8, 8, 8];
    Rgba8Snorm = "rgba8_snorm", Rgba, Snorm, [8, 8, 8, 8];
    R16Snorm = "r16_snorm", Red, Snorm, [16];
    Rg16Snorm = "rg16_snorm", Rg, Snorm, [16, 16];
    Rgb16Snorm = "rgb16_snorm", Rgb, Snorm, [16, 16, 16];
    Rgba16Snorm = "rgba16_snorm", Rgba, Snorm, [16, 16, 16, 16];

    R16f = "r16f", Red, Float, [16];
    Rg16f = "rg16f", Rg, Float, [16, 16];
    Rgb16f = "rgb16f", Rgb, Float, [16, 16, 16];
    Rgba16f = "rgba16f", Rgba, Float, [16, 16, 16, 16];
    R32f = "r32f", Red, Float, [32];
    Rg32f = "rg32f", Rg, Float, [32, 32];
    Rgb32f = "rgb32f", Rgb, Float, [32, 32, 32];
    Rgba32f = "rgba32f", Rgba, Float, [32, 32, 32, 32];

    R8i = "r8i", Red, Int, [8];
    Rg8i = "rg8i", Rg, Int, [8, 8];
    Rgb8i = "rgb8i", Rgb, Int, [8, 8, 8];
    Rgba8i = "rgba8i", Rgba, Int, [8, 8, 8, 8];
    R16i = "r16i", Red, Int, [16];
    Rg16i = "rg16i", Rg, Int, [16, 16];
    Rgb16i = "rgb16i", Rgb, Int, [16, 16, 16];
    Rgba16i = "rgba16i", Rgba, Int, [16, 16, 16, 16];
    R32i = "r32i", Red, Int, [32];
    Rg32i = "rg32i", Rg, Int, [32, 32];
    Rgb32i = "rgb32i", Rgb, Int, [32, 32, 32];
    Rgba32i = "rgba32i", Rgba, Int, [32, 32, 32, 32];

    R8ui = "r8ui", Red, Uint, [8];
    Rg8ui = "rg8ui", Rg, Uint, [8, 8];
    Rgb8ui = "rgb8ui", Rgb, Uint, [8, 8, 8];
    Rgba8ui = "rgba8ui", Rgba, Uint, [8, 8, 8, 8];
    R16ui = "r16ui", Red, Uint, [16];
    Rg16ui = "rg16ui", Rg, Uint, [16, 16];
    Rgb16ui = "rgb16ui", Rgb, Uint, [16, 16, 16];
    Rgba16ui = "rgba16ui", Rgba, Uint, [16, 16, 16, 16];
    R32ui = "r32ui", Red, Uint, [32];
    Rg32ui = "rg32ui", Rg, Uint, [32, 32];
    Rgb32ui = "rgb32ui", Rgb, Uint, [32, 32, 32];
    Rgba32ui = "rgba32ui", Rgba, Uint, [32, 32, 32, 32];

    Srgb8 = "srgb8", Rgb, Srgb, [8, 8, 8];
    Srgb8Alpha8 = "srgb8_alpha8", Rgba, Srgb, [8, 8, 8, 8];

    Rgb565 = "rgb565", Rgb, Unorm, [5, 6, 5];
    Rgba4 = "rgba4", Rgba, Unorm, [4, 4, 4, 4];
    Rgb5A1 = "rgb5_a1", Rgba, Unorm, [5, 5, 5, 1];
    Rgb10A2 = "rgb10_a2", Rgba, Unorm, [10, 10, 10, 2];
    Rgb10A2ui = "rgb10_a2ui", Rgba, Uint, [10, 10, 10, 2];
    R11fG11fB10f = "r11f_g11f_b10f", Rgb, Float, [11, 11, 10];
    Rgb9E5 = "rgb9_e5", Rgb, SharedExponent, [9, 9, 9];

    DepthComponent16 = "depth_component16", Depth, Unorm, [16];
    DepthComponent24 = "depth_component24", Depth, Unorm, [24];
    DepthComponent32f = "depth_component32f", Depth, Float, [32];
    Depth24Stencil8 = "depth24_stencil8", DepthStencil, Unorm, [24, 8];
    Depth32fStencil8 = "depth32f_stencil8", DepthStencil, Float, [32, 8];
    StencilIndex8 = "stencil_index8", Stencil, Uint, [8];

    Alpha8 = "alpha8", Alpha, Unorm, [8];
    Luminance8 = "luminance8", Luminance, Unorm, [8];
    Luminance8Alpha8 = "luminance8_alpha8", LuminanceAlpha, Unorm, [8, 8];
    Intensity8 = "intensity8", Intensity, Unorm, [8];
    Alpha16 = "alpha16", Alpha, Unorm, [16];
    Luminance16 = "luminance16", Luminance, Unorm, [16];
    Luminance16Alpha16 = "luminance16_alpha16", LuminanceAlpha, Unorm, [16, 16];
    Intensity16 = "intensity16", Intensity, Unorm, [16];
}

impl Format {
    #[inline(always)]
    pub(super) fn layout(self) -> &'static Layout {
        &LAYOUTS[self as usize]
    }
}
