//! FLIP, the difference that the eye sees when it flips between two images (Andersson et al., "FLIP: A Difference
//! Evaluator for Alternating Images", 2020). The crates that have it need a C++ compiler.
//!
//! Each image is blurred as the eye blurs it, and searched for edges and points. A pixel's error is the distance
//! between the two blurred colours, made larger where the edges or points differ. For example, a colour error of 0.25
//! stays 0.25 where the features agree, and becomes 0.25^(1 - 0.5) = 0.5 where their error is 0.5.

mod exposure;
mod plane;

use std::f32::consts::{PI, SQRT_2};

use glam::{Mat3, Vec2, Vec3};
use libm::{cbrtf, expf, powf};

use super::Image;
use crate::{Result, limits};
use plane::Plane;

/// The paper's observer: 0.7 m from a screen of 3840 pixels that is 0.7 m wide.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;

/// One term of the contrast sensitivity of an opponent channel.
struct Gaussian {
    weight: f32,
    scale: f32,
}

const LUMINANCE_SENSITIVITY: &[Gaussian] = &[Gaussian { weight: 1.0, scale: 0.0047 }];
const RED_GREEN_SENSITIVITY: &[Gaussian] = &[Gaussian { weight: 1.0, scale: 0.0053 }];
const BLUE_YELLOW_SENSITIVITY: &[Gaussian] =
    &[Gaussian { weight: 34.1, scale: WIDEST_SCALE }, Gaussian { weight: 13.5, scale: 0.025 }];
const WIDEST_SCALE: f32 = 0.04;

/// The width of an edge detector, in degrees.
const FEATURE_WIDTH: f32 = 0.082;
const COLOR_EXPONENT: f32 = 0.7;
/// Colour distances up to this share of the largest get errors up to [`KNEE_ERROR`].
const KNEE: f32 = 0.4;
const KNEE_ERROR: f32 = 0.95;

const RGB_TO_XYZ: Mat3 = Mat3::from_cols(
    Vec3::new(0.412_386_56, 0.212_636_82, 0.019_330_62),
    Vec3::new(0.357_591_5, 0.715_183, 0.119_197_16),
    Vec3::new(0.180_450_5, 0.072_180_2, 0.950_372_6),
);

/// The error of each pixel of two images of one size, from 0 to 1. Alpha is ignored.
///
/// Two images of floats are taken as linear light, and compared by HDR-FLIP. So are floats and a picture of 8 or 16
/// bits, if the floats leave its range. Any other pair is taken as sRGB.
pub(super) fn errors(reference: &Image, test: &Image) -> Result<Vec<f32>> {
    let are_both_unbounded = !reference.is_normalized() && !test.is_normalized();
    if are_both_unbounded || leaves_display_range(reference) || leaves_display_range(test) {
        exposure::high_range_errors(reference, test)
    } else {
        low_range_errors(reference, test, srgb_to_linear)
    }
}

fn leaves_display_range(image: &Image) -> bool {
    image.colors().any(|color| color[..3].iter().any(|channel| !(0.0..=1.0).contains(channel)))
}

/// LDR-FLIP. `display` gives the light that a screen emits for a channel's value, from 0 to 1.
fn low_range_errors(reference: &Image, test: &Image, display: impl Fn(f32) -> f32) -> Result<Vec<f32>> {
    let green_to_blue = color_distance(hunt_lab(Vec3::Y), hunt_lab(Vec3::Z));
    let reference = perceive(reference, &display)?;
    let test = perceive(test, &display)?;
    limits::collect(reference.iter().zip(&test).map(|(reference, test)| {
        let color_error = color_error(color_distance(reference.color, test.color), green_to_blue);
        let feature_distance = (reference.edge - test.edge).abs().max((reference.point - test.point).abs());
        let feature_error = (feature_distance / SQRT_2).sqrt();
        powf(color_error, 1.0 - feature_error)
    }))
}

/// Maps a distance to an error from 0 to 1. Large distances all look alike, so they share the top of the scale.
fn color_error(distance: f32, largest_distance: f32) -> f32 {
    let knee = KNEE * largest_distance;
    if distance < knee {
        KNEE_ERROR * distance / knee
    } else {
        KNEE_ERROR + (1.0 - KNEE_ERROR) * (distance - knee) / (largest_distance - knee)
    }
}

/// What the eye makes of one pixel.
struct PerceivedPixel {
    /// The blurred colour, as [`hunt_lab`] gives it.
    color: Vec3,
    /// How strong an edge runs through the pixel.
    edge: f32,
    /// How much the pixel stands out as a point.
    point: f32,
}

