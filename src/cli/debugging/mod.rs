//! The commands and flags that see into running shaders.

mod choice;
mod command_line;
pub(super) mod dap;
mod script;
mod terminal;
mod tools;
mod trace;
mod values;
mod view;

use clap::Subcommand;
use softshade_debug::trace::Trace;
use softshade_debug::workload::Warning;

pub(super) use tools::{ToolFlags, Tools};

use super::console::{self, Outcome, Stop};
use crate::{Diagnostic, Error};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Print everything that one invocation did, and the history of its pixel
    Trace(trace::Arguments),
    /// Step through one invocation, forwards and backwards
    Debug(terminal::Arguments),
    /// Serve the debugger to an editor, by the Debug Adapter Protocol on standard input and output
    Dap,
    /// Show a live window, which reloads when a file is saved
    View(view::Arguments),
}

impl Command {
    pub(super) fn run(self) -> Outcome {
        match self {
            Command::Trace(arguments) => arguments.run(),
            Command::Debug(arguments) => arguments.run(),
            Command::Dap => dap::serve(std::io::stdin().lock(), console::write),
            Command::View(arguments) => arguments.run(),
        }
    }
}

impl From<softshade_debug::Error> for Stop {
    fn from(error: softshade_debug::Error) -> Stop {
        Error::from(error).into()
    }
}

/// What was found while the traced shaders were compiled.
fn warnings(trace: &Trace) -> Vec<Diagnostic> {
    let warnings = trace.warnings.iter().cloned();
    warnings.map(|Warning { diagnostic, sources }| Diagnostic { inner: diagnostic, sources }).collect()
}

/// Why the trace ends before the invocation does.
fn fault(trace: &Trace) -> Option<Error> {
    trace.fault.clone().map(Error::from)
}
