//! From the text of one shader to its checked tree.

use crate::check::{CheckedShader, check};
use crate::diagnostic::Diagnostics;
use crate::language::limits::MAX_NESTING;
use crate::language::{Language, Version};
use crate::preprocess::preprocess;
use crate::source::{FileId, Sources};
use crate::stage::Stage;
use crate::syntax::parse;

#[derive(Clone, Default)]
pub struct CompileOptions<'a> {
    /// Macros, as name and replacement. A name may have parameters: `("SQ(x)", "((x) * (x))")`.
    pub defines: Vec<(String, String)>,
    /// Without one, `#include` is an error.
    pub includes: Option<&'a dyn IncludeResolver>,
    /// Read the dialect of `GL_KHR_vulkan_glsl`.
    pub vulkan: bool,
    /// Values for specialization constants. Each is converted to its constant's type.
    pub specializations: Vec<(SpecializationKey, f64)>,
    /// Holds a shader without `#version` strictly to this version. Otherwise it is read as its author meant it: see
    /// [`Language::lenient`].
    pub default_version: Option<Version>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SpecializationKey {
    /// As in `layout(constant_id = N)`.
    Id(u32),
    Name(String),
}

/// Finds the files that `#include` names.
pub trait IncludeResolver {
    /// `includer` is the name of the file with the directive. `quoted` is false for `#include <path>`. The error
    /// says why the file cannot be had, and where it was looked for.
    fn resolve(&self, path: &str, includer: &str, quoted: bool) -> Result<IncludedFile, String>;
}

#[derive(Clone, Debug)]
pub struct IncludedFile {
    /// Shown in diagnostics. One file should always get one name, since `#pragma once` goes by it.
    pub name: String,
    pub text: String,
}

/// A shader that compiled.
#[derive(Clone, Debug)]
pub struct Shader {
    pub stage: Stage,
    /// With the extensions as they stand at the end of the shader.
    pub language: Language,
    pub checked: CheckedShader,
    /// It says `#pragma STDGL invariant(all)`.
    pub(crate) all_invariant: bool,
}

/// Preprocesses, parses and checks one shader. The result is `None` exactly when errors were added to `diagnostics`.
///
/// The `pieces` are read one after the other, each starting on a line of its own, so a user's file can be wrapped in
/// a prelude and an epilogue and keep its line numbers. A `#version` line may open any one of the pieces, and holds
/// for all. Included files are added to `sources`.
pub fn compile(
    sources: &mut Sources,
    pieces: &[FileId],
    stage: Stage,
    options: &CompileOptions<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Shader> {
    let input = preprocess(sources, pieces, options, diagnostics)?;
    let checked = with_deep_stack(|| -> Option<CheckedShader> {
        let unit = parse(&input, sources, diagnostics)?;
        check(&unit, stage, input.language, &options.specializations, diagnostics)
    })?;
    Some(Shader { stage, language: input.language, checked, all_invariant: input.invariant_all.is_some() })
}

/// The tokens that [`compile`] would parse, with spaces between them, or `None` if the preprocessor finds an error.
pub fn expand(sources: &mut Sources, pieces: &[FileId], options: &CompileOptions<'_>) -> Option<String> {
    let input = preprocess(sources, pieces, options, &mut Diagnostics::default())?;
    Some(input.tokens.iter().flat_map(|token| [&input.spellings[token.spelling], " "]).collect())
}

/// Runs a pass that recurses over a tree, with room for the deepest that the limits allow on any thread.
pub(crate) fn with_deep_stack<T>(pass: impl FnOnce() -> T) -> T {
    const BYTES_PER_LEVEL: usize = 32 << 10;
    stacker::grow(MAX_NESTING * BYTES_PER_LEVEL, pass)
}
