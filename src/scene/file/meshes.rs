//! The meshes of a scene file's draws, and where the draws place them.

use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};

use super::values::{Either, Located, Numbers, Word};
use super::{Loader, format};
use crate::limits::MAX_SHAPE_SEGMENTS;
use crate::mesh::{Attribute, Shape, Values};
use crate::{Error, Mesh, Result};

impl Loader<'_> {
    pub(super) fn mesh(&mut self, written: &Located<Either<String, format::Mesh>>) -> Result<Arc<Mesh>> {
        let origin = self.at(written);
        let mesh = match &**written {
            Either::Short(name) => self.named_mesh(name),
            Either::Long(table) => self.composed_mesh(table).map(Arc::new),
        };
        let mesh = mesh.map_err(|error| origin.locate(error))?;
        mesh.check().map_err(|why| origin.error(why))?;
        Ok(mesh)
    }

    /// A built-in shape, or else the mesh in the file of this name.
    fn named_mesh(&mut self, name: &str) -> Result<Arc<Mesh>> {
        if !self.meshes.contains_key(name) {
            let mesh = match Shape::named(name) {
                Some(shape) => shape.mesh(None),
                None => Mesh::load(self.resolve(name))?,
            };
            self.meshes.insert(name.to_owned(), Arc::new(mesh));
        }
        Ok(self.meshes[name].clone())
    }

    /// A file, a shape or an empty mesh, with the table's own attributes and indices put over it.
    fn composed_mesh(&mut self, written: &format::Mesh) -> Result<Mesh> {
        self.check_segments(written)?;
        let mut mesh = match (&written.file, written.shape) {
            (Some(_), Some(_)) => return Err(Error::input("a mesh has either a `file` or a `shape`")),
            (Some(name), None) => Mesh::clone(&*self.named_mesh(name)?),
            (None, Some(Word(shape))) => shape.mesh(written.segments.as_deref().copied()),
            (None, None) => Mesh::new(),
        };
        for (name, elements) in &written.vertices {
            mesh.insert(self.attribute(name, elements)?);
        }
        for (name, elements) in &written.instances {
            mesh.insert(Attribute { per_instance: true, ..self.attribute(name, elements)? });
        }
        Ok(Mesh { indices: written.indices.clone().or(mesh.indices), ..mesh })
    }

    fn check_segments(&self, written: &format::Mesh) -> Result<()> {
        let Some(segments) = &written.segments else { return Ok(()) };
        if written.shape.is_some() && segments.iter().all(|count| (1..=MAX_SHAPE_SEGMENTS).contains(count)) {
            return Ok(());
        }
        Err(self.at(segments).error(format_args!("a `shape` has from 1 to {MAX_SHAPE_SEGMENTS} segments each way")))
    }

    /// An attribute with a value for each vertex.
    fn attribute(&self, name: &Located<String>, elements: &[Numbers]) -> Result<Attribute> {
        let components = elements.first().map_or(0, |Numbers(first)| first.len());
        if components == 0 || elements.iter().any(|Numbers(numbers)| numbers.len() != components) {
            return Err(self.at(name).error("an attribute is a list of values that all have one length"));
        }
        let values = Values::Doubles(elements.iter().flat_map(|Numbers(numbers)| numbers).copied().collect());
        Ok(Attribute { name: name.to_string(), components, values, per_instance: false })
    }

    /// The matrix that scales, then rotates about x, y and z, and then translates.
    pub(super) fn model_matrix(&self, transform: &format::Transform) -> Result<Mat4> {
        let scale = transform.scale.as_ref().map_or(Ok(Vec3::ONE), |scale| self.scale(scale))?;
        let [x, y, z] = transform.rotate.map(f32::to_radians);
        let rotation = Quat::from_rotation_z(z) * Quat::from_rotation_y(y) * Quat::from_rotation_x(x);
        Ok(Mat4::from_scale_rotation_translation(scale, rotation, transform.translate.into()))
    }

    fn scale(&self, written: &Located<Numbers>) -> Result<Vec3> {
        match written.0[..] {
            [all] => Ok(Vec3::splat(all as f32)),
            [x, y, z] => Ok(Vec3::new(x as f32, y as f32, z as f32)),
            _ => Err(self.at(written).error("a scale is one number or three")),
        }
    }
}
