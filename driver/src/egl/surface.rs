//! Pbuffers, the one kind of surface that needs no window system (EGL 1.5, 3.5).

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};

use softshade_raster::format::Format;
use softshade_raster::texture::{Texture, TextureDescriptor, TextureHandle, TextureKind};

use super::arguments::{Attribute, Handle, boolean};
use super::config::{Config, MAX_PBUFFER_SIZE};
use super::constants::*;
use super::display::Display;
use super::error::ErrorCode::*;
use super::error::Result;

/// An `EGLSurface`.
pub(super) struct Surface {
    pub handle: Handle,
    pub config: Config,
    pub images: softshade_gl::Surface,
    /// Whether some thread draws to it or reads from it.
    pub is_current: AtomicBool,
    request: Request,
    /// `EGL_SWAP_BEHAVIOR` and `EGL_MIPMAP_LEVEL` have no effect on a pbuffer that is no texture, but can be read back.
    swap_behavior: AtomicI32,
    mipmap_level: AtomicI32,
}

/// The attributes of `eglCreatePbufferSurface`.
#[derive(Default)]
struct Request {
    width: i32,
    height: i32,
    /// Whether a smaller pbuffer will do if this one is too large.
    largest: bool,
    is_srgb: bool,
    mipmap_texture: bool,
}

impl Request {
    fn parse(attributes: &[Attribute]) -> Result<Request> {
        let mut request = Request::default();
        for &(name, value) in attributes {
            match (name, value) {
                (EGL_WIDTH | EGL_HEIGHT, ..0) => return Err(BadParameter.because("a size is negative")),
                (EGL_WIDTH, _) => request.width = value,
                (EGL_HEIGHT, _) => request.height = value,
                (EGL_LARGEST_PBUFFER, _) => request.largest = boolean(value)?,
                (EGL_MIPMAP_TEXTURE, _) => request.mipmap_texture = boolean(value)?,
                (EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_LINEAR) => request.is_srgb = false,
                (EGL_GL_COLORSPACE, EGL_GL_COLORSPACE_SRGB) => request.is_srgb = true,
                (EGL_TEXTURE_FORMAT | EGL_TEXTURE_TARGET, EGL_NO_TEXTURE)
                | (EGL_VG_COLORSPACE, EGL_VG_COLORSPACE_SRGB)
                | (EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_NONPRE) => {}
                (EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGB | EGL_TEXTURE_RGBA) => {
                    return Err(BadAttribute.because("no configuration can be bound to a texture"));
                }
                (EGL_TEXTURE_TARGET, EGL_TEXTURE_2D) => {
                    return Err(BadMatch.because("a texture target needs a texture format, which no pbuffer can have"));
                }
                (EGL_VG_COLORSPACE, EGL_VG_COLORSPACE_LINEAR) | (EGL_VG_ALPHA_FORMAT, EGL_VG_ALPHA_FORMAT_PRE) => {
                    return Err(BadMatch.because("OpenVG is not supported"));
                }
                _ => return Err(BadAttribute.because("pbuffers have no such attribute, or no such value of it")),
            }
        }
        if request.largest {
            request.width = request.width.min(MAX_PBUFFER_SIZE);
            request.height = request.height.min(MAX_PBUFFER_SIZE);
        }
        Ok(request)
    }

    /// Allocates one of the buffers. An image cannot be empty, so an empty pbuffer has one pixel.
    fn allocate(&self, format: Format, config: &Config) -> Result<TextureHandle> {
        let descriptor = TextureDescriptor {
            kind: if config.samples > 0 { TextureKind::D2Multisample } else { TextureKind::D2 },
            format,
            size: [self.width, self.height, 1].map(|size| size.max(1) as u32),
            levels: 1,
            samples: config.samples.max(1) as u32,
        };
        Texture::new(descriptor).map(TextureHandle::new).map_err(|_| BadAlloc.because("the pbuffer is too large"))
    }
}

