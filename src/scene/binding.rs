//! Binds textures to the samplers of a scene that is already loaded, as `--texture` does.

use std::path::Path;

use softshade_raster::texture::TextureKind;

use super::shadertoy::Reading;
use super::{Content, Draw, KEYBOARD, Reference, Scene, SceneTexture};
use crate::image::texture::Import;
use crate::{Result, files};

/// Which way up a supplied file is bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Orientation {
    /// As a Shadertoy project asks, or else as is usual for the kind of file and texture.
    Usual,
    /// With its rows in the other order.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only a flag asks for it"))]
    Flipped,
}

impl Orientation {
    fn apply(self, import: Import, path: &Path) -> Import {
        if self == Orientation::Usual {
            return import;
        }
        let is_flat = !matches!(import.kind, Some(TextureKind::Cube | TextureKind::D3));
        let usually_flips = import.flip.unwrap_or(is_flat && files::extension(path) != "ktx2");
        Import { flip: Some(!usually_flips), ..import }
    }
}

impl Scene {
    /// Binds the file at `path`; or, if there is none, the keyboard or the target that `source` names.
    pub(crate) fn supply(&mut self, name: &str, source: &str, path: &Path, orientation: Orientation) -> Result<()> {
        if source == KEYBOARD {
            self.textures.entry(KEYBOARD.to_owned()).or_insert_with(SceneTexture::keyboard);
        }
        if self.textures.contains_key(source) && !path.is_file() {
            self.bind(name, source);
            return Ok(());
        }
        let mut reading = self.reading_of(name).unwrap_or_default();
        reading.import = orientation.apply(reading.import, path);
        let texture = reading.load(path, &mut self.warnings)?;
        self.bind_texture(name, texture);
        Ok(())
    }

    /// How a Shadertoy project reads the media that is now bound to a name.
    fn reading_of(&mut self, name: &str) -> Option<Reading> {
        let (draws, sampler) = self.draws_with(name);
        let bound: Vec<_> = draws.filter_map(|draw| Some(draw.textures.get(sampler)?.name.clone())).collect();
        bound.iter().find_map(|texture| Some(self.textures.get(texture)?.wanted.as_ref()?.reading))
    }

    /// Replaces the contents of the scene's texture of this name, or else binds a new one to such samplers.
    pub(crate) fn bind_texture(&mut self, name: &str, texture: SceneTexture) {
        match self.textures.get_mut(name) {
            Some(SceneTexture { content: content @ Content::Loaded(_), .. }) => *content = texture.content,
            _ => {
                // A sampler may be called `image`, and must not take that target's place.
                let key = format!("the texture of {name}");
                self.textures.insert(key.clone(), texture);
                self.bind(name, &key);
            }
        }
    }

    /// Binds one of the scene's textures to a name, which is `SAMPLER` or `PASS.SAMPLER`.
    pub(super) fn bind(&mut self, name: &str, texture: &str) {
        let (draws, sampler) = self.draws_with(name);
        for draw in draws {
            draw.textures.insert(sampler.to_owned(), Reference::from_caller(texture));
        }
        self.guesses.retain(|guess| !guess.is_named(name));
    }

    /// The draws and the sampler that a name stands for: `SAMPLER` in every pass, or `PASS.SAMPLER` in one.
    pub(super) fn draws_with<'a>(&'a mut self, name: &'a str) -> (impl Iterator<Item = &'a mut Draw>, &'a str) {
        let (only_pass, sampler) = match name.split_once('.') {
            Some((first, rest)) if self.passes.iter().any(|pass| pass.name == first) => (Some(first), rest),
            _ => (None, name),
        };
        let passes = self.passes.iter_mut().filter(move |pass| only_pass.is_none_or(|wanted| pass.name == wanted));
        (passes.flat_map(|pass| &mut pass.draws), sampler)
    }
}
