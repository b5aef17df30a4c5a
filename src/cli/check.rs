//! `softshade check`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use softshade_frontend::LinkOptions;
use softshade_frontend::source::{Sources, Span};

use super::console::{self, Outcome, Stop, Verdict};
use super::flags::DialectFlags;
use crate::glsl::reflect::Interface;
use crate::glsl::{self, Build, Linked, NO_CHANNELS};
use crate::{Diagnostic, Error, Options, Renderer, Result, Scene, Shader, Stage, files, scene};

const EXAMPLES: &str = "\
Examples:
  softshade check shaders/*.frag
  softshade check --link lit.vert lit.frag
  softshade check --reflect --json lit.vert lit.frag";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Shaders, scenes or Shadertoy projects
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Also link the shaders into one program. A single stage links on its own
    #[arg(long)]
    link: bool,
    /// Link, and print the inputs, outputs, uniforms and block layouts
    #[arg(long)]
    reflect: bool,
    /// The stage of every shader: vert, tesc, tese, geom, frag or comp [default: by the file's name]
    #[arg(long, value_name = "S", value_parser = stage)]
    stage: Option<Stage>,
    /// Print each diagnostic, and the reflection, as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    dialect: DialectFlags,
}

#[derive(Serialize)]
struct JsonDiagnostic<'a> {
    severity: &'static str,
    kind: String,
    #[serde(flatten)]
    located: JsonMessage<'a>,
    labels: Vec<JsonMessage<'a>>,
    help: &'a [String],
}

/// A message, and the piece of source that it is about if there is one.
#[derive(Serialize)]
struct JsonMessage<'a> {
    file: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
    end_line: Option<u32>,
    end_column: Option<u32>,
    message: &'a str,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let is_scene = |path: &&PathBuf| scene::is_project(path) || files::extension(path) == "toml";
        let (scenes, shaders): (Vec<_>, Vec<_>) = self.files.iter().partition(is_scene);
        if let Some(path) = scenes.first().filter(|_| self.reflect) {
            let error = Error::usage(format_args!("`--reflect` takes shaders, and `{}` is a scene", path.display()));
            return self.report(Err(error));
        }
        let mut verdict = Verdict::Well;
        for path in scenes {
            verdict = verdict.max(self.report(self.check_scene(path))?);
        }
        if (self.link || self.reflect) && !shaders.is_empty() {
            return Ok(verdict.max(self.link_and_report(&shaders)?));
        }
        for path in shaders {
            verdict = verdict.max(self.report(self.check_shader(path))?);
        }
        Ok(verdict)
    }

    fn load(&self, path: &Path) -> Result<Shader> {
        if files::extension(path) == "shader_test" {
            let error = Error::usage(format_args!("`{}` is a script, and not a shader", path.display()));
            return Err(error.with_help("`softshade test` runs it"));
        }
        Shader::load_as(path, self.stage)
    }

    /// Compiles and binds all of a scene without drawing it, and gives its warnings.
    fn check_scene(&self, path: &Path) -> Result<Vec<Diagnostic>> {
        let mut scene = Scene::load(path)?;
        self.dialect.apply(&mut scene.dialect);
        Ok(Renderer::new(scene, Options::default())?.warnings().to_vec())
    }

    /// Compiles one shader without linking it, and gives its warnings.
    fn check_shader(&self, path: &Path) -> Result<Vec<Diagnostic>> {
        let dialect = self.dialect.dialect();
        let mut build = Build::new(&dialect);
        build.add(&self.load(path)?, NO_CHANNELS);
        build.finish()
    }

    fn link_shaders(&self, paths: &[&PathBuf]) -> Result<Linked> {
        let dialect = self.dialect.dialect();
        let mut build = Build::new(&dialect);
        for path in paths {
            build.add(&self.load(path)?, NO_CHANNELS);
        }
        build.link(&LinkOptions { separable: true, ..LinkOptions::default() })
    }

    fn link_and_report(&self, paths: &[&PathBuf]) -> Outcome {
        let linked = match self.link_shaders(paths) {
            Ok(linked) => linked,
            Err(error) => return self.report(Err(error)),
        };
        self.print(&linked.warnings)?;
        if self.reflect {
            let interface = Interface::of(&linked.program);
            if self.json {
                console::json(&interface)?;
            } else {
                console::write(interface.to_string().as_bytes())?;
            }
        }
        Ok(Verdict::Well)
    }

    /// Prints the warnings of a file that is valid, or else its error.
    fn report(&self, checked: Result<Vec<Diagnostic>>) -> Outcome {
        match checked {
            Ok(warnings) => self.print(&warnings).map(|()| Verdict::Well),
            Err(error) => self.print(error.diagnostics()).map(|()| Verdict::of(error.kind())),
        }
    }

    fn print(&self, diagnostics: &[Diagnostic]) -> Result<(), Stop> {
        if !self.json {
            console::report(diagnostics);
            return Ok(());
        }
        for diagnostic in diagnostics.iter().map(console::with_usable_hints) {
            console::json(&JsonDiagnostic::new(&diagnostic))?;
        }
        Ok(())
    }
}

impl JsonDiagnostic<'_> {
    fn new(Diagnostic { inner, sources }: &Diagnostic) -> JsonDiagnostic<'_> {
        let labels = inner.labels.iter().map(|label| JsonMessage::new(sources, Some(label.span), &label.message));
        JsonDiagnostic {
            severity: inner.severity.name(),
            kind: inner.kind.name(),
            located: JsonMessage::new(sources, inner.span, &inner.message),
            labels: labels.collect(),
            help: &inner.help,
        }
    }
}

impl<'a> JsonMessage<'a> {
    /// An editor wants the place in the file, whatever `#line` says.
    fn new(sources: &'a Sources, span: Option<Span>, message: &'a str) -> JsonMessage<'a> {
        let start = span.map(|span| sources.location(span));
        let end = span.map(|span| sources.location(Span { start: span.end, ..span }));
        JsonMessage {
            file: start.map(|location| location.name),
            line: start.map(|location| location.line),
            column: start.map(|location| location.column),
            end_line: end.map(|location| location.line),
            end_column: end.map(|location| location.column),
            message,
        }
    }
}

fn stage(word: &str) -> Result<Stage, String> {
    glsl::stage_named(word).ok_or_else(|| "expected vert, tesc, tese, geom, frag or comp".to_owned())
}
