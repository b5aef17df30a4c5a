//! Joins shaders into a program.

use crate::compile::Shader;
use crate::diagnostic::Diagnostics;
use crate::program::Program;

/// What OpenGL sets on a program object before linking it.
#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    /// Locations for vertex inputs that have no `layout(location)`, as by `glBindAttribLocation`.
    pub attribute_locations: Vec<(String, u32)>,
    /// The same for fragment outputs, as by `glBindFragDataLocationIndexed`.
    pub output_locations: Vec<OutputBinding>,
    /// As by `glTransformFeedbackVaryings`. A shader with `xfb_` qualifiers overrides them.
    pub feedback_varyings: Vec<String>,
    pub feedback_mode: FeedbackMode,
    /// Any run of stages may be linked, and a single one on its own. Otherwise tessellation and geometry shaders need
    /// a vertex shader, and in ES a vertex and a fragment shader need each other.
    pub separable: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputBinding {
    pub name: String,
    pub location: u32,
    pub index: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FeedbackMode {
    #[default]
    Interleaved,
    Separate,
}

/// Links shaders of any stages, in any order. The result is `None` exactly when errors were added to `diagnostics`.
pub fn link(_shaders: Vec<Shader>, _options: &LinkOptions, _diagnostics: &mut Diagnostics) -> Option<Program> {
    todo!()
}
