//! The identities of programs and resources.

use std::sync::atomic::{AtomicU64, Ordering};

/// Identifies a program, a buffer or a texture for its whole life. No other object of the process ever has the same
/// id, so a tool can keep one after the object is gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(u64);

impl ObjectId {
    /// An id that is greater than all ids before it.
    pub(crate) fn next() -> ObjectId {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        ObjectId(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
