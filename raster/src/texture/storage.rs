//! A texture's memory.
//!
//! Each word of the format has a *plane* of its own, so that neighbouring texels fill a SIMD register without
//! shuffling. A plane holds the levels in turn; a level its layers; a layer its samples; a sample its rows, from t = 0
//! (a render target's bottom) up. A 2x2 `rg32f` texture with two levels lies like this:
//!
//! ```text
//! plane 0: r(0,0) r(1,0) r(0,1) r(1,1) padding  r of level 1  padding
//! plane 1: g(0,0) g(1,0) g(0,1) g(1,1) padding  g of level 1  padding
//! ```

use std::fmt;
use std::ops::Range;
use std::sync::atomic::AtomicU32;

use zerocopy::{FromBytes, IntoBytes};

use super::{TextureDescriptor, TextureError};
use crate::format::Format;

/// Spare words after each level. They let a SIMD load start at any texel without touching the next level, which
/// another thread may be drawing into, and they keep the planes from competing for cache sets.
const LEVEL_PADDING: usize = 80;

/// Where the texels of one level are in a plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LevelLayout {
    /// The index of the level's first texel.
    pub start: u32,
    /// The level's width, height and layers.
    pub size: [u32; 3],
    pub samples: u32,
}

impl LevelLayout {
    /// Where a *slice* starts. A slice is one sample of one layer, and has the number `layer * samples + sample`.
    #[inline(always)]
    pub(crate) fn slice_start(&self, slice: u32) -> u32 {
        self.start + slice * self.size[0] * self.size[1]
    }

    /// The index of a texel in each plane, if the level has that texel.
    #[inline(always)]
    pub(crate) fn index(&self, [x, y, layer]: [u32; 3], sample: u32) -> Option<usize> {
        let [width, height, layers] = self.size;
        let exists = x < width && y < height && layer < layers && sample < self.samples;
        exists.then(|| (self.slice_start(layer * self.samples + sample) + y * width + x) as usize)
    }

    /// The part of the level that those of these layers take that it has. `None` if it has none of them.
    pub(crate) fn only_layers(&self, layers: &Range<u32>) -> Option<LevelLayout> {
        let [width, height, layer_count] = self.size;
        let kept_count = layers.end.min(layer_count).checked_sub(layers.start).filter(|&count| count > 0)?;
        let start = self.slice_start(layers.start * self.samples);
        Some(LevelLayout { start, size: [width, height, kept_count], samples: self.samples })
    }
}

/// Where each texel of a texture is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TextureLayout {
    pub descriptor: TextureDescriptor,
    pub levels: Vec<LevelLayout>,
    /// The words of each plane, padding included.
    pub plane_length: usize,
}

impl TextureLayout {
    fn new(descriptor: TextureDescriptor) -> TextureLayout {
        let mut levels = Vec::new();
        let mut start = 0;
        for level in 0..descriptor.levels {
            let size = descriptor.level_size(level);
            levels.push(LevelLayout { start: start as u32, size, samples: descriptor.samples });
            start += descriptor.level_texels(level) as usize + LEVEL_PADDING;
        }
        TextureLayout { descriptor, levels, plane_length: start }
    }

    /// The index of a texel in each plane, if the texture has that texel.
    pub(crate) fn index(&self, level: u32, position: [u32; 3], sample: u32) -> Option<usize> {
        self.levels.get(level as usize)?.index(position, sample)
    }

    /// Where a level starts in each plane. Past the last level, that is the end of the plane.
    pub(crate) fn level_start(&self, level: u32) -> usize {
        self.levels.get(level as usize).map_or(self.plane_length, |level| level.start as usize)
    }

    /// Where one sample of a layer is in each plane.
    pub(super) fn image(&self, level: u32, layer: u32, sample: u32) -> Result<Range<usize>, TextureError> {
        let start = self.index(level, [0, 0, layer], sample).ok_or(TextureError::NoSuchImage { level, layer })?;
        let [width, height, _] = self.levels[level as usize].size;
        Ok(start..start + (width * height) as usize)
    }
}

/// Texels of any kind and format, which start with all bits zero.
///
/// This is plain data. Commands reach a texture through a [`super::TextureHandle`].
#[derive(Clone, PartialEq, Eq)]
pub struct Texture {
    pub(crate) layout: TextureLayout,
    pub(crate) words: Vec<u32>,
}

