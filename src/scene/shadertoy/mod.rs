//! Shadertoy projects. An export and a folder of tabs are both read into a [`Project`], which becomes a scene.

mod export;
mod folder;
mod media;

use std::path::Path;

use softshade_raster::format::Format;
use softshade_raster::texture::{Sampler, TextureKind};

use super::{Clearing, Draw, IMAGE, KEYBOARD, Mipmaps, Pass, Reference, SceneTexture, Setting, Start, Target};
use crate::error::Origin;
use crate::glsl::{CHANNELS, Entry, FACE_UNIFORM, Text};
use crate::{Error, Result, Scene, Shader, Stage};
use media::Media;

const CUBE_SIZE: u32 = 1024;

#[derive(Default)]
struct Project {
    common: Option<Text>,
    /// In any order.
    tabs: Vec<Tab>,
    has_sound: bool,
}

struct Tab {
    role: Role,
    code: Text,
    inputs: Vec<Input>,
}

/// In the order that they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// From 0, which is Buffer A.
    Buffer(u8),
    Cube,
    Image,
}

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

pub(super) fn load(path: &Path) -> Result<Scene> {
    let mut project = if path.is_dir() { folder::read(path)? } else { export::read(path)? };
    project.tabs.sort_by_key(|tab| tab.role);
    if let Some(twice) = project.tabs.windows(2).find(|pair| pair[0].role == pair[1].role) {
        return Err(Error::input(format_args!("`{}` has {} twice", path.display(), twice[0].role.name())));
    }
    if project.tabs.last().is_none_or(|last| last.role != Role::Image) {
        let error = Error::input(format_args!("`{}` is not a Shadertoy project: it has no Image pass", path.display()));
        return Err(if path.is_dir() { error.with_help("a folder of tabs has an `Image.glsl`") } else { error });
    }
    project.scene()
}

pub(super) fn single_pass(code: Text) -> Scene {
    let draw = Project::default().draw(&Tab { role: Role::Image, code, inputs: Vec::new() });
    Scene { passes: vec![Role::Image.pass(draw)], ..Scene::empty() }
}

impl Project {
    fn scene(&self) -> Result<Scene> {
        let mut scene = Scene::empty();
        if self.has_sound {
            scene.warnings.push(Origin::Caller.warning("the Sound pass is skipped: softshade makes only pictures"));
        }
        for tab in &self.tabs {
            let mut draw = self.draw(tab);
            for Input { channel, source, sampler } in &tab.inputs {
                let (channel, binding) = (CHANNELS[*channel], format!("{}.{}", tab.role.name(), CHANNELS[*channel]));
                let (name, texture) = match source {
                    Source::Tab(role) => (role.name(), self.target(*role)),
                    Source::Keyboard => (KEYBOARD.to_owned(), SceneTexture::keyboard()),
                    Source::Media(media) => {
                        (format!("the media of {binding}"), media.texture(&binding, &mut scene.warnings)?)
                    }
                };
                draw.textures.insert(channel.to_owned(), Reference::from_caller(&name));
                draw.samplers.insert(channel.to_owned(), (*sampler, Origin::Caller));
                scene.textures.insert(name, texture);
            }
            if tab.role != Role::Image {
                scene.textures.insert(tab.role.name(), self.target(tab.role));
            }
            scene.passes.push(tab.role.pass(draw));
        }
        Ok(scene)
    }

    fn draw(&self, tab: &Tab) -> Draw {
        let entry = match tab.role {
            Role::Buffer(_) => Entry::Buffer,
            Role::Cube => Entry::Cubemap,
            Role::Image => Entry::Image,
        };
        let texts = self.common.iter().chain([&tab.code]).cloned().collect();
        Draw { shaders: vec![Shader { stage: Stage::Fragment, texts, entry }], ..Draw::default() }
    }

    fn target(&self, role: Role) -> SceneTexture {
        let mut readers = self
            .tabs
            .iter()
            .flat_map(|tab| &tab.inputs)
            .filter(|it| matches!(it.source, Source::Tab(read) if read == role));
        let mipmaps =
            if readers.any(|it| it.sampler.mipmap_filter.is_some()) { Mipmaps::Generated } else { Mipmaps::Levels(1) };
        let buffer = Target { format: Some(Format::Rgba32f), mipmaps, ..Target::default() };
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

impl Role {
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
