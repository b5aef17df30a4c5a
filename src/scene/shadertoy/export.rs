//! Reads Shadertoy's JSON, as its API and its site write it.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;
use softshade_frontend::source::{Sources, Span};
use softshade_raster::texture::{Filter, Sampler, TextureKind, Wrap};

use super::{Input, Media, Project, Reading, Role, Source, Tab};
use crate::error::Origin;
use crate::glsl::{SITE_CHANNEL_COUNT, Text};
use crate::image::texture::Import;
use crate::{Error, Result, files};

/// The stock textures that the site loads with one channel: the Bayer matrix, the two grey noises and the pebbles.
/// Each has its id on the site, and the start of its file's name, since the API has other ids.
const ONE_CHANNEL_TEXTURES: [(&str, &str); 4] = [
    ("Xdf3zn", "85a6d68622b36995"),
    ("4sf3Rn", "0a40562379b63dfb"),
    ("4dXGzn", "0c7bf5fe9462d5bf"),
    ("4sf3Rr", "ad56fba948dfba9a"),
];

#[derive(Deserialize)]
struct RenderPass {
    #[serde(rename = "type")]
    kind: String,
    name: Option<String>,
    code: String,
    #[serde(default)]
    inputs: Vec<Channel>,
    #[serde(default)]
    outputs: Vec<Output>,
}

/// One input of a pass. The API says `ctype` and `src`, and the site `type` and `filepath`.
#[derive(Deserialize)]
struct Channel {
    channel: usize,
    #[serde(default)]
    id: Value,
    ctype: Option<String>,
    #[serde(rename = "type")]
    kind: Option<String>,
    src: Option<String>,
    filepath: Option<String>,
    /// The sampler's state. Its values are mostly strings, even "true".
    #[serde(default)]
    sampler: Value,
}

#[derive(Deserialize)]
struct Output {
    id: Value,
}

pub(super) fn read(path: &Path) -> Result<Project> {
    let text = files::read_text(path)?;
    let document: Value = serde_json::from_str(&text).map_err(|error| syntax_error(path, &text, &error))?;
    let not_an_export = |why: &dyn std::fmt::Display| {
        Error::input(format_args!("`{}` is not a Shadertoy export: {why}", path.display()))
    };
    let shader = only_shader(path, &document)?;
    let passes = shader.get("renderpass").ok_or_else(|| not_an_export(&"it has no `renderpass`"))?;
    let passes = Vec::<RenderPass>::deserialize(passes).map_err(|error| not_an_export(&error))?;
    let roles = roles(&passes).map_err(|why| not_an_export(&why))?;

    let mut project = Project { has_sound: passes.iter().any(|pass| pass.kind == "sound"), ..Project::default() };
    for (pass, role) in passes.iter().zip(&roles) {
        let code = |tab: &str| Text::new(&format!("{}[{tab}]", path.display()), &pass.code);
        let Some(role) = *role else {
            project.common = project.common.or((pass.kind == "common").then(|| code("Common")));
            continue;
        };
        if let Some(wrong) = pass.inputs.iter().find(|input| input.channel >= SITE_CHANNEL_COUNT) {
            return Err(not_an_export(&format_args!("there is no channel {}", wrong.channel)));
        }
        let inputs = pass.inputs.iter().filter_map(|input| input.input(path, writer_of(&input.id, &passes, &roles)));
        project.tabs.push(Tab { role, code: code(&role.name()), inputs: inputs.collect() });
    }
    Ok(project)
}

/// The buffer or cube map whose output has this id.
fn writer_of(id: &Value, passes: &[RenderPass], roles: &[Option<Role>]) -> Option<Role> {
    let writes = |pass: &RenderPass| pass.outputs.iter().any(|output| plain(&output.id) == plain(id));
    passes.iter().zip(roles).find_map(|(pass, role)| role.filter(|&role| role != Role::Image && writes(pass)))
}

