//! Clearing (OpenGL 4.6, section 17.4.3).

use std::ops::Range;

use crate::bounds::Bounds;
use crate::command::{Attachment, Clear, Framebuffer};
use crate::device::Device;
use crate::error::Error;
use crate::format::{Aspect, DepthEncoding, StoredTexel};
use crate::row::saturate;

/// The rows that one thread clears at a time.
const BAND_ROWS: usize = 64;

/// The stored words that a clear writes, and the bits of them that it changes.
#[derive(Clone, Copy, Default)]
struct MaskedTexel {
    value: StoredTexel,
    mask: StoredTexel,
}

/// Some rows of one plane, and the bits to set in them.
struct Band<'a> {
    rows: &'a mut [u32],
    width: usize,
    value: u32,
    mask: u32,
}

pub(crate) fn clear(device: &Device, framebuffer: &Framebuffer, clear: &Clear) -> Result<(), Error> {
    let area = Bounds::of_extent(framebuffer.extent()?).scissored(clear.scissor);
    if area.is_empty() {
        return Ok(());
    }
    for (index, attachment) in framebuffer.colors.iter().enumerate() {
        if let Some((attachment, color)) = attachment.as_ref().zip(clear.colors[index]) {
            let format = attachment.format();
            let mask = format.write_mask(clear.color_write_masks[index]);
            clear_attachment(device, attachment, area, MaskedTexel { value: format.encode_texel(color), mask })?;
        }
    }
    if let Some((attachment, depth)) = framebuffer.depth.as_ref().zip(clear.depth) {
        let value = DepthEncoding::of(Some(attachment.format())).encode(saturate(depth));
        clear_attachment(device, attachment, area, MaskedTexel::of(attachment, Aspect::Depth, value, u32::MAX))?;
    }
    if let Some((attachment, stencil)) = framebuffer.stencil.as_ref().zip(clear.stencil) {
        // The word's upper bits are always zero. With them in the mask, an unmasked clear need not read the word.
        let mask = !u32::from(!clear.stencil_write_mask);
        clear_attachment(device, attachment, area, MaskedTexel::of(attachment, Aspect::Stencil, stencil.into(), mask))?;
    }
    Ok(())
}

impl MaskedTexel {
    /// Changes only the word that holds the depth or the stencil.
    fn of(attachment: &Attachment, aspect: Aspect, value: u32, mask: u32) -> MaskedTexel {
        let mut texel = MaskedTexel::default();
        for word in attachment.format().words_of(aspect) {
            texel.value[word] = value;
            texel.mask[word] = mask;
        }
        texel
    }
}

fn clear_attachment(device: &Device, attachment: &Attachment, area: Bounds, texel: MaskedTexel) -> Result<(), Error> {
    let mut texture = attachment.texture().write()?;
    let layers = attachment.layers();
    let rows = area.rows();
    let mut bands = Vec::new();
    for surface in texture.surfaces_mut(attachment.level()).drain(layers.start as usize..layers.end as usize) {
        let width = surface.width as usize;
        let words = (0..surface.format.words()).cycle();
        for (plane, word) in surface.planes.into_iter().zip(words).filter(|&(_, word)| texel.mask[word] != 0) {
            let parts = plane[rows.start * width..rows.end * width].chunks_mut(BAND_ROWS * width);
            bands.extend(parts.map(|rows| Band { rows, width, value: texel.value[word], mask: texel.mask[word] }));
        }
    }
    let word_count = bands.iter().map(|band| band.rows.len()).sum();
    device.workers.for_each_band(bands, word_count, |band| band.fill(area.columns()));
    Ok(())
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
