//! Framebuffers, and the operations on whole ones (OpenGL 4.6, chapters 9 and 18, and section 17.4).

mod attaching;
mod binding;
mod blit;
mod clear;
mod completeness;
mod copy_to_texture;
mod images;
mod invalidate;
mod parameters;
mod read_pixels;
mod renderbuffers;
mod selection;

use crate::context::Context;
use crate::error::Result;
use crate::objects::{Framebuffer, Object};

gl_enum! {
    /// A binding of framebuffers. `Both` stands for the draw framebuffer everywhere but in `glBindFramebuffer`.
    enum FramebufferTarget {
        Both = FRAMEBUFFER,
        Draw = DRAW_FRAMEBUFFER if ES30,
        Read = READ_FRAMEBUFFER if ES30,
    }
}

/// A framebuffer, and what it is wanted for. That says which surface is meant if it is the default one.
#[derive(Clone)]
struct FramebufferUse {
    object: Object<Framebuffer>,
    target: FramebufferTarget,
}

impl FramebufferUse {
    fn is_default(&self) -> bool {
        self.object.name() == 0
    }
}

impl Context {
    fn bound_framebuffer(&self, target: FramebufferTarget) -> FramebufferUse {
        let object = if target == FramebufferTarget::Read { &self.framebuffers.read } else { &self.framebuffers.draw };
        FramebufferUse { object: object.clone(), target }
    }

    /// The framebuffer of a name, where zero is the default one that is drawn to.
    fn named_framebuffer(&self, name: u32) -> Result<FramebufferUse> {
        let object =
            if name == 0 { self.framebuffers.default.clone() } else { self.framebuffers.objects.find(name)? };
        Ok(FramebufferUse { object, target: FramebufferTarget::Draw })
    }
}
