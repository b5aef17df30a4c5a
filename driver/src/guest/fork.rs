//! Makes `fork` wait until no other thread is inside a call, so that the child inherits no lock that is held.
//!
//! The child has none of the device's worker threads. The rasterizer notices that, and starts new ones.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// Every call holds this for reading, and a thread that forks holds it for writing.
static CALLS: RwLock<()> = RwLock::new(());

// Neither has a destructor, so both can be used while the thread or the process exits.
thread_local! {
    static IS_IN_CALL: Cell<bool> = const { Cell::new(false) };
    static HELD_FOR_FORK: Cell<Option<ManuallyDrop<RwLockWriteGuard<'static, ()>>>> = const { Cell::new(None) };
}

/// Other threads' forks wait while this lives.
pub(super) struct Postponement {
    _calls: Option<RwLockReadGuard<'static, ()>>,
}

pub(super) fn postpone() -> Postponement {
    IS_IN_CALL.set(true);
    // The program's own fork handlers may make calls between ours, while this thread has the lock.
    let held = HELD_FOR_FORK.take();
    let is_forking = held.is_some();
    HELD_FOR_FORK.set(held);
    Postponement { _calls: (!is_forking).then(|| CALLS.read().unwrap_or_else(PoisonError::into_inner)) }
}

impl Drop for Postponement {
    fn drop(&mut self) {
        self._calls = None;
        IS_IN_CALL.set(false);
    }
}

pub(super) fn install_handlers() {
    // SAFETY: The handlers stay valid, because the shared object is linked so that it is never unloaded.
    unsafe { libc::pthread_atfork(Some(before_fork), Some(after_fork), Some(after_fork)) };
}

extern "C" fn before_fork() {
    // A signal handler that forks in the middle of a call would wait for itself.
    if !IS_IN_CALL.get() {
        HELD_FOR_FORK.set(Some(ManuallyDrop::new(CALLS.write().unwrap_or_else(PoisonError::into_inner))));
    }
}

extern "C" fn after_fork() {
    drop(HELD_FOR_FORK.take().map(ManuallyDrop::into_inner));
}
