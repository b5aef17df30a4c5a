//! Encodes animations as APNG or GIF.

use std::path::Path;

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, RgbaImage};

use super::encode::{MemoryFile, encoding_failed, png_encoder};
use super::{Image, Provenance, Purpose};
use crate::{Result, files, limits};

/// The GIF quantiser chooses its palette from one pixel in this many. It may be from 1 to 30.
const GIF_SAMPLING: i32 = 10;
/// Viewers slow a GIF frame that lasts fewer hundredths of a second than this down to ten.
const GIF_SHORTEST_DELAY: u32 = 2;
/// The number of plays that makes an APNG loop for ever.
const APNG_ENDLESS: u32 = 0;

/// A format in which animations can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnimationFormat {
    Apng,
    Gif,
}

impl AnimationFormat {
    /// The format that a file's extension names, if it names an animation.
    pub(crate) fn of(path: &Path) -> Option<AnimationFormat> {
        match files::extension(path).as_str() {
            "apng" => Some(AnimationFormat::Apng),
            "gif" => Some(AnimationFormat::Gif),
            _ => None,
        }
    }

    /// Encodes frames of one size as they are made, into a file that loops for ever.
    pub(crate) fn encode(self, frames: impl ExactSizeIterator<Item = Result<Image>>, fps: f64) -> Result<Vec<u8>> {
        MemoryFile::filled_by(|file| match self {
            AnimationFormat::Apng => encode_apng(file, frames, fps),
            AnimationFormat::Gif => encode_gif(file, frames, fps),
        })
    }
}

fn encode_apng(
    file: &mut MemoryFile,
    mut frames: impl ExactSizeIterator<Item = Result<Image>>,
    fps: f64,
) -> Result<()> {
    let frame_count = frames.len() as u32;
    let Some(first) = frames.next().transpose()? else { return Ok(()) };
    let mut encoder = png_encoder(file, first.size(), &Provenance::new(Purpose::Output)).map_err(encoding_failed)?;
    encoder.set_animated(frame_count, APNG_ENDLESS).map_err(encoding_failed)?;
    // A frame's delay in seconds is a fraction of two 16-bit numbers.
    let numerator = (f64::from(u16::MAX) / fps).floor().clamp(1.0, 1000.0);
    let denominator = (fps * numerator).round().max(1.0);
    encoder.set_frame_delay(numerator as u16, denominator as u16).map_err(encoding_failed)?;

    let mut writer = encoder.write_header().map_err(encoding_failed)?;
    for frame in std::iter::once(Ok(first)).chain(frames) {
        let pixels = frame?.into_rgba8()?;
        check_room_to_encode(&pixels)?;
        writer.write_image_data(pixels.as_flattened()).map_err(encoding_failed)?;
    }
    writer.finish().map_err(encoding_failed)
}

fn encode_gif(file: &mut MemoryFile, frames: impl Iterator<Item = Result<Image>>, fps: f64) -> Result<()> {
    let mut encoder = GifEncoder::new_with_speed(file, GIF_SAMPLING);
    encoder.set_repeat(Repeat::Infinite).map_err(encoding_failed)?;
    // GIF counts in hundredths of a second. Rounding each frame's start, and not its length, keeps the pace true.
    let start_of = |frame: u32| (f64::from(frame) * 100.0 / fps).round() as u32;
    for (number, frame) in (0..).zip(frames) {
        let frame = frame?;
        let [width, height] = frame.size();
        let pixels = frame.into_rgba8()?;
        check_room_to_encode(&pixels)?;
        let picture = RgbaImage::from_raw(width, height, pixels.into_flattened()).unwrap_or_default();
        let hundredths = (start_of(number + 1) - start_of(number)).clamp(GIF_SHORTEST_DELAY, u16::MAX.into());
        let delay = Delay::from_numer_denom_ms(hundredths * 10, 1);
        encoder.encode_frame(Frame::from_parts(picture, 0, 0, delay)).map_err(encoding_failed)?;
    }
    Ok(())
}

/// Both encoders compress a whole frame into a growing buffer of their own, and abort if memory runs out.
fn check_room_to_encode(frame: &[[u8; 4]]) -> Result<()> {
    const MOST_COPIES: usize = 3;
    limits::reserve(&mut Vec::<[u8; 4]>::new(), MOST_COPIES * frame.len())
}
