//! FLIP, the perceptual difference of two low-dynamic-range images (Andersson et al., "FLIP: A Difference Evaluator
//! for Alternating Images", 2020). The crates that have it need a C++ compiler.

use std::f32::consts::{PI, SQRT_2};

use glam::{Mat3, Vec2, Vec3};
use libm::{cbrtf, expf, powf};

use super::Image;

/// The paper's observer: 0.7 m from a screen of 3840 pixels that is 0.7 m wide.
const PIXELS_PER_DEGREE: f32 = 3840.0 * PI / 180.0;
/// Each opponent channel's contrast sensitivity is a sum of Gaussians, given here as weight and scale.
const SENSITIVITY: [&[(f32, f32)]; 3] = [&[(1.0, 0.0047)], &[(1.0, 0.0053)], &[(34.1, 0.04), (13.5, 0.025)]];
const WIDEST_SENSITIVITY: f32 = 0.04;
/// The width of an edge detector, in degrees.
const FEATURE_WIDTH: f32 = 0.082;
const COLOR_EXPONENT: f32 = 0.7;
/// Colour differences up to this share of the largest get [`KNEE_ERROR`] of the scale.
const KNEE: f32 = 0.4;
const KNEE_ERROR: f32 = 0.95;

const RGB_TO_XYZ: Mat3 = Mat3::from_cols(
    Vec3::new(0.412_386_56, 0.212_636_82, 0.019_330_62),
    Vec3::new(0.357_591_5, 0.715_183, 0.119_197_16),
    Vec3::new(0.180_450_5, 0.072_180_2, 0.950_372_6),
);

/// The error of each pixel, from 0 to 1. The images have one size, and are taken as sRGB without alpha.
pub(super) fn errors(reference: &Image, test: &Image) -> Vec<f32> {
    let largest = color_distance(hunt_lab(Vec3::Y), hunt_lab(Vec3::Z));
    let error = |(a, b): (Percept, Percept)| {
        let (distance, knee) = (color_distance(a.color, b.color), KNEE * largest);
        let color = match distance < knee {
            true => KNEE_ERROR * distance / knee,
            false => KNEE_ERROR + (1.0 - KNEE_ERROR) * (distance - knee) / (largest - knee),
        };
        let feature = ((a.edge - b.edge).abs().max((a.point - b.point).abs()) / SQRT_2).sqrt();
        powf(color, 1.0 - feature)
    };
    perceive(reference).into_iter().zip(perceive(test)).map(error).collect()
}

/// What the eye makes of one pixel.
struct Percept {
    color: Vec3,
    edge: f32,
    point: f32,
}

struct Plane {
    width: usize,
    values: Vec<f32>,
}

fn perceive(image: &Image) -> Vec<Percept> {
    let white = RGB_TO_XYZ * Vec3::ONE;
    let relative = |[red, green, blue, _]: [f32; 4]| RGB_TO_XYZ * Vec3::new(red, green, blue).map(linear) / white;
    let xyz: Vec<Vec3> = image.colors().map(relative).collect();
    let plane =
        |channel: fn(&Vec3) -> f32| Plane { width: image.width as usize, values: xyz.iter().map(channel).collect() };
    // YyCxCz, without its offset and scales: the filters are linear, so those cancel.
    let opponents = [plane(|it| it.y), plane(|it| it.x - it.y), plane(|it| it.y - it.z)];
    let [y, cx, cz] = std::array::from_fn(|channel| opponents[channel].blurred(SENSITIVITY[channel]));

    let sigma = 0.5 * FEATURE_WIDTH * PIXELS_PER_DEGREE;
    let bell = |x: f32| expf(-x * x / (2.0 * sigma * sigma));
    let radius = (3.0 * sigma).ceil() as i32;
    let smooth = normalized(kernel(radius, bell));
    let strength = |detector: Vec<f32>| -> Vec<f32> {
        let (along_x, along_y) =
            (opponents[0].convolved(&detector, &smooth), opponents[0].convolved(&smooth, &detector));
        along_x.into_iter().zip(along_y).map(|(x, y)| Vec2::new(x, y).length()).collect()
    };
    let edges = strength(normalized(kernel(radius, |x| -x * bell(x))));
    let points = strength(normalized(kernel(radius, |x| (x * x / (sigma * sigma) - 1.0) * bell(x))));

    let to_rgb = RGB_TO_XYZ.inverse();
    let percept = |at: usize| {
        let rgb = to_rgb * (Vec3::new(y[at] + cx[at], y[at], y[at] - cz[at]) * white);
        Percept { color: hunt_lab(rgb.clamp(Vec3::ZERO, Vec3::ONE)), edge: edges[at], point: points[at] }
    };
    (0..xyz.len()).map(percept).collect()
}

impl Plane {
    /// Filters with a sum of Gaussians whose weights add up to one.
    fn blurred(&self, gaussians: &[(f32, f32)]) -> Vec<f32> {
        let radius = (3.0 * (WIDEST_SENSITIVITY / (2.0 * PI * PI)).sqrt() * PIXELS_PER_DEGREE).ceil() as i32;
        let (mut sum, mut total_weight) = (vec![0.0; self.values.len()], 0.0);
        for &(weight, scale) in gaussians {
            let taps = kernel(radius, |x| expf(-PI * PI * x * x / (PIXELS_PER_DEGREE * PIXELS_PER_DEGREE * scale)));
            let (weight, area) = (weight * (PI / scale).sqrt(), taps.iter().sum::<f32>());
            sum.iter_mut().zip(self.convolved(&taps, &taps)).for_each(|(sum, value)| *sum += weight * value);
            total_weight += weight * area * area;
        }
        sum.into_iter().map(|sum| sum / total_weight).collect()
    }

    /// With a separable filter. The edges of the plane are repeated.
    fn convolved(&self, along_x: &[f32], along_y: &[f32]) -> Vec<f32> {
        let (width, height) = (self.width, self.values.len() / self.width);
        let filter = |taps: &[f32], center: usize, length: usize, value: &dyn Fn(usize) -> f32| -> f32 {
            let place = |tap: usize| (center + tap).saturating_sub(taps.len() / 2).min(length - 1);
            taps.iter().enumerate().map(|(tap, weight)| weight * value(place(tap))).sum()
        };
        let pixels = || (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        let rows: Vec<f32> =
            pixels().map(|(x, y)| filter(along_x, x, width, &|x| self.values[y * width + x])).collect();
        pixels().map(|(x, y)| filter(along_y, y, height, &|y| rows[y * width + x])).collect()
    }
}

fn kernel(radius: i32, weight: impl Fn(f32) -> f32) -> Vec<f32> {
    (-radius..=radius).map(|x| weight(x as f32)).collect()
}

/// Scales the positive weights to add up to 1, and the negative ones to -1.
fn normalized(taps: Vec<f32>) -> Vec<f32> {
    let [positive, negative] = [1.0, -1.0].map(|sign| taps.iter().map(|tap| (sign * tap).max(0.0)).sum::<f32>());
    taps.into_iter().map(|tap| if tap < 0.0 { tap / negative } else { tap / positive }).collect()
}

fn linear(srgb: f32) -> f32 {
    let srgb = if srgb.is_nan() { 0.0 } else { srgb.clamp(0.0, 1.0) };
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

/// The HyAB distance, compressed.
fn color_distance(a: Vec3, b: Vec3) -> f32 {
    let difference = a - b;
    powf(difference.x.abs() + Vec2::new(difference.y, difference.z).length(), COLOR_EXPONENT)
}
