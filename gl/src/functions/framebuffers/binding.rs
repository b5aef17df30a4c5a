//! Making, binding and deleting framebuffer objects (OpenGL 4.6, section 9.2).

use super::FramebufferTarget;
use crate::context::Context;
use crate::error::Result;
use crate::objects::{Attached, Framebuffer, Object, Texture};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn gen_framebuffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.framebuffers.objects.generate(count, names)
    }

    pub(crate) fn create_framebuffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        self.framebuffers.objects.create(count, names, Framebuffer::new)
    }

    pub(crate) fn is_framebuffer(&mut self, name: u32) -> Result<bool> {
        Ok(self.framebuffers.objects.get(name).is_some())
    }

    pub(crate) fn delete_framebuffers(&mut self, count: usize, names: Pointer<u32>) -> Result {
        let state = &mut self.framebuffers;
        for &name in names.read(count)?.iter() {
            let Some(deleted) = state.objects.remove(name) else { continue };
            for binding in [&mut state.draw, &mut state.read].into_iter().filter(|binding| **binding == deleted) {
                *binding = state.default.clone();
            }
        }
        Ok(())
    }

    pub(crate) fn bind_framebuffer(&mut self, target: FramebufferTarget, name: u32) -> Result {
        let unknown_names = self.unknown_names();
        let state = &mut self.framebuffers;
        let object =
            state.objects.for_binding(name, unknown_names, Framebuffer::new)?.unwrap_or_else(|| state.default.clone());
        if target != FramebufferTarget::Read {
            state.draw = object.clone();
        }
        if target != FramebufferTarget::Draw {
            state.read = object;
        }
        Ok(())
    }

    /// Takes a texture that is being deleted out of the bound framebuffers. The others keep it (section 9.2.8).
    pub(in crate::functions) fn detach_texture(&mut self, deleted: &Object<Texture>) {
        self.detach(|attached| matches!(attached, Attached::Texture { texture, .. } if texture == deleted));
    }

    pub(super) fn detach(&mut self, is_deleted: impl Fn(&Attached) -> bool) {
        for framebuffer in [&self.framebuffers.draw, &self.framebuffers.read] {
            framebuffer.lock().attachments.retain(|_, attached| !is_deleted(attached));
        }
    }
}
