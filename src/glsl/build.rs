//! Compiles shaders and links them.

use std::sync::Arc;

use softshade_frontend::diagnostic::{self, Diagnostics, Kind};
use softshade_frontend::program::Program;
use softshade_frontend::source::{FileId, Sources};
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::Variable;
use softshade_frontend::{CompileOptions, LinkOptions};

use super::default_vertex::DefaultVertex;
use super::includes::Includes;
use super::wrapper::{Surroundings, Wrapping};
use super::{Channels, Dialect, Entry, NO_CHANNELS, Placing, Shader, Text, default_vertex, wrapper};
use crate::{Diagnostic, Error, Result};

/// The shaders of one program, as they are compiled.
pub(crate) struct Build<'a> {
    dialect: &'a Dialect,
    sources: Sources,
    diagnostics: Diagnostics,
    shaders: Vec<softshade_frontend::Shader>,
}

/// A program that compiled and linked, with the sources that its spans point into.
pub(crate) struct Linked {
    pub sources: Arc<Sources>,
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Build<'a> {
    pub(crate) fn new(dialect: &'a Dialect) -> Build<'a> {
        Build { dialect, sources: Sources::default(), diagnostics: Diagnostics::default(), shaders: Vec::new() }
    }

    /// Compiles a shader. Errors are kept for [`Build::finish`] or [`Build::link`], so that one run reports those of
    /// every shader.
    pub(crate) fn add(&mut self, shader: &Shader, channels: Channels) {
        let mut found = self.wrap_and_compile(shader, channels);
        if found.has_errors() && self.dialect.default_version.is_none() && wrapper::may_lack_header(shader) {
            found = self.wrap_and_compile(&shader.clone().for_vscode(), channels);
        }
        self.diagnostics.extend(found);
    }

    fn wrap_and_compile(&mut self, shader: &Shader, channels: Channels) -> Diagnostics {
        let dialect = self.dialect;
        let includes = Includes::new(&dialect.include_folders);
        let options = CompileOptions {
            defines: dialect.defines.clone(),
            includes: Some(&includes),
            vulkan: dialect.vulkan,
            specializations: dialect.specializations.clone(),
            default_version: dialect.default_version,
        };
        let translated = shader.translated_from_vscode();
        let is_strict = dialect.default_version.is_some();
        let surroundings = Surroundings { channels, is_strict, is_vscode: translated.is_some() };
        let shader = translated.as_ref().unwrap_or(shader);
        let Wrapping { before, after } = wrapper::wrap(shader, surroundings, |texts| preprocess(texts, &options));
        let texts: Vec<_> = before.iter().chain(&shader.texts).chain(&after).collect();
        self.compile(&texts, shader.stage, &options)
    }

    fn compile(&mut self, texts: &[&Text], stage: Stage, options: &CompileOptions<'_>) -> Diagnostics {
        let pieces = add_pieces(&mut self.sources, texts);
        let mut found = Diagnostics::default();
        self.shaders.extend(softshade_frontend::compile(&mut self.sources, &pieces, stage, options, &mut found));

        // A bracket that the user left open shows first in our text after it. Without that text, it shows in theirs.
        let faulty_piece = piece_with_syntax_error(&found, &pieces);
        if let Some(ours) = faulty_piece.filter(|&piece| piece > 0 && Text::is_generated(&texts[piece].name)) {
            let mut found_in_theirs = Diagnostics::default();
            softshade_frontend::compile(&mut self.sources, &pieces[..ours], stage, options, &mut found_in_theirs);
            if found_in_theirs.has_errors() {
                return found_in_theirs;
            }
        }
        found
    }

    /// Adds a vertex shader that feeds the first fragment shader.
    pub(crate) fn add_default_vertex(&mut self, placing: Placing) {
        let Some(fragment) = self.shaders.iter().find(|shader| shader.stage == Stage::Fragment) else { return };
        let DefaultVertex { text, unfed_inputs } = default_vertex::write(fragment, placing);
        let texts = vec![Text::generated(&text)];
        // The user's macros are not meant for it, and neither are its warnings for the user.
        let dialect = Dialect { vulkan: self.dialect.vulkan, ..Dialect::default() };
        let mut vertex = Build { sources: std::mem::take(&mut self.sources), ..Build::new(&dialect) };
        vertex.add(&Shader { stage: Stage::Vertex, texts, entry: Entry::Main }, NO_CHANNELS);
        self.sources = vertex.sources;
        self.shaders.append(&mut vertex.shaders);
        self.diagnostics.extend(vertex.diagnostics.into_iter().filter(diagnostic::Diagnostic::is_error));
        self.diagnostics.extend(unfed_inputs.iter().map(always_zero));
    }

    /// The shaders so far that had no error.
    pub(crate) fn compiled(&self) -> &[softshade_frontend::Shader] {
        &self.shaders
    }

    /// Ends without linking. Gives the warnings.
    pub(crate) fn finish(self) -> Result<Vec<Diagnostic>> {
        conclude(self.diagnostics, &Arc::new(self.sources))
    }

    pub(crate) fn link(mut self, options: &LinkOptions) -> Result<Linked> {
        let compiled = !self.diagnostics.has_errors();
        let program = compiled.then(|| softshade_frontend::link(self.shaders, options, &mut self.diagnostics));
        let sources = Arc::new(self.sources);
        let warnings = conclude(self.diagnostics, &sources)?;
        let program = program.flatten().ok_or_else(|| Error::input("the shaders cannot be linked"))?;
        Ok(Linked { sources, program, warnings })
    }
}

/// The tokens that the compiler would parse, or `None` if the preprocessor finds an error.
fn preprocess(texts: &[&Text], options: &CompileOptions<'_>) -> Option<String> {
    let mut sources = Sources::default();
    let pieces = add_pieces(&mut sources, texts);
    softshade_frontend::expand(&mut sources, &pieces, options)
}

/// The index of the piece that holds the first error, if that is an error of syntax.
fn piece_with_syntax_error(found: &Diagnostics, pieces: &[FileId]) -> Option<usize> {
    let first_error = found.iter().find(|diagnostic| diagnostic.is_error())?;
    let span = first_error.span.filter(|_| first_error.kind == Kind::Syntax)?;
    pieces.iter().position(|&piece| piece == span.file)
}

fn always_zero(input: &Variable) -> diagnostic::Diagnostic {
    diagnostic::Diagnostic::warning(Kind::Unmatched, input.span, format!("`{}` is always zero", input.name))
        .with_help("give a vertex shader, or use `v_position`, `v_normal`, `v_texcoord`, `v_color` or `v_tangent`")
}

fn add_pieces(sources: &mut Sources, texts: &[&Text]) -> Vec<FileId> {
    texts.iter().map(|piece| sources.add_excerpt(piece.name.clone(), piece.text.clone(), piece.first_line)).collect()
}

/// Gives the warnings, or fails with all the diagnostics if one is an error.
fn conclude(diagnostics: Diagnostics, sources: &Arc<Sources>) -> Result<Vec<Diagnostic>> {
    let failed = diagnostics.has_errors();
    let diagnostics = Diagnostic::all(diagnostics, sources);
    if failed { Err(Error::compilation(diagnostics)) } else { Ok(diagnostics) }
}
