//! Framebuffers (OpenGL 4.6, chapter 9).

use std::sync::Arc;

use softshade_raster::Framebuffer;

use crate::context::Context;
use crate::error::Result;

impl Context {
    /// The images that draws write, with a colour for each draw buffer. It is an error if they are not complete.
    pub(super) fn draw_framebuffer(&mut self) -> Result<Arc<Framebuffer>> {
        let surface =
            self.draw_surface.clone().ok_or_else(|| error!(InvalidFramebufferOperation, "there is no surface"))?;
        Ok(Arc::new(Framebuffer::new(surface.color, surface.depth_stencil)))
    }
}
