//! The parts of a scene. They refer to one another by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Mat4;
use softshade_raster::Topology;
use softshade_raster::format::Format;
use softshade_raster::resources::Buffer;
use softshade_raster::state::{ProvokingVertex, State};
use softshade_raster::texture::{Filter, Sampler, Texture, TextureKind, TextureView, Wrap};

use super::shadertoy::Reading;
use crate::error::Origin;
use crate::{Diagnostic, Error, Mesh, Result, Shader, Stage, Uniform};

/// The state of a loaded texture's sampler, unless a scene gives another.
pub(crate) const DEFAULT_SAMPLER: Sampler = Sampler::new(Filter::Linear, Some(Filter::Linear), Wrap::Repeat);

/// The texture that holds Shadertoy's keyboard.
pub(crate) const KEYBOARD: &str = "keyboard";

/// The name of another part of the scene, and who gave it.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    pub name: String,
    pub origin: Origin,
}

/// A texture or a target, with the state that it is sampled with unless a draw has its own.
#[derive(Clone, Debug)]
pub(crate) struct SceneTexture {
    pub content: Content,
    pub sampler: Sampler,
    pub view: TextureView,
    /// What a Shadertoy project asked for, if this is one of its media or a stand-in for one.
    pub wanted: Option<MediaRequest>,
    pub origin: Origin,
}

/// A Shadertoy project's request for a file, which may not have been found.
#[derive(Clone, Debug)]
pub(crate) struct MediaRequest {
    /// How the project reads the file, and so how one is read that is supplied in its place.
    pub reading: Reading,
    /// If the file is missing, the warning to give when a shader reads its stand-in.
    pub warning: Option<Diagnostic>,
}

/// Where a texture's texels come from.
#[derive(Clone, Debug)]
pub(crate) enum Content {
    Loaded(Arc<Texture>),
    Target(Target),
    /// The first rows of [`Controls::keyboard`](super::Controls::keyboard). Shadertoy has three.
    Keyboard {
        rows: u32,
    },
}

/// A texture that passes draw into or shaders store to. It starts at zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target {
    pub kind: TextureKind,
    /// `None` is `Rgba8`, unless the image is later asked to hold floats.
    pub format: Option<Format>,
    /// The width and height. `None` is the image's size times the `scale`.
    pub size: Option<[u32; 2]>,
    pub scale: f64,
    pub layers: u32,
    /// The samples of each pixel. `None` is one. The image always has the scene's.
    pub samples: Option<u32>,
    pub mipmaps: Mipmaps,
}

/// How a target gets its mipmap levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mipmaps {
    /// They are made anew after each pass that draws into the first level.
    Generated,
    /// There are this many levels, which passes draw themselves.
    Levels(u32),
}

/// The contents that a uniform or storage block starts with.
#[derive(Clone, Debug)]
pub(crate) struct SceneBuffer {
    pub buffer: Buffer,
    pub origin: Origin,
}

/// Draws into one set of targets, and dispatches.
///
/// A draw that samples one of its pass's targets sees it as it was before the pass.
#[derive(Clone, Debug)]
pub(crate) struct Pass {
    pub name: String,
    /// The colour targets, by the location of the fragment output.
    pub colors: Vec<Reference>,
    /// Without one, a pass that tests depth or stencil gets a target that is named after its first colour.
    pub depth_stencil: Option<Reference>,
    /// The mipmap level that it draws into.
    pub level: u32,
    pub clearing: Clearing,
    pub draws: Vec<Draw>,
    pub origin: Origin,
}

/// What each kind of a pass's targets holds when the pass starts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clearing {
    pub color: Start<[f64; 4]>,
    pub depth: Start<f32>,
    pub stencil: Start<u8>,
}

/// What a target holds when a pass starts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Start<T> {
    /// It is cleared by the first pass of a frame that draws into it.
    #[default]
    ClearedOnce,
    /// It holds what was last drawn into it, even in an earlier frame.
    Kept,
    /// It is cleared to this value, or else to the usual one.
    Cleared(Option<T>),
}

/// A draw, or a dispatch if its shaders are compute shaders.
#[derive(Clone, Debug)]
pub(crate) struct Draw {
    pub shaders: Vec<Shader>,
    pub mesh: Option<Arc<Mesh>>,
    /// Whether it always covers its target, so that a mesh or other geometry for the whole scene passes it by.
    pub is_full_screen: bool,
    /// `None` is whatever kind of primitive the shaders take.
    pub topology: Option<Topology>,
    /// The first vertex, or the position of the first index.
    pub first: u32,
    /// The vertices or indices to draw. By default, all from `first` on.
    pub count: Option<u32>,
    pub instances: u32,
    /// The work groups of a dispatch. `None` is one group, or enough to cover an image that the shader has.
    pub groups: Option<[u32; 3]>,
    /// The one layer of the targets to draw into. Otherwise `gl_Layer` chooses.
    pub layer: Option<u32>,
    /// A viewport without a width is the whole target. [`Scene::state_of`](super::Scene::state_of) completes it.
    pub state: State,
    /// The vertex that `flat` inputs come from. `None` is the last, or the first in Vulkan.
    pub provoking_vertex: Option<ProvokingVertex>,
    /// The matrix from the mesh's space into world space.
    pub model: Mat4,
    /// Values that the scene's and the draw's own `uniforms` go over. The program need not have these uniforms.
    pub defaults: Vec<Setting>,
    pub uniforms: Vec<Setting>,
    /// Maps a vertex input to the mesh's attribute that feeds it.
    pub attributes: BTreeMap<String, Reference>,
    /// Maps a sampler or image to the scene's texture. By default it gets the one of its own name.
    pub textures: BTreeMap<String, Reference>,
    /// Maps a sampler to the state that it has in place of its texture's.
    pub samplers: BTreeMap<String, (Sampler, Origin)>,
    /// Maps a block or an atomic counter to the scene's buffer. By default it gets the one of its own name.
    pub buffers: BTreeMap<String, Reference>,
    pub feedback: Feedback,
    pub origin: Origin,
}

