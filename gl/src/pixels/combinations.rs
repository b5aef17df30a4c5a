//! Which pixels can be stored in which internal formats.
//!
//! Desktop OpenGL converts between any two of one sort (section 8.5). OpenGL ES lists each combination that it allows
//! (OpenGL ES 3.2, tables 8.2 and 8.3), and its extensions add more.

use softshade_raster::format::BaseFormat;

use super::PixelFormat::{self, *};
use super::PixelType::{self, *};
use super::{InternalFormat, PixelLayout};
use crate::api::Api;
use crate::argument::GlEnum;
use crate::enums::*;
use crate::error::Result;

/// A format, a type, and the sized internal formats that they can fill. If the program names the format as the
/// internal format too, it gets the first of those.
static ES_UNSIZED_COMBINATIONS: &[(PixelFormat, PixelType, &[u32])] = &[
    (Rgba, U8, &[RGBA8, RGB5_A1, RGBA4, SRGB8_ALPHA8]),
    (Rgba, Packed4444, &[RGBA4]),
    (Rgba, Packed5551, &[RGB5_A1]),
    (Rgba, Packed2101010Rev, &[RGB10_A2, RGB5_A1]),
    (Rgba, F16, &[RGBA16F]),
    (Rgba, F32, &[RGBA32F, RGBA16F]),
    (Rgb, U8, &[RGB8, RGB565, SRGB8]),
    (Rgb, Packed565, &[RGB565]),
    (Rgb, Packed2101010Rev, &[RGB10, RGB8, RGB565]),
    (Rgb, F16, &[RGB16F, R11F_G11F_B10F, RGB9_E5]),
    (Rgb, F32, &[RGB32F, RGB16F, R11F_G11F_B10F, RGB9_E5]),
    (Rg, U8, &[RG8]),
    (Rg, F16, &[RG16F]),
    (Rg, F32, &[RG32F, RG16F]),
    (Red, U8, &[R8]),
    (Red, F16, &[R16F]),
    (Red, F32, &[R32F, R16F]),
    (Bgra, U8, &[BGRA8_EXT]),
    (Srgb, U8, &[SRGB8]),
    (SrgbAlpha, U8, &[SRGB8_ALPHA8]),
    (LuminanceAlpha, U8, &[LUMINANCE8_ALPHA8, LUMINANCE4_ALPHA4]),
    (LuminanceAlpha, F16, &[LUMINANCE_ALPHA16F_EXT]),
    (LuminanceAlpha, F32, &[LUMINANCE_ALPHA32F_EXT, LUMINANCE_ALPHA16F_EXT]),
    (Luminance, U8, &[LUMINANCE8]),
    (Luminance, F16, &[LUMINANCE16F_EXT]),
    (Luminance, F32, &[LUMINANCE32F_EXT, LUMINANCE16F_EXT]),
    (Alpha, U8, &[ALPHA8]),
    (Alpha, F16, &[ALPHA16F_EXT]),
    (Alpha, F32, &[ALPHA32F_EXT, ALPHA16F_EXT]),
    (Depth, U16, &[DEPTH_COMPONENT16]),
    (Depth, U32, &[DEPTH_COMPONENT24, DEPTH_COMPONENT16]),
    (DepthStencil, Depth24Stencil8, &[DEPTH24_STENCIL8]),
];

/// The internal format that `glTexImage` gives an image, from its `internalformat` and the layout of its pixels.
pub(crate) fn internal_format_for(name: u32, layout: PixelLayout, api: Api) -> Result<InternalFormat> {
    let named = InternalFormat::find(name, api);
    let named = named.ok_or_else(|| error!(InvalidValue, "`internalformat` cannot be {}", Named(name)))?;
    if !api.is_es() || named.is_sized() {
        check_can_fill(named, layout, api)?;
        return Ok(named);
    }
    let effective = es_formats_for(layout).first().filter(|_| name == layout.format.to_gl());
    let effective = effective.and_then(|&sized| InternalFormat::find(sized, api));
    let format = effective.ok_or_else(|| mismatch(named, layout))?.named(name);
    // No extension makes these types renderable without a sized format.
    Ok(if matches!(layout.ty, F32 | Packed2101010Rev) { format.not_renderable() } else { format })
}

/// Checks that pixels of a layout can be written to an image of an internal format.
pub(crate) fn check_can_fill(format: InternalFormat, layout: PixelLayout, api: Api) -> Result {
    let is_allowed = if api.is_es() && format.compressed.is_none() {
        let is_natural = with_one_half_float(layout) == PixelLayout::natural_for(format);
        let listed = es_formats_for(layout);
        let fits_unsized = format.name == layout.format.to_gl() && !listed.is_empty();
        is_natural && format.sized != BGRA8_EXT || fits_unsized || listed.contains(&format.sized)
    } else {
        match format.base {
            BaseFormat::Depth | BaseFormat::DepthStencil => layout.format.has_depth(),
            BaseFormat::Stencil => layout.format == Stencil,
            _ => layout.format.is_color() && layout.format.is_integer() == format.is_integer(),
        }
    };
    if is_allowed { Ok(()) } else { Err(mismatch(format, layout)) }
}

/// Checks that an image of an internal format has what pixels of a layout need (section 8.11.4).
pub(crate) fn check_can_read(format: InternalFormat, layout: PixelLayout) -> Result {
    let is_allowed = match layout.format {
        Depth => format.has_depth(),
        Stencil => format.has_stencil(),
        DepthStencil => format.base == BaseFormat::DepthStencil,
        color => format.is_color() && color.is_integer() == format.is_integer(),
    };
    if is_allowed { Ok(()) } else { Err(mismatch(format, layout)) }
}

fn es_formats_for(layout: PixelLayout) -> &'static [u32] {
    let layout = with_one_half_float(layout);
    let row = ES_UNSIZED_COMBINATIONS.iter().find(|&&(format, ty, _)| layout == PixelLayout { format, ty });
    row.map_or(&[], |&(_, _, sized_formats)| sized_formats)
}

fn with_one_half_float(layout: PixelLayout) -> PixelLayout {
    if layout.ty == F16Oes { PixelLayout { ty: F16, ..layout } } else { layout }
}

#[cold]
fn mismatch(format: InternalFormat, layout: PixelLayout) -> crate::error::Error {
    let format_name = Named(layout.format.to_gl());
    let type_name = Named(layout.ty.to_gl());
    error!(
        InvalidOperation,
        "the `format` {format_name} and the `type` {type_name} do not go with an image of {format}"
    )
}
