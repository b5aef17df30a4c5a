//! A scene file's passes and draws, with their shaders and meshes.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};
use softshade_frontend::source::{FileId, Span};
use softshade_raster::Topology;
use softshade_raster::format::Format;

use super::shapes::{ClearValue, Either, Located, Numbers, Table, Word};
use super::{Loader, format, state};
use crate::glsl::Text;
use crate::limits::MAX_SHAPE_SEGMENTS;
use crate::mesh::{Attribute, Shape, Values};
use crate::scene::{Clearing, DEFAULT_SAMPLER, Draw, Feedback, IMAGE, Pass, Reference, SceneTexture, Start};
use crate::{Error, Mesh, Result, Scene, Shader, Stage};

impl Loader<'_> {
    pub(super) fn add_passes(&mut self, file: &format::SceneFile, scene: &mut Scene) -> Result<()> {
        for written in &file.pass {
            let pass = self.pass(written, scene)?;
            scene.passes.push(pass);
        }
        if let Some(first) = file.draw.first() {
            let draws = file.draw.iter().map(|draw| self.draw(draw, scene)).collect::<Result<_>>()?;
            let clearing = Clearing { color: start(file.clear), ..Clearing::default() };
            scene.passes.push(Pass { clearing, origin: self.at(first), ..Pass::to(IMAGE, draws) });
        } else if file.clear.is_some() {
            return Err(self.origin(0..0).error("`clear` at the top level is for its `[[draw]]`s, and there are none"));
        }
        match scene.passes.is_empty() {
            true => {
                Err(self.origin(0..0).error("the scene draws nothing").with_help("add a `[[draw]]` with its `shaders`"))
            }
            false => Ok(()),
        }
    }

    fn pass(&mut self, written: &Located<format::Pass>, scene: &Scene) -> Result<Pass> {
        let draws = written.draw.iter().map(|draw| self.draw(draw, scene)).collect::<Result<_>>()?;
        let default = Pass::to(IMAGE, draws);
        let colors =
            written.targets.as_ref().map_or(default.colors, |it| it.iter().map(|it| self.reference(it)).collect());
        let depth_stencil = written.depth_target.as_ref().map(|name| self.reference(name));
        let first_target = colors.first().or(depth_stencil.as_ref()).map(|target| target.name.clone());
        Ok(Pass {
            name: written.name.clone().or(first_target).unwrap_or_default(),
            colors,
            depth_stencil,
            level: written.level,
            clearing: Clearing {
                color: start(written.clear),
                depth: start(written.clear_depth),
                stencil: start(written.clear_stencil),
            },
            draws: default.draws,
            origin: self.at(written),
        })
    }

    fn draw(&mut self, written: &Located<format::Draw>, scene: &Scene) -> Result<Draw> {
        let origin = self.at(written);
        if written.shaders.is_empty() {
            return Err(origin.error("a draw needs `shaders`"));
        }
        let shaders: Vec<_> = written.shaders.iter().map(|shader| self.shader(shader)).collect::<Result<_>>()?;
        if let Some(why) = conflict(written, &shaders) {
            return Err(origin.error(why));
        }
        let mesh = written.mesh.as_ref().map(|mesh| self.mesh(mesh)).transpose()?;
        let per_instance = mesh.iter().flat_map(|mesh| &mesh.attributes).filter(|attribute| attribute.per_instance);
        let textures = self.references(&written.textures);
        let mut samplers = BTreeMap::new();
        for (name, sampler) in &written.samplers {
            let texture = scene.textures.get(textures.get(&**name).map_or(&**name, |bound| &bound.name));
            let (base, format) =
                texture.map_or((DEFAULT_SAMPLER, Format::Rgba8), |it| (it.sampler, SceneTexture::format(it)));
            samplers.insert(name.to_string(), (self.sampler(sampler, base, format)?, self.at(name)));
        }
        let buffers = written.feedback.buffers.iter().map(|name| self.reference(name)).collect();
        Ok(Draw {
            shaders,
            topology: written.patch_vertices.map(Topology::Patches).or(written.topology.map(|Word(it)| it)),
            first: written.first,
            count: written.count,
            instances: written.instances.or(per_instance.map(|it| it.len() as u32).min()).unwrap_or(1),
            groups: written.groups,
            layer: written.layer,
            state: state::of(written).map_err(|why| origin.error(why))?,
            provoking_vertex: written.provoking_vertex.map(|Word(vertex)| vertex),
            model: self.model(&written.transform)?,
            defaults: Vec::new(),
            uniforms: self.settings(&written.uniforms),
            attributes: self.references(&written.attributes),
            textures,
            samplers,
            buffers: self.references(&written.buffers),
            feedback: Feedback { varyings: written.feedback.varyings.clone(), buffers },
            mesh,
            is_full_screen: false,
            origin,
        })
    }

    fn references(&self, table: &Table<Located<String>>) -> BTreeMap<String, Reference> {
        table.iter().map(|(key, name)| (key.to_string(), self.reference(name))).collect()
    }

    fn shader(&mut self, written: &Located<Either<String, format::Shader>>) -> Result<Shader> {
        let origin = self.at(written);
        let (name, stage) = match &**written {
            Either::Short(name) => (name, None),
            Either::Long(format::Shader { file: Some(name), source: None, stage }) => (name, stage.map(|Word(it)| it)),
            Either::Long(format::Shader { file: None, source: Some(source), stage }) => {
                return Ok(Shader::from_text(self.excerpt(source), stage.map(|Word(it)| it)));
            }
            Either::Long(_) => return Err(origin.error("a shader needs either a `file` or its `source`")),
        };
        let key = (self.resolve(name), stage);
        if !self.shaders.contains_key(&key) {
            self.shaders.insert(key.clone(), Shader::load_as(&key.0, stage).map_err(|error| origin.locate(error))?);
        }
        Ok(self.shaders[&key].clone())
    }

    /// A shader in the scene file, whose diagnostics have the file's own line numbers.
    fn excerpt(&self, source: &Located<String>) -> Text {
        let span = Span { file: FileId(0), start: source.span().start as u32, end: source.span().end as u32 };
        // TOML drops a newline that follows the opening quotes.
        let starts_below = self.sources.snippet(span).trim_start_matches(['\'', '"']).starts_with('\n');
        let first_line = self.sources.location(span).line + u32::from(starts_below);
        Text { first_line, ..Text::new(&self.path.to_string_lossy(), source) }
    }

    fn mesh(&mut self, written: &Located<Either<String, format::Mesh>>) -> Result<Arc<Mesh>> {
        let origin = self.at(written);
        let mesh = match &**written {
            Either::Short(name) => self.named_mesh(name),
            Either::Long(table) => self.composed_mesh(table).map(Arc::new),
        };
        let mesh = mesh.map_err(|error| origin.locate(error))?;
        mesh.check().map(|()| mesh.clone()).map_err(|why| origin.error(why))
    }

    fn named_mesh(&mut self, name: &str) -> Result<Arc<Mesh>> {
        if !self.meshes.contains_key(name) {
            let mesh =
                Shape::named(name).map_or_else(|| Mesh::load(self.resolve(name)), |shape| Ok(shape.mesh(None)))?;
            self.meshes.insert(name.to_owned(), Arc::new(mesh));
        }
        Ok(self.meshes[name].clone())
    }

    fn composed_mesh(&mut self, written: &format::Mesh) -> Result<Mesh> {
        let is_valid = |count: &u32| (1..=MAX_SHAPE_SEGMENTS).contains(count);
        if let Some(wrong) = written.segments.as_ref().filter(|it| written.shape.is_none() || !it.iter().all(is_valid))
        {
            return Err(self
                .at(wrong)
                .error(format_args!("a `shape` has from 1 to {MAX_SHAPE_SEGMENTS} segments each way")));
        }
        let mut mesh = match (&written.file, written.shape) {
            (Some(_), Some(_)) => return Err(Error::input("a mesh has either a `file` or a `shape`")),
            (Some(name), None) => Mesh::clone(&*self.named_mesh(name)?),
            (None, Some(Word(shape))) => shape.mesh(written.segments.as_deref().copied()),
            (None, None) => Mesh::new(),
        };
        for (table, per_instance) in [(&written.vertices, false), (&written.instances, true)] {
            for (name, elements) in table {
                let components = elements.first().map_or(0, |Numbers(first)| first.len());
                if components == 0 || elements.iter().any(|Numbers(numbers)| numbers.len() != components) {
                    return Err(self.at(name).error("an attribute is a list of values that all have one length"));
                }
                let values = Values::Doubles(elements.iter().flat_map(|Numbers(numbers)| numbers).copied().collect());
                mesh.insert(Attribute { name: name.to_string(), components, values, per_instance });
            }
        }
        Ok(Mesh { indices: written.indices.clone().or(mesh.indices), ..mesh })
    }

    fn model(&self, transform: &format::Transform) -> Result<Mat4> {
        let scale = match transform.scale.as_ref().map(|scale| (scale, &scale.0[..])) {
            None => Vec3::ONE,
            Some((_, &[all])) => Vec3::splat(all as f32),
            Some((_, &[x, y, z])) => Vec3::new(x as f32, y as f32, z as f32),
            Some((scale, _)) => return Err(self.at(scale).error("a scale is one number or three")),
        };
        let [x, y, z] = transform.rotate.map(f32::to_radians);
        let rotation = Quat::from_rotation_z(z) * Quat::from_rotation_y(y) * Quat::from_rotation_x(x);
        Ok(Mat4::from_scale_rotation_translation(scale, rotation, transform.translate.into()))
    }
}

