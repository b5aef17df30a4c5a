//! Reads one primitive's triangles and vertices, and moves them into the scene's space.

use glam::{Affine2, Mat3, Mat4, Vec2, Vec3, Vec4};

use super::document::{Mode, Primitive};
use super::file::File;
use crate::Result;

/// What a node does to the vertices of its mesh.
#[derive(Clone, Copy)]
pub(super) struct Pose<'a> {
    /// The transform into the scene's space of a primitive that is not skinned.
    pub transform: Mat4,
    /// The matrices of the node's skin, if it has one. They take the place of `transform` (section 3.7.3.2).
    pub joint_matrices: Option<&'a [Mat4]>,
    pub morph_weights: &'a [f32],
}

/// Triangles with their vertices. An attribute has a value for each position, or is empty.
#[derive(Default)]
pub(super) struct Geometry {
    pub triangles: Vec<[u32; 3]>,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub texcoords: Vec<Vec2>,
    pub colors: Vec<Vec4>,
    pub tangents: Vec<Vec4>,
}

/// The number of vertices and triangles that a primitive's accessors promise, to check before they are read.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    pub vertices: usize,
    pub triangles: usize,
}

impl File<'_> {
    /// Points, lines and primitives without positions have no triangles.
    pub(super) fn count(&self, primitive: &Primitive) -> Result<Counts> {
        let Some(&positions) = primitive.attributes.get("POSITION") else {
            return Ok(Counts { vertices: 0, triangles: 0 });
        };
        let corners = self.accessor(primitive.indices.unwrap_or(positions))?.count;
        let triangles = match primitive.mode {
            Mode::PointsOrLines => 0,
            Mode::Triangles => corners / 3,
            Mode::TriangleStrip | Mode::TriangleFan => corners.saturating_sub(2),
        };
        Ok(Counts { vertices: self.accessor(positions)?.count, triangles })
    }

    /// Reads a primitive that has triangles, and this many vertices.
    pub(super) fn read_primitive(
        &self,
        primitive: &Primitive,
        vertex_count: usize,
        pose: Pose<'_>,
        texture_transform: Option<Affine2>,
    ) -> Result<Geometry> {
        let read = |name| self.read_morphed(primitive, name, vertex_count, pose.morph_weights);
        let texcoord = |stored: Vec4| {
            let uv = Vec2::new(stored.x, stored.y);
            let uv = texture_transform.map_or(uv, |transform| transform.transform_point2(uv));
            // glTF's v runs down from the top of an image, and our t up from the bottom.
            Vec2::new(uv.x, 1.0 - uv.y)
        };
        let mut geometry = Geometry {
            triangles: self.read_triangles(primitive, vertex_count)?,
            positions: read("POSITION")?.into_iter().map(Vec4::truncate).collect(),
            normals: read("NORMAL")?.into_iter().map(Vec4::truncate).collect(),
            texcoords: read("TEXCOORD_0")?.into_iter().map(texcoord).collect(),
            colors: read("COLOR_0")?,
            tangents: read("TANGENT")?,
        };
        match pose.joint_matrices.filter(|_| primitive.attributes.contains_key("JOINTS_0")) {
            Some(joint_matrices) => {
                let matrices = self.skin_matrices(primitive, vertex_count, joint_matrices)?;
                geometry.transform(|vertex| VertexTransform::new(matrices[vertex]));
            }
            None => {
                let transform = VertexTransform::new(pose.transform);
                geometry.transform(|_| transform);
            }
        }
        Ok(if geometry.normals.is_empty() { geometry.with_flat_faces() } else { geometry })
    }

    /// Turns a list, a strip or a fan into separate triangles (section 3.7.2.1).
    fn read_triangles(&self, primitive: &Primitive, vertex_count: usize) -> Result<Vec<[u32; 3]>> {
        let corners = match primitive.indices {
            Some(accessor) => self.read_indices(accessor)?,
            None => (0..vertex_count as u32).collect(),
        };
        if let Some(index) = corners.iter().find(|&&index| index as usize >= vertex_count) {
            return Err(self.error(format_args!("it has an index {index} of {vertex_count} vertices")));
        }
        let runs = corners.windows(3);
        Ok(match primitive.mode {
            Mode::PointsOrLines => Vec::new(),
            Mode::Triangles => corners.as_chunks().0.to_vec(),
            Mode::TriangleStrip => {
                runs.enumerate().map(|(index, run)| [run[0], run[1 + index % 2], run[2 - index % 2]]).collect()
            }
            Mode::TriangleFan => runs.map(|run| [run[1], run[2], corners[0]]).collect(),
        })
    }

    /// Reads an attribute, padded from (0, 0, 0, 1), and adds its morph targets (section 3.7.2.2). It is empty if the
    /// primitive lacks it.
    fn read_morphed(&self, primitive: &Primitive, name: &str, count: usize, weights: &[f32]) -> Result<Vec<Vec4>> {
        let Some(&accessor) = primitive.attributes.get(name) else { return Ok(Vec::new()) };
        let mut values = self.read_vectors(accessor, count, Vec4::W)?;
        for (target, &weight) in primitive.targets.iter().zip(weights) {
            if let Some(&accessor) = target.get(name).filter(|_| weight != 0.0) {
                for (value, displacement) in values.iter_mut().zip(self.read_vectors(accessor, count, Vec4::ZERO)?) {
                    *value += weight * displacement;
                }
            }
        }
        Ok(values)
    }

    /// For each vertex, the weighted sum of its joints' matrices (section 3.7.3.3).
    fn skin_matrices(&self, primitive: &Primitive, count: usize, joint_matrices: &[Mat4]) -> Result<Vec<Mat4>> {
        let mut matrices = vec![Mat4::ZERO; count];
        let mut total_weights = vec![0.0; count];
        for set in 0.. {
            let Some(&joints) = primitive.attributes.get(&format!("JOINTS_{set}")) else { break };
            let Some(&weights) = primitive.attributes.get(&format!("WEIGHTS_{set}")) else {
                return Err(self.error(format_args!("a primitive has JOINTS_{set} but no WEIGHTS_{set}")));
            };
            let joints = self.read_vectors(joints, count, Vec4::ZERO)?;
            let weights = self.read_vectors(weights, count, Vec4::ZERO)?;
            for vertex in 0..count {
                let influences = joints[vertex].to_array().into_iter().zip(weights[vertex].to_array());
                for (joint, weight) in influences.filter(|&(_, weight)| weight != 0.0) {
                    matrices[vertex] += *self.item(joint_matrices, "joint", joint as usize)? * weight;
                    total_weights[vertex] += weight;
                }
            }
        }
        // Quantised weights add up to 1 only roughly, and a vertex without any stays where it is.
        for (matrix, total) in matrices.iter_mut().zip(total_weights) {
            *matrix = if total == 0.0 { Mat4::IDENTITY } else { *matrix / total };
        }
        Ok(matrices)
    }
}

