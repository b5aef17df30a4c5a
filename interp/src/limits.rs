//! What keeps a runaway shader from taking all time or memory.

/// The default budget of loop iterations and calls for one batch: far more than a picture takes, and used up within
/// seconds by a loop that never ends.
pub const DEFAULT_BUDGET: u64 = 1 << 24;

/// The most operations in a shader once every call is inlined and every vector split into scalars.
pub const MAX_OPERATIONS: u64 = 4_000_000;

/// The most 32-bit words of variables and temporaries in one invocation.
pub const MAX_INVOCATION_WORDS: u32 = 1 << 17;
