//! Texture objects (OpenGL 4.6, chapter 8).

mod blocks;
mod completeness;
mod storage;
mod target;

use std::collections::BTreeMap;

use softshade_frontend::language::limits::MAX_TEXTURE_BUFFER_SIZE;
use softshade_raster::ImageIndex;
use softshade_raster::texture::{Swizzle, TextureKind};

pub(crate) use self::blocks::block_format;
pub(crate) use self::storage::*;
pub(crate) use self::target::*;
use super::{IndexedBinding, Kind, Sampler};
use crate::pixels::InternalFormat;

gl_values!(Swizzle { Red = RED, Green = GREEN, Blue = BLUE, Alpha = ALPHA, Zero = ZERO, One = ONE, });

gl_enum! {
    /// What a texture with both depth and stencil gives to shaders.
    enum DepthStencilMode {
        Depth = DEPTH_COMPONENT,
        Stencil = STENCIL_INDEX,
    }
}

/// A texture object. A clone shares its texels.
#[derive(Clone, Debug)]
pub(crate) struct Texture {
    /// The target that it was first bound to.
    pub kind: TextureKind,
    pub sampler: Sampler,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [Swizzle; 4],
    pub depth_stencil_mode: DepthStencilMode,
    /// Where the texture lies in its storage, once `glTexStorage` or `glTextureView` has fixed its images.
    pub immutable: Option<ViewRange>,
    /// The texels of a buffer texture, with their format.
    pub buffer: Option<(IndexedBinding, InternalFormat)>,
    images: BTreeMap<ImageIndex, Image>,
    /// The blocks of each compressed image that has texels.
    blocks: BTreeMap<ImageIndex, Location>,
    storage: Storage,
}

/// One level of a texture with all its layers, or one face of a level of a cube map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Image {
    pub format: InternalFormat,
    /// The width, the height and the number of layers. Any of them may be zero, and then the image has no texels.
    pub size: [u32; 3],
    /// It is zero unless the texture is multisampled.
    pub samples: u32,
    pub has_fixed_sample_locations: bool,
}

/// The levels and layers of its storage that an immutable texture shows (section 8.18).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ViewRange {
    pub first_level: u32,
    pub level_count: u32,
    pub first_layer: u32,
    /// The faces of cube maps count as layers, but the slices of a 3D texture do not.
    pub layer_count: u32,
    /// The number of levels of the texture that the storage was made for.
    pub storage_level_count: u32,
}

impl Kind for Texture {
    const NOUN: &'static str = "texture";
}

impl Image {
    /// An image that is not multisampled.
    pub(crate) fn new(format: InternalFormat, size: [u32; 3]) -> Image {
        Image { format, size, samples: 0, has_fixed_sample_locations: true }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The image that belongs this many levels further down in a texture of a kind.
    pub(crate) fn minified(self, kind: TextureKind, steps: u32) -> Image {
        let mut size = self.size;
        size[..kind.axes()].iter_mut().for_each(|length| *length = length.checked_shr(steps).unwrap_or(0).max(1));
        Image { size, ..self }
    }

    /// The number of levels from this image down to one texel.
    pub(crate) fn full_level_count(&self, kind: TextureKind) -> u32 {
        let longest = self.size[..kind.axes()].iter().fold(1, |longest, &length| length.max(longest));
        if kind.can_have_mipmaps() { longest.ilog2() + 1 } else { 1 }
    }
}

impl Texture {
    /// A texture with no images.
    pub(crate) fn new(kind: TextureKind) -> Texture {
        Texture {
            kind,
            sampler: Sampler::initial_for(kind),
            base_level: 0,
            max_level: 1000,
            swizzle: [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha],
            depth_stencil_mode: DepthStencilMode::Depth,
            immutable: None,
            buffer: None,
            images: BTreeMap::new(),
            blocks: BTreeMap::new(),
            storage: Storage::empty(kind),
        }
    }

    /// The image at a level, if it is defined. The `face` is zero unless the texture is a cube map.
    pub(crate) fn image(&self, level: u32, face: u32) -> Option<Image> {
        self.images.get(&ImageIndex { level, face }).copied()
    }

    /// The image that holds a layer of a level, where the faces of a cube map count as its layers.
    pub(crate) fn image_of_layer(&self, level: u32, layer: u32) -> Option<Image> {
        self.image(level, if self.kind == TextureKind::Cube { layer } else { 0 })
    }

    /// A buffer texture's texels, described as an image.
    pub(crate) fn buffer_image(&self) -> Option<Image> {
        let (binding, format) = self.buffer.as_ref()?;
        let Some(buffer) = &binding.buffer else { return Some(Image::new(*format, [0; 3])) };
        let bytes =
            buffer.lock().range(binding.offset, if binding.size == 0 { usize::MAX } else { binding.size }).size();
        let width = (bytes / format.storage.bytes()).min(MAX_TEXTURE_BUFFER_SIZE as usize);
        Some(Image::new(*format, [width as u32, 1, 1]))
    }

    /// The number of layers, slices or faces of a level. It is zero if the level has no first image.
    pub(crate) fn layer_count(&self, level: u32) -> u32 {
        self.image(level, 0).map_or(0, |image| image.size[2] * self.kind.face_count())
    }
}
