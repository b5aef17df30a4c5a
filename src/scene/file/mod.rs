//! Scene files. `format` is what a file may say, and the other modules turn that into a [`Scene`].

mod draws;
mod expectations;
mod format;
mod keywords;
mod meshes;
mod resources;
mod state;
mod values;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use softshade_frontend::source::{FileId, Sources, Span};
use softshade_frontend::types::Scalar;

use super::{Camera, Controls, Held, Reference, Setting, SettingValue, Timeline, shadertoy};
use crate::error::Origin;
use crate::glsl::{Dialect, Text};
use crate::limits::MAX_FRAMES;
use crate::scene::holds;
use crate::{Error, Mesh, Result, Scene, Shader, Stage, files};
use values::{Located, Numbers, Table, UniformValue};

/// The newest version of the format.
const VERSION: u32 = 1;

/// Turns one parsed file into a scene. Its errors point into that file.
struct Loader<'a> {
    path: &'a Path,
    /// The text of the scene file, as the only source.
    sources: Arc<Sources>,
    /// The shaders that were read so far, so that draws which name one file share it.
    shaders: BTreeMap<(PathBuf, Option<Stage>), Shader>,
    /// The meshes that were read or made so far, by the name that the file gives.
    meshes: BTreeMap<String, Arc<Mesh>>,
}

pub(super) fn load(path: &Path) -> Result<Scene> {
    let text = files::read_text(path)?;
    let mut sources = Sources::default();
    sources.add(path.to_string_lossy(), text.as_str());
    let mut loader = Loader { path, sources: Arc::new(sources), shaders: BTreeMap::new(), meshes: BTreeMap::new() };
    let document = toml::de::DeTable::parse(&text).map_err(|error| loader.syntax_error(&error))?;
    loader.check_version(document.get_ref())?;
    let file = serde::Deserialize::deserialize(toml::Deserializer::from(document));
    loader.scene(file.map_err(|error| loader.syntax_error(&error))?)
}

/// Tells a scene from the other TOML files of a project, even if it has errors.
#[cfg(feature = "cli")]
pub(crate) fn is_scene_file(text: &str) -> bool {
    let lines = || text.lines().map(|line| line.replace(char::is_whitespace, ""));
    let mut top_level = lines().take_while(|line| !line.starts_with('['));
    let states_version = top_level.any(|line| line.starts_with("softshade="));
    states_version || lines().any(|line| line.starts_with("[[draw]]") || line.starts_with("[[pass.draw]]"))
}

/// The JSON Schema of the format, for editors.
#[cfg(feature = "cli")]
pub(crate) fn schema() -> String {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    format!("{:#}\n", generator.into_root_schema_for::<format::SceneFile>().as_value())
}

