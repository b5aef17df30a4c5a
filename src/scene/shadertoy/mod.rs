//! Shadertoy projects. An export and a folder of tabs are both read into a [`Project`], which becomes a scene.

mod comments;
mod export;
mod folder;
mod media;
#[cfg(feature = "cli")]
pub(super) mod tab_files;
mod volume;
pub(super) mod vscode;

use std::path::Path;

use softshade_raster::format::Format;
use softshade_raster::texture::{Filter, Sampler, TextureKind, Wrap};

pub(crate) use self::media::Reading;

use self::media::Media;
use super::{
    Clearing, DEFAULT_SAMPLER, Draw, IMAGE, KEYBOARD, Mipmaps, Pass, Reference, SceneTexture, Setting, Start, Target,
};
use crate::error::Origin;
use crate::glsl::{CHANNELS, Entry, FACE_UNIFORM, Text};
use crate::{Diagnostic, Error, Result, Scene, Shader, Stage};

/// The width and height of each face of Cube A.
const CUBE_SIZE: u32 = 1024;

#[derive(Default)]
struct Project {
    /// The code that goes before that of each tab.
    common: Option<Text>,
    /// The tabs that draw, in any order.
    tabs: Vec<Tab>,
    has_sound: bool,
    warnings: Vec<Diagnostic>,
    guesses: Vec<GuessedChannel>,
}

struct Tab {
    role: Role,
    code: Text,
    inputs: Vec<Input>,
}

/// What a tab draws. The variants are in the order that the tabs run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// The buffers count from 0, which is Buffer A.
    Buffer(u8),
    Cube,
    Image,
}

/// What one channel of a tab reads, and how.
struct Input {
    /// An index into [`CHANNELS`].
    channel: usize,
    source: Source,
    sampler: Sampler,
}

enum Source {
    Tab(Role),
    Keyboard,
    Media(Media),
}

/// A channel that a tab seems to read, and that was given a buffer by its number alone.
#[derive(Clone, Debug)]
pub(crate) struct GuessedChannel {
    pass: String,
    channel: &'static str,
    source: String,
}

/// Reads an export, or a folder of tabs.
pub(super) fn load(path: &Path) -> Result<Scene> {
    let mut project = if path.is_dir() { folder::read(path)? } else { export::read(path)? };
    project.tabs.sort_by_key(|tab| tab.role);
    if let Some(twice) = project.tabs.windows(2).find(|pair| pair[0].role == pair[1].role) {
        return Err(Error::input(format_args!("`{}` has {} twice", path.display(), twice[0].role.name())));
    }
    let Some(image) = project.tabs.last().filter(|last| last.role == Role::Image) else {
        let error = Error::input(format_args!("`{}` is not a Shadertoy project: it has no Image pass", path.display()));
        return Err(if path.is_dir() { error.with_help("a folder of tabs has an `Image.glsl`") } else { error });
    };
    // Tabs that were ported to VS Code say their wiring in directives, and include Common themselves.
    if path.is_dir()
        && let Some(scene) = vscode::load(&image.code)?
    {
        return Ok(scene);
    }
    project.scene()
}

/// The project that one shader makes: an Image tab, unless its directives lead to more.
pub(super) fn of_one_shader(code: Text) -> Result<Scene> {
    match vscode::load(&code)? {
        Some(scene) => Ok(scene),
        None => {
            Project { tabs: vec![Tab { role: Role::Image, code, inputs: Vec::new() }], ..Project::default() }.scene()
        }
    }
}

/// A buffer has the size of the image, and holds floats.
fn buffer_target(has_mipmaps: bool) -> Target {
    let mipmaps = if has_mipmaps { Mipmaps::Generated } else { Mipmaps::Levels(1) };
    Target { format: Some(Format::Rgba32f), mipmaps, ..Target::default() }
}

impl Project {
    fn scene(&self) -> Result<Scene> {
        let mut scene = Scene { warnings: self.warnings.clone(), guesses: self.guesses.clone(), ..Scene::empty() };
        if self.has_sound {
            scene.warnings.push(Origin::Caller.warning("the Sound pass is skipped: softshade makes only pictures"));
        }
        for tab in &self.tabs {
            let mut draw = self.draw(tab);
            for input in &tab.inputs {
                let channel = CHANNELS[input.channel];
                let binding = format!("{}.{channel}", tab.role.name());
                let (name, texture) = self.texture(&input.source, &binding, &mut scene.warnings)?;
                draw.textures.insert(channel.to_owned(), Reference::from_caller(&name));
                draw.samplers.insert(channel.to_owned(), (input.sampler, Origin::Caller));
                scene.textures.insert(name, texture);
            }
            if tab.role != Role::Image {
                scene.textures.insert(tab.role.name(), self.target(tab.role));
            }
            scene.passes.push(tab.role.pass(draw));
        }
        Ok(scene)
    }

