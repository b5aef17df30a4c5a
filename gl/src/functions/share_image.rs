//! Finds the image of a texture or a renderbuffer that EGL makes an `EGLImage` from (EGL 1.5, section 3.9).

use std::ops::RangeInclusive;

use softshade_raster::Queue;
use softshade_raster::texture::TextureKind;

use crate::context::Context;
use crate::objects::Texture;
use crate::surface::SharedImage;

/// The image that a program names to `eglCreateImage`.
#[derive(Clone, Copy, Debug)]
pub enum ImageSource {
    /// One 2D image of a texture.
    Texture {
        /// The kind that the texture must be of.
        kind: TextureKind,
        /// The texture's name.
        name: u32,
        /// The mipmap level.
        level: u32,
        /// The slice of a 3D texture, or the face of a cube map.
        layer: u32,
    },
    /// The image of a renderbuffer.
    Renderbuffer {
        /// The renderbuffer's name.
        name: u32,
    },
}

/// Why an image cannot be shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShareImageError {
    /// The name is zero, or is not that of an object of the kind.
    NoSuchObject,
    /// The renderbuffer has no storage, or the texture is neither complete nor has only level 0.
    Incomplete,
    /// The renderbuffer has several samples.
    Multisampled,
    /// The texture does not have the level.
    NoSuchLevel,
    /// The level does not have the slice.
    NoSuchLayer,
    /// There is no memory to bring the texture's images together.
    OutOfMemory,
}

impl Context {
    /// The image, with all that has been drawn into it so far.
    pub fn share_image(&mut self, source: ImageSource) -> Result<SharedImage, ShareImageError> {
        let mut shared = Err(ShareImageError::NoSuchObject);
        self.call_for_window_system(&mut |context| {
            shared = context.find_image(source);
            context.run_queue()
        });
        shared
    }

    fn find_image(&mut self, source: ImageSource) -> Result<SharedImage, ShareImageError> {
        match source {
            ImageSource::Texture { kind, name, level, layer } => {
                let texture = self.shared.textures.get(name).filter(|texture| texture.lock().kind == kind);
                let mut texture = texture.ok_or(ShareImageError::NoSuchObject)?.lock();
                share_layer(&mut texture, level, layer, &mut self.queue)
            }
            ImageSource::Renderbuffer { name } => {
                let mut renderbuffer = self.shared.renderbuffers.get(name).ok_or(ShareImageError::NoSuchObject)?.lock();
                share_layer(&mut renderbuffer.texture, 0, 0, &mut self.queue)
            }
        }
    }
}

fn share_layer(
    texture: &mut Texture,
    level: u32,
    layer: u32,
    queue: &mut Queue,
) -> Result<SharedImage, ShareImageError> {
    let levels = shareable_levels(texture, level)?;
    let image = texture.image_of_layer(level, layer).ok_or(ShareImageError::NoSuchLayer)?;
    if image.samples > 0 {
        return Err(ShareImageError::Multisampled);
    }
    if layer >= texture.layer_count(level) {
        return Err(ShareImageError::NoSuchLayer);
    }
    let levels_before = level - levels.start();
    let storage = texture.gather_to_share(levels, queue).map_err(|_| ShareImageError::OutOfMemory)?;
    let storage = storage.ok_or(ShareImageError::Incomplete)?;
    Ok(SharedImage {
        texture: storage.texture,
        level: storage.first_level + levels_before,
        layer: storage.first_layer + layer,
        internal_format: image.format.name,
    })
}

/// The levels of a complete mipmap, or level 0 of a texture that has no other. They must include `level`.
fn shareable_levels(texture: &Texture, level: u32) -> Result<RangeInclusive<u32>, ShareImageError> {
    let has_only_level_0 = texture.whole_level(0).is_some() && texture.last_defined_level() == Some(0);
    let levels = match texture.mipmap_levels().filter(|_| texture.is_mipmap_complete()) {
        Some(levels) => levels,
        None if level == 0 && has_only_level_0 => 0..=0,
        None => return Err(ShareImageError::Incomplete),
    };
    if levels.contains(&level) { Ok(levels) } else { Err(ShareImageError::NoSuchLevel) }
}
