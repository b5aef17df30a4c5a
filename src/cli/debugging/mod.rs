//! The commands and flags that see into running shaders.

mod choice;
mod command_line;
pub(super) mod dap;
mod script;
mod terminal;
mod tools;
mod trace;
mod view;

use clap::Subcommand;
use softshade_debug::Value;
use softshade_debug::session::Session;
use softshade_debug::trace::{Part, Trace};
use softshade_debug::workload::Warning;

pub(super) use tools::{ToolFlags, Tools};

use super::console::{self, Outcome, Stop};
use crate::{Diagnostic, Error};

/// A larger variable is listed without its value.
const MAX_LISTED_WORDS: u32 = 1 << 14;
const MAX_BRIEF_BYTES: usize = 400;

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

/// A variable's text for a list, and its value unless it is too large.
fn listed(session: &Session, part: &Part<'_>) -> (String, Option<Value>) {
    let value = (part.ty.words() <= MAX_LISTED_WORDS).then(|| session.value(part)).flatten();
    (value.as_ref().map_or_else(|| format!("{}(…)", part.ty), brief), value)
}

fn brief(value: &Value) -> String {
    let text = value.to_string();
    let start = text.get(..MAX_BRIEF_BYTES).filter(|start| start.len() < text.len());
    start.map_or_else(|| text.clone(), |start| format!("{start}…"))
}
