//! Copying rectangles between framebuffers (OpenGL 4.6, section 18.3.1).

use softshade_raster::format::Aspect;
use softshade_raster::state::Rect;
use softshade_raster::texture::Filter;
use softshade_raster::{Blit, Command};

use super::clear::check_buffer_mask;
use super::images::{FramebufferImage, FramebufferImages};
use super::{FramebufferTarget, FramebufferUse};
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::objects::AttachmentPoint;
use crate::pixels::{Component, without_srgb};

/// Two opposite corners of a rectangle.
type Corners = [[i32; 2]; 2];

/// The arguments of a blit, but for its framebuffers.
#[derive(Clone, Copy)]
struct BlitArguments {
    source: Corners,
    target: Corners,
    mask: u32,
    filter: u32,
}

/// An image that is read, and one that is written.
struct ImagePair<'a> {
    source: &'a FramebufferImage,
    target: &'a FramebufferImage,
    aspect: Aspect,
}

impl Context {
    pub(crate) fn blit_framebuffer(
        &mut self,
        source_x0: i32,
        source_y0: i32,
        source_x1: i32,
        source_y1: i32,
        target_x0: i32,
        target_y0: i32,
        target_x1: i32,
        target_y1: i32,
        mask: u32,
        filter: u32,
    ) -> Result {
        let read = self.framebuffers.read.name();
        let draw = self.framebuffers.draw.name();
        self.blit_named_framebuffer(
            read, draw, source_x0, source_y0, source_x1, source_y1, target_x0, target_y0, target_x1, target_y1, mask,
            filter,
        )
    }

    pub(crate) fn blit_named_framebuffer(
        &mut self,
        read: u32,
        draw: u32,
        source_x0: i32,
        source_y0: i32,
        source_x1: i32,
        source_y1: i32,
        target_x0: i32,
        target_y0: i32,
        target_x1: i32,
        target_y1: i32,
        mask: u32,
        filter: u32,
    ) -> Result {
        let source = [[source_x0, source_y0], [source_x1, source_y1]];
        let target = [[target_x0, target_y0], [target_x1, target_y1]];
        let read = FramebufferUse { target: FramebufferTarget::Read, ..self.named_framebuffer(read)? };
        self.blit(&read, &self.named_framebuffer(draw)?, BlitArguments { source, target, mask, filter })
    }

    fn blit(&mut self, read: &FramebufferUse, draw: &FramebufferUse, arguments: BlitArguments) -> Result {
        check_buffer_mask(arguments.mask)?;
        let filter = match arguments.filter {
            NEAREST => Filter::Nearest,
            LINEAR => Filter::Linear,
            other => return Err(Error::unknown_enum("filter", other)),
        };
        let is_filterable = arguments.mask & !COLOR_BUFFER_BIT == 0;
        require!(filter == Filter::Nearest || is_filterable, InvalidOperation, "depth and stencil need GL_NEAREST");
        let sources = self.images_of(read)?;
        let targets = self.images_of(draw)?;
        self.check_samples(&sources, &targets, arguments)?;
        let pairs = image_pairs(&sources, &targets, arguments.mask);
        pairs.iter().try_for_each(|pair| self.check_pair(pair, filter, sources.is_multisampled()))?;
        if !self.queries.allows_rendering() {
            return Ok(());
        }
        let whole = Rect { x: 0, y: 0, width: targets.extent.width, height: targets.extent.height };
        for ImagePair { source, target, aspect } in pairs {
            self.submit(Command::Blit(Blit {
                source: source.attachment.clone(),
                source_corners: arguments.source,
                target: target.attachment.clone(),
                target_corners: arguments.target,
                aspect,
                filter,
                scissor: self.state.viewports[0].active_scissor().or(Some(whole)),
            }))?;
        }
        Ok(())
    }

    fn check_samples(
        &self,
        sources: &FramebufferImages,
        targets: &FramebufferImages,
        arguments: BlitArguments,
    ) -> Result {
        if self.api.is_es() {
            require!(!targets.is_multisampled(), InvalidOperation, "the draw framebuffer is multisampled");
            let is_in_place = arguments.source == arguments.target;
            require!(
                !sources.is_multisampled() || is_in_place,
                InvalidOperation,
                "a resolve needs two equal rectangles"
            );
        } else if sources.is_multisampled() {
            let has_same_samples = !targets.is_multisampled() || sources.extent.samples == targets.extent.samples;
            require!(has_same_samples, InvalidOperation, "the framebuffers differ in their number of samples");
            let size = |[first, second]: Corners| [0, 1].map(|axis| first[axis].abs_diff(second[axis]));
            require!(
                size(arguments.source) == size(arguments.target),
                InvalidOperation,
                "a multisampled image cannot be scaled"
            );
        }
        Ok(())
    }

    fn check_pair(&self, pair: &ImagePair<'_>, filter: Filter, is_resolve: bool) -> Result {
        let source = pair.source.format;
        let target = pair.target.format;
        let is_es = self.api.is_es();
        let is_same_image = pair.source.attachment.overlaps(&pair.target.attachment);
        require!(!(is_es && is_same_image), InvalidOperation, "the source and the target are one image");
        let are_compatible = if pair.aspect == Aspect::All {
            require!(filter == Filter::Nearest || !source.is_integer(), InvalidOperation, "integers need GL_NEAREST");
            let has_integers = source.is_integer() || target.is_integer();
            let has_same_bits = without_srgb(source.storage) == without_srgb(target.storage);
            (!has_integers || source.number_type() == target.number_type()) && (has_same_bits || !(is_es && is_resolve))
        } else {
            // An aspect that only one of the two has does not count, unless it is the one that is copied.
            let depth = |format: crate::pixels::InternalFormat| (format.bits(Component::Depth), format.number_type());
            !(source.has_depth() && target.has_depth()) || depth(source) == depth(target)
        };
        require!(are_compatible, InvalidOperation, "{source} cannot be copied to {target}");
        Ok(())
    }
}

/// What a mask asks to copy, without the buffers that either framebuffer lacks.
fn image_pairs<'a>(sources: &'a FramebufferImages, targets: &'a FramebufferImages, mask: u32) -> Vec<ImagePair<'a>> {
    let mut pairs = Vec::new();
    if let Some(source) = sources.read_color().filter(|_| mask & COLOR_BUFFER_BIT != 0) {
        pairs.extend(targets.draw_colors().flatten().map(|target| ImagePair { source, target, aspect: Aspect::All }));
    }
    let others = [
        (DEPTH_BUFFER_BIT, AttachmentPoint::Depth, Aspect::Depth),
        (STENCIL_BUFFER_BIT, AttachmentPoint::Stencil, Aspect::Stencil),
    ];
    for (_, point, aspect) in others.into_iter().filter(|(bit, ..)| mask & bit != 0) {
        pairs.extend(sources.at(point).zip(targets.at(point)).map(|(source, target)| ImagePair {
            source,
            target,
            aspect,
        }));
    }
    pairs
}
