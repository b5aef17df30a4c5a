//! Immutable and multisampled textures, whose images are all made at once (OpenGL 4.6, sections 8.8 and 8.19).

use softshade_frontend::language::limits::MAX_SAMPLES;
use softshade_raster::texture::TextureKind;

use super::define::{check_format_suits, check_size, is_possible};
use super::selection::{Selection, has_pixels};
use crate::context::Context;
use crate::enums::Named;
use crate::error::{Error, Result};
use crate::objects::{Image, ImageTarget, TargetRules, Texture, ViewRange};
use crate::pixels::{InternalFormat, supported_samples};

fn takes_levels(kind: TextureKind, dimensions: usize) -> bool {
    has_pixels(kind) && kind.dimensions() == dimensions
}

fn takes_samples(kind: TextureKind, dimensions: usize) -> bool {
    kind.is_multisample() && kind.dimensions() == dimensions
}

impl Context {
    pub(crate) fn tex_storage_1d(&mut self, target: ImageTarget, levels: u32, format: u32, width: u32) -> Result {
        let selection =
            self.select(target, !matches!(target, ImageTarget::Face(_)) && takes_levels(target.kind(), 1))?;
        self.fix_levels(&selection, levels, format, [width, 1, 1])
    }

    pub(crate) fn tex_storage_2d(
        &mut self,
        target: ImageTarget,
        levels: u32,
        format: u32,
        width: u32,
        height: u32,
    ) -> Result {
        let selection =
            self.select(target, !matches!(target, ImageTarget::Face(_)) && takes_levels(target.kind(), 2))?;
        self.fix_levels(&selection, levels, format, [width, height, 1])
    }

    pub(crate) fn tex_storage_3d(
        &mut self,
        target: ImageTarget,
        levels: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        let selection =
            self.select(target, !matches!(target, ImageTarget::Face(_)) && takes_levels(target.kind(), 3))?;
        self.fix_levels(&selection, levels, format, [width, height, depth])
    }

    pub(crate) fn texture_storage_1d(&mut self, name: u32, levels: u32, format: u32, width: u32) -> Result {
        let selection = self.select_named(name, |kind| takes_levels(kind, 1))?;
        self.fix_levels(&selection, levels, format, [width, 1, 1])
    }

    pub(crate) fn texture_storage_2d(
        &mut self,
        name: u32,
        levels: u32,
        format: u32,
        width: u32,
        height: u32,
    ) -> Result {
        let selection = self.select_named(name, |kind| takes_levels(kind, 2))?;
        self.fix_levels(&selection, levels, format, [width, height, 1])
    }

    pub(crate) fn texture_storage_3d(
        &mut self,
        name: u32,
        levels: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        let selection = self.select_named(name, |kind| takes_levels(kind, 3))?;
        self.fix_levels(&selection, levels, format, [width, height, depth])
    }

    pub(crate) fn tex_image_2d_multisample(
        &mut self,
        target: ImageTarget,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
        is_fixed: bool,
    ) -> Result {
        let selection = self.select(target, takes_samples(target.kind(), 2))?;
        let image = self.multisampled_image(&selection, samples, format, [width, height, 1], is_fixed)?;
        define_multisampled(&selection, image)
    }

    pub(crate) fn tex_image_3d_multisample(
        &mut self,
        target: ImageTarget,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
        is_fixed: bool,
    ) -> Result {
        let selection = self.select(target, takes_samples(target.kind(), 3))?;
        let image = self.multisampled_image(&selection, samples, format, [width, height, depth], is_fixed)?;
        define_multisampled(&selection, image)
    }

    pub(crate) fn tex_storage_2d_multisample(
        &mut self,
        target: ImageTarget,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
        is_fixed: bool,
    ) -> Result {
        let selection = self.select(target, takes_samples(target.kind(), 2))?;
        let image = self.multisampled_image(&selection, samples, format, [width, height, 1], is_fixed)?;
        make_immutable(&selection, image, 1)
    }

