//! Polygons that are clipped, offset or not filled (OpenGL 4.6, section 14.6).

use super::planes::Corner;
use super::shape::doubled_area;
use super::{Outline, Planes, ShapeBuilder};
use crate::state::{PolygonMode, PolygonOffset};

fn area(triangle: &[Corner; 3]) -> i64 {
    doubled_area(triangle.map(|corner| corner.window))
}

impl ShapeBuilder<'_> {
    /// Clips a triangle, and adds what is left in its polygon mode. The largest triangle of that decides its facing and
    /// its offset.
    pub(super) fn polygon(&mut self, boundary_edges: u8) {
        let corners = self.clip(3, boundary_edges);
        let state = &self.setup.state;
        let fan = (2..corners.len()).map(|last| [corners[0].corner, corners[last - 1].corner, corners[last].corner]);
        let Some(largest) = fan.clone().max_by_key(|triangle| area(triangle).abs()) else { return };
        self.primitive.front = self.setup.is_front(area(&largest));
        if self.setup.culls(self.primitive.front) {
            return;
        }
        self.depth_offset = state.polygon_offset.map_or(0.0, |offset| self.polygon_offset(offset, largest));
        let boundary = (0..corners.len()).filter(|&index| corners[index].starts_boundary);
        let mode = if self.primitive.front { state.front_mode } else { state.back_mode };
        match mode {
            PolygonMode::Point => boundary.for_each(|index| self.polygon_point(corners[index].corner)),
            PolygonMode::Line => boundary
                .for_each(|index| self.segment([corners[index].corner, corners[(index + 1) % corners.len()].corner])),
            PolygonMode::Fill => {
                // Snapping can flatten a sliver of the fan, or turn it over.
                for triangle in fan.filter(|triangle| area(triangle).signum() * area(&largest).signum() > 0) {
                    let outline = Outline::triangle(triangle.map(|corner| corner.window), &self.setup.pattern);
                    self.add(outline, Planes::triangle(triangle));
                }
            }
        }
    }

    /// What is added to the depth of a polygon that lies in this triangle's plane (section 14.6.5).
    fn polygon_offset(&self, offset: PolygonOffset, triangle: [Corner; 3]) -> f32 {
        let depth = Planes::triangle(triangle).depth;
        let slope = if area(&triangle) == 0 { 0.0 } else { depth.dx.abs().max(depth.dy.abs()) };
        let deepest = triangle.iter().fold(0.0, |deepest, corner| corner.window.z.abs().max(deepest));
        let amount = slope * offset.factor + self.setup.depth_encoding.resolution(deepest) * offset.units;
        match offset.clamp {
            limit if limit > 0.0 => amount.min(limit),
            limit if limit < 0.0 => amount.max(limit),
            _ => amount,
        }
    }
}
