//! Image units (OpenGL 4.6, section 8.26).

use softshade_frontend::types::TextureType;
use softshade_raster::format::Format;
use softshade_raster::resources::{ImageUnit, Texels};
use softshade_raster::texture::TextureKind;

use crate::api::{Api, Apis};
use crate::context::{Context, ImageAccess, ImageBinding};
use crate::enums::*;
use crate::error::Result;
use crate::functions::value::Value;
use crate::objects::{Levels, Texture, name_of};
use crate::pixels::InternalFormat;
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn bind_image_texture(
        &mut self,
        unit: u32,
        name: u32,
        level: u32,
        is_layered: bool,
        layer: u32,
        access: ImageAccess,
        format: u32,
    ) -> Result {
        let unit_count = self.textures.image_units.len();
        require!(
            (unit as usize) < unit_count,
            InvalidValue,
            "`unit` is {unit}, but there are only {unit_count} image units"
        );
        let is_image_format =
            InternalFormat::find_sized(format, self.api).is_some_and(|format| format.is_image_format(self.api));
        require!(is_image_format, InvalidValue, "{} is not a format for images", Named(format));
        let texture = self.shared.textures.get(name).cloned();
        require!(name == 0 || texture.is_some(), InvalidValue, "there is no texture {name}");
        if let Some(texture) = texture.as_ref().filter(|_| self.api.is_es()) {
            let texture = texture.lock();
            let is_fixed = texture.immutable.is_some() || texture.kind == TextureKind::Buffer;
            require!(is_fixed, InvalidOperation, "OpenGL ES binds only immutable textures as images");
        }
        self.textures.image_units[unit as usize] = ImageBinding { texture, level, is_layered, layer, access, format };
        Ok(())
    }

    pub(crate) fn bind_image_textures(&mut self, first: u32, count: usize, names: Pointer<u32>) -> Result {
        self.bind_each(first, count, self.textures.image_units.len(), names, Context::bind_whole_image)
    }

    /// Binds all of a texture's level zero, in its own format.
    fn bind_whole_image(&mut self, unit: usize, name: u32) -> Result {
        let mut binding = ImageBinding::initial(self.api);
        if name != 0 {
            let object = self.shared.textures.find(name)?;
            let texture = object.lock();
            let of_buffer = texture.buffer.as_ref().map(|&(_, format)| format);
            let format = texture.image(0, 0).filter(|image| !image.is_empty()).map(|image| image.format).or(of_buffer);
            let format = format.filter(|format| format.is_image_format(self.api));
            let format =
                format.ok_or_else(|| error!(InvalidOperation, "level 0 of texture {name} cannot be an image"))?;
            binding.texture = Some(object.clone());
            binding.is_layered = texture.kind.has_layers();
            binding.access = ImageAccess::ReadWrite;
            binding.format = format.sized;
        }
        self.textures.image_units[unit] = binding;
        Ok(())
    }

    pub(super) fn image_unit_state(&self, name: u32, index: usize) -> Option<Option<Value>> {
        let value_of: fn(&ImageBinding) -> Value = match name {
            _ if !self.api.is_in(Apis::ES31) => return None,
            IMAGE_BINDING_NAME => |binding| name_of(&binding.texture).into(),
            IMAGE_BINDING_LEVEL => |binding| binding.level.into(),
            IMAGE_BINDING_LAYERED => |binding| binding.is_layered.into(),
            IMAGE_BINDING_LAYER => |binding| binding.layer.into(),
            IMAGE_BINDING_ACCESS => |binding| Value::of_enum(binding.access),
            IMAGE_BINDING_FORMAT => |binding| binding.format.into(),
            _ => return None,
        };
        Some(self.textures.image_units.get(index).map(value_of))
    }

    /// What an image of any type reaches through an image unit. `None` if any access through it is invalid.
    pub(in crate::functions) fn image_unit(&mut self, unit: u32, _: TextureType) -> Result<Option<ImageUnit>> {
        let Some(binding) = self.textures.image_units.get(unit as usize) else { return Ok(None) };
        let format = InternalFormat::find(binding.format, self.api).map(|format| format.storage);
        let Some((texture, format)) = binding.texture.as_ref().zip(format) else { return Ok(None) };
        let mut texture = texture.lock();
        if let Some((buffer, own_format)) = &texture.buffer {
            let range = buffer.range()?.filter(|_| is_compatible(*own_format, format));
            return Ok(range.map(|range| ImageUnit {
                texels: Texels::Buffer(range, format),
                level: 0,
                layers: 0..1,
                format,
            }));
        }
        let level = binding.level;
        let layer_count = texture.layer_count(level);
        let has_one_layer = texture.kind.has_layers() && !binding.is_layered;
        let layers = if has_one_layer { binding.layer..binding.layer + 1 } else { 0..layer_count };
        if layers.end > layer_count || !is_usable(&texture, level, format) {
            return Ok(None);
        }
        // Gathering the levels that samplers see means that no other unit of the draw can move this one.
        let Some(levels) = texture.consistent_levels() else { return Ok(None) };
        let steps = level - levels.start();
        Ok(texture.gather(levels, &mut self.queue)?.map(|Levels { texture, first_level, first_layer }| ImageUnit {
            texels: Texels::Texture(texture),
            level: first_level + steps,
            layers: first_layer + layers.start..first_layer + layers.end,
            format,
        }))
    }
}

/// Whether texels of a texture's own format can be loaded and stored in that of an image unit.
fn is_compatible(own_format: InternalFormat, unit_format: Format) -> bool {
    own_format.is_image_format(Api::CORE) && own_format.storage.bytes() == unit_format.bytes()
}

/// Filters do not matter to an image, so the base level needs no other. Any other level needs the whole mipmap.
fn is_usable(texture: &Texture, level: u32, unit_format: Format) -> bool {
    let is_present = texture
        .consistent_levels()
        .is_some_and(|levels| level == *levels.start() || levels.contains(&level) && texture.is_mipmap_complete());
    is_present && texture.image(level, 0).is_some_and(|image| is_compatible(image.format, unit_format))
}
