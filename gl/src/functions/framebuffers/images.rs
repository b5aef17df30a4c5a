//! Finds the images of a complete framebuffer, as the rasterizer takes them.

use std::collections::BTreeMap;
use std::sync::Arc;

use softshade_raster::texture::{Filter, Region, Texture, TextureDescriptor, TextureHandle};
use softshade_raster::{Attachment, Blit, Command, Extent};

use super::selection::color_point;
use super::{FramebufferTarget, FramebufferUse};
use crate::context::{Capability, Context};
use crate::error::Result;
use crate::objects::{AttachmentPoint, Image};
use crate::pixels::{InternalFormat, supported_samples, without_srgb};
use crate::surface::Surface;

/// The images of a complete framebuffer. They are good until a texture's images are defined or gathered anew.
pub(super) struct FramebufferImages {
    by_point: BTreeMap<AttachmentPoint, FramebufferImage>,
    /// The point that each fragment output goes to.
    draw_points: Vec<Option<AttachmentPoint>>,
    read_point: Option<AttachmentPoint>,
    /// What all images share, or else the default size.
    pub extent: Extent,
}

#[derive(Clone)]
pub(super) struct FramebufferImage {
    /// Its format is linear unless `GL_FRAMEBUFFER_SRGB` is enabled.
    pub attachment: Attachment,
    pub format: InternalFormat,
}

/// The part of a rectangle that lies inside a framebuffer.
pub(super) struct VisiblePart {
    /// The texels, in the texture of the image that is read.
    pub region: Region,
    /// Where they start in the rectangle.
    pub offset: [u32; 2],
}

impl FramebufferImages {
    pub(super) fn at(&self, point: AttachmentPoint) -> Option<&FramebufferImage> {
        self.by_point.get(&point)
    }

    pub(super) fn read_color(&self) -> Option<&FramebufferImage> {
        self.at(self.read_point?)
    }

    /// The image of each draw buffer.
    pub(super) fn draw_colors(&self) -> impl Iterator<Item = Option<&FramebufferImage>> {
        self.draw_points.iter().map(|point| self.at((*point)?))
    }

    pub(super) fn is_multisampled(&self) -> bool {
        self.extent.samples > 1
    }

    /// An image that two draw buffers name is written by the first alone.
    pub(super) fn for_rasterizer(&self) -> softshade_raster::Framebuffer {
        let mut colors: Vec<Option<Attachment>> = Vec::new();
        for attachment in self.draw_colors().map(|image| image.map(|image| &image.attachment)) {
            let is_new = |attachment: &&Attachment| !colors.iter().flatten().any(|other| other.overlaps(attachment));
            colors.push(attachment.filter(is_new).cloned());
        }
        while colors.pop_if(|last| last.is_none()).is_some() {}
        let attachment_at = |point| self.at(point).map(|image| image.attachment.clone());
        softshade_raster::Framebuffer {
            colors,
            depth: attachment_at(AttachmentPoint::Depth),
            stencil: attachment_at(AttachmentPoint::Stencil),
            default_extent: self.extent,
        }
    }

    /// What there is of a rectangle in the first layer of one of the images. `None` if there is nothing.
    pub(super) fn visible_part(
        &self,
        attachment: &Attachment,
        origin: [i32; 2],
        size: [u32; 2],
    ) -> Option<VisiblePart> {
        let clip = |axis: usize, limit: u32| {
            let start = i64::from(origin[axis]);
            let first = start.max(0);
            let end = (start + i64::from(size[axis])).min(limit.into());
            (first < end).then(|| (first as u32, (end - first) as u32, (first - start) as u32))
        };
        let (x, width, x_offset) = clip(0, self.extent.width)?;
        let (y, height, y_offset) = clip(1, self.extent.height)?;
        let region =
            Region { level: attachment.level(), origin: [x, y, attachment.layers().start], size: [width, height, 1] };
        Some(VisiblePart { region, offset: [x_offset, y_offset] })
    }
}

impl Context {
    /// The images that draws write, with a colour for each draw buffer. It is an error if they are not complete.
    pub(in crate::functions) fn draw_framebuffer(&mut self) -> Result<Arc<softshade_raster::Framebuffer>> {
        Ok(Arc::new(self.images_of(&self.bound_framebuffer(FramebufferTarget::Draw))?.for_rasterizer()))
    }

    pub(super) fn surface_of(&self, framebuffer: &FramebufferUse) -> Option<&Surface> {
        if framebuffer.target == FramebufferTarget::Read {
            self.read_surface.as_ref()
        } else {
            self.draw_surface.as_ref()
        }
    }

