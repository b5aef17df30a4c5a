//! The context that each thread draws with.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex};

use softshade_gl::Context;

use crate::guest::lock;

/// A context is current in at most one thread, but EGL may reach it from another, to share its objects.
pub(crate) type SharedContext = Arc<Mutex<Context>>;

thread_local! {
    /// It has no destructor. That would run before the program's `atexit` handlers, which often still call OpenGL.
    static CURRENT: RefCell<ManuallyDrop<Option<SharedContext>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

pub(crate) fn set(context: Option<SharedContext>) {
    CURRENT.with_borrow_mut(|current| **current = context);
}

/// Runs `work` on this thread's context, if it has one.
pub(crate) fn with<T>(work: impl FnOnce(&mut Context) -> T) -> Option<T> {
    CURRENT.with_borrow(|current| current.as_ref().map(|context| work(&mut lock(context))))
}
