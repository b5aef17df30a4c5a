//! Transfers that only move bytes, because the program's pixels have the encoding of the stored texels.

use softshade_raster::format::{BaseFormat, Format};
use softshade_raster::texture::Texture;

use super::PixelFormat::*;
use super::PixelType::*;
use super::{InternalFormat, PixelLayout, without_srgb};

/// How the bytes of a pixel follow from those of a stored texel, or the reverse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortcut {
    /// A pixel is the stored texel.
    Same,
    /// Both sides have three or four normalised bytes. One may lack the alpha, and one may have blue first.
    ColorBytes { swaps_red_and_blue: bool, has_alpha_on_both_sides: bool },
}

impl Shortcut {
    /// The shortcut between a layout and a stored format, if there is one. sRGB is taken as its plain bytes.
    pub(super) fn find(layout: PixelLayout, storage: Format) -> Option<Shortcut> {
        if cfg!(target_endian = "big") {
            return None;
        }
        let storage = without_srgb(storage);
        let layout = match layout.ty {
            Packed8888Rev => PixelLayout { ty: U8, ..layout },
            F16Oes => PixelLayout { ty: F16, ..layout },
            _ => layout,
        };
        // These are stored with red in the lowest bits, or with their depth and stencil apart. Floats are clamped on
        // their way into a depth format.
        let is_rearranged = matches!(storage, Format::Rgb565 | Format::Rgba4 | Format::Rgb5A1)
            || storage.has_depth() && storage != Format::DepthComponent16;
        if !is_rearranged && InternalFormat::of_storage(storage).map(PixelLayout::natural_for) == Some(layout) {
            return Some(Shortcut::Same);
        }
        let has_color_bytes = layout.ty == U8 && matches!(layout.format, Rgb | Bgr | Rgba | Bgra | Srgb | SrgbAlpha);
        (has_color_bytes && matches!(storage, Format::Rgb8 | Format::Rgba8)).then(|| Shortcut::ColorBytes {
            swaps_red_and_blue: matches!(layout.format, Bgr | Bgra),
            has_alpha_on_both_sides: layout.bytes() == 4 && storage.base() == BaseFormat::Rgba,
        })
    }

    /// Stores a row of pixels of `pixel_bytes` each, from a texel of the first level on.
    pub(super) fn store_row(self, row: &[u8], pixel_bytes: usize, texels: &mut Texture, origin: [u32; 3]) {
        let format = texels.format();
        for word in 0..format.words() {
            let words = texels.stored_row_mut(0, origin, word, row.len() / pixel_bytes);
            load_words(row, pixel_bytes, word, words);
            self.rearrange(words, if format.base() == BaseFormat::Rgba { 0xff } else { 0 });
        }
    }

    /// Fills a row of pixels of `pixel_bytes` each from the texels of a level, from `origin` on.
    pub(super) fn load_row(self, texels: &Texture, level: u32, origin: [u32; 3], pixel_bytes: usize, row: &mut [u8]) {
        for word in 0..texels.format().words() {
            let words = texels.stored_row(level, origin, word, row.len() / pixel_bytes);
            if self == Shortcut::Same {
                store_words(words, pixel_bytes, word, row);
            } else {
                let mut words = words.to_vec();
                self.rearrange(&mut words, 0xff);
                store_words(&words, pixel_bytes, word, row);
            }
        }
    }

    /// Turns the words of one side into those of the other. The fourth byte gets `missing_alpha` unless both have one.
    fn rearrange(self, words: &mut [u32], missing_alpha: u32) {
        let Shortcut::ColorBytes { swaps_red_and_blue, has_alpha_on_both_sides } = self else { return };
        if swaps_red_and_blue {
            words.iter_mut().for_each(|word| *word = *word & 0xff00_ff00 | (*word & 0x00ff_00ff).rotate_left(16));
        }
        if !has_alpha_on_both_sides {
            words.iter_mut().for_each(|word| *word = *word & 0x00ff_ffff | missing_alpha << 24);
        }
    }
}

/// Gives one word of each unit of a row. The last word of a unit may have fewer than four bytes.
fn load_words(row: &[u8], unit_bytes: usize, word: usize, words: &mut [u32]) {
    fn load<const BYTES: usize>(row: &[u8], unit_bytes: usize, word: usize, words: &mut [u32]) {
        for (output, unit) in words.iter_mut().zip(row.chunks_exact(unit_bytes)) {
            let mut bytes = [0; 4];
            bytes[..BYTES].copy_from_slice(&unit[4 * word..][..BYTES]);
            *output = u32::from_le_bytes(bytes);
        }
    }
    match unit_bytes - 4 * word {
        _ if unit_bytes == 4 => bytemuck::cast_slice_mut(words).copy_from_slice(row),
        1 => load::<1>(row, unit_bytes, word, words),
        2 => load::<2>(row, unit_bytes, word, words),
        3 => load::<3>(row, unit_bytes, word, words),
        _ => load::<4>(row, unit_bytes, word, words),
    }
}

/// The reverse of [`load_words`].
fn store_words(words: &[u32], unit_bytes: usize, word: usize, row: &mut [u8]) {
    fn store<const BYTES: usize>(words: &[u32], unit_bytes: usize, word: usize, row: &mut [u8]) {
        for (input, unit) in words.iter().zip(row.chunks_exact_mut(unit_bytes)) {
            unit[4 * word..][..BYTES].copy_from_slice(&input.to_le_bytes()[..BYTES]);
        }
    }
    match unit_bytes - 4 * word {
        _ if unit_bytes == 4 => row.copy_from_slice(bytemuck::cast_slice(words)),
        1 => store::<1>(words, unit_bytes, word, row),
        2 => store::<2>(words, unit_bytes, word, row),
        3 => store::<3>(words, unit_bytes, word, row),
        _ => store::<4>(words, unit_bytes, word, row),
    }
}