    pub(crate) fn tex_storage_3d_multisample(
        &mut self,
        target: ImageTarget,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
        is_fixed: bool,
    ) -> Result {
        let selection = self.select(target, takes_samples(target.kind(), 3))?;
        let image = self.multisampled_image(&selection, samples, format, [width, height, depth], is_fixed)?;
        make_immutable(&selection, image, 1)
    }

    pub(crate) fn texture_storage_2d_multisample(
        &mut self,
        name: u32,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
        is_fixed: bool,
    ) -> Result {
        let selection = self.select_named(name, |kind| takes_samples(kind, 2))?;
        let image = self.multisampled_image(&selection, samples, format, [width, height, 1], is_fixed)?;
        make_immutable(&selection, image, 1)
    }

    pub(crate) fn texture_storage_3d_multisample(
        &mut self,
        name: u32,
        samples: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
        is_fixed: bool,
    ) -> Result {
        let selection = self.select_named(name, |kind| takes_samples(kind, 3))?;
        let image = self.multisampled_image(&selection, samples, format, [width, height, depth], is_fixed)?;
        make_immutable(&selection, image, 1)
    }

    fn fix_levels(&self, selection: &Selection, level_count: u32, format: u32, size: [u32; 3]) -> Result {
        let kind = selection.kind();
        let format =
            InternalFormat::find(format, self.api).ok_or_else(|| Error::unknown_enum("internalformat", format))?;
        check_format_suits(kind, format)?;
        make_immutable(selection, Image::new(format, kind.reorder(size)), level_count)
    }

    fn multisampled_image(
        &self,
        selection: &Selection,
        samples: u32,
        format: u32,
        size: [u32; 3],
        has_fixed_sample_locations: bool,
    ) -> Result<Image> {
        require!(samples > 0, InvalidValue, "`samples` must not be zero");
        let renderable = InternalFormat::find(format, self.api).filter(|format| format.is_renderable(self.api));
        let format = renderable.ok_or_else(|| error!(InvalidEnum, "{} is not a renderable format", Named(format)))?;
        let is_supported = samples <= MAX_SAMPLES;
        require!(
            is_supported || selection.target.is_proxy(),
            InvalidOperation,
            "`samples` is {samples}, and the limit is {MAX_SAMPLES}"
        );
        let samples = if is_supported { supported_samples(samples) } else { samples };
        Ok(Image { format, size, samples, has_fixed_sample_locations })
    }
}

fn define_multisampled(selection: &Selection, image: Image) -> Result {
    if selection.target.is_proxy() {
        selection.define_proxy(0, image);
        return Ok(());
    }
    check_size(selection.kind(), 0, image.size)?;
    selection.check_mutable()?;
    selection.texture.lock().allocate(image, 1)
}

fn make_immutable(selection: &Selection, first: Image, level_count: u32) -> Result {
    let kind = selection.kind();
    require!(first.format.is_sized(), InvalidEnum, "`internalformat` is {}, which is not a sized format", first.format);
    require!(!first.is_empty() && level_count > 0, InvalidValue, "the size and the number of levels must not be zero");
    let is_proxy = selection.target.is_proxy();
    if !is_proxy {
        check_size(kind, 0, first.size)?;
    }
    let most_levels = first.full_level_count(kind);
    require!(
        level_count <= most_levels,
        InvalidOperation,
        "`levels` is {level_count}, but that size has {most_levels}"
    );
    if is_proxy {
        let mut proxy = selection.texture.lock();
        *proxy = Texture::new(kind);
        if is_possible(kind, 0, first, level_count) {
            proxy.describe_levels(first, level_count);
        }
        return Ok(());
    }
    require!(selection.texture.name() != 0, InvalidOperation, "the default texture cannot be made immutable");
    selection.check_mutable()?;
    let mut texture = selection.texture.lock();
    texture.allocate(first, level_count)?;
    let layer_count = if kind == TextureKind::D3 { 1 } else { texture.layer_count(0) };
    texture.immutable =
        Some(ViewRange { level_count, layer_count, storage_level_count: level_count, ..ViewRange::default() });
    Ok(())
}
