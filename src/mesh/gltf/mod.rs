//! Reads the triangles of a glTF 2.0 scene, in their nodes' places. Materials, skins and animations are passed over.

mod buffers;
mod document;

use std::path::Path;

use glam::{Mat3, Mat4, Quat, Vec3, Vec4};
use gltf::mesh::{Mode, Primitive, Semantic};
use gltf::{Gltf, Node, scene::Transform};

use super::{COLOR, Mesh, NORMAL, POSITION, TANGENT, TEXCOORD};
use crate::limits::{MAX_MESH_NODES, MAX_MESH_TRIANGLES, MAX_MESH_VERTICES};
use crate::{Error, Result};
use buffers::Buffers;

struct Reader<'a> {
    path: &'a Path,
    data: Buffers<'a>,
    vertices_read: usize,
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    /// This and the next two are empty until a primitive has them.
    texcoords: Vec<[f32; 2]>,
    colors: Vec<Vec4>,
    tangents: Vec<Vec4>,
    indices: Vec<u32>,
}

pub(super) fn parse(path: &Path, bytes: Vec<u8>) -> Result<Mesh> {
    let Gltf { document, blob } = document::read(path, bytes)?;
    let data = Buffers::load(path, &document, blob)?;
    let (positions, normals, texcoords, colors, tangents, indices) = Default::default();
    let mut reader = Reader { path, data, vertices_read: 0, positions, normals, texcoords, colors, tangents, indices };
    match document.default_scene().or_else(|| document.scenes().next()) {
        Some(scene) => reader.nodes(scene.nodes().collect())?,
        None => {
            let mut primitives = document.meshes().flat_map(|mesh| mesh.primitives());
            primitives.try_for_each(|primitive| reader.primitive(&primitive, Mat4::IDENTITY))?;
        }
    }
    reader.finish()
}