    /// The description of the image at a point of any framebuffer, complete or not.
    pub(super) fn image_at(&self, framebuffer: &FramebufferUse, point: AttachmentPoint) -> Option<Image> {
        if !framebuffer.is_default() {
            return framebuffer.object.lock().attachments.get(&point)?.image();
        }
        let descriptor = surface_texture(self.surface_of(framebuffer)?, point)?.descriptor();
        let samples = if descriptor.samples > 1 { descriptor.samples } else { 0 };
        Some(Image { samples, ..Image::new(InternalFormat::of_storage(descriptor.format)?, descriptor.size) })
    }

    pub(super) fn images_of(&mut self, framebuffer: &FramebufferUse) -> Result<FramebufferImages> {
        self.check_complete(framebuffer)?;
        let points: Vec<AttachmentPoint> = match framebuffer.is_default() {
            true => vec![AttachmentPoint::Color(0), AttachmentPoint::Depth, AttachmentPoint::Stencil],
            false => framebuffer.object.lock().attachments.keys().copied().collect(),
        };
        let mut by_point = BTreeMap::new();
        for point in points {
            let Some(Image { format, .. }) = self.image_at(framebuffer, point) else { continue };
            let attachment = self.attachment_at(framebuffer, point)?;
            let mut attachment =
                attachment.ok_or_else(|| error!(InvalidFramebufferOperation, "an attached image has no texels"))?;
            if !self.state.has(Capability::FramebufferSrgb) {
                attachment = attachment.viewed_as(without_srgb(format.storage))?;
            }
            by_point.insert(point, FramebufferImage { attachment, format });
        }
        let object = framebuffer.object.lock();
        let defaults = object.defaults;
        let default_extent = Extent {
            width: defaults.width,
            height: defaults.height,
            layers: defaults.layers.max(1),
            samples: supported_samples(defaults.samples).max(1),
        };
        let extents = by_point.values().map(|image| image.attachment.extent());
        Ok(FramebufferImages {
            extent: extents.reduce(shared_extent).unwrap_or(default_extent),
            draw_points: object.draw_buffers.map(color_point).into(),
            read_point: color_point(object.read_buffer),
            by_point,
        })
    }

    fn attachment_at(&mut self, framebuffer: &FramebufferUse, point: AttachmentPoint) -> Result<Option<Attachment>> {
        match framebuffer.object.lock().attachments.get(&point) {
            Some(attached) => {
                attached.with_texture(|texture, level, layer| texture.attachment(level, layer, &mut self.queue))
            }
            None => Ok(self
                .surface_of(framebuffer)
                .and_then(|surface| surface_texture(surface, point))
                .cloned()
                .map(Attachment::new)),
        }
    }

    /// The images of the read framebuffer, for a call that reads single pixels. Only the default one may have samples.
    pub(super) fn images_for_reading(&mut self) -> Result<FramebufferImages> {
        let framebuffer = self.bound_framebuffer(FramebufferTarget::Read);
        let images = self.images_of(&framebuffer)?;
        require!(
            framebuffer.is_default() || !images.is_multisampled(),
            InvalidOperation,
            "the read framebuffer is multisampled"
        );
        Ok(images)
    }

    /// The image itself if it has one sample, and otherwise a resolved copy.
    pub(super) fn resolved(&mut self, attachment: &Attachment) -> Result<Attachment> {
        let Extent { width, height, samples, .. } = attachment.extent();
        if samples == 1 {
            return Ok(attachment.clone());
        }
        let descriptor = TextureDescriptor::of_box(attachment.format(), [width, height, 1], 1);
        let resolved = Attachment::new(TextureHandle::new(Texture::sparse(descriptor)?));
        self.submit(Command::Blit(Blit::whole(attachment.clone(), resolved.clone(), Filter::Nearest)))?;
        Ok(resolved)
    }
}

fn surface_texture(surface: &Surface, point: AttachmentPoint) -> Option<&TextureHandle> {
    let depth_stencil = surface.depth_stencil.as_ref();
    match point {
        AttachmentPoint::Color(number) => (number == 0).then_some(&surface.color),
        AttachmentPoint::Depth => depth_stencil.filter(|texture| texture.descriptor().format.has_depth()),
        AttachmentPoint::Stencil => depth_stencil.filter(|texture| texture.descriptor().format.has_stencil()),
    }
}

fn shared_extent(first: Extent, second: Extent) -> Extent {
    Extent {
        width: first.width.min(second.width),
        height: first.height.min(second.height),
        layers: first.layers.min(second.layers),
        samples: first.samples,
    }
}
