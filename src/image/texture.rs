//! Turns images into textures, and back. An image's rows run down from the top, and a texture's up from t = 0.

use std::path::{Path, PathBuf};

pub(crate) use softshade_debug::RowOrder;
use softshade_frontend::types::Scalar;
use softshade_raster::format::{Encoding, Format, Texel};
use softshade_raster::texture::{Texture, TextureDescriptor, TextureKind};

use super::decode::run_decoder;
use super::ktx2::{self, Ktx2};
use super::{Decoded, Image, Pixels, to_byte, to_short};
use crate::{Diagnostic, Error, Result, files, limits};

/// How images become a texture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Import {
    /// The kind of texture. Without one, it is what a KTX2 file says, 2D for one image, and a 2D array for several.
    pub kind: Option<TextureKind>,
    /// Whether 8-bit colours are decoded from sRGB when they are sampled.
    pub srgb: bool,
    /// Whether the top row is at t = 1. By default it is, except in cube maps, volumes and KTX2 files.
    pub flip: Option<bool>,
    /// Whether mipmaps are generated. A KTX2 file that has its own keeps them either way.
    pub mipmaps: bool,
}

impl Default for Import {
    fn default() -> Import {
        Import { kind: None, srgb: false, flip: None, mipmaps: true }
    }
}

/// Which values of a texture to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Selection {
    pub level: u32,
    /// The layer, cube face or slice.
    pub layer: u32,
    /// The sample of a multisample texture, and otherwise zero.
    pub sample: u32,
    /// Whether to read the stencil, and not the depth, of a format that has both.
    pub stencil: bool,
    pub rows: RowOrder,
}

impl Import {
    /// Reads one file. For a cube map, `sky.png` stands with `sky_1.png` to `sky_5.png`, as on Shadertoy.
    pub(crate) fn load_one(self, path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Texture> {
        let mut paths = vec![path.to_owned()];
        if self.kind == Some(TextureKind::Cube) && files::extension(path) != "ktx2" {
            let stem = path.file_stem().unwrap_or_default().display();
            let extension = path.extension().unwrap_or_default().display();
            paths.extend((1..6).map(|face| path.with_file_name(format!("{stem}_{face}.{extension}"))));
        }
        self.load(&paths, warnings)
    }

    /// Reads a KTX2 file, or an image file for each layer, face or slice. What is ignored in them goes to `warnings`.
    pub(crate) fn load(self, paths: &[PathBuf], warnings: &mut Vec<Diagnostic>) -> Result<Texture> {
        let mut images = Vec::new();
        for path in paths {
            let bytes = files::read_bytes(path)?;
            if ktx2::is_ktx2(&bytes) && paths.len() == 1 {
                return self.ktx2_texture(&run_decoder(path, || Ktx2::new(&bytes, self.kind))?);
            }
            let decoded = Decoded::from_bytes(path, &bytes)?;
            warnings.extend(decoded.orientation_warning(path));
            images.push(decoded.image);
        }
        let name = paths.first().map_or(Path::new(""), PathBuf::as_path).display();
        self.texture(&images).map_err(|error| error.with_help(format!("the texture is that of `{name}`")))
    }

    fn ktx2_texture(self, file: &Ktx2<'_>) -> Result<Texture> {
        let format = self.format(file.descriptor.format).map_err(Error::input)?;
        let descriptor = TextureDescriptor { format, ..file.descriptor };
        let generates_mipmaps = file.wants_mipmaps() && self.mipmaps;
        let descriptor = if generates_mipmaps { descriptor.with_mipmaps() } else { descriptor };
        let mut texture = Texture::new(descriptor).map_err(Error::input)?;
        let flip = self.flip.unwrap_or(false);
        for (level, texels) in (0..).zip(file.levels()) {
            let [width, height, _] = descriptor.level_size(level);
            let row_bytes = width as usize * format.bytes();
            for (layer, image) in (0..).zip(texels?.chunks_exact(row_bytes * height as usize)) {
                let flipped = flip.then(|| image.rchunks_exact(row_bytes).collect::<Vec<_>>().concat());
                texture.write_bytes(level, layer, flipped.as_deref().unwrap_or(image)).map_err(Error::input)?;
            }
        }
        if generates_mipmaps {
            texture.generate_mipmaps();
        }
        Ok(texture)
    }

    /// The format to sample texels in that are stored in this one: itself, or its sRGB twin if that was asked for.
    pub(crate) fn format(self, stored: Format) -> Result<Format, &'static str> {
        match stored {
            _ if !self.srgb => Ok(stored),
            Format::Rgb8 | Format::Srgb8 => Ok(Format::Srgb8),
            Format::Rgba8 | Format::Srgb8Alpha8 => Ok(Format::Srgb8Alpha8),
            _ => Err("only 8-bit colours can be decoded from sRGB"),
        }
    }

