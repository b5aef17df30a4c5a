//! Runs piglit's `.shader_test` scripts and `[config]` compile tests.
//!
//! A script is parsed into typed commands (`script`), checked against what we have (`support`), compiled and linked
//! (`program`), and carried out on the rasterizer (`runner`). OpenGL's fixed-function habits end here: the other crates
//! see only programs, state and draws.

mod compile_test;
mod includes;
mod program;
mod program_pipeline;
mod runner;
mod script;
mod support;
#[cfg(test)]
mod tests;

use std::path::Path;

use softshade_frontend::source::Sources;
use softshade_interp::CompileOptions;
use softshade_raster::texture::Texture;
use softshade_raster::{Device, Pipeline};

use crate::debug::Inspector;
pub(crate) use compile_test::{is_compile_test, run_compile_test};
use program::ScriptProgram;
use runner::Runner;
use script::{Requirements, Script, Sections};

/// How a test ended, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Pass,
    /// What the test expects did not happen.
    Fail(String),
    /// It requires something that we do not have.
    Skip(String),
    /// It could not be understood or carried out.
    Error(String),
}

/// What a script leaves behind. If it stopped early, some of it is missing.
pub(crate) struct Run {
    pub verdict: Verdict,
    /// The window's colours after the last command.
    pub window: Option<Texture>,
    pub sources: Sources,
    pub pipeline: Option<Pipeline>,
}

/// Runs a `.shader_test` script. The path only names it in messages.
pub(crate) fn run_script(path: &Path, text: &str, device: &Device, options: CompileOptions) -> Run {
    Run::new(path, text, Backend { device, options, inspector: None })
}

/// [`run_script`], with each draw and dispatch handed to the inspector.
pub(crate) fn inspect_script(
    path: &Path,
    text: &str,
    device: &Device,
    options: CompileOptions,
    inspector: &dyn Inspector,
) -> Run {
    Run::new(path, text, Backend { device, options, inspector: Some(inspector) })
}

/// What compiles and runs a script's shaders.
#[derive(Clone, Copy)]
struct Backend<'a> {
    device: &'a Device,
    options: CompileOptions,
    inspector: Option<&'a dyn Inspector>,
}

impl Run {
    fn new(path: &Path, text: &str, backend: Backend<'_>) -> Run {
        let mut run = Run { verdict: Verdict::Pass, window: None, sources: Sources::default(), pipeline: None };
        run.verdict = run.carry_out(&path.to_string_lossy(), text, backend).into();
        run
    }

    fn carry_out(&mut self, name: &str, text: &str, backend: Backend<'_>) -> Result<(), Stop> {
        let sections = Sections::split(text);
        // First, since a script that is skipped may use commands that we do not know.
        let requirements = Requirements::parse(&sections)?;
        support::check(&requirements)?;
        let script = Script::parse(&sections, requirements)?;

        let program = ScriptProgram::build(name, &script, &mut self.sources, backend.options)?;
        let mut runner = Runner::new(&script, &program, &self.sources, backend)?;
        let outcome = runner.run();
        self.window = Some(runner.into_window());
        self.pipeline = program.into_pipeline();
        outcome
    }
}

/// Why a test does not pass.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Stop {
    Fail(String),
    Skip(String),
    Error(String),
}

impl Stop {
    fn error(cause: impl ToString) -> Stop {
        Stop::Error(cause.to_string())
    }

    fn at_line(mut self, line: u32) -> Stop {
        let (Stop::Fail(message) | Stop::Skip(message) | Stop::Error(message)) = &mut self;
        *message = format!("line {line}: {message}");
        self
    }
}

impl From<Result<(), Stop>> for Verdict {
    fn from(outcome: Result<(), Stop>) -> Verdict {
        match outcome {
            Ok(()) => Verdict::Pass,
            Err(Stop::Fail(message)) => Verdict::Fail(message),
            Err(Stop::Skip(message)) => Verdict::Skip(message),
            Err(Stop::Error(message)) => Verdict::Error(message),
        }
    }
}
