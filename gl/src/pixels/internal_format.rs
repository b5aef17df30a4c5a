//! What follows from an image's internal format (OpenGL 4.6, section 8.5).

use std::fmt;

use softshade_compression::CompressedFormat;
use softshade_raster::format::{BaseFormat, Encoding, Format};

pub(crate) use super::format_table::Family;
use super::format_table::*;
use crate::api::{Api, Apis};
use crate::enums::{self, *};

/// The sample counts that multisampled images can have, in the order in which queries list them.
pub(crate) const SAMPLE_COUNTS: [u32; 4] = [16, 8, 4, 2];

/// The internal format of an image of a texture or a renderbuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct InternalFormat {
    /// The enum that the image was defined with, which queries report.
    pub name: u32,
    /// The *effective* internal format. It differs from the `name` only if that is not a sized format.
    pub sized: u32,
    /// The components that the image has.
    pub base: BaseFormat,
    /// How the texels are stored. A compressed image is stored decoded, beside its blocks. The float formats of
    /// luminance and alpha are stored as the colours that they are sampled as.
    pub storage: Format,
    pub compressed: Option<CompressedFormat>,
    renderable: Apis,
    uses: u8,
}

/// What queries can ask the size and the type of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Depth,
    Stencil,
    SharedExponent,
}

/// The number of samples that an image gets when a program asks for at least this many. Zero stays zero.
pub(crate) fn supported_samples(requested: u32) -> u32 {
    if requested == 0 { 0 } else { requested.clamp(2, SAMPLE_COUNTS[0]).next_power_of_two() }
}

/// The format that has the same bits, without any sRGB encoding.
pub(crate) fn without_srgb(format: Format) -> Format {
    match format {
        Format::Srgb8 => Format::Rgb8,
        Format::Srgb8Alpha8 => Format::Rgba8,
        linear => linear,
    }
}

impl InternalFormat {
    /// The sized, unsized or compressed format that an enum stands for, if a context of this API has it.
    pub(crate) fn find(name: u32, api: Api) -> Option<InternalFormat> {
        if let Some(row) = SIZED_FORMATS.iter().find(|row| row.name == name) {
            return api.is_in(row.apis).then(|| InternalFormat::of_row(row));
        }
        if let Some(&(_, sized, apis)) = UNSIZED_FORMATS.iter().find(|&&(base, ..)| base == name) {
            return Some(InternalFormat { name, ..InternalFormat::find(sized, api).filter(|_| api.is_in(apis))? });
        }
        if let Some(&(_, base)) = GENERIC_COMPRESSED_FORMATS.iter().find(|&&(generic, _)| generic == name) {
            return InternalFormat::find(base, api).filter(|_| !api.is_es());
        }
        let format = InternalFormat::of_compressed(CompressedFormat::from_gl_enum(name)?)?;
        let apis = match format.family()? {
            Family::Etc1 => Apis::ES_ONLY,
            Family::S3tc | Family::Astc => Apis::ALL,
            Family::Etc2 | Family::Rgtc | Family::Bptc => Apis::ES30,
        };
        api.is_in(apis).then_some(format)
    }

    /// [`InternalFormat::find`] for the formats that have a size, which the specific compressed ones do.
    pub(crate) fn find_sized(name: u32, api: Api) -> Option<InternalFormat> {
        InternalFormat::find(name, api).filter(|format| format.sized == name)
    }

    /// The sized format of an image that OpenGL did not make, such as a surface's.
    pub(crate) fn of_storage(storage: Format) -> Option<InternalFormat> {
        SIZED_FORMATS.iter().find(|row| row.storage == storage).map(InternalFormat::of_row)
    }

    /// Whether an enum is one of desktop OpenGL's generic compressed formats.
    pub(crate) fn is_generic_compressed(name: u32) -> bool {
        GENERIC_COMPRESSED_FORMATS.iter().any(|&(generic, _)| generic == name)
    }

