//! Writes still images.

use std::io::Write;
use std::path::Path;

use super::{ARITHMETIC_KEY, ARITHMETIC_VERSION, Image, Pixels};
use crate::{Error, Result, files};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Png,
    Exr,
}

/// How hard to compress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    Quick,
    /// For a file that is kept, such as a golden.
    Small,
}

impl FileFormat {
    /// By the extension. A name without one, such as a device's, gets PNG.
    pub(crate) fn of(path: &Path) -> Result<FileFormat> {
        match files::extension(path).as_str() {
            "png" | "" => Ok(FileFormat::Png),
            "exr" => Ok(FileFormat::Exr),
            _ => Err(Error::unwritable(path, "the name of an image must end in `.png` or `.exr`")),
        }
    }
}

impl Image {
    pub(crate) fn encode(&self, format: FileFormat, effort: Effort) -> Result<Vec<u8>> {
        match format {
            FileFormat::Png => self.encode_png(effort).map_err(encoding_failed),
            FileFormat::Exr => super::openexr::encode(self).map_err(encoding_failed),
        }
    }

    fn encode_png(&self, effort: Effort) -> Result<Vec<u8>, png::EncodingError> {
        let mut file = Vec::new();
        let mut encoder = png_encoder(&mut file, self.size(), effort)?;
        let (bytes, repacked): (_, Vec<u8>);
        let data: &[u8] = if let Pixels::Shorts(pixels) = &self.pixels {
            encoder.set_depth(png::BitDepth::Sixteen);
            repacked = pixels.as_flattened().iter().flat_map(|channel| channel.to_be_bytes()).collect();
            &repacked
        } else {
            bytes = self.to_rgba8();
            if effort == Effort::Small && bytes.iter().all(|pixel| pixel[3] == u8::MAX) {
                encoder.set_color(png::ColorType::Rgb);
                repacked = bytes.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
                &repacked
            } else {
                bytes.as_flattened()
            }
        };
        let mut writer = encoder.write_header()?;
        writer.write_image_data(data)?;
        writer.finish()?;
        Ok(file)
    }
}

/// For 8-bit pixels with alpha.
pub(super) fn png_encoder<W: Write>(
    file: W,
    [width, height]: [u32; 2],
    effort: Effort,
) -> Result<png::Encoder<'static, W>, png::EncodingError> {
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(match effort {
        Effort::Quick => png::Compression::Fast,
        Effort::Small => png::Compression::High,
    });
    encoder.add_text_chunk(ARITHMETIC_KEY.to_owned(), ARITHMETIC_VERSION.to_string())?;
    Ok(encoder)
}

pub(super) fn encoding_failed(cause: impl std::fmt::Display) -> Error {
    Error::input(format_args!("cannot encode the image: {cause}"))
}
