//! `softshade dap`: the debugger, by the Debug Adapter Protocol.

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
use softshade_debug::session::{Group, Halt, Motion, Session};
use softshade_debug::trace::Purpose;

use super::choice::Target;
use super::listed;
use crate::cli::console::{Outcome, Stop, Verdict};
use crate::{Error, Result};
use breakpoints::Wish;
use inspect::Container;

/// The one invocation.
const THREAD: u32 = 1;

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
    session: Option<Session>,
    stop_on_entry: bool,
    /// The client asked to run without debugging.
    never_stops: bool,
    is_configured: bool,
    /// What the client's lines and columns are less than ours.
    origin: [u32; 2],
    wishes: Vec<Wish>,
    last_wish: u32,
    /// By `variablesReference`, from 1. They last until the next motion.
    containers: Vec<Container>,
    /// To be sent after the response.
    events: Vec<Json>,
}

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

pub(in crate::cli) fn serve(mut input: impl BufRead, send: fn(&[u8]) -> Result<(), Stop>) -> Outcome {
    let (mut adapter, mut sequence) = (Adapter::default(), 1..);
    while let Some(request) = wire::read(&mut input)? {
        if request.command.is_empty() {
            continue;
        }
        let response = wire::response(&request, adapter.answer(&request.command, &request.arguments));
        for (message, seq) in [response].into_iter().chain(adapter.events.drain(..)).zip(&mut sequence) {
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
    fn answer(&mut self, command: &str, arguments: &Json) -> Result<Json> {
        if let Some(&(_, motion, direction)) = MOTIONS.iter().find(|(name, ..)| *name == command) {
            let halt = self.session.as_mut().ok_or_else(not_launched)?.travel(motion, direction);
            self.announce(halt);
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
                self.start();
            }
            "terminate" => self.events.push(wire::event("terminated", json!({}))),
            // The invocation only ever moves within a request, so it is paused already.
            "pause" | "setExceptionBreakpoints" | "disconnect" => {}
            _ => return Err(Error::usage(format_args!("the request `{command}` is not supported"))),
        }
        Ok(Json::Null)
    }

    fn initialize(&mut self, arguments: &Json) -> Json {
        self.origin = ["linesStartAt1", "columnsStartAt1"].map(|key| u32::from(arguments[key] == false));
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
        (self.session, self.stop_on_entry) = (Some(Session::new(trace)?), launch.stop_on_entry);
        self.never_stops = launch.no_debug;
        self.grant_early_wishes();
        self.start();
        Ok(())
    }

    /// Once it is both launched and configured, whichever comes last.
    fn start(&mut self) {
        let Some(session) = self.session.as_mut().filter(|_| self.is_configured) else { return };
        if self.never_stops {
            while !matches!(session.travel(Motion::Continue, Forward), Halt::End) {}
            return self.finish();
        }
        let halt = match if self.stop_on_entry { session.restart() } else { session.run() } {
            Halt::Breakpoint(_) if self.stop_on_entry => Halt::Start,
            halt => halt,
        };
        self.announce(halt);
    }

    fn announce(&mut self, halt: Halt) {
        self.containers.clear();
        let (reason, trap) = match halt {
            Halt::Arrived(result) => {
                result.into_iter().for_each(|result| self.output("console", format_args!("returned {result}")));
                ("step", None)
            }
            Halt::Breakpoint(trap) => ("breakpoint", Some(trap)),
            Halt::Watchpoint { id, .. } => ("data breakpoint", Some(id)),
            Halt::Start => ("entry", None),
            Halt::End => return self.finish(),
        };
        let hit: Vec<u32> = trap.and_then(|trap| self.wish_behind(trap)).into_iter().collect();
        let body = json!({ "reason": reason, "threadId": THREAD, "allThreadsStopped": true, "hitBreakpointIds": hit });
        self.events.push(wire::event("stopped", body));
    }

    fn finish(&mut self) {
        let Some(session) = &self.session else { return };
        let outputs = if session.stack().is_empty() { session.variables(Group::Outputs, 0) } else { Vec::new() };
        let lines: Vec<_> = outputs.iter().map(|part| format!("{} = {}", part.name, listed(session, part).0)).collect();
        let status = u8::from(session.trace.fault.is_some());
        lines.into_iter().for_each(|line| self.output("stdout", line));
        self.events
            .extend([wire::event("exited", json!({ "exitCode": status })), wire::event("terminated", json!({}))]);
    }

    fn output(&mut self, category: &str, text: impl std::fmt::Display) {
        self.events.push(wire::event("output", json!({ "category": category, "output": format!("{text}\n") })));
    }

    fn threads(&self) -> Json {
        let name = self.session.as_ref().map_or("shader".to_owned(), |session| session.trace.subject.to_string());
        json!({ "threads": [{ "id": THREAD, "name": name }] })
    }
}

impl Launch {
    fn target(&self) -> Result<Target> {
        if let Some(folder) = &self.cwd {
            std::env::set_current_dir(folder)
                .map_err(|error| Error::unreadable(folder, crate::files::describe(&error)))?;
        }
        let pixel = self.pixel.map(|[x, y]| format!("--pixel={x},{y}"));
        let words = self.args.iter().chain(&pixel).map(String::as_str).chain(["--"]);
        let flags = LaunchFlags::try_parse_from(words.chain(self.inputs.iter().map(String::as_str)));
        flags.map(|flags| flags.target).map_err(|error| {
            let text = error.to_string();
            Error::usage(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
        })
    }
}
