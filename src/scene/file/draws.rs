//! A scene file's passes and draws, with their shaders.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::PathBuf;

use softshade_frontend::source::{FileId, Span};
use softshade_raster::Topology;
use softshade_raster::format::Format;
use softshade_raster::texture::Sampler;

use super::values::{ClearValue, Either, Located, Table, Word};
use super::{Loader, format, state};
use crate::error::Origin;
use crate::glsl::Text;
use crate::scene::{Clearing, DEFAULT_SAMPLER, Draw, Feedback, IMAGE, Pass, Reference, Start};
use crate::{Mesh, Result, Scene, Shader, Stage};

impl Loader<'_> {
    /// Adds each `[[pass]]`, and then one for the `[[draw]]`s of the top level.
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
        if scene.passes.is_empty() {
            return Err(self
                .origin(0..0)
                .error("the scene draws nothing")
                .with_help("add a `[[draw]]` with its `shaders`"));
        }
        Ok(())
    }

    fn pass(&mut self, written: &Located<format::Pass>, scene: &Scene) -> Result<Pass> {
        let draws = written.draw.iter().map(|draw| self.draw(draw, scene)).collect::<Result<_>>()?;
        let colors = match &written.targets {
            Some(targets) => targets.iter().map(|name| self.reference(name)).collect(),
            None => vec![Reference::from_caller(IMAGE)],
        };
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
            draws,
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
        let textures = self.references(&written.textures);
        let samplers = self.draw_samplers(&written.samplers, &textures, scene)?;
        let buffers = written.feedback.buffers.iter().map(|name| self.reference(name)).collect();
        Ok(Draw {
            shaders,
            topology: written.patch_vertices.map(Topology::Patches).or(written.topology.map(Word::value)),
            first: written.first,
            count: written.count,
            instances: written.instances.or_else(|| instances_with_values(mesh.as_deref()?)).unwrap_or(1),
            groups: written.groups,
            layer: written.layer,
            state: state::of(written).map_err(|why| origin.error(why))?,
            provoking_vertex: written.provoking_vertex.map(Word::value),
            model: self.model_matrix(&written.transform)?,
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

    /// The state of each sampler that a draw describes. What it leaves out is as the sampler's texture has it.
    fn draw_samplers(
        &self,
        written: &Table<format::Sampler>,
        bound_textures: &BTreeMap<String, Reference>,
        scene: &Scene,
    ) -> Result<BTreeMap<String, (Sampler, Origin)>> {
        let mut samplers = BTreeMap::new();
        for (name, changes) in written {
            let texture_name = bound_textures.get(&**name).map_or(&**name, |bound| &bound.name);
            let sampler = match scene.textures.get(texture_name) {
                Some(texture) => self.sampler(changes, texture.sampler, texture.format())?,
                None => self.sampler(changes, DEFAULT_SAMPLER, Format::Rgba8)?,
            };
            samplers.insert(name.to_string(), (sampler, self.at(name)));
        }
        Ok(samplers)
    }

    fn references(&self, table: &Table<Located<String>>) -> BTreeMap<String, Reference> {
        table.iter().map(|(key, name)| (key.to_string(), self.reference(name))).collect()
    }

    fn shader(&mut self, written: &Located<Either<String, format::Shader>>) -> Result<Shader> {
        let origin = self.at(written);
        let (name, stage) = match &**written {
            Either::Short(name) => (name, None),
            Either::Long(format::Shader { file: Some(name), source: None, stage }) => (name, stage.map(Word::value)),
            Either::Long(format::Shader { file: None, source: Some(source), stage }) => {
                return Ok(Shader::from_text(self.excerpt(source), stage.map(Word::value)));
            }
            Either::Long(_) => return Err(origin.error("a shader needs either a `file` or its `source`")),
        };
        self.shader_file(self.resolve(name), stage).map_err(|error| origin.locate(error))
    }

    /// Reads a shader's file, unless an earlier draw has.
    fn shader_file(&mut self, path: PathBuf, stage: Option<Stage>) -> Result<Shader> {
        match self.shaders.entry((path.clone(), stage)) {
            Entry::Occupied(known) => Ok(known.get().clone()),
            Entry::Vacant(new) => Ok(new.insert(Shader::load_as(&path, stage)?).clone()),
        }
    }

    /// A shader in the scene file, whose diagnostics have the file's own line numbers.
    fn excerpt(&self, source: &Located<String>) -> Text {
        let span = Span { file: FileId(0), start: source.span().start as u32, end: source.span().end as u32 };
        // TOML drops a newline that follows the opening quotes.
        let starts_below = self.sources.snippet(span).trim_start_matches(['\'', '"']).starts_with('\n');
        let first_line = self.sources.location(span).line + u32::from(starts_below);
        Text { first_line, ..Text::new(&self.path.to_string_lossy(), source) }
    }
}

/// How many instances a mesh has values for, if it has any per-instance attribute.
fn instances_with_values(mesh: &Mesh) -> Option<u32> {
    let per_instance = mesh.attributes.iter().filter(|attribute| attribute.per_instance);
    per_instance.map(|attribute| attribute.len() as u32).min()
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

/// What a `clear` key, or the lack of one, has a target start with.
fn start<T>(written: Option<ClearValue<T>>) -> Start<T> {
    match written {
        None => Start::ClearedOnce,
        Some(ClearValue::Switch(false)) => Start::Kept,
        Some(ClearValue::Switch(true)) => Start::Cleared(None),
        Some(ClearValue::To(value)) => Start::Cleared(Some(value)),
    }
}
