//! What to draw. Scene files and shader files become a [`Scene`], which a [`crate::Renderer`] runs.

mod binding;
mod camera;
mod controls;
mod expectation;
mod file;
mod glslviewer;
mod model;
mod number;
mod shadertoy;
mod timeline;
mod uniform;
mod vulkan;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use softshade_raster::format::Format;
use softshade_raster::state::DepthTest;

pub(crate) use binding::Orientation;
pub(crate) use camera::Camera;
pub(crate) use controls::{Controls, Held};
pub(crate) use expectation::{Expectation, Expected};
#[cfg(feature = "cli")]
pub(crate) use file::{is_scene_file, schema};
pub(crate) use model::*;
pub(crate) use number::{encode, holds, texel_of};
#[cfg(feature = "cli")]
pub(crate) use shadertoy::tab_files::tab_files;
pub(crate) use timeline::Timeline;
pub use uniform::Uniform;

use self::shadertoy::GuessedChannel;
use crate::error::Origin;
use crate::glsl::Dialect;
#[cfg(feature = "cli")]
use crate::glsl::Entry;
use crate::image::Region;
use crate::image::texture::{Import, RowOrder};
use crate::{Diagnostic, Image, Mesh, Result, Shader, Stage, files};

/// The target that a scene's picture is read from.
pub(crate) const IMAGE: &str = "image";

/// The scene file that a folder stands for.
const SCENE_IN_FOLDER: &str = "scene.toml";

/// Shaders with their meshes, textures, uniforms and state: all that decides a picture.
///
/// The methods that bind things apply to every draw of the scene. Names and values are checked when it is rendered.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) size: [u32; 2],
    pub(crate) samples: u32,
    /// The only part of the image that is wanted.
    pub(crate) region: Option<Region>,
    pub(crate) timeline: Timeline,
    pub(crate) dialect: Dialect,
    /// Without one, meshes are seen from where all of them fit the image.
    pub(crate) camera: Option<Camera>,
    pub(crate) controls: Controls,
    /// Loaded textures and targets alike, [`IMAGE`] among them.
    pub(crate) textures: BTreeMap<String, SceneTexture>,
    pub(crate) buffers: BTreeMap<String, SceneBuffer>,
    /// Values for each draw that has such a uniform. A draw's own go over them.
    pub(crate) uniforms: Vec<Setting>,
    pub(crate) passes: Vec<Pass>,
    pub(crate) expectations: Vec<Expectation>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// The channels of a Shadertoy folder that nothing has wired yet but a guess.
    pub(crate) guesses: Vec<GuessedChannel>,
}

impl Scene {
    /// One draw of these shaders, or one dispatch if they are compute shaders.
    ///
    /// A fragment shader alone covers the image. A vertex shader gets a quad until it is given a [`Scene::mesh`], or
    /// three vertices if it has no inputs. A fragment shader with glslViewer's buffers or post-processing gets a pass
    /// for each.
    pub fn new(shaders: impl IntoIterator<Item = Shader>) -> Scene {
        let draw = Draw { shaders: shaders.into_iter().collect(), ..Draw::default() };
        let mut scene = Scene::empty();
        scene.add_with_glslviewer_passes(draw);
        scene
    }

    /// One fragment shader over the whole image: plain, or with Shadertoy's `mainImage`.
    pub fn fragment(text: &str) -> Scene {
        Scene::new([Shader::new(Stage::Fragment, text)])
    }

    /// Reads a scene file (`.toml`), a Shadertoy export (`.json`), one shader, or a folder that holds a `scene.toml` or
    /// Shadertoy's tabs.
    pub fn load(path: impl AsRef<Path>) -> Result<Scene> {
        let path = path.as_ref();
        match files::extension(path).as_str() {
            "toml" if !path.is_dir() => file::load(path),
            _ if path.join(SCENE_IN_FOLDER).is_file() => file::load(&path.join(SCENE_IN_FOLDER)),
            _ if is_project(path) => shadertoy::load(path),
            _ => Scene::of_one_shader(Shader::load(path)?),
        }
    }

    /// The shader's own scene, unless its directives make it the start of a project.
    fn of_one_shader(shader: Shader) -> Result<Scene> {
        if let (Stage::Fragment, [code]) = (shader.stage, &shader.texts[..])
            && let Some(project) = shadertoy::vscode::load(code)?
        {
            return Ok(project);
        }
        Ok(Scene::new([shader]))
    }

    /// A scene with the default settings, and no passes yet.
    pub(crate) fn empty() -> Scene {
        Scene {
            size: [640, 360],
            samples: 1,
            region: None,
            timeline: Timeline::default(),
            dialect: Dialect::default(),
            camera: None,
            controls: Controls::default(),
            textures: BTreeMap::from([(IMAGE.to_owned(), SceneTexture::target(Target::default()))]),
            buffers: BTreeMap::new(),
            uniforms: Vec::new(),
            passes: Vec::new(),
            expectations: Vec::new(),
            warnings: Vec::new(),
            guesses: Vec::new(),
        }
    }

