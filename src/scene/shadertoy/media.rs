//! The files that a Shadertoy project's channels read, which are not a part of an export.

use std::path::{Component, Path, PathBuf};

use softshade_raster::texture::TextureKind;

use crate::error::Origin;
use crate::image::texture::Import;
use crate::scene::{SceneTexture, Wanted};
use crate::{Diagnostic, Image, Result, files};

/// Shadertoy's volumes, sounds and videos have no reader here.
const READABLE: [&str; 6] = ["png", "jpg", "jpeg", "exr", "hdr", "ktx2"];

pub(super) struct Media {
    /// What the project calls it.
    name: String,
    found: Option<PathBuf>,
    import: Import,
}

impl Media {
    /// The file that a comment names, if it is there, or if the comment is one word that is plainly an image's name.
    pub(super) fn in_folder(folder: &Path, name: &str) -> Option<Media> {
        let found = Some(folder.join(name)).filter(|path| path.is_file());
        let is_meant = found.is_some() || is_readable(Path::new(name)) && !name.contains(char::is_whitespace);
        is_meant.then(|| Media { name: name.to_owned(), found, import: Import::default() })
    }

    /// Looks for `/media/a/x.png` as `media/a/x.png` and as `x.png`, beside the export and nowhere else.
    pub(super) fn near(export: &Path, address: &str, import: Import) -> Media {
        let relative: PathBuf =
            Path::new(address).components().filter(|part| matches!(part, Component::Normal(_))).collect();
        let candidates = [relative.as_os_str(), relative.file_name().unwrap_or_default()];
        let mut candidates = candidates.into_iter().map(|name| files::folder_of(export).join(name));
        let found = candidates.find(|path| is_readable(path) && path.is_file());
        Media { name: address.to_owned(), found, import }
    }

    /// `binding` is the name that `--texture` knows the channel by.
    pub(super) fn texture(&self, binding: &str, warnings: &mut Vec<Diagnostic>) -> Result<SceneTexture> {
        let (texture, warning) = match &self.found {
            Some(path) => (self.import.load_one(path, warnings)?, None),
            None => {
                let warning =
                    Origin::Caller.warning(format_args!("`{}` is not here, so {binding} reads noise", self.name));
                (
                    self.import.texture(&self.noise()?)?,
                    Some(warning.with_help(format!("supply it with `--texture '{binding}=FILE'`"))),
                )
            }
        };
        Ok(SceneTexture { wanted: Some(Wanted { import: self.import, warning }), ..SceneTexture::loaded(texture) })
    }

    /// Most of the media that shaders use are noise, and the rest at least shows where it would be.
    fn noise(&self) -> Result<Vec<Image>> {
        let (size, layers) = match self.import.kind {
            Some(TextureKind::Cube) => (64, 6),
            Some(TextureKind::D3) => (32, 32),
            _ => (256, 1),
        };
        let mut state = 1u64;
        let mut next = move || {
            // Knuth's linear congruential generator, whose upper bits are sound.
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            ((state >> 32) as u32).to_le_bytes()
        };
        (0..layers).map(|_| Image::from_rgba8(size, size, (0..size * size).map(|_| next()).collect())).collect()
    }
}

fn is_readable(path: &Path) -> bool {
    READABLE.contains(&files::extension(path).as_str())
}
