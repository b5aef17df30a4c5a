//! Normals and tangents, for a mesh that lacks them.

use std::sync::Arc;

use glam::Vec3;
use softshade_raster::Topology;

use super::{Attribute, Mesh, NORMAL, POSITION, RESTART_INDEX, TANGENT, TEXCOORD};

impl Mesh {
    /// An attribute of the mesh, or one that follows from those that it has when it is drawn with this topology.
    pub(crate) fn find_or_derive(&self, name: &str, topology: Topology) -> Option<Arc<Attribute>> {
        self.find(name).cloned().or_else(|| match name {
            NORMAL => {
                let positions = self.find_per_vertex(POSITION)?;
                let normals =
                    smooth_normals(positions.len(), |vertex| positions.vector(vertex), self.triangles(topology));
                Some(Arc::new(Attribute::floats(NORMAL, 3, normals.into_iter().flat_map(<[f32; 3]>::from).collect())))
            }
            TANGENT => self.tangents(topology).map(|tangents| Arc::new(Attribute::floats(TANGENT, 4, tangents))),
            _ => None,
        })
    }

    fn find_per_vertex(&self, name: &str) -> Option<&Arc<Attribute>> {
        self.per_vertex().find(|attribute| attribute.name == name)
    }

    /// Anything but a strip or a fan is taken as a list, since a surface may be drawn as its points or as patches.
    fn triangles(&self, topology: Topology) -> impl Iterator<Item = [usize; 3]> {
        let (vertices, indices) = (self.vertex_count(), self.indices.as_deref());
        let vertex = move |corner: usize| indices.map_or(corner, |indices| indices[corner] as usize);
        let is_chain = matches!(topology, Topology::TriangleStrip | Topology::TriangleFan);
        let mut first = 0;
        (0..indices.map_or(vertices, <[u32]>::len)).filter_map(move |last| {
            if is_chain && vertex(last) == RESTART_INDEX as usize {
                first = last + 1;
            }
            let corners = match (topology, last.checked_sub(first + 2)?) {
                (Topology::TriangleFan, _) => [first, last - 1, last],
                (Topology::TriangleStrip, step) if step % 2 == 1 => [last - 1, last - 2, last],
                (_, step) if is_chain || step.is_multiple_of(3) => [last - 2, last - 1, last],
                _ => return None,
            };
            Some(corners.map(vertex)).filter(|triangle| triangle.iter().all(|&vertex| vertex < vertices))
        })
    }

    /// The direction in which `s` grows, and in `w` the sign of the bitangent, as glTF has them.
    fn tangents(&self, topology: Topology) -> Option<Vec<f32>> {
        let (positions, texcoords) = (self.find_per_vertex(POSITION)?, self.find_per_vertex(TEXCOORD)?);
        let normals = self.find_or_derive(NORMAL, topology).filter(|normals| !normals.per_instance)?;
        let mut sums = vec![[Vec3::ZERO; 2]; self.vertex_count()];
        for [a, b, c] in self.triangles(topology) {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Shape, Values};

    #[test]
    fn strips_and_fans_keep_their_winding_and_restart() {
        let mesh = Mesh::new().attribute::<3>(POSITION, [Vec3::ZERO; 7]).indices([0, 1, 2, 3, RESTART_INDEX, 4, 5, 6]);
        let triangles = |topology| mesh.triangles(topology).collect::<Vec<_>>();
        assert_eq!(triangles(Topology::TriangleStrip), [[0, 1, 2], [2, 1, 3], [4, 5, 6]]);
        assert_eq!(triangles(Topology::TriangleFan), [[0, 1, 2], [0, 2, 3], [4, 5, 6]]);
        assert_eq!(triangles(Topology::Triangles), [[0, 1, 2]]);
    }

    #[test]
    fn nothing_is_derived_from_the_values_of_instances() {
        for name in [POSITION, NORMAL, TEXCOORD] {
            let (mut mesh, values) = (Shape::Quad.mesh(None), Values::Floats(vec![0.0]));
            mesh.attributes.retain(|attribute| attribute.name != NORMAL);
            mesh.insert(Attribute { name: name.to_owned(), components: 1, values, per_instance: true });
            assert!(mesh.find_or_derive(TANGENT, Topology::Triangles).is_none(), "{name}");
            assert_eq!(mesh.find_or_derive(NORMAL, Topology::Triangles).is_none(), name == POSITION);
        }
    }
}
