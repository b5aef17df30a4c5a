//! `glGenerateMipmap` (OpenGL 4.6, section 8.14.4).

use std::ops::RangeInclusive;

use softshade_raster::{Command, GenerateMipmaps, ImageIndex};

use super::selection::Selection;
use super::update::check_can_encode;
use crate::api::Api;
use crate::context::Context;
use crate::error::Result;
use crate::objects::{ImageTarget, Levels, SrgbDecode, TargetRules, Texture};
use crate::pixels::{Component, InternalFormat, without_srgb};

impl Context {
    pub(crate) fn generate_mipmap(&mut self, target: ImageTarget) -> Result {
        let selection = self.select(target, matches!(target, ImageTarget::Bound(kind) if kind.can_have_mipmaps()))?;
        self.generate_levels(&selection)
    }

    pub(crate) fn generate_texture_mipmap(&mut self, name: u32) -> Result {
        self.generate_levels(&self.select_named(name, |kind| kind.can_have_mipmaps())?)
    }

    fn generate_levels(&mut self, selection: &Selection) -> Result {
        let (base_level, _) = selection.texture.lock().level_bounds();
        let is_possible_level = base_level < selection.kind().level_limit();
        let base = if is_possible_level { selection.image(base_level)? } else { None };
        let Some(format) = base.map(|base| base.format) else {
            require!(!self.api.is_es(), InvalidOperation, "the base level is not defined");
            return Ok(());
        };
        check_can_average(format, self.api)?;
        let mut texture = selection.texture.lock();
        let Some(levels) = texture.mipmap_levels().filter(|levels| levels.start() < levels.end()) else {
            return Ok(());
        };
        self.define_smaller_levels(&mut texture, &levels)?;

        let gathered = texture.gather(levels.clone(), &mut self.queue)?;
        let Levels { texture: texels, first_level, first_layer } =
            gathered.ok_or_else(|| error!(OutOfMemory, "the texture is too large to have mipmaps"))?;
        let decodes = texture.sampler.srgb_decode == SrgbDecode::Decode;
        self.submit(Command::GenerateMipmaps(GenerateMipmaps {
            texture: texels,
            format: if decodes { format.storage } else { without_srgb(format.storage) },
            levels: first_level + 1..first_level + 1 + (levels.end() - levels.start()),
            layers: first_layer..first_layer + texture.layer_count(base_level),
        }))?;
        if format.compressed.is_some() {
            for index in smaller_images(&texture, &levels) {
                let Some(location) = texture.locate(index) else { continue };
                let texels = location.texture.read().crop(location.region)?;
                texture.compress(index, [0; 3], &texels, &mut self.queue)?;
            }
        }
        Ok(())
    }

    fn define_smaller_levels(&mut self, texture: &mut Texture, levels: &RangeInclusive<u32>) -> Result {
        let Some(base) = texture.image(*levels.start(), 0).filter(|_| texture.immutable.is_none()) else {
            return Ok(());
        };
        smaller_images(texture, levels).try_for_each(|index| {
            let image = base.minified(texture.kind, index.level - levels.start());
            texture.define_image_to_overwrite(index, image, &mut self.queue)
        })
    }
}

/// Every face of each of some levels but the first.
fn smaller_images(texture: &Texture, levels: &RangeInclusive<u32>) -> impl Iterator<Item = ImageIndex> + use<> {
    let face_count = texture.kind.face_count();
    levels.clone().skip(1).flat_map(move |level| (0..face_count).map(move |face| ImageIndex { level, face }))
}

/// Checks that mipmaps can be made in a format.
pub(super) fn check_can_average(format: InternalFormat, api: Api) -> Result {
    let is_luminance_or_alpha = format.bits(Component::Red) == 0;
    let is_allowed = match format.is_sized() {
        _ if !api.is_es() => !format.is_integer() && !format.has_stencil(),
        true => format.is_color() && format.is_filterable(api) && (format.is_renderable(api) || is_luminance_or_alpha),
        // `EXT_sRGB` forbids it for its own formats.
        false => format.is_color() && !format.is_srgb(),
    };
    require!(is_allowed, InvalidOperation, "mipmaps cannot be generated for {format}");
    check_can_encode(format)
}
