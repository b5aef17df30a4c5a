//! Selecting the colour buffers that are written and read (OpenGL 4.6, sections 17.4.1 and 18.2.1).
//!
//! The default framebuffer has one colour image, which is both its front and its back buffer. It has no right buffers.

use softshade_raster::state::MAX_DRAW_BUFFERS;

use super::attaching::color_attachment_number;
use super::{FramebufferTarget, FramebufferUse};
use crate::context::Context;
use crate::enums::{self, *};
use crate::error::{Error, Result};
use crate::objects::AttachmentPoint;
use crate::pointer::Pointer;

/// The point of a buffer that has been accepted as a draw buffer or as the read buffer.
pub(super) fn color_point(buffer: u32) -> Option<AttachmentPoint> {
    (buffer != NONE).then(|| AttachmentPoint::Color(color_attachment_number(buffer).unwrap_or(0)))
}

impl Context {
    pub(crate) fn draw_buffer(&mut self, buffer: u32) -> Result {
        self.select_draw_buffer(&self.bound_framebuffer(FramebufferTarget::Draw), buffer)
    }

    pub(crate) fn named_framebuffer_draw_buffer(&mut self, name: u32, buffer: u32) -> Result {
        self.select_draw_buffer(&self.named_framebuffer(name)?, buffer)
    }

    pub(crate) fn draw_buffers(&mut self, count: usize, buffers: Pointer<u32>) -> Result {
        self.select_draw_buffers(&self.bound_framebuffer(FramebufferTarget::Draw), count, buffers)
    }

    pub(crate) fn named_framebuffer_draw_buffers(&mut self, name: u32, count: usize, buffers: Pointer<u32>) -> Result {
        self.select_draw_buffers(&self.named_framebuffer(name)?, count, buffers)
    }

    pub(crate) fn read_buffer(&mut self, buffer: u32) -> Result {
        self.select_read_buffer(&self.bound_framebuffer(FramebufferTarget::Read), buffer)
    }

    pub(crate) fn named_framebuffer_read_buffer(&mut self, name: u32, buffer: u32) -> Result {
        self.select_read_buffer(&self.named_framebuffer(name)?, buffer)
    }

    fn select_read_buffer(&self, framebuffer: &FramebufferUse, buffer: u32) -> Result {
        self.check_color_buffer(framebuffer, buffer)?;
        framebuffer.object.lock().read_buffer = buffer;
        Ok(())
    }

    fn select_draw_buffer(&self, framebuffer: &FramebufferUse, buffer: u32) -> Result {
        self.check_color_buffer(framebuffer, buffer)?;
        set_draw_buffers(framebuffer, &[buffer]);
        Ok(())
    }

    fn select_draw_buffers(&self, framebuffer: &FramebufferUse, count: usize, buffers: Pointer<u32>) -> Result {
        require!(count <= MAX_DRAW_BUFFERS, InvalidValue, "there are only {MAX_DRAW_BUFFERS} draw buffers");
        let buffers = buffers.read(count)?;
        for (position, &buffer) in buffers.iter().enumerate().filter(|&(_, &buffer)| buffer != NONE) {
            if matches!(buffer, FRONT | LEFT | RIGHT | FRONT_AND_BACK) {
                return Err(Error::unknown_enum("bufs", buffer));
            }
            self.check_color_buffer(framebuffer, buffer)?;
            require!(buffer != BACK || count == 1, InvalidOperation, "GL_BACK must be the only draw buffer");
            require!(
                !buffers[..position].contains(&buffer),
                InvalidOperation,
                "{} is listed twice",
                enums::Named(buffer)
            );
            let is_in_order = color_attachment_number(buffer).is_none_or(|number| number == position);
            require!(
                is_in_order || !self.api.is_es(),
                InvalidOperation,
                "draw buffer {position} can only be attachment {position}"
            );
        }
        let is_es_default = self.api.is_es() && framebuffer.is_default();
        require!(count == 1 || !is_es_default, InvalidOperation, "the default framebuffer has one draw buffer");
        set_draw_buffers(framebuffer, &buffers);
        Ok(())
    }

    /// Checks that an enum names a colour buffer that a framebuffer can have, or none.
    fn check_color_buffer(&self, framebuffer: &FramebufferUse, buffer: u32) -> Result {
        let is_desktop = !self.api.is_es();
        let can_have = match (buffer, color_attachment_number(buffer)) {
            (NONE, _) => true,
            (_, Some(number)) => !framebuffer.is_default() && number < MAX_DRAW_BUFFERS,
            (BACK, _) => framebuffer.is_default(),
            (FRONT | LEFT | FRONT_AND_BACK | FRONT_LEFT | BACK_LEFT, _) if is_desktop => framebuffer.is_default(),
            (RIGHT | FRONT_RIGHT | BACK_RIGHT, _) if is_desktop => false,
            _ => return Err(Error::unknown_enum("buffer", buffer)),
        };
        require!(can_have, InvalidOperation, "this framebuffer cannot have {}", enums::Named(buffer));
        Ok(())
    }
}

fn set_draw_buffers(framebuffer: &FramebufferUse, buffers: &[u32]) {
    framebuffer.object.lock().draw_buffers = std::array::from_fn(|index| buffers.get(index).copied().unwrap_or(NONE));
}
