//! The INPUT of `render` and its kin: files and flags, into a scene.

use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::Args;
use softshade_debug::Inspector;
use softshade_raster::Topology;
use softshade_raster::state::Blend;

use super::flags::{self, DialectFlags, SpeedFlags, choice};
use crate::error::Origin;
use crate::glsl::{CHANNELS, SITE_CHANNEL_COUNT};
use crate::limits::MAX_FRAMES;
use crate::mesh::Shape;
use crate::piglit::{self, Backend, Run};
use crate::scene::{self, Controls, Held, Orientation, Reference, Setting, SettingValue, Timeline};
use crate::{Error, Mesh, Options, Renderer, Result, Scene, Shader, files};

const MESH_EXTENSIONS: [&str; 3] = ["obj", "gltf", "glb"];

#[derive(Args, Clone)]
pub(super) struct InputFlags {
    /// Shaders of one program; or a scene (.toml), a Shadertoy export (.json) or folder, or a .shader_test
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub picture: PictureFlags,
    #[command(flatten)]
    binding: BindingFlags,
    #[command(flatten)]
    drawing: DrawingFlags,
    #[command(flatten)]
    pub dialect: DialectFlags,
    #[command(flatten)]
    speed: SpeedFlags,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Picture and time")]
pub(super) struct PictureFlags {
    /// [default: 640x360]
    #[arg(long, value_name = "WxH", value_parser = flags::size)]
    pub size: Option<[u32; 2]>,
    /// Samples for each pixel [default: 1]
    #[arg(long, value_name = "N", value_parser = choice(&[("1", 1u32), ("2", 2), ("4", 4), ("8", 8), ("16", 16)]))]
    samples: Option<u32>,
    /// The time of frame 0, in seconds [default: 0]
    #[arg(long, value_name = "S", value_parser = flags::finite, allow_negative_numbers = true)]
    time: Option<f64>,
    /// Frames A to B-1 [default: 0..1]
    #[arg(long, value_name = "A..B", value_parser = Timeline::parse_frames)]
    frames: Option<Range<u32>>,
    /// Frames in a second [default: 60]
    #[arg(long, value_name = "N", value_parser = flags::positive)]
    fps: Option<f64>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Uniforms and textures")]
pub(super) struct BindingFlags {
    /// Set a uniform to numbers, or to follow a built-in one such as u_time
    #[arg(long = "set", value_name = "NAME=V,V,…", value_parser = setting)]
    settings: Vec<Setting>,
    /// Bind an image to a sampler. Shadertoy: NAME may be PASS.iChannelN, and FILE a buffer's name or `keyboard`
    #[arg(long = "texture", value_name = "NAME=FILE", value_parser = flags::named::<PathBuf>)]
    textures: Vec<(String, PathBuf)>,
    /// Bind the command line's images upside down: with the top row at v = 0, as most Vulkan programs do
    #[arg(long)]
    flip_textures: bool,
    /// Hold the mouse button at a pixel, counted from the lower left, in all frames or some
    #[arg(long, value_name = "X,Y[@A..B]", value_parser = |text: &str| held(text, flags::list::<f32, 2>))]
    mouse: Vec<Held<[f32; 2]>>,
    /// Hold a key, such as w, space or 37, in all frames or some
    #[arg(long = "key", value_name = "KEY[@A..B]", value_parser = |text: &str| held(text, Controls::parse_key))]
    keys: Vec<Held<u8>>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Geometry")]
struct DrawingFlags {
    /// An OBJ or glTF file; or quad, plane, cube, sphere or torus. It turns the depth test on
    #[arg(long, value_name = "FILE")]
    mesh: Option<PathBuf>,
    /// Feed a vertex input from the mesh's position, normal, texcoord, color or tangent
    #[arg(long = "attribute", value_name = "INPUT=NAME", value_parser = flags::named::<String>)]
    attributes: Vec<(String, String)>,
    /// Draw this many instances [default: 1]
    #[arg(long, value_name = "N")]
    instances: Option<u32>,
    /// Draw this many vertices [default: the mesh's, or 3 for a shader without inputs]
    #[arg(long, value_name = "N")]
    vertices: Option<u32>,
    /// [default: what the shaders take]
    #[arg(long, value_name = "KIND", value_parser = choice(&[
        ("points", Topology::Points), ("lines", Topology::Lines), ("line-strip", Topology::LineStrip),
        ("line-loop", Topology::LineLoop), ("triangles", Topology::Triangles),
        ("triangle-strip", Topology::TriangleStrip), ("triangle-fan", Topology::TriangleFan),
    ]))]
    topology: Option<Topology>,
    /// The work groups of a compute shader [default: an invocation for each pixel if it has an image, or else 1,1,1]
    #[arg(long, value_name = "X,Y,Z", value_parser = flags::list::<u32, 3>)]
    groups: Option<[u32; 3]>,
    /// Turn the depth test off
    #[arg(long)]
    no_depth: bool,
    /// Blend source-over
    #[arg(long, value_name = "MODE", value_parser = choice(&[("alpha", Blend::ALPHA)]))]
    blend: Option<Blend>,
}

