//! The objects that several contexts can use (OpenGL 4.6, chapter 5).

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::ShaderObjects;
use crate::objects::{Buffer, Names, Renderbuffer, Sampler, Sync, Texture};

/// The buffers, textures, programs and fences of some contexts. Clones are the same group.
///
/// A call holds its group's lock from start to end, so the contexts of one group take turns.
#[derive(Clone, Default)]
pub struct ShareGroup(Arc<Mutex<Box<SharedObjects>>>);

#[derive(Default)]
pub(crate) struct SharedObjects {
    /// Counts the calls that may have changed what a draw depends on, in any context of the group.
    pub changes: u64,
    pub buffers: Names<Buffer>,
    pub textures: Names<Texture>,
    pub samplers: Names<Sampler>,
    pub renderbuffers: Names<Renderbuffer>,
    pub shader_objects: ShaderObjects,
    pub syncs: Names<Sync>,
}

impl ShareGroup {
    /// A call that panics puts the objects back before it lets go, so a poisoned lock still has them all.
    pub(super) fn lock(&self) -> MutexGuard<'_, Box<SharedObjects>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
