//! Reads the triangles of a glTF 2.0 scene into one mesh, as they stand before any animation.
//!
//! [`mod@file`] opens the containers, [`nodes`] finds where each mesh goes, and [`primitive`] reads its parts. This module
//! joins them. Section numbers in this folder are those of the glTF 2.0 specification.

mod accessors;
mod document;
mod file;
mod nodes;
mod primitive;
mod texture_transform;

use std::ops::Range;
use std::path::Path;

use glam::{Affine2, Mat4, Vec2, Vec4};
use softshade_raster::Topology;

use super::{COLOR, Mesh, NORMAL, POSITION, TANGENT, TEXCOORD};
use crate::Result;
use crate::limits::{MAX_MESH_NODES, MAX_MESH_TRIANGLES, MAX_MESH_VERTICES};
use document::Primitive;
use file::File;
use primitive::{Counts, Geometry, Pose};

/// The tangent of a vertex whose primitive has neither tangents nor texture coordinates.
const DEFAULT_TANGENT: Vec4 = Vec4::new(1.0, 0.0, 0.0, 1.0);

/// The most elements of attributes, morph targets and skins that a scene may use. It bounds the time to read a file.
const MAX_VALUES: usize = 64 * MAX_MESH_VERTICES;

pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Mesh> {
    let file = File::parse(path, bytes)?;
    let document = &file.document;
    let mut builder = MeshBuilder::new(&file)?;
    if document.scenes.is_empty() {
        for mesh in &document.meshes {
            let pose = Pose { transform: Mat4::IDENTITY, joint_matrices: None, morph_weights: &mesh.weights };
            builder.add_mesh(mesh, pose)?;
        }
    } else {
        builder.add_scene(file.item(&document.scenes, "scene", document.scene.unwrap_or(0))?)?;
    }
    builder.finish()
}

/// Joins primitives into one mesh, within the limits.
struct MeshBuilder<'a> {
    file: &'a File<'a>,
    /// For each material, how it transforms texture coordinates.
    texture_transforms: Vec<Option<Affine2>>,
    /// The primitives so far. An attribute ends at the last primitive that had it.
    joined: Geometry,
    /// The vertices of the primitives that have no tangents.
    without_tangents: Vec<Range<usize>>,
    /// The number of primitives so far, counting those without triangles, and an empty mesh as one.
    primitives_reached: usize,
    /// The number of vertices so far, counting those that no triangle uses.
    vertices_read: usize,
    /// The count so far that [`MAX_VALUES`] limits.
    values_read: usize,
}

