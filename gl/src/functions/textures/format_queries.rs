//! What a program can ask about an internal format (OpenGL 4.6, section 22.3).

use softshade_frontend::language::limits::{MAX_FRAMEBUFFER_SIZE, MAX_SAMPLES, MAX_TEXTURE_BUFFER_SIZE};
use softshade_raster::format::Format;
use softshade_raster::texture::TextureKind;

use super::define::check_format_suits;
use super::mipmaps::check_can_average;
use super::selection::has_pixels;
use crate::api::{Api, Apis};
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::{Answer, Value};
use crate::objects::TargetRules;
use crate::pixels::{Component, InternalFormat, PixelLayout, SAMPLE_COUNTS};
use crate::pointer::Pointer;

/// Each component, with the queries for its size and for its type.
static COMPONENTS: &[(Component, u32, Option<u32>)] = &[
    (Component::Red, INTERNALFORMAT_RED_SIZE, Some(INTERNALFORMAT_RED_TYPE)),
    (Component::Green, INTERNALFORMAT_GREEN_SIZE, Some(INTERNALFORMAT_GREEN_TYPE)),
    (Component::Blue, INTERNALFORMAT_BLUE_SIZE, Some(INTERNALFORMAT_BLUE_TYPE)),
    (Component::Alpha, INTERNALFORMAT_ALPHA_SIZE, Some(INTERNALFORMAT_ALPHA_TYPE)),
    (Component::Depth, INTERNALFORMAT_DEPTH_SIZE, Some(INTERNALFORMAT_DEPTH_TYPE)),
    (Component::Stencil, INTERNALFORMAT_STENCIL_SIZE, Some(INTERNALFORMAT_STENCIL_TYPE)),
    (Component::SharedExponent, INTERNALFORMAT_SHARED_SIZE, None),
];

/// The classes of image formats whose channels are all of one width, by that width and their number (table 22.3).
static IMAGE_CLASSES: &[(u32, usize, u32)] = &[
    (32, 4, IMAGE_CLASS_4_X_32),
    (32, 2, IMAGE_CLASS_2_X_32),
    (32, 1, IMAGE_CLASS_1_X_32),
    (16, 4, IMAGE_CLASS_4_X_16),
    (16, 2, IMAGE_CLASS_2_X_16),
    (16, 1, IMAGE_CLASS_1_X_16),
    (8, 4, IMAGE_CLASS_4_X_8),
    (8, 2, IMAGE_CLASS_2_X_8),
    (8, 1, IMAGE_CLASS_1_X_8),
    (11, 3, IMAGE_CLASS_11_11_10),
    (10, 4, IMAGE_CLASS_10_10_10_2),
];

/// A texture or a renderbuffer that could be made.
#[derive(Clone, Copy)]
struct Resource {
    /// It is `None` for a renderbuffer.
    kind: Option<TextureKind>,
    format: InternalFormat,
    api: Api,
}

impl Context {
    pub(crate) fn get_internalformativ(
        &mut self,
        target: u32,
        format: u32,
        name: u32,
        capacity: usize,
        output: Pointer<i32>,
    ) -> Result {
        write_some(&self.format_property(target, format, name)?, capacity, output)
    }

    pub(crate) fn get_internalformati_64v(
        &mut self,
        target: u32,
        format: u32,
        name: u32,
        capacity: usize,
        output: Pointer<i64>,
    ) -> Result {
        write_some(&self.format_property(target, format, name)?, capacity, output)
    }

    fn format_property(&self, target: u32, format: u32, name: u32) -> Result<Value> {
        let api = self.api;
        let kind = (target != RENDERBUFFER).then(|| TextureKind::parse("target", target, api)).transpose()?;
        let can_be_named = kind.is_some_and(has_pixels) || !InternalFormat::is_generic_compressed(format);
        let resource = InternalFormat::find(format, api)
            .filter(|_| can_be_named)
            .map(|format| Resource { kind, format, api })
            .filter(Resource::is_supported);
        if api.is_es() {
            require!(kind.is_none_or(TextureKind::is_multisample), InvalidEnum, "{} has no samples", Named(target));
            require!(resource.is_some(), InvalidEnum, "{} is not a renderable format", Named(format));
        }
        let sample_counts = resource.map_or(&[][..], Resource::sample_counts);
        match name {
            SAMPLES => return Ok(Value::integers(sample_counts.iter().copied())),
            NUM_SAMPLE_COUNTS => return Ok(sample_counts.len().into()),
            _ => {}
        }
        // Every other answer for what cannot be made is zero, which is also `GL_FALSE` and `GL_NONE`. A resource that
        // can be made still tells which names exist.
        let stand_in = InternalFormat::of_storage(Format::Rgba8).map(|format| Resource { kind: None, format, api });
        let answer = resource.or(stand_in).filter(|_| !api.is_es()).and_then(|resource| resource.property(name));
        let answer = answer.ok_or_else(|| Error::unknown_enum("pname", name))?;
        Ok(if resource.is_some() { answer } else { 0 }.into())
    }
}

