//! Sampler objects, whose state each texture has a copy of too (OpenGL 4.6, section 8.2 and table 23.18).

use softshade_raster::format::Texel;
use softshade_raster::texture::{self, CompareFunction, Filter, TextureKind, Wrap};

use super::Kind;

gl_values!(Filter { Nearest = NEAREST, Linear = LINEAR, });

gl_values!(Wrap {
    Repeat = REPEAT,
    MirroredRepeat = MIRRORED_REPEAT,
    ClampToEdge = CLAMP_TO_EDGE,
    ClampToBorder = CLAMP_TO_BORDER,
    MirrorClampToEdge = MIRROR_CLAMP_TO_EDGE,
    Clamp = CLAMP if COMPATIBILITY,
});

gl_enum! {
    /// The filter within a level when a texture is minified, and the one between levels.
    enum MinFilter {
        Nearest = NEAREST,
        Linear = LINEAR,
        NearestMipmapNearest = NEAREST_MIPMAP_NEAREST,
        LinearMipmapNearest = LINEAR_MIPMAP_NEAREST,
        NearestMipmapLinear = NEAREST_MIPMAP_LINEAR,
        LinearMipmapLinear = LINEAR_MIPMAP_LINEAR,
    }
}

gl_enum! {
    /// Whether a depth texture gives its depth, or the result of comparing that with a reference.
    enum CompareMode {
        None = NONE,
        CompareToReference = COMPARE_REF_TO_TEXTURE,
    }
}

gl_enum! {
    /// Whether sRGB texels become linear when they are sampled (`EXT_texture_sRGB_decode`).
    enum SrgbDecode {
        Decode = DECODE_EXT,
        Skip = SKIP_DECODE_EXT,
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampler {
    pub min_filter: MinFilter,
    pub mag_filter: Filter,
    pub wrap: [Wrap; 3],
    /// The bits of floats or integers, as the program gave them.
    pub border: Texel,
    pub lod_bias: f32,
    pub min_lod: f32,
    pub max_lod: f32,
    pub compare_mode: CompareMode,
    pub compare_function: CompareFunction,
    pub max_anisotropy: f32,
    pub srgb_decode: SrgbDecode,
}

impl Kind for Sampler {
    const NOUN: &'static str = "sampler";
}

impl Default for Sampler {
    fn default() -> Sampler {
        Sampler {
            min_filter: MinFilter::NearestMipmapLinear,
            mag_filter: Filter::Linear,
            wrap: [Wrap::Repeat; 3],
            border: [0; 4],
            lod_bias: 0.0,
            min_lod: -1000.0,
            max_lod: 1000.0,
            compare_mode: CompareMode::None,
            compare_function: CompareFunction::LessOrEqual,
            max_anisotropy: 1.0,
            srgb_decode: SrgbDecode::Decode,
        }
    }
}

impl MinFilter {
    fn within_level(self) -> Filter {
        match self {
            MinFilter::Nearest | MinFilter::NearestMipmapNearest | MinFilter::NearestMipmapLinear => Filter::Nearest,
            MinFilter::Linear | MinFilter::LinearMipmapNearest | MinFilter::LinearMipmapLinear => Filter::Linear,
        }
    }

    /// It is `None` if only the base level is used.
    pub(crate) fn between_levels(self) -> Option<Filter> {
        match self {
            MinFilter::Nearest | MinFilter::Linear => None,
            MinFilter::NearestMipmapNearest | MinFilter::LinearMipmapNearest => Some(Filter::Nearest),
            MinFilter::NearestMipmapLinear | MinFilter::LinearMipmapLinear => Some(Filter::Linear),
        }
    }
}

impl Sampler {
    /// The state that a new texture of this kind has.
    pub(crate) fn initial_for(kind: TextureKind) -> Sampler {
        let sampler = Sampler::default();
        match kind {
            TextureKind::Rectangle => {
                Sampler { min_filter: MinFilter::Linear, wrap: [Wrap::ClampToEdge; 3], ..sampler }
            }
            _ => sampler,
        }
    }

    /// Whether a result is always one texel as it is.
    pub(crate) fn is_nearest(&self) -> bool {
        self.mag_filter == Filter::Nearest
            && matches!(self.min_filter, MinFilter::Nearest | MinFilter::NearestMipmapNearest)
    }

    /// The state in the form that commands take.
    pub(crate) fn for_commands(&self, seamless_cube: bool) -> texture::Sampler {
        texture::Sampler {
            mag_filter: self.mag_filter,
            min_filter: self.min_filter.within_level(),
            mipmap_filter: self.min_filter.between_levels(),
            wrap: self.wrap,
            border: self.border,
            lod_bias: self.lod_bias,
            min_lod: self.min_lod,
            max_lod: self.max_lod,
            compare: (self.compare_mode == CompareMode::CompareToReference).then_some(self.compare_function),
            max_anisotropy: self.max_anisotropy as u32,
            seamless_cube,
        }
    }
}
