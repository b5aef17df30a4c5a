//! Reads image files. The format is told by the contents, whatever the name says.

mod fault;
mod jpeg;
mod radiance;

use std::io::Cursor;
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

pub(super) use fault::{Fault, check_size, run_decoder};

use super::{Image, Pixels, ktx2, openexr};
use crate::error::Origin;
use crate::{Diagnostic, Error, Result, files};

/// The extensions that the names of readable images and textures have.
pub(crate) const EXTENSIONS: [&str; 10] = ["png", "jpg", "jpeg", "exr", "hdr", "gif", "tga", "bmp", "webp", "ktx2"];

/// The pixels of an image file, and what the file says about them.
pub(crate) struct Decoded {
    pub image: Image,
    /// How the file's EXIF data asks a viewer to turn the picture. The pixels are as stored, and not turned.
    orientation: Option<Orientation>,
}

impl Decoded {
    pub(crate) fn load(path: &Path) -> Result<Decoded> {
        Decoded::from_bytes(path, &files::read_bytes(path)?)
    }

    /// Decodes the contents of a file. `path` only names it in errors.
    pub(super) fn from_bytes(path: &Path, bytes: &[u8]) -> Result<Decoded> {
        let format = detect_format(bytes).ok_or_else(|| unknown_format(path, bytes))?;
        run_decoder(path, || match format {
            ImageFormat::Jpeg => jpeg::decode(bytes),
            ImageFormat::Hdr => radiance::decode(bytes).map(Decoded::from),
            ImageFormat::OpenExr => openexr::decode(bytes).map(Decoded::from),
            ImageFormat::Png | ImageFormat::Gif | ImageFormat::Tga | ImageFormat::Bmp | ImageFormat::WebP => {
                decode_with_image_crate(bytes, format)
            }
            _ => Err(Fault::unsupported(format_args!("the {} format", format!("{format:?}").to_uppercase()))),
        })
    }

    /// Says that the pixels of the file at `path` are not as a picture viewer shows them, if that is so.
    pub(super) fn orientation_warning(&self, path: &Path) -> Option<Diagnostic> {
        let shown = match self.orientation? {
            Orientation::NoTransforms => return None,
            Orientation::Rotate90 => "rotated 90° clockwise",
            Orientation::Rotate180 => "rotated 180°",
            Orientation::Rotate270 => "rotated 90° counter-clockwise",
            Orientation::FlipHorizontal => "mirrored left to right",
            Orientation::FlipVertical => "mirrored top to bottom",
            Orientation::Rotate90FlipH | Orientation::Rotate270FlipH => "rotated and mirrored",
        };
        let name = path.display();
        let message = format!("the EXIF orientation of `{name}` is ignored: a picture viewer shows it {shown}");
        Some(Origin::Caller.warning(message).with_help("store it that way, as `mogrify -auto-orient` does"))
    }
}

impl From<Image> for Decoded {
    fn from(image: Image) -> Decoded {
        Decoded { image, orientation: None }
    }
}

fn detect_format(bytes: &[u8]) -> Option<ImageFormat> {
    // The name of the program that wrote a Radiance file follows its `#?`.
    if bytes.starts_with(b"#?") {
        return Some(ImageFormat::Hdr);
    }
    image::guess_format(bytes).ok().or_else(|| has_tga_header(bytes).then_some(ImageFormat::Tga))
}

/// TGA has no signature, so this asks whether the fields of its header have values that the format allows.
fn has_tga_header(bytes: &[u8]) -> bool {
    let Some(header) = bytes.first_chunk::<18>() else { return false };
    let color_map_type = header[1];
    let image_type = header[2];
    let bits_per_pixel = header[16];
    matches!((color_map_type, image_type), (1, 1 | 9) | (0 | 1, 2 | 3 | 10 | 11))
        && matches!(bits_per_pixel, 8 | 15 | 16 | 24 | 32)
}

fn unknown_format(path: &Path, bytes: &[u8]) -> Error {
    if bytes.starts_with(b"version https://git-lfs") {
        Error::unreadable(path, "it is a Git LFS pointer").with_help("run `git lfs pull`")
    } else if ktx2::is_ktx2(bytes) {
        Error::unreadable(path, "a KTX2 file is a whole texture, and cannot stand for one image")
    } else if bytes.starts_with(b"\xabKTX 11\xbb") {
        Fault::unsupported("version 1 of KTX").into_error(path)
    } else {
        Error::unreadable(path, "it is not a PNG, JPEG, EXR, HDR, GIF, TGA, BMP or WebP image")
    }
}

fn decode_with_image_crate(bytes: &[u8], format: ImageFormat) -> Result<Decoded, Fault> {
    let mut decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder()?;
    let (width, height) = decoder.dimensions();
    let color = decoder.color_type();
    let channel_bytes = color.bytes_per_pixel() / color.channel_count();
    check_size([width, height], 4 * u64::from(channel_bytes))?;

    let orientation = decoder.orientation().ok();
    let decoded = DynamicImage::from_decoder(decoder)?;
    let pixels = match channel_bytes {
        1 => Pixels::Bytes(into_pixels(decoded.into_rgba8().into_raw())),
        2 => Pixels::Shorts(into_pixels(decoded.into_rgba16().into_raw())),
        _ => Pixels::Floats(into_pixels(decoded.into_rgba32f().into_raw())),
    };
    Ok(Decoded { orientation, ..Decoded::from(Image::new(width, height, pixels)?) })
}

/// Groups channels in fours, without a copy if the allocation allows it.
fn into_pixels<T: bytemuck::Pod>(channels: Vec<T>) -> Vec<[T; 4]> {
    bytemuck::try_cast_vec(channels).unwrap_or_else(|(_, channels)| channels.as_chunks().0.to_vec())
}
