//! Boxes of texels: reading and writing their rows, filling them, and copying them between textures.

use std::ops::Range;

use super::{Texture, TextureDescriptor, TextureError};
use crate::format::{Aspect, Format, StoredTexel, Texel};

/// A box of texels in one level. Its axes are x, y and the layer, and it takes in every sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The mipmap level.
    pub level: u32,
    /// The texel of the box with the least coordinates.
    pub origin: [u32; 3],
    /// The width, the height and the number of layers.
    pub size: [u32; 3],
}

impl Region {
    /// All of one level.
    pub fn of_level(descriptor: &TextureDescriptor, level: u32) -> Region {
        Region { level, origin: [0; 3], size: descriptor.level_size(level) }
    }

    /// Checks that a texture with this descriptor has every texel of the box.
    pub fn check(&self, descriptor: &TextureDescriptor) -> Result<(), TextureError> {
        let level_size = descriptor.level_size(self.level);
        let fits = |axis: usize| u64::from(self.origin[axis]) + u64::from(self.size[axis]) <= level_size[axis].into();
        if self.level < descriptor.levels && (0..3).all(fits) { Ok(()) } else { Err(TextureError::Outside(*self)) }
    }

    /// The position of the first texel of each row, layer by layer and from the bottom up.
    pub fn row_origins(self) -> impl Iterator<Item = [u32; 3]> {
        let [x, first_y, first_layer] = self.origin;
        let [width, height, layers] = self.size;
        let layers = first_layer..first_layer + if width == 0 { 0 } else { layers };
        layers.flat_map(move |layer| (first_y..first_y + height).map(move |y| [x, y, layer]))
    }
}

impl Texture {
    /// Where `length` texels of a row are in each plane. It panics if the texture does not have them all.
    fn row_range(&self, level: u32, origin: [u32; 3], sample: u32, length: usize) -> Range<usize> {
        let start = self.layout.index(level, origin, sample).expect("the row starts inside the texture");
        let width = self.layout.levels[level as usize].size[0] as usize;
        assert!(origin[0] as usize + length <= width, "the row ends inside the texture");
        start..start + length
    }

    /// One stored word of `length` texels of a row, from `origin` on. It panics if the texture does not have them.
    pub fn stored_row(&self, level: u32, origin: [u32; 3], word: usize, length: usize) -> &[u32] {
        &self.plane(word)[self.row_range(level, origin, 0, length)]
    }

    /// [`Texture::stored_row`], for writing.
    pub fn stored_row_mut(&mut self, level: u32, origin: [u32; 3], word: usize, length: usize) -> &mut [u32] {
        let range = self.row_range(level, origin, 0, length);
        &mut self.plane_mut(word)[range]
    }

    /// Decodes the first sample of the texels of a row, from `origin` on, as if they had `format`. That must have as
    /// many words as the texture's own format. It panics if the texture does not have the texels.
    pub fn read_row(&self, format: Format, level: u32, origin: [u32; 3], texels: &mut [Texel]) {
        self.read_run(format, self.row_range(level, origin, 0, texels.len()).start, texels);
    }

    /// The reverse of [`Texture::read_row`], for every sample.
    pub fn write_row(&mut self, format: Format, level: u32, origin: [u32; 3], texels: &[Texel]) {
        for sample in 0..self.descriptor().samples {
            self.write_run(format, self.row_range(level, origin, sample, texels.len()).start, texels);
        }
    }

    /// Sets every texel of a region to the same stored words.
    pub fn fill_region(&mut self, region: Region, stored: StoredTexel) -> Result<(), TextureError> {
        region.check(self.descriptor())?;
        for origin in region.row_origins() {
            for sample in 0..self.descriptor().samples {
                let row = self.row_range(region.level, origin, sample, region.size[0] as usize);
                for (word, &value) in stored.iter().enumerate().take(self.format().words()) {
                    self.plane_mut(word)[row.clone()].fill(value);
                }
            }
        }
        Ok(())
    }

    /// Copies one aspect of a region of `source` to a region of the same size, without converting the stored words.
    pub fn copy_region(
        &mut self,
        target_region: Region,
        source: &Texture,
        source_region: Region,
        aspect: Aspect,
    ) -> Result<(), TextureError> {
        target_region.check(self.descriptor())?;
        source_region.check(source.descriptor())?;
        let target_words = self.format().words_of(aspect);
        let source_words = source.format().words_of(aspect);
        let samples = self.descriptor().samples;
        let agree = target_region.size == source_region.size
            && target_words.len() == source_words.len()
            && samples == source.descriptor().samples;
        if !agree {
            return Err(TextureError::CopyMismatch);
        }
        let width = target_region.size[0] as usize;
        for (target_word, source_word) in target_words.zip(source_words) {
            for (target_origin, source_origin) in target_region.row_origins().zip(source_region.row_origins()) {
                for sample in 0..samples {
                    let target_row = self.row_range(target_region.level, target_origin, sample, width);
                    let source_row = source.row_range(source_region.level, source_origin, sample, width);
                    self.plane_mut(target_word)[target_row].copy_from_slice(&source.plane(source_word)[source_row]);
                }
            }
        }
        Ok(())
    }

    /// A new texture of one level that holds a copy of a region, which must not be empty.
    pub fn crop(&self, region: Region) -> Result<Texture, TextureError> {
        let TextureDescriptor { format, samples, .. } = *self.descriptor();
        let mut cropped = Texture::sparse(TextureDescriptor::of_box(format, region.size, samples))?;
        cropped.copy_region(Region::of_level(cropped.descriptor(), 0), self, region, Aspect::All)?;
        Ok(cropped)
    }
}