/// What a draw captures by transform feedback.
#[derive(Clone, Debug, Default)]
pub(crate) struct Feedback {
    /// The outputs to capture. It is empty if the shader has `xfb_` qualifiers.
    pub varyings: Vec<String>,
    /// The buffers to capture into, by binding.
    pub buffers: Vec<Reference>,
}

/// The value of a uniform or of a block's member.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub name: String,
    pub value: SettingValue,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(crate) enum SettingValue {
    /// Each component, with matrices by column. A boolean is 0 or 1.
    Numbers(Vec<f64>),
    /// A built-in uniform to follow, such as `u_time`, or a subroutine.
    Name(String),
}

impl Reference {
    /// A name that a flag or a call of the library gave, and that so has no place in a file.
    pub(crate) fn from_caller(name: &str) -> Reference {
        Reference { name: name.to_owned(), origin: Origin::Caller }
    }
}

impl SceneTexture {
    pub(crate) fn new(content: Content) -> SceneTexture {
        SceneTexture {
            content,
            sampler: DEFAULT_SAMPLER,
            view: TextureView::default(),
            wanted: None,
            origin: Origin::Caller,
        }
    }

    pub(crate) fn loaded(texture: Texture) -> SceneTexture {
        SceneTexture::new(Content::Loaded(Arc::new(texture)))
    }

    pub(crate) fn target(target: Target) -> SceneTexture {
        let sampler = Sampler { wrap: [Wrap::ClampToEdge; 3], ..DEFAULT_SAMPLER };
        SceneTexture { sampler, ..SceneTexture::new(Content::Target(target)) }
    }

    pub(crate) fn keyboard() -> SceneTexture {
        let sampler = Sampler::new(Filter::Nearest, None, Wrap::ClampToEdge);
        SceneTexture { sampler, ..SceneTexture::new(Content::Keyboard { rows: 3 }) }
    }

    pub(crate) fn format(&self) -> Format {
        match &self.content {
            Content::Loaded(texture) => texture.format(),
            Content::Target(target) => target.format.unwrap_or(Format::Rgba8),
            Content::Keyboard { .. } => Format::R8,
        }
    }

    pub(crate) fn kind(&self) -> TextureKind {
        match &self.content {
            Content::Loaded(texture) => texture.descriptor().kind,
            Content::Target(target) => target.kind,
            Content::Keyboard { .. } => TextureKind::D2,
        }
    }
}

impl Target {
    /// Its width and height in a scene whose image has this size.
    pub(crate) fn size_in(&self, image: [u32; 2]) -> [u32; 2] {
        self.size.unwrap_or(image.map(|length| ((f64::from(length) * self.scale) as u32).max(1)))
    }
}

impl Default for Target {
    fn default() -> Target {
        Target {
            kind: TextureKind::D2,
            format: None,
            size: None,
            scale: 1.0,
            layers: 1,
            samples: None,
            mipmaps: Mipmaps::Levels(1),
        }
    }
}

impl SceneBuffer {
    /// A buffer of these contents, padded with zeros to at least `size` bytes.
    pub(crate) fn new(contents: &[u8], size: usize, origin: Origin) -> Result<SceneBuffer> {
        let located = |error| origin.locate(Error::input(error));
        let buffer = Buffer::new(size.max(contents.len())).map_err(located)?;
        buffer.write_bytes(0, contents).map_err(located)?;
        Ok(SceneBuffer { buffer, origin })
    }
}

impl Pass {
    /// A pass into one target, and with its name.
    pub(crate) fn to(target: &str, draws: Vec<Draw>) -> Pass {
        Pass {
            name: target.to_owned(),
            colors: vec![Reference::from_caller(target)],
            depth_stencil: None,
            level: 0,
            clearing: Clearing::default(),
            draws,
            origin: Origin::Caller,
        }
    }
}

impl Default for Draw {
    fn default() -> Draw {
        let mut state = State::default();
        state.rasterization.program_point_size = true;
        Draw {
            shaders: Vec::new(),
            mesh: None,
            is_full_screen: false,
            topology: None,
            first: 0,
            count: None,
            instances: 1,
            groups: None,
            layer: None,
            state,
            provoking_vertex: None,
            model: Mat4::IDENTITY,
            defaults: Vec::new(),
            uniforms: Vec::new(),
            attributes: BTreeMap::new(),
            textures: BTreeMap::new(),
            samplers: BTreeMap::new(),
            buffers: BTreeMap::new(),
            feedback: Feedback::default(),
            origin: Origin::Caller,
        }
    }
}

impl Draw {
    /// Whether one of its shaders is of this stage.
    pub(crate) fn has(&self, stage: Stage) -> bool {
        self.shaders.iter().any(|shader| shader.stage == stage)
    }
}

impl Setting {
    pub(crate) fn numbers(name: &str, value: &impl Uniform) -> Setting {
        let mut numbers = Vec::new();
        value.append_to(&mut numbers);
        Setting { name: name.to_owned(), value: SettingValue::Numbers(numbers), origin: Origin::Caller }
    }
}