impl Reader<'_> {
    fn nodes(&mut self, roots: Vec<Node<'_>>) -> Result<()> {
        let mut pending: Vec<_> = roots.into_iter().rev().map(|node| (node, Mat4::IDENTITY)).collect();
        let mut reached = pending.len();
        while let Some((node, parent)) = pending.pop() {
            let transform = parent
                * match node.transform() {
                    Transform::Matrix { matrix } => Mat4::from_cols_array_2d(&matrix),
                    Transform::Decomposed { translation, rotation, scale } => {
                        let rotation = Quat::from_array(rotation);
                        Mat4::from_scale_rotation_translation(scale.into(), rotation, translation.into())
                    }
                };
            for primitive in node.mesh().iter().flat_map(gltf::Mesh::primitives) {
                self.primitive(&primitive, transform)?;
                reached += 1;
            }
            let children: Vec<_> = node.children().map(|child| (child, transform)).collect();
            reached += children.len();
            if reached > MAX_MESH_NODES {
                let cause = format_args!("its nodes form a cycle, or are over the limit of {MAX_MESH_NODES}");
                return Err(Error::unreadable(self.path, cause));
            }
            pending.extend(children.into_iter().rev());
        }
        Ok(())
    }

    fn primitive(&mut self, primitive: &Primitive<'_>, transform: Mat4) -> Result<()> {
        let Some(count) = primitive.get(&Semantic::Positions).map(|accessor| accessor.count()) else { return Ok(()) };
        let mut triangles = self.triangles(primitive, count)?;
        if triangles.is_empty() {
            return Ok(());
        }
        // A mirroring transform turns the triangles' winding round.
        let handedness = transform.determinant().signum();
        triangles.iter_mut().filter(|_| handedness < 0.0).for_each(|triangle| triangle.swap(1, 2));

        // Section 3.7.2.1: without normals, faces are flat and tangents are ignored. Each corner is then a vertex.
        let (is_flat, corners) = (primitive.get(&Semantic::Normals).is_none(), triangles.as_flattened());
        let first = self.positions.len();
        self.vertices_read = self.vertices_read.saturating_add(count.max(if is_flat { corners.len() } else { 0 }));
        if self.vertices_read > MAX_MESH_VERTICES {
            return Err(super::too_large(self.path));
        }
        let spread = |all: Vec<Vec4>| if is_flat { corners.iter().map(|&at| all[at as usize]).collect() } else { all };
        let read = |semantic| primitive.get(&semantic).map(|it| self.data.vectors(&it, count).map(spread)).transpose();

        let (linear, place) = (Mat3::from_mat4(transform), |it: Vec4| transform.transform_point3(it.truncate()));
        self.positions.extend(read(Semantic::Positions)?.into_iter().flatten().map(place));
        // glTF's t runs down from the top of an image, and ours up from the bottom.
        append(&mut self.texcoords, first, [0.0; 2], read(Semantic::TexCoords(0))?, |it| [it.x, 1.0 - it.y]);
        append(&mut self.colors, first, Vec4::ONE, read(Semantic::Colors(0))?, |it| it);
        if is_flat {
            let normal = |&[a, b, c]: &[Vec3; 3]| [(b - a).cross(c - a).normalize_or(Vec3::Z); 3];
            self.normals.extend(self.positions[first..].as_chunks().0.iter().flat_map(normal));
            self.indices.extend(first as u32..self.positions.len() as u32);
        } else {
            let for_normals = linear.inverse().transpose();
            let normal = |it: Vec4| (for_normals * it.truncate()).normalize_or(Vec3::Z);
            self.normals.extend(read(Semantic::Normals)?.into_iter().flatten().map(normal));
            let tangent = |it: Vec4| (linear * it.truncate()).normalize_or(Vec3::X).extend(it.w * handedness);
            append(&mut self.tangents, first, Vec4::X + Vec4::W, read(Semantic::Tangents)?, tangent);
            self.indices.extend(corners.iter().map(|&vertex| first as u32 + vertex));
        }
        Ok(())
    }

    /// Points and lines have none.
    fn triangles(&self, primitive: &Primitive<'_>, vertices: usize) -> Result<Vec<[u32; 3]>> {
        let corners = primitive.indices().map_or(vertices, |accessor| accessor.count());
        let count = match primitive.mode() {
            Mode::Triangles => corners / 3,
            Mode::TriangleStrip | Mode::TriangleFan => corners.saturating_sub(2),
            _ => return Ok(Vec::new()),
        };
        if (self.indices.len() / 3).saturating_add(count) > MAX_MESH_TRIANGLES {
            return Err(super::too_large(self.path));
        }
        let order =
            primitive.indices().map_or_else(|| Ok((0..corners as u32).collect()), |it| self.data.indices(&it))?;
        if let Some(index) = order.iter().find(|&&index| index as usize >= vertices) {
            return Err(Error::unreadable(self.path, format_args!("it has an index {index} of {vertices} vertices")));
        }
        let runs = order.windows(3);
        Ok(match primitive.mode() {
            Mode::TriangleStrip => {
                runs.enumerate().map(|(at, run)| [run[0], run[1 + at % 2], run[2 - at % 2]]).collect()
            }
            Mode::TriangleFan => runs.map(|run| [run[1], run[2], order[0]]).collect(),
            _ => order.as_chunks().0.to_vec(),
        })
    }

    fn finish(self) -> Result<Mesh> {
        if self.indices.is_empty() {
            return Err(Error::unreadable(self.path, "its scene has no triangles"));
        }
        fn pad<T: Copy>(values: Vec<T>, filler: T, count: usize) -> impl Iterator<Item = T> {
            let count = if values.is_empty() { 0 } else { count };
            values.into_iter().chain(std::iter::repeat(filler)).take(count)
        }
        let count = self.positions.len();
        let mut mesh = Mesh { indices: Some(self.indices), ..Mesh::new() }
            .attribute::<3>(POSITION, self.positions)
            .attribute::<3>(NORMAL, self.normals)
            .attribute::<2>(TEXCOORD, pad(self.texcoords, [0.0; 2], count))
            .attribute::<4>(COLOR, pad(self.colors, Vec4::ONE, count))
            .attribute::<4>(TANGENT, pad(self.tangents, Vec4::X + Vec4::W, count));
        mesh.attributes.retain(|attribute| attribute.len() > 0);
        Ok(mesh)
    }
}

/// Adds a primitive's values, after a filler for each of the `first` vertices that came without any.
fn append<T: Copy>(list: &mut Vec<T>, first: usize, filler: T, values: Option<Vec<Vec4>>, convert: impl Fn(Vec4) -> T) {
    if let Some(values) = values {
        list.resize(first, filler);
        list.extend(values.into_iter().map(convert));
    }
}
