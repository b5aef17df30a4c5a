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
    /// No two have the same name.
    pub(crate) attributes: Vec<Arc<Attribute>>,
    /// The vertices to draw, in order. Without them, each vertex is drawn once.
    pub(crate) indices: Option<Vec<u32>>,
}

/// The values that feed one vertex input.
#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: String,
    /// How many numbers each vertex or instance has: up to 16, for a matrix.
    pub components: usize,
    pub values: Values,
    /// Whether it has a value for each instance, and not for each vertex.
    pub per_instance: bool,
}

/// An attribute's numbers, element after element.
#[derive(Debug)]
pub(crate) enum Values {
    Floats(Vec<f32>),
    /// The numbers of a scene file. A double holds any 32-bit integer exactly.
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
            "gltf" | "glb" => gltf::parse(path, &files::read_bytes(path)?),
            _ => Err(Error::unreadable(path, "the name of a mesh must end in `.obj`, `.gltf` or `.glb`")),
        }
    }

    /// Adds an attribute from a value for each vertex, such as a [`Vec3`] or a `[f32; 2]`.
    #[must_use]
    pub fn attribute<const N: usize>(mut self, name: &str, values: impl IntoIterator<Item: Into<[f32; N]>>) -> Mesh {
        self.insert(Attribute::from_vectors::<N>(name, values));
        self
    }

    /// Gives each triangle's three vertices. Without indices, each three vertices in turn are a triangle.
    #[must_use]
    pub fn indices(self, indices: impl IntoIterator<Item = u32>) -> Mesh {
        Mesh { indices: Some(indices.into_iter().collect()), ..self }
    }

    /// Adds an attribute, in the place of any that has its name.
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

    /// The length of the first attribute that has a value for each vertex, or zero if there is none.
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

    /// The lowest and highest corners of the box around the finite positions.
    pub(crate) fn bounds(&self) -> Option<[Vec3; 2]> {
        let positions = self.find(POSITION)?;
        let points = (0..positions.len()).map(|vertex| positions.vector(vertex)).filter(|point| point.is_finite());
        let union =
            |[low, high]: [Vec3; 2], [other_low, other_high]: [Vec3; 2]| [low.min(other_low), high.max(other_high)];
        points.map(|point| [point; 2]).reduce(union)
    }
}

impl Attribute {
    /// An attribute with a vector of `N` floats for each vertex.
    fn from_vectors<const N: usize>(name: &str, vectors: impl IntoIterator<Item: Into<[f32; N]>>) -> Attribute {
        let values = Values::Floats(vectors.into_iter().flat_map(Into::into).collect());
        Attribute { name: name.to_owned(), components: N, values, per_instance: false }
    }

    /// The number of vertices or instances that it has values for.
    pub(crate) fn len(&self) -> usize {
        self.values.len() / self.components.max(1)
    }

    /// The first three components of an element, with zeros for those that it lacks.
    fn vector(&self, element: usize) -> Vec3 {
        let start = element * self.components;
        let component =
            |index: usize| if index < self.components { self.values.get(start + index) as f32 } else { 0.0 };
        Vec3::new(component(0), component(1), component(2))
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

    /// The numbers as a vertex buffer holds them.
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
