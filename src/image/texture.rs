//! Images into textures, and back. An image's rows run down from the top, and a texture's up from t = 0.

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
    /// By default 2D, or what a KTX2 file says.
    pub kind: Option<TextureKind>,
    /// Whether 8-bit colours are decoded from sRGB when they are sampled.
    pub srgb: bool,
    /// Whether the top row is at t = 1. By default it is, but for cube maps, volumes and KTX2 files.
    pub flip: Option<bool>,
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
    pub layer: u32,
    pub sample: u32,
    /// The stencil of a format that also has depth.
    pub stencil: bool,
    pub rows: RowOrder,
}

impl Import {
    /// Reads one file. For a cube map, `sky.png` stands with `sky_1.png` to `sky_5.png`, as on Shadertoy.
    pub(crate) fn load_one(self, path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Texture> {
        let (stem, extension) = (path.file_stem().unwrap_or_default().display(), path.extension().unwrap_or_default());
        let has_faces = self.kind == Some(TextureKind::Cube) && files::extension(path) != "ktx2";
        let faces = (1..6)
            .filter(|_| has_faces)
            .map(|face| path.with_file_name(format!("{stem}_{face}.{}", extension.display())));
        self.load(&[path.to_owned()].into_iter().chain(faces).collect::<Vec<_>>(), warnings)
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

    /// The format of a texture whose texels are stored in this one.
    pub(crate) fn format(self, stored: Format) -> Result<Format, &'static str> {
        match stored {
            _ if !self.srgb => Ok(stored),
            Format::Rgb8 | Format::Srgb8 => Ok(Format::Srgb8),
            Format::Rgba8 | Format::Srgb8Alpha8 => Ok(Format::Srgb8Alpha8),
            _ => Err("only 8-bit colours can be decoded from sRGB"),
        }
    }

    /// From an image for each layer, face or slice.
    pub(crate) fn texture(self, images: &[Image]) -> Result<Texture> {
        let Some(first) = images.first() else { return Err(Error::input("a texture needs at least one image")) };
        if let Some(odd) = images.iter().find(|image| image.size() != first.size()) {
            return Err(Error::input(format_args!(
                "the images of a texture must have one size, but these are {}x{} and {}x{}",
                first.width, first.height, odd.width, odd.height
            )));
        }
        let kind = self.kind.unwrap_or(if images.len() > 1 { TextureKind::D2Array } else { TextureKind::D2 });
        let all_like_first = images.iter().all(|image| image.unit() == first.unit());
        let stored = match first.pixels {
            Pixels::Bytes(_) if all_like_first => Format::Rgba8,
            Pixels::Shorts(_) if all_like_first => Format::Rgba16,
            _ => Format::Rgba32f,
        };
        let format = self.format(stored).map_err(Error::input)?;
        let descriptor = TextureDescriptor::new(kind, format, [first.width, first.height, images.len() as u32]);
        let mut texture =
            Texture::new(if self.mipmaps { descriptor.with_mipmaps() } else { descriptor }).map_err(Error::input)?;
        let flip = self.flip.unwrap_or(!kind.is_cube() && kind != TextureKind::D3);
        for (layer, image) in (0..).zip(images) {
            image.write_to(&mut texture, layer, flip)?;
        }
        texture.generate_mipmaps();
        Ok(texture)
    }
}

impl Image {
    /// The texture is of the image's size, and has the format of its pixels or else floats.
    fn write_to(&self, texture: &mut Texture, layer: u32, flip: bool) -> Result<()> {
        let surface = texture.surface_mut(0, layer).map_err(Error::input)?;
        let (width, height) = (self.width as usize, self.height as usize);
        for (word, plane) in surface.planes.into_iter().enumerate() {
            for (t, row) in plane.chunks_exact_mut(width).enumerate() {
                let start = width * if flip { height - 1 - t } else { t };
                for (stored, index) in row.iter_mut().zip(start..) {
                    *stored = match (&self.pixels, surface.format.words()) {
                        (Pixels::Bytes(pixels), 1) => u32::from_le_bytes(pixels[index]),
                        (Pixels::Shorts(pixels), 2) => {
                            u32::from(pixels[index][2 * word]) | u32::from(pixels[index][2 * word + 1]) << 16
                        }
                        _ => self.color(index)[word].to_bits(),
                    };
                }
            }
        }
        Ok(())
    }

    /// Keeps every stored bit, with integers of up to 16 bits as floats of their value. Depth and stencil are grey.
    pub(crate) fn from_texture(texture: &Texture, selection: Selection) -> Result<Image> {
        let Selection { level, layer, sample, stencil, rows } = selection;
        let (format, [width, height, _]) = (texture.format(), texture.descriptor().level_size(level));
        if matches!(format, Format::Rgba8 | Format::Srgb8Alpha8 | Format::Srgb8) {
            let missing_alpha = if format == Format::Srgb8 { 0xff00_0000 } else { 0 };
            let planes = texture.planes(level, layer, sample).map_err(Error::usage)?;
            let pixels = top_down(planes[0], width, rows, |word| (word | missing_alpha).to_le_bytes())?;
            return Image::new(width, height, Pixels::Bytes(pixels));
        }
        let texels = texture.read(level, layer, sample).map_err(Error::input)?;
        let color = |texel: Texel| match format.scalar() {
            _ if format.has_depth() => [texel[0], texel[0], texel[0], 1f32.to_bits()].map(f32::from_bits),
            Scalar::Int => texel.map(|word| word as i32 as f32),
            Scalar::Uint => texel.map(|word| word as f32),
            _ => texel.map(f32::from_bits),
        };
        let pixels = match (format.encoding(), format.bits().into_iter().max()) {
            _ if format.has_stencil() && (stencil || !format.has_depth()) => {
                let value = |texel: Texel| texel[usize::from(format.has_depth())] as u8;
                Pixels::Bytes(top_down(&texels, width, rows, |texel| {
                    [value(texel), value(texel), value(texel), u8::MAX]
                })?)
            }
            (Encoding::Unorm, Some(..=8)) => {
                Pixels::Bytes(top_down(&texels, width, rows, |it| color(it).map(to_byte))?)
            }
            (Encoding::Unorm, Some(..=16)) => {
                Pixels::Shorts(top_down(&texels, width, rows, |it| color(it).map(to_short))?)
            }
            (Encoding::Uint, Some(32)) => Pixels::Uints(top_down_in_place(texels, width, rows, |texel| texel)),
            (Encoding::Int, Some(32)) => Pixels::Ints(top_down_in_place(texels, width, rows, bytemuck::cast)),
            _ => Pixels::Floats(top_down_in_place(texels, width, rows, color)),
        };
        Image::new(width, height, pixels)
    }
}

/// [`top_down`] for pixels as large as a texel, which can take over its memory.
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

fn top_down<T: Copy, Pixel>(
    texels: &[T],
    width: u32,
    rows: RowOrder,
    convert: impl Fn(T) -> Pixel,
) -> Result<Vec<Pixel>> {
    let mut pixels = Vec::new();
    limits::reserve(&mut pixels, texels.len())?;
    let mut add = |row: &[T]| pixels.extend(row.iter().map(|&texel| convert(texel)));
    match rows {
        RowOrder::BottomUp => texels.chunks_exact(width as usize).rev().for_each(&mut add),
        RowOrder::TopDown => texels.chunks_exact(width as usize).for_each(&mut add),
    }
    Ok(pixels)
}
