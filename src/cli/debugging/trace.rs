//! `softshade trace`: prints a pixel's history and an invocation's events.

use std::fmt::{Display, Write};
use std::path::Path;

use anstyle::Style;
use clap::Args;
use serde::Serialize;
use softshade_debug::printable;
use softshade_debug::trace::{Purpose, Trace, TraceEvent};

use super::choice::Target;
use crate::Error;
use crate::cli::console::{self, Outcome, Stop, Verdict};

const HEADING: Style = Style::new().bold();
const PLACE: Style = Style::new().dimmed();

/// Lines are gathered up to this size, as a trace may have millions.
const CHUNK_BYTES: usize = 1 << 16;

/// The column of places is made wide enough for this many events, which are likely to show each file.
const MEASURED_EVENTS: usize = 1000;

/// A loop that never ends leaves tens of millions of events, which would take minutes to print.
const MAX_EVENTS_BEFORE_FAULT: usize = 1_000_000;

const EXAMPLES: &str = "\
Examples:
  softshade trace clouds.glsl --pixel 320,180
  softshade trace scene.toml --pixel 40,12 --history
  softshade trace fire.json --pass 'Buffer A' --frames 30 --pixel 7,7 --json
  softshade trace blur.comp --invocation 5,9,0";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Arguments {
    /// Print only the pixel's history, with each fragment's inputs and outputs
    #[arg(long, requires = "pixel")]
    history: bool,
    /// Print each event as a line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

/// The line of JSON that says why there are no events.
#[derive(Serialize)]
#[serde(tag = "event", rename = "untraced")]
struct Untraced {
    message: String,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let trace = self.target.trace(Purpose::Tracing)?;
        console::report(&super::warnings(&trace));
        match (self.json, self.history) {
            (true, true) => print_history_as_json(&trace)?,
            (true, false) => print_history_as_json(&trace).and_then(|()| print_events_as_json(&trace))?,
            (false, true) => print_history(&trace)?,
            (false, false) => print(&trace, event_limit(&trace))?,
        }
        trace.fault.map_or(Ok(Verdict::Well), |fault| Err(fault.into()))
    }
}

fn event_limit(trace: &Trace) -> usize {
    if trace.fault.is_some() { MAX_EVENTS_BEFORE_FAULT } else { usize::MAX }
}

/// The reason why a trace has no recording is a result like any other, so it is printed without `error:`.
fn plain_message(error: softshade_debug::Error) -> String {
    Error::from(error).diagnostics()[0].message().to_owned()
}

fn print_history_as_json(trace: &Trace) -> Result<(), Stop> {
    trace.history().try_for_each(|fragment| console::json(&fragment))?;
    match trace.recording() {
        Ok(_) => Ok(()),
        Err(error) => console::json(&Untraced { message: plain_message(error) }),
    }
}

fn print_events_as_json(trace: &Trace) -> Result<(), Stop> {
    let mut chunk = Vec::new();
    for event in trace.events().take(event_limit(trace)) {
        serde_json::to_writer(&mut chunk, &event).map_err(Error::input)?;
        chunk.push(b'\n');
        if chunk.len() > CHUNK_BYTES {
            console::write(&std::mem::take(&mut chunk))?;
        }
    }
    console::write(&chunk)
}

/// Prints each fragment of the pixel, with its inputs and outputs.
pub(super) fn print_history(trace: &Trace) -> Result<(), Stop> {
    trace.history().try_for_each(|fragment| console::line(printable(&format!("{fragment:#}"))))?;
    match trace.recording() {
        Ok(_) => Ok(()),
        Err(error) => console::line(plain_message(error)),
    }
}

/// Prints the history in brief, and then the events. After `max_events` of them, only the outputs are printed.
pub(super) fn print(trace: &Trace, max_events: usize) -> Result<(), Stop> {
    trace.history().try_for_each(|fragment| console::line(printable(&fragment.to_string())))?;
    let heading = match trace.heading() {
        Ok(heading) => printable(&heading),
        Err(error) => return console::line(plain_message(error)),
    };
    let gap_after_history = if trace.subject.pixel().is_some() { "\n" } else { "" };
    console::line(format_args!("{gap_after_history}{HEADING}{heading}{HEADING:#}"))?;
    print_events(trace, max_events)
}

fn print_events(trace: &Trace, max_events: usize) -> Result<(), Stop> {
    let mut place_width = trace.events().take(MEASURED_EVENTS).map(|event| place(&event).len()).max().unwrap_or(0);
    let mut lines = LineBuffer::default();
    // One event past the limit is read, to know whether any are left out.
    let events = trace.events().take(event_limit(trace).saturating_add(1));
    for (index, event) in events.enumerate() {
        if index < max_events || event.is_output() {
            let place = place(&event);
            let indent = 2 * event.depth();
            place_width = place_width.max(place.len());
            lines.push(format_args!("{PLACE}{place:place_width$}{PLACE:#}  {:indent$}{event}", ""))?;
        } else if index == max_events {
            lines.push("…")?;
        }
    }
    lines.flush()
}

/// The event's file, without its folder, and its line.
fn place(event: &TraceEvent) -> String {
    let Some((file, line)) = event.file().zip(event.line()) else { return String::new() };
    let name = Path::new(file).file_name().unwrap_or(file.as_ref());
    format!("{}:{line}", printable(&name.to_string_lossy()))
}

/// Gathers lines that may have colour, and prints them a chunk at a time.
#[derive(Default)]
struct LineBuffer {
    text: String,
}

impl LineBuffer {
    fn push(&mut self, line: impl Display) -> Result<(), Stop> {
        let _ = writeln!(self.text, "{line}");
        if self.text.len() > CHUNK_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Stop> {
        std::mem::take(&mut self.text).strip_suffix('\n').map_or(Ok(()), console::line)
    }
}
