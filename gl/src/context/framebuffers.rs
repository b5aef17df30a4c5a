//! The framebuffers of a context, and its bindings of them.

use crate::enums::FIXED_ONLY;
use crate::objects::{Framebuffer, Names, Object, Renderbuffer};

pub(crate) struct FramebufferState {
    pub objects: Names<Framebuffer>,
    pub default: Object<Framebuffer>,
    pub draw: Object<Framebuffer>,
    pub read: Object<Framebuffer>,
    pub renderbuffer: Option<Object<Renderbuffer>>,
    /// `GL_TRUE`, `GL_FALSE` or `GL_FIXED_ONLY`, from `glClampColor`.
    pub clamp_read_color: u32,
}

impl Default for FramebufferState {
    fn default() -> FramebufferState {
        let default = Object::new(0, Framebuffer::new_default());
        FramebufferState {
            objects: Names::default(),
            draw: default.clone(),
            read: default.clone(),
            default,
            renderbuffer: None,
            clamp_read_color: FIXED_ONLY,
        }
    }
}
