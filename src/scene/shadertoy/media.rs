//! The files that a Shadertoy project's channels read, which are not a part of an export.

use std::path::{Component, Path, PathBuf};

use softshade_raster::texture::{Swizzle, Texture, TextureKind};

use super::volume;
use crate::error::Origin;
use crate::image::texture::Import;
use crate::scene::{MediaRequest, SceneTexture};
use crate::{Diagnostic, Error, Image, Result, files, image};

/// In the name of a cube map's files, this stands for the face.
const FACE_WILDCARD: &str = "{}";

/// The sets of words that the wildcard may stand for, each from +X to -Z.
const FACE_NAMES: [[&str; 6]; 4] = [
    ["e", "w", "u", "d", "n", "s"],
    ["east", "west", "up", "down", "north", "south"],
    ["px", "nx", "py", "ny", "pz", "nz"],
    ["posx", "negx", "posy", "negy", "posz", "negz"],
];

/// The layers of a cube map that hold +Y and -Y.
const Y_FACES: [u32; 2] = [2, 3];

/// A file that a channel reads, whether or not it is here.
pub(super) struct Media {
    /// What the project calls it.
    name: String,
    place: Place,
    pub reading: Reading,
}

/// Where media are to be read from.
enum Place {
    File(PathBuf),
    /// A file for each face of a cube map.
    Faces([PathBuf; 6]),
    Missing,
    /// It is on the web, or in a format without a reader.
    Unreadable,
}

/// How a project turns a file into a texture.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub import: Import,
    /// Whether only red is kept, so that green and blue read as zero.
    pub is_one_channel: bool,
}

impl Media {
    /// The file of this name in a folder. A cube map's name may have a wildcard for the face.
    pub(super) fn in_folder(folder: &Path, name: &str) -> Media {
        let faces = |words: [&str; 6]| words.map(|word| folder.join(name.replace(FACE_WILDCARD, word)));
        let found = if name.contains(FACE_WILDCARD) {
            FACE_NAMES.into_iter().map(faces).find(|paths| paths.iter().all(|path| path.is_file())).map(Place::Faces)
        } else {
            Some(folder.join(name)).filter(|path| path.is_file()).map(Place::File)
        };
        let kind = name.contains(FACE_WILDCARD).then_some(TextureKind::Cube);
        let reading = Reading { import: Import { kind, ..Import::default() }, ..Reading::default() };
        Media { name: name.to_owned(), place: found.unwrap_or(Place::Missing), reading }
    }

    /// Looks for `/media/a/x.png` as `media/a/x.png` and as `x.png`, beside the export and nowhere else.
    pub(super) fn near(export: &Path, address: &str, reading: Reading) -> Media {
        let is_plain = |part: &Component<'_>| matches!(part, Component::Normal(_));
        let relative: PathBuf = Path::new(address).components().filter(is_plain).collect();
        let names = [relative.as_os_str(), relative.file_name().unwrap_or_default()];
        let mut candidates = names.into_iter().map(|name| files::folder_of(export).join(name));
        let found = candidates.find(|path| is_readable(path) && path.is_file()).map(Place::File);
        Media { name: address.to_owned(), place: found.unwrap_or(Place::Missing), reading }
    }

    /// Media that cannot be had, such as a sound or what is on the web.
    pub(super) fn unreadable(name: &str) -> Media {
        Media { name: name.to_owned(), place: Place::Unreadable, reading: Reading::default() }
    }

    pub(super) fn is_found(&self) -> bool {
        matches!(self.place, Place::File(_) | Place::Faces(_))
    }

    /// Reads the media, or makes a stand-in. `binding` is the name that `--texture` knows the channel by.
    pub(super) fn texture(&self, binding: &str, warnings: &mut Vec<Diagnostic>) -> Result<SceneTexture> {
        let reading = self.reading;
        let texture = match &self.place {
            Place::File(path) => reading.load(path, warnings)?,
            Place::Faces(paths) => reading.finish(reading.import.load(paths, warnings)?)?,
            Place::Missing | Place::Unreadable => reading.view_of(reading.import.texture(&self.noise()?)?),
        };
        let warning = (!self.is_found()).then(|| {
            let trouble = if matches!(self.place, Place::Missing) { "is not here" } else { "cannot be read" };
            let hint = format!("supply it with `--texture '{binding}=FILE'`");
            let warning = Origin::Caller.warning(format_args!("`{}` {trouble}, so {binding} reads noise", self.name));
            warning.with_help(hint).with_help(format!("a scene file supplies it as `textures.'{binding}'`"))
        });
        Ok(SceneTexture { wanted: Some(MediaRequest { reading, warning }), ..texture })
    }

    /// Most of the media that shaders use are noise, and the rest at least shows where it would be.
    fn noise(&self) -> Result<Vec<Image>> {
        let (size, layers) = match self.reading.import.kind {
            Some(TextureKind::Cube) => (64, 6),
            Some(TextureKind::D3) => (32, 32),
            _ => (256, 1),
        };
        let mut state = 1u64;
        let mut next_pixel = move || {
            // Knuth's linear congruential generator, whose upper bits are sound.
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            ((state >> 32) as u32).to_le_bytes()
        };
        (0..layers).map(|_| Image::from_rgba8(size, size, (0..size * size).map(|_| next_pixel()).collect())).collect()
    }
}

impl Reading {
    /// Reads an image, a KTX2 file or one of Shadertoy's volumes.
    pub(crate) fn load(self, path: &Path, warnings: &mut Vec<Diagnostic>) -> Result<SceneTexture> {
        let is_volume = files::extension(path) == volume::EXTENSION;
        self.finish(if is_volume { volume::load(path)? } else { self.import.load_one(path, warnings)? })
    }

    /// When the site flips a cube map it also exchanges the top and bottom faces, so the whole sky is mirrored.
    fn finish(self, mut texture: Texture) -> Result<SceneTexture> {
        if self.import.kind == Some(TextureKind::Cube) && self.import.flip == Some(true) {
            let [top, bottom] = Y_FACES;
            for level in 0..texture.descriptor().levels {
                let top_texels = texture.read_bytes(level, top, 0).map_err(Error::input)?;
                let bottom_texels = texture.read_bytes(level, bottom, 0).map_err(Error::input)?;
                texture.write_bytes(level, top, &bottom_texels).map_err(Error::input)?;
                texture.write_bytes(level, bottom, &top_texels).map_err(Error::input)?;
            }
        }
        Ok(self.view_of(texture))
    }

    fn view_of(self, texture: Texture) -> SceneTexture {
        let mut loaded = SceneTexture::loaded(texture);
        if self.is_one_channel {
            loaded.view.swizzle = [Swizzle::Red, Swizzle::Zero, Swizzle::Zero, Swizzle::One];
        }
        loaded
    }
}

/// Whether a path has the extension of an image or a volume that can be read.
pub(super) fn is_readable(path: &Path) -> bool {
    let extension = files::extension(path);
    extension == volume::EXTENSION || image::EXTENSIONS.contains(&extension.as_str())
}
