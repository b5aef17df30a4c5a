//! What is bound for one draw or dispatch.

use std::collections::BTreeMap;

use super::BufferRange;
use crate::format::Format;
use crate::texture::{Sampler, SharedTexture, Texture, TextureKind, TextureView};

/// Whatever is missing is unbound: a texture reads (0, 0, 0, 1), memory and images read zero, and writes are dropped.
#[derive(Clone, Default)]
pub struct Bindings<'a> {
    /// By texture unit.
    pub textures: BTreeMap<u32, TextureUnit<'a>>,
    /// By image unit.
    pub images: BTreeMap<u32, ImageUnit<'a>>,
    /// Uniform and storage blocks, by `BlockId`: the index into the reflection's blocks, and not the binding.
    pub blocks: BTreeMap<u32, BufferRange<'a>>,
    /// Atomic counter buffers, by binding.
    pub counters: BTreeMap<u32, BufferRange<'a>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct TextureUnit<'a> {
    /// The unit of one of Vulkan's separate samplers has none.
    pub texture: Option<&'a Texture>,
    pub sampler: Sampler,
    pub view: TextureView,
}

impl<'a> TextureUnit<'a> {
    pub fn new(texture: &'a Texture, sampler: Sampler) -> TextureUnit<'a> {
        TextureUnit { texture: Some(texture), sampler, view: TextureView::default() }
    }
}

#[derive(Clone, Copy)]
pub struct ImageUnit<'a> {
    pub texture: SharedTexture<'a>,
    pub level: u32,
    /// One layer, or `None` for all.
    pub layer: Option<u32>,
    /// How texels are read and written. It must have the size of the texture's own format.
    pub format: Format,
}

impl<'a> ImageUnit<'a> {
    /// All of the first level, in the texture's own format.
    pub fn new(texture: SharedTexture<'a>) -> ImageUnit<'a> {
        ImageUnit { texture, level: 0, layer: None, format: texture.layout.descriptor.format }
    }

    /// A number that each texel and sample of the texture has to itself, if a shader's coordinates reach one.
    pub fn texel_index(&self, [x, y, z]: [u32; 3], sample: u32) -> Option<usize> {
        let kind = self.texture.layout.descriptor.kind;
        let position = match self.layer.filter(|_| kind.has_layers()) {
            Some(layer) => [x, y, layer],
            None if kind == TextureKind::D1Array => [x, 0, y],
            None => [x, y, z],
        };
        self.texture.layout.index(self.level, position, sample)
    }
}