impl Loader<'_> {
    /// The place of some bytes of the scene file.
    fn origin(&self, range: Range<usize>) -> Origin {
        Origin::File(self.sources.clone(), Span { file: FileId(0), start: range.start as u32, end: range.end as u32 })
    }

    /// The place of a value in the scene file.
    fn at<T>(&self, located: &Located<T>) -> Origin {
        self.origin(located.span())
    }

    fn reference(&self, name: &Located<String>) -> Reference {
        Reference { name: name.to_string(), origin: self.at(name) }
    }

    /// The path that a name in the file stands for, whichever way its slashes lean.
    fn resolve(&self, relative: &str) -> PathBuf {
        files::folder_of(self.path).join(relative.replace('\\', "/"))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> Error {
        let range = error.span().unwrap_or_default();
        let message = error.message();
        let origin = self.origin(range.clone());
        // serde words these as "unknown field `a`, expected one of `b`, `c`".
        let mut quoted = message.split('`').skip(1).step_by(2);
        for (start, what) in [("unknown field", "key"), ("unknown variant", "value")] {
            if let Some(name) = message.starts_with(start).then(|| quoted.next()).flatten() {
                return origin.error(format_args!("unknown {what} `{name}`")).with_choices(name, quoted);
            }
        }
        let line = self.sources[FileId(0)].text().get(range.start..).and_then(|rest| rest.lines().next());
        let error = origin.error(message.replace("missing field", "missing key"));
        line.and_then(files::lookalike).into_iter().fold(error, Error::with_help)
    }

    /// This check comes first, so that a newer file is not refused for its newer keys.
    fn check_version(&self, document: &toml::de::DeTable<'_>) -> Result<()> {
        let Some(stated) = document.get("softshade") else {
            let error = self.origin(0..0).error("the scene does not state the version of its format");
            return Err(error.with_help(format!("start it with the line `softshade = {VERSION}`")));
        };
        match stated.get_ref().as_integer().and_then(|number| number.as_str().parse::<u32>().ok()) {
            Some(1..=VERSION) => Ok(()),
            _ => Err(self
                .origin(stated.span())
                .error(format_args!("this softshade reads version {VERSION} of the format"))),
        }
    }

    fn scene(&mut self, file: format::SceneFile) -> Result<Scene> {
        let mut scene = match &file.shadertoy {
            Some(project) => self.shadertoy_project(project)?,
            None => Scene::empty(),
        };
        scene.size = file.size.as_ref().map_or(Ok(scene.size), |size| self.size(size))?;
        scene.samples = file.samples.as_ref().map_or(Ok(1), |samples| self.samples(samples))?;
        scene.timeline = self.timeline(&file)?;
        scene.camera = file.camera.as_ref().map(|camera| self.camera(camera)).transpose()?;
        scene.controls = self.controls(&file)?;
        scene.uniforms = self.settings(&file.uniforms);
        scene.dialect = self.dialect(&file)?;
        self.add_resources(&file, &mut scene)?;
        self.add_passes(&file, &mut scene)?;
        scene.expectations = file.expect.iter().map(|written| self.expectation(written)).collect::<Result<_>>()?;
        Ok(scene)
    }

    fn shadertoy_project(&self, name: &Located<String>) -> Result<Scene> {
        let path = self.resolve(name);
        let loaded = match super::is_project(&path) {
            true => shadertoy::load(&path),
            false => Text::load(&path).and_then(shadertoy::of_one_shader),
        };
        loaded.map_err(|error| self.at(name).locate(error))
    }

    fn dialect(&self, file: &format::SceneFile) -> Result<Dialect> {
        let include_folders = file.include.iter().map(|folder| self.resolve(folder)).collect();
        let mut dialect = Dialect { vulkan: file.vulkan, include_folders, ..Dialect::default() };
        file.defines.iter().for_each(|definition| dialect.define(definition));
        for (name, Numbers(values)) in &file.constants {
            let [value] = values[..] else { return Err(self.at(name).error("a constant is one number or boolean")) };
            dialect.specialize(name, value);
        }
        Ok(dialect)
    }

    fn size(&self, size: &Located<[u32; 2]>) -> Result<[u32; 2]> {
        if size.contains(&0) { Err(self.at(size).error("a size cannot be zero")) } else { Ok(**size) }
    }

    fn samples(&self, samples: &Located<u32>) -> Result<u32> {
        let is_valid = [1, 2, 4, 8, 16].contains(&**samples);
        if is_valid { Ok(**samples) } else { Err(self.at(samples).error("the samples are 1, 2, 4, 8 or 16")) }
    }

    fn frames(&self, frames: Option<&Located<String>>, default: Range<u32>) -> Result<Range<u32>> {
        frames.map_or(Ok(default), |text| Timeline::parse_frames(text).map_err(|why| self.at(text).error(why)))
    }

    fn timeline(&self, file: &format::SceneFile) -> Result<Timeline> {
        let default = Timeline::default();
        if let Some(fps) = file.fps.as_ref().filter(|fps| !(fps.is_finite() && ***fps > 0.0)) {
            return Err(self.at(fps).error("the frames in a second must be above zero"));
        }
        let fps = file.fps.as_deref().copied().unwrap_or(default.fps);
        Ok(Timeline { start: file.time, fps, frames: self.frames(file.frames.as_ref(), default.frames)? })
    }

    fn camera(&self, written: &Located<format::Camera>) -> Result<Camera> {
        let default = Camera::default();
        let camera = Camera {
            eye: written.eye.map_or(default.eye, Into::into),
            target: written.target.map_or(default.target, Into::into),
            up: written.up.map_or(default.up, Into::into),
            fov: written.fov.unwrap_or(default.fov),
            height: written.height,
            near: written.near.unwrap_or(default.near),
            far: written.far.unwrap_or(default.far),
        };
        camera.check().map_err(|why| self.at(written).error(why))?;
        Ok(camera)
    }

    fn controls(&self, file: &format::SceneFile) -> Result<Controls> {
        let frames = |frames: &Option<_>| self.frames(frames.as_ref(), 0..MAX_FRAMES);
        let mut controls = Controls::default();
        for press in &file.mouse {
            controls.mouse.push(Held { what: press.at, frames: frames(&press.frames)? });
        }
        for press in &file.keys {
            let code = Controls::parse_key(&press.key).map_err(|why| self.at(&press.key).error(why))?;
            controls.keys.push(Held { what: code, frames: frames(&press.frames)? });
        }
        Ok(controls)
    }

    /// A setting for each uniform of a table, and for each member of its structures.
    fn settings(&self, uniforms: &Table<UniformValue>) -> Vec<Setting> {
        let mut settings = Vec::new();
        for (name, value) in uniforms {
            flatten(name.to_string(), value, &self.at(name), &mut settings);
        }
        settings
    }

    /// The one list of `floats`, `ints` and `uints` that is given, if one is, with the type of its numbers.
    fn typed_list<'a>(
        &self,
        lists: [&'a Option<Located<Numbers>>; 3],
    ) -> Result<Option<(Scalar, &'a Located<Numbers>)>> {
        let scalars = [Scalar::Float, Scalar::Int, Scalar::Uint];
        let mut given = scalars.into_iter().zip(lists).filter_map(|(scalar, list)| Some((scalar, list.as_ref()?)));
        let Some((scalar, list)) = given.next() else { return Ok(None) };
        if let Some((_, second)) = given.next() {
            return Err(self.at(second).error("give only one of `floats`, `ints` and `uints`"));
        }
        match list.0.iter().find(|&&number| !holds(scalar, number)) {
            Some(number) => Err(self.at(list).error(format_args!("{number} is not an integer of this kind"))),
            None => Ok(Some((scalar, list))),
        }
    }
}

/// Spells out the members of structures, as in `lights[1].color`.
fn flatten(name: String, value: &UniformValue, origin: &Origin, settings: &mut Vec<Setting>) {
    let mut add = |name, value| settings.push(Setting { name, value, origin: origin.clone() });
    match value {
        UniformValue::Numbers(Numbers(numbers)) => add(name, SettingValue::Numbers(numbers.clone())),
        UniformValue::Name(followed) => add(name, SettingValue::Name(followed.clone())),
        UniformValue::Members(members) => {
            for (member, value) in members {
                flatten(format!("{name}.{member}"), value, origin, settings);
            }
        }
        UniformValue::Elements(elements) => {
            for (index, value) in elements.iter().enumerate() {
                flatten(format!("{name}[{index}]"), value, origin, settings);
            }
        }
    }
}
