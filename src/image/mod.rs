//! Pictures in memory, and their files.

#[cfg(feature = "cli")]
pub(crate) mod animation;
pub(crate) mod compare;
mod decode;
mod encode;
mod exr_integers;
mod flip;
mod ktx2;
mod openexr;
mod provenance;
pub(crate) mod texture;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

pub(crate) use decode::{Decoded, EXTENSIONS};
pub(crate) use encode::FileFormat;
pub(crate) use provenance::{Provenance, Purpose};

use crate::{Error, Result, files, limits};

/// The version of the arithmetic. It rises only if a release corrects a result, and each image file records it.
pub const ARITHMETIC_VERSION: u32 = 2;

/// Floats hold every integer of smaller magnitude than this, and no other integer rounds to one of those.
const EXACT_INTEGER_LIMIT: f32 = (1 << f32::MANTISSA_DIGITS) as f32;

/// A picture with red, green, blue and alpha. Pixels count from the top left.
#[derive(Clone)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Pixels,
}

/// The pixels of an image in rows from the top, at the precision of the file or the target that they came from.
#[derive(Clone)]
enum Pixels {
    Bytes(Vec<[u8; 4]>),
    Shorts(Vec<[u16; 4]>),
    Floats(Vec<[f32; 4]>),
    /// Integers of 32 bits, which floats would round. Those of narrower targets are held as floats.
    Uints(Vec<[u32; 4]>),
    Ints(Vec<[i32; 4]>),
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
        let count = image.pixel_count();
        if count == 0 || count as u64 != u64::from(width) * u64::from(height) {
            return Err(Error::usage(format_args!("{count} pixels do not make a {width}x{height} image")));
        }
        Ok(image)
    }

    /// Writes a `.png` or `.exr` file. An existing file is replaced in one step.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        files::write(path, &self.encode(FileFormat::of(path)?, &Provenance::new(Purpose::Output))?)
    }

    /// The number of pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// One pixel, or `None` outside the image. The channels of an 8-bit or 16-bit image run from 0 to 1, and an
    /// integer gives the float that is nearest to it.
    pub fn pixel(&self, x: u32, y: u32) -> Option<glam::Vec4> {
        (x < self.width && y < self.height).then(|| self.color(self.index_of([x, y])).into())
    }

    /// All pixels in 8 bits, in rows from the top. Floats are clamped and rounded.
    pub fn to_rgba8(&self) -> Cow<'_, [[u8; 4]]> {
        match &self.pixels {
            Pixels::Bytes(pixels) => Cow::Borrowed(pixels),
            _ => self.colors().map(|color| color.map(to_byte)).collect(),
        }
    }

    /// [`Image::to_rgba8`] for an image that may be large: a lack of memory is an error.
    #[cfg(feature = "cli")]
    pub(crate) fn into_rgba8(self) -> Result<Vec<[u8; 4]>> {
        match self.pixels {
            Pixels::Bytes(pixels) => Ok(pixels),
            _ => self.rounded_to_bytes(),
        }
    }

    fn rounded_to_bytes(&self) -> Result<Vec<[u8; 4]>> {
        limits::collect(self.colors().map(|color| color.map(to_byte)))
    }

    /// The width and the height.
    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// Whether the channels are fractions of 8 or 16 bits, which is all that a PNG file can hold.
    pub(crate) fn is_normalized(&self) -> bool {
        matches!(self.pixels, Pixels::Bytes(_) | Pixels::Shorts(_))
    }

    /// Whether the channels have 8 bits, and every pixel is opaque.
    pub(crate) fn is_opaque_bytes(&self) -> bool {
        matches!(&self.pixels, Pixels::Bytes(pixels) if pixels.iter().all(|pixel| pixel[3] == u8::MAX))
    }

    /// Whether the channels are 32-bit integers.
    pub(crate) fn is_integer(&self) -> bool {
        matches!(self.pixels, Pixels::Uints(_) | Pixels::Ints(_))
    }

    /// Whether the channels are floats, and one is so large that several integers round to it.
    pub(crate) fn has_coarse_floats(&self) -> bool {
        let Pixels::Floats(pixels) = &self.pixels else { return false };
        pixels.as_flattened().iter().any(|channel| channel.abs() >= EXACT_INTEGER_LIMIT)
    }

    /// The value that stands for 1 in the image's own units: 255, 65535 or 1.
    pub(crate) fn unit(&self) -> f32 {
        match self.pixels {
            Pixels::Bytes(_) => u8::MAX.into(),
            Pixels::Shorts(_) => u16::MAX.into(),
            Pixels::Floats(_) | Pixels::Uints(_) | Pixels::Ints(_) => 1.0,
        }
    }

    /// Converts a value on the scale of [`Image::pixel`] to the image's own units.
    #[cfg(feature = "cli")]
    pub(crate) fn in_units(&self, value: f32) -> f32 {
        if self.is_normalized() { (value * self.unit()).round() } else { value }
    }

    /// A pixel within the image, in the image's own units. No bit is lost.
    pub(crate) fn stored_pixel(&self, position: [u32; 2]) -> [f64; 4] {
        let index = self.index_of(position);
        match &self.pixels {
            Pixels::Bytes(pixels) => pixels[index].map(f64::from),
            Pixels::Shorts(pixels) => pixels[index].map(f64::from),
            _ => self.exact_color(index),
        }
    }

    /// Spells a pixel within the image in the image's own units, as in `(255, 128, 0, 255)`.
    pub(crate) fn describe_pixel(&self, position: [u32; 2]) -> String {
        let channels = match &self.pixels {
            Pixels::Floats(pixels) => pixels[self.index_of(position)].map(|channel| format!("{channel:?}")),
            _ => self.stored_pixel(position).map(|channel| channel.to_string()),
        };
        format!("({})", channels.join(", "))
    }

    fn pixel_count(&self) -> usize {
        match &self.pixels {
            Pixels::Bytes(pixels) => pixels.len(),
            Pixels::Shorts(pixels) => pixels.len(),
            Pixels::Floats(pixels) => pixels.len(),
            Pixels::Uints(pixels) => pixels.len(),
            Pixels::Ints(pixels) => pixels.len(),
        }
    }

    fn index_of(&self, [x, y]: [u32; 2]) -> usize {
        y as usize * self.width as usize + x as usize
    }

    /// A pixel as [`Image::pixel`] gives it.
    fn color(&self, index: usize) -> [f32; 4] {
        match &self.pixels {
            Pixels::Bytes(pixels) => pixels[index].map(|channel| f32::from(channel) / f32::from(u8::MAX)),
            Pixels::Shorts(pixels) => pixels[index].map(|channel| f32::from(channel) / f32::from(u16::MAX)),
            Pixels::Floats(pixels) => pixels[index],
            Pixels::Uints(pixels) => pixels[index].map(|channel| channel as f32),
            Pixels::Ints(pixels) => pixels[index].map(|channel| channel as f32),
        }
    }

    /// [`Image::color`] without the rounding of integers.
    fn exact_color(&self, index: usize) -> [f64; 4] {
        match &self.pixels {
            Pixels::Uints(pixels) => pixels[index].map(f64::from),
            Pixels::Ints(pixels) => pixels[index].map(f64::from),
            _ => self.color(index).map(f64::from),
        }
    }

    /// Every pixel as [`Image::pixel`] gives it, in rows from the top.
    pub(crate) fn colors(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        (0..self.pixel_count()).map(|index| self.color(index))
    }

    /// A copy of one region, which must lie within the image.
    pub(crate) fn cropped(&self, region: Region) -> Result<Image> {
        let pixels = match &self.pixels {
            Pixels::Bytes(pixels) => Pixels::Bytes(region.crop(pixels, self.width)?),
            Pixels::Shorts(pixels) => Pixels::Shorts(region.crop(pixels, self.width)?),
            Pixels::Floats(pixels) => Pixels::Floats(region.crop(pixels, self.width)?),
            Pixels::Uints(pixels) => Pixels::Uints(region.crop(pixels, self.width)?),
            Pixels::Ints(pixels) => Pixels::Ints(region.crop(pixels, self.width)?),
        };
        Ok(Image { width: region.width, height: region.height, pixels })
    }

    /// The image as a file of this format would give it back.
    pub(crate) fn stored_as(self, format: FileFormat) -> Result<Image> {
        if format == FileFormat::Png && !self.is_normalized() {
            return Ok(Image { pixels: Pixels::Bytes(self.rounded_to_bytes()?), ..self });
        }
        Ok(self)
    }

    /// The image with each channel as the float that is nearest to it.
    pub(crate) fn rounded_to_floats(&self) -> Result<Image> {
        Ok(Image { pixels: Pixels::Floats(limits::collect(self.colors())?), ..*self })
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

/// Two images are equal if every channel has the same value. Floats are told apart by their bits.
impl PartialEq for Image {
    fn eq(&self, other: &Image) -> bool {
        let same_bits = |(a, b): ([f32; 4], [f32; 4])| a.map(f32::to_bits) == b.map(f32::to_bits);
        self.size() == other.size()
            && match (&self.pixels, &other.pixels) {
                (Pixels::Bytes(ours), Pixels::Bytes(theirs)) => ours == theirs,
                _ if self.is_integer() || other.is_integer() => {
                    (0..self.pixel_count()).all(|index| self.exact_color(index) == other.exact_color(index))
                }
                _ => self.colors().zip(other.colors()).all(same_bits),
            }
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.width, self.height)
    }
}
