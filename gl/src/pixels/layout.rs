//! The `format` and `type` of a program's pixels (OpenGL 4.6, tables 8.2, 8.3 and 8.5).

use softshade_raster::format::{BaseFormat, Encoding, Format};

use super::InternalFormat;
use crate::api::Api;
use crate::argument::GlEnum;
use crate::enums::Named;
use crate::error::Result;

gl_enum! {
    /// The components of a pixel, in their order in memory.
    enum PixelFormat {
        Red = RED,
        Green = GREEN if DESKTOP,
        Blue = BLUE if DESKTOP,
        Alpha = ALPHA if NOT_CORE,
        Rg = RG,
        Rgb = RGB,
        Bgr = BGR if DESKTOP,
        Rgba = RGBA,
        Bgra = BGRA,
        Srgb = SRGB if ES_ONLY,
        SrgbAlpha = SRGB_ALPHA if ES_ONLY,
        Luminance = LUMINANCE if NOT_CORE,
        LuminanceAlpha = LUMINANCE_ALPHA if NOT_CORE,
        RedInteger = RED_INTEGER if ES30,
        GreenInteger = GREEN_INTEGER if DESKTOP,
        BlueInteger = BLUE_INTEGER if DESKTOP,
        RgInteger = RG_INTEGER if ES30,
        RgbInteger = RGB_INTEGER if ES30,
        BgrInteger = BGR_INTEGER if DESKTOP,
        RgbaInteger = RGBA_INTEGER if ES30,
        BgraInteger = BGRA_INTEGER if DESKTOP,
        Depth = DEPTH_COMPONENT,
        Stencil = STENCIL_INDEX if ES30,
        DepthStencil = DEPTH_STENCIL,
    }
}

gl_enum! {
    /// How the components of a pixel are encoded: each in an element of its own, or all packed together.
    enum PixelType {
        U8 = UNSIGNED_BYTE,
        I8 = BYTE if ES30,
        U16 = UNSIGNED_SHORT,
        I16 = SHORT if ES30,
        U32 = UNSIGNED_INT,
        I32 = INT if ES30,
        F16 = HALF_FLOAT if ES30,
        /// The same as `F16`, under the enum of `OES_texture_half_float`.
        F16Oes = HALF_FLOAT_OES if ES_ONLY,
        F32 = FLOAT,
        Packed332 = UNSIGNED_BYTE_3_3_2 if DESKTOP,
        Packed233Rev = UNSIGNED_BYTE_2_3_3_REV if DESKTOP,
        Packed565 = UNSIGNED_SHORT_5_6_5,
        Packed565Rev = UNSIGNED_SHORT_5_6_5_REV if DESKTOP,
        Packed4444 = UNSIGNED_SHORT_4_4_4_4,
        Packed4444Rev = UNSIGNED_SHORT_4_4_4_4_REV,
        Packed5551 = UNSIGNED_SHORT_5_5_5_1,
        Packed1555Rev = UNSIGNED_SHORT_1_5_5_5_REV,
        Packed8888 = UNSIGNED_INT_8_8_8_8 if DESKTOP,
        Packed8888Rev = UNSIGNED_INT_8_8_8_8_REV if DESKTOP,
        Packed1010102 = UNSIGNED_INT_10_10_10_2 if DESKTOP,
        Packed2101010Rev = UNSIGNED_INT_2_10_10_10_REV,
        PackedFloats = UNSIGNED_INT_10F_11F_11F_REV if ES30,
        SharedExponent = UNSIGNED_INT_5_9_9_9_REV if ES30,
        Depth24Stencil8 = UNSIGNED_INT_24_8,
        Depth32fStencil8 = FLOAT_32_UNSIGNED_INT_24_8_REV if ES30,
    }
}

/// A `format` and a `type` that go together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PixelLayout {
    pub format: PixelFormat,
    pub ty: PixelType,
}

/// The end of a packed element at which its first component is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FirstComponent {
    Highest,
    Lowest,
}

impl PixelFormat {
    /// Where each component goes among red, green, blue and alpha. Depth takes red's place, and stencil green's.
    pub(super) fn components(self) -> &'static [usize] {
        use PixelFormat::*;
        match self {
            Red | RedInteger | Luminance | Depth => &[0],
            Green | GreenInteger | Stencil => &[1],
            Blue | BlueInteger => &[2],
            Alpha => &[3],
            Rg | RgInteger | DepthStencil => &[0, 1],
            LuminanceAlpha => &[0, 3],
            Rgb | RgbInteger | Srgb => &[0, 1, 2],
            Bgr | BgrInteger => &[2, 1, 0],
            Rgba | RgbaInteger | SrgbAlpha => &[0, 1, 2, 3],
            Bgra | BgraInteger => &[2, 1, 0, 3],
        }
    }

    /// Whether it is one of the colour formats whose names end in `_INTEGER`.
    pub(crate) fn is_integer(self) -> bool {
        use PixelFormat::*;
        matches!(
            self,
            RedInteger | GreenInteger | BlueInteger | RgInteger | RgbInteger | BgrInteger | RgbaInteger | BgraInteger
        )
    }

    pub(crate) fn has_depth(self) -> bool {
        matches!(self, PixelFormat::Depth | PixelFormat::DepthStencil)
    }

    pub(crate) fn has_stencil(self) -> bool {
        matches!(self, PixelFormat::Stencil | PixelFormat::DepthStencil)
    }

    pub(crate) fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }
}

impl PixelType {
    /// The bytes of one element. An offset into a pixel buffer is a multiple of it, and swapping bytes works within it.
    pub(crate) fn element_bytes(self) -> usize {
        use PixelType::*;
        match self {
            U8 | I8 | Packed332 | Packed233Rev => 1,
            U16 | I16 | F16 | F16Oes => 2,
            Packed565 | Packed565Rev | Packed4444 | Packed4444Rev | Packed5551 | Packed1555Rev => 2,
            _ => 4,
        }
    }

