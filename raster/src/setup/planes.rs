//! What varies across a primitive, as linear functions of window coordinates.
//!
//! Clipping makes no new vertices' outputs. A clipped triangle's planes give barycentric coordinates in the triangle
//! that it was cut from, so every kind of interpolation is as right after clipping as before.

use fearless_simd::{Simd, f32x16};

use super::shape::{SUBPIXELS, doubled_area};
use super::viewport::WindowVertex;

/// A linear function of window coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plane {
    pub at_origin: f32,
    /// What a step of one pixel to the right adds.
    pub dx: f32,
    /// What a step of one pixel up adds.
    pub dy: f32,
}

impl Plane {
    /// The value at points whose `x` and `y` count from [`Planes::origin`].
    #[inline(always)]
    pub(crate) fn at<S: Simd>(self, x: f32x16<S>, y: f32x16<S>) -> f32x16<S> {
        x * self.dx + y * self.dy + self.at_origin
    }
}

/// All that is interpolated across one primitive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Planes {
    /// The window coordinates of the primitive's first corner, in pixels.
    pub origin: [f32; 2],
    pub depth: Plane,
    pub inverse_w: Plane,
    /// The weights of the primitive's second and third vertices, over w. Those of a point are its `gl_PointCoord`.
    pub weights: [Plane; 2],
}

/// A point of a primitive, with the weights there of the primitive's second and third vertices.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub window: WindowVertex,
    pub weights: [f32; 2],
}

impl Planes {
    /// The planes through three corners. `to_b` and `to_c` are the gradients of the functions that are one at the
    /// second and at the third corner, and zero at the others.
    #[inline(always)]
    fn new([a, b, c]: [Corner; 3], [to_b, to_c]: [[f32; 2]; 2]) -> Planes {
        let plane = |at_a: f32, at_b: f32, at_c: f32| Plane {
            at_origin: at_a,
            dx: (at_b - at_a) * to_b[0] + (at_c - at_a) * to_c[0],
            dy: (at_b - at_a) * to_b[1] + (at_c - at_a) * to_c[1],
        };
        let a_w = a.window.inverse_w;
        let b_w = b.window.inverse_w;
        let c_w = c.window.inverse_w;
        let weight = |vertex: usize| plane(a.weights[vertex] * a_w, b.weights[vertex] * b_w, c.weights[vertex] * c_w);
        Planes {
            origin: [a.window.x as f32 / SUBPIXELS as f32, a.window.y as f32 / SUBPIXELS as f32],
            depth: plane(a.window.z, b.window.z, c.window.z),
            inverse_w: plane(a_w, b_w, c_w),
            weights: [weight(0), weight(1)],
        }
    }

    /// The planes of a triangle, which must have an area.
    #[inline(always)]
    pub(super) fn triangle(corners: [Corner; 3]) -> Planes {
        let [a, b, c] = [corners[0].window, corners[1].window, corners[2].window];
        let scale = SUBPIXELS as f32 / doubled_area([a, b, c]) as f32;
        let gradient = |x: i32, y: i32| [x as f32 * scale, y as f32 * scale];
        Planes::new(corners, [gradient(c.y - a.y, a.x - c.x), gradient(a.y - b.y, b.x - a.x)])
    }

    /// The planes of a triangle that is not clipped.
    #[inline(always)]
    pub(crate) fn whole_triangle([a, b, c]: [WindowVertex; 3]) -> Planes {
        let corner = |window, weights| Corner { window, weights };
        Planes::triangle([corner(a, [0.0, 0.0]), corner(b, [1.0, 0.0]), corner(c, [0.0, 1.0])])
    }

    /// The planes of a line, which must have a length. They are constant across it (equation 14.5).
    pub(super) fn line([start, end]: [Corner; 2]) -> Planes {
        let [x, y] = [end.window.x - start.window.x, end.window.y - start.window.y].map(f64::from);
        let scale = f64::from(SUBPIXELS) / (x * x + y * y);
        Planes::new([start, end, start], [[(x * scale) as f32, (y * scale) as f32], [0.0; 2]])
    }

    pub(super) fn constant(corner: Corner) -> Planes {
        Planes::new([corner; 3], [[0.0; 2]; 2])
    }
}
