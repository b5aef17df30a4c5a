//! Normals and tangents, for a mesh that lacks them.

use std::sync::Arc;

use glam::{Vec3, Vec4};
use softshade_raster::Topology;

use super::{Attribute, Mesh, NORMAL, POSITION, RESTART_INDEX, TANGENT, TEXCOORD};

impl Mesh {
    /// An attribute of the mesh, or one that follows from those that it has when it is drawn with this topology.
    pub(crate) fn find_or_derive(&self, name: &str, topology: Topology) -> Option<Arc<Attribute>> {
        if let Some(attribute) = self.find(name) {
            return Some(attribute.clone());
        }
        let derived = match name {
            NORMAL => Attribute::from_vectors::<3>(NORMAL, self.derive_normals(topology)?),
            TANGENT => Attribute::from_vectors::<4>(TANGENT, self.derive_tangents(topology)?),
            _ => return None,
        };
        Some(Arc::new(derived))
    }

    fn find_per_vertex(&self, name: &str) -> Option<&Arc<Attribute>> {
        self.per_vertex().find(|attribute| attribute.name == name)
    }

    /// The vertices of each triangle. Anything but a strip or a fan is taken as a list of triangles, since a surface
    /// may be drawn as its points or as patches.
    fn triangles(&self, topology: Topology) -> impl Iterator<Item = [usize; 3]> {
        let vertex_count = self.vertex_count();
        let indices = self.indices.as_deref();
        let vertex_at = move |corner: usize| indices.map_or(corner, |indices| indices[corner] as usize);
        let is_strip_or_fan = matches!(topology, Topology::TriangleStrip | Topology::TriangleFan);
        // The corner at which the current strip, fan or list starts.
        let mut first = 0;
        (0..indices.map_or(vertex_count, <[u32]>::len)).filter_map(move |last| {
            if is_strip_or_fan && vertex_at(last) == RESTART_INDEX as usize {
                first = last + 1;
            }
            let step = last.checked_sub(first + 2)?;
            let corners = match topology {
                Topology::TriangleFan => [first, last - 1, last],
                Topology::TriangleStrip if step % 2 == 1 => [last - 1, last - 2, last],
                _ if is_strip_or_fan || step.is_multiple_of(3) => [last - 2, last - 1, last],
                _ => return None,
            };
            let triangle = corners.map(vertex_at);
            triangle.iter().all(|&vertex| vertex < vertex_count).then_some(triangle)
        })
    }

    fn derive_normals(&self, topology: Topology) -> Option<Vec<Vec3>> {
        let positions = self.find_per_vertex(POSITION)?;
        Some(smooth_normals(positions.len(), |vertex| positions.vector(vertex), self.triangles(topology)))
    }

    /// For each vertex, the direction in which `s` grows, and in `w` the sign of the bitangent, as glTF has them.
    pub(super) fn derive_tangents(&self, topology: Topology) -> Option<Vec<Vec4>> {
        let positions = self.find_per_vertex(POSITION)?;
        let texcoords = self.find_per_vertex(TEXCOORD)?;
        let normals = self.find_or_derive(NORMAL, topology).filter(|normals| !normals.per_instance)?;
        let mut sums = vec![TextureAxes::default(); self.vertex_count()];
        for triangle in self.triangles(topology) {
            let axes = TextureAxes::of_triangle(edges(positions, triangle), edges(texcoords, triangle));
            for vertex in triangle {
                sums[vertex].along_s += axes.along_s;
                sums[vertex].along_t += axes.along_t;
            }
        }
        Some(sums.into_iter().enumerate().map(|(vertex, axes)| axes.tangent(normals.vector(vertex))).collect())
    }
}

/// How an attribute changes from a triangle's first corner to its second, and to its third.
fn edges(attribute: &Attribute, [first, second, third]: [usize; 3]) -> [Vec3; 2] {
    [second, third].map(|vertex| attribute.vector(vertex) - attribute.vector(first))
}

/// The directions on a surface in which each texture coordinate grows while the other stays the same.
#[derive(Clone, Copy, Default)]
struct TextureAxes {
    along_s: Vec3,
    along_t: Vec3,
}

impl TextureAxes {
    /// Solves `edge = step.s * along_s + step.t * along_t` for both edges. It divides only by the determinant's sign,
    /// so that a larger triangle weighs more in a sum.
    fn of_triangle([first_edge, second_edge]: [Vec3; 2], [first_step, second_step]: [Vec3; 2]) -> TextureAxes {
        let sign = (first_step.x * second_step.y - first_step.y * second_step.x).signum();
        TextureAxes {
            along_s: sign * (first_edge * second_step.y - second_edge * first_step.y),
            along_t: sign * (second_edge * first_step.x - first_edge * second_step.x),
        }
    }

    fn tangent(self, normal: Vec3) -> Vec4 {
        let tangent = (self.along_s - normal * normal.dot(self.along_s)).normalize_or(Vec3::X);
        let is_mirrored = normal.cross(tangent).dot(self.along_t) < 0.0;
        tangent.extend(if is_mirrored { -1.0 } else { 1.0 })
    }
}

/// For each vertex, the mean of its triangles' normals, weighted by their areas.
pub(super) fn smooth_normals(
    vertex_count: usize,
    position: impl Fn(usize) -> Vec3,
    triangles: impl Iterator<Item = [usize; 3]>,
) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; vertex_count];
    for triangle in triangles {
        let [a, b, c] = triangle.map(&position);
        let area_normal = (b - a).cross(c - a);
        for vertex in triangle {
            sums[vertex] += area_normal;
        }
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
            let mut mesh = Shape::Quad.mesh(None);
            let values = Values::Floats(vec![0.0]);
            mesh.attributes.retain(|attribute| attribute.name != NORMAL);
            mesh.insert(Attribute { name: name.to_owned(), components: 1, values, per_instance: true });
            assert!(mesh.find_or_derive(TANGENT, Topology::Triangles).is_none(), "{name}");
            assert_eq!(mesh.find_or_derive(NORMAL, Topology::Triangles).is_none(), name == POSITION);
        }
    }
}