    /// The width of each component of a packed type, from the first component on.
    pub(super) fn packing(self) -> Option<(&'static [u32], FirstComponent)> {
        use FirstComponent::*;
        use PixelType::*;
        Some(match self {
            U8 | I8 | U16 | I16 | U32 | I32 | F16 | F16Oes | F32 => return None,
            Packed332 => (&[3, 3, 2], Highest),
            Packed233Rev => (&[3, 3, 2], Lowest),
            Packed565 => (&[5, 6, 5], Highest),
            Packed565Rev => (&[5, 6, 5], Lowest),
            Packed4444 => (&[4, 4, 4, 4], Highest),
            Packed4444Rev => (&[4, 4, 4, 4], Lowest),
            Packed5551 => (&[5, 5, 5, 1], Highest),
            Packed1555Rev => (&[5, 5, 5, 1], Lowest),
            Packed8888 => (&[8, 8, 8, 8], Highest),
            Packed8888Rev => (&[8, 8, 8, 8], Lowest),
            Packed1010102 => (&[10, 10, 10, 2], Highest),
            Packed2101010Rev => (&[10, 10, 10, 2], Lowest),
            PackedFloats => (&[11, 11, 10], Lowest),
            SharedExponent => (&[9, 9, 9], Lowest),
            Depth24Stencil8 => (&[24, 8], Highest),
            Depth32fStencil8 => (&[32, 8], Lowest),
        })
    }
}

impl PixelLayout {
    /// Checks that a format and a type go together (section 8.4.4).
    pub(crate) fn new(format: PixelFormat, ty: PixelType, api: Api) -> Result<PixelLayout> {
        use PixelFormat::*;
        use PixelType::*;
        let is_depth_stencil_type = matches!(ty, Depth24Stencil8 | Depth32fStencil8);
        let agree = match ty.packing() {
            _ if is_depth_stencil_type => format == DepthStencil,
            None => format != DepthStencil && !(format.is_integer() && matches!(ty, F16 | F16Oes | F32)),
            Some(_) if matches!(ty, PackedFloats | SharedExponent) => format == Rgb,
            Some(([_, _, _], _)) => matches!(format, Rgb | RgbInteger),
            // `EXT_texture_type_2_10_10_10_REV` lets this type's alpha go unused.
            Some(_) if api.is_es() && (format, ty) == (Rgb, Packed2101010Rev) => true,
            Some(_) => matches!(format, Rgba | Bgra | RgbaInteger | BgraInteger),
        };
        let format_name = Named(format.to_gl());
        let type_name = Named(ty.to_gl());
        let is_wrong_enum = !agree && !api.is_es() && (format == DepthStencil || ty.packing().is_none());
        require!(!is_wrong_enum, InvalidEnum, "the `type` of {format_name} cannot be {type_name}");
        require!(agree, InvalidOperation, "the `type` of {format_name} cannot be {type_name}");
        Ok(PixelLayout { format, ty })
    }

    /// The bytes of one pixel.
    pub(crate) fn bytes(self) -> usize {
        match self.ty.packing() {
            _ if self.ty == PixelType::Depth32fStencil8 => 8,
            Some(_) => self.ty.element_bytes(),
            None => self.ty.element_bytes() * self.format.components().len(),
        }
    }

    /// The layout that has the components of an internal format at their full precision, and no others.
    pub(crate) fn natural_for(internal_format: InternalFormat) -> PixelLayout {
        use PixelFormat::*;
        use PixelType::*;
        let format = match (internal_format.base, internal_format.is_integer()) {
            (BaseFormat::Red | BaseFormat::Intensity, false) => Red,
            (BaseFormat::Red | BaseFormat::Intensity, true) => RedInteger,
            (BaseFormat::Rg, false) => Rg,
            (BaseFormat::Rg, true) => RgInteger,
            (BaseFormat::Rgb, false) => Rgb,
            (BaseFormat::Rgb, true) => RgbInteger,
            (BaseFormat::Rgba, false) => Rgba,
            (BaseFormat::Rgba, true) => RgbaInteger,
            (BaseFormat::Alpha, _) => Alpha,
            (BaseFormat::Luminance, _) => Luminance,
            (BaseFormat::LuminanceAlpha, _) => LuminanceAlpha,
            (BaseFormat::Depth, _) => Depth,
            (BaseFormat::Stencil, _) => Stencil,
            (BaseFormat::DepthStencil, _) => DepthStencil,
        };
        let storage = internal_format.storage;
        let ty = match storage {
            Format::Rgb565 => Packed565,
            Format::Rgba4 => Packed4444,
            Format::Rgb5A1 => Packed5551,
            Format::Rgb10A2 | Format::Rgb10A2ui => Packed2101010Rev,
            Format::R11fG11fB10f => PackedFloats,
            Format::Rgb9E5 => SharedExponent,
            Format::Depth24Stencil8 => Depth24Stencil8,
            Format::Depth32fStencil8 => Depth32fStencil8,
            _ => match (storage.encoding(), storage.bits().into_iter().max()) {
                (Encoding::Float, Some(16)) => F16,
                (Encoding::Float, _) => F32,
                (Encoding::Snorm | Encoding::Int, Some(8)) => I8,
                (Encoding::Snorm | Encoding::Int, Some(16)) => I16,
                (Encoding::Snorm | Encoding::Int, _) => I32,
                (_, Some(8)) => U8,
                (_, Some(16)) => U16,
                _ => U32,
            },
        };
        PixelLayout { format, ty }
    }
}
