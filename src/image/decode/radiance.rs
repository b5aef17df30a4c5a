//! Reads Radiance HDR files: lines of text, an empty line, the resolution line, and then the scanlines.
//!
//! The `image` crate decodes the scanlines. It knows only one program's name and one orientation, so the header is
//! read here.

use std::io::Read;

use image::DynamicImage;
use image::codecs::hdr::HdrDecoder;

use super::{Fault, check_size};
use crate::image::{Image, Pixels};

/// One half of the resolution line, such as `-Y 480`.
#[derive(Clone, Copy)]
struct Axis {
    is_horizontal: bool,
    /// Whether the file runs from the right or from the bottom, against the order of an [`Image`].
    is_reversed: bool,
    length: u32,
}

impl Axis {
    fn parse(direction: &str, length: &str) -> Option<Axis> {
        let is_horizontal = match direction {
            "+X" | "-X" => true,
            "+Y" | "-Y" => false,
            _ => return None,
        };
        Some(Axis { is_horizontal, is_reversed: matches!(direction, "-X" | "+Y"), length: length.parse().ok()? })
    }

    /// How far along this axis the file has the pixel that is at `x` and `y` in the image.
    fn position_in_file(self, x: u32, y: u32) -> u32 {
        let position = if self.is_horizontal { x } else { y };
        if self.is_reversed { self.length - 1 - position } else { position }
    }
}

pub(super) fn decode(mut bytes: &[u8]) -> Result<Image, Fault> {
    read_variables(&mut bytes)?;
    let resolution = read_line(&mut bytes)?;
    let [across_scanlines, along_scanline] =
        parse_resolution(&resolution).ok_or_else(|| Fault::broken("its header has no valid resolution line"))?;
    let [width, height] = if along_scanline.is_horizontal {
        [along_scanline.length, across_scanlines.length]
    } else {
        [across_scanlines.length, along_scanline.length]
    };
    check_size([width, height], size_of::<[f32; 4]>() as u64)?;

    let standard_header = format!("#?RADIANCE\n\n-Y {} +X {}\n", across_scanlines.length, along_scanline.length);
    let decoder = HdrDecoder::new(standard_header.as_bytes().chain(bytes))?;
    let scanlines = DynamicImage::from_decoder(decoder)?.into_rgb32f();
    let pixel = |index: u32| {
        let x = index % width;
        let y = index / width;
        let [red, green, blue] =
            scanlines[(along_scanline.position_in_file(x, y), across_scanlines.position_in_file(x, y))].0;
        [red, green, blue, 1.0]
    };
    Ok(Image::new(width, height, Pixels::Floats((0..width * height).map(pixel).collect()))?)
}

/// Reads up to the empty line. Only `FORMAT` matters: pixels keep their stored values, whatever the `EXPOSURE`.
fn read_variables(bytes: &mut &[u8]) -> Result<(), Fault> {
    loop {
        let line = read_line(bytes)?;
        match line.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
            Some(("FORMAT", format)) if format != "32-bit_rle_rgbe" => {
                return Err(Fault::unsupported(format_args!("the pixel format `{}`", format.escape_debug())));
            }
            _ if line.is_empty() => return Ok(()),
            _ => {}
        }
    }
}

/// Takes a line off the front of `bytes`, and gives it without its ending.
fn read_line(bytes: &mut &[u8]) -> Result<String, Fault> {
    let end = bytes.iter().position(|&byte| byte == b'\n').ok_or_else(|| Fault::broken("its header is cut short"))?;
    let line = String::from_utf8_lossy(&bytes[..end]).trim_end_matches('\r').to_owned();
    *bytes = &bytes[end + 1..];
    Ok(line)
}

/// Gives the axis from one scanline to the next, and then the axis along a scanline.
fn parse_resolution(line: &str) -> Option<[Axis; 2]> {
    let mut words = line.split_whitespace();
    let first = Axis::parse(words.next()?, words.next()?)?;
    let second = Axis::parse(words.next()?, words.next()?)?;
    (first.is_horizontal != second.is_horizontal && words.next().is_none()).then_some([first, second])
}
