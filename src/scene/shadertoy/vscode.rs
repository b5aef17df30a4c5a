//! Projects of VS Code's Shader Toy extension: shaders that name their inputs in `#iChannel` directives.
//!
//! A shader that a channel names becomes a pass, which runs before the one that names it. The shader that was opened
//! runs last and draws the image. If some pass reads it, it draws into a buffer too, and a further pass copies that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use softshade_raster::texture::{Filter, Sampler, TextureKind, Wrap};

use super::media::{self, Media};
use super::{Role, buffer_target};
use crate::error::Origin;
use crate::glsl::directives::{self, Directive};
use crate::glsl::{CHANNELS, Entry, KEYBOARD_SAMPLER, Text};
use crate::scene::{Content, Draw, IMAGE, KEYBOARD, Pass, Reference, SceneTexture, Setting, SettingValue};
use crate::{Result, Scene, Shader, Stage, files};

/// The shaders that one project's channels can lead to.
const MAX_PASSES: usize = 64;

/// A channel's state until a directive changes it.
const USUAL_SAMPLER: Sampler = Sampler::new(Filter::Linear, None, Wrap::Repeat);

/// What the extension plays or decodes, and softshade does not. Any other file that is not an image is a shader.
const OTHER_MEDIA: [&str; 10] = ["mp3", "wav", "ogg", "flac", "m4a", "aac", "mp4", "webm", "dds", "svg"];

const MAG_FILTERS: [(&str, Filter); 2] = [("Nearest", Filter::Nearest), ("Linear", Filter::Linear)];

/// Each is a filter within a mipmap level, and one between levels.
const MIN_FILTERS: [(&str, (Filter, Option<Filter>)); 6] = [
    ("Nearest", (Filter::Nearest, None)),
    ("NearestMipMapNearest", (Filter::Nearest, Some(Filter::Nearest))),
    ("NearestMipMapLinear", (Filter::Nearest, Some(Filter::Linear))),
    ("Linear", (Filter::Linear, None)),
    ("LinearMipMapNearest", (Filter::Linear, Some(Filter::Nearest))),
    ("LinearMipMapLinear", (Filter::Linear, Some(Filter::Linear))),
];

const WRAP_MODES: [(&str, Wrap); 3] =
    [("Clamp", Wrap::ClampToEdge), ("Repeat", Wrap::Repeat), ("Mirror", Wrap::MirroredRepeat)];

const TYPES: [(&str, Option<TextureKind>); 2] = [("Texture2D", None), ("CubeMap", Some(TextureKind::Cube))];

/// Copies a buffer into the image. Its sampler is not a channel, so that `--texture iChannel0=…` leaves it alone.
const COPY_SHADER: &str = "uniform sampler2D softshade_source;
void mainImage(out vec4 color, vec2 at) { color = texelFetch(softshade_source, ivec2(at), 0); }
";

/// What the directives of one shader and of its includes ask for.
#[derive(Default)]
struct Requests {
    /// By their index in [`CHANNELS`].
    channels: BTreeMap<usize, Channel>,
    uniforms: Vec<Setting>,
    has_directives: bool,
}

struct Channel {
    /// `None` if directives give its settings, but not what it reads.
    address: Option<Address>,
    sampler: Sampler,
    kind: Option<TextureKind>,
}

/// What a channel is told to read.
struct Address {
    written: String,
    /// The folder of the file that has the directive.
    folder: PathBuf,
    origin: Origin,
}

struct Loader {
    scene: Scene,
    /// The name of each shader's pass and target, by its canonical path.
    names: BTreeMap<PathBuf, String>,
    /// The targets that some channel reads, and whether one does so with mipmaps.
    read_targets: BTreeMap<String, bool>,
}

/// The project that starts at a shader, or `None` if that shader has no directives.
pub(in crate::scene) fn load(code: &Text) -> Result<Option<Scene>> {
    let requests = Requests::of(code)?;
    if !requests.has_directives {
        return Ok(None);
    }
    let mut loader = Loader { scene: Scene::empty(), names: BTreeMap::new(), read_targets: BTreeMap::new() };
    let last_pass = loader.add_pass(code, requests)?;
    Ok(Some(loader.finish(&last_pass)))
}

