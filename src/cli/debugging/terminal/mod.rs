//! `softshade debug`: the debugger in a terminal.

mod commands;
mod execute;
mod show;

use std::io::{self, BufRead, IsTerminal, Read};

use clap::Args;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use softshade_debug::printable;
use softshade_debug::session::{Session, StoppointId};
use softshade_debug::trace::{Line, Purpose};

use super::choice::Target;
use crate::cli::console::{self, Outcome, Stop, Verdict};
use crate::{Error, ErrorKind};
use execute::Flow;

const PROMPT: &str = "(softshade) ";

/// A longer line of piped commands is an error.
const MAX_COMMAND_BYTES: u64 = 1 << 16;

const EXAMPLES: &str = "\
Examples:
  softshade debug clouds.glsl --pixel 320,180
  softshade debug clouds.glsl --pixel 320,180 --break 'density if p.y > 1.0'
  printf 'break 12\\ncontinue\\nprint uv\\n' | softshade debug clouds.glsl --pixel 320,180

The commands are gdb's; `help` lists them.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Arguments {
    /// Set a breakpoint, and run to it
    #[arg(long = "break", value_name = "[FILE:]LINE|FUNCTION [if CONDITION]")]
    breakpoints: Vec<String>,
    #[command(flatten)]
    target: Target,
}

struct Terminal {
    session: Session,
    /// The frame that names are looked up in, counted from the innermost.
    selected_frame: usize,
    /// The expressions that are printed at each stop.
    displays: Vec<String>,
    /// The line that `list` goes on from.
    next_listed: Option<Line>,
    /// The breakpoints that are removed once they are hit.
    temporary: Vec<StoppointId>,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let trace = self.target.trace(Purpose::Debugging)?;
        console::report(&super::warnings(&trace));
        super::fault(&trace).iter().for_each(|fault| console::report(fault.diagnostics()));
        console::line(printable(&trace.heading()?))?;
        let mut terminal = Terminal {
            session: Session::new(trace)?,
            selected_frame: 0,
            displays: Vec::new(),
            next_listed: None,
            temporary: Vec::new(),
        };
        self.breakpoints.iter().try_for_each(|breakpoint| terminal.set_breakpoint(breakpoint).map(drop))?;
        let reason = if self.breakpoints.is_empty() { terminal.session.restart() } else { terminal.session.run() };
        terminal.show_stop(reason, None)?;
        if io::stdin().is_terminal() { terminal.read_interactively() } else { terminal.read_pipe() }?;
        Ok(Verdict::well_if(terminal.session.trace().fault.is_none()))
    }
}

impl Terminal {
    /// The line that the selected frame is at. There is none once the invocation has finished.
    fn current_line(&self) -> Option<Line> {
        self.session.stack().get(self.selected_frame).map(|frame| frame.line)
    }

    fn read_interactively(&mut self) -> Result<(), Stop> {
        let mut editor = DefaultEditor::new().map_err(unreadable)?;
        let mut command = String::new();
        loop {
            match editor.readline(PROMPT) {
                // As in gdb, an empty line takes another step.
                Ok(line) if line.trim().is_empty() => command = commands::repetition(&command).to_owned(),
                Ok(line) => {
                    editor.add_history_entry(&line).map_err(unreadable)?;
                    command = line;
                }
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(()),
                Err(error) => return Err(unreadable(error)),
            }
            if self.try_command(&command)? == Flow::Quit {
                return Ok(());
            }
        }
    }

    fn read_pipe(&mut self) -> Result<(), Stop> {
        while let Some(command) = read_piped_line()? {
            if self.try_command(&command)? == Flow::Quit {
                break;
            }
        }
        Ok(())
    }

    /// A command that fails does not end the session, unless it is the output that has failed.
    fn try_command(&mut self, line: &str) -> Result<Flow, Stop> {
        match self.execute(line) {
            Err(Stop::Error(error)) if error.kind() != ErrorKind::File => {
                error.diagnostics().iter().for_each(|diagnostic| console::note(diagnostic.render(true).trim_end()));
                Ok(Flow::Continue)
            }
            outcome => outcome,
        }
    }
}

/// Gives `None` at the end of the input.
fn read_piped_line() -> Result<Option<String>, Stop> {
    let mut line = Vec::new();
    let length = io::stdin().lock().take(MAX_COMMAND_BYTES).read_until(b'\n', &mut line).map_err(unreadable)?;
    match length as u64 {
        0 => Ok(None),
        MAX_COMMAND_BYTES => Err(unreadable(format_args!("a line is over {MAX_COMMAND_BYTES} bytes"))),
        _ => Ok(Some(String::from_utf8_lossy(&line).into_owned())),
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Stop {
    Error::unreadable("standard input".as_ref(), cause).into()
}
