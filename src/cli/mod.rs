//! The `softshade` command. This is the only module that prints, and it is not a part of the library's interface.

mod check;
mod console;
mod coverage;
mod debugging;
mod diff;
mod disasm;
mod eval;
mod flags;
mod input;
mod programs;
mod render;
mod test;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::ErrorKind;
use console::{Outcome, Stop, Verdict};

const EXAMPLES: &str = "\
Examples:
  softshade render clouds.glsl -o clouds.png    Draw a shader
  softshade run -- ./game                       Run an OpenGL program on softshade
  softshade test --update clouds.glsl           Keep its picture as a golden
  softshade test .                              Check every golden and unit test
  softshade eval -e 'mix(1.0, 3.0, 0.25)'       Evaluate an expression

Exit status: 0 if all is well, 1 if the input has a fault, 2 for wrong usage or an unreadable file.";

/// The exit status that a shell shows for a process that SIGPIPE ended.
const CLOSED_PIPE_STATUS: u8 = 141;

/// Runs GLSL on the CPU: the same bits on every machine, with no GPU or driver.
#[derive(Parser)]
#[command(name = "softshade", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Draw shaders, a scene or a Shadertoy project into an image or an animation
    Render(render::Arguments),
    /// Run an unchanged program, with softshade as its OpenGL, OpenGL ES and EGL
    Run(programs::RunArguments),
    /// Print the shell commands that put all later programs on softshade, as `run` does
    Env(programs::EnvArguments),
    /// Compile shaders, and report their errors
    Check(check::Arguments),
    /// Run golden scenes, GLSL unit tests and piglit scripts
    Test(test::Arguments),
    /// Evaluate a GLSL expression
    Eval(eval::Arguments),
    /// Compare two images
    Diff(diff::Arguments),
    #[command(flatten)]
    Debugging(debugging::Command),
    /// Print the bytecode, beside its source lines
    Disasm(disasm::Arguments),
    /// Print the JSON Schema of scene files, for editors
    Schema,
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  softshade completions bash > ~/.local/share/bash-completion/completions/softshade"
    )]
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let status = match run(Arguments::parse().command) {
        Ok(verdict) => verdict as u8,
        Err(Stop::Error(error)) => {
            console::report(error.diagnostics());
            Verdict::of(error.kind()) as u8
        }
        Err(Stop::ClosedPipe) => CLOSED_PIPE_STATUS,
    };
    ExitCode::from(status)
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Render(arguments) => arguments.run(),
        Command::Run(arguments) => arguments.run(),
        Command::Env(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Test(arguments) => arguments.run(),
        Command::Eval(arguments) => arguments.run(),
        Command::Schema => console::write(crate::scene::schema().as_bytes()).map(|()| Verdict::Well),
        Command::Diff(arguments) => arguments.run(),
        Command::Debugging(command) => command.run(),
        Command::Disasm(arguments) => arguments.run(),
        Command::Completions { shell } => completions(shell),
    }
}

impl Verdict {
    fn of(kind: ErrorKind) -> Verdict {
        if kind == ErrorKind::Input { Verdict::Fault } else { Verdict::Unusable }
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "softshade", &mut script);
    console::write(&script).map(|()| Verdict::Well)
}

/// Feeds messages to the debug adapter and drops its replies, for fuzzing.
#[cfg(any(fuzzing, test))]
pub(crate) fn serve_debugger(messages: &[u8]) {
    let _ = debugging::dap::serve(messages, |_| Ok(()));
}

#[test]
fn the_flags_are_consistent() {
    Arguments::command().debug_assert();
}