/// A transform of positions, with what follows from it for directions.
#[derive(Clone, Copy)]
struct VertexTransform {
    for_positions: Mat4,
    for_normals: Mat3,
    /// It is -1 if the transform mirrors, and 1 otherwise.
    handedness: f32,
}

impl VertexTransform {
    fn new(matrix: Mat4) -> VertexTransform {
        let for_normals = Mat3::from_mat4(matrix).inverse().transpose();
        VertexTransform { for_positions: matrix, for_normals, handedness: matrix.determinant().signum() }
    }
}

impl Geometry {
    fn transform(&mut self, transform_of_vertex: impl Fn(usize) -> VertexTransform) {
        for (vertex, position) in self.positions.iter_mut().enumerate() {
            let VertexTransform { for_positions, for_normals, handedness } = transform_of_vertex(vertex);
            *position = for_positions.transform_point3(*position);
            if let Some(normal) = self.normals.get_mut(vertex) {
                *normal = (for_normals * *normal).normalize_or(Vec3::Z);
            }
            if let Some(tangent) = self.tangents.get_mut(vertex) {
                let direction = Mat3::from_mat4(for_positions) * tangent.truncate();
                *tangent = direction.normalize_or(Vec3::X).extend(tangent.w * handedness);
            }
        }
        // Mirroring turns a triangle's winding round, so this turns it back.
        for triangle in &mut self.triangles {
            if transform_of_vertex(triangle[0] as usize).handedness < 0.0 {
                triangle.swap(1, 2);
            }
        }
    }

    /// Section 3.7.2.1: without normals, faces are flat and tangents are ignored. Each corner becomes a vertex.
    fn with_flat_faces(self) -> Geometry {
        fn for_each_corner<T: Copy>(values: &[T], corners: &[u32]) -> Vec<T> {
            corners.iter().filter_map(|&vertex| values.get(vertex as usize).copied()).collect()
        }
        let corners = self.triangles.as_flattened();
        let positions = for_each_corner(&self.positions, corners);
        let face_normals = |&[a, b, c]: &[Vec3; 3]| [(b - a).cross(c - a).normalize_or(Vec3::Z); 3];
        Geometry {
            triangles: (0..corners.len() as u32).step_by(3).map(|first| [first, first + 1, first + 2]).collect(),
            normals: positions.as_chunks().0.iter().flat_map(face_normals).collect(),
            positions,
            texcoords: for_each_corner(&self.texcoords, corners),
            colors: for_each_corner(&self.colors, corners),
            tangents: Vec::new(),
        }
    }
}
