//! `softshade dap`: the debugger, by the Debug Adapter Protocol.
//!
//! The invocation is a recording, and moves only while a request is answered. So the adapter needs no second thread: it
//! reads a request, sends the response, and then sends the events that the request has caused.

mod breakpoints;
mod inspect;
mod wire;

use std::io::BufRead;
use std::path::PathBuf;

use clap::Parser;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use softshade_debug::session::Direction::{self, Backward, Forward};
use softshade_debug::session::{Motion, Session, StopReason, VariableGroup};
use softshade_debug::trace::Purpose;

use super::choice::Target;
use super::values::describe_variable;
use crate::cli::console::{Outcome, Stop, Verdict};
use crate::{Error, Result};
use breakpoints::ClientBreakpoint;
use inspect::Container;

/// The id of the one thread, which is the invocation.
const THREAD: u32 = 1;

/// The requests that move the invocation.
const MOTIONS: [(&str, Motion, Direction); 6] = [
    ("continue", Motion::Continue, Forward),
    ("next", Motion::Next, Forward),
    ("stepIn", Motion::Step, Forward),
    ("stepOut", Motion::Finish, Forward),
    ("stepBack", Motion::Next, Backward),
    ("reverseContinue", Motion::Continue, Backward),
];

#[derive(Default)]
struct Adapter {
    /// It is `None` until a launch succeeds.
    session: Option<Session>,
    stop_on_entry: bool,
    /// Whether the client has asked to run without debugging.
    never_stops: bool,
    /// Whether the client has sent `configurationDone`.
    is_configured: bool,
    numbering: Numbering,
    breakpoints: Vec<ClientBreakpoint>,
    last_breakpoint_id: u32,
    /// A `variablesReference` is an index into these, plus 1. They last until the next motion.
    containers: Vec<Container>,
    /// They are sent after the response to the present request.
    events: Vec<Json>,
}

/// Our lines and columns count from 1, and a client's may count from 0. These are what ours are greater by.
#[derive(Clone, Copy, Default)]
struct Numbering {
    line_offset: u32,
    column_offset: u32,
}

/// The arguments of `launch`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Launch {
    inputs: Vec<String>,
    #[serde(default)]
    args: Vec<String>,
    pixel: Option<[u32; 2]>,
    #[serde(default)]
    stop_on_entry: bool,
    #[serde(default)]
    no_debug: bool,
    cwd: Option<PathBuf>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct LaunchFlags {
    #[command(flatten)]
    target: Target,
}

/// Answers requests until the client disconnects or its input ends.
pub(in crate::cli) fn serve(mut input: impl BufRead, send: fn(&[u8]) -> Result<(), Stop>) -> Outcome {
    let mut adapter = Adapter::default();
    let mut sequence_numbers = 1..;
    while let Some(request) = wire::read(&mut input)? {
        if request.command.is_empty() {
            continue;
        }
        let response = wire::response(&request, adapter.answer(&request.command, &request.arguments));
        for (message, seq) in [response].into_iter().chain(adapter.events.drain(..)).zip(&mut sequence_numbers) {
            send(&wire::frame(message, seq))?;
        }
        if request.command == "disconnect" {
            break;
        }
    }
    Ok(Verdict::Well)
}

fn parse<T: DeserializeOwned>(arguments: &Json) -> Result<T> {
    T::deserialize(arguments).map_err(|error| Error::usage(format_args!("wrong arguments: {error}")))
}

fn not_launched() -> Error {
    Error::usage("no shader has been launched")
}

impl Adapter {
    fn session(&self) -> Result<&Session> {
        self.session.as_ref().ok_or_else(not_launched)
    }

    fn session_mut(&mut self) -> Result<&mut Session> {
        self.session.as_mut().ok_or_else(not_launched)
    }

    /// Gives the body of the response, which is null if it has none.
    fn answer(&mut self, command: &str, arguments: &Json) -> Result<Json> {
        if let Some(&(_, motion, direction)) = MOTIONS.iter().find(|(name, ..)| *name == command) {
            let reason = self.session_mut()?.travel(motion, direction);
            self.announce_stop(reason);
            return Ok(if command == "continue" { json!({ "allThreadsContinued": true }) } else { Json::Null });
        }
        match command {
            "initialize" => return Ok(self.initialize(arguments)),
            "setBreakpoints" => return self.set_source_breakpoints(arguments),
            "setFunctionBreakpoints" => return self.set_function_breakpoints(arguments),
            "dataBreakpointInfo" => return self.data_breakpoint_info(arguments),
            "setDataBreakpoints" => return self.set_data_breakpoints(arguments),
            "threads" => return Ok(self.threads()),
            "stackTrace" => return self.stack_trace(arguments),
            "scopes" => return self.scopes(arguments),
            "variables" => return self.variables(arguments),
            "evaluate" => return self.evaluate(arguments),
            "source" => return self.source(arguments),
            "launch" => self.launch(parse(arguments)?)?,
            "configurationDone" => {
                self.is_configured = true;
                self.start_if_ready();
            }
            "terminate" => self.events.push(wire::event("terminated", json!({}))),
            // The invocation only ever moves within a request, so it is paused already.
            "pause" | "setExceptionBreakpoints" | "disconnect" => {}
            _ => return Err(Error::usage(format_args!("the request `{command}` is not supported"))),
        }
        Ok(Json::Null)
    }