/// Whether an input is a mesh or an image, and so goes with the shaders among the others.
pub(super) fn is_asset(path: &Path) -> bool {
    is_mesh(path) || is_image(path)
}

impl InputFlags {
    /// The same flags, for other files.
    pub(super) fn with_inputs(&self, inputs: &[PathBuf]) -> InputFlags {
        InputFlags { inputs: inputs.to_vec(), ..self.clone() }
    }

    pub(super) fn options(&self) -> Options {
        self.speed.options()
    }

    /// The path, if the input is a piglit script. That is carried out command by command, and is not a scene.
    pub(super) fn script(&self) -> Option<&Path> {
        self.inputs.first().map(PathBuf::as_path).filter(|path| files::extension(path) == "shader_test")
    }

    pub(super) fn run_script(&self, path: &Path, inspector: Option<&dyn Inspector>) -> Result<Run> {
        if let Some(other) = self.inputs.get(1) {
            return Err(Error::usage(format_args!("`{}` cannot go with a script", other.display())));
        }
        let ignored = [
            flags::as_typed::<PictureFlags>(Some("size")),
            flags::as_typed::<BindingFlags>(None),
            flags::as_typed::<DrawingFlags>(None),
            flags::as_typed::<DialectFlags>(None),
        ];
        for flag in ignored.concat() {
            super::console::report(&[Origin::Caller.warning(format_args!("`{flag}` does not apply to a script"))]);
        }
        let text = files::read_text(path)?;
        let device = self.options().device()?;
        let backend = Backend {
            device: &device,
            options: self.options().compile_options(),
            inspector,
            window_size: self.picture.size,
        };
        Ok(piglit::run_script(path, &text, backend))
    }

    /// The scene that the files describe, with the flags applied.
    pub(super) fn scene(&self) -> Result<Scene> {
        let mut scene = self.load_sources()?;
        if let Some(mesh) = self.load_mesh()? {
            scene = scene.mesh(mesh);
        }
        self.bind_listed_images(&mut scene)?;
        self.picture.apply(&mut scene);
        self.binding.apply(&mut scene)?;
        self.drawing.apply(&mut scene);
        self.dialect.apply(&mut scene.dialect);
        Ok(scene)
    }

    /// The scene of the inputs that are neither meshes nor images.
    fn load_sources(&self) -> Result<Scene> {
        let sources: Vec<_> = self.inputs.iter().filter(|path| !is_asset(path)).collect();
        match (&sources[..], sources.iter().find(|path| stands_alone(path))) {
            ([], _) => Err(Error::usage("there is no shader or scene among the inputs")),
            ([only], _) => Scene::load(only),
            (_, Some(whole)) => Err(Error::usage(format_args!("`{}` cannot go with other shaders", whole.display()))),
            (shaders, None) => Ok(Scene::new(shaders.iter().map(Shader::load).collect::<Result<Vec<_>>>()?)),
        }
    }

    /// The mesh of `--mesh`, or else the one that stands among the inputs, as it may in glslViewer.
    fn load_mesh(&self) -> Result<Option<Mesh>> {
        let listed: Vec<_> = self.inputs.iter().filter(|path| is_mesh(path)).collect();
        if let Some(second) = listed.get(1) {
            let error = Error::usage(format_args!("`{}` cannot go with another mesh", second.display()));
            return Err(error.with_help("a scene file can draw several"));
        }
        let Some(path) = self.drawing.mesh.as_ref().or(listed.first().copied()) else { return Ok(None) };
        match path.to_str().and_then(Shape::named) {
            Some(shape) => Ok(Some(shape.mesh(None))),
            None => Mesh::load(path).map(Some),
        }
    }

