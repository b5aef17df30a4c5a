//! Finds the image of a texture or a renderbuffer that EGL makes an `EGLImage` from (EGL 1.5, section 3.9).

use crate::context::Context;
use crate::surface::SharedImage;

/// The image that a program names to `eglCreateImage`.
#[derive(Clone, Copy, Debug)]
pub enum ImageSource {
    /// One 2D image of a texture.
    Texture {
        /// The target that the texture must have, such as `GL_TEXTURE_CUBE_MAP`.
        target: u32,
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
    pub fn share_image(&mut self, _source: ImageSource) -> Result<SharedImage, ShareImageError> {
        Err(ShareImageError::NoSuchObject)
    }
}
