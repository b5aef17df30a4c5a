//! Compares two images: exactly, within a tolerance, or as the eye would.

use std::fmt;

use super::{Image, Pixels, flip, to_byte};
use crate::{Result, limits};

/// How far an image may be from another. By default it may not differ at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tolerance {
    /// The most by which a channel may differ, in the expected image's own units: steps of 1/255 for 8 bits.
    pub channel: f32,
    /// How many pixels may differ by more than `channel`.
    pub outliers: u64,
    /// The largest mean FLIP error. It takes the place of `channel` and `outliers`.
    pub flip: Option<f32>,
}

/// How an actual image stands to the expected one. It displays as a sentence.
pub(crate) enum Comparison {
    /// The sizes differ, so no pixel was compared.
    Sizes { expected: [u32; 2], actual: [u32; 2] },
    /// The sizes agree.
    Pixels(PixelErrors),
}

/// The differences between two images of one size.
pub(crate) struct PixelErrors {
    tolerance: Tolerance,
    /// Each pixel's error, in rows from the top: zero if it is within the tolerance. Empty if the images are equal.
    errors: Vec<f32>,
    pixel_count: usize,
    /// How many pixels are outside the tolerance.
    pub differing: u64,
    /// The first pixel with the largest error, if any is outside the tolerance.
    pub worst: Option<WorstPixel>,
    /// The mean FLIP error, if the tolerance asks for it.
    pub mean_flip: Option<f32>,
}

/// The pixel that differs most.
pub(crate) struct WorstPixel {
    /// Its column and row, from the top left.
    pub position: [u32; 2],
    /// Its FLIP error, or else the largest difference of a channel, where 8 and 16 bits run from 0 to 1.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `diff --json` reads it"))]
    pub error: f32,
    expected: String,
    actual: String,
}

impl Comparison {
    /// Fails only for lack of memory.
    pub(crate) fn new(expected: &Image, actual: &Image, tolerance: Tolerance) -> Result<Comparison> {
        if expected.size() != actual.size() {
            return Ok(Comparison::Sizes { expected: expected.size(), actual: actual.size() });
        }
        let errors = match tolerance.flip {
            _ if expected == actual => Vec::new(),
            Some(_) => flip::errors(expected, actual)?,
            None => channel_errors(expected, actual, tolerance.channel)?,
        };
        let pixel_count = expected.pixel_count();
        let error_sum = errors.iter().fold(0.0, |sum, &error| sum + f64::from(error));
        Ok(Comparison::Pixels(PixelErrors {
            tolerance,
            pixel_count,
            differing: errors.iter().filter(|&&error| error > 0.0).count() as u64,
            worst: WorstPixel::find(&errors, expected, actual),
            mean_flip: tolerance.flip.map(|_| (error_sum / pixel_count as f64) as f32),
            errors,
        }))
    }

    /// Whether the actual image is within the tolerance.
    pub(crate) fn passes(&self) -> bool {
        let Some(pixels) = self.pixel_errors() else { return false };
        match pixels.mean_flip.zip(pixels.tolerance.flip) {
            Some((mean, limit)) => mean <= limit,
            None => pixels.differing <= pixels.tolerance.outliers,
        }
    }

    /// There are none if the sizes differ.
    pub(crate) fn pixel_errors(&self) -> Option<&PixelErrors> {
        match self {
            Comparison::Sizes { .. } => None,
            Comparison::Pixels(pixels) => Some(pixels),
        }
    }

    pub(crate) fn worst(&self) -> Option<&WorstPixel> {
        self.pixel_errors()?.worst.as_ref()
    }

    /// The expected image in dim grey, with the pixels that differ from red (the least) to yellow (the most). There is
    /// no such picture if the sizes differ.
    pub(crate) fn picture(&self, expected: &Image) -> Result<Option<Image>> {
        let Some(PixelErrors { errors, tolerance, .. }) = self.pixel_errors() else { return Ok(None) };
        let largest = errors.iter().copied().filter(|error| error.is_finite()).fold(f32::MIN_POSITIVE, f32::max);
        let marked = |(index, [red, green, blue, _]): (usize, [f32; 4])| {
            let grey = 0.1 * (red + green + blue).clamp(0.0, 3.0);
            let error = errors.get(index).copied().unwrap_or(0.0);
            // Nearly every pixel has some FLIP error, so there the mark fades in.
            let opacity = if tolerance.flip.is_some() { (2.0 * error).min(1.0) } else { f32::from(error > 0.0) };
            let heat = if tolerance.flip.is_some() { error } else { (error / largest).min(1.0) };
            let [red, green, blue] = [1.0, heat, 0.0].map(|channel| to_byte(grey + opacity * (channel - grey)));
            [red, green, blue, u8::MAX]
        };
        let pixels = limits::collect(expected.colors().enumerate().map(marked))?;
        Ok(Some(Image { pixels: Pixels::Bytes(pixels), ..*expected }))
    }
}

