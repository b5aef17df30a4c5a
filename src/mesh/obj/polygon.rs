//! Cuts a polygon into triangles by clipping *ears*, so that a concave one is right too.
//!
//! An ear is a convex corner whose triangle with its two neighbours holds no other corner. In this arrowhead, 1 is not
//! convex, so the first ear is (1, 2, 3), and (0, 1, 3) remains. A convex polygon becomes a fan about its first corner.
//!
//! ```text
//!     3
//!    / \
//!   / 1 \
//!  0-' '-2
//! ```

use glam::Vec3;

/// Ear clipping takes cubic time at worst, so a polygon with more corners than this becomes a fan.
const MAX_CLIPPED_CORNERS: usize = 256;

/// Appends the triangles of a polygon of three or more vertices to `indices`. It uses up `polygon`.
pub(super) fn triangulate(polygon: &mut Vec<u32>, position: impl Fn(u32) -> Vec3, indices: &mut Vec<u32>) {
    debug_assert!(polygon.len() >= 3);
    if (4..=MAX_CLIPPED_CORNERS).contains(&polygon.len()) {
        let normal = area_normal(polygon, &position);
        while polygon.len() > 3 {
            let is_ear_tip = |&tip: &usize| {
                let triangle = corner_triangle(polygon, tip).map(&position);
                is_ear(triangle, polygon.iter().map(|&vertex| position(vertex)), normal)
            };
            let Some(tip) = (1..=polygon.len()).find(is_ear_tip) else { break };
            indices.extend(corner_triangle(polygon, tip));
            polygon.remove(tip % polygon.len());
        }
    }
    indices.extend(polygon[1..].windows(2).flat_map(|edge| [polygon[0], edge[0], edge[1]]));
}

/// The sum of the normals of a fan's triangles, which points to the side from which the polygon runs counter-clockwise.
fn area_normal(polygon: &[u32], position: impl Fn(u32) -> Vec3) -> Vec3 {
    let from_first = |vertex: u32| position(vertex) - position(polygon[0]);
    polygon.windows(2).map(|edge| from_first(edge[0]).cross(from_first(edge[1]))).sum()
}

/// A corner with its two neighbours. `tip` runs from 1 up to the polygon's length, which stands for the first corner.
fn corner_triangle(polygon: &[u32], tip: usize) -> [u32; 3] {
    [tip - 1, tip, tip + 1].map(|corner| polygon[corner % polygon.len()])
}

fn is_ear([a, b, c]: [Vec3; 3], mut corners: impl Iterator<Item = Vec3>, normal: Vec3) -> bool {
    let turns_left = |from: Vec3, via: Vec3, to: Vec3| (via - from).cross(to - from).dot(normal) > 0.0;
    let is_inside = |point: Vec3| {
        ![a, b, c].contains(&point) && !turns_left(b, a, point) && !turns_left(c, b, point) && !turns_left(a, c, point)
    };
    turns_left(a, b, c) && !corners.any(is_inside)
}
