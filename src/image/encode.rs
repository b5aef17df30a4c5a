//! Encodes still images as PNG or OpenEXR.

use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::path::Path;

use exr::prelude::{AttributeValue, Encoding, SpecificChannels, Text, Vec2, WritableImage};

use super::exr_integers::SIGNED_BITS_CHANNELS;
use super::{Image, Pixels, Provenance, Purpose};
use crate::{Error, Result, files, limits};

/// The most compressed data in one chunk of a PNG file.
const PNG_CHUNK_BYTES: usize = 1 << 18;

/// A format in which still images can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Png,
    Exr,
}

impl FileFormat {
    /// The format that a file's extension names. A name without one, such as a device's, gets PNG.
    pub(crate) fn of(path: &Path) -> Result<FileFormat> {
        match files::extension(path).as_str() {
            "png" | "" => Ok(FileFormat::Png),
            "exr" => Ok(FileFormat::Exr),
            _ => Err(Error::unwritable(path, "the name of an image must end in `.png` or `.exr`")),
        }
    }
}

impl Image {
    /// The contents of a file that holds the image.
    pub(crate) fn encode(&self, format: FileFormat, provenance: &Provenance) -> Result<Vec<u8>> {
        MemoryFile::filled_by(|file| match format {
            FileFormat::Png => self.write_png(file, provenance).map_err(encoding_failed),
            FileFormat::Exr => self.write_exr(file, provenance).map_err(encoding_failed),
        })
    }

    /// Goes row by row, so that neither we nor the encoder need a second copy of the image.
    fn write_png(&self, file: &mut MemoryFile, provenance: &Provenance) -> Result<(), png::EncodingError> {
        let mut encoder = png_encoder(file, self.size(), provenance)?;
        let is_golden = provenance.purpose == Some(Purpose::Golden);
        let drops_alpha = is_golden && self.is_opaque_bytes();
        if drops_alpha {
            encoder.set_color(png::ColorType::Rgb);
        }
        if matches!(self.pixels, Pixels::Shorts(_)) {
            encoder.set_depth(png::BitDepth::Sixteen);
        }

        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(PNG_CHUNK_BYTES)?;
        let mut row_bytes = Vec::new();
        for start in (0..self.pixel_count()).step_by(self.width as usize) {
            let row = start..start + self.width as usize;
            row_bytes.clear();
            match &self.pixels {
                Pixels::Bytes(pixels) if drops_alpha => {
                    row_bytes.extend(pixels[row].iter().flat_map(|&[red, green, blue, _]| [red, green, blue]));
                }
                Pixels::Bytes(pixels) => row_bytes.extend_from_slice(pixels[row].as_flattened()),
                Pixels::Shorts(pixels) => {
                    row_bytes.extend(pixels[row].as_flattened().iter().flat_map(|channel| channel.to_be_bytes()));
                }
                _ => row_bytes.extend(row.flat_map(|index| self.color(index).map(super::to_byte))),
            }
            stream.write_all(&row_bytes)?;
        }
        stream.finish()?;
        writer.finish()
    }

    /// Channels keep their values: nothing is multiplied or divided by alpha.
    fn write_exr(&self, file: &mut MemoryFile, provenance: &Provenance) -> exr::error::Result<()> {
        let size = (self.width as usize, self.height as usize);
        let index = |Vec2(x, y): Vec2<usize>| y * size.0 + x;
        let entries = provenance.entries();
        let attributes =
            entries.iter().map(|(key, value)| (Text::from(*key), AttributeValue::Text(Text::from(value.as_str()))));
        // Each set of channels has a type of its own.
        macro_rules! write_channels {
            ($channels:expr) => {{
                let mut contents = exr::image::Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, $channels);
                contents.layer_data.attributes.other.extend(attributes);
                contents.write().to_buffered(file)
            }};
        }
        match &self.pixels {
            Pixels::Uints(pixels) => {
                write_channels!(SpecificChannels::rgba(|position| <(u32, u32, u32, u32)>::from(
                    pixels[index(position)]
                )))
            }
            Pixels::Ints(pixels) => {
                let [red_bits, green_bits, blue_bits, alpha_bits] = SIGNED_BITS_CHANNELS;
                let rounded = SpecificChannels::build().with_channel("R").with_channel("G").with_channel("B");
                let rounded = rounded.with_channel("A");
                let all = rounded.with_channel(red_bits).with_channel(green_bits);
                let all = all.with_channel(blue_bits).with_channel(alpha_bits);
                write_channels!(all.with_pixel_fn(|position| {
                    let rounded = self.color(index(position));
                    let bits = pixels[index(position)].map(i32::cast_unsigned);
                    (rounded[0], rounded[1], rounded[2], rounded[3], bits[0], bits[1], bits[2], bits[3])
                }))
            }
            _ => {
                let color = |position| <(f32, f32, f32, f32)>::from(self.color(index(position)));
                write_channels!(SpecificChannels::rgba(color))
            }
        }
    }
}

/// An encoder of 8-bit pixels with alpha. Only a golden, which is kept, is worth slow compression.
pub(super) fn png_encoder<W: Write>(
    file: W,
    [width, height]: [u32; 2],
    provenance: &Provenance,
) -> Result<png::Encoder<'static, W>, png::EncodingError> {
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(match provenance.purpose {
        Some(Purpose::Golden) => png::Compression::High,
        _ => png::Compression::Fast,
    });
    for (key, value) in provenance.entries() {
        encoder.add_text_chunk(key.to_owned(), value)?;
    }
    Ok(encoder)
}

pub(super) fn encoding_failed(cause: impl std::fmt::Display) -> Error {
    Error::input(format_args!("cannot encode the image: {cause}"))
}

/// A file in memory. If it cannot grow, that is an error and not an abort.
#[derive(Default)]
pub(super) struct MemoryFile {
    contents: Cursor<Vec<u8>>,
    /// Encoders ignore the errors of what they write while they are dropped, so a failure is also kept here.
    failure: Option<Error>,
}

impl MemoryFile {
    /// The bytes that `fill` writes into a new file.
    pub(super) fn filled_by(fill: impl FnOnce(&mut MemoryFile) -> Result<()>) -> Result<Vec<u8>> {
        let mut file = MemoryFile::default();
        let filled = fill(&mut file);
        match file.failure {
            Some(error) => Err(error),
            None => filled.map(|()| file.contents.into_inner()),
        }
    }
}

impl Write for MemoryFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let end = self.contents.position() as usize + bytes.len();
        let growth = end.saturating_sub(self.contents.get_ref().len());
        if let Err(error) = limits::reserve(self.contents.get_mut(), growth) {
            self.failure = Some(error);
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.contents.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for MemoryFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.contents.seek(position)
    }
}