impl WorstPixel {
    fn find(errors: &[f32], expected: &Image, actual: &Image) -> Option<WorstPixel> {
        let outside_tolerance = errors.iter().copied().enumerate().filter(|&(_, error)| error > 0.0);
        // Of equal errors `max_by` takes the last, so going backwards gives the first.
        let (index, error) = outside_tolerance.rev().max_by(|(_, a), (_, b)| a.total_cmp(b))?;
        let width = expected.width as usize;
        let position = [(index % width) as u32, (index / width) as u32];
        Some(WorstPixel {
            position,
            error,
            expected: expected.describe_pixel(position),
            actual: actual.describe_pixel(position),
        })
    }
}

/// For each pixel, the largest difference of a channel that is outside the tolerance, or else zero.
fn channel_errors(expected: &Image, actual: &Image, tolerance: f32) -> Result<Vec<f32>> {
    // The slack takes in the rounding of a difference, and stays far below one step.
    let slack = tolerance.min(1.0) / 128.0;
    let allowed = (tolerance + slack) / expected.unit();
    let has_integers = expected.is_integer() || actual.is_integer();
    let pixel_error = |index: usize| {
        if has_integers {
            let channels = expected.exact_color(index).into_iter().zip(actual.exact_color(index));
            channels.map(|(expected, actual)| integer_error(expected, actual, allowed)).fold(0.0, f32::max)
        } else {
            let channels = expected.color(index).into_iter().zip(actual.color(index));
            channels.map(|(expected, actual)| float_error(expected, actual, allowed)).fold(0.0, f32::max)
        }
    };
    limits::collect((0..expected.pixel_count()).map(pixel_error))
}

fn float_error(expected: f32, actual: f32, allowed: f32) -> f32 {
    match (expected - actual).abs() {
        _ if expected.to_bits() == actual.to_bits() => 0.0,
        difference if difference.is_nan() => f32::INFINITY,
        difference if allowed > 0.0 && difference <= allowed => 0.0,
        // Zeros of opposite signs differ, if only just.
        difference => difference.max(f32::MIN_POSITIVE),
    }
}

/// Subtracts in doubles, which hold every 32-bit integer. One of the two values may come from a float.
fn integer_error(expected: f64, actual: f64, allowed: f32) -> f32 {
    match (expected - actual).abs() {
        difference if difference.is_nan() => f32::INFINITY,
        difference if difference <= f64::from(allowed) => 0.0,
        difference => difference as f32,
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Comparison::Sizes { expected, actual } => {
                write!(f, "the sizes differ: expected {}x{}, got {}x{}", expected[0], expected[1], actual[0], actual[1])
            }
            Comparison::Pixels(pixels) => pixels.fmt(f),
        }
    }
}

impl fmt::Display for PixelErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let PixelErrors { tolerance, differing, pixel_count, .. } = self;
        let Some(WorstPixel { position: [x, y], expected, actual, .. }) = &self.worst else {
            let are_equal = self.errors.is_empty();
            return f.write_str(if are_equal {
                "the images are the same"
            } else {
                "every pixel is within the tolerance"
            });
        };
        match self.mean_flip.zip(tolerance.flip) {
            Some((mean, limit)) => write!(f, "the mean FLIP error is {mean:.5}, and the limit is {limit}")?,
            None if tolerance.channel > 0.0 => {
                write!(f, "{differing} of {pixel_count} pixels are outside the tolerance")?;
            }
            None => write!(f, "{differing} of {pixel_count} pixels differ")?,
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
            let passes =
                |apart: u8| Comparison::new(&image(u8::MAX), &image(u8::MAX - apart), tolerance).unwrap().passes();
            assert!(passes(steps) && !passes(steps + 1), "{steps}");
        }
    }
}
