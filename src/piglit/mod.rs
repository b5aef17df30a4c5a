//! Runs piglit's `.shader_test` scripts and `[config]` compile tests.
//!
//! A script is parsed into typed commands (`script`), checked against what we have (`support`), compiled and linked
//! (`program`), and carried out on the rasterizer (`runner`). OpenGL's fixed-function habits end here: the other crates
//! see only programs, state and draws.

mod compile_test;
mod program;
mod runner;
mod script;
mod support;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use softshade_debug::Inspector;
use softshade_frontend::source::Sources;
use softshade_interp::CompileOptions;
use softshade_raster::texture::Texture;
use softshade_raster::{Device, Program};

use crate::Error;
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
    pub window: Option<Arc<Texture>>,
    /// The program that the script draws with, with its fixed-function stages.
    pub program: Option<Arc<Program>>,
}

/// Runs a `.shader_test` script. The path only names it in messages.
pub(crate) fn run_script(path: &Path, text: &str, backend: Backend<'_>) -> Run {
    let mut run = Run { verdict: Verdict::Pass, window: None, program: None };
    run.verdict = run.carry_out(&path.to_string_lossy(), text, backend).into();
    run
}

/// What compiles and runs a script's shaders.
#[derive(Clone, Copy)]
pub(crate) struct Backend<'a> {
    pub device: &'a Device,
    pub options: CompileOptions,
    /// It is given each draw and dispatch.
    pub inspector: Option<&'a dyn Inspector>,
    /// A size for the window, in place of the script's own.
    pub window_size: Option<[u32; 2]>,
}

impl<'a> Backend<'a> {
    pub(crate) fn new(device: &'a Device, options: CompileOptions) -> Backend<'a> {
        Backend { device, options, inspector: None, window_size: None }
    }
}

impl Run {
    /// A probe that fails is no reason not to show the picture, so the caller decides what comes of this.
    pub(crate) fn fault(&self, path: &Path) -> Option<Error> {
        let (Verdict::Fail(why) | Verdict::Skip(why) | Verdict::Error(why)) = &self.verdict else { return None };
        Some(Error::input(format_args!("`{}` does not pass: {why}", path.display())))
    }

    fn carry_out(&mut self, name: &str, text: &str, backend: Backend<'_>) -> Result<(), Stop> {
        let sections = Sections::split(text);
        // First, since a script that is skipped may use commands that we do not know.
        let mut requirements = Requirements::parse(&sections)?;
        requirements.size = backend.window_size.or(requirements.size);
        support::check(&requirements)?;
        let script = Script::parse(&sections, requirements)?;

        let program = ScriptProgram::build(name, &script, &mut Sources::default(), backend.options)?;
        let mut runner = Runner::new(&script, &program, backend)?;
        let outcome = runner.run();
        self.window = Some(runner.into_window());
        self.program = program.runnable.ok().map(|runnable| runnable.program);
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