    fn initialize(&mut self, arguments: &Json) -> Json {
        let offset = |key: &str| u32::from(arguments[key] == false);
        self.numbering = Numbering { line_offset: offset("linesStartAt1"), column_offset: offset("columnsStartAt1") };
        self.events.push(wire::event("initialized", json!({})));
        json!({
            "supportsConfigurationDoneRequest": true,
            "supportsConditionalBreakpoints": true,
            "supportsFunctionBreakpoints": true,
            "supportsDataBreakpoints": true,
            "supportsEvaluateForHovers": true,
            "supportsStepBack": true,
            "supportsTerminateRequest": true,
        })
    }

    fn launch(&mut self, launch: Launch) -> Result<()> {
        let trace = launch.target().and_then(|target| target.trace(Purpose::Debugging));
        let trace = trace.inspect_err(|error| self.output("stderr", error))?;
        super::warnings(&trace).iter().for_each(|warning| self.output("stderr", warning));
        super::fault(&trace).iter().for_each(|fault| self.output("stderr", fault));
        trace.history().for_each(|fragment| self.output("console", fragment));
        self.session = Some(Session::new(trace)?);
        self.stop_on_entry = launch.stop_on_entry;
        self.never_stops = launch.no_debug;
        self.install_early_breakpoints();
        self.start_if_ready();
        Ok(())
    }

    /// Starts the invocation once it is both launched and configured. Clients send those requests in either order.
    fn start_if_ready(&mut self) {
        let Some(session) = self.session.as_mut().filter(|_| self.is_configured) else { return };
        let reason = if self.never_stops {
            while !matches!(session.travel(Motion::Continue, Forward), StopReason::End) {}
            StopReason::End
        } else if self.stop_on_entry {
            match session.restart() {
                StopReason::Breakpoint(_) => StopReason::Start,
                reason => reason,
            }
        } else {
            session.run()
        };
        self.announce_stop(reason);
    }

    fn announce_stop(&mut self, reason: StopReason) {
        self.containers.clear();
        let (reason, stoppoint) = match reason {
            StopReason::Arrived(result) => {
                if let Some(result) = result {
                    self.output("console", format_args!("returned {result}"));
                }
                ("step", None)
            }
            StopReason::Breakpoint(id) => ("breakpoint", Some(id)),
            StopReason::Watchpoint { id, .. } => ("data breakpoint", Some(id)),
            StopReason::Start => ("entry", None),
            StopReason::End => return self.announce_end(),
        };
        let hit = Vec::from_iter(stoppoint.and_then(|stoppoint| self.client_id_of(stoppoint)));
        let body = json!({ "reason": reason, "threadId": THREAD, "allThreadsStopped": true, "hitBreakpointIds": hit });
        self.events.push(wire::event("stopped", body));
    }

    /// Prints the outputs, if the invocation has returned, and ends the debugging session.
    fn announce_end(&mut self) {
        let Some(session) = &self.session else { return };
        let has_returned = session.stack().is_empty();
        let outputs = if has_returned { session.variables(VariableGroup::Outputs, 0) } else { Vec::new() };
        let lines: Vec<String> = outputs.iter().map(|output| describe_variable(session, output)).collect();
        let exit_code = u8::from(session.trace().fault.is_some());
        lines.into_iter().for_each(|line| self.output("stdout", line));
        self.events.push(wire::event("exited", json!({ "exitCode": exit_code })));
        self.events.push(wire::event("terminated", json!({})));
    }

    fn output(&mut self, category: &str, text: impl std::fmt::Display) {
        self.events.push(wire::event("output", json!({ "category": category, "output": format!("{text}\n") })));
    }

    fn threads(&self) -> Json {
        let name = self.session.as_ref().map_or("shader".to_owned(), |session| session.trace().subject.to_string());
        json!({ "threads": [{ "id": THREAD, "name": name }] })
    }
}

impl Launch {
    /// Enters the launch's folder, and parses its arguments as the flags of `softshade debug`.
    fn target(&self) -> Result<Target> {
        if let Some(folder) = &self.cwd {
            std::env::set_current_dir(folder)
                .map_err(|error| Error::unreadable(folder, crate::files::describe(&error)))?;
        }
        let pixel = self.pixel.map(|[x, y]| format!("--pixel={x},{y}"));
        let words = self.args.iter().chain(&pixel).map(String::as_str).chain(["--"]);
        let flags = LaunchFlags::try_parse_from(words.chain(self.inputs.iter().map(String::as_str)));
        flags.map(|flags| flags.target).map_err(|error| {
            // The usage that clap adds is no help in an editor.
            let text = error.to_string();
            Error::usage(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
        })
    }
}
