//! Triangles by the formulas of OpenGL 4.6, section 14.6, one point at a time and in 64 bits.
//!
//! It never clips. Barycentric coordinates come from clip space, where they hold for any sign of w.

use crate::harness::{VIEWPORT_SIZE, Vertex};

/// In window coordinates.
pub(crate) type Point = [f64; 2];

pub(crate) fn center([x, y]: [u32; 2]) -> Point {
    [f64::from(x) + 0.5, f64::from(y) + 0.5]
}

/// The documented positions, as sixteenths from the centre.
pub(crate) fn sample_point(pixel: [u32; 2], sample: u32, samples: u32) -> Point {
    let (x, y): (&[i8], &[i8]) = match samples {
        1 => (&[0], &[0]),
        2 => (&[4, -4], &[4, -4]),
        4 => (&[-2, 6, -6, 2], &[-6, -2, 2, 6]),
        8 => (&[1, -1, 5, -3, -5, -7, 3, 7], &[-3, 3, 1, -5, 5, -1, 7, -7]),
        _ => (
            &[1, -1, -3, 4, -5, 2, 5, 3, -2, 0, -4, -6, -8, 7, 6, -7],
            &[1, -3, 2, -1, -2, 5, 3, -5, 6, -7, -6, 4, 0, -4, 7, -8],
        ),
    };
    let [center_x, center_y] = center(pixel);
    [center_x + f64::from(x[sample as usize]) / 16.0, center_y + f64::from(y[sample as usize]) / 16.0]
}

pub(crate) struct Triangle {
    vertices: [Vertex; 3],
    /// For each vertex, the linear function of normalised device (x, y, 1) that is zero on the opposite edge.
    edges: [[f64; 3]; 3],
    determinant: f64,
}

impl Triangle {
    pub(crate) fn new(vertices: [Vertex; 3]) -> Triangle {
        let xyw = vertices.map(|vertex| [0, 1, 3].map(|axis| f64::from(vertex.position[axis])));
        let edges = [0, 1, 2].map(|vertex| {
            let (a, b) = (xyw[(vertex + 1) % 3], xyw[(vertex + 2) % 3]);
            [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
        });
        Triangle { vertices, edges, determinant: (0..3).map(|axis| edges[0][axis] * xyw[0][axis]).sum() }
    }

    pub(crate) fn is_counter_clockwise(&self) -> bool {
        self.determinant > 0.0
    }

    /// Each vertex's a / w of equation 14.9.
    fn weights(&self, point: Point) -> [f64; 3] {
        let [x, y] = point.map(|at| 2.0 * at / f64::from(VIEWPORT_SIZE) - 1.0);
        self.edges.map(|[a, b, c]| (a * x + b * y + c) / self.determinant)
    }

    /// A point on an edge counts as a hair to the right, and by far less still upwards.
    pub(crate) fn covers(&self, point: Point) -> bool {
        let is_inside = |(weight, [a, b, _]): (f64, [f64; 3])| {
            (weight, a / self.determinant, b / self.determinant) > (0.0, 0.0, 0.0)
        };
        self.determinant != 0.0 && self.weights(point).into_iter().zip(self.edges).all(is_inside)
    }

    fn mix(&self, point: Point, value: impl Fn(&Vertex) -> f32) -> f64 {
        self.weights(point).iter().zip(&self.vertices).map(|(weight, vertex)| weight * f64::from(value(vertex))).sum()
    }

    pub(crate) fn smooth(&self, point: Point) -> [f64; 4] {
        [0, 1, 2, 3].map(|component| self.mix(point, |vertex| vertex.color[component]) / self.inverse_w(point))
    }

    pub(crate) fn no_perspective(&self, point: Point) -> [f64; 4] {
        [0, 1, 2, 3].map(|component| self.mix(point, |vertex| vertex.color[component] * vertex.position[3]))
    }

    pub(crate) fn inverse_w(&self, point: Point) -> f64 {
        self.mix(point, |_| 1.0)
    }

    /// Outside [0, 1] where the near or the far plane cuts it away.
    pub(crate) fn depth(&self, point: Point) -> f64 {
        0.5 + 0.5 * self.mix(point, |vertex| vertex.position[2])
    }
}
