//! Clearing (OpenGL 4.6, section 17.4.3).

use std::ops::Range;

use super::{Attachment, Framebuffer};
use crate::bounds::Bounds;
use crate::format::{StoredTexel, Texel};
use crate::row::saturate;
use crate::state::{MAX_DRAW_BUFFERS, Rect};
use crate::tile::DepthEncoding;
use crate::{Device, Error};

/// Rows that one thread clears at a time.
const BAND_ROWS: usize = 64;

/// What is `None` is left alone. Every layer and sample is cleared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clear {
    pub colors: [Option<Texel>; MAX_DRAW_BUFFERS],
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
    pub scissor: Option<Rect>,
    pub color_write_mask: [bool; 4],
    pub stencil_write_mask: u8,
}

impl Default for Clear {
    fn default() -> Self {
        Clear {
            colors: [None; MAX_DRAW_BUFFERS],
            depth: None,
            stencil: None,
            scissor: None,
            color_write_mask: [true; 4],
            stencil_write_mask: u8::MAX,
        }
    }
}

impl Clear {
    /// Every colour to this one, the depth to one and the stencil to zero.
    pub fn all(color: [f32; 4]) -> Clear {
        let colors = [Some(color.map(f32::to_bits)); MAX_DRAW_BUFFERS];
        Clear { colors, depth: Some(1.0), stencil: Some(0), ..Clear::default() }
    }
}

/// Some rows of one plane, and the bits to set in them.
struct Band<'a> {
    rows: &'a mut [u32],
    width: usize,
    value: u32,
    mask: u32,
}

impl Device {
    pub fn clear(&self, framebuffer: &mut Framebuffer<'_>, clear: &Clear) -> Result<(), Error> {
        let area = Bounds::of_extent(framebuffer.extent()?).scissored(clear.scissor);
        if area.is_empty() {
            return Ok(());
        }
        let mut bands = Vec::new();
        for (attachment, color) in framebuffer.colors.iter_mut().zip(clear.colors) {
            if let (Some(attachment), Some(color)) = (attachment, color) {
                let format = attachment.first().format;
                let mask = format.write_mask(clear.color_write_mask);
                add_bands(&mut bands, attachment, area.rows(), format.encode_texel(color), mask);
            }
        }
        if let Some(attachment) = &mut framebuffer.depth_stencil {
            let (value, mask) = depth_stencil_words(attachment, clear);
            add_bands(&mut bands, attachment, area.rows(), value, mask);
        }
        let words = bands.iter().map(|band| band.rows.len()).sum();
        self.workers.for_each_band(bands, words, |band| band.fill(area.columns()));
        Ok(())
    }
}

fn depth_stencil_words(attachment: &Attachment<'_>, clear: &Clear) -> (StoredTexel, StoredTexel) {
    let format = attachment.first().format;
    let (mut value, mut mask) = ([0; 4], [0; 4]);
    if let Some(depth) = clear.depth.filter(|_| format.has_depth()) {
        (value[0], mask[0]) = (DepthEncoding::of(format).encode(saturate(depth)), u32::MAX);
    }
    if let Some(stencil) = clear.stencil.filter(|_| format.has_stencil()) {
        let word = format.words() - 1;
        (value[word], mask[word]) = (stencil.into(), !u32::from(!clear.stencil_write_mask));
    }
    (value, mask)
}

fn add_bands<'a>(
    bands: &mut Vec<Band<'a>>,
    attachment: &'a mut Attachment<'_>,
    rows: Range<usize>,
    value: StoredTexel,
    mask: StoredTexel,
) {
    for surface in &mut attachment.layers {
        let width = surface.width as usize;
        let words = (0..surface.format.words()).cycle();
        for (plane, word) in surface.planes.iter_mut().zip(words).filter(|&(_, word)| mask[word] != 0) {
            let chunks = plane[rows.start * width..rows.end * width].chunks_mut(BAND_ROWS * width);
            bands.extend(chunks.map(|rows| Band { rows, width, value: value[word], mask: mask[word] }));
        }
    }
}

impl Band<'_> {
    fn fill(self, columns: Range<usize>) {
        for row in self.rows.chunks_exact_mut(self.width) {
            let row = &mut row[columns.clone()];
            if self.mask == u32::MAX {
                row.fill(self.value);
            } else {
                row.iter_mut().for_each(|word| *word = *word & !self.mask | self.value & self.mask);
            }
        }
    }
}
