//! Reads the triangles of a glTF 2.0 scene, in their nodes' places. Materials, skins and animations are passed over.

use std::path::Path;

use base64::Engine;
use glam::{Mat3, Mat4, Quat, Vec3, Vec4};
use gltf::accessor::{Accessor, DataType, sparse::IndexType};
use gltf::buffer::{Source, View};
use gltf::mesh::{Mode, Primitive, Semantic};
use gltf::{Gltf, Node, scene::Transform};

use super::derived::smooth_normals;
use super::{COLOR, Mesh, NORMAL, POSITION, TANGENT, TEXCOORD};
use crate::limits::{MAX_MESH_NODES, MAX_MESH_TRIANGLES, MAX_MESH_VERTICES};
use crate::{Error, Result, files};

/// The required extensions that change how geometry is stored, and that we lack.
const COMPRESSIONS: [&str; 3] = ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

struct Reader<'a> {
    path: &'a Path,
    buffers: Vec<Vec<u8>>,
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    /// This and the next two are empty until a primitive has them.
    texcoords: Vec<[f32; 2]>,
    colors: Vec<Vec4>,
    tangents: Vec<Vec4>,
    indices: Vec<u32>,
}

pub(super) fn parse(path: &Path, bytes: Vec<u8>) -> Result<Mesh> {
    let Gltf { document, mut blob } = read_document(path, bytes)?;
    let buffer = |buffer: gltf::Buffer<'_>| match buffer.source() {
        Source::Bin => blob.take().ok_or_else(|| Error::unreadable(path, "a buffer has no URI and no binary chunk")),
        Source::Uri(uri) => read_uri(path, uri),
    };
    let buffers = document.buffers().map(buffer).collect::<Result<_>>()?;
    let (positions, normals, texcoords, colors, tangents, indices) = Default::default();
    let mut reader = Reader { path, buffers, positions, normals, texcoords, colors, tangents, indices };
    match document.default_scene().or_else(|| document.scenes().next()) {
        Some(scene) => reader.nodes(scene.nodes().collect())?,
        None => {
            let mut primitives = document.meshes().flat_map(|mesh| mesh.primitives());
            primitives.try_for_each(|primitive| reader.primitive(&primitive, Mat4::IDENTITY))?;
        }
    }
    reader.finish()
}

fn read_document(path: &Path, bytes: Vec<u8>) -> Result<Gltf> {
    let broken = |error: gltf::Error| Error::unreadable(path, error);
    let bytes = if bytes.starts_with(b"glTF") { bytes } else { files::decode_text(bytes).into_bytes() };
    if bytes.starts_with(b"glTF") && bytes.get(8..12).is_none_or(|length| length[1..] == [0; 3] && length[0] < 20) {
        return Err(Error::unreadable(path, "its header is broken"));
    }
    let Gltf { document, blob } = Gltf::from_slice_without_validation(&bytes).map_err(broken)?;
    let mut json = document.into_json();
    if let Some(name) = json.extensions_required.iter().find(|name| COMPRESSIONS.contains(&name.as_str())) {
        return Err(Error::unreadable(path, format_args!("it is compressed with {name}, which is not supported")));
    }
    // The others concern materials and textures, which are not read.
    json.extensions_required.clear();
    (json.materials, json.textures, json.animations) = Default::default();
    for primitive in json.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
        primitive.material = None;
        // The crate's own validation indexes with these before it checks them.
        if let Some(index) = primitive.attributes.values().find(|index| index.value() >= json.accessors.len()) {
            return Err(Error::unreadable(path, format_args!("there is no accessor {index}")));
        }
    }
    Ok(Gltf { document: gltf::Document::from_json(json).map_err(broken)?, blob })
}

