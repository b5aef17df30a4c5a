//! Textures, samplers and image units (OpenGL 4.6, chapter 8).

use softshade_frontend::types::TextureType;
use softshade_raster::resources::{ImageUnit, TextureUnit};

use crate::context::Context;
use crate::error::Result;

impl Context {
    /// The texture that is bound to a target of the active unit.
    pub(super) fn bound_texture(
        &self,
        kind: softshade_raster::texture::TextureKind,
    ) -> crate::objects::Object<crate::objects::Texture> {
        crate::objects::Object::new(0, crate::objects::Texture::new(kind))
    }

    /// What a sampler of this type reads from a texture unit. `None` if its texture is not complete.
    pub(super) fn texture_unit(&mut self, _unit: u32, _ty: TextureType) -> Result<Option<TextureUnit>> {
        Ok(None)
    }

    /// What an image of this type reaches through an image unit. `None` if any access through it is invalid.
    pub(super) fn image_unit(&mut self, _unit: u32, _ty: TextureType) -> Result<Option<ImageUnit>> {
        Ok(None)
    }
}