impl Requests {
    fn of(shader: &Text) -> Result<Requests> {
        let mut requests = Requests::default();
        let mut waiting = vec![shader.clone()];
        let mut seen = BTreeSet::from([canonical(Path::new(&*shader.name))]);
        while let Some(text) = waiting.pop() {
            let folder = files::folder_of(Path::new(&*text.name));
            requests.add_directives(&text, folder)?;
            // The compiler reports an include that cannot be read, unless an `#if` leaves it out.
            let includes = directives::quoted_includes(&text.text).map(|name| folder.join(name));
            let unseen = includes.filter(|path| path.is_file() && seen.insert(canonical(path)));
            waiting.extend(unseen.filter_map(|path| Text::load(&path).ok()));
        }
        Ok(requests)
    }

    fn add_directives(&mut self, text: &Text, folder: &Path) -> Result<()> {
        let found = directives::find(&text.text);
        if found.is_empty() {
            return Ok(());
        }
        self.has_directives = true;
        let origin_of = text.origins();
        for directives::Found { range, directive } in found {
            let origin = origin_of(range);
            match directive.map_err(|why| origin.error(why))? {
                Directive::Channel { channel, address } => {
                    let address = Address { written: address.to_owned(), folder: folder.to_owned(), origin };
                    self.channel(channel).address = Some(address);
                }
                Directive::ChannelSetting { channel, key, value } => self.channel(channel).set(key, value, &origin)?,
                Directive::Uniform { name, value: Some(numbers), .. } => {
                    self.uniforms.push(Setting {
                        name: name.to_owned(),
                        value: SettingValue::Numbers(numbers),
                        origin,
                    });
                }
                Directive::Uniform { value: None, .. } | Directive::Switch => {}
            }
        }
        Ok(())
    }

    fn channel(&mut self, index: usize) -> &mut Channel {
        self.channels.entry(index).or_insert(Channel { address: None, sampler: USUAL_SAMPLER, kind: None })
    }
}

impl Channel {
    fn set(&mut self, key: &str, value: &str, origin: &Origin) -> Result<()> {
        let sampler = &mut self.sampler;
        match key {
            "MagFilter" => sampler.mag_filter = choose(&MAG_FILTERS, value, origin)?,
            "MinFilter" => (sampler.min_filter, sampler.mipmap_filter) = choose(&MIN_FILTERS, value, origin)?,
            "WrapMode" => sampler.wrap = [choose(&WRAP_MODES, value, origin)?; 3],
            "Type" => self.kind = choose(&TYPES, value, origin)?,
            _ => {
                let error = origin.error(format_args!("a channel has no setting `{key}`"));
                return Err(error.with_choices(key, ["MagFilter", "MinFilter", "WrapMode", "Type"]));
            }
        }
        Ok(())
    }
}

fn choose<T: Copy>(choices: &[(&str, T)], written: &str, origin: &Origin) -> Result<T> {
    choices.iter().find(|(name, _)| *name == written).map(|(_, value)| *value).ok_or_else(|| {
        let error = origin.error(format_args!("unknown value `{written}`"));
        error.with_choices(written, choices.iter().map(|(name, _)| *name))
    })
}

impl Address {
    /// The path as it is written, without its scheme.
    fn file(&self) -> String {
        self.written.strip_prefix("file://").unwrap_or(&self.written).replace('\\', "/")
    }

    /// `None` if it names a shader.
    fn media(&self) -> Option<Media> {
        let file = self.file();
        let path = Path::new(&file);
        if file.contains("://") || OTHER_MEDIA.contains(&files::extension(path).as_str()) {
            return Some(Media::unreadable(&self.written));
        }
        media::is_readable(path).then(|| Media::in_folder(&self.folder, &file))
    }
}

