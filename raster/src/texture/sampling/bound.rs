//! A texture with the state that it is read through, worked out once for a draw.

use std::ops::Range;

use smallvec::SmallVec;
use softshade_frontend::language::limits::MAX_TEXTURE_MAX_ANISOTROPY;
use softshade_frontend::types::Scalar;

use super::components::Origin;
use crate::format::{BaseFormat, Channel, Encoding, Format, Source};
use crate::texture::{
    DepthMode, Filter, LevelLayout, Sampler, Swizzle, Texture, TextureKind, TextureLayout, TextureView, Wrap, timing,
};

/// Consecutive levels of a texture, which nothing writes while they are sampled.
pub(crate) struct ReadableLevels<'a> {
    layout: &'a TextureLayout,
    levels: Range<u32>,
    /// Each plane of the format, from the first of these levels on.
    planes: [&'a [u32]; 4],
}

impl<'a> ReadableLevels<'a> {
    pub(crate) fn new(
        layout: &'a TextureLayout,
        levels: Range<u32>,
        mut planes: impl Iterator<Item = &'a [u32]>,
    ) -> ReadableLevels<'a> {
        ReadableLevels { layout, levels, planes: std::array::from_fn(|_| planes.next().unwrap_or_default()) }
    }

    pub(crate) fn all_of(texture: &'a Texture) -> ReadableLevels<'a> {
        let planes = (0..texture.format().words()).map(|word| texture.plane(word));
        ReadableLevels::new(&texture.layout, 0..texture.descriptor().levels, planes)
    }

    pub(crate) fn holds(&self, levels: &Range<u32>) -> bool {
        self.levels.start <= levels.start && levels.end <= self.levels.end
    }

    /// Where the levels and layers that a view shows are in the `planes`. `None` if it shows no layer.
    fn layouts_for(&self, view: &TextureView) -> Option<SmallVec<[LevelLayout; 16]>> {
        let planes_start = self.layout.level_start(self.levels.start) as u32;
        let layout_of = |level: u32| {
            let shown = self.layout.levels[level as usize].only_layers(&view.layers())?;
            Some(LevelLayout { start: shown.start - planes_start, ..shown })
        };
        view.levels_of(&self.layout.descriptor).map(layout_of).collect()
    }
}

/// All that a lookup needs of a texture unit.
pub(crate) struct BoundTexture<'a> {
    /// One word of every texel, for each word of the format.
    pub(super) planes: [&'a [u32]; 4],
    pub(crate) kind: TextureKind,
    /// The sampler, without what does not apply to this kind of texture.
    pub(super) sampler: Sampler,
    /// The levels from the base level to the last. A lookup numbers levels by their place here.
    pub(super) levels: SmallVec<[LevelLayout; 16]>,
    /// Where each of them starts, as a table for SIMD lanes to look into.
    pub(super) level_starts: [u32; 16],
    /// How each component of a result is made, after the swizzle.
    pub(super) origins: [Origin; 4],
    /// The same for a shadow sampler: all are the depth, if there is one.
    pub(super) depth: Option<[Origin; 4]>,
    /// Whether every channel is a normalised byte.
    pub(super) has_bytes: bool,
    /// Whether the shortcut for magnified textures can apply.
    pub(super) may_have_patches: bool,
    /// Whether it is complete (section 8.17). A texture always has the levels that it needs, so only its filters can
    /// make it incomplete.
    pub(super) is_complete: bool,
    /// The estimated nanoseconds that a lane takes to fetch one texel.
    pub(super) fetch_time: u32,
    /// The estimated nanoseconds that a lane takes to filter one place in one level.
    pub(super) filter_time: u32,
}

impl<'a> BoundTexture<'a> {
    /// `texels` must hold the view's levels. The result is `None` if the view does not fit the texture.
    pub(crate) fn new(texels: &ReadableLevels<'a>, sampler: &Sampler, view: &TextureView) -> Option<BoundTexture<'a>> {
        let descriptor = &texels.layout.descriptor;
        let kind = view.kind.unwrap_or(descriptor.kind);
        let format = view.format.unwrap_or(descriptor.format);
        let levels = texels.layouts_for(view)?;
        let [width, height, layers] = levels[0].size;
        let fits_cube = width == height && layers.is_multiple_of(6);
        let fits = format.words() == descriptor.format.words()
            && kind.axes() == descriptor.kind.axes()
            && (fits_cube || !kind.is_cube());
        if !fits {
            return None;
        }
        let sampler = effective_sampler(sampler, kind);

        let (base, channels) = visible_channels(format, view);
        let unswizzled = base.sources(channels);
        let sources = view.swizzle.map(|swizzle| match swizzle {
            Swizzle::Zero => Source::Constant(0),
            Swizzle::One => Source::Constant(Source::one_of(channels[0].scalar())),
            component => unswizzled[component as usize],
        });
        let is_depth = format.has_depth() && channels[0].scalar() == Scalar::Float;
        let border_of = |channel: Channel| {
            let index = channels.iter().position(|&other| other == channel).unwrap_or(0);
            clamp_border(channel, sampler.border[if is_depth { 0 } else { base.component_of(index) }])
        };
        let has_bytes = channels.iter().all(|channel| (channel.encoding, channel.bits) == (Encoding::Unorm, 8));
        Some(BoundTexture {
            planes: texels.planes,
            kind,
            sampler,
            level_starts: std::array::from_fn(|level| levels.get(level).map_or(0, |level| level.start)),
            fetch_time: timing::texel_time(&levels[0], format),
            filter_time: timing::filter_time(&levels[0], format, kind, has_bytes),
            levels,
            origins: Origin::of_each(sources, border_of),
            depth: is_depth.then(|| Origin::of_each([Source::Channel(channels[0]); 4], border_of)),
            has_bytes,
            may_have_patches: has_bytes
                && kind == TextureKind::D2
                && sampler.mag_filter == Filter::Linear
                && sampler.max_anisotropy == 1,
            is_complete: channels[0].scalar() == Scalar::Float || !sampler.blends_texels(),
        })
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
    /// Whether its bias or its clamp can minify a lookup that would otherwise be magnified.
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

/// Replaces the state that this kind of texture ignores by what it acts like.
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
        max_anisotropy: if can_be_anisotropic {
            sampler.max_anisotropy.clamp(1, MAX_TEXTURE_MAX_ANISOTROPY)
        } else {
            1
        },
        ..*sampler
    }
}

/// The channels that a view shows. Depth and stencil are read as if they were one channel of a colour format.
fn visible_channels(format: Format, view: &TextureView) -> (BaseFormat, &'static [Channel]) {
    let channels = format.channels();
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

/// Clamps a component of the border colour to what a channel can hold (section 8.14.2).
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
