//! Texture views (OpenGL 4.6, section 8.18).

use softshade_raster::texture::TextureKind;

use super::define::check_size;
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::Named;
use crate::error::Result;
use crate::objects::{Image, TargetRules, Texture, UnknownNames, ViewRange};
use crate::pixels::InternalFormat;

/// The targets that can be views of one another (table 8.21). A 2D texture has too few layers to be a cube map.
static TARGET_CLASSES: &[&[TextureKind]] = {
    use TextureKind::*;
    &[&[D1, D1Array], &[D2, D2Array, Cube, CubeArray], &[D3], &[Rectangle], &[D2Multisample, D2MultisampleArray]]
};

impl Context {
    pub(crate) fn texture_view(
        &mut self,
        name: u32,
        target: u32,
        original: u32,
        format: u32,
        first_level: u32,
        level_count: u32,
        first_layer: u32,
        layer_count: u32,
    ) -> Result {
        require!(name != 0, InvalidValue, "`texture` must not be zero");
        let original = self
            .shared
            .textures
            .get(original)
            .cloned()
            .ok_or_else(|| error!(InvalidValue, "there is no texture {original}"))?;
        require!(self.shared.textures.get(name).is_none(), InvalidOperation, "texture {name} has a target already");
        let original = original.lock();
        let kind = TextureKind::from_gl(target, self.api).filter(|&kind| can_view(original.kind, kind));
        let kind = kind.ok_or_else(|| {
            error!(InvalidOperation, "{} cannot be viewed as {}", Named(original.kind.to_gl()), Named(target))
        })?;
        let format = InternalFormat::find_sized(format, self.api);
        let format = format.ok_or_else(|| error!(InvalidOperation, "`internalformat` is not a sized format"))?;
        let asked = ViewRange { first_level, level_count, first_layer, layer_count, ..ViewRange::default() };
        let view = view_of(&original, kind, format, asked)?;
        self.shared.textures.for_binding(name, UnknownNames::Refuse, || view).map(drop)
    }
}

fn can_view(original: TextureKind, view: TextureKind) -> bool {
    let share_class = TARGET_CLASSES.iter().any(|class| class.contains(&original) && class.contains(&view));
    share_class && !(original == TextureKind::D2 && view.is_cube())
}

fn view_of(original: &Texture, kind: TextureKind, format: InternalFormat, asked: ViewRange) -> Result<Texture> {
    let not_immutable = || error!(InvalidOperation, "the original texture is not immutable");
    let whole = original.immutable.ok_or_else(not_immutable)?;
    let first = original.image(asked.first_level, 0).filter(|_| asked.first_layer < whole.layer_count);
    let first = first.ok_or_else(|| error!(InvalidValue, "the original texture lacks `minlevel` or `minlayer`"))?;
    require!(
        first.format.is_view_compatible_with(format),
        InvalidOperation,
        "{} cannot be viewed as {format}",
        first.format
    );

    let level_count = asked.level_count.min(whole.level_count - asked.first_level);
    let layer_count = asked.layer_count.min(whole.layer_count - asked.first_layer);
    let has_right_layers = match kind {
        TextureKind::Cube => layer_count == 6,
        TextureKind::CubeArray => layer_count.is_multiple_of(6),
        _ => kind.is_array() || asked.layer_count == 1,
    };
    require!(has_right_layers, InvalidValue, "{} cannot have {} layers", Named(kind.to_gl()), asked.layer_count);
    require!(level_count > 0 && layer_count > 0, InvalidValue, "`numlevels` and `numlayers` must not be zero");
    let [width, height, depth] = first.size;
    let size = [width, height, if kind == TextureKind::D3 { depth } else { layer_count / kind.face_count() }];
    require!(
        check_size(kind, 0, size).is_ok(),
        InvalidOperation,
        "{} cannot have the size {size:?}",
        Named(kind.to_gl())
    );

    let range = ViewRange { level_count, layer_count, storage_level_count: whole.storage_level_count, ..asked };
    original.view(kind, Image { format, size, ..first }, range).ok_or_else(not_immutable)
}