fn read_uri(path: &Path, uri: &str) -> Result<Vec<u8>> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
        let decoded = base64::engine::general_purpose::STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded.map_err(|error| Error::unreadable(path, format_args!("an embedded buffer is broken: {error}")));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    files::read_bytes(&files::folder_of(path).join(&*name))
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
        let first = self.positions.len();
        if first.saturating_add(count) > MAX_MESH_VERTICES {
            return Err(super::too_large(self.path));
        }
        let mut triangles = self.triangles(primitive, count)?;
        if triangles.is_empty() {
            return Ok(());
        }
        // A mirroring transform turns the triangles' winding round.
        let handedness = transform.determinant().signum();
        triangles.iter_mut().filter(|_| handedness < 0.0).for_each(|triangle| triangle.swap(1, 2));

        let read = |semantic| primitive.get(&semantic).map(|accessor| self.vectors(&accessor, count)).transpose();
        let [positions, normals, texcoords, colors, tangents] =
            [Semantic::Positions, Semantic::Normals, Semantic::TexCoords(0), Semantic::Colors(0), Semantic::Tangents]
                .map(read);
        let (linear, place) = (Mat3::from_mat4(transform), |it: Vec4| transform.transform_point3(it.truncate()));
        self.positions.extend(positions?.into_iter().flatten().map(place));
        let for_normals = linear.inverse().transpose();
        self.normals.extend(match normals? {
            Some(normals) => {
                normals.into_iter().map(|it| (for_normals * it.truncate()).normalize_or(Vec3::Z)).collect()
            }
            None => smooth_normals(count, |vertex| self.positions[first + vertex], triangles.iter().copied()),
        });
        // glTF's t runs down from the top of an image, and ours up from the bottom.
        append(&mut self.texcoords, first, [0.0; 2], texcoords?, |it| [it.x, 1.0 - it.y]);
        append(&mut self.colors, first, Vec4::ONE, colors?, |it| it);
        let tangent = |it: Vec4| (linear * it.truncate()).normalize_or(Vec3::X).extend(it.w * handedness);
        append(&mut self.tangents, first, Vec4::X + Vec4::W, tangents?, tangent);
        self.indices.extend(triangles.as_flattened().iter().map(|&vertex| (first + vertex) as u32));
        Ok(())
    }

    /// Points and lines have none.
    fn triangles(&self, primitive: &Primitive<'_>, vertices: usize) -> Result<Vec<[usize; 3]>> {
        let corners = primitive.indices().map_or(vertices, |accessor| accessor.count());
        if (self.indices.len() / 3).saturating_add(corners / 3) > MAX_MESH_TRIANGLES {
            return Err(super::too_large(self.path));
        }
        let mut order: Vec<usize> = (0..corners).collect();
        if let Some(accessor) = primitive.indices() {
            order.fill(0);
            self.elements(&accessor, |at, bytes| order[at] = component(bytes, accessor.data_type(), false) as usize)?;
        }
        if let Some(index) = order.iter().find(|&&index| index >= vertices) {
            return Err(Error::unreadable(self.path, format_args!("it has an index {index} of {vertices} vertices")));
        }
        let runs = order.windows(3);
        Ok(match primitive.mode() {
            Mode::Triangles => order.as_chunks().0.to_vec(),
            Mode::TriangleStrip => {
                runs.enumerate().map(|(at, run)| [run[0], run[1 + at % 2], run[2 - at % 2]]).collect()
            }
            Mode::TriangleFan => runs.map(|run| [run[1], run[2], order[0]]).collect(),
            _ => Vec::new(),
        })
    }

    /// An attribute of any component type, padded from (0, 0, 0, 1).
    fn vectors(&self, accessor: &Accessor<'_>, count: usize) -> Result<Vec<Vec4>> {
        if accessor.count() != count {
            return Err(Error::unreadable(self.path, "the attributes of a primitive differ in length"));
        }
        let (mut vectors, ty) = (vec![Vec4::W; count], accessor.data_type());
        self.elements(accessor, |at, bytes| {
            for (index, bytes) in bytes.chunks_exact(ty.size()).take(4).enumerate() {
                vectors[at][index] = component(bytes, ty, accessor.normalized()) as f32;
            }
        })?;
        Ok(vectors)
    }

    /// Gives `put` the index and bytes of each element, and then those of each sparse replacement.
    fn elements(&self, accessor: &Accessor<'_>, mut put: impl FnMut(usize, &[u8])) -> Result<()> {
        let outside = || Error::unreadable(self.path, format_args!("accessor {} overruns its data", accessor.index()));
        let element = |view: &View<'_>, offset: usize, size: usize, at: usize| {
            let bytes = self.buffers[view.buffer().index()].get(view.offset()..)?.get(..view.length())?;
            bytes.get(offset..)?.get(at.checked_mul(view.stride().unwrap_or(size))?..)?.get(..size)
        };
        if let Some(view) = accessor.view() {
            for at in 0..accessor.count() {
                put(at, element(&view, accessor.offset(), accessor.size(), at).ok_or_else(outside)?);
            }
        }
        let Some(sparse) = accessor.sparse() else { return Ok(()) };
        let (places, values) = (sparse.indices(), sparse.values());
        let index_type = match places.index_type() {
            IndexType::U8 => DataType::U8,
            IndexType::U16 => DataType::U16,
            IndexType::U32 => DataType::U32,
        };
        for at in 0..sparse.count() {
            let place = element(&places.view(), places.offset(), index_type.size(), at);
            let place = place.map(|it| component(it, index_type, false) as usize).filter(|&it| it < accessor.count());
            let value = element(&values.view(), values.offset(), accessor.size(), at);
            place.zip(value).map(|(place, value)| put(place, value)).ok_or_else(outside)?;
        }
        Ok(())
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

/// The first component of `bytes`.
fn component(bytes: &[u8], ty: DataType, normalized: bool) -> f64 {
    let bits = bytes[..ty.size()].iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
    let (value, largest): (f64, f64) = match ty {
        DataType::I8 => ((bits as i8).into(), i8::MAX.into()),
        DataType::U8 => (bits.into(), u8::MAX.into()),
        DataType::I16 => ((bits as i16).into(), i16::MAX.into()),
        DataType::U16 => (bits.into(), u16::MAX.into()),
        DataType::U32 => (bits.into(), u32::MAX.into()),
        DataType::F32 => return f32::from_bits(bits).into(),
    };
    if normalized { (value / largest).max(-1.0) } else { value }
}
