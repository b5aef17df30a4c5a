//! `EGLImage`s, which share one image of a texture or a renderbuffer between contexts (EGL 1.5, 3.9).

use softshade_gl::{ImageSource, ShareImageError};
use softshade_raster::texture::TextureKind;

use super::arguments::{Attribute, Handle};
use super::constants::*;
use super::display::Display;
use super::error::ErrorCode::*;
use super::error::{Error, Result};
use crate::guest::lock;
use crate::images;

/// `buffer` is the name of the texture or the renderbuffer in `context`.
pub(super) fn create(
    display: Handle,
    context: Handle,
    target: i32,
    buffer: usize,
    attributes: &[Attribute],
) -> Result<Handle> {
    let mut display = Display::lock(display)?;
    let source = parse_source(target, buffer, attributes)?;
    let image = lock(&display.context(context)?.gl).share_image(source)?;
    BadAccess.unless(!images::contains(&image), "the image belongs to an EGLImage already")?;
    let handle = Handle::unique();
    images::insert(handle.0, image);
    display.images.insert(handle);
    Ok(handle)
}

pub(super) fn destroy(display: Handle, image: Handle) -> Result<()> {
    BadParameter.unless(Display::lock(display)?.images.remove(&image), "the display has no such image")?;
    images::remove(image.0);
    Ok(())
}

fn parse_source(target: i32, buffer: usize, attributes: &[Attribute]) -> Result<ImageSource> {
    let name = u32::try_from(buffer).map_err(|_| ShareImageError::NoSuchObject)?;
    let mut level = 0;
    let mut slice = 0;
    for &attribute in attributes {
        match attribute {
            (EGL_GL_TEXTURE_LEVEL, value) => level = u32::try_from(value).map_err(|_| ShareImageError::NoSuchLevel)?,
            (EGL_GL_TEXTURE_ZOFFSET, value) => {
                slice = u32::try_from(value).map_err(|_| ShareImageError::NoSuchLayer)?
            }
            // The texels are always preserved.
            (EGL_IMAGE_PRESERVED, EGL_TRUE | EGL_FALSE) => {}
            _ => return Err(BadParameter.because("images have no such attribute, or no such value of it")),
        }
    }
    let (kind, layer) = match target {
        EGL_GL_RENDERBUFFER => return Ok(ImageSource::Renderbuffer { name }),
        EGL_GL_TEXTURE_2D => (TextureKind::D2, 0),
        EGL_GL_TEXTURE_3D => (TextureKind::D3, slice),
        EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X..=EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Z => {
            (TextureKind::Cube, target.abs_diff(EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X))
        }
        _ => return Err(BadParameter.because("`target` is neither a kind of texture nor EGL_GL_RENDERBUFFER")),
    };
    Ok(ImageSource::Texture { kind, name, level, layer })
}

impl From<ShareImageError> for Error {
    fn from(error: ShareImageError) -> Error {
        match error {
            ShareImageError::NoSuchObject => BadParameter.because("`buffer` is not the name of an object of that kind"),
            ShareImageError::Incomplete => BadParameter.because("the object is incomplete"),
            ShareImageError::Multisampled => BadParameter.because("the renderbuffer is multisampled"),
            ShareImageError::NoSuchLayer => BadParameter.because("the texture has no such slice"),
            ShareImageError::NoSuchLevel => BadMatch.because("the texture has no such level"),
            ShareImageError::OutOfMemory => BadAlloc.because("there is not enough memory"),
        }
    }
}
