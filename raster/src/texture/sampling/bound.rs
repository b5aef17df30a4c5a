//! A texture with the state that it is read through, worked out once for a draw.

use softshade_frontend::types::Scalar;

use super::components::Origin;
use crate::format::{BaseFormat, Channel, Encoding, Source};
use crate::texture::{
    DepthMode, Filter, LevelLayout, MAX_ANISOTROPY, Sampler, Swizzle, Texture, TextureKind, TextureView, Wrap,
};

pub(crate) struct BoundTexture<'a> {
    pub(super) texture: &'a Texture,
    pub(crate) kind: TextureKind,
    /// Without what does not apply to this kind of texture.
    pub(super) sampler: Sampler,
    /// From the base level to the last. Passes number levels by their place here.
    pub(super) levels: &'a [LevelLayout],
    /// Where each of them starts, as a table for SIMD lanes to look into.
    pub(super) level_starts: [u32; 16],
    /// Of each component of a result, after the swizzle.
    pub(super) origins: [Origin; 4],
    /// The same for a shadow sampler: all are the depth, if there is one.
    pub(super) depth: Option<[Origin; 4]>,
    /// Whether every channel is a normalised byte.
    pub(super) has_bytes: bool,
    /// Whether the shortcut for magnified textures can apply.
    pub(super) may_have_patches: bool,
    /// Section 8.17. A texture always has the levels that it needs, so only its filters can make it incomplete.
    pub(super) is_complete: bool,
}

impl<'a> BoundTexture<'a> {
    pub(crate) fn new(texture: &'a Texture, sampler: &Sampler, view: &TextureView) -> BoundTexture<'a> {
        let kind = texture.descriptor().kind;
        let sampler = effective_sampler(sampler, kind);
        let all_levels = &texture.layout.levels;
        let base_level = (view.base_level as usize).min(all_levels.len() - 1);
        let last_level = (view.max_level as usize).clamp(base_level, all_levels.len() - 1);
        let levels = &all_levels[base_level..=last_level];

        let (base, channels) = visible_channels(texture, view);
        let unswizzled = base.sources(channels);
        let sources = view.swizzle.map(|swizzle| match swizzle {
            Swizzle::Zero => Source::Constant(0),
            Swizzle::One => Source::Constant(Source::one_of(channels[0].scalar())),
            component => unswizzled[component as usize],
        });
        let is_depth = texture.format().has_depth() && channels[0].scalar() == Scalar::Float;
        let border_of = |channel: Channel| {
            let index = channels.iter().position(|&other| other == channel).unwrap_or(0);
            clamp_border(channel, sampler.border[if is_depth { 0 } else { base.component_of(index) }])
        };
        let has_bytes = channels.iter().all(|channel| (channel.encoding, channel.bits) == (Encoding::Unorm, 8));
        BoundTexture {
            texture,
            kind,
            sampler,
            levels,
            level_starts: std::array::from_fn(|level| levels.get(level).map_or(0, |level| level.start)),
            origins: Origin::of_each(sources, border_of),
            depth: is_depth.then(|| Origin::of_each([Source::Channel(channels[0]); 4], border_of)),
            has_bytes,
            may_have_patches: has_bytes
                && kind == TextureKind::D2
                && sampler.mag_filter == Filter::Linear
                && sampler.max_anisotropy == 1,
            is_complete: channels[0].scalar() == Scalar::Float || !sampler.blends_texels(),
        }
    }

    /// The last level that filtering reads.
    pub(super) fn last_filtered_level(&self) -> usize {
        if self.sampler.mipmap_filter.is_some() { self.levels.len() - 1 } else { 0 }
    }

    pub(super) fn is_seamless_cube(&self) -> bool {
        self.kind.is_cube() && self.sampler.seamless_cube
    }
}

impl Sampler {
    /// Whether it can minify a lookup that would be magnified.
    pub(super) fn raises_lod(&self) -> bool {
        !(self.lod_bias <= 0.0 && self.min_lod <= 0.0)
    }

    /// Whether a result can be other than one texel.
    pub(super) fn blends_texels(&self) -> bool {
        self.mag_filter == Filter::Linear
            || self.min_filter == Filter::Linear
            || self.mipmap_filter == Some(Filter::Linear)
    }
}

fn effective_sampler(sampler: &Sampler, kind: TextureKind) -> Sampler {
    let wrap = sampler.wrap.map(|wrap| match wrap {
        // The taps that this puts on the border are then taken from the next face.
        _ if kind.is_cube() && sampler.seamless_cube => Wrap::Clamp,
        Wrap::Repeat | Wrap::MirroredRepeat if kind == TextureKind::Rectangle => Wrap::ClampToEdge,
        wrap => wrap,
    });
    let can_be_anisotropic = kind.axes() == 2 && sampler.min_filter == Filter::Linear;
    Sampler {
        wrap,
        mipmap_filter: sampler.mipmap_filter.filter(|_| kind.can_have_mipmaps()),
        max_anisotropy: if can_be_anisotropic { sampler.max_anisotropy.clamp(1, MAX_ANISOTROPY) } else { 1 },
        ..*sampler
    }
}

/// Depth and stencil are read as if they were one channel of a colour format.
fn visible_channels(texture: &Texture, view: &TextureView) -> (BaseFormat, &'static [Channel]) {
    let (format, channels) = (texture.format(), texture.format().channels());
    if format.base() == BaseFormat::DepthStencil && view.reads_stencil {
        return (BaseFormat::Red, &channels[1..]);
    }
    if !format.has_depth() {
        return (format.base(), channels);
    }
    let base = match view.depth_mode {
        DepthMode::Red => BaseFormat::Red,
        DepthMode::Luminance => BaseFormat::Luminance,
        DepthMode::Intensity => BaseFormat::Intensity,
        DepthMode::Alpha => BaseFormat::Alpha,
    };
    (base, &channels[..1])
}

/// Section 8.14.2.
fn clamp_border(channel: Channel, value: u32) -> u32 {
    let float = f32::from_bits(value);
    let clamped = |low: f32| if float.is_nan() { 0 } else { float.clamp(low, 1.0).to_bits() };
    match channel.encoding {
        Encoding::Unorm | Encoding::Srgb => clamped(0.0),
        Encoding::Snorm => clamped(-1.0),
        Encoding::Float | Encoding::SharedExponent => value,
        Encoding::Uint => value.min(channel.max()),
        Encoding::Int => {
            let high = (channel.max() >> 1) as i32;
            (value as i32).clamp(!high, high) as u32
        }
    }
}
