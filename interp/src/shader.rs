//! One stage, compiled.
#![allow(clippy::todo, unused)]

use fearless_simd::Level;
use softshade_frontend::program::{Program, Slot};
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;

#[derive(Clone, Copy, Debug)]
pub struct CompileOptions {
    /// Changes the speed, never a result.
    pub optimize: bool,
}

impl Default for CompileOptions {
    fn default() -> Self {
        CompileOptions { optimize: true }
    }
}

/// A valid shader that is past one of the limits.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct CompileError {
    pub message: String,
    pub span: Span,
}

/// What a shader may do, as far as the pipeline cares. It is the same with and without optimisation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Behavior {
    pub discards: bool,
    /// It needs whole quads: it takes derivatives, perhaps to choose a texture's level, or votes.
    pub needs_quads: bool,
    /// It stores to a storage block or an image, or does atomics on those or on counters.
    pub writes_memory: bool,
    pub has_barrier: bool,
}

/// The uniforms of one draw.
#[derive(Clone, Copy)]
pub struct Uniforms<'a> {
    /// The default block.
    pub words: &'a [u32],
    /// Each uniform block's words, by `BlockId`. What is missing reads as zero.
    pub blocks: &'a [&'a [u32]],
}

pub struct Shader {}

/// A shader with the uniforms of one draw, and all that follows from them alone.
pub struct BoundShader<'a> {
    pub shader: &'a Shader,
}

impl Shader {
    /// Compiles a stage of the program. Only those outputs are computed that `keep` accepts.
    pub fn compile(
        program: &Program,
        stage: Stage,
        keep: &dyn Fn(Slot) -> bool,
        options: CompileOptions,
    ) -> Result<Shader, CompileError> {
        todo!()
    }

    /// The words that the host fills in before each run: those that the shader reads, but for per-vertex and per-patch
    /// inputs, which come through [`crate::StageHost::load_vertex`], and `gl_HelperInvocation`.
    pub fn inputs(&self) -> &[Slot] {
        todo!()
    }

    /// The inputs that it reads through [`crate::StageHost`].
    pub fn fetched_inputs(&self) -> &[Slot] {
        todo!()
    }

    /// The words of each output that the shader may write. In a tessellation control shader they go through
    /// [`crate::StageHost::store_vertex`], in a geometry shader through [`crate::StageHost::emit_vertex`].
    pub fn outputs(&self) -> &[Slot] {
        todo!()
    }

    pub fn behavior(&self) -> Behavior {
        todo!()
    }

    /// Does the work that is the same for the whole draw. The budget is in loop turns and calls, for each batch.
    pub fn bind<'a>(&'a self, uniforms: Uniforms<'_>, level: Level, budget: u64) -> BoundShader<'a> {
        todo!()
    }

    /// The bytecode, as lines of text, each with the source that it came from.
    pub fn disassemble(&self) -> Vec<(Option<Span>, String)> {
        todo!()
    }
}

/// Enough for any shader that draws a picture, and used up within seconds by one that never ends.
pub const DEFAULT_BUDGET: u64 = 1 << 24;
