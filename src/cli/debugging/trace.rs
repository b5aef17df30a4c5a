//! `softshade trace`.

use std::fmt::Write;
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

/// A loop that never ends leaves tens of millions of events, which would take minutes to print.
const MOST_EVENTS_OF_A_FAULT: usize = 1_000_000;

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

/// Says why there are no events.
#[derive(Serialize)]
#[serde(tag = "event", rename = "untraced")]
struct Untraced<'a> {
    message: &'a str,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let trace = self.target.trace(Purpose::Tracing)?;
        console::report(&super::warnings(&trace));
        match (self.json, self.history) {
            (true, _) => print_json(&trace, !self.history)?,
            (false, true) => print_history(&trace)?,
            (false, false) => print(&trace, most_events(&trace))?,
        }
        trace.fault.map_or(Ok(Verdict::Well), |fault| Err(fault.into()))
    }
}

fn most_events(trace: &Trace) -> usize {
    if trace.fault.is_some() { MOST_EVENTS_OF_A_FAULT } else { usize::MAX }
}

fn why(error: &softshade_debug::Error) -> String {
    Error::from(error.clone()).diagnostics()[0].message().to_owned()
}

fn print_json(trace: &Trace, with_events: bool) -> Result<(), Stop> {
    trace.history().try_for_each(|fragment| console::json(&fragment))?;
    if let Err(error) = trace.recording() {
        return console::json(&Untraced { message: &why(&error) });
    }
    let mut chunk = Vec::new();
    for event in trace.events().take(if with_events { most_events(trace) } else { 0 }) {
        serde_json::to_writer(&mut chunk, &event).map_err(Error::input)?;
        chunk.push(b'\n');
        if chunk.len() > CHUNK_BYTES {
            console::write(&std::mem::take(&mut chunk))?;
        }
    }
    console::write(&chunk)
}

pub(super) fn print_history(trace: &Trace) -> Result<(), Stop> {
    trace.history().try_for_each(|fragment| console::line(printable(&format!("{fragment:#}"))))?;
    trace.recording().err().iter().try_for_each(|error| console::line(why(error)))
}

/// The history, and then the events. Beyond the limit, only the outputs are printed.
pub(super) fn print(trace: &Trace, limit: usize) -> Result<(), Stop> {
    trace.history().try_for_each(|fragment| console::line(printable(&fragment.to_string())))?;
    let heading = match trace.heading() {
        Ok(heading) => printable(&heading),
        Err(error) => return console::line(why(&error)),
    };
    let gap = if trace.subject.pixel().is_some() { "\n" } else { "" };
    let (mut chunk, mut width) = (format!("{gap}{HEADING}{heading}{HEADING:#}"), place_width(trace));
    let events = trace.events().take(most_events(trace).saturating_add(1));
    for (index, event) in events.enumerate().filter(|(index, event)| *index <= limit || event.is_output()) {
        if chunk.len() > CHUNK_BYTES {
            console::line(std::mem::take(&mut chunk))?;
        } else {
            chunk.push('\n');
        }
        let (place, indent) = (place(&event), 2 * event.depth());
        width = width.max(place.len());
        let _ = match index == limit && !event.is_output() {
            true => write!(chunk, "…"),
            false => write!(chunk, "{PLACE}{place:width$}{PLACE:#}  {:indent$}{event}", ""),
        };
    }
    console::line(chunk)
}

/// Enough for the first events, which are likely to show each file.
fn place_width(trace: &Trace) -> usize {
    trace.events().take(1000).map(|event| place(&event).len()).max().unwrap_or(0)
}

/// Without the folder.
fn place(event: &TraceEvent) -> String {
    let Some((file, line)) = event.file().zip(event.line()) else { return String::new() };
    format!("{}:{line}", printable(&Path::new(file).file_name().unwrap_or(file.as_ref()).to_string_lossy()))
}
