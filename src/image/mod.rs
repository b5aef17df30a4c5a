//! Pictures in memory, and their files.

pub(crate) mod animation;
pub(crate) mod compare;
mod decode;
mod encode;
mod flip;
mod ktx2;
mod openexr;
pub(crate) mod texture;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

pub(crate) use decode::{Decoded, EXTENSIONS};
pub(crate) use encode::{Effort, FileFormat};

use crate::{Error, Result, files, limits};

/// The version of the arithmetic. It rises only if a release corrects a result, and each image file records it.
pub const ARITHMETIC_VERSION: u32 = 1;

/// The name of the PNG text chunk or EXR attribute that holds [`ARITHMETIC_VERSION`].
const ARITHMETIC_KEY: &str = "softshade-arithmetic";

/// A picture with red, green, blue and alpha. Pixels count from the top left.
#[derive(Clone)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Pixels,
}

/// In rows from the top, at the precision of the file or the target that they came from.
#[derive(Clone)]
enum Pixels {
    Bytes(Vec<[u8; 4]>),
    Shorts(Vec<[u16; 4]>),
    Floats(Vec<[f32; 4]>),
}

/// A rectangle of pixels, from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Region {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Image {
    /// Reads a PNG, JPEG, OpenEXR, Radiance HDR, GIF, TGA, BMP or WebP file.
    pub fn load(path: impl AsRef<Path>) -> Result<Image> {
        Decoded::load(path.as_ref()).map(|decoded| decoded.image)
    }

    /// Takes 8-bit pixels, in rows from the top.
    pub fn from_rgba8(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Result<Image> {
        Image::new(width, height, Pixels::Bytes(pixels))
    }

    /// Takes floating-point pixels, in rows from the top.
    pub fn from_floats(width: u32, height: u32, pixels: Vec<[f32; 4]>) -> Result<Image> {
        Image::new(width, height, Pixels::Floats(pixels))
    }

    fn new(width: u32, height: u32, pixels: Pixels) -> Result<Image> {
        let image = Image { width, height, pixels };
        if image.len() == 0 || image.len() as u64 != u64::from(width) * u64::from(height) {
            return Err(Error::usage(format_args!("{} pixels do not make a {width}x{height} image", image.len())));
        }
        Ok(image)
    }

    /// Writes a `.png` or `.exr` file. An existing file is replaced in one step.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        files::write(path, &self.encode(FileFormat::of(path)?, Effort::Quick)?)
    }

    /// In pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// One pixel, or `None` outside the image. The channels of an 8-bit or 16-bit image run from 0 to 1.
    pub fn pixel(&self, x: u32, y: u32) -> Option<glam::Vec4> {
        (x < self.width && y < self.height).then(|| self.color(y as usize * self.width as usize + x as usize).into())
    }

    /// All pixels in 8 bits, in rows from the top. Floats are clamped and rounded.
    pub fn to_rgba8(&self) -> Cow<'_, [[u8; 4]]> {
        match &self.pixels {
            Pixels::Bytes(pixels) => Cow::Borrowed(pixels),
            _ => self.colors().map(|color| color.map(to_byte)).collect(),
        }
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    pub(crate) fn is_float(&self) -> bool {
        matches!(self.pixels, Pixels::Floats(_))
    }

    /// The value that stands for 1 in the image's own units: 255, 65535 or 1.
    pub(crate) fn unit(&self) -> f32 {
        match self.pixels {
            Pixels::Bytes(_) => u8::MAX.into(),
            Pixels::Shorts(_) => u16::MAX.into(),
            Pixels::Floats(_) => 1.0,
        }
    }

    /// A pixel in the image's own units, as in `(255, 128, 0, 255)`.
    pub(crate) fn describe_pixel(&self, [x, y]: [u32; 2]) -> String {
        let index = y as usize * self.width as usize + x as usize;
        let channels = match &self.pixels {
            Pixels::Bytes(pixels) => pixels[index].map(|channel| channel.to_string()),
            Pixels::Shorts(pixels) => pixels[index].map(|channel| channel.to_string()),
            Pixels::Floats(pixels) => pixels[index].map(|channel| format!("{channel:?}")),
        };
        format!("({})", channels.join(", "))
    }

    /// A channel's value as the image stores it.
    pub(crate) fn in_units(&self, value: f32) -> f32 {
        if self.is_float() { value } else { (value * self.unit()).round() }
    }

    fn len(&self) -> usize {
        match &self.pixels {
            Pixels::Bytes(pixels) => pixels.len(),
            Pixels::Shorts(pixels) => pixels.len(),
            Pixels::Floats(pixels) => pixels.len(),
        }
    }

    fn color(&self, index: usize) -> [f32; 4] {
        match &self.pixels {
            Pixels::Bytes(pixels) => pixels[index].map(|channel| f32::from(channel) / f32::from(u8::MAX)),
            Pixels::Shorts(pixels) => pixels[index].map(|channel| f32::from(channel) / f32::from(u16::MAX)),
            Pixels::Floats(pixels) => pixels[index],
        }
    }

    /// In rows from the top.
    pub(crate) fn colors(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        (0..self.len()).map(|index| self.color(index))
    }

    /// A copy of one region, which must lie within the image.
    pub(crate) fn cropped(&self, region: Region) -> Result<Image> {
        let pixels = match &self.pixels {
            Pixels::Bytes(pixels) => Pixels::Bytes(region.crop(pixels, self.width)?),
            Pixels::Shorts(pixels) => Pixels::Shorts(region.crop(pixels, self.width)?),
            Pixels::Floats(pixels) => Pixels::Floats(region.crop(pixels, self.width)?),
        };
        Ok(Image { width: region.width, height: region.height, pixels })
    }

    /// The image as a file of this format would give it back.
    pub(crate) fn stored_as(&self, format: FileFormat) -> Cow<'_, Image> {
        match format {
            FileFormat::Png if self.is_float() => {
                Cow::Owned(Image { pixels: Pixels::Bytes(self.to_rgba8().into_owned()), ..*self })
            }
            _ => Cow::Borrowed(self),
        }
    }
}

impl Region {
    /// Copies the region's pixels out of rows that are `image_width` long.
    fn crop<T: Copy>(self, pixels: &[T], image_width: u32) -> Result<Vec<T>> {
        let mut cropped = Vec::new();
        limits::reserve(&mut cropped, self.width as usize * self.height as usize)?;
        for row in pixels.chunks_exact(image_width as usize).skip(self.y as usize).take(self.height as usize) {
            cropped.extend_from_slice(&row[self.x as usize..][..self.width as usize]);
        }
        Ok(cropped)
    }
}

/// Rounds as a write to an 8-bit target does. A NaN is zero.
fn to_byte(value: f32) -> u8 {
    (value * f32::from(u8::MAX)).round_ties_even() as u8
}

fn to_short(value: f32) -> u16 {
    (value * f32::from(u16::MAX)).round_ties_even() as u16
}

/// Two images are equal if every channel has the same bits as a float.
impl PartialEq for Image {
    fn eq(&self, other: &Image) -> bool {
        let same_bits = |(a, b): ([f32; 4], [f32; 4])| a.map(f32::to_bits) == b.map(f32::to_bits);
        self.size() == other.size()
            && match (&self.pixels, &other.pixels) {
                (Pixels::Bytes(ours), Pixels::Bytes(theirs)) => ours == theirs,
                _ => self.colors().zip(other.colors()).all(same_bits),
            }
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.width, self.height)
    }
}