/// One layer of one level, borrowed for writing.
pub struct SurfaceMut<'a> {
    /// The format of the texture.
    pub format: Format,
    /// The number of texels in a row.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
    /// The number of samples of each texel.
    pub samples: u32,
    /// Plane `sample * format.words() + word` has that word of that sample, at `y * width + x`.
    pub planes: Vec<&'a mut [u32]>,
}

impl Texture {
    /// Allocates the texture and touches all of its memory, so that no later draw waits for the system to map it.
    pub fn new(descriptor: TextureDescriptor) -> Result<Texture, TextureError> {
        Texture::allocate(descriptor, |length| {
            let mut words = Vec::new();
            words.try_reserve_exact(length).ok()?;
            words.resize(length, 0);
            Some(words)
        })
    }

    /// Allocates a texture of which little may be used: the system maps its memory only as it is touched.
    pub fn sparse(descriptor: TextureDescriptor) -> Result<Texture, TextureError> {
        Texture::allocate(descriptor, |length| bytemuck::try_zeroed_vec(length).ok())
    }

    fn allocate(descriptor: TextureDescriptor, zeros: fn(usize) -> Option<Vec<u32>>) -> Result<Texture, TextureError> {
        descriptor.check()?;
        let layout = TextureLayout::new(descriptor);
        let words = zeros(layout.plane_length * descriptor.format.words());
        Ok(Texture { words: words.ok_or(TextureError::OutOfMemory(descriptor.bytes()))?, layout })
    }

    /// Like `clone`, but too little memory is an error.
    pub(super) fn try_clone(&self) -> Result<Texture, TextureError> {
        let mut copy = Texture::sparse(*self.descriptor())?;
        copy.words.copy_from_slice(&self.words);
        Ok(copy)
    }

    /// The kind, format and size, which never change.
    pub fn descriptor(&self) -> &TextureDescriptor {
        &self.layout.descriptor
    }

    /// The format in which the texels are stored.
    pub fn format(&self) -> Format {
        self.descriptor().format
    }

    /// The plane that has this word of every texel.
    #[inline]
    pub(crate) fn plane(&self, word: usize) -> &[u32] {
        &self.words[word * self.layout.plane_length..][..self.layout.plane_length]
    }

    /// One word of every texel, for writing.
    #[inline]
    pub(crate) fn plane_mut(&mut self, word: usize) -> &mut [u32] {
        &mut self.words[word * self.layout.plane_length..][..self.layout.plane_length]
    }

    /// The stored words of one sample of a layer: a slice for each word of the format, indexed by `y * width + x`.
    pub fn planes(&self, level: u32, layer: u32, sample: u32) -> Result<Vec<&[u32]>, TextureError> {
        let image = self.layout.image(level, layer, sample)?;
        Ok((0..self.format().words()).map(|word| &self.plane(word)[image.clone()]).collect())
    }

    /// Borrows every layer of a level for writing. The list is empty if there is no such level.
    pub fn surfaces_mut(&mut self, level: u32) -> Vec<SurfaceMut<'_>> {
        let Some(start) = self.layout.index(level, [0; 3], 0) else { return Vec::new() };
        let TextureDescriptor { format, samples, .. } = self.layout.descriptor;
        let [width, height, layers] = self.descriptor().level_size(level);
        let planes = self.words.chunks_exact_mut(self.layout.plane_length);
        let mut slices_by_word: Vec<_> =
            planes.map(|plane| plane[start..].chunks_exact_mut((width * height) as usize)).collect();
        let mut next_layer = || {
            let mut planes = Vec::with_capacity(samples as usize * slices_by_word.len());
            for _ in 0..samples {
                planes.extend(slices_by_word.iter_mut().filter_map(Iterator::next));
            }
            SurfaceMut { format, width, height, samples, planes }
        };
        (0..layers).map(|_| next_layer()).collect()
    }

    /// Borrows one layer of a level for writing.
    pub fn surface_mut(&mut self, level: u32, layer: u32) -> Result<SurfaceMut<'_>, TextureError> {
        self.surfaces_mut(level).into_iter().nth(layer as usize).ok_or(TextureError::NoSuchImage { level, layer })
    }
}

/// Lets several threads, and several bindings, write the same words.
pub(crate) fn as_atomic(words: &mut [u32]) -> &[AtomicU32] {
    <[AtomicU32]>::mut_from_bytes(words.as_mut_bytes()).expect("an atomic word is laid out as a word is")
}

impl fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Texture").field(self.descriptor()).finish()
    }
}