impl Loader {
    /// Adds the passes that a shader reads, and then its own. Gives the name of its own.
    fn add_pass(&mut self, code: &Text, requests: Requests) -> Result<String> {
        let name = self.name_pass(Path::new(&*code.name));
        let shader = Shader { stage: Stage::Fragment, texts: vec![code.clone()], entry: Entry::Buffer }.for_vscode();
        let mut draw = Draw { shaders: vec![shader], defaults: requests.uniforms, ..Draw::default() };
        for (index, channel) in requests.channels {
            let sampler_name = CHANNELS[index].to_owned();
            if let Some(address) = &channel.address {
                let texture = self.texture_for(&name, &sampler_name, &channel, address);
                let texture = texture.map_err(|error| address.origin.locate(error))?;
                draw.textures.insert(sampler_name.clone(), Reference::from_caller(&texture));
            }
            draw.samplers.insert(sampler_name, (channel.sampler, Origin::Caller));
        }
        self.scene.passes.push(Pass::to(&name, vec![draw]));
        Ok(name)
    }

    /// Names a pass after its file. The name has no dot, since `--texture` takes `PASS.SAMPLER`, and no colon.
    fn name_pass(&mut self, path: &Path) -> String {
        let mut name = path.file_stem().unwrap_or_default().to_string_lossy().replace(['.', ':'], "_");
        let is_reserved = |name: &str| [IMAGE, KEYBOARD, KEYBOARD_SAMPLER, "depth", "Image"].contains(&name);
        while is_reserved(&name) || self.names.values().any(|other| *other == name) {
            name.push('_');
        }
        self.names.insert(canonical(path), name.clone());
        name
    }

    /// Adds what a pass's channel reads to the scene, and gives its name there.
    fn texture_for(&mut self, pass: &str, sampler_name: &str, channel: &Channel, address: &Address) -> Result<String> {
        if let Some(mut media) = address.media() {
            media.reading.import.kind = channel.kind.or(media.reading.import.kind);
            let binding = format!("{pass}.{sampler_name}");
            let name = format!("the media of {binding}");
            let texture = media.texture(&binding, &mut self.scene.warnings)?;
            self.scene.textures.insert(name.clone(), texture);
            return Ok(name);
        }
        if channel.kind.is_some() {
            return Err(address.origin.error("a shader's picture cannot be read as a cube map"));
        }
        let target = if address.file() == "self" { pass.to_owned() } else { self.pass_of(address)? };
        *self.read_targets.entry(target.clone()).or_default() |= channel.sampler.mipmap_filter.is_some();
        Ok(target)
    }

    /// The pass of the shader at an address, which is added if it is new.
    fn pass_of(&mut self, address: &Address) -> Result<String> {
        let path = address.folder.join(address.file());
        if let Some(known) = self.names.get(&canonical(&path)) {
            return Ok(known.clone());
        }
        if self.names.len() == MAX_PASSES {
            return Err(address.origin.error(format_args!("the project is over the limit of {MAX_PASSES} shaders")));
        }
        let code = Text::load(&path)?;
        self.add_pass(&code, Requests::of(&code)?)
    }

    /// Adds the targets, and leads the last pass into the image.
    fn finish(self, last_pass: &str) -> Scene {
        let Loader { mut scene, read_targets, .. } = self;
        if read_targets.contains_key(last_pass) {
            let shader =
                Shader { stage: Stage::Fragment, texts: vec![Text::generated(COPY_SHADER)], entry: Entry::Image };
            let mut copy = Draw { shaders: vec![shader], is_full_screen: true, ..Draw::default() };
            copy.textures.insert("softshade_source".to_owned(), Reference::from_caller(last_pass));
            scene.passes.push(Role::Image.pass(copy));
        } else if let Some(pass) = scene.passes.last_mut() {
            pass.colors = vec![Reference::from_caller(IMAGE)];
            pass.draws.iter_mut().flat_map(|draw| &mut draw.shaders).for_each(|shader| shader.entry = Entry::Image);
        }
        for (name, has_mipmaps) in read_targets {
            scene.textures.insert(name, SceneTexture::target(buffer_target(has_mipmaps)));
        }
        let keyboard = SceneTexture { content: Content::Keyboard { rows: 4 }, ..SceneTexture::keyboard() };
        scene.textures.insert(KEYBOARD_SAMPLER.to_owned(), keyboard);
        scene
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
