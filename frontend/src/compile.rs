//! From the text of one shader to its checked tree.

use crate::check::{CheckedShader, check};
use crate::diagnostic::Diagnostics;
use crate::language::Language;
use crate::options::CompileOptions;
use crate::preprocess::preprocess;
use crate::source::{FileId, Sources};
use crate::stack::with_deep_stack;
use crate::stage::Stage;
use crate::syntax::parse;

/// A shader that compiled, and is ready to be linked.
#[derive(Clone, Debug)]
pub struct Shader {
    /// The stage that it was compiled for.
    pub stage: Stage,
    /// Its version and dialect, with the extensions as they stand at the end of the shader.
    pub language: Language,
    /// Its code and its declarations.
    pub checked: CheckedShader,
    /// Whether it says `#pragma STDGL invariant(all)`.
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
