//! Built-in shapes. Each fits the cube from -1 to 1, and its triangles run counter-clockwise seen from outside.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use libm::sincosf;

use super::{Attribute, Mesh, NORMAL, POSITION, TEXCOORD};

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

/// Gives the position and the normal at a pair of texture coordinates.
type Surface<'a> = &'a dyn Fn(Vec2) -> (Vec3, Vec3);

impl Shape {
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

    /// `segments` divides each face, along s and along t.
    pub(crate) fn mesh(self, segments: Option<[u32; 2]>) -> Mesh {
        let square = |normal: Vec3, right: Vec3, distance: f32| {
            let up = normal.cross(right);
            move |st: Vec2| (distance * normal + (2.0 * st.x - 1.0) * right + (2.0 * st.y - 1.0) * up, normal)
        };
        let (flat, round) = (segments.unwrap_or([1, 1]), segments.unwrap_or([64, 32]));
        match self {
            Shape::Quad => tessellate(&[&square(Vec3::Z, Vec3::X, 0.0)], flat),
            Shape::Plane => tessellate(&[&square(Vec3::Y, Vec3::X, 0.0)], flat),
            Shape::Cube => {
                let (x, y, z) = (Vec3::X, Vec3::Y, Vec3::Z);
                let faces = [(x, -z), (-x, z), (y, x), (-y, x), (z, x), (-z, -x)];
                let faces = faces.map(|(normal, right)| square(normal, right, 1.0));
                tessellate(&faces.each_ref().map(|face| face as Surface<'_>), flat)
            }
            Shape::Sphere => {
                let point = |st: Vec2| {
                    let (sine, cosine) = sincosf(PI * st.y);
                    around_y(st.x) * if st.y < 1.0 { sine } else { 0.0 } - cosine * Vec3::Y
                };
                tessellate(&[&|st| (point(st), point(st))], round)
            }
            Shape::Torus => {
                let surface = |st: Vec2| {
                    let (outward, (sine, cosine)) = (around_y(st.x), sincosf(TAU * st.y.fract()));
                    let normal = -cosine * outward - sine * Vec3::Y;
                    (0.7 * outward + 0.3 * normal, normal)
                };
                tessellate(&[&surface], round)
            }
        }
    }
}

/// The seam is at -z, and has the same bits on both sides.
fn around_y(turns: f32) -> Vec3 {
    let (sine, cosine) = sincosf(TAU * turns.fract());
    Vec3::new(-sine, 0.0, -cosine)
}

fn tessellate(surfaces: &[Surface<'_>], [columns, rows]: [u32; 2]) -> Mesh {
    let count = surfaces.len() * (columns as usize + 1) * (rows as usize + 1);
    let [mut positions, mut normals, mut texcoords] =
        [3, 3, 2].map(|components| Vec::with_capacity(components * count));
    let mut indices = Vec::with_capacity(6 * count);
    let grid = || (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column)));
    for (here, (surface, (row, column))) in (0..).zip(surfaces.iter().flat_map(|it| grid().map(move |at| (it, at)))) {
        let above = here + columns + 1;
        if row < rows && column < columns {
            indices.extend([here, here + 1, above + 1, here, above + 1, above]);
        }
        let st = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
        let (position, normal) = surface(st);
        positions.extend(position.to_array());
        normals.extend(normal.to_array());
        texcoords.extend(st.to_array());
    }
    let mut mesh = Mesh { indices: Some(indices), ..Mesh::new() };
    for (name, components, values) in [(POSITION, 3, positions), (NORMAL, 3, normals), (TEXCOORD, 2, texcoords)] {
        mesh.insert(Attribute::floats(name, components, values));
    }
    mesh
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
            let (positions, normals) = (mesh.find(POSITION).unwrap(), mesh.find(NORMAL).unwrap());
            for corners in mesh.indices.as_ref().unwrap().chunks(3) {
                let [a, b, c] = [0, 1, 2].map(|at| positions.vector(corners[at] as usize));
                let facing = (b - a).cross(c - a);
                assert!(facing == Vec3::ZERO || facing.dot(normals.vector(corners[0] as usize)) > 0.0, "{name}");
            }
        }
    }
}