    /// The draw of a tab's code, with nothing bound yet.
    fn draw(&self, tab: &Tab) -> Draw {
        let entry = match tab.role {
            Role::Buffer(_) => Entry::Buffer,
            Role::Cube => Entry::Cubemap,
            Role::Image => Entry::Image,
        };
        let texts = self.common.iter().chain([&tab.code]).cloned().collect();
        Draw { shaders: vec![Shader { stage: Stage::Fragment, texts, entry }], ..Draw::default() }
    }

    /// The texture behind a channel, and its name in the scene. `binding` is `PASS.CHANNEL`.
    fn texture(
        &self,
        source: &Source,
        binding: &str,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(String, SceneTexture)> {
        Ok(match source {
            Source::Tab(role) => (role.name(), self.target(*role)),
            Source::Keyboard => (KEYBOARD.to_owned(), SceneTexture::keyboard()),
            Source::Media(media) => (format!("the media of {binding}"), media.texture(binding, warnings)?),
        })
    }

    /// What a tab other than Image draws into. It has mipmaps if some channel reads it with them.
    fn target(&self, role: Role) -> SceneTexture {
        let inputs = self.tabs.iter().flat_map(|tab| &tab.inputs);
        let mut readers = inputs.filter(|input| matches!(input.source, Source::Tab(read) if read == role));
        let buffer = buffer_target(readers.any(|input| input.sampler.mipmap_filter.is_some()));
        SceneTexture::target(match role {
            Role::Cube => Target {
                kind: TextureKind::Cube,
                format: Some(Format::Rgba16f),
                size: Some([CUBE_SIZE; 2]),
                layers: 6,
                ..buffer
            },
            _ => buffer,
        })
    }
}

impl Input {
    /// An input with the sampler state that the site starts such a source with.
    fn with_usual_sampler(channel: usize, source: Source) -> Input {
        let sampler = match source {
            Source::Tab(_) => Sampler::new(Filter::Linear, None, Wrap::ClampToEdge),
            Source::Keyboard => Sampler::new(Filter::Nearest, None, Wrap::ClampToEdge),
            Source::Media(_) => DEFAULT_SAMPLER,
        };
        Input { channel, source, sampler }
    }
}

impl GuessedChannel {
    /// Whether `SAMPLER` or `PASS.SAMPLER` stands for this channel.
    pub(super) fn is_named(&self, name: &str) -> bool {
        name == self.channel || name.split_once('.') == Some((&self.pass, self.channel))
    }

    /// One warning that lists all the guesses, if there are any.
    pub(super) fn warning(guesses: &[GuessedChannel]) -> Option<Diagnostic> {
        let first = guesses.first()?;
        let describe = |guess: &GuessedChannel| format!("{}.{} reads {}", guess.pass, guess.channel, guess.source);
        let list: Vec<_> = guesses.iter().map(describe).collect();
        let warning = Origin::Caller.warning(format_args!("this wiring is guessed: {}", list.join(", ")));
        Some(
            warning
                .with_help(format!("a comment in the tab settles it, as in `// {}: {}`", first.channel, first.source)),
        )
    }
}

impl Role {
    /// The name of the tab, which its pass and its target also have.
    fn name(self) -> String {
        match self {
            Role::Buffer(index) => format!("Buffer {}", char::from(b'A' + index)),
            Role::Cube => "Cube A".to_owned(),
            Role::Image => "Image".to_owned(),
        }
    }

    /// Reads `Buffer A`, `Buf A`, `buffer_a` and the like.
    fn named(name: &str) -> Option<Role> {
        let name = name.to_lowercase().replace([' ', '_', '-'], "");
        match name.strip_prefix("buffer").or_else(|| name.strip_prefix("buf")).map(str::as_bytes) {
            Some(&[letter @ b'a'..=b'd']) => Some(Role::Buffer(letter - b'a')),
            _ if name == "cubea" || name == "cubemapa" => Some(Role::Cube),
            _ => (name == "image").then_some(Role::Image),
        }
    }

    /// The pass that runs a tab's draw. That of Cube A runs it once for each face.
    fn pass(self, draw: Draw) -> Pass {
        let face = |face: u32| Draw {
            layer: Some(face),
            uniforms: vec![Setting::numbers(FACE_UNIFORM, &face)],
            ..draw.clone()
        };
        let kept = Clearing { color: Start::Kept, ..Clearing::default() };
        match self {
            Role::Buffer(_) => Pass { clearing: kept, ..Pass::to(&self.name(), vec![draw]) },
            Role::Cube => Pass { clearing: kept, ..Pass::to(&self.name(), (0..6).map(face).collect()) },
            Role::Image => Pass { name: self.name(), ..Pass::to(IMAGE, vec![draw]) },
        }
    }
}
