//! Compares two images: exactly, within a tolerance, or as the eye would.

use std::fmt;

use super::{Image, Pixels, flip, to_byte};

/// How far an image may be from another. The default is not at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tolerance {
    /// The most by which a channel may differ, in the expected image's own units: steps of 1/255 for 8 bits.
    pub channel: f32,
    /// How many pixels may differ by more than that.
    pub outliers: u64,
    /// The largest mean FLIP error. It takes the place of the other two.
    pub flip: Option<f32>,
}

pub(crate) enum Comparison {
    Sizes { expected: [u32; 2], actual: [u32; 2] },
    Pixels(PixelErrors),
}

pub(crate) struct PixelErrors {
    tolerance: Tolerance,
    /// For each pixel, in rows from the top: zero if it is within the tolerance. Empty if the images are equal.
    errors: Vec<f32>,
    /// How many pixels are outside the tolerance.
    pub differing: u64,
    pub total: u64,
    pub worst: Option<WorstPixel>,
    pub mean_flip: Option<f32>,
}

pub(crate) struct WorstPixel {
    pub position: [u32; 2],
    pub error: f32,
    expected: String,
    actual: String,
}

impl Comparison {
    pub(crate) fn new(expected: &Image, actual: &Image, tolerance: Tolerance) -> Comparison {
        if expected.size() != actual.size() {
            return Comparison::Sizes { expected: expected.size(), actual: actual.size() };
        }
        let errors: Vec<f32> = match tolerance.flip {
            _ if expected == actual => Vec::new(),
            Some(_) => flip::errors(expected, actual),
            None => {
                // The slack takes in the rounding of a difference, and stays far below one step.
                let allowed = (tolerance.channel + tolerance.channel.min(1.0) / 128.0) / expected.unit();
                expected.colors().zip(actual.colors()).map(|(a, b)| color_error(a, b, allowed)).collect()
            }
        };
        let total = expected.len() as u64;
        let mean = errors.iter().map(|&error| f64::from(error)).fold(0.0, |sum, error| sum + error) / total as f64;
        let outside = || errors.iter().enumerate().filter(|(_, error)| **error > 0.0);
        let worst = outside().rev().max_by(|a, b| a.1.total_cmp(b.1)).map(|(index, &error)| {
            let position = [index % expected.width as usize, index / expected.width as usize].map(|it| it as u32);
            let [expected, actual] = [expected, actual].map(|image| image.describe_pixel(position));
            WorstPixel { position, error, expected, actual }
        });
        let (differing, mean_flip) = (outside().count() as u64, tolerance.flip.map(|_| mean as f32));
        Comparison::Pixels(PixelErrors { tolerance, errors, differing, total, worst, mean_flip })
    }

    pub(crate) fn passes(&self) -> bool {
        let Comparison::Pixels(pixels) = self else { return false };
        match pixels.mean_flip.zip(pixels.tolerance.flip) {
            Some((mean, limit)) => mean <= limit,
            None => pixels.differing <= pixels.tolerance.outliers,
        }
    }

    pub(crate) fn worst(&self) -> Option<&WorstPixel> {
        if let Comparison::Pixels(pixels) = self { pixels.worst.as_ref() } else { None }
    }

    /// The expected image in dim grey, with the pixels that differ from red (the least) to yellow (the most).
    pub(crate) fn picture(&self, expected: &Image) -> Option<Image> {
        let Comparison::Pixels(PixelErrors { errors, tolerance, .. }) = self else { return None };
        let largest = errors.iter().copied().filter(|error| error.is_finite()).fold(f32::MIN_POSITIVE, f32::max);
        let pixel = |(index, [red, green, blue, _]): (usize, [f32; 4])| {
            let grey = 0.1 * (red + green + blue).clamp(0.0, 3.0);
            let error = errors.get(index).copied().unwrap_or(0.0);
            // Nearly every pixel has some FLIP error, so there the mark fades in.
            let (mark, heat) = match tolerance.flip {
                Some(_) => ((2.0 * error).min(1.0), error),
                None => (f32::from(error > 0.0), (error / largest).min(1.0)),
            };
            let [red, green, blue] = [1.0, heat, 0.0].map(|channel| to_byte(grey + mark * (channel - grey)));
            [red, green, blue, u8::MAX]
        };
        Some(Image { pixels: Pixels::Bytes(expected.colors().enumerate().map(pixel).collect()), ..*expected })
    }
}

/// The largest difference of a channel, or zero if that is within the tolerance.
fn color_error(expected: [f32; 4], actual: [f32; 4], tolerance: f32) -> f32 {
    let channel = |(a, b): (f32, f32)| match (a - b).abs() {
        _ if a.to_bits() == b.to_bits() => 0.0,
        difference if difference.is_nan() => f32::INFINITY,
        difference if tolerance > 0.0 && difference <= tolerance => 0.0,
        // Zeros of opposite signs differ, if only just.
        difference => difference.max(f32::MIN_POSITIVE),
    };
    expected.into_iter().zip(actual).map(channel).fold(0.0, f32::max)
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pixels = match self {
            Comparison::Sizes { expected: [a, b], actual: [c, d] } => {
                return write!(f, "the sizes differ: expected {a}x{b}, got {c}x{d}");
            }
            Comparison::Pixels(pixels) => pixels,
        };
        let PixelErrors { tolerance, differing, total, .. } = pixels;
        let Some(WorstPixel { position: [x, y], expected, actual, .. }) = &pixels.worst else {
            let exact = pixels.errors.is_empty();
            return f.write_str(if exact { "the images are the same" } else { "every pixel is within the tolerance" });
        };
        match pixels.mean_flip.zip(tolerance.flip) {
            Some((mean, limit)) => write!(f, "the mean FLIP error is {mean:.5}, and the limit is {limit}")?,
            None if tolerance.channel > 0.0 => write!(f, "{differing} of {total} pixels are outside the tolerance")?,
            None => write!(f, "{differing} of {total} pixels differ")?,
        }
        write!(f, "; the worst is at {x},{y}: expected {expected}, got {actual}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tolerance_allows_so_many_steps_and_no_more() {
        let image = |value: u8| Image::from_rgba8(1, 1, vec![[value; 4]]).unwrap();
        for steps in 0..u8::MAX {
            let tolerance = Tolerance { channel: steps.into(), ..Tolerance::default() };
            let passes = |apart: u8| Comparison::new(&image(u8::MAX), &image(u8::MAX - apart), tolerance).passes();
            assert!(passes(steps) && !passes(steps + 1), "{steps}");
        }
    }
}
