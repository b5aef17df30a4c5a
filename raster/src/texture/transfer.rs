//! Writing texels into a texture, and reading them back.
//!
//! An *image* is one layer of one level, in rows from t = 0 (a render target's bottom) up.

use fearless_simd::Level;
use softshade_interp::{LANES, Row};

use super::{Texture, TextureError};
use crate::format::{Format, StoredTexel, Texel};

impl Texture {
    /// Sets every texel of every level.
    pub fn fill(&mut self, texel: Texel) {
        let stored = self.format().encode_texel(texel);
        for (plane, word) in self.words.chunks_exact_mut(self.layout.plane_length).zip(stored) {
            plane.fill(word);
        }
    }

    /// Decodes one sample of the texel at an x, a y and a layer, if the texture has that.
    pub fn texel(&self, level: u32, position: [u32; 3], sample: u32) -> Option<Texel> {
        let index = self.layout.index(level, position, sample)?;
        let mut stored = StoredTexel::default();
        for (word, plane) in stored.iter_mut().zip(self.words.chunks_exact(self.layout.plane_length)) {
            *word = plane[index];
        }
        Some(self.format().decode_texel(stored))
    }

    /// Encodes and stores one sample of a texel, and says whether the texture has that sample.
    pub fn set_texel(&mut self, level: u32, position: [u32; 3], sample: u32, texel: Texel) -> bool {
        let Some(index) = self.layout.index(level, position, sample) else { return false };
        let stored = self.format().encode_texel(texel);
        for (plane, word) in self.words.chunks_exact_mut(self.layout.plane_length).zip(stored) {
            plane[index] = word;
        }
        true
    }

    /// Sets every sample of an image.
    pub fn write(&mut self, level: u32, layer: u32, texels: &[Texel]) -> Result<(), TextureError> {
        for sample in 0..self.descriptor().samples {
            let image = self.layout.image(level, layer, sample)?;
            check_size(image.len(), texels.len(), "texels")?;
            self.write_run(self.format(), image.start, texels);
        }
        Ok(())
    }

    /// Encodes texels in `format`, and stores them from an index of the planes on.
    pub(super) fn write_run(&mut self, format: Format, start: usize, texels: &[Texel]) {
        let simd = Level::new();
        let mut rows = [Row::ZERO; 4];
        let mut stored = [Row::ZERO; 4];
        for (start, texels) in (start..).step_by(LANES).zip(texels.chunks(LANES)) {
            for (component, row) in rows.iter_mut().enumerate() {
                row.0.iter_mut().zip(texels).for_each(|(lane, texel)| *lane = texel[component]);
            }
            format.encode(simd, rows.each_ref(), &mut stored);
            for (plane, row) in self.words.chunks_exact_mut(self.layout.plane_length).zip(&stored) {
                plane[start..][..texels.len()].copy_from_slice(&row.0[..texels.len()]);
            }
        }
    }

    /// Sets every sample of an image from tightly packed, little-endian texels of the texture's own format.
    pub fn write_bytes(&mut self, level: u32, layer: u32, bytes: &[u8]) -> Result<(), TextureError> {
        let surface = self.surface_mut(level, layer)?;
        let size = surface.format.bytes();
        let words = surface.format.words();
        check_size(surface.planes[0].len() * size, bytes.len(), "bytes")?;
        for (plane, word) in surface.planes.into_iter().zip((0..words).cycle()) {
            for (stored, texel) in plane.iter_mut().zip(bytes.chunks_exact(size)) {
                *stored = match &texel[word * 4..] {
                    &[a, b, c, d, ..] => u32::from_le_bytes([a, b, c, d]),
                    short => short.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte)),
                };
            }
        }
        Ok(())
    }

    /// Decodes one sample of each texel of an image.
    pub fn read(&self, level: u32, layer: u32, sample: u32) -> Result<Vec<Texel>, TextureError> {
        let image = self.layout.image(level, layer, sample)?;
        let mut texels = zeroed(image.len())?;
        self.read_run(self.format(), image.start, &mut texels);
        Ok(texels)
    }

    /// Decodes the texels from an index of the planes on, as if they had `format`.
    pub(super) fn read_run(&self, format: Format, start: usize, texels: &mut [Texel]) {
        let simd = Level::new();
        let mut rows = [Row::ZERO; 4];
        let mut stored = [Row::ZERO; 4];
        for (start, texels) in (start..).step_by(LANES).zip(texels.chunks_mut(LANES)) {
            for (row, plane) in stored.iter_mut().zip(self.words.chunks_exact(self.layout.plane_length)) {
                row.0[..texels.len()].copy_from_slice(&plane[start..][..texels.len()]);
            }
            format.decode(simd, &stored, &mut rows);
            for (lane, texel) in texels.iter_mut().enumerate() {
                *texel = [rows[0].0[lane], rows[1].0[lane], rows[2].0[lane], rows[3].0[lane]];
            }
        }
    }

    /// [`Texture::read`] for a format that is not an integer one.
    pub fn read_floats(&self, level: u32, layer: u32, sample: u32) -> Result<Vec<[f32; 4]>, TextureError> {
        Ok(self.read(level, layer, sample)?.into_iter().map(bytemuck::cast).collect())
    }

    /// The reverse of [`Texture::write_bytes`], for one sample.
    pub fn read_bytes(&self, level: u32, layer: u32, sample: u32) -> Result<Vec<u8>, TextureError> {
        let planes = self.planes(level, layer, sample)?;
        let size = self.format().bytes();
        let mut bytes = zeroed(planes[0].len() * size)?;
        for (word, plane) in planes.into_iter().enumerate() {
            for (stored, texel) in plane.iter().zip(bytes.chunks_exact_mut(size)) {
                match texel[word * 4..].first_chunk_mut() {
                    Some(whole) => *whole = stored.to_le_bytes(),
                    None => texel[word * 4..].copy_from_slice(&stored.to_le_bytes()[..size % 4]),
                }
            }
        }
        Ok(bytes)
    }
}

/// Room for a copy of an image, which may be more than the machine has left.
fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>, TextureError> {
    bytemuck::try_zeroed_vec(length).map_err(|()| TextureError::OutOfMemory((length * size_of::<T>()) as u64))
}

fn check_size(expected: usize, actual: usize, unit: &'static str) -> Result<(), TextureError> {
    if expected == actual { Ok(()) } else { Err(TextureError::DataSize { expected, actual, unit }) }
}