/// The one shader of an export, which may be bare, inside `{"Shader": …}`, or the one item of a list.
fn only_shader<'a>(path: &Path, document: &'a Value) -> Result<&'a Value> {
    let item = match document.get("shaders").unwrap_or(document).as_array().map(Vec::as_slice) {
        None => document,
        Some([only]) => only,
        Some(list) => {
            let error = Error::input(format_args!("`{}` holds {} shaders, and not one", path.display(), list.len()));
            return Err(error.with_help("take one out, as `jq '(.shaders? // .)[0]'` does with the first"));
        }
    };
    Ok(item.get("Shader").unwrap_or(item))
}

/// The role of each pass. Common and Sound have none. A buffer without a usual name takes the first letter that is free.
fn roles(passes: &[RenderPass]) -> Result<Vec<Option<Role>>, String> {
    let named = |pass: &RenderPass| Role::named(pass.name.as_deref()?).filter(|role| matches!(role, Role::Buffer(_)));
    let mut free = (0..4).map(Role::Buffer).filter(|&role| passes.iter().all(|pass| named(pass) != Some(role)));
    let role = |pass: &RenderPass| match pass.kind.as_str() {
        "image" => Ok(Some(Role::Image)),
        "cubemap" => Ok(Some(Role::Cube)),
        "buffer" => named(pass).or_else(|| free.next()).map(Some).ok_or("it has more than four buffers".to_owned()),
        "common" | "sound" => Ok(None),
        other => Err(format!("it has a pass of the unknown type `{other}`")),
    };
    passes.iter().map(role).collect()
}

/// The text of a number, a boolean or a string, without quotes.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl Channel {
    /// `None` for a buffer that no pass writes, which reads as an empty channel does.
    fn input(&self, export: &Path, writer: Option<Role>) -> Option<Input> {
        let source = match (self.ctype.as_deref().or(self.kind.as_deref()).unwrap_or_default(), writer) {
            ("buffer", _) | ("cubemap", Some(Role::Cube)) => Source::Tab(writer?),
            ("keyboard", _) => Source::Keyboard,
            ("cubemap", _) => self.media(export, TextureKind::Cube),
            ("volume", _) => self.media(export, TextureKind::D3),
            _ => self.media(export, TextureKind::D2),
        };
        Some(Input { channel: self.channel, source, sampler: self.sampler() })
    }

    fn setting(&self, key: &str) -> String {
        plain(&self.sampler[key])
    }

    /// An export's samplers also have an `srgb`, which the site ignores.
    fn media(&self, export: &Path, kind: TextureKind) -> Source {
        let address = self.src.as_deref().or(self.filepath.as_deref()).unwrap_or_default();
        let import = Import { kind: Some(kind), flip: Some(self.setting("vflip") == "true"), ..Import::default() };
        let id = plain(&self.id);
        let file_name = address.rsplit('/').next().unwrap_or_default();
        let is_one_channel =
            ONE_CHANNEL_TEXTURES.iter().any(|(known, hash)| *known == id || file_name.starts_with(hash));
        Source::Media(Media::near(export, address, Reading { import, is_one_channel }))
    }

    fn sampler(&self) -> Sampler {
        let wrap = if self.setting("wrap") == "repeat" { Wrap::Repeat } else { Wrap::ClampToEdge };
        match self.setting("filter").as_str() {
            "nearest" | "none" => Sampler::new(Filter::Nearest, None, wrap),
            "mipmap" => Sampler::new(Filter::Linear, Some(Filter::Linear), wrap),
            _ => Sampler::new(Filter::Linear, None, wrap),
        }
    }
}

/// Points at the place in the file where the JSON goes wrong.
fn syntax_error(path: &Path, text: &str, error: &serde_json::Error) -> Error {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column().saturating_sub(1)).min(text.len());
    let start = (0..=offset).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let mut sources = Sources::default();
    let span = Span { file: sources.add(path.to_string_lossy(), text), start: start as u32, end: start as u32 };
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let error = Origin::File(Arc::new(sources), span).error(format_args!("this is not JSON: {cause}"));
    let found: String = text[start..].chars().take(1).collect();
    files::lookalike(&found).into_iter().fold(error, Error::with_help)
}
