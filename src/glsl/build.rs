//! Compiles shaders and links them.

use std::sync::Arc;

use softshade_frontend::diagnostic::{self, Diagnostics, Kind};
use softshade_frontend::program::Program;
use softshade_frontend::source::{FileId, Sources};
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions};

use super::includes::Includes;
use super::{Channels, Dialect, Entry, NO_CHANNELS, Placing, Shader, Text, default_vertex, wrapper};
use crate::{Diagnostic, Error, Result};

/// The shaders of one program, as they are compiled.
pub(crate) struct Build<'a> {
    dialect: &'a Dialect,
    sources: Sources,
    diagnostics: Diagnostics,
    shaders: Vec<softshade_frontend::Shader>,
}

pub(crate) struct Linked {
    pub sources: Arc<Sources>,
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Build<'a> {
    pub(crate) fn new(dialect: &'a Dialect) -> Build<'a> {
        Build { dialect, sources: Sources::default(), diagnostics: Diagnostics::default(), shaders: Vec::new() }
    }

    /// Errors are kept for [`Build::finish`] or [`Build::link`], so that one run reports those of every shader.
    pub(crate) fn add(&mut self, shader: &Shader, channels: Channels) {
        let includes = Includes::new(&self.dialect.include_folders);
        let options = CompileOptions {
            defines: self.dialect.defines.clone(),
            includes: Some(&includes),
            vulkan: self.dialect.vulkan,
            specializations: self.dialect.specializations.clone(),
            default_version: self.dialect.default_version,
        };
        let expand = |texts: &[&Text]| {
            let mut sources = Sources::default();
            let pieces = add_pieces(&mut sources, texts);
            softshade_frontend::expand(&mut sources, &pieces, &options)
        };
        let [before, after] = wrapper::wrap(shader, channels, self.dialect.default_version.is_some(), expand);
        let texts: Vec<_> = before.iter().chain(&shader.texts).chain(&after).collect();
        let pieces = add_pieces(&mut self.sources, &texts);
        let mut compile = |pieces: &[FileId]| {
            let mut found = Diagnostics::default();
            (softshade_frontend::compile(&mut self.sources, pieces, shader.stage, &options, &mut found), found)
        };
        let (compiled, mut found) = compile(&pieces);
        // A bracket that the user left open shows first in our text after it. Without that, it shows in theirs.
        let first_error = found.iter().find(|it| it.is_error()).filter(|it| it.kind == Kind::Syntax);
        let faulty =
            first_error.and_then(|error| pieces.iter().position(|&piece| Some(piece) == error.span.map(|it| it.file)));
        if let Some(ours) = faulty.filter(|&piece| piece > 0 && Text::is_generated(&texts[piece].name)) {
            found = Some(compile(&pieces[..ours]).1).filter(Diagnostics::has_errors).unwrap_or(found);
        }
        self.diagnostics.extend(found);
        self.shaders.extend(compiled);
    }

    /// Adds a vertex shader that feeds the first fragment shader.
    pub(crate) fn add_default_vertex(&mut self, placing: Placing) {
        let Some(fragment) = self.shaders.iter().find(|shader| shader.stage == Stage::Fragment) else { return };
        let (text, unknown) = default_vertex::write(fragment, placing);
        let texts = vec![Text::generated(&text)];
        // The user's macros are not meant for it, and neither are its warnings for the user.
        let dialect = Dialect { vulkan: self.dialect.vulkan, ..Dialect::default() };
        let mut own = Build { sources: std::mem::take(&mut self.sources), ..Build::new(&dialect) };
        own.add(&Shader { stage: Stage::Vertex, texts, entry: Entry::Main }, NO_CHANNELS);
        self.sources = own.sources;
        self.shaders.append(&mut own.shaders);
        self.diagnostics.extend(own.diagnostics.into_iter().filter(diagnostic::Diagnostic::is_error));
        self.diagnostics.extend(unknown.into_iter().map(|input| {
            diagnostic::Diagnostic::warning(Kind::Unmatched, input.span, format!("`{}` is always zero", input.name))
                .with_help(
                    "give a vertex shader, or use `v_position`, `v_normal`, `v_texcoord`, `v_color` or `v_tangent`",
                )
        }));
    }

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

fn add_pieces(sources: &mut Sources, texts: &[&Text]) -> Vec<FileId> {
    texts.iter().map(|it| sources.add_excerpt(it.name.clone(), it.text.clone(), it.first_line)).collect()
}

fn conclude(diagnostics: Diagnostics, sources: &Arc<Sources>) -> Result<Vec<Diagnostic>> {
    let failed = diagnostics.has_errors();
    let diagnostics = Diagnostic::all(diagnostics, sources);
    if failed { Err(Error::compilation(diagnostics)) } else { Ok(diagnostics) }
}
