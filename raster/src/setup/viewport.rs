//! From clip coordinates to window coordinates (OpenGL 4.6, section 13.8).

use softshade_frontend::language::limits::MAX_FRAMEBUFFER_SIZE;

use super::shape::SUBPIXELS;
use crate::bounds::{Bounds, Extent};
use crate::row::{clamp, saturate};
use crate::state::{Clipping, Viewport};

/// Primitives are clipped in x and y only where they reach further than this many subpixels from the origin. It keeps
/// the change of an edge function across a tile within 31 bits.
const GUARD_BAND: f32 = (MAX_FRAMEBUFFER_SIZE as i32 * SUBPIXELS) as f32;

/// A vertex in window coordinates. Its x and y are snapped, and count subpixels.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(16))]
pub(crate) struct WindowVertex {
    pub x: i32,
    pub y: i32,
    pub z: f32,
    pub inverse_w: f32,
}

/// One viewport, ready to be applied.
#[derive(Clone, Copy)]
pub(crate) struct ViewportTransform {
    /// What normalised device coordinates are multiplied by. The results for x and y are in subpixels.
    scale: [f32; 3],
    offset: [f32; 3],
    /// The pixels that may be drawn: those in the framebuffer, the viewport and its scissor.
    pub scissor: Bounds,
    /// What a fragment's depth is clamped to.
    pub depth_limits: [f32; 2],
}

impl ViewportTransform {
    pub(super) fn new(viewport: &Viewport, clipping: &Clipping, extent: Extent) -> ViewportTransform {
        let Viewport { x, y, width, height, .. } = *viewport;
        let [near, far] = viewport.depth_range.map(saturate);
        let half = 0.5 * SUBPIXELS as f32;
        let (depth_scale, depth_offset) =
            if clipping.depth_zero_to_one { (far - near, near) } else { (0.5 * (far - near), 0.5 * (far + near)) };
        let first_pixel = |edge: f32| (edge - 0.5).ceil() as i32;
        let (low_y, high_y) = if height < 0.0 { (y + height, y) } else { (y, y + height) };
        let pixels = Bounds { min: [x, low_y].map(first_pixel), max: [x + width, high_y].map(first_pixel) };
        ViewportTransform {
            scale: [half * width, half * if clipping.origin_upper_left { -height } else { height }, depth_scale],
            offset: [half * (2.0 * x + width), half * (2.0 * y + height), depth_offset],
            scissor: Bounds::of_extent(extent).intersection(pixels).scissored(viewport.scissor),
            depth_limits: if clipping.depth_clamp { [near.min(far), near.max(far)] } else { [0.0, 1.0] },
        }
    }

    /// Takes a vertex to window coordinates. Also says whether it is finite, in front of the eye and within the guard
    /// band.
    #[inline(always)]
    pub(super) fn project(&self, [x, y, z, w]: [f32; 4]) -> (WindowVertex, bool) {
        let inverse_w = 1.0 / w;
        let x = x * inverse_w * self.scale[0] + self.offset[0];
        let y = y * inverse_w * self.scale[1] + self.offset[1];
        let z = z * inverse_w * self.scale[2] + self.offset[2];
        let in_guard_band = (inverse_w > 0.0) & (x.abs() <= GUARD_BAND) & (y.abs() <= GUARD_BAND) & z.is_finite();
        (WindowVertex { x: snap(x), y: snap(y), z: limit_depth(z), inverse_w }, in_guard_band)
    }

    /// The four sides of the guard band as planes in clip space, with the inside positive.
    pub(super) fn guard_band_planes(&self) -> [[f64; 4]; 4] {
        [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].map(|(axis, sign)| {
            let mut plane = [0.0, 0.0, 0.0, f64::from(GUARD_BAND) + sign * f64::from(self.offset[axis])];
            plane[axis] = sign * f64::from(self.scale[axis]);
            plane
        })
    }
}

/// Keeps a depth finite. Without near and far planes it can be anything, and a NaN could arise between vertices.
#[inline(always)]
pub(super) fn limit_depth(depth: f32) -> f32 {
    const FARTHEST: f32 = 1e24;
    clamp(depth, -FARTHEST, FARTHEST)
}

/// Rounds to the nearest subpixel, with ties to even, by adding a float so large that it has no bits for a fraction.
#[inline(always)]
fn snap(coordinate: f32) -> i32 {
    const ROUNDER: f32 = 3.0 * GUARD_BAND;
    (clamp(coordinate, -GUARD_BAND, GUARD_BAND) + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}
