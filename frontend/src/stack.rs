//! Room on the stack for passes that recurse over a tree.

use crate::language::limits::MAX_NESTING;

/// Runs a pass with room for the deepest tree that the limits allow, however small the thread's own stack is.
pub(crate) fn with_deep_stack<T>(pass: impl FnOnce() -> T) -> T {
    const BYTES_PER_LEVEL: usize = 32 << 10;
    stacker::grow(MAX_NESTING * BYTES_PER_LEVEL, pass)
}
