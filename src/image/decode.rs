//! Reads image files. The format is told by the contents, whatever the name says.

use std::io::Cursor;
use std::path::Path;

use image::{ColorType, DynamicImage, ImageDecoder, ImageFormat, ImageReader};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::{ARITHMETIC_KEY, Image, Pixels};
use crate::limits::{self, MAX_IMAGE_BYTES};
use crate::{Error, Result, files};

pub(crate) struct Decoded {
    pub image: Image,
    /// The version of the arithmetic that made the file, if softshade did.
    pub arithmetic: Option<u32>,
}

impl Decoded {
    pub(crate) fn load(path: &Path) -> Result<Decoded> {
        Decoded::from_bytes(path, &files::read_bytes(path)?)
    }

    pub(super) fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Decoded> {
        let format = image::guess_format(bytes).map_err(|_| unknown_format(path, bytes))?;
        let image = match format {
            ImageFormat::Jpeg => decode_jpeg(path, bytes)?,
            ImageFormat::OpenExr => super::openexr::decode(path, bytes)?,
            ImageFormat::Png | ImageFormat::Hdr | ImageFormat::Gif => decode(path, bytes, format)?,
            _ => return Err(unknown_format(path, bytes)),
        };
        let recorded = match format {
            ImageFormat::Png => png_text(bytes),
            ImageFormat::OpenExr => super::openexr::arithmetic_version(bytes),
            _ => None,
        };
        Ok(Decoded { image, arithmetic: recorded.and_then(|text| text.parse().ok()) })
    }
}

fn unknown_format(path: &Path, bytes: &[u8]) -> Error {
    if bytes.starts_with(b"version https://git-lfs") {
        return Error::unreadable(path, "it is a Git LFS pointer").with_help("run `git lfs pull`");
    }
    Error::unreadable(path, "it is not a PNG, JPEG, EXR, HDR or GIF image")
}

pub(super) fn broken(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::unreadable(path, format_args!("the image is broken ({cause})"))
}

pub(super) fn check_size(path: &Path, (width, height): (u32, u32), pixel_bytes: u64) -> Result<()> {
    let bytes = (u64::from(width) * u64::from(height)).saturating_mul(pixel_bytes);
    if bytes <= MAX_IMAGE_BYTES {
        // The decoders abort if memory runs out, so first see that there is room for their pixels and for ours.
        return limits::reserve(&mut Vec::<u8>::new(), 2 * bytes as usize);
    }
    let (name, limit) = (path.display(), MAX_IMAGE_BYTES >> 20);
    Err(Error::input(format_args!("`{name}` is {width}x{height} pixels, which is over the limit of {limit} MiB")))
}

fn decode(path: &Path, bytes: &[u8], format: ImageFormat) -> Result<Image> {
    let broken = |error| broken(path, error);
    let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().map_err(broken)?;
    let ((width, height), color): (_, ColorType) = (decoder.dimensions(), decoder.color_type());
    let channel_bytes = color.bytes_per_pixel() / color.channel_count();
    check_size(path, (width, height), 4 * u64::from(channel_bytes))?;
    let decoded = DynamicImage::from_decoder(decoder).map_err(broken)?;
    let pixels = match channel_bytes {
        1 => Pixels::Bytes(in_fours(decoded.into_rgba8().into_raw())),
        2 => Pixels::Shorts(in_fours(decoded.into_rgba16().into_raw())),
        _ => Pixels::Floats(in_fours(decoded.into_rgba32f().into_raw())),
    };
    Image::new(width, height, pixels).map_err(|_| Error::unreadable(path, "the image is empty"))
}

/// With the decoder's SIMD turned off, since that rounds differently from one CPU to the next.
fn decode_jpeg(path: &Path, bytes: &[u8]) -> Result<Image> {
    let broken = |error| broken(path, error);
    let options = DecoderOptions::default()
        .set_use_unsafe(false)
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(broken)?;
    let (width, height) = decoder.dimensions().map_or((0, 0), |(width, height)| (width as u32, height as u32));
    check_size(path, (width, height), 4)?;
    let channels = decoder.decode().map_err(broken)?;
    let pixels = channels.as_chunks().0.iter().map(|&[red, green, blue]| [red, green, blue, u8::MAX]).collect();
    Image::new(width, height, Pixels::Bytes(pixels)).map_err(|_| Error::unreadable(path, "the image is broken"))
}

fn in_fours<T: bytemuck::Pod>(channels: Vec<T>) -> Vec<[T; 4]> {
    bytemuck::try_cast_vec(channels).unwrap_or_else(|(_, channels)| channels.as_chunks().0.to_vec())
}

fn png_text(bytes: &[u8]) -> Option<String> {
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    let chunk = reader.info().uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == ARITHMETIC_KEY)?;
    Some(chunk.text.clone())
}