    /// Makes a texture from an image for each layer, face or slice.
    pub(crate) fn texture(self, images: &[Image]) -> Result<Texture> {
        let [width, height] = common_size(images)?;
        let kind = self.kind.unwrap_or(if images.len() > 1 { TextureKind::D2Array } else { TextureKind::D2 });
        let format = self.format(common_format(images)).map_err(Error::input)?;
        let descriptor = TextureDescriptor::new(kind, format, [width, height, images.len() as u32]);
        let descriptor = if self.mipmaps { descriptor.with_mipmaps() } else { descriptor };
        let mut texture = Texture::new(descriptor).map_err(Error::input)?;
        let flips = self.flip.unwrap_or(!kind.is_cube() && kind != TextureKind::D3);
        let rows = if flips { RowOrder::BottomUp } else { RowOrder::TopDown };
        for (layer, image) in (0..).zip(images) {
            image.write_to(&mut texture, layer, rows)?;
        }
        texture.generate_mipmaps();
        Ok(texture)
    }
}

/// The width and height that all the images of a texture must share.
fn common_size(images: &[Image]) -> Result<[u32; 2]> {
    let first = images.first().ok_or_else(|| Error::input("a texture needs at least one image"))?;
    match images.iter().find(|image| image.size() != first.size()) {
        Some(other) => Err(Error::input(format_args!(
            "the images of a texture must have one size, but these are {}x{} and {}x{}",
            first.width, first.height, other.width, other.height
        ))),
        None => Ok(first.size()),
    }
}

/// The format of the images' pixels if they all have 8 or all have 16 bits, and otherwise floats.
fn common_format(images: &[Image]) -> Format {
    if images.iter().all(|image| matches!(image.pixels, Pixels::Bytes(_))) {
        Format::Rgba8
    } else if images.iter().all(|image| matches!(image.pixels, Pixels::Shorts(_))) {
        Format::Rgba16
    } else {
        Format::Rgba32f
    }
}

impl Image {
    /// Writes the image into a layer of a texture that has its size, and the format of its pixels or else floats.
    fn write_to(&self, texture: &mut Texture, layer: u32, rows: RowOrder) -> Result<()> {
        let surface = texture.surface_mut(0, layer).map_err(Error::input)?;
        let words_per_texel = surface.format.words();
        let width = self.width as usize;
        // A plane holds one word of each texel.
        for (word, plane) in surface.planes.into_iter().enumerate() {
            for (t, row) in plane.chunks_exact_mut(width).enumerate() {
                let y = if rows == RowOrder::BottomUp { self.height as usize - 1 - t } else { t };
                for (stored, index) in row.iter_mut().zip(y * width..) {
                    *stored = self.texel_word(index, word, words_per_texel);
                }
            }
        }
        Ok(())
    }

    /// One word of a pixel, as a texel of so many words stores it.
    fn texel_word(&self, index: usize, word: usize, words_per_texel: usize) -> u32 {
        match (&self.pixels, words_per_texel) {
            (Pixels::Bytes(pixels), 1) => u32::from_le_bytes(pixels[index]),
            (Pixels::Shorts(pixels), 2) => {
                u32::from(pixels[index][2 * word]) | u32::from(pixels[index][2 * word + 1]) << 16
            }
            _ => self.color(index)[word].to_bits(),
        }
    }

