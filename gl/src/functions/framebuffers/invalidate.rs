//! Invalidating a framebuffer's contents (OpenGL 4.6, section 17.4.4).
//!
//! The contents become undefined, and here they stay as they were, so that pictures do not depend on such hints. What
//! is left to do is to check the arguments.

use super::attaching::attachment_points;
use super::{FramebufferTarget, FramebufferUse};
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn invalidate_framebuffer(
        &mut self,
        target: FramebufferTarget,
        count: usize,
        points: Pointer<u32>,
    ) -> Result {
        self.check_invalidation(&self.bound_framebuffer(target), count, points)
    }

    pub(crate) fn discard_framebuffer_ext(&mut self, target: u32, count: usize, points: Pointer<u32>) -> Result {
        if target != FRAMEBUFFER {
            return Err(Error::unknown_enum("target", target));
        }
        self.invalidate_framebuffer(FramebufferTarget::Both, count, points)
    }

    pub(crate) fn invalidate_sub_framebuffer(
        &mut self,
        target: FramebufferTarget,
        count: usize,
        points: Pointer<u32>,
        _x: i32,
        _y: i32,
        _width: u32,
        _height: u32,
    ) -> Result {
        self.invalidate_framebuffer(target, count, points)
    }

    pub(crate) fn invalidate_named_framebuffer_data(
        &mut self,
        name: u32,
        count: usize,
        points: Pointer<u32>,
    ) -> Result {
        self.check_invalidation(&self.named_framebuffer(name)?, count, points)
    }

    pub(crate) fn invalidate_named_framebuffer_sub_data(
        &mut self,
        name: u32,
        count: usize,
        points: Pointer<u32>,
        _x: i32,
        _y: i32,
        _width: u32,
        _height: u32,
    ) -> Result {
        self.invalidate_named_framebuffer_data(name, count, points)
    }

    fn check_invalidation(&self, framebuffer: &FramebufferUse, count: usize, points: Pointer<u32>) -> Result {
        points.read(count)?.iter().try_for_each(|&point| match point {
            _ if !framebuffer.is_default() => attachment_points(point, self.api).map(drop),
            COLOR | DEPTH | STENCIL => Ok(()),
            FRONT_LEFT | FRONT_RIGHT | BACK_LEFT | BACK_RIGHT if !self.api.is_es() => Ok(()),
            _ => Err(Error::unknown_enum("attachments", point)),
        })
    }
}
