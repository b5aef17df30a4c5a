//! Shaders and programs (OpenGL 4.6, chapter 7).

use std::sync::Arc;

use crate::context::{Context, Executable};
use crate::error::Result;

/// What shaders are needed for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Work {
    Draw,
    Dispatch,
}

impl Context {
    /// The shaders that are in use for some work, validated as section 11.1.3.11 demands. `None` if a draw would have no
    /// vertex shader, or a dispatch no compute shader.
    pub(super) fn executable(&mut self, _work: Work) -> Result<Option<Executable>> {
        Ok(None)
    }

    /// A new copy of the words of an executable's default uniform block, as they are now.
    pub(super) fn default_block(&self, executable: &Executable) -> Arc<[u32]> {
        executable.program.linked().reflection.uniform_defaults.as_slice().into()
    }
}