    /// Binds the images among the inputs to Shadertoy's channels, or else to glslViewer's `u_tex0`, `u_tex1` and so on.
    fn bind_listed_images(&self, scene: &mut Scene) -> Result<()> {
        for (index, path) in self.inputs.iter().filter(|path| is_image(path)).enumerate() {
            let is_channel = scene.is_shadertoy() && index < SITE_CHANNEL_COUNT;
            let sampler = if is_channel { CHANNELS[index].to_owned() } else { format!("u_tex{index}") };
            self.binding.bind(scene, &sampler, path)?;
        }
        Ok(())
    }

    /// Compiles a scene, and prints its warnings.
    pub(super) fn renderer(&self, scene: Scene) -> Result<Renderer> {
        let renderer = Renderer::new(scene, self.options())?;
        super::console::report(renderer.warnings());
        Ok(renderer)
    }
}

impl PictureFlags {
    pub(super) fn apply(&self, scene: &mut Scene) {
        scene.size = self.size.unwrap_or(scene.size);
        scene.samples = self.samples.unwrap_or(scene.samples);
        scene.timeline = Timeline {
            start: self.time.unwrap_or(scene.timeline.start),
            fps: self.fps.unwrap_or(scene.timeline.fps),
            frames: self.frames.as_ref().unwrap_or(&scene.timeline.frames).clone(),
        };
    }
}

impl BindingFlags {
    pub(super) fn apply(&self, scene: &mut Scene) -> Result<()> {
        self.settings.iter().for_each(|setting| scene.set(setting.clone()));
        scene.controls.mouse.extend_from_slice(&self.mouse);
        scene.controls.keys.extend_from_slice(&self.keys);
        self.textures.iter().try_for_each(|(name, path)| self.bind(scene, name, path))
    }

    fn bind(&self, scene: &mut Scene, name: &str, path: &Path) -> Result<()> {
        let orientation = if self.flip_textures { Orientation::Flipped } else { Orientation::Usual };
        scene.supply(name, &path.to_string_lossy(), path, orientation)
    }
}

impl DrawingFlags {
    fn apply(&self, scene: &mut Scene) {
        for draw in scene.geometry_draws_mut() {
            draw.attributes
                .extend(self.attributes.iter().map(|(input, name)| (input.clone(), Reference::from_caller(name))));
            draw.instances = self.instances.unwrap_or(draw.instances);
            draw.count = self.vertices.or(draw.count);
            draw.topology = self.topology.or(draw.topology);
            draw.groups = self.groups.or(draw.groups);
            draw.state.depth = draw.state.depth.filter(|_| !self.no_depth);
            draw.state.targets.iter_mut().for_each(|target| target.blend = self.blend.or(target.blend));
        }
    }
}

fn is_mesh(path: &Path) -> bool {
    MESH_EXTENSIONS.contains(&files::extension(path).as_str())
}

fn is_image(path: &Path) -> bool {
    crate::image::EXTENSIONS.contains(&files::extension(path).as_str())
}

/// Whether an input describes all that is drawn, so that no shader can join it.
fn stands_alone(path: &Path) -> bool {
    scene::is_project(path) || matches!(files::extension(path).as_str(), "toml" | "shader_test")
}

/// Parses `NAME=V,V,…`, or `NAME=OTHER_NAME`.
fn setting(text: &str) -> Result<Setting, String> {
    let (name, value): (_, String) = flags::named(text)?;
    let value = match value.split(',').map(flags::number).collect() {
        Some(numbers) => SettingValue::Numbers(numbers),
        None if value.starts_with(char::is_alphabetic) && !value.contains([',', '(']) => SettingValue::Name(value),
        None => {
            return Err(files::lookalike(&value).unwrap_or("expected numbers, with commas between them".into()));
        }
    };
    Ok(Setting { name, value, origin: Origin::Caller })
}

/// Parses a key or a place of the mouse, which is held in all frames unless `@A..B` follows.
fn held<T>(text: &str, parse: fn(&str) -> Result<T, String>) -> Result<Held<T>, String> {
    match text.split_once('@') {
        Some((value, frames)) => Ok(Held { what: parse(value)?, frames: Timeline::parse_frames(frames)? }),
        None => Ok(Held { what: parse(text)?, frames: 0..MAX_FRAMES }),
    }
}
