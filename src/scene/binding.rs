//! Binds textures to the samplers of a scene that is already loaded, as `--texture` does.

use std::path::Path;
use std::sync::Arc;

use softshade_raster::texture::{Texture, TextureKind};

use super::{Content, Draw, KEYBOARD, Reference, Scene, SceneTexture};
use crate::image::texture::Import;
use crate::{Result, files};

/// Which way up a supplied file is bound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Orientation {
    /// As a Shadertoy project asks, or else as is usual for the kind of file and texture.
    Usual,
    /// With its rows in the other order.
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
        let (draws, sampler) = self.draws_with(name);
        let replaced: Vec<_> = draws.filter_map(|draw| Some(draw.textures.get(sampler)?.name.clone())).collect();
        let import = replaced.iter().find_map(|name| Some(self.textures.get(name)?.wanted.as_ref()?.import));
        let texture = orientation.apply(import.unwrap_or_default(), path).load_one(path, &mut self.warnings)?;
        self.bind_texture(name, texture);
        Ok(())
    }

    /// Replaces the contents of the scene's texture of this name, or else binds a new one to such samplers.
    pub(crate) fn bind_texture(&mut self, name: &str, texture: Texture) {
        match self.textures.get_mut(name) {
            Some(SceneTexture { content: Content::Loaded(known), .. }) => *known = Arc::new(texture),
            _ => {
                // A sampler may be called `image`, and must not take that target's place.
                let key = format!("the texture of {name}");
                self.textures.insert(key.clone(), SceneTexture::loaded(texture));
                self.bind(name, &key);
            }
        }
    }

    /// Binds one of the scene's textures.
    pub(super) fn bind(&mut self, name: &str, texture: &str) {
        let (draws, sampler) = self.draws_with(name);
        draws.for_each(|draw| drop(draw.textures.insert(sampler.to_owned(), Reference::from_caller(texture))));
    }

    /// The draws and the sampler that a name stands for: `SAMPLER` in every pass, or `PASS.SAMPLER` in one.
    pub(super) fn draws_with<'a>(&'a mut self, name: &'a str) -> (impl Iterator<Item = &'a mut Draw>, &'a str) {
        let in_pass = name.split_once('.').filter(|(pass, _)| self.passes.iter().any(|it| it.name == *pass));
        let passes = self.passes.iter_mut().filter(move |pass| in_pass.is_none_or(|(name, _)| pass.name == name));
        (passes.flat_map(|pass| &mut pass.draws), in_pass.map_or(name, |(_, sampler)| sampler))
    }
}