/// Says why one of a draw's keys would have no effect, if one would have none.
fn conflict(draw: &format::Draw, shaders: &[Shader]) -> Option<&'static str> {
    let is_dispatch = shaders.iter().any(|shader| shader.stage == Stage::Compute);
    let has_vertices = draw.mesh.is_some() || draw.count.is_some() || draw.instances.is_some();
    let conflicts = [
        (!is_dispatch && draw.groups.is_some(), "`groups` is for a compute shader"),
        (is_dispatch && has_vertices, "a compute shader has `groups`, and no `mesh`, `count` or `instances`"),
        (
            draw.topology.is_some() && draw.patch_vertices.is_some(),
            "a draw has either a `topology` or `patch-vertices`",
        ),
        (!draw.feedback.varyings.is_empty() && draw.feedback.buffers.is_empty(), "`feedback` needs `buffers`"),
    ];
    conflicts.into_iter().find_map(|(is_found, why)| is_found.then_some(why))
}

fn start<T>(written: Option<ClearValue<T>>) -> Start<T> {
    match written {
        None => Start::ClearedOnce,
        Some(ClearValue::Switch(false)) => Start::Kept,
        Some(ClearValue::Switch(true)) => Start::Cleared(None),
        Some(ClearValue::To(value)) => Start::Cleared(Some(value)),
    }
}
