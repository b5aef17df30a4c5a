//! Built-in shapes. Each fits the cube from -1 to 1, and its triangles run counter-clockwise seen from outside.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use libm::sincosf;

use super::{Mesh, NORMAL, POSITION, TEXCOORD};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// A square in the xy plane, facing +z.
    Quad,
    /// A square in the xz plane, facing +y.
    Plane,
    Cube,
    Sphere,
    /// Around the y axis.
    Torus,
}

/// The distance of the middle of the torus's tube from the y axis.
const TORUS_RADIUS: f32 = 0.7;
const TORUS_TUBE_RADIUS: f32 = 0.3;

/// A sheet over which the texture coordinates run from 0 to 1.
#[derive(Clone, Copy)]
enum Surface {
    /// A square of side 2, whose centre is at `distance` along its normal. `s` grows towards `right`.
    Square {
        normal: Vec3,
        right: Vec3,
        distance: f32,
    },
    Sphere,
    Torus,
}

struct SurfacePoint {
    position: Vec3,
    normal: Vec3,
}

impl Shape {
    /// Each shape, with the name that a scene file or `--mesh` gives it.
    pub(crate) const NAMED: [(&str, Shape); 5] = [
        ("quad", Shape::Quad),
        ("plane", Shape::Plane),
        ("cube", Shape::Cube),
        ("sphere", Shape::Sphere),
        ("torus", Shape::Torus),
    ];

    pub(crate) fn named(name: &str) -> Option<Shape> {
        Shape::NAMED.iter().find(|(known, _)| *known == name).map(|(_, shape)| *shape)
    }

    /// Builds the shape. `segments` is the number of quads in each face, along s and along t.
    pub(crate) fn mesh(self, segments: Option<[u32; 2]>) -> Mesh {
        let flat_segments = segments.unwrap_or([1, 1]);
        let round_segments = segments.unwrap_or([64, 32]);
        let through_origin = |normal| Surface::Square { normal, right: Vec3::X, distance: 0.0 };
        match self {
            Shape::Quad => tessellate(&[through_origin(Vec3::Z)], flat_segments),
            Shape::Plane => tessellate(&[through_origin(Vec3::Y)], flat_segments),
            Shape::Cube => tessellate(&cube_faces(), flat_segments),
            Shape::Sphere => tessellate(&[Surface::Sphere], round_segments),
            Shape::Torus => tessellate(&[Surface::Torus], round_segments),
        }
    }
}

fn cube_faces() -> [Surface; 6] {
    let [x, y, z] = Vec3::AXES;
    let face = |normal, right| Surface::Square { normal, right, distance: 1.0 };
    [face(x, -z), face(-x, z), face(y, x), face(-y, x), face(z, x), face(-z, -x)]
}

impl Surface {
    fn point(self, texcoord: Vec2) -> SurfacePoint {
        let [s, t] = texcoord.to_array();
        match self {
            Surface::Square { normal, right, distance } => {
                let up = normal.cross(right);
                SurfacePoint { position: distance * normal + (2.0 * s - 1.0) * right + (2.0 * t - 1.0) * up, normal }
            }
            Surface::Sphere => {
                let (sine, cosine) = sincosf(PI * t);
                // The sine of the float nearest to π is not zero, and would leave a hole at the pole.
                let distance_from_axis = if t < 1.0 { sine } else { 0.0 };
                let position = around_y(s) * distance_from_axis - cosine * Vec3::Y;
                SurfacePoint { position, normal: position }
            }
            Surface::Torus => {
                let outward = around_y(s);
                let (sine, cosine) = sincosf(TAU * t.fract());
                let normal = -cosine * outward - sine * Vec3::Y;
                SurfacePoint { position: TORUS_RADIUS * outward + TORUS_TUBE_RADIUS * normal, normal }
            }
        }
    }
}

/// The direction after so many turns about the y axis. The seam is at -z, and has the same bits on both sides.
fn around_y(turns: f32) -> Vec3 {
    let (sine, cosine) = sincosf(TAU * turns.fract());
    Vec3::new(-sine, 0.0, -cosine)
}

/// Covers each surface with a grid of quads, each of two triangles.
fn tessellate(surfaces: &[Surface], [columns, rows]: [u32; 2]) -> Mesh {
    let vertex_count = surfaces.len() * (columns as usize + 1) * (rows as usize + 1);
    let mut positions = Vec::with_capacity(vertex_count);
    let mut normals = Vec::with_capacity(vertex_count);
    let mut texcoords = Vec::with_capacity(vertex_count);
    let mut indices = Vec::with_capacity(6 * vertex_count);
    for surface in surfaces {
        for row in 0..=rows {
            for column in 0..=columns {
                let here = positions.len() as u32;
                let above = here + columns + 1;
                if row < rows && column < columns {
                    indices.extend([here, here + 1, above + 1, here, above + 1, above]);
                }
                let texcoord = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
                let point = surface.point(texcoord);
                positions.push(point.position);
                normals.push(point.normal);
                texcoords.push(texcoord);
            }
        }
    }
    Mesh { indices: Some(indices), ..Mesh::new() }
        .attribute::<3>(POSITION, positions)
        .attribute::<3>(NORMAL, normals)
        .attribute::<2>(TEXCOORD, texcoords)
}

impl Mesh {
    /// One triangle over the whole viewport, with texture coordinates from 0 to 1 within it.
    pub(crate) fn screen_triangle() -> Mesh {
        Mesh::new()
            .attribute::<3>(POSITION, [[-1.0, -1.0, 0.0], [3.0, -1.0, 0.0], [-1.0, 3.0, 0.0]])
            .attribute::<2>(TEXCOORD, [[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triangles_face_the_way_of_their_normals() {
        for (name, shape) in Shape::NAMED {
            let mesh = shape.mesh(Some([8, 6]));
            let positions = mesh.find(POSITION).unwrap();
            let normals = mesh.find(NORMAL).unwrap();
            for corners in mesh.indices.as_ref().unwrap().chunks(3) {
                let [a, b, c] = [0, 1, 2].map(|corner| positions.vector(corners[corner] as usize));
                let facing = (b - a).cross(c - a);
                assert!(facing == Vec3::ZERO || facing.dot(normals.vector(corners[0] as usize)) > 0.0, "{name}");
            }
        }
    }
}