    /// The size of the image. The default is 640 by 360.
    #[must_use]
    pub fn size(self, width: u32, height: u32) -> Scene {
        Scene { size: [width, height], ..self }
    }

    /// The samples of each pixel of the image: 1, 2, 4, 8 or 16.
    #[must_use]
    pub fn samples(self, samples: u32) -> Scene {
        Scene { samples, ..self }
    }

    /// The time of frame 0, in seconds.
    #[must_use]
    pub fn time(mut self, seconds: f64) -> Scene {
        self.timeline.start = seconds;
        self
    }

    /// Draws into 32-bit floats, which are not clamped, instead of 8 bits. A format that a scene file names stays.
    #[must_use]
    pub fn floats(mut self) -> Scene {
        if let Some(SceneTexture { content: Content::Target(target), .. }) = self.textures.get_mut(IMAGE) {
            target.format.get_or_insert(Format::Rgba32f);
        }
        self
    }

    /// Defines a macro from `NAME` or `NAME=VALUE`.
    #[must_use]
    pub fn define(mut self, definition: &str) -> Scene {
        self.dialect.define(definition);
        self
    }

    /// Adds a folder for `#include` to search.
    #[must_use]
    pub fn include_folder(mut self, folder: impl AsRef<Path>) -> Scene {
        self.dialect.include_folders.push(folder.as_ref().to_owned());
        self
    }

    /// Sets a uniform or a block's member, such as `tint` or `lights[1].color`.
    #[must_use]
    pub fn uniform(mut self, name: &str, value: impl Uniform) -> Scene {
        self.set(Setting::numbers(name, &value));
        self
    }

    /// Draws a mesh, with the depth test on.
    #[must_use]
    pub fn mesh(mut self, mesh: Mesh) -> Scene {
        let mesh = Arc::new(mesh);
        for draw in self.geometry_draws_mut() {
            draw.mesh = Some(mesh.clone());
            draw.state.depth.get_or_insert_with(DepthTest::default);
        }
        self
    }

    /// Binds an image to a sampler, with its top row at t = 1. It repeats, and is filtered trilinearly.
    pub fn texture(mut self, sampler: &str, image: &Image) -> Result<Scene> {
        let texture = Import::default().texture(std::slice::from_ref(image))?;
        self.bind_texture(sampler, SceneTexture::loaded(texture));
        Ok(self)
    }

    /// Gives the uniform or storage block of this name its contents, such as a slice of `f32`.
    pub fn buffer<T: bytemuck::NoUninit>(mut self, block: &str, contents: &[T]) -> Result<Scene> {
        self.buffers.insert(block.to_owned(), SceneBuffer::new(bytemuck::cast_slice(contents), 0, Origin::Caller)?);
        Ok(self)
    }

    /// The work groups of a compute shader. By default one, or an invocation for each pixel if it has an image.
    #[must_use]
    pub fn groups(mut self, groups: [u32; 3]) -> Scene {
        self.draws_mut().for_each(|draw| draw.groups = Some(groups));
        self
    }

    /// What was found while loading that did not stop it.
    pub(crate) fn loading_warnings(&self) -> Vec<Diagnostic> {
        self.warnings.iter().cloned().chain(GuessedChannel::warning(&self.guesses)).collect()
    }

    pub(crate) fn draws(&self) -> impl Iterator<Item = &Draw> {
        self.passes.iter().flat_map(|pass| &pass.draws)
    }

    pub(crate) fn draws_mut(&mut self) -> impl Iterator<Item = &mut Draw> {
        self.passes.iter_mut().flat_map(|pass| &mut pass.draws)
    }

    /// The draws that a mesh, or a flag about geometry, applies to.
    pub(crate) fn geometry_draws_mut(&mut self) -> impl Iterator<Item = &mut Draw> {
        self.draws_mut().filter(|draw| !draw.is_full_screen)
    }

    /// Which way up the targets are shown. Vulkan's pipeline computes as OpenGL's does, but its y points down.
    pub(crate) fn rows(&self) -> RowOrder {
        if self.dialect.vulkan { RowOrder::TopDown } else { RowOrder::BottomUp }
    }

    /// Whether the image comes from a `mainImage`, whose textures are then channels.
    #[cfg(feature = "cli")]
    pub(crate) fn is_shadertoy(&self) -> bool {
        self.draws().flat_map(|draw| &draw.shaders).any(|shader| shader.entry == Entry::Image)
    }

    /// Overrides whatever the scene or its draws say of a uniform.
    pub(crate) fn set(&mut self, setting: Setting) {
        self.draws_mut().for_each(|draw| draw.uniforms.retain(|other| other.name != setting.name));
        self.uniforms.retain(|other| other.name != setting.name);
        self.uniforms.push(setting);
    }
}

/// Whether a path is a folder or a Shadertoy export.
pub(crate) fn is_project(path: &Path) -> bool {
    path.is_dir() || files::extension(path) == "json"
}
