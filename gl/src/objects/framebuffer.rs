//! Framebuffer objects and renderbuffers (OpenGL 4.6, section 9.2).

use std::collections::BTreeMap;

use softshade_raster::state::MAX_DRAW_BUFFERS;
use softshade_raster::texture::TextureKind;

use super::{Image, Kind, Object, Texture};
use crate::enums::{BACK, COLOR_ATTACHMENT0, NONE};

/// A place in a framebuffer where an image can be attached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum AttachmentPoint {
    Color(usize),
    Depth,
    Stencil,
}

/// The object whose image is attached at a point.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Attached {
    Renderbuffer(Object<Renderbuffer>),
    Texture {
        texture: Object<Texture>,
        level: u32,
        /// A layer, a slice or a face. `None` if all are attached, for `gl_Layer` to choose from.
        layer: Option<u32>,
    },
}

/// A framebuffer object. The default framebuffer is one too, with the name zero, and its images are the surface's.
#[derive(Debug)]
pub(crate) struct Framebuffer {
    pub attachments: BTreeMap<AttachmentPoint, Attached>,
    /// The buffer that each fragment output goes to, as the program named it.
    pub draw_buffers: [u32; MAX_DRAW_BUFFERS],
    pub read_buffer: u32,
    /// What stands in for the images while there are none.
    pub defaults: DefaultExtent,
}

/// The parameters of `glFramebufferParameteri`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DefaultExtent {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
    /// Zero or one.
    pub fixed_sample_locations: u32,
}

/// An image that can only be attached. It is kept as a texture of one level, which shaders never see.
#[derive(Debug)]
pub(crate) struct Renderbuffer {
    pub texture: Texture,
}

impl Kind for Framebuffer {
    const NOUN: &'static str = "framebuffer";
}

impl Kind for Renderbuffer {
    const NOUN: &'static str = "renderbuffer";
}

impl Framebuffer {
    pub(crate) fn new() -> Framebuffer {
        Framebuffer::using(COLOR_ATTACHMENT0)
    }

    pub(crate) fn new_default() -> Framebuffer {
        Framebuffer::using(BACK)
    }

    fn using(color_buffer: u32) -> Framebuffer {
        let mut draw_buffers = [NONE; _];
        draw_buffers[0] = color_buffer;
        Framebuffer {
            attachments: BTreeMap::new(),
            draw_buffers,
            read_buffer: color_buffer,
            defaults: DefaultExtent::default(),
        }
    }
}

impl Renderbuffer {
    pub(crate) fn new() -> Renderbuffer {
        Renderbuffer { texture: Texture::new(TextureKind::D2) }
    }

    /// Its image, once it has been given storage.
    pub(crate) fn image(&self) -> Option<Image> {
        self.texture.image(0, 0)
    }
}

impl Attached {
    /// Works on the texture that holds the image, with the level and the layer that are attached.
    pub(crate) fn with_texture<T>(&self, work: impl FnOnce(&mut Texture, u32, Option<u32>) -> T) -> T {
        match self {
            Attached::Renderbuffer(renderbuffer) => work(&mut renderbuffer.lock().texture, 0, Some(0)),
            Attached::Texture { texture, level, layer } => work(&mut texture.lock(), *level, *layer),
        }
    }

    /// The description of the image, if it is defined.
    pub(crate) fn image(&self) -> Option<Image> {
        self.with_texture(|texture, level, layer| texture.image_of_layer(level, layer.unwrap_or(0)))
    }

    pub(crate) fn is_layered(&self) -> bool {
        matches!(self, Attached::Texture { layer: None, .. })
    }
}