    /// Reads one image of a texture, and keeps every stored bit. Integers of up to 16 bits become floats of their
    /// value. Depth and stencil are grey.
    pub(crate) fn from_texture(texture: &Texture, selection: Selection) -> Result<Image> {
        let Selection { level, layer, sample, rows, .. } = selection;
        let format = texture.format();
        let [width, height, _] = texture.descriptor().level_size(level);
        let pixels = if matches!(format, Format::Rgba8 | Format::Srgb8Alpha8 | Format::Srgb8) {
            // The stored words are the pixels already, and sRGB must not be decoded.
            let missing_alpha = if format == Format::Srgb8 { 0xff00_0000 } else { 0 };
            let planes = texture.planes(level, layer, sample).map_err(Error::usage)?;
            Pixels::Bytes(top_down(planes[0], width, rows, |word| (word | missing_alpha).to_le_bytes())?)
        } else {
            let texels = texture.read(level, layer, sample).map_err(Error::input)?;
            pixels_of(texels, format, width, selection)?
        };
        Image::new(width, height, pixels)
    }
}

/// Turns rows of texels into the narrowest kind of pixels that holds their format's values.
fn pixels_of(texels: Vec<Texel>, format: Format, width: u32, selection: Selection) -> Result<Pixels> {
    let rows = selection.rows;
    if format.has_stencil() && (selection.stencil || !format.has_depth()) {
        let stencil_channel = usize::from(format.has_depth());
        let grey = |texel: Texel| {
            let stencil = texel[stencil_channel] as u8;
            [stencil, stencil, stencil, u8::MAX]
        };
        return Ok(Pixels::Bytes(top_down(&texels, width, rows, grey)?));
    }
    let color = |texel: Texel| color_of(texel, format);
    let widest_channel = format.bits().into_iter().max().unwrap_or(0);
    Ok(match (format.encoding(), widest_channel) {
        (Encoding::Unorm, ..=8) => Pixels::Bytes(top_down(&texels, width, rows, |texel| color(texel).map(to_byte))?),
        (Encoding::Unorm, ..=16) => Pixels::Shorts(top_down(&texels, width, rows, |texel| color(texel).map(to_short))?),
        (Encoding::Uint, 32) => Pixels::Uints(top_down_in_place(texels, width, rows, |texel| texel)),
        (Encoding::Int, 32) => Pixels::Ints(top_down_in_place(texels, width, rows, bytemuck::cast)),
        _ => Pixels::Floats(top_down_in_place(texels, width, rows, color)),
    })
}

/// The values of a texel of this format, as floats. A depth becomes an opaque grey.
fn color_of(texel: Texel, format: Format) -> [f32; 4] {
    if format.has_depth() {
        let depth = f32::from_bits(texel[0]);
        return [depth, depth, depth, 1.0];
    }
    match format.scalar() {
        Scalar::Int => texel.map(|word| word as i32 as f32),
        Scalar::Uint => texel.map(|word| word as f32),
        _ => texel.map(f32::from_bits),
    }
}

/// Does what [`top_down`] does, for pixels as large as a texel, which can take over the texels' memory.
fn top_down_in_place<Pixel: bytemuck::Pod>(
    mut texels: Vec<Texel>,
    width: u32,
    rows: RowOrder,
    convert: impl Fn(Texel) -> Pixel,
) -> Vec<Pixel> {
    if rows == RowOrder::BottomUp {
        texels.reverse();
        texels.chunks_exact_mut(width as usize).for_each(<[Texel]>::reverse);
    }
    texels.iter_mut().for_each(|texel| *texel = bytemuck::cast(convert(*texel)));
    bytemuck::cast_vec(texels)
}

/// Converts texels whose rows are in this order into pixels in rows from the top.
fn top_down<T: Copy, Pixel>(
    texels: &[T],
    width: u32,
    rows: RowOrder,
    convert: impl Fn(T) -> Pixel,
) -> Result<Vec<Pixel>> {
    let mut pixels = Vec::new();
    limits::reserve(&mut pixels, texels.len())?;
    let mut add_row = |row: &[T]| pixels.extend(row.iter().map(|&texel| convert(texel)));
    match rows {
        RowOrder::BottomUp => texels.chunks_exact(width as usize).rev().for_each(&mut add_row),
        RowOrder::TopDown => texels.chunks_exact(width as usize).for_each(&mut add_row),
    }
    Ok(pixels)
}
