//! Points (OpenGL 4.6, section 14.4).

use softshade_frontend::language::limits::MAX_POINT_SIZE;

use super::planes::Corner;
use super::shape::{Edge, SUBPIXELS};
use super::{Outline, Plane, Planes, ShapeBuilder};
use crate::row::clamp;

impl ShapeBuilder<'_> {
    pub(super) fn point(&mut self) {
        let [x, y, _, w] = self.positions()[0];
        let center_is_visible = x.abs() <= w && y.abs() <= w;
        let Some(&clipped) = self.clip(1, 0).first().filter(|_| center_is_visible) else { return };
        let center = clipped.corner;
        let size = self.point_size(self.primitive.vertices[0]);
        // The planes hold `gl_PointCoord` over w, which is one half at the centre.
        let middle = 0.5 * center.window.inverse_w;
        let step = center.window.inverse_w / size;
        let t_step = if self.setup.state.point_coord_lower_left { step } else { -step };
        let weights =
            [Plane { at_origin: middle, dx: step, dy: 0.0 }, Plane { at_origin: middle, dx: 0.0, dy: t_step }];
        self.add(self.square(center, size), Planes { weights, ..Planes::constant(center) });
    }

    /// Adds a corner of a polygon in point mode, with the size of the nearest vertex.
    pub(super) fn polygon_point(&mut self, corner: Corner) {
        let nearest = corner.weights.iter().position(|&weight| weight > 0.5).map_or(0, |vertex| vertex + 1);
        let size = self.point_size(self.primitive.vertices[nearest]);
        self.add(self.square(corner, size), Planes::constant(corner));
    }

    fn point_size(&self, vertex: u32) -> f32 {
        let size =
            self.setup.point_size.map_or(self.setup.state.point_size, |word| self.vertices.float(vertex, Some(word)));
        clamp(size, 1.0, MAX_POINT_SIZE)
    }

    fn square(&self, center: Corner, size: f32) -> Outline {
        let radius = (0.5 * size * SUBPIXELS as f32).round_ties_even() as i32;
        let center = [center.window.x, center.window.y];
        let min = center.map(|at| at - radius);
        let max = center.map(|at| at + radius);
        let [left, right] = Edge::band(0, min[0], max[0]);
        let [bottom, top] = Edge::band(1, min[1], max[1]);
        Outline { edges: [left, right, bottom, top], bounds: self.setup.pattern.bounds(min, max) }
    }
}
