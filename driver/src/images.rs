//! The `EGLImage`s of the process, which EGL makes and OpenGL looks up.
//!
//! They have a lock of their own, under which no other is taken, because a context is locked while it looks one up.

use std::collections::BTreeMap;
use std::sync::Mutex;

use softshade_gl::SharedImage;

use crate::guest::lock;

static IMAGES: Mutex<BTreeMap<usize, SharedImage>> = Mutex::new(BTreeMap::new());

pub(crate) fn insert(handle: usize, image: SharedImage) {
    lock(&IMAGES).insert(handle, image);
}

pub(crate) fn remove(handle: usize) {
    lock(&IMAGES).remove(&handle);
}

pub(crate) fn find(handle: usize) -> Option<SharedImage> {
    lock(&IMAGES).get(&handle).cloned()
}

/// Whether an `EGLImage` of this same image exists already.
pub(crate) fn contains(image: &SharedImage) -> bool {
    let place = |image: &SharedImage| (image.texture.id(), image.level, image.layer);
    lock(&IMAGES).values().any(|other| place(other) == place(image))
}
