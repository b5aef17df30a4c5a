//! Reads a frame's targets and buffers.

use std::sync::Arc;

use softshade_raster::resources::Buffer;
use softshade_raster::texture::Texture;

use super::Renderer;
use super::pass::DEPTH;
use crate::image::texture::Selection;
use crate::scene::{IMAGE, Reference};
use crate::{Error, Image, Result, limits};

const STENCIL: &str = "stencil";

/// What a name stands for.
pub(crate) enum Contents<'a> {
    Texture(Arc<Texture>, Selection),
    Buffer(&'a Buffer),
}

impl Renderer {
    /// The picture of the last frame that was drawn.
    pub fn image(&self) -> Result<Image> {
        self.target(IMAGE)
    }

    /// Another image of that frame: `depth`, `stencil`, a target, or the first target of a pass. One part of it is
    /// named as in `image:sample=2` or `sky:layer=4:level=1`.
    pub fn target(&self, name: &str) -> Result<Image> {
        let Contents::Texture(texture, selection) = self.contents(name)? else {
            return Err(Error::usage(format_args!("`{name}` is a buffer, and not an image")));
        };
        let image = Image::from_texture(&texture, selection)?;
        match self.scene.region {
            Some(region) if image.size() == self.scene.size => image.cropped(region),
            _ => Ok(image),
        }
    }

    /// The contents of a buffer or a storage block, as values such as `f32` or `[u32; 4]`.
    pub fn buffer<T: bytemuck::Pod>(&self, name: &str) -> Result<Vec<T>> {
        let resources = &self.plan.resources;
        let bytes = buffer_bytes(resources.buffer(resources.find_buffer(&Reference::from_caller(name))?))?;
        limits::collect(bytes.chunks_exact(size_of::<T>().max(1)).map(bytemuck::pod_read_unaligned))
    }

    pub(crate) fn contents(&self, path: &str) -> Result<Contents<'_>> {
        let resources = &self.plan.resources;
        let mut parts = path.split(':');
        let name = parts.next().unwrap_or_default();
        let of_pass = self.scene.passes.iter().find(|pass| pass.name == name);
        let of_pass = of_pass.and_then(|pass| pass.colors.first().or(pass.depth_stencil.as_ref()));
        let find = |name: &str| resources.named_textures.get(name).copied();
        let target = find(name).or_else(|| find(&of_pass?.name));
        let Some(named) = target.or_else(|| find(&format!("{}{DEPTH}", name.strip_suffix(STENCIL)?))) else {
            return match resources.named_buffers.get(name) {
                Some(&id) => Ok(Contents::Buffer(resources.buffer(id))),
                None => Err(self.unknown(name)),
            };
        };

        let mut selection = Selection { stencil: target.is_none(), rows: self.scene.rows(), ..Selection::default() };
        let mut id = if resources.is_read_resolved(named) { named.resolved } else { named.drawn() };
        for part in parts {
            let (key, number) = part.split_once('=').map_or((part, None), |(key, value)| (key, value.parse().ok()));
            match (key, number) {
                ("sample", Some(sample)) => (selection.sample, id) = (sample, named.drawn()),
                ("layer", Some(layer)) => selection.layer = layer,
                ("level", Some(level)) => selection.level = level,
                (STENCIL, None) => selection.stencil = true,
                _ => {
                    return Err(Error::usage(format_args!(
                        "`{part}` is not `sample=N`, `layer=N`, `level=N` or `stencil`"
                    )));
                }
            }
        }
        let texture = resources.texture(id).read();
        if selection.stencil && !texture.format().has_stencil() {
            return Err(Error::usage(format_args!("there is no stencil for `{name}`: no draw tests it")));
        }
        if texture.texel(selection.level, [0, 0, selection.layer], selection.sample).is_none() {
            return Err(Error::usage(format_args!("`{name}` has no such sample, layer or level as `{path}` names")));
        }
        Ok(Contents::Texture(texture, selection))
    }

    fn unknown(&self, name: &str) -> Error {
        let error = Error::usage(format_args!("there is no target, pass or buffer `{name}`"));
        if name == DEPTH || name == STENCIL {
            return error.with_help("the image has depth and stencil only if a draw tests them");
        }
        let resources = &self.plan.resources;
        let passes = self.scene.passes.iter().map(|pass| &pass.name);
        let names = resources.named_textures.keys().chain(resources.named_buffers.keys()).chain(passes);
        error.with_choices(name, names.map(String::as_str))
    }
}

/// A copy of a buffer's contents, in little-endian order.
pub(crate) fn buffer_bytes(buffer: &Buffer) -> Result<Vec<u8>> {
    let words = buffer.words().iter().map(|word| word.load(std::sync::atomic::Ordering::Relaxed).to_le_bytes());
    Ok(limits::collect(words)?.into_flattened())
}
