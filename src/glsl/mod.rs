//! Shaders as people have them, and their way through the frontend.

mod build;
mod default_vertex;
pub(crate) mod directives;
mod header;
mod includes;
pub(crate) mod names;
mod outline;
#[cfg(feature = "cli")]
pub(crate) mod reflect;
mod wrapper;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use softshade_frontend::SpecializationKey;
use softshade_frontend::language::Version;
use softshade_frontend::source::{Sources, Span};
use softshade_frontend::stage::Stage;

pub(crate) use build::{Build, Linked};
pub(crate) use default_vertex::Placing;
pub(crate) use header::{
    CHANNEL_STRUCTS, CHANNELS, Channels, KEYBOARD_SAMPLER, NO_CHANNELS, SITE_CHANNEL_COUNT, channel_of_member,
};
pub(crate) use outline::Outline;
pub(crate) use wrapper::FACE_UNIFORM;

use crate::error::Origin;
use crate::{Result, files};

/// The words in a file's name that give its stage: an extension, or a part of a name such as `water_vs.glsl`.
const STAGE_WORDS: [(Stage, &[&str]); 6] = [
    (Stage::Vertex, &["vert", "vs", "vsh", "glslv", "vertex", "vshader"]),
    (Stage::TessControl, &["tesc", "tcs"]),
    (Stage::TessEvaluation, &["tese", "tes"]),
    (Stage::Geometry, &["geom", "gs", "gsh"]),
    (Stage::Fragment, &["frag", "fs", "fsh", "glslf", "fragment", "fshader"]),
    (Stage::Compute, &["comp", "cs", "csh"]),
];

/// The source of one shader.
///
/// A fragment shader with a `mainImage` function and no `main` is read as Shadertoy would read it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shader {
    pub(crate) stage: Stage,
    /// The pieces of its source, which are read one after the other.
    pub(crate) texts: Vec<Text>,
    pub(crate) entry: Entry,
}

/// A piece of source: a file, a part of one, or generated code.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Text {
    /// What diagnostics call it. Includes are looked for beside it.
    pub name: Arc<str>,
    pub text: Arc<str>,
    /// The number of its first line in the file of that name.
    pub first_line: u32,
}

/// The function that a shader starts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    Main,
    /// `mainImage`, whose alpha is forced to one.
    Image,
    /// `mainImage`, whose alpha is kept.
    Buffer,
    /// `mainCubemap`.
    Cubemap,
    /// The shader has no entry. It may use Shadertoy's uniforms without declaring them.
    Library,
    /// A library with a `main` that softshade wrote.
    Supplied,
}

/// How every shader of a scene is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Dialect {
    /// Macros, each as its name and its replacement.
    pub defines: Vec<(String, String)>,
    pub include_folders: Vec<PathBuf>,
    pub vulkan: bool,
    /// The version that a shader without `#version` is strictly held to, if any.
    pub default_version: Option<Version>,
    /// The values of Vulkan's specialization constants.
    pub specializations: Vec<(SpecializationKey, f64)>,
}

impl Shader {
    /// Reads a file. Its name gives the stage (`.vert`, `.frag.glsl`, `_vs.glsl`), or else what it uses does.
    pub fn load(path: impl AsRef<Path>) -> Result<Shader> {
        Shader::load_as(path.as_ref(), None)
    }

    /// A shader of any stage, from its text.
    pub fn new(stage: Stage, text: &str) -> Shader {
        Shader::from_text(Text::new(&format!("<{stage} shader>"), text), Some(stage))
    }

    /// Reads a file as a shader of this stage, or else of the stage that it seems to have.
    pub(crate) fn load_as(path: &Path, stage: Option<Stage>) -> Result<Shader> {
        Ok(Shader::from_text(Text::load(path)?, stage.or_else(|| stage_in_name(path))))
    }

    /// Guesses the entry, and the stage if none is given, from the words of the text.
    pub(crate) fn from_text(text: Text, stage: Option<Stage>) -> Shader {
        let outline = Outline::of([&*text.text]);
        let stage = stage.unwrap_or_else(|| outline.stage());
        let entry = match stage {
            _ if outline.declares("main") => Entry::Main,
            Stage::Fragment if outline.mentions("mainImage") => Entry::Image,
            Stage::Fragment if outline.declares("mainCubemap") => Entry::Cubemap,
            Stage::Fragment if !outline.mentions("version") && !outline.mentions("main") => Entry::Library,
            _ => Entry::Main,
        };
        Shader { stage, entry, texts: vec![text] }
    }
}

impl Text {
    const GENERATED: &str = softshade_debug::generated::FILE_NAME;

    pub(crate) fn new(name: &str, text: &str) -> Text {
        Text { name: name.into(), text: files::normalize(text.to_owned()).into(), first_line: 1 }
    }

    pub(crate) fn load(path: &Path) -> Result<Text> {
        Ok(Text { name: path.to_string_lossy().into(), text: files::read_text(path)?.into(), first_line: 1 })
    }

    /// Code that softshade writes around the user's.
    pub(crate) fn generated(text: &str) -> Text {
        Text { name: Text::GENERATED.into(), text: text.into(), first_line: 1 }
    }

    /// Gives a function that makes the place of some bytes of the text, for a message about them.
    pub(crate) fn origins(&self) -> impl Fn(Range<usize>) -> Origin + use<> {
        let mut sources = Sources::default();
        let file = sources.add_excerpt(self.name.clone(), self.text.clone(), self.first_line);
        let sources = Arc::new(sources);
        move |range| Origin::File(sources.clone(), Span { file, start: range.start as u32, end: range.end as u32 })
    }

    pub(crate) fn is_generated(name: &str) -> bool {
        name == Text::GENERATED
    }
}

impl Dialect {
    /// Defines a macro from `NAME=VALUE`, or from `NAME`, which is then 1.
    pub(crate) fn define(&mut self, definition: &str) {
        let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
        self.defines.retain(|(other, _)| other != name);
        self.defines.push((name.to_owned(), value.to_owned()));
    }

    /// Sets the specialization constant with this name or `constant_id`.
    pub(crate) fn specialize(&mut self, name: &str, value: f64) {
        let key = name.parse().map_or_else(|_| SpecializationKey::Name(name.to_owned()), SpecializationKey::Id);
        self.specializations.retain(|(other, _)| *other != key);
        self.specializations.push((key, value));
    }
}

/// The stage that an extension or a word such as `vertex` stands for.
pub(crate) fn stage_named(word: &str) -> Option<Stage> {
    let full_name = |stage: &Stage| stage.name().replace(' ', "-") == word;
    let short = STAGE_WORDS.iter().find(|(_, words)| words.contains(&word)).map(|(stage, _)| *stage);
    short.or_else(|| Stage::all().find(full_name))
}

/// The extensions of the shaders that need no other stage.
#[cfg(feature = "cli")]
pub(crate) fn lone_extensions() -> impl Iterator<Item = &'static str> {
    let stages = STAGE_WORDS.into_iter().filter(|(stage, _)| matches!(stage, Stage::Fragment | Stage::Compute));
    stages.flat_map(|(_, words)| words.iter().copied()).chain(["compute", "glsl"])
}

/// The stage that the last word of a file's name stands for, not counting `.glsl` or `.txt`.
pub(crate) fn stage_in_name(path: &Path) -> Option<Stage> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".glsl").or_else(|| name.strip_suffix(".txt")).unwrap_or(&name);
    stage_named(name.rsplit(['.', '_', '-']).next()?)
}
