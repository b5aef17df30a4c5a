//! What a caller chooses when it compiles a shader, and what it learns of the shader.

use softshade_frontend::source::Span;

use crate::Instrumentation;

/// How to compile a shader. The default optimises, adds no points and computes in 32 bits.
#[derive(Clone, Copy, Debug)]
pub struct CompileOptions {
    /// Whether to optimise. That changes the speed, and never a result or whether the shader is within the limits.
    pub optimize: bool,
    /// Which events the shader reports to an observer.
    pub instrumentation: Instrumentation,
    /// Whether to compute `mediump` and `lowp` in 16 bits.
    pub half_precision: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        CompileOptions { optimize: true, instrumentation: Instrumentation::None, half_precision: false }
    }
}

/// A valid shader that is past one of the limits.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct CompileError {
    /// A sentence for the user that names the limit.
    pub message: String,
    /// The source at which the limit was passed.
    pub span: Span,
}

/// What a shader may do, as far as the pipeline cares. It is the same with and without optimisation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Behavior {
    /// It has a `discard` or a `demote`.
    pub discards: bool,
    /// It needs whole quads: it takes derivatives, perhaps to choose a texture's level, or votes.
    pub needs_quads: bool,
    /// It asks whether it is a helper.
    pub asks_if_helper: bool,
    /// It stores to a storage block or an image, or does atomics on those or on counters.
    pub writes_memory: bool,
    /// It calls `barrier()`, so a run may end with [`crate::Status::Barrier`].
    pub has_barrier: bool,
    /// It can use up the budget, which is an error even if nothing needs its results.
    pub has_loop: bool,
}