fn perceive(image: &Image, display: impl Fn(f32) -> f32) -> Result<Vec<PerceivedPixel>> {
    let white = RGB_TO_XYZ * Vec3::ONE;
    let relative_xyz = |[red, green, blue, _]: [f32; 4]| RGB_TO_XYZ * Vec3::new(red, green, blue).map(&display) / white;
    let xyz = limits::collect(image.colors().map(relative_xyz))?;
    let plane = |channel: fn(&Vec3) -> f32| Plane::new(image.width as usize, xyz.iter().map(channel));

    // The opponent channels are those of YyCxCz, without its offset and scales: the filters are linear, so those cancel.
    let sharp_luminance = plane(|color| color.y)?;
    let luminance = blur(&sharp_luminance, LUMINANCE_SENSITIVITY)?;
    let red_green = blur(&plane(|color| color.x - color.y)?, RED_GREEN_SENSITIVITY)?;
    let blue_yellow = blur(&plane(|color| color.y - color.z)?, BLUE_YELLOW_SENSITIVITY)?;
    drop(xyz);
    let edges = feature_strengths(&sharp_luminance, |x, _| -x)?;
    let points = feature_strengths(&sharp_luminance, |x, sigma| x * x / (sigma * sigma) - 1.0)?;

    let xyz_to_rgb = RGB_TO_XYZ.inverse();
    limits::collect((0..image.pixel_count()).map(|index| {
        let y = luminance[index];
        let rgb = xyz_to_rgb * (Vec3::new(y + red_green[index], y, y - blue_yellow[index]) * white);
        PerceivedPixel { color: hunt_lab(rgb.clamp(Vec3::ZERO, Vec3::ONE)), edge: edges[index], point: points[index] }
    }))
}

/// Filters a plane with a sum of Gaussians, scaled so that a flat plane stays as it is.
fn blur(plane: &Plane, gaussians: &[Gaussian]) -> Result<Vec<f32>> {
    let radius = (3.0 * (WIDEST_SCALE / (2.0 * PI * PI)).sqrt() * PIXELS_PER_DEGREE).ceil() as i32;
    let mut sums = plane.zeros()?;
    let mut total_weight = 0.0;
    for Gaussian { weight, scale } in gaussians {
        let taps = kernel(radius, |x| expf(-PI * PI * x * x / (PIXELS_PER_DEGREE * PIXELS_PER_DEGREE * scale)));
        let weight = weight * (PI / scale).sqrt();
        for (sum, value) in sums.iter_mut().zip(plane.convolved(&taps, &taps)?) {
            *sum += weight * value;
        }
        let area: f32 = taps.iter().sum();
        total_weight += weight * area * area;
    }
    sums.iter_mut().for_each(|sum| *sum /= total_weight);
    Ok(sums)
}

/// How strongly each pixel answers to a derivative of a Gaussian: the first finds edges, and the second points.
/// `derivative` takes an offset and the Gaussian's deviation, and gives the factor by which the two differ there.
fn feature_strengths(luminance: &Plane, derivative: fn(f32, f32) -> f32) -> Result<Vec<f32>> {
    let sigma = 0.5 * FEATURE_WIDTH * PIXELS_PER_DEGREE;
    let radius = (3.0 * sigma).ceil() as i32;
    let bell = |x: f32| expf(-x * x / (2.0 * sigma * sigma));
    let smoothing = normalized(kernel(radius, bell));
    let detector = normalized(kernel(radius, |x| derivative(x, sigma) * bell(x)));
    let along_x = luminance.convolved(&detector, &smoothing)?;
    let along_y = luminance.convolved(&smoothing, &detector)?;
    limits::collect(along_x.into_iter().zip(along_y).map(|(x, y)| Vec2::new(x, y).length()))
}

fn kernel(radius: i32, weight: impl Fn(f32) -> f32) -> Vec<f32> {
    (-radius..=radius).map(|x| weight(x as f32)).collect()
}

/// Scales the positive weights to add up to 1, and the negative ones to -1.
fn normalized(taps: Vec<f32>) -> Vec<f32> {
    let positive: f32 = taps.iter().map(|tap| tap.max(0.0)).sum();
    let negative: f32 = taps.iter().map(|tap| (-tap).max(0.0)).sum();
    taps.into_iter().map(|tap| if tap < 0.0 { tap / negative } else { tap / positive }).collect()
}

fn srgb_to_linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { powf((srgb + 0.055) / 1.055, 2.4) }
}

/// CIELAB, with the chroma scaled by the lightness for the Hunt effect.
fn hunt_lab(rgb: Vec3) -> Vec3 {
    const DELTA: f32 = 6.0 / 29.0;
    let curve = |t: f32| if t > DELTA * DELTA * DELTA { cbrtf(t) } else { t / (3.0 * DELTA * DELTA) + 4.0 / 29.0 };
    let [x, y, z] = (RGB_TO_XYZ * rgb / (RGB_TO_XYZ * Vec3::ONE)).map(curve).to_array();
    let lightness = 116.0 * y - 16.0;
    Vec3::new(lightness, 0.01 * lightness * 500.0 * (x - y), 0.01 * lightness * 200.0 * (y - z))
}

/// The HyAB distance between two CIELAB colours, compressed by [`COLOR_EXPONENT`].
fn color_distance(a: Vec3, b: Vec3) -> f32 {
    let difference = a - b;
    powf(difference.x.abs() + Vec2::new(difference.y, difference.z).length(), COLOR_EXPONENT)
}
