//! The textures and buffers that waiting draws keep alive.

use rustc_hash::FxHashMap;

use crate::command::{AttributeSource, Framebuffer, Shading, VertexAttribute};
use crate::id::ObjectId;
use crate::resources::{BufferRange, Texels};
use crate::texture::TextureHandle;

/// Whether a write to a resource has to wait for the draws that hold it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hold {
    /// It is only a uniform buffer, and each draw has its own copy of that.
    Copied,
    /// A draw has yet to read or write it.
    InUse,
}

/// The resources of the draws that wait in a queue.
#[derive(Default)]
pub(crate) struct HeldResources {
    holds: FxHashMap<ObjectId, Hold>,
    bytes: u64,
}

impl HeldResources {
    /// Whether a waiting draw has yet to read or write this texture or buffer.
    pub(crate) fn is_in_use(&self, id: ObjectId) -> bool {
        self.holds.get(&id) == Some(&Hold::InUse)
    }

    /// The memory of the resources that were added since the count was last restarted.
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Leaves the resources so far out of [`HeldResources::bytes`].
    pub(crate) fn restart_count(&mut self) {
        self.bytes = 0;
    }

    pub(crate) fn clear(&mut self) {
        self.holds.clear();
        self.bytes = 0;
    }

    pub(crate) fn add_attachments(&mut self, framebuffer: &Framebuffer) {
        for (attachment, _) in framebuffer.attachments() {
            self.add_texture(attachment.texture());
        }
    }

    pub(crate) fn add_bindings(&mut self, Shading { program, bindings, .. }: &Shading) {
        for (&id, range) in &bindings.blocks {
            let hold = if program.is_storage_block(id) { Hold::InUse } else { Hold::Copied };
            self.add(range.buffer().id(), hold, || range.buffer().size() as u64);
        }
        for range in bindings.counters.values() {
            self.add_buffer(range);
        }
        for texels in bindings.all_texels() {
            match texels {
                Texels::Texture(texture) => self.add_texture(texture),
                Texels::Buffer(range, _) => self.add_buffer(range),
            }
        }
    }

    pub(crate) fn add_attributes(&mut self, attributes: &[VertexAttribute]) {
        for attribute in attributes {
            if let AttributeSource::Array(array) = &attribute.source {
                self.add_buffer(&array.range);
            }
        }
    }

    pub(crate) fn add_buffer(&mut self, range: &BufferRange) {
        self.add(range.buffer().id(), Hold::InUse, || range.buffer().size() as u64);
    }

    fn add_texture(&mut self, texture: &TextureHandle) {
        self.add(texture.id(), Hold::InUse, || texture.descriptor().bytes());
    }

    fn add(&mut self, id: ObjectId, hold: Hold, bytes: impl FnOnce() -> u64) {
        let known = self.holds.entry(id).or_insert_with(|| {
            self.bytes += bytes();
            hold
        });
        *known = hold.max(*known);
    }
}
