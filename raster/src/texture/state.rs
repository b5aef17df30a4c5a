//! How a texture is read: sampler state (table 23.18) and the texture's own parameters. The defaults are OpenGL's.

use std::ops::Range;

use super::{TextureDescriptor, TextureKind};
use crate::format::{Format, Texel};

/// How a value is made from the texels, or the levels, around a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// The nearest one is taken.
    Nearest,
    /// The two nearest along each axis are blended, by their distances.
    Linear,
}

/// Which texel a coordinate outside the texture reads (table 8.20). The examples give texels 4, 5 and 6 of a row
/// `abcd`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// The texture is tiled: `abc`.
    Repeat,
    /// Every other tile is mirrored: `dcb`.
    MirroredRepeat,
    /// The last texel goes on for ever: `ddd`.
    ClampToEdge,
    /// All outside is the sampler's border colour.
    ClampToBorder,
    /// The texture is mirrored once about zero, and then clamped to its edge.
    MirrorClampToEdge,
    /// The compatibility profile's `GL_CLAMP`: the coordinate is clamped, and a linear filter takes in the border.
    Clamp,
}

/// The comparison of a shadow sampler, or of the depth, stencil or alpha test. The reference is on the left, and the
/// stored value on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareFunction {
    /// Nothing passes.
    Never,
    /// `reference < stored`.
    Less,
    /// `reference == stored`.
    Equal,
    /// `reference <= stored`.
    LessOrEqual,
    /// `reference > stored`.
    Greater,
    /// `reference != stored`.
    NotEqual,
    /// `reference >= stored`.
    GreaterOrEqual,
    /// Everything passes.
    Always,
}

impl CompareFunction {
    /// Compares two values. With a NaN, only `NotEqual` and `Always` pass.
    #[inline(always)]
    pub fn passes<T: PartialOrd>(self, reference: T, stored: T) -> bool {
        // The variants' numbers have a bit for each of less, equal and greater.
        let accepts = |bit: u8| self as u8 & bit != 0;
        let less = reference < stored;
        let equal = reference == stored;
        let greater = reference > stored;
        let unordered = !(less | equal | greater);
        (less & accepts(1)) | (equal & accepts(2)) | (greater & accepts(4)) | (unordered & accepts(1) & accepts(4))
    }
}

/// The state of an OpenGL sampler object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    /// The filter within a level where a texel is at least as large as a pixel.
    pub mag_filter: Filter,
    /// The filter within a level where a texel is smaller than a pixel.
    pub min_filter: Filter,
    /// The filter between levels, or `None` to use the base level alone.
    pub mipmap_filter: Option<Filter>,
    /// The wrap modes along s, t and r.
    pub wrap: [Wrap; 3],
    /// The colour outside the texture, as a shader would read it. It is clamped to what the format can hold.
    pub border: Texel,
    /// What is added to each level of detail.
    pub lod_bias: f32,
    /// The least level of detail, after the bias.
    pub min_lod: f32,
    /// The greatest level of detail, after the bias.
    pub max_lod: f32,
    /// The comparison that shadow samplers make. Without it they read the depth itself.
    pub compare: Option<CompareFunction>,
    /// The most probes of an anisotropic filter, from 1, which turns it off, to the limit of 16.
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
    /// A sampler with one filter to magnify and minify, and one wrap mode for all axes. Cube maps are seamless, as in
    /// OpenGL ES.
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

/// What a shader reads in one component of a texel (table 15.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swizzle {
    /// The texel's first component.
    Red,
    /// The texel's second component.
    Green,
    /// The texel's third component.
    Blue,
    /// The texel's fourth component.
    Alpha,
    /// The constant 0.
    Zero,
    /// The constant 1, as a float or as an integer to suit the format.
    One,
}

/// The components in which a depth, or the result of a comparison, is read (`GL_DEPTH_TEXTURE_MODE`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthMode {
    /// (d, 0, 0, 1).
    Red,
    /// (d, d, d, 1).
    Luminance,
    /// (d, d, d, d).
    Intensity,
    /// (0, 0, 0, d).
    Alpha,
}

/// Which part of a texture a sampler sees, and as what. OpenGL keeps this in the texture object or the texture view
/// (section 8.18), and not in a sampler object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureView {
    /// The level that the shader sees as level 0. It is clamped to those that the texture has, as for OpenGL's
    /// immutable textures.
    pub base_level: u32,
    /// The last level that the shader sees. It is clamped to between the base level and the texture's last.
    pub max_level: u32,
    /// What the shader reads as red, green, blue and alpha.
    pub swizzle: [Swizzle; 4],
    /// Where a depth is put, before the swizzle.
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

    /// The layers that this view shows. The range may reach past the texture's last.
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
