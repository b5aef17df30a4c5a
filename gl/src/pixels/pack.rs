//! From texels to a program's pixels (OpenGL 4.6, sections 8.11.4 and 18.2).

use softshade_raster::Queue;
use softshade_raster::format::{BaseFormat, Encoding, Format, Texel};
use softshade_raster::texture::{Region, Texture, TextureHandle};

use super::fields::Numbers;
use super::shortcut::Shortcut;
use super::{ClientImage, PixelLayout};
use crate::error::Result;

/// Texels that are to be packed. Of a multisampled texture, they are the first samples.
#[derive(Clone, Copy)]
pub(crate) struct PackSource<'a> {
    pub texture: &'a TextureHandle,
    pub region: Region,
    /// The format that the stored words are read as. An sRGB one is decoded to linear values.
    pub format: Format,
    /// Whether colours are clamped to [0, 1], as `GL_CLAMP_READ_COLOR` can ask.
    pub clamps: bool,
}

/// Runs the draws that write the texels, and packs them. The first goes to the pixel of the `target` at `position`.
pub(crate) fn pack(
    source: PackSource<'_>,
    layout: PixelLayout,
    target: &ClientImage,
    position: [u32; 3],
    queue: &mut Queue,
) -> Result {
    let PackSource { region, format, .. } = source;
    let clamps = source.clamps
        && layout.format.is_color()
        && matches!(format.encoding(), Encoding::Snorm | Encoding::Float | Encoding::SharedExponent);
    let keeps_values = !clamps && format.encoding() != Encoding::Srgb;
    if let Some(shortcut) = Shortcut::find(layout, format).filter(|_| keeps_values) {
        return pack_through(shortcut, source, layout.bytes(), target, position, queue);
    }
    let mut texels = vec![Texel::default(); region.size[0] as usize];
    let mut pixels = Vec::new();
    let mut row = vec![0; texels.len() * layout.bytes()];
    for_each_row(source, target, position, queue, |texture, origin, write| {
        texture.read_row(format, region.level, origin, &mut texels);
        pixels.clear();
        pixels.extend(texels.iter().map(|&texel| numbers_of(texel, format)));
        if clamps {
            pixels.as_flattened_mut().iter_mut().for_each(|number| *number = number.clamp(0.0, 1.0));
        }
        layout.encode_row(&pixels, &mut row);
        write(&row)
    })
}

/// [`pack`] for a texture whose texels are compressed blocks.
pub(crate) fn pack_blocks(
    blocks: &TextureHandle,
    region: Region,
    target: &ClientImage,
    position: [u32; 3],
    queue: &mut Queue,
) -> Result {
    let format = blocks.descriptor().format;
    let source = PackSource { texture: blocks, region, format, clamps: false };
    pack_through(Shortcut::Same, source, format.bytes(), target, position, queue)
}

fn pack_through(
    shortcut: Shortcut,
    source: PackSource<'_>,
    unit_bytes: usize,
    target: &ClientImage,
    position: [u32; 3],
    queue: &mut Queue,
) -> Result {
    let level = source.region.level;
    let width = source.region.size[0] as usize;
    let mut row = vec![0; width * unit_bytes];
    for_each_row(source, target, position, queue, |texture, origin, write| {
        if shortcut == Shortcut::Same && unit_bytes == 4 {
            return write(bytemuck::cast_slice(texture.stored_row(level, origin, 0, width)));
        }
        shortcut.load_row(texture, level, origin, unit_bytes, &mut row);
        write(&row)
    })
}

/// Gives `convert` the first texel of each row, with a function that writes that row's bytes to their place.
fn for_each_row(
    source: PackSource<'_>,
    target: &ClientImage,
    position: [u32; 3],
    queue: &mut Queue,
    mut convert: impl FnMut(&Texture, [u32; 3], &mut dyn FnMut(&[u8]) -> Result) -> Result,
) -> Result {
    if target.is_absent() {
        return Ok(());
    }
    source.region.check(source.texture.descriptor())?;
    queue.flush_if_it_uses([source.texture.id()])?;
    let texture = source.texture.read();
    let target_origins = Region { origin: position, ..source.region }.row_origins();
    for (origin, target_origin) in source.region.row_origins().zip(target_origins) {
        convert(&texture, origin, &mut |row| target.write(target_origin, row, queue))?;
    }
    Ok(())
}

fn numbers_of(texel: Texel, format: Format) -> Numbers {
    let float = |bits: u32| f64::from(f32::from_bits(bits));
    match (format.base(), format.encoding()) {
        (BaseFormat::Stencil, _) => [0.0, texel[0].into(), 0.0, 0.0],
        (BaseFormat::DepthStencil, _) => [float(texel[0]), texel[1].into(), 0.0, 0.0],
        (_, Encoding::Int) => texel.map(|bits| bits.cast_signed().into()),
        (_, Encoding::Uint) => texel.map(f64::from),
        _ => texel.map(float),
    }
}
