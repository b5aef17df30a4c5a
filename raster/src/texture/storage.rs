//! A texture's memory.
//!
//! Each word of the format has a *plane* of its own, so that neighbouring texels fill a SIMD register without
//! shuffling. A plane holds the levels in turn; a level its layers; a layer its samples; a sample its rows, from t = 0
//! (a render target's bottom) up.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::AtomicU32;

use zerocopy::{FromBytes, IntoBytes};

use super::{TextureDescriptor, TextureError};
use crate::format::Format;

/// Spare words after each plane. A SIMD load may start at any texel, and planes do not compete for cache sets.
const PLANE_PADDING: usize = 80;

/// Where the texels of one level are in a plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LevelLayout {
    pub start: u32,
    /// Width, height and layers.
    pub size: [u32; 3],
    pub samples: u32,
}

impl LevelLayout {
    /// Where slice `layer * samples + sample` starts.
    #[inline(always)]
    pub(crate) fn slice_start(&self, slice: u32) -> u32 {
        self.start + slice * self.size[0] * self.size[1]
    }

    /// The place of a texel, if the level has it.
    #[inline(always)]
    pub(crate) fn index(&self, [x, y, layer]: [u32; 3], sample: u32) -> Option<usize> {
        let [width, height, layers] = self.size;
        let exists = x < width && y < height && layer < layers && sample < self.samples;
        exists.then(|| (self.slice_start(layer * self.samples + sample) + y * width + x) as usize)
    }
}

/// Where each texel of a texture is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TextureLayout {
    pub descriptor: TextureDescriptor,
    pub levels: Vec<LevelLayout>,
    pub plane_length: usize,
}

impl TextureLayout {
    fn new(descriptor: TextureDescriptor) -> TextureLayout {
        let (mut levels, mut start) = (Vec::new(), 0);
        for level in 0..descriptor.levels {
            levels.push(LevelLayout { start, size: descriptor.level_size(level), samples: descriptor.samples });
            start += descriptor.level_texels(level) as u32;
        }
        TextureLayout { descriptor, levels, plane_length: start as usize + PLANE_PADDING }
    }

    /// The place of a texel in each plane, if the texture has it.
    pub(crate) fn index(&self, level: u32, position: [u32; 3], sample: u32) -> Option<usize> {
        self.levels.get(level as usize)?.index(position, sample)
    }

    /// Where one sample of a layer is in each plane.
    pub(super) fn image(&self, level: u32, layer: u32, sample: u32) -> Result<Range<usize>, TextureError> {
        let start = self.index(level, [0, 0, layer], sample).ok_or(TextureError::NoSuchImage { level, layer })?;
        let [width, height, _] = self.levels[level as usize].size;
        Ok(start..start + (width * height) as usize)
    }
}

/// Texels of any kind and format. They start with all bits zero.
#[derive(Clone, PartialEq, Eq)]
pub struct Texture {
    pub(crate) layout: TextureLayout,
    pub(crate) words: Vec<u32>,
}

/// One layer of one level, to render into.
pub struct SurfaceMut<'a> {
    pub format: Format,
    pub width: u32,
    pub height: u32,
    pub samples: u32,
    /// Plane `sample * format.words() + word` has that word of that sample, at `y * width + x`.
    pub planes: Vec<&'a mut [u32]>,
}

/// A texture that shaders may write, from any thread and through any number of image units.
#[derive(Clone, Copy)]
pub struct SharedTexture<'a> {
    pub(crate) layout: &'a TextureLayout,
    pub(crate) words: &'a [AtomicU32],
}

impl Texture {
    pub fn new(descriptor: TextureDescriptor) -> Result<Texture, TextureError> {
        Texture::allocate(descriptor, |length| {
            let mut words = Vec::new();
            words.try_reserve_exact(length).ok()?;
            words.resize(length, 0);
            Some(words)
        })
    }

    /// For one of which little will be used: the system maps its memory only as it is touched.
    pub fn sparse(descriptor: TextureDescriptor) -> Result<Texture, TextureError> {
        Texture::allocate(descriptor, |length| bytemuck::try_zeroed_vec(length).ok())
    }

    fn allocate(descriptor: TextureDescriptor, zeros: fn(usize) -> Option<Vec<u32>>) -> Result<Texture, TextureError> {
        descriptor.check()?;
        let layout = TextureLayout::new(descriptor);
        let words = zeros(layout.plane_length * descriptor.format.words());
        Ok(Texture { words: words.ok_or(TextureError::OutOfMemory(descriptor.bytes()))?, layout })
    }

    pub fn descriptor(&self) -> &TextureDescriptor {
        &self.layout.descriptor
    }

    pub fn format(&self) -> Format {
        self.descriptor().format
    }

    /// One word of every texel.
    #[inline]
    pub(crate) fn plane(&self, word: usize) -> &[u32] {
        &self.words[word * self.layout.plane_length..][..self.layout.plane_length]
    }

    /// The stored words of one sample of a layer: a slice for each word of the format, indexed by `y * width + x`.
    pub fn planes(&self, level: u32, layer: u32, sample: u32) -> Result<Vec<&[u32]>, TextureError> {
        let image = self.layout.image(level, layer, sample)?;
        Ok((0..self.format().words()).map(|word| &self.plane(word)[image.clone()]).collect())
    }

    /// Every layer of a level; none if there is no such level.
    pub fn surfaces_mut(&mut self, level: u32) -> Vec<SurfaceMut<'_>> {
        let Some(start) = self.layout.index(level, [0; 3], 0) else { return Vec::new() };
        let TextureDescriptor { format, samples, .. } = self.layout.descriptor;
        let [width, height, layers] = self.descriptor().level_size(level);
        let planes = self.words.chunks_exact_mut(self.layout.plane_length);
        let mut images: Vec<_> =
            planes.map(|plane| plane[start..].chunks_exact_mut((width * height) as usize)).collect();
        let mut next_layer = || {
            let mut planes = Vec::with_capacity(samples as usize * images.len());
            for _ in 0..samples {
                planes.extend(images.iter_mut().filter_map(Iterator::next));
            }
            SurfaceMut { format, width, height, samples, planes }
        };
        (0..layers).map(|_| next_layer()).collect()
    }

    pub fn surface_mut(&mut self, level: u32, layer: u32) -> Result<SurfaceMut<'_>, TextureError> {
        self.surfaces_mut(level).into_iter().nth(layer as usize).ok_or(TextureError::NoSuchImage { level, layer })
    }

    /// For binding to image units.
    pub fn share(&mut self) -> SharedTexture<'_> {
        SharedTexture { layout: &self.layout, words: as_atomic(&mut self.words) }
    }
}

pub(crate) fn as_atomic(words: &mut [u32]) -> &[AtomicU32] {
    <[AtomicU32]>::mut_from_bytes(words.as_mut_bytes()).expect("an atomic word is laid out as a word is")
}

impl fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Texture").field(self.descriptor()).finish()
    }
}