impl<'a> MeshBuilder<'a> {
    fn new(file: &'a File<'a>) -> Result<MeshBuilder<'a>> {
        let materials = file.document.materials.iter();
        Ok(MeshBuilder {
            file,
            texture_transforms: materials.map(|material| file.texture_transform(material)).collect::<Result<_>>()?,
            joined: Geometry::default(),
            without_tangents: Vec::new(),
            primitives_reached: 0,
            vertices_read: 0,
            values_read: 0,
        })
    }

    fn add_scene(&mut self, scene: &document::Scene) -> Result<()> {
        let file = self.file;
        let document = &file.document;
        let nodes = file.visible_nodes(&scene.nodes)?;
        let skins = self.read_skins()?;
        for (node, transform) in nodes {
            let Some(mesh) = node.mesh else { continue };
            let mesh = file.item(&document.meshes, "mesh", mesh)?;
            let joint_matrices = node.skin.map(|skin| file.item(&skins, "skin", skin)).transpose()?.map(Vec::as_slice);
            self.count_values(joint_matrices.map_or(0, <[Mat4]>::len))?;
            let joint_matrices = joint_matrices.filter(|matrices| !is_in_bind_pose(matrices, transform));
            let morph_weights = node.weights.as_ref().unwrap_or(&mesh.weights);
            let pose = Pose { transform, joint_matrices, morph_weights };
            match node.instance_attributes() {
                Some(attributes) => {
                    for instance in file.instance_transforms(attributes)? {
                        self.add_mesh(mesh, Pose { transform: transform * instance, ..pose })?;
                    }
                }
                None => self.add_mesh(mesh, pose)?,
            }
        }
        Ok(())
    }

    /// Gives the joint matrices of each skin.
    fn read_skins(&self) -> Result<Vec<Vec<Mat4>>> {
        let skins = &self.file.document.skins;
        if skins.is_empty() {
            return Ok(Vec::new());
        }
        let global_transforms = self.file.global_transforms()?;
        skins.iter().map(|skin| self.file.joint_matrices(skin, &global_transforms)).collect()
    }

    fn add_mesh(&mut self, mesh: &document::Mesh, pose: Pose<'_>) -> Result<()> {
        self.primitives_reached += mesh.primitives.len().max(1);
        if self.primitives_reached > MAX_MESH_NODES {
            return Err(self.file.too_many_nodes());
        }
        for primitive in &mesh.primitives {
            let counts = self.file.count(primitive)?;
            if counts.triangles > 0 {
                self.check_limits(primitive, counts, pose)?;
                let texture_transform = match primitive.material {
                    Some(material) => *self.file.item(&self.texture_transforms, "material", material)?,
                    None => None,
                };
                self.append(self.file.read_primitive(primitive, counts.vertices, pose, texture_transform)?);
            }
        }
        Ok(())
    }

    /// Counts a primitive towards the limits, before any of it is read.
    fn check_limits(&mut self, primitive: &Primitive, counts: Counts, pose: Pose<'_>) -> Result<()> {
        let is_flat = !primitive.attributes.contains_key("NORMAL");
        let flat_vertices = if is_flat { counts.triangles.saturating_mul(3) } else { 0 };
        self.vertices_read = self.vertices_read.saturating_add(counts.vertices.max(flat_vertices));
        let triangles = self.joined.triangles.len().saturating_add(counts.triangles);
        if self.vertices_read > MAX_MESH_VERTICES || triangles > MAX_MESH_TRIANGLES {
            return Err(super::too_large(self.file.path));
        }
        let sources = primitive.attributes.len() + primitive.targets.len().min(pose.morph_weights.len());
        self.count_values(sources.saturating_mul(counts.vertices))
    }

    fn count_values(&mut self, count: usize) -> Result<()> {
        self.values_read = self.values_read.saturating_add(count);
        if self.values_read > MAX_VALUES {
            let cause = format_args!("its attributes, morphs and joints are over the limit of {MAX_VALUES} values");
            return Err(self.file.error(cause));
        }
        Ok(())
    }

    fn append(&mut self, primitive: Geometry) {
        let joined = &mut self.joined;
        let first = joined.positions.len();
        if primitive.tangents.is_empty() {
            self.without_tangents.push(first..first + primitive.positions.len());
        }
        joined.triangles.extend(primitive.triangles.iter().map(|corners| corners.map(|vertex| first as u32 + vertex)));
        joined.positions.extend(primitive.positions);
        joined.normals.extend(primitive.normals);
        append_at(&mut joined.texcoords, first, Vec2::ZERO, primitive.texcoords);
        append_at(&mut joined.colors, first, Vec4::ONE, primitive.colors);
        append_at(&mut joined.tangents, first, DEFAULT_TANGENT, primitive.tangents);
    }

    fn finish(self) -> Result<Mesh> {
        let Geometry { triangles, positions, normals, mut texcoords, mut colors, mut tangents } = self.joined;
        if triangles.is_empty() {
            return Err(self.file.error("its scene has no triangles"));
        }
        let count = positions.len();
        let mut mesh = Mesh { indices: Some(triangles.into_flattened()), ..Mesh::new() }
            .attribute::<3>(POSITION, positions)
            .attribute::<3>(NORMAL, normals);
        if !texcoords.is_empty() {
            texcoords.resize(count, Vec2::ZERO);
            mesh = mesh.attribute::<2>(TEXCOORD, texcoords);
        }
        if !colors.is_empty() {
            colors.resize(count, Vec4::ONE);
            mesh = mesh.attribute::<4>(COLOR, colors);
        }
        if !tangents.is_empty() {
            tangents.resize(count, DEFAULT_TANGENT);
            derive_missing_tangents(&mesh, &self.without_tangents, &mut tangents);
            mesh = mesh.attribute::<4>(TANGENT, tangents);
        }
        Ok(mesh)
    }
}

/// Whether every joint puts the mesh where its node does, but for rounding. Skinning would then only add error.
fn is_in_bind_pose(joint_matrices: &[Mat4], node_transform: Mat4) -> bool {
    let into_node = node_transform.inverse();
    joint_matrices.iter().all(|&matrix| (into_node * matrix).abs_diff_eq(Mat4::IDENTITY, 1e-5))
}

/// Adds a primitive's values, if it has any, after a filler for each of the `first` vertices that came without.
fn append_at<T: Copy>(list: &mut Vec<T>, first: usize, filler: T, values: Vec<T>) {
    if !values.is_empty() {
        list.resize(first, filler);
        list.extend(values);
    }
}

/// Gives the `missing` vertices the tangents that they would get in a file that has none.
fn derive_missing_tangents(mesh: &Mesh, missing: &[Range<usize>], tangents: &mut [Vec4]) {
    if !missing.is_empty()
        && let Some(derived) = mesh.derive_tangents(Topology::Triangles)
    {
        for vertices in missing {
            tangents[vertices.clone()].copy_from_slice(&derived[vertices.clone()]);
        }
    }
}
