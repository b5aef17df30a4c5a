//! Whether a texture's images fit together, and which of them can be sampled (OpenGL 4.6, section 8.17).

use std::ops::RangeInclusive;

use super::{DepthStencilMode, Image, TargetRules, Texture};
use crate::api::Api;
use crate::objects::{CompareMode, Sampler};

impl Texture {
    /// The base level and the maximum level, which an immutable texture clamps to the levels that it has.
    pub(crate) fn level_bounds(&self) -> (u32, u32) {
        let Some(range) = self.immutable else { return (self.base_level, self.max_level) };
        let last = range.level_count - 1;
        let base_level = self.base_level.min(last);
        (base_level, self.max_level.clamp(base_level, last))
    }

    /// The image of a level, if it has texels and every face of the level is the same. This is *cube completeness*.
    pub(crate) fn whole_level(&self, level: u32) -> Option<Image> {
        let first = self.image(level, 0).filter(|image| !image.is_empty())?;
        (1..self.kind.face_count()).all(|face| self.has_image_like(level, face, first)).then_some(first)
    }

    pub(super) fn has_image_like(&self, level: u32, face: u32, wanted: Image) -> bool {
        self.image(level, face)
            .is_some_and(|image| image.size == wanted.size && image.format.sized == wanted.format.sized)
    }

    /// The levels that a mipmap needs, if there is a base level. It is empty if the maximum level is below that.
    pub(crate) fn mipmap_levels(&self) -> Option<RangeInclusive<u32>> {
        let (base_level, max_level) = self.level_bounds();
        let smallest_level = base_level + self.whole_level(base_level)?.full_level_count(self.kind) - 1;
        Some(base_level..=smallest_level.min(max_level))
    }

    /// The base level, and those after it that fit it with no gap.
    pub(crate) fn consistent_levels(&self) -> Option<RangeInclusive<u32>> {
        if self.immutable.is_some() {
            return self.mipmap_levels();
        }
        let (base_level, last_level) = self.mipmap_levels()?.into_inner();
        let base = self.image(base_level, 0)?;
        let fits = |level: &u32| {
            let wanted = base.minified(self.kind, level - base_level);
            (0..self.kind.face_count()).all(|face| self.has_image_like(*level, face, wanted))
        };
        Some(base_level..=(base_level + 1..=last_level).take_while(fits).last().unwrap_or(base_level))
    }

    pub(crate) fn is_mipmap_complete(&self) -> bool {
        self.consistent_levels().is_some_and(|levels| Some(levels) == self.mipmap_levels())
    }

    /// Whether it has the levels that a sampler's filter reads.
    pub(crate) fn has_levels_for(&self, sampler: &Sampler) -> bool {
        if sampler.min_filter.between_levels().is_some() && self.kind.can_have_mipmaps() {
            self.is_mipmap_complete()
        } else {
            self.whole_level(self.level_bounds().0).is_some()
        }
    }

    /// Whether it is complete when it is read through a sampler's state.
    pub(crate) fn is_complete(&self, sampler: &Sampler, api: Api) -> bool {
        let Some(Image { format, .. }) = self.image(self.level_bounds().0, 0) else { return false };
        let reads_stencil = format.has_stencil() && self.depth_stencil_mode == DepthStencilMode::Stencil;
        let compares = format.has_depth() && sampler.compare_mode != CompareMode::None;
        let can_filter = !reads_stencil && (compares || format.is_filterable(api));
        self.has_levels_for(sampler) && (can_filter || sampler.is_nearest() || self.kind.is_multisample())
    }
}
