//! Images that come from outside OpenGL.

use softshade_raster::texture::TextureHandle;

/// The images of a default framebuffer, such as a pbuffer's. They have one size and one number of samples.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Surface {
    /// The one colour buffer. It has an sRGB format if the surface has that colour space.
    pub color: TextureHandle,
    /// An image with depth, stencil or both.
    pub depth_stencil: Option<TextureHandle>,
}

/// One 2D image of a texture or a renderbuffer, which an `EGLImage` shares between contexts.
#[derive(Clone, Debug)]
pub struct SharedImage {
    /// The texture that holds the image.
    pub texture: TextureHandle,
    /// The image's level in that texture.
    pub level: u32,
    /// The image's layer in that level.
    pub layer: u32,
    /// The internal format that the image was defined with.
    pub internal_format: u32,
}
