//! What is bound for a draw or a dispatch.

use std::collections::BTreeMap;
use std::ops::Range;

use super::BufferRange;
use crate::format::Format;
use crate::texture::{Sampler, TextureHandle, TextureKind, TextureView};

/// The textures, images and buffers that a program's shaders reach.
///
/// Whatever is missing is unbound: a texture reads (0, 0, 0, 1), memory and images read zero, and writes are dropped.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bindings {
    /// What samplers read, by texture unit.
    pub textures: BTreeMap<u32, TextureUnit>,
    /// What images read and write, by image unit.
    pub images: BTreeMap<u32, ImageUnit>,
    /// Uniform and storage blocks, by `BlockId`: the index into the reflection's blocks, and not the binding.
    pub blocks: BTreeMap<u32, BufferRange>,
    /// Atomic counter buffers, by binding.
    pub counters: BTreeMap<u32, BufferRange>,
}

/// The memory behind a texture unit or an image unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Texels {
    /// A texture of any kind.
    Texture(TextureHandle),
    /// Tightly packed texels of a format, in a buffer (OpenGL 4.6, section 8.9). The range starts at a whole word.
    Buffer(BufferRange, Format),
}

/// A texture, with the state that a sampler reads it through.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TextureUnit {
    /// What is sampled. The unit of one of Vulkan's separate samplers has nothing.
    pub texels: Option<Texels>,
    /// How texels are filtered.
    pub sampler: Sampler,
    /// Which levels and layers are seen, and as what.
    pub view: TextureView,
}

/// One level of a texture, for loads, stores and atomics.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImageUnit {
    /// What is loaded and stored.
    pub texels: Texels,
    /// The mipmap level.
    pub level: u32,
    /// The layers that the shader sees, numbered from zero. The range may reach past the level's last layer.
    pub layers: Range<u32>,
    /// How texels are read and written. It must have the size of the texture's own format.
    pub format: Format,
}

impl Texels {
    /// The format in which the texels are stored.
    pub fn format(&self) -> Format {
        match self {
            Texels::Texture(texture) => texture.descriptor().format,
            Texels::Buffer(_, format) => *format,
        }
    }

    /// The texture, unless the texels are in a buffer.
    pub fn texture(&self) -> Option<&TextureHandle> {
        match self {
            Texels::Texture(texture) => Some(texture),
            Texels::Buffer(..) => None,
        }
    }

    /// The buffer's range, unless the texels are in a texture.
    pub fn buffer(&self) -> Option<&BufferRange> {
        match self {
            Texels::Texture(_) => None,
            Texels::Buffer(range, _) => Some(range),
        }
    }
}

impl TextureUnit {
    /// A unit that shows all of a texture as it is.
    pub fn new(texture: TextureHandle, sampler: Sampler) -> TextureUnit {
        TextureUnit { texels: Some(Texels::Texture(texture)), sampler, view: TextureView::default() }
    }

    /// The unit's texture and the levels of it that a shader can read, unless it has none or has a buffer.
    pub(crate) fn sampled_levels(&self) -> Option<(&TextureHandle, Range<u32>)> {
        let texture = self.texels.as_ref()?.texture()?;
        Some((texture, self.view.levels_of(texture.descriptor())))
    }
}

impl ImageUnit {
    /// A unit that shows all of a texture's first level, in the texture's own format.
    pub fn new(texture: TextureHandle) -> ImageUnit {
        let format = texture.descriptor().format;
        ImageUnit { texels: Texels::Texture(texture), level: 0, layers: 0..u32::MAX, format }
    }

    /// A number that each texel and sample of the texture has to itself, if a shader's coordinates reach one.
    pub fn texel_index(&self, [x, y, z]: [u32; 3], sample: u32) -> Option<usize> {
        match &self.texels {
            Texels::Buffer(range, format) => Some(x as usize).filter(|&x| x < range.size() / format.bytes()),
            Texels::Texture(texture) => {
                let level = texture.layout().levels.get(self.level as usize)?.only_layers(&self.layers)?;
                let is_1d_array = texture.descriptor().kind == TextureKind::D1Array;
                level.index(if is_1d_array { [x, 0, y] } else { [x, y, z] }, sample)
            }
        }
    }
}

impl Bindings {
    /// The texture units alone, with each texture as it is now, whatever is written to it later.
    pub fn snapshot_of_textures(&self) -> Bindings {
        let snapshot = |texels: &Texels| match texels {
            Texels::Texture(texture) => Texels::Texture(texture.snapshot()),
            Texels::Buffer(range, format) => {
                let copy = range.buffer().as_ref().clone();
                Texels::Buffer(BufferRange::new(copy.into(), range.offset(), range.size()), *format)
            }
        };
        let units = self.textures.iter().map(|(&number, unit)| {
            (number, TextureUnit { texels: unit.texels.as_ref().map(snapshot), ..unit.clone() })
        });
        Bindings { textures: units.collect(), ..Bindings::default() }
    }

    /// The texels of every texture unit and image unit.
    pub(crate) fn all_texels(&self) -> impl Iterator<Item = &Texels> {
        let sampled = self.textures.values().filter_map(|unit| unit.texels.as_ref());
        sampled.chain(self.images.values().map(|unit| &unit.texels))
    }
}