    fn of_row(row: &SizedFormat) -> InternalFormat {
        InternalFormat {
            name: row.name,
            sized: row.name,
            base: row.base.unwrap_or(row.storage.base()),
            storage: row.storage,
            compressed: None,
            renderable: row.renderable,
            uses: row.uses,
        }
    }

    fn of_compressed(compressed: CompressedFormat) -> Option<InternalFormat> {
        let storage = Format::from_name(compressed.decoded_format())?;
        Some(InternalFormat {
            name: compressed.gl_enum(),
            sized: compressed.gl_enum(),
            base: storage.base(),
            storage,
            compressed: Some(compressed),
            renderable: Apis::NONE,
            uses: 0,
        })
    }

    /// This format under the name of an unsized one that stands for it.
    pub(crate) fn named(self, name: u32) -> InternalFormat {
        InternalFormat { name, ..self }
    }

    /// This format, for an image that cannot be attached to a framebuffer.
    pub(super) fn not_renderable(self) -> InternalFormat {
        InternalFormat { renderable: Apis::NONE, ..self }
    }

    pub(crate) fn is_sized(self) -> bool {
        self.name == self.sized
    }

    pub(crate) fn has_depth(self) -> bool {
        self.storage.has_depth()
    }

    pub(crate) fn has_stencil(self) -> bool {
        self.storage.has_stencil()
    }

    pub(crate) fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    /// Whether it is a colour format of signed or unsigned integers.
    pub(crate) fn is_integer(self) -> bool {
        self.is_color() && matches!(self.storage.encoding(), Encoding::Int | Encoding::Uint)
    }

    pub(crate) fn is_srgb(self) -> bool {
        self.storage.encoding() == Encoding::Srgb
    }

    /// Whether it is colour-, depth- or stencil-renderable (section 9.4).
    pub(crate) fn is_renderable(self, api: Api) -> bool {
        api.is_in(self.renderable)
    }

    /// Whether a linear filter can read it. OpenGL ES filters a sized depth format only when it compares.
    pub(crate) fn is_filterable(self, api: Api) -> bool {
        match self.base {
            BaseFormat::Stencil => false,
            BaseFormat::Depth | BaseFormat::DepthStencil => !api.is_es() || api.version.major == 2 || !self.is_sized(),
            _ => !self.is_integer(),
        }
    }

    /// Whether an image unit can have it.
    pub(crate) fn is_image_format(self, api: Api) -> bool {
        self.uses & if api.is_es() { ES_IMAGE } else { DESKTOP_IMAGE } != 0
    }

    /// Whether a buffer texture can have it.
    pub(crate) fn is_buffer_format(self) -> bool {
        self.is_sized() && self.uses & TEXEL_BUFFER != 0
    }

    /// The family of a compressed format.
    pub(crate) fn family(self) -> Option<Family> {
        let listed = COMPRESSED_CLASSES.iter().find(|(_, _, members)| members.contains(&self.sized));
        Some(match (self.compressed?, listed) {
            (_, Some(&(_, family, _))) => family,
            (CompressedFormat::Etc1Rgb8, None) => Family::Etc1,
            (_, None) => Family::Astc,
        })
    }

    /// The `GL_VIEW_CLASS_…` of the formats that can stand for it in a view or a copy, if there are any.
    pub(crate) fn view_class(self) -> Option<u32> {
        if self.family() == Some(Family::Astc) {
            // The linear formats, the sRGB ones and the classes each count through the block sizes in one order.
            return Some(VIEW_CLASS_ASTC_4x4_RGBA + self.sized % 16);
        }
        if self.uses & VIEW == 0 {
            let listed = COMPRESSED_CLASSES.iter().find(|(_, _, members)| members.contains(&self.sized));
            return listed.map(|&(class, ..)| class);
        }
        Some(match self.storage.bytes() {
            1 => VIEW_CLASS_8_BITS,
            2 => VIEW_CLASS_16_BITS,
            3 => VIEW_CLASS_24_BITS,
            4 => VIEW_CLASS_32_BITS,
            6 => VIEW_CLASS_48_BITS,
            8 => VIEW_CLASS_64_BITS,
            12 => VIEW_CLASS_96_BITS,
            _ => VIEW_CLASS_128_BITS,
        })
    }

