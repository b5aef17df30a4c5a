//! The images that a draw renders into.

mod clear;
mod resolve;

pub use clear::Clear;

use crate::FramebufferError;
use crate::state::MAX_DRAW_BUFFERS;
use crate::texture::{MAX_SAMPLES, SurfaceMut, Texture, TextureError};

pub const MAX_FRAMEBUFFER_SIZE: u32 = 16384;

/// Its size is the part that all attachments share, from their lower left.
#[derive(Default)]
pub struct Framebuffer<'a> {
    /// By the location of the fragment output.
    pub colors: Vec<Option<Attachment<'a>>>,
    /// Of a format with depth, stencil or both.
    pub depth_stencil: Option<Attachment<'a>>,
    /// What it is like when it has no attachments.
    pub default_extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    pub samples: u32,
}

impl Default for Extent {
    fn default() -> Self {
        Extent { width: 0, height: 0, layers: 1, samples: 1 }
    }
}

/// One or more layers of one level of a texture.
pub struct Attachment<'a> {
    /// Never empty.
    pub(crate) layers: Vec<SurfaceMut<'a>>,
}

impl<'a> Attachment<'a> {
    /// Every layer of the first level.
    pub fn new(texture: &'a mut Texture) -> Attachment<'a> {
        Attachment { layers: texture.surfaces_mut(0) }
    }

    /// Every layer of a level, for `gl_Layer` to choose from.
    pub fn level(texture: &'a mut Texture, level: u32) -> Result<Attachment<'a>, TextureError> {
        let layers = texture.surfaces_mut(level);
        if layers.is_empty() { Err(TextureError::NoSuchImage { level, layer: 0 }) } else { Ok(Attachment { layers }) }
    }

    pub fn layer(texture: &'a mut Texture, level: u32, layer: u32) -> Result<Attachment<'a>, TextureError> {
        texture.surface_mut(level, layer).map(Attachment::from)
    }

    pub(crate) fn first(&self) -> &SurfaceMut<'a> {
        &self.layers[0]
    }

    fn extent(&self) -> Extent {
        let SurfaceMut { width, height, samples, .. } = *self.first();
        Extent { width, height, layers: self.layers.len() as u32, samples }
    }
}

impl<'a> From<SurfaceMut<'a>> for Attachment<'a> {
    fn from(surface: SurfaceMut<'a>) -> Self {
        Attachment { layers: vec![surface] }
    }
}

impl<'a> Framebuffer<'a> {
    /// With the first level of each texture.
    pub fn new(color: &'a mut Texture, depth_stencil: Option<&'a mut Texture>) -> Framebuffer<'a> {
        Framebuffer {
            colors: vec![Some(Attachment::new(color))],
            depth_stencil: depth_stencil.map(Attachment::new),
            default_extent: Extent::default(),
        }
    }

    /// Checks that the framebuffer is complete.
    pub fn extent(&self) -> Result<Extent, FramebufferError> {
        self.check_formats()?;
        let mut extents = self.colors.iter().flatten().chain(&self.depth_stencil).map(Attachment::extent);
        let mut shared = extents.next().unwrap_or(self.default_extent);
        for extent in extents {
            if extent.samples != shared.samples {
                return Err(FramebufferError::MixedSamples(shared.samples, extent.samples));
            }
            shared.width = shared.width.min(extent.width);
            shared.height = shared.height.min(extent.height);
            shared.layers = shared.layers.min(extent.layers);
        }
        if !shared.samples.is_power_of_two() || shared.samples > MAX_SAMPLES {
            return Err(FramebufferError::SampleCount(shared.samples));
        }
        if shared.width.max(shared.height) > MAX_FRAMEBUFFER_SIZE {
            return Err(FramebufferError::TooLarge(shared.width, shared.height));
        }
        Ok(shared)
    }

    fn check_formats(&self) -> Result<(), FramebufferError> {
        if self.colors.len() > MAX_DRAW_BUFFERS {
            return Err(FramebufferError::TooManyColors(self.colors.len()));
        }
        let colors = self.colors.iter().flatten().map(|attachment| (attachment, false));
        for (attachment, for_tests) in colors.chain(self.depth_stencil.iter().map(|attachment| (attachment, true))) {
            let format = attachment.first().format;
            if (format.has_depth() || format.has_stencil()) != for_tests {
                return Err(FramebufferError::Format(format, if for_tests { "depth or stencil" } else { "colour" }));
            }
        }
        Ok(())
    }
}
