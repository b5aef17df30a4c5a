//! How a texture is read: sampler state (table 23.18) and the texture's own parameters. The defaults are OpenGL's.

use std::ops::Range;

use super::{TextureDescriptor, TextureKind};
use crate::format::{Format, Texel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    MirroredRepeat,
    ClampToEdge,
    ClampToBorder,
    MirrorClampToEdge,
    /// The compatibility profile's `GL_CLAMP`: the coordinate is clamped, and a linear filter takes in the border.
    Clamp,
}

/// The reference is on the left, and the stored value on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareFunction {
    Never,
    Less,
    Equal,
    LessOrEqual,
    Greater,
    NotEqual,
    GreaterOrEqual,
    Always,
}

impl CompareFunction {
    #[inline(always)]
    pub fn passes<T: PartialOrd>(self, reference: T, stored: T) -> bool {
        // The variants' numbers have a bit for each of less, equal and greater.
        let accepts = |bit: u8| self as u8 & bit != 0;
        let (less, equal, greater) = (reference < stored, reference == stored, reference > stored);
        let unordered = !(less | equal | greater);
        (less & accepts(1)) | (equal & accepts(2)) | (greater & accepts(4)) | (unordered & accepts(1) & accepts(4))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub mag_filter: Filter,
    pub min_filter: Filter,
    /// The filter between levels, or `None` to use the base level alone.
    pub mipmap_filter: Option<Filter>,
    pub wrap: [Wrap; 3],
    pub border: Texel,
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    /// What shadow samplers do. Without it they read the depth itself.
    pub compare: Option<CompareFunction>,
    /// From 1, which turns it off, to the limit of 16.
    pub max_anisotropy: u32,
    /// Whether a linear filter reaches into a cube map's next face. Otherwise each face wraps on its own.
    pub seamless_cube: bool,
}

impl Default for Sampler {
    fn default() -> Sampler {
        Sampler { min_filter: Filter::Nearest, ..Sampler::new(Filter::Linear, Some(Filter::Linear), Wrap::Repeat) }
    }
}

impl Sampler {
    /// With one filter to magnify and minify, and one wrap mode for all axes. Cube maps are seamless, as in OpenGL ES.
    pub const fn new(filter: Filter, mipmap_filter: Option<Filter>, wrap: Wrap) -> Sampler {
        Sampler {
            mag_filter: filter,
            min_filter: filter,
            mipmap_filter,
            wrap: [wrap; 3],
            border: [0; 4],
            lod_bias: 0.0,
            min_lod: -1000.0,
            max_lod: 1000.0,
            compare: None,
            max_anisotropy: 1,
            seamless_cube: true,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swizzle {
    Red,
    Green,
    Blue,
    Alpha,
    Zero,
    One,
}

/// The components in which a depth, or the result of a comparison, is read (`GL_DEPTH_TEXTURE_MODE`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthMode {
    Red,
    Luminance,
    Intensity,
    Alpha,
}

/// Which part of a texture a sampler sees, and as what. OpenGL keeps this in the texture object or the texture view
/// (section 8.18), and not in a sampler object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureView {
    /// Both are clamped to the levels that the texture has, as for OpenGL's immutable textures.
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Swizzle; 4],
    pub depth_mode: DepthMode,
    /// Whether a format with both depth and stencil gives the stencil.
    pub reads_stencil: bool,
    /// The layer that the shader sees as layer 0.
    pub first_layer: u32,
    /// The number of layers that the shader sees. It is clamped to those that the texture has.
    pub layer_count: u32,
    /// The kind that the texture is read as, if it is not its own. Both must have the same number of axes.
    pub kind: Option<TextureKind>,
    /// The format that the stored words are read as, if it is not the texture's own. Both must have the same size.
    pub format: Option<Format>,
}

impl TextureView {
    /// The levels that this view shows of a texture. There is at least one.
    pub(crate) fn levels_of(&self, descriptor: &TextureDescriptor) -> Range<u32> {
        let last_of_texture = descriptor.levels - 1;
        let base_level = self.base_level.min(last_of_texture);
        base_level..self.max_level.clamp(base_level, last_of_texture) + 1
    }

    pub(crate) fn layers(&self) -> Range<u32> {
        self.first_layer..self.first_layer.saturating_add(self.layer_count)
    }
}

impl Default for TextureView {
    fn default() -> TextureView {
        TextureView {
            base_level: 0,
            max_level: 1000,
            swizzle: [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha],
            depth_mode: DepthMode::Red,
            reads_stencil: false,
            first_layer: 0,
            layer_count: u32::MAX,
            kind: None,
            format: None,
        }
    }
}