    /// Whether the bits of one format can be read as the other.
    pub(crate) fn is_view_compatible_with(self, other: InternalFormat) -> bool {
        self.sized == other.sized || self.view_class().is_some_and(|class| other.view_class() == Some(class))
    }

    /// The number of bits of a component, or zero if the format lacks it.
    pub(crate) fn bits(self, component: Component) -> u32 {
        use BaseFormat::*;
        let [first, second, third, fourth] = self.storage.bits();
        match (component, self.base) {
            (Component::Red, Red | Rg | Rgb | Rgba) => first,
            (Component::Green, Rg | Rgb | Rgba) => second,
            (Component::Blue, Rgb | Rgba) => third,
            (Component::Alpha, Rgba | Alpha | LuminanceAlpha) => fourth,
            (Component::Luminance, Luminance | LuminanceAlpha) => first,
            (Component::Depth, Depth | DepthStencil) => first,
            (Component::Stencil, Stencil | DepthStencil) => 8,
            (Component::SharedExponent, _) if self.storage.encoding() == Encoding::SharedExponent => 5,
            _ => 0,
        }
    }

    /// `GL_UNSIGNED_NORMALIZED`, `GL_FLOAT` or one of their kin: the type of the colours, or else of the depth.
    pub(crate) fn number_type(self) -> u32 {
        match self.storage.encoding() {
            _ if self.family() == Some(Family::Astc) => UNSIGNED_NORMALIZED,
            Encoding::Unorm | Encoding::Srgb => UNSIGNED_NORMALIZED,
            Encoding::Snorm => SIGNED_NORMALIZED,
            Encoding::Float | Encoding::SharedExponent => FLOAT,
            Encoding::Int => INT,
            Encoding::Uint => UNSIGNED_INT,
        }
    }

    /// The type of a component as queries report it, which is `GL_NONE` if the format lacks it.
    pub(crate) fn component_type(self, component: Component) -> u32 {
        match component {
            _ if self.bits(component) == 0 => NONE,
            Component::Stencil => UNSIGNED_INT,
            _ => self.number_type(),
        }
    }

    /// The colour that is sampled after this one has been stored in the base format (tables 8.11 and 15.1).
    pub(crate) fn through_base<T: Copy>(self, [red, green, blue, alpha]: [T; 4], zero: T, one: T) -> [T; 4] {
        match self.base {
            BaseFormat::Alpha => [zero, zero, zero, alpha],
            BaseFormat::Luminance => [red, red, red, one],
            BaseFormat::LuminanceAlpha => [red, red, red, alpha],
            _ => [red, green, blue, alpha],
        }
    }
}

impl fmt::Display for InternalFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        enums::Named(self.name).fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_compressed_format_decodes_to_a_stored_format() {
        for &compressed in CompressedFormat::ALL {
            let format = InternalFormat::find(compressed.gl_enum(), Api::ES).unwrap();
            assert_eq!(format.storage.name(), compressed.decoded_format());
            assert_eq!(format.is_srgb(), compressed.is_srgb());
            assert_eq!(format.family() == Some(Family::Astc), compressed.name().contains("astc"));
        }
    }

    #[test]
    fn astc_has_a_view_class_for_each_size_of_block() {
        let class_of = |name| InternalFormat::find(name, Api::ES).and_then(InternalFormat::view_class);
        assert_eq!(class_of(COMPRESSED_RGBA_ASTC_8x5), Some(VIEW_CLASS_ASTC_8x5_RGBA));
        assert_eq!(class_of(COMPRESSED_SRGB8_ALPHA8_ASTC_12x12), Some(VIEW_CLASS_ASTC_12x12_RGBA));
    }
}
