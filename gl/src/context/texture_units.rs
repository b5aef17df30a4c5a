//! The textures, samplers and images that a context has bound (OpenGL 4.6, sections 8.1, 8.2 and 8.26).

use softshade_frontend::language::limits::{MAX_COMBINED_TEXTURE_IMAGE_UNITS, MAX_IMAGE_UNITS};
use softshade_raster::texture::TextureKind;

use crate::api::Api;
use crate::enums;
use crate::objects::{Object, Sampler, TEXTURE_KINDS, Texture};

gl_enum! {
    /// What shaders may do through an image unit. Nothing holds them to it here.
    enum ImageAccess {
        ReadOnly = READ_ONLY,
        WriteOnly = WRITE_ONLY,
        ReadWrite = READ_WRITE,
    }
}

/// One `T` for each [`TextureKind`], in the order of their numbers.
type ByKind<T> = [T; TEXTURE_KINDS.len()];

pub(crate) struct TextureBindings {
    /// The unit that `glActiveTexture` chose.
    pub active_unit: usize,
    pub units: Vec<UnitBindings>,
    pub image_units: Vec<ImageBinding>,
    /// The textures of name zero, which all units share.
    defaults: ByKind<Object<Texture>>,
    proxies: ByKind<Object<Texture>>,
}

/// What is bound to one texture unit.
#[derive(Clone, Default)]
pub(crate) struct UnitBindings {
    /// A target without one has the default texture.
    pub textures: ByKind<Option<Object<Texture>>>,
    pub sampler: Option<Object<Sampler>>,
}

/// The arguments of `glBindImageTexture`.
#[derive(Clone)]
pub(crate) struct ImageBinding {
    pub texture: Option<Object<Texture>>,
    pub level: u32,
    pub is_layered: bool,
    pub layer: u32,
    pub access: ImageAccess,
    pub format: u32,
}

impl TextureBindings {
    pub(crate) fn new(api: Api) -> TextureBindings {
        let unnamed_textures = || TEXTURE_KINDS.map(|(kind, ..)| Object::new(0, Texture::new(kind)));
        TextureBindings {
            active_unit: 0,
            units: vec![UnitBindings::default(); MAX_COMBINED_TEXTURE_IMAGE_UNITS as usize],
            image_units: vec![ImageBinding::initial(api); MAX_IMAGE_UNITS as usize],
            defaults: unnamed_textures(),
            proxies: unnamed_textures(),
        }
    }

    /// The texture of a target of a unit.
    pub(crate) fn bound(&self, unit: usize, kind: TextureKind) -> &Object<Texture> {
        self.units[unit].textures[kind as usize].as_ref().unwrap_or(&self.defaults[kind as usize])
    }

    /// The texture of a target of the active unit.
    pub(crate) fn active(&self, kind: TextureKind) -> &Object<Texture> {
        self.bound(self.active_unit, kind)
    }

    pub(crate) fn proxy(&self, kind: TextureKind) -> &Object<Texture> {
        &self.proxies[kind as usize]
    }
}

impl ImageBinding {
    /// The state of an image unit to which nothing is bound.
    pub(crate) fn initial(api: Api) -> ImageBinding {
        let format = if api.is_es() { enums::R32UI } else { enums::R8 };
        ImageBinding { texture: None, level: 0, is_layered: false, layer: 0, access: ImageAccess::ReadOnly, format }
    }
}
