//! Textures that commands share.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Texture, TextureDescriptor, TextureError, TextureLayout};
use crate::id::ObjectId;

/// A texture with an identity. Clones of a handle are the same texture, which lives as long as any of them.
///
/// The texels are copied on write. [`TextureHandle::read`] gives them as they are now, and whoever writes to the
/// texture while that result is alive first gets a copy. So a reader never blocks a writer, and a snapshot costs
/// nothing until the texture changes.
///
/// A draw that waits in a [`crate::Queue`] has neither read nor written its textures yet: call
/// [`crate::Queue::flush`] before using the texels directly.
#[derive(Clone)]
pub struct TextureHandle(Arc<SharedTexture>);

struct SharedTexture {
    id: ObjectId,
    /// A copy of the texture's own, which can be read without the lock.
    layout: TextureLayout,
    texels: Mutex<Arc<Texture>>,
}

/// Exclusive access to the texels of a [`TextureHandle`]. Other threads wait until it is dropped.
pub struct TextureWriteGuard<'a>(MutexGuard<'a, Arc<Texture>>);

impl TextureHandle {
    /// Gives the texels a new identity. If they are shared, the other owners do not see writes to this texture.
    pub fn new(texels: impl Into<Arc<Texture>>) -> TextureHandle {
        let texels = texels.into();
        let layout = texels.layout.clone();
        TextureHandle(Arc::new(SharedTexture { id: ObjectId::next(), layout, texels: Mutex::new(texels) }))
    }

    /// The id that all clones of this handle share.
    pub fn id(&self) -> ObjectId {
        self.0.id
    }

    /// The kind, format and size, which never change.
    pub fn descriptor(&self) -> &TextureDescriptor {
        &self.0.layout.descriptor
    }

    pub(crate) fn layout(&self) -> &TextureLayout {
        &self.0.layout
    }

    /// The texels as they are now. Drop the result before the next write, or that write copies the texture.
    pub fn read(&self) -> Arc<Texture> {
        self.lock().clone()
    }

    /// Locks the texels for writing. It fails if they have to be copied first, and there is no memory for that.
    pub fn write(&self) -> Result<TextureWriteGuard<'_>, TextureError> {
        let mut texels = self.lock();
        if Arc::get_mut(&mut texels).is_none() {
            *texels = Arc::new(texels.try_clone()?);
        }
        Ok(TextureWriteGuard(texels))
    }

    /// Another texture that starts with this one's texels.
    pub fn snapshot(&self) -> TextureHandle {
        TextureHandle::new(self.read())
    }

    /// Texels are plain numbers, so whatever a panicking thread left in them is still valid.
    fn lock(&self) -> MutexGuard<'_, Arc<Texture>> {
        self.0.texels.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PartialEq for TextureHandle {
    fn eq(&self, other: &TextureHandle) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for TextureHandle {}

impl fmt::Debug for TextureHandle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("TextureHandle").field(&self.id()).field(self.descriptor()).finish()
    }
}

impl Deref for TextureWriteGuard<'_> {
    type Target = Texture;

    fn deref(&self) -> &Texture {
        &self.0
    }
}

impl DerefMut for TextureWriteGuard<'_> {
    fn deref_mut(&mut self) -> &mut Texture {
        Arc::get_mut(&mut self.0).expect("the texels were made unique, and no reader gets past the lock")
    }
}
