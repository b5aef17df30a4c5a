//! What a program can ask about one image of a texture (OpenGL 4.6, section 8.11.3).

use softshade_raster::texture::TextureKind;

use super::selection::Selection;
use crate::api::{Api, Apis};
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Image, ImageTarget, TargetRules, Texture, name_of};
use crate::pixels::Component;
use crate::pointer::Pointer;

/// Each component, with the queries for its size and for its type, and the contexts that have those.
static COMPONENTS: &[(Component, u32, Option<u32>, Apis)] = &[
    (Component::Red, TEXTURE_RED_SIZE, Some(TEXTURE_RED_TYPE), Apis::ALL),
    (Component::Green, TEXTURE_GREEN_SIZE, Some(TEXTURE_GREEN_TYPE), Apis::ALL),
    (Component::Blue, TEXTURE_BLUE_SIZE, Some(TEXTURE_BLUE_TYPE), Apis::ALL),
    (Component::Alpha, TEXTURE_ALPHA_SIZE, Some(TEXTURE_ALPHA_TYPE), Apis::ALL),
    (Component::Luminance, TEXTURE_LUMINANCE_SIZE, Some(TEXTURE_LUMINANCE_TYPE), Apis::COMPATIBILITY),
    (Component::Depth, TEXTURE_DEPTH_SIZE, Some(TEXTURE_DEPTH_TYPE), Apis::ALL),
    (Component::Stencil, TEXTURE_STENCIL_SIZE, None, Apis::ALL),
    (Component::SharedExponent, TEXTURE_SHARED_SIZE, None, Apis::ALL),
];

macro_rules! getters {
    ($($by_target:ident, $by_name:ident: $type:ty;)*) => {$(
        pub(crate) fn $by_target(
            &mut self,
            target: ImageTarget,
            level: u32,
            name: u32,
            output: Pointer<$type>,
        ) -> Result {
            let selection = self.select(target, target != ImageTarget::Bound(TextureKind::Cube))?;
            level_parameter(&selection, level, name, self.api)?.write(output)
        }

        pub(crate) fn $by_name(&mut self, texture: u32, level: u32, name: u32, output: Pointer<$type>) -> Result {
            level_parameter(&self.select_named(texture, |_| true)?, level, name, self.api)?.write(output)
        }
    )*};
}

impl Context {
    getters! {
        get_tex_level_parameteriv, get_texture_level_parameteriv: i32;
        get_tex_level_parameterfv, get_texture_level_parameterfv: f32;
    }
}

fn level_parameter(selection: &Selection, level: u32, name: u32, api: Api) -> Result<Value> {
    let texture = selection.texture.lock();
    texture.kind.check_level(level)?;
    let image = texture.image(level, selection.target.face()).or_else(|| texture.buffer_image());
    if name == TEXTURE_COMPRESSED_IMAGE_SIZE {
        require!(!selection.target.is_proxy(), InvalidOperation, "a proxy has no compressed image");
        return compressed_size(image);
    }
    let value = image_parameter(texture.kind, image, name).or_else(|| component_parameter(image, name, api));
    value.or_else(|| buffer_parameter(&texture, name)).ok_or_else(|| Error::unknown_enum("pname", name))
}

fn compressed_size(image: Option<Image>) -> Result<Value> {
    let format = image.and_then(|image| image.format.compressed);
    let (format, image) = format.zip(image).ok_or_else(|| error!(InvalidOperation, "the image is not compressed"))?;
    let [width, height, layers] = image.size;
    Ok((format.image_bytes(width, height) * layers as usize).into())
}

fn image_parameter(kind: TextureKind, image: Option<Image>, name: u32) -> Option<Value> {
    let [width, height, depth] = image.map_or([0; 3], |image| kind.reorder(image.size));
    let initial_format = if kind == TextureKind::Buffer { R8 } else { RGBA };
    Some(match name {
        TEXTURE_WIDTH => width.into(),
        TEXTURE_HEIGHT => height.into(),
        TEXTURE_DEPTH => depth.into(),
        TEXTURE_INTERNAL_FORMAT => image.map_or(initial_format, |image| image.format.name).into(),
        TEXTURE_SAMPLES => image.map_or(0, |image| image.samples).into(),
        TEXTURE_FIXED_SAMPLE_LOCATIONS => image.is_none_or(|image| image.has_fixed_sample_locations).into(),
        TEXTURE_COMPRESSED => image.is_some_and(|image| image.format.compressed.is_some()).into(),
        _ => return None,
    })
}

fn component_parameter(image: Option<Image>, name: u32, api: Api) -> Option<Value> {
    let &(component, size_name, ..) =
        COMPONENTS.iter().find(|&&(_, size, ty, apis)| (name == size || Some(name) == ty) && api.is_in(apis))?;
    Some(match image {
        None => 0.into(),
        Some(image) if name == size_name => image.format.bits(component).into(),
        Some(image) => image.format.component_type(component).into(),
    })
}

fn buffer_parameter(texture: &Texture, name: u32) -> Option<Value> {
    let binding = texture.buffer.as_ref().map(|(binding, _)| binding.clone()).unwrap_or_default();
    Some(match name {
        TEXTURE_BUFFER_DATA_STORE_BINDING => name_of(&binding.buffer).into(),
        TEXTURE_BUFFER_OFFSET => binding.offset.into(),
        TEXTURE_BUFFER_SIZE if binding.size == 0 => binding.buffer.map_or(0, |buffer| buffer.lock().size()).into(),
        TEXTURE_BUFFER_SIZE => binding.size.into(),
        _ => return None,
    })
}
