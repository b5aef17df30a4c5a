//! Results go to standard output, and diagnostics and progress to standard error.
//!
//! Colour is dropped unless the stream is a terminal and `NO_COLOR` is unset.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use crate::{Diagnostic, Error, files};

/// How a command ends: with an exit status, or early.
pub(super) type Outcome = Result<Verdict, Stop>;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    /// The command did what was asked, and found no fault.
    Well = 0,
    /// The input has a fault.
    Fault = 1,
    /// Wrong usage, or a file that cannot be read.
    Unusable = 2,
    /// The program of `run` exists but cannot be started. This number and the next are a shell's.
    CannotStart = 126,
    NoSuchProgram = 127,
}

/// Why a command ends early.
pub(super) enum Stop {
    /// An error that is yet to be printed.
    Error(Error),
    /// The reader of standard output has gone, as `head` does. That calls for no message.
    ClosedPipe,
}

impl Verdict {
    pub(super) fn well_if(passed: bool) -> Verdict {
        if passed { Verdict::Well } else { Verdict::Fault }
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

/// What a failed write to standard output means for the command.
fn stop_for(error: io::Error) -> Stop {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Stop::ClosedPipe,
        _ => Error::unwritable(Path::new("standard output"), files::describe(&error)).into(),
    }
}

/// Writes bytes to standard output as they are.
pub(super) fn write(bytes: &[u8]) -> Result<(), Stop> {
    let mut output = io::stdout().lock();
    output.write_all(bytes).and_then(|()| output.flush()).map_err(stop_for)
}

/// Writes a line to standard output. It may have colour.
pub(super) fn line(text: impl Display) -> Result<(), Stop> {
    anstream::stdout().write_all(format!("{text}\n").as_bytes()).map_err(stop_for)
}

/// Writes a value to standard output, as one line of JSON.
pub(super) fn json(value: &impl serde::Serialize) -> Result<(), Stop> {
    let text = serde_json::to_string(value).map_err(Error::input)?;
    write(format!("{text}\n").as_bytes())
}

/// Writes errors and warnings to standard error, each with its source lines.
pub(super) fn report(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics.iter().map(with_usable_hints) {
        note(format_args!("{}\n", diagnostic.render(true).trim_end()));
    }
}

/// Leaves out each hint that advises a flag which the running command does not have.
pub(super) fn with_usable_hints(diagnostic: &Diagnostic) -> Diagnostic {
    let is_usable = |hint: &String| {
        let mut advised = hint.split("`--").skip(1).filter_map(|rest| rest.split([' ', '`']).next());
        advised.all(super::flags::is_known)
    };
    let mut usable = diagnostic.clone();
    usable.inner.help.retain(is_usable);
    usable
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(super) fn note(text: impl Display) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

/// A progress bar, if standard error is a terminal and there is more than one frame. It vanishes when it is dropped.
pub(super) fn progress(frames: usize) -> Option<ProgressBar> {
    (frames > 1 && io::stderr().is_terminal()).then(|| {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} frames, {eta} left");
        ProgressBar::new(frames as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    })
}
