//! HDR-FLIP (Andersson et al., "Visualizing Errors in Rendered High Dynamic Range Images", 2021): both images are tone
//! mapped at several exposures, and each pixel keeps the largest of its FLIP errors.
//!
//! The exposures run from the one that makes the reference's brightest pixel nearly white to the one that does so for
//! its median. With a brightest luminance of 16 and a median of 1, they are four, from -2.92 to 1.08 stops.

use glam::Vec3;
use libm::{exp2f, log2f};

use super::{RGB_TO_XYZ, low_range_errors};
use crate::image::Image;
use crate::{Result, limits};

/// The ACES curve is one quadratic over another. These are their coefficients, from that of x² down, with the 0.6 that
/// cancels the curve's own exposure.
const ACES_NUMERATOR: Vec3 = Vec3::new(0.6 * 0.6 * 2.51, 0.6 * 0.03, 0.0);
const ACES_DENOMINATOR: Vec3 = Vec3::new(0.6 * 0.6 * 2.43, 0.6 * 0.59, 0.14);
/// The tone-mapped value that counts as nearly white.
const NEARLY_WHITE: f32 = 0.85;
/// The curve is flat long before this value, whose square is still finite.
const SATURATED: f32 = 1e9;

/// The error of each pixel of two images in linear light.
pub(super) fn high_range_errors(reference: &Image, test: &Image) -> Result<Vec<f32>> {
    // A black reference suggests no exposure, so there we take those that show what the other image has.
    let exposures = match exposures_for(reference)? {
        Some(exposures) => exposures,
        None => exposures_for(test)?.unwrap_or_else(|| vec![0.0]),
    };
    let mut largest = limits::collect(reference.colors().zip(test.colors()).map(non_finite_error))?;
    for stops in exposures {
        let gain = exp2f(stops);
        let errors = low_range_errors(reference, test, |light| tone_map(gain * light))?;
        for (largest, error) in largest.iter_mut().zip(errors) {
            *largest = largest.max(error);
        }
    }
    Ok(largest)
}

/// The exposures in stops, unless the image has no light in it.
fn exposures_for(image: &Image) -> Result<Option<Vec<f32>>> {
    let luminance = |[red, green, blue, _]: [f32; 4]| RGB_TO_XYZ.row(1).dot(Vec3::new(red, green, blue));
    let mut luminances = limits::collect(image.colors().map(luminance))?;
    luminances.retain(|luminance| luminance.is_finite());
    let brightest = luminances.iter().copied().fold(0.0, f32::max);
    if !brightest.is_normal() {
        return Ok(None);
    }
    let middle = luminances.len() / 2;
    let median = luminances.select_nth_unstable_by(middle, f32::total_cmp).1.max(f32::EPSILON);

    let shortest = log2f(nearly_white_light() / brightest);
    let longest = log2f(nearly_white_light() / median);
    if longest <= shortest {
        return Ok(Some(vec![shortest]));
    }
    let count = ((longest - shortest).ceil() as u32).max(2);
    let step = (longest - shortest) / (count - 1) as f32;
    Ok(Some((0..count).map(|index| shortest + index as f32 * step).collect()))
}

/// The light that [`tone_map`] takes to [`NEARLY_WHITE`], which is the positive root of a quadratic.
fn nearly_white_light() -> f32 {
    let [a, b, c] = (ACES_NUMERATOR - NEARLY_WHITE * ACES_DENOMINATOR).to_array();
    (-b + (b * b - 4.0 * a * c).sqrt()) / (2.0 * a)
}

fn tone_map(light: f32) -> f32 {
    let light = if light.is_nan() { 0.0 } else { light.clamp(-SATURATED, SATURATED) };
    let powers = Vec3::new(light * light, light, 1.0);
    (ACES_NUMERATOR.dot(powers) / ACES_DENOMINATOR.dot(powers)).clamp(0.0, 1.0)
}

/// No exposure tells a NaN from black, or an infinity from white. One that only one image has is the largest error.
fn non_finite_error((reference, test): ([f32; 4], [f32; 4])) -> f32 {
    let are_alike = |(a, b): (f32, f32)| a.is_finite() && b.is_finite() || a == b || a.is_nan() && b.is_nan();
    if reference.into_iter().zip(test).take(3).all(are_alike) { 0.0 } else { 1.0 }
}
