//! Vertices, from files, from built-in shapes or from the caller.

mod derived;
mod gltf;
mod obj;
mod shapes;

use std::path::Path;
use std::sync::Arc;

use glam::Vec3;

pub(crate) use shapes::Shape;

use crate::limits::{MAX_MESH_TRIANGLES, MAX_MESH_VERTICES};
use crate::{Error, Result, files};

pub(crate) const POSITION: &str = "position";
pub(crate) const NORMAL: &str = "normal";
pub(crate) const TEXCOORD: &str = "texcoord";
pub(crate) const COLOR: &str = "color";
pub(crate) const TANGENT: &str = "tangent";

/// The attributes that files and shapes have, in the order of their usual locations.
pub(crate) const STANDARD_ATTRIBUTES: [&str; 5] = [POSITION, NORMAL, TEXCOORD, COLOR, TANGENT];

/// The index that ends a strip, a fan or a loop, and starts the next.
pub(crate) const RESTART_INDEX: u32 = u32::MAX;

/// Named vertex attributes, and the triangles that join them.
///
/// An attribute feeds the vertex input of its name. `position`, `normal`, `texcoord`, `color` and `tangent` also feed
/// their usual spellings, such as `a_position`, `aPos` and `inUV`.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub(crate) attributes: Vec<Arc<Attribute>>,
    pub(crate) indices: Option<Vec<u32>>,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: String,
    /// The numbers for each vertex: up to 16, for a matrix.
    pub components: usize,
    pub values: Values,
    /// Whether it has a value for each instance, and not for each vertex.
    pub per_instance: bool,
}

#[derive(Debug)]
pub(crate) enum Values {
    Floats(Vec<f32>),
    /// From a scene file. They hold any 32-bit integer exactly.
    Doubles(Vec<f64>),
    /// The bits of integers, converted for one shader's input.
    Integers(Vec<u32>),
}

impl Mesh {
    /// A mesh with no attributes yet.
    pub fn new() -> Mesh {
        Mesh::default()
    }

    /// Reads an `.obj`, `.gltf` or `.glb` file. All of its objects become one mesh.
    pub fn load(path: impl AsRef<Path>) -> Result<Mesh> {
        let path = path.as_ref();
        match files::extension(path).as_str() {
            "obj" => obj::load(path),
            "gltf" | "glb" => gltf::parse(path, files::read_bytes(path)?),
            _ => Err(Error::unreadable(path, "the name of a mesh must end in `.obj`, `.gltf` or `.glb`")),
        }
    }

    /// Adds an attribute from a value for each vertex, such as a [`Vec3`] or a `[f32; 2]`.
    #[must_use]
    pub fn attribute<const N: usize>(mut self, name: &str, values: impl IntoIterator<Item: Into<[f32; N]>>) -> Mesh {
        self.insert(Attribute::floats(name, N, values.into_iter().flat_map(Into::into).collect()));
        self
    }

    /// Gives each triangle's three vertices. Without indices, each three vertices in turn are a triangle.
    #[must_use]
    pub fn indices(self, indices: impl IntoIterator<Item = u32>) -> Mesh {
        Mesh { indices: Some(indices.into_iter().collect()), ..self }
    }

    /// It takes the place of one of the same name.
    pub(crate) fn insert(&mut self, attribute: Attribute) {
        self.attributes.retain(|other| other.name != attribute.name);
        self.attributes.push(Arc::new(attribute));
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Arc<Attribute>> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    fn per_vertex(&self) -> impl Iterator<Item = &Arc<Attribute>> {
        self.attributes.iter().filter(|attribute| !attribute.per_instance)
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.per_vertex().next().map_or(0, |attribute| attribute.len())
    }

    /// Says what is wrong with a mesh that was not read from a file.
    pub(crate) fn check(&self) -> Result<(), String> {
        let count = self.vertex_count();
        if let Some(odd) = self.attributes.iter().find(|attribute| !(1..=16).contains(&attribute.components)) {
            return Err(format!("`{}` has {} numbers for each vertex, and not 1 to 16", odd.name, odd.components));
        }
        if let Some(odd) = self.per_vertex().find(|attribute| attribute.len() != count) {
            return Err(format!("`{}` has {} values, but the mesh has {count} vertices", odd.name, odd.len()));
        }
        match self.indices.iter().flatten().find(|&&index| index as usize >= count && index != RESTART_INDEX) {
            Some(index) if count > 0 => Err(format!("there is an index {index}, but only {count} vertices")),
            _ => Ok(()),
        }
    }

    /// The corners of the box around the positions.
    pub(crate) fn bounds(&self) -> Option<[Vec3; 2]> {
        let positions = self.find(POSITION)?;
        let points = (0..positions.len()).map(|vertex| positions.vector(vertex)).filter(|point| point.is_finite());
        points.map(|point| [point; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }
}

impl Attribute {
    fn floats(name: &str, components: usize, values: Vec<f32>) -> Attribute {
        Attribute { name: name.to_owned(), components, values: Values::Floats(values), per_instance: false }
    }

    /// In vertices or instances.
    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.components.max(1)
    }

    /// The first three components of an element, with zeros for those that it lacks.
    fn vector(&self, element: usize) -> Vec3 {
        let start = element * self.components;
        Vec3::from(std::array::from_fn(
            |at| if at < self.components { self.values.get(start + at) as f32 } else { 0.0 },
        ))
    }
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Values::Floats(values) => values.len(),
            Values::Doubles(values) => values.len(),
            Values::Integers(values) => values.len(),
        }
    }

    pub(crate) fn get(&self, index: usize) -> f64 {
        match self {
            Values::Floats(values) => values[index].into(),
            Values::Doubles(values) => values[index],
            Values::Integers(values) => values[index].into(),
        }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        match self {
            Values::Floats(values) => bytemuck::cast_slice(values),
            Values::Doubles(values) => bytemuck::cast_slice(values),
            Values::Integers(values) => bytemuck::cast_slice(values),
        }
    }
}

fn too_large(path: &Path) -> Error {
    let name = path.display();
    Error::input(format_args!(
        "`{name}` is over the limit of {MAX_MESH_VERTICES} vertices or {MAX_MESH_TRIANGLES} triangles"
    ))
}
