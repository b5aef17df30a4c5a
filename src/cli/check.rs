//! `softshade check`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use softshade_frontend::LinkOptions;
use softshade_frontend::source::{Sources, Span};

use super::console::{self, Outcome, Stop, Verdict};
use super::flags::DialectFlags;
use crate::glsl::reflect::Interface;
use crate::glsl::{self, Build, NO_CHANNELS};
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
            return Ok(verdict.max(self.link(&shaders)?));
        }
        let dialect = self.dialect.dialect();
        for path in shaders {
            let mut build = Build::new(&dialect);
            let added = self.load(path).map(|shader| build.add(&shader, NO_CHANNELS));
            verdict = verdict.max(self.report(added.and_then(|()| build.finish()))?);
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

    fn check_scene(&self, path: &Path) -> Result<Vec<Diagnostic>> {
        let mut scene = Scene::load(path)?;
        self.dialect.apply(&mut scene.dialect);
        Ok(Renderer::new(scene, Options::default())?.warnings().to_vec())
    }

    fn link(&self, paths: &[&PathBuf]) -> Outcome {
        let dialect = self.dialect.dialect();
        let mut build = Build::new(&dialect);
        let added = paths.iter().try_for_each(|it| self.load(it).map(|it| build.add(&it, NO_CHANNELS)));
        let linked = match added.and_then(|()| build.link(&LinkOptions { separable: true, ..LinkOptions::default() })) {
            Ok(linked) => linked,
            Err(error) => return self.report(Err(error)),
        };
        self.print(&linked.warnings)?;
        match self.reflect.then(|| Interface::of(&linked.program)) {
            Some(interface) if self.json => console::json(&interface)?,
            Some(interface) => console::write(interface.to_string().as_bytes())?,
            None => {}
        }
        Ok(Verdict::Well)
    }

    /// Takes the warnings of a file that is valid, or its error.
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
        diagnostics.iter().map(console::with_usable_hints).try_for_each(|Diagnostic { inner, sources }| {
            console::json(&JsonDiagnostic {
                severity: inner.severity.name(),
                kind: inner.kind.name(),
                located: JsonMessage::new(&sources, inner.span, &inner.message),
                labels: inner.labels.iter().map(|it| JsonMessage::new(&sources, Some(it.span), &it.message)).collect(),
                help: &inner.help,
            })
        })
    }
}

impl<'a> JsonMessage<'a> {
    /// An editor wants the place in the file, whatever `#line` says.
    fn new(sources: &'a Sources, span: Option<Span>, message: &'a str) -> JsonMessage<'a> {
        let start = span.map(|span| sources.location(span));
        let end = span.map(|span| sources.location(Span { start: span.end, ..span }));
        JsonMessage {
            file: start.map(|it| it.name),
            line: start.map(|it| it.line),
            column: start.map(|it| it.column),
            end_line: end.map(|it| it.line),
            end_column: end.map(|it| it.column),
            message,
        }
    }
}

fn stage(word: &str) -> Result<Stage, String> {
    glsl::stage_named(word).ok_or_else(|| "expected vert, tesc, tese, geom, frag or comp".to_owned())
}
