//! What a caller can choose when compiling and linking.

use crate::language::Version;

/// What a compiler's command line would say about one shader.
#[derive(Clone, Default)]
pub struct CompileOptions<'a> {
    /// Macros, as name and replacement. A name may have parameters: `("SQ(x)", "((x) * (x))")`.
    pub defines: Vec<(String, String)>,
    /// Finds included files. Without a resolver, `#include` is an error.
    pub includes: Option<&'a dyn IncludeResolver>,
    /// Whether to read the dialect of `GL_KHR_vulkan_glsl`.
    pub vulkan: bool,
    /// Values for specialization constants. Each is converted to its constant's type.
    pub specializations: Vec<(SpecializationKey, f64)>,
    /// Holds a shader without `#version` strictly to this version. Otherwise it is read as its author meant it: see
    /// [`crate::language::Language::lenient`].
    pub default_version: Option<Version>,
}

/// Picks the specialization constant that a value is for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SpecializationKey {
    /// The number in its `layout(constant_id = N)`.
    Id(u32),
    /// The name that the shader declares it with.
    Name(String),
}

/// Finds the files that `#include` names.
pub trait IncludeResolver {
    /// Reads the file at `path`, for a directive in the file named `includer`. `quoted` is false for
    /// `#include <path>`. The error says why the file cannot be had, and where it was looked for.
    fn resolve(&self, path: &str, includer: &str, quoted: bool) -> Result<IncludedFile, String>;
}

/// A file that an [`IncludeResolver`] has found.
#[derive(Clone, Debug)]
pub struct IncludedFile {
    /// What diagnostics call the file. One file should always get one name, since `#pragma once` goes by it.
    pub name: String,
    /// The file's whole contents, not yet preprocessed.
    pub text: String,
}

/// What OpenGL sets on a program object before linking it.
#[derive(Clone, Debug, Default)]
pub struct LinkOptions {
    /// Locations for vertex inputs that have no `layout(location)`, as by `glBindAttribLocation`.
    pub attribute_locations: Vec<(String, u32)>,
    /// Locations for fragment outputs that have no `layout(location)`, as by `glBindFragDataLocationIndexed`.
    pub output_locations: Vec<OutputBinding>,
    /// The outputs to capture, as by `glTransformFeedbackVaryings`. A shader with `xfb_` qualifiers overrides them.
    pub feedback_varyings: Vec<String>,
    /// How [`Self::feedback_varyings`] are shared out among buffers.
    pub feedback_mode: FeedbackMode,
    /// Whether any run of stages may be linked, and a single one on its own. Otherwise tessellation and geometry
    /// shaders need a vertex shader, and in ES a vertex and a fragment shader need each other.
    pub separable: bool,
    /// Whether the program is one of OpenGL's separate shader objects. Its stages must then redeclare the
    /// `gl_PerVertex` that passes between them.
    pub separate_shader_object: bool,
}

/// The arguments of one call of `glBindFragDataLocationIndexed`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutputBinding {
    /// The fragment output. The name of an array may end in `[0]`.
    pub name: String,
    /// The draw buffer that it goes to.
    pub location: u32,
    /// 1 for the second source of dual-source blending, and otherwise 0.
    pub index: u32,
}

/// How transform feedback shares out the outputs that it captures by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FeedbackMode {
    /// They follow one another in one buffer, until `gl_NextBuffer` starts the next.
    #[default]
    Interleaved,
    /// Each has a buffer of its own.
    Separate,
}
