//! Normals and tangents, for a mesh that lacks them.

use std::sync::Arc;

use glam::Vec3;
use softshade_raster::Topology;

use super::{Attribute, Mesh, NORMAL, POSITION, TANGENT, TEXCOORD};

impl Mesh {
    /// An attribute of the mesh, or one that follows from those that it has.
    pub(crate) fn find_or_derive(&self, name: &str) -> Option<Arc<Attribute>> {
        self.find(name).cloned().or_else(|| match name {
            NORMAL => {
                let positions = self.find(POSITION)?;
                let normals = smooth_normals(positions.len(), |vertex| positions.vector(vertex), self.triangles()?);
                Some(Arc::new(Attribute::floats(NORMAL, 3, normals.into_iter().flat_map(<[f32; 3]>::from).collect())))
            }
            TANGENT => self.tangents().map(|tangents| Arc::new(Attribute::floats(TANGENT, 4, tangents))),
            _ => None,
        })
    }

    fn triangles(&self) -> Option<impl Iterator<Item = [usize; 3]>> {
        let corners = self.indices.as_ref().map_or(self.vertex_count(), Vec::len);
        let vertex = |corner: usize| self.indices.as_ref().map_or(corner, |indices| indices[corner] as usize);
        let triangles = (0..corners / 3).map(move |triangle| [0, 1, 2].map(|corner| vertex(3 * triangle + corner)));
        let exists = |triangle: &[usize; 3]| triangle.iter().all(|&vertex| vertex < self.vertex_count());
        (self.topology == Topology::Triangles).then(|| triangles.filter(exists))
    }

    /// The direction in which `s` grows, and in `w` the sign of the bitangent, as glTF has them.
    fn tangents(&self) -> Option<Vec<f32>> {
        let (positions, texcoords, normals) =
            (self.find(POSITION)?, self.find(TEXCOORD)?, self.find_or_derive(NORMAL)?);
        let mut sums = vec![[Vec3::ZERO; 2]; self.vertex_count()];
        for [a, b, c] in self.triangles()? {
            let [first, second] = [b, c].map(|corner| positions.vector(corner) - positions.vector(a));
            let [u, v] = [b, c].map(|corner| texcoords.vector(corner) - texcoords.vector(a));
            let sign = (u.x * v.y - u.y * v.x).signum();
            for corner in [a, b, c] {
                sums[corner][0] += sign * (first * v.y - second * u.y);
                sums[corner][1] += sign * (second * u.x - first * v.x);
            }
        }
        let tangent = |(vertex, [along_s, along_t]): (usize, [Vec3; 2])| {
            let normal = normals.vector(vertex);
            let tangent = (along_s - normal * normal.dot(along_s)).normalize_or(Vec3::X);
            tangent.extend(if normal.cross(tangent).dot(along_t) < 0.0 { -1.0 } else { 1.0 }).to_array()
        };
        Some(sums.into_iter().enumerate().flat_map(tangent).collect())
    }
}

/// For each vertex, the mean of its triangles' normals, weighted by their areas.
pub(super) fn smooth_normals(
    vertices: usize,
    position: impl Fn(usize) -> Vec3,
    triangles: impl Iterator<Item = [usize; 3]>,
) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; vertices];
    for corners in triangles {
        let [a, b, c] = corners.map(&position);
        corners.into_iter().for_each(|corner| sums[corner] += (b - a).cross(c - a));
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Z)).collect()
}