pub(super) fn create_pbuffer(display: Handle, config: Handle, attributes: &[Attribute]) -> Result<Handle> {
    let mut display = Display::lock(display)?;
    let config = Config::find(config)?;
    let request = Request::parse(attributes)?;
    let color_format = if request.is_srgb { config.color.srgb } else { Some(config.color.linear) };
    let color_format = color_format.ok_or(BadMatch.because("sRGB needs a configuration with 8 bits a channel"))?;
    let images = softshade_gl::Surface {
        color: request.allocate(color_format, &config)?,
        depth_stencil: config.depth_stencil.format.map(|format| request.allocate(format, &config)).transpose()?,
    };
    let handle = Handle::unique();
    let surface = Surface {
        handle,
        config,
        images,
        is_current: AtomicBool::new(false),
        request,
        swap_behavior: AtomicI32::new(EGL_BUFFER_PRESERVED),
        mipmap_level: AtomicI32::new(0),
    };
    display.surfaces.insert(handle, Arc::new(surface));
    Ok(handle)
}

/// The surfaceless platform prescribes this error, whatever the other arguments are.
pub(super) fn create_for_window(display: Handle) -> Result<Handle> {
    Display::validate(display)?;
    Err(BadNativeWindow.because("windows are not supported"))
}

pub(super) fn create_for_pixmap(display: Handle) -> Result<Handle> {
    Display::validate(display)?;
    Err(BadNativePixmap.because("pixmaps are not supported"))
}

pub(super) fn find(display: Handle, surface: Handle) -> Result<Arc<Surface>> {
    Display::lock(display)?.surface(surface)
}

pub(super) fn destroy(display: Handle, surface: Handle) -> Result<()> {
    let mut display = Display::lock(display)?;
    display.surface(surface)?;
    display.surfaces.remove(&surface);
    Ok(())
}

/// The outcome of `eglBindTexImage` and `eglReleaseTexImage`.
pub(super) fn refuse_as_texture(display: Handle, surface: Handle, buffer: i32) -> Result<()> {
    find(display, surface)?;
    BadParameter.unless(buffer == EGL_BACK_BUFFER, "`buffer` is not EGL_BACK_BUFFER")?;
    Err(BadMatch.because("the surface has no texture format"))
}

impl Surface {
    pub(super) fn attribute(&self, name: i32) -> Result<i32> {
        Ok(match name {
            EGL_CONFIG_ID => self.config.id,
            EGL_WIDTH => self.request.width,
            EGL_HEIGHT => self.request.height,
            EGL_LARGEST_PBUFFER => self.request.largest.into(),
            EGL_GL_COLORSPACE if self.request.is_srgb => EGL_GL_COLORSPACE_SRGB,
            EGL_GL_COLORSPACE => EGL_GL_COLORSPACE_LINEAR,
            EGL_HORIZONTAL_RESOLUTION | EGL_VERTICAL_RESOLUTION | EGL_PIXEL_ASPECT_RATIO => EGL_UNKNOWN,
            EGL_MIPMAP_TEXTURE => self.request.mipmap_texture.into(),
            EGL_MIPMAP_LEVEL => self.mipmap_level.load(Ordering::Relaxed),
            EGL_MULTISAMPLE_RESOLVE => EGL_MULTISAMPLE_RESOLVE_DEFAULT,
            EGL_RENDER_BUFFER => EGL_BACK_BUFFER,
            EGL_SWAP_BEHAVIOR => self.swap_behavior.load(Ordering::Relaxed),
            EGL_TEXTURE_FORMAT | EGL_TEXTURE_TARGET => EGL_NO_TEXTURE,
            EGL_VG_ALPHA_FORMAT => EGL_VG_ALPHA_FORMAT_NONPRE,
            EGL_VG_COLORSPACE => EGL_VG_COLORSPACE_SRGB,
            _ => return Err(BadAttribute.because("surfaces have no such attribute")),
        })
    }

    pub(super) fn set_attribute(&self, name: i32, value: i32) -> Result<()> {
        match (name, value) {
            (EGL_MIPMAP_LEVEL, _) => self.mipmap_level.store(value, Ordering::Relaxed),
            (EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED | EGL_BUFFER_DESTROYED) => {
                self.swap_behavior.store(value, Ordering::Relaxed);
            }
            (EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (EGL_MULTISAMPLE_RESOLVE, EGL_MULTISAMPLE_RESOLVE_BOX) => {
                return Err(BadMatch.because("the configuration lacks EGL_MULTISAMPLE_RESOLVE_BOX_BIT"));
            }
            (EGL_SWAP_BEHAVIOR | EGL_MULTISAMPLE_RESOLVE, _) => {
                return Err(BadParameter.because("the attribute cannot have this value"));
            }
            _ => return Err(BadAttribute.because("surfaces have no such attribute that can be set")),
        }
        Ok(())
    }
}
