//! From a program's pixels to texels (OpenGL 4.6, sections 8.4.4 and 8.5).

use softshade_raster::format::{BaseFormat, Encoding, Format, StoredTexel, Texel};
use softshade_raster::texture::{Region, Texture, TextureDescriptor};

use super::fields::Numbers;
use super::shortcut::Shortcut;
use super::{ClientRows, InternalFormat, PixelLayout, without_srgb};
use crate::error::Result;

/// Converts a box of pixels, which must not be empty, to a texture of that size in the format's storage.
pub(crate) fn unpack(rows: &ClientRows<'_>, layout: PixelLayout, format: InternalFormat) -> Result<Texture> {
    if let Some(shortcut) = shortcut_for(layout, format) {
        return unpack_through(shortcut, rows, layout.bytes(), format.storage);
    }
    let mut texels = Texture::sparse(TextureDescriptor::of_box(format.storage, rows.size(), 1))?;
    let mut pixels = vec![Numbers::default(); rows.size()[0] as usize];
    let mut row = Vec::new();
    for origin @ [_, y, layer] in Region::of_level(texels.descriptor(), 0).row_origins() {
        layout.decode_row(&rows.row(y, layer), &mut pixels);
        row.clear();
        row.extend(pixels.iter().map(|&pixel| texel_of(pixel, format)));
        texels.write_row(without_srgb(format.storage), 0, origin, &row);
    }
    Ok(texels)
}

/// Copies a box of compressed blocks to a texture whose texels are as large as those blocks.
pub(crate) fn unpack_blocks(rows: &ClientRows<'_>, block_format: Format) -> Result<Texture> {
    unpack_through(Shortcut::Same, rows, block_format.bytes(), block_format)
}

/// Converts the one pixel that a clear takes.
pub(crate) fn unpack_pixel(bytes: &[u8], layout: PixelLayout, format: InternalFormat) -> Result<StoredTexel> {
    if let Some(shortcut) = shortcut_for(layout, format) {
        let mut texel = Texture::sparse(TextureDescriptor::of_box(format.storage, [1; 3], 1))?;
        shortcut.store_row(bytes, layout.bytes(), &mut texel, [0; 3]);
        let word_of = |word| if word < format.storage.words() { texel.stored_row(0, [0; 3], word, 1)[0] } else { 0 };
        return Ok(std::array::from_fn(word_of));
    }
    let mut pixel = [Numbers::default()];
    layout.decode_row(bytes, &mut pixel);
    Ok(without_srgb(format.storage).encode_texel(texel_of(pixel[0], format)))
}

fn shortcut_for(layout: PixelLayout, format: InternalFormat) -> Option<Shortcut> {
    Shortcut::find(layout, format.storage).filter(|_| format.base == format.storage.base())
}

fn unpack_through(shortcut: Shortcut, rows: &ClientRows<'_>, unit_bytes: usize, storage: Format) -> Result<Texture> {
    let mut texels = Texture::sparse(TextureDescriptor::of_box(storage, rows.size(), 1))?;
    for origin @ [_, y, layer] in Region::of_level(texels.descriptor(), 0).row_origins() {
        shortcut.store_row(&rows.row(y, layer), unit_bytes, &mut texels, origin);
    }
    Ok(texels)
}

/// The casts clamp integers to 32 bits, and encoding the texel clamps them to the format's own range.
fn texel_of(pixel: Numbers, format: InternalFormat) -> Texel {
    let [depth, stencil, ..] = pixel;
    let stencil = stencil as i64 as u32 & 0xff;
    match (format.base, format.storage.encoding()) {
        (BaseFormat::Stencil, _) => [stencil, 0, 0, 0],
        (BaseFormat::Depth | BaseFormat::DepthStencil, _) => {
            let depth = if depth > 0.0 { depth.min(1.0) as f32 } else { 0.0 };
            [depth.to_bits(), stencil, 0, 0]
        }
        (_, Encoding::Int) => pixel.map(|number| (number as i32).cast_unsigned()),
        (_, Encoding::Uint) => pixel.map(|number| number as u32),
        _ => format.through_base(pixel, 0.0, 1.0).map(|number| (number as f32).to_bits()),
    }
}