fn write_some<T: Answer>(value: &Value, capacity: usize, output: Pointer<T>) -> Result {
    let numbers = value.convert::<T>();
    output.write(&numbers[..numbers.len().min(capacity)])
}

impl Resource {
    fn is_supported(&self) -> bool {
        match self.kind {
            Some(TextureKind::Buffer) => self.format.is_buffer_format(),
            Some(kind) if has_pixels(kind) => check_format_suits(kind, self.format).is_ok(),
            _ => self.format.is_renderable(self.api),
        }
    }

    fn sample_counts(self) -> &'static [u32] {
        let is_too_early = self.format.is_integer() && !self.api.is_in(Apis::ES31);
        if self.kind.is_none_or(TextureKind::is_multisample) && !is_too_early { &SAMPLE_COUNTS } else { &[] }
    }

    fn property(self, name: u32) -> Option<u64> {
        let support = || self.supports(name).map(|is_supported| if is_supported { FULL_SUPPORT } else { NONE });
        let number = self.flag(name).map(u32::from).or_else(support).or_else(|| self.description(name));
        number.map(u64::from).or_else(|| self.size_limit(name))
    }

    fn is_renderable(self) -> bool {
        self.format.is_renderable(self.api) && self.kind != Some(TextureKind::Buffer)
    }

    fn is_image(self) -> bool {
        self.kind.is_some() && self.format.is_sized() && self.format.is_image_format(self.api)
    }

    fn has_mipmaps(self) -> bool {
        self.kind.is_some_and(TextureKind::can_have_mipmaps)
    }

    /// A property that is true or false.
    fn flag(self, name: u32) -> Option<bool> {
        let format = self.format;
        Some(match name {
            INTERNALFORMAT_SUPPORTED => true,
            COLOR_COMPONENTS => format.is_color(),
            DEPTH_COMPONENTS => format.has_depth(),
            STENCIL_COMPONENTS => format.has_stencil(),
            COLOR_RENDERABLE => format.is_color() && self.is_renderable(),
            DEPTH_RENDERABLE => format.has_depth() && self.is_renderable(),
            STENCIL_RENDERABLE => format.has_stencil() && self.is_renderable(),
            MIPMAP => self.has_mipmaps(),
            TEXTURE_COMPRESSED => format.compressed.is_some(),
            _ => return None,
        })
    }

    /// Whether an operation works. Whatever works has full support.
    fn supports(self, name: u32) -> Option<bool> {
        let format = self.format;
        let is_texture = self.kind.is_some();
        let is_sampled = self.kind.is_some_and(has_pixels);
        let can_gather = is_sampled && self.kind.is_some_and(|kind| kind.axes() == 2);
        Some(match name {
            FRAMEBUFFER_RENDERABLE | READ_PIXELS => self.is_renderable(),
            FRAMEBUFFER_RENDERABLE_LAYERED => self.is_renderable() && self.kind.is_some_and(TextureKind::has_layers),
            FRAMEBUFFER_BLEND => self.is_renderable() && format.is_color() && !format.is_integer(),
            MANUAL_GENERATE_MIPMAP => self.has_mipmaps() && check_can_average(format, self.api).is_ok(),
            AUTO_GENERATE_MIPMAP => false,
            SRGB_READ => format.is_srgb(),
            SRGB_WRITE => format.is_srgb() && self.is_renderable(),
            SRGB_DECODE_ARB => format.is_srgb() && is_texture,
            FILTER => is_sampled && format.is_filterable(self.api),
            VERTEX_TEXTURE | TESS_CONTROL_TEXTURE | TESS_EVALUATION_TEXTURE | GEOMETRY_TEXTURE => is_texture,
            FRAGMENT_TEXTURE | COMPUTE_TEXTURE => is_texture,
            TEXTURE_SHADOW => is_sampled && format.has_depth(),
            TEXTURE_GATHER => can_gather,
            TEXTURE_GATHER_SHADOW => can_gather && format.has_depth(),
            SHADER_IMAGE_LOAD | SHADER_IMAGE_STORE => self.is_image(),
            SHADER_IMAGE_ATOMIC => self.is_image() && matches!(format.sized, R32I | R32UI),
            SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST => is_texture && format.has_depth(),
            SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST => is_texture && format.has_stencil(),
            SIMULTANEOUS_TEXTURE_AND_DEPTH_WRITE | SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE => false,
            CLEAR_BUFFER => self.kind == Some(TextureKind::Buffer),
            CLEAR_TEXTURE => self.kind.is_some_and(|kind| kind != TextureKind::Buffer) && format.compressed.is_none(),
            TEXTURE_VIEW => self.kind.is_some_and(|kind| kind != TextureKind::Buffer) && format.is_sized(),
            _ => return None,
        })
    }

    /// A property that is a number or an enum, and is zero where it does not apply.
    fn description(self, name: u32) -> Option<u32> {
        let format = self.format;
        if let Some(&(component, size_name, _)) = COMPONENTS.iter().find(|row| name == row.1 || Some(name) == row.2) {
            return Some(if name == size_name { format.bits(component) } else { format.component_type(component) });
        }
        let layout = PixelLayout::natural_for(format);
        let has_pixels = self.kind.is_some_and(has_pixels);
        let [block_width, block_height] = format.compressed.map_or([0; 2], |format| format.block_size());
        let (applies, value) = match name {
            INTERNALFORMAT_PREFERRED => (true, format.name),
            COLOR_ENCODING => (format.is_color(), if format.is_srgb() { SRGB } else { LINEAR }),
            READ_PIXELS_FORMAT => (self.is_renderable(), layout.format.to_gl()),
            READ_PIXELS_TYPE => (self.is_renderable(), layout.ty.to_gl()),
            TEXTURE_IMAGE_FORMAT | GET_TEXTURE_IMAGE_FORMAT => (has_pixels, layout.format.to_gl()),
            TEXTURE_IMAGE_TYPE | GET_TEXTURE_IMAGE_TYPE => (has_pixels, layout.ty.to_gl()),
            IMAGE_TEXEL_SIZE => (self.is_image(), 8 * format.storage.bytes() as u32),
            IMAGE_COMPATIBILITY_CLASS => (self.is_image(), image_class(format.storage)),
            IMAGE_PIXEL_FORMAT => (self.is_image(), layout.format.to_gl()),
            IMAGE_PIXEL_TYPE => (self.is_image(), layout.ty.to_gl()),
            IMAGE_FORMAT_COMPATIBILITY_TYPE => {
                (self.kind.is_some_and(|kind| kind != TextureKind::Buffer), IMAGE_FORMAT_COMPATIBILITY_BY_SIZE)
            }
            TEXTURE_COMPRESSED_BLOCK_WIDTH => (true, block_width),
            TEXTURE_COMPRESSED_BLOCK_HEIGHT => (true, block_height),
            TEXTURE_COMPRESSED_BLOCK_SIZE => (true, format.compressed.map_or(0, |format| format.block_bytes() as u32)),
            VIEW_COMPATIBILITY_CLASS => (self.supports(TEXTURE_VIEW)?, format.view_class().unwrap_or(NONE)),
            _ => return None,
        };
        Some(if applies { value } else { 0 })
    }

    fn size_limit(self, name: u32) -> Option<u64> {
        let (dimensions, limits) = match self.kind {
            None => (2, [MAX_FRAMEBUFFER_SIZE, MAX_FRAMEBUFFER_SIZE, 1]),
            Some(TextureKind::Buffer) => (1, [MAX_TEXTURE_BUFFER_SIZE, 1, 1]),
            Some(kind) => (kind.dimensions(), kind.reorder(kind.size_limit())),
        };
        let along = |axis: usize| if axis < dimensions { limits[axis].into() } else { 0 };
        let samples = if self.kind.is_some_and(TextureKind::is_multisample) { MAX_SAMPLES } else { 1 };
        let faces = if self.kind.is_some_and(TextureKind::is_cube) { 6 } else { 1 };
        Some(match name {
            MAX_WIDTH => along(0),
            MAX_HEIGHT => along(1),
            MAX_DEPTH => along(2),
            MAX_LAYERS if self.kind.is_some_and(TextureKind::is_array) => along(dimensions - 1),
            MAX_LAYERS => 0,
            MAX_COMBINED_DIMENSIONS => limits.into_iter().chain([samples, faces]).map(u64::from).product(),
            _ => return None,
        })
    }
}

fn image_class(format: Format) -> u32 {
    let bits = format.bits();
    let channel_count = bits.iter().filter(|&&width| width > 0).count();
    let class = IMAGE_CLASSES.iter().find(|&&(width, count, _)| (width, count) == (bits[0], channel_count));
    class.map_or(NONE, |&(.., class)| class)
}
