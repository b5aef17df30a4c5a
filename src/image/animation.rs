//! Writes animated PNG and GIF files.

use std::path::Path;

use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, Frame, RgbaImage};

use super::encode::{encoding_failed, png_encoder};
use super::{Effort, Image};
use crate::{Result, files};

/// From 1 to 30: the quantiser looks at one pixel in this many.
const GIF_SAMPLING: i32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AnimationFormat {
    Apng,
    Gif,
}

impl AnimationFormat {
    pub(crate) fn of(path: &Path) -> Option<AnimationFormat> {
        match files::extension(path).as_str() {
            "apng" => Some(AnimationFormat::Apng),
            "gif" => Some(AnimationFormat::Gif),
            _ => None,
        }
    }

    /// Encodes frames of one size as they are made, into a file that loops for ever.
    pub(crate) fn encode(self, frames: impl ExactSizeIterator<Item = Result<Image>>, fps: f64) -> Result<Vec<u8>> {
        let mut file = Vec::new();
        match self {
            AnimationFormat::Apng => encode_apng(&mut file, frames, fps)?,
            AnimationFormat::Gif => encode_gif(&mut file, frames, fps)?,
        }
        Ok(file)
    }
}

fn encode_apng(file: &mut Vec<u8>, mut frames: impl ExactSizeIterator<Item = Result<Image>>, fps: f64) -> Result<()> {
    let count = frames.len() as u32;
    let Some(first) = frames.next().transpose()? else { return Ok(()) };
    let mut encoder = png_encoder(file, first.size(), Effort::Quick).map_err(encoding_failed)?;
    encoder.set_animated(count, 0).map_err(encoding_failed)?;
    // The delay is a fraction of two 16-bit numbers.
    let scale = (f64::from(u16::MAX) / fps).floor().clamp(1.0, 1000.0);
    encoder.set_frame_delay(scale as u16, (fps * scale).round().max(1.0) as u16).map_err(encoding_failed)?;
    let mut writer = encoder.write_header().map_err(encoding_failed)?;
    for frame in std::iter::once(Ok(first)).chain(frames) {
        writer.write_image_data(frame?.to_rgba8().as_flattened()).map_err(encoding_failed)?;
    }
    writer.finish().map_err(encoding_failed)
}

fn encode_gif(file: &mut Vec<u8>, frames: impl Iterator<Item = Result<Image>>, fps: f64) -> Result<()> {
    let mut encoder = GifEncoder::new_with_speed(file, GIF_SAMPLING);
    encoder.set_repeat(Repeat::Infinite).map_err(encoding_failed)?;
    // GIF counts in hundredths of a second. Rounding each frame's start keeps the pace true, but viewers slow a delay
    // of less than two down to ten.
    let start = |frame: u32| (f64::from(frame) * 100.0 / fps).round() as u32;
    for (number, frame) in (0..).zip(frames) {
        let frame = frame?;
        let hundredths = (start(number + 1) - start(number)).clamp(2, u16::MAX.into());
        let pixels = RgbaImage::from_raw(frame.width, frame.height, frame.to_rgba8().as_flattened().to_vec());
        let delay = Delay::from_numer_denom_ms(hundredths * 10, 1);
        encoder.encode_frame(Frame::from_parts(pixels.unwrap_or_default(), 0, 0, delay)).map_err(encoding_failed)?;
    }
    Ok(())
}
