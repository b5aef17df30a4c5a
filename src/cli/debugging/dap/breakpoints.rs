//! The requests about breakpoints. Each replaces all breakpoints of one kind, and may come before the launch.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use softshade_debug::session::{Location, Session, Stoppoint, StoppointId};

use super::inspect::{describe_source, referred_file};
use super::{Adapter, Numbering, parse, wire};
use crate::Result;

/// A breakpoint that the client has asked for. It is kept even while there is no session, or if it cannot be set.
pub(super) struct ClientBreakpoint {
    /// The number that the client knows it by.
    id: u32,
    kind: Kind,
    arguments: BreakpointArguments,
    /// The session's number for it, once it has been set there.
    stoppoint: Option<StoppointId>,
}

#[derive(Clone, PartialEq)]
enum Kind {
    /// It is on a line of the file with this name.
    Source(String),
    Function,
    /// It is a watchpoint.
    Data,
}

/// The fields of the protocol's `SourceBreakpoint`, `FunctionBreakpoint` and `DataBreakpoint`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct BreakpointArguments {
    line: u32,
    name: String,
    /// It is what `dataBreakpointInfo` gave: the frame, a space, and the expression.
    data_id: String,
    condition: Option<String>,
}

impl ClientBreakpoint {
    fn set_in<'a>(&self, session: &'a mut Session, numbering: Numbering) -> Result<&'a Stoppoint> {
        let BreakpointArguments { line, name, data_id, condition } = &self.arguments;
        let condition = condition.as_deref().filter(|condition| !condition.trim().is_empty());
        Ok(match &self.kind {
            Kind::Source(file) => {
                let number = line.saturating_add(numbering.line_offset);
                session.set_breakpoint(&Location::Line { file: Some(file), number }, condition)?
            }
            Kind::Function => session.set_breakpoint(&Location::Function(name), condition)?,
            Kind::Data => {
                let (frame, expression) = data_id.split_once(' ').unwrap_or_default();
                session.set_watchpoint(expression, condition, frame.parse().unwrap_or(0))?
            }
        })
    }
}

impl Adapter {
    pub(super) fn set_source_breakpoints(&mut self, arguments: &Json) -> Result<Json> {
        let file = self.name_of_source(&arguments["source"]).to_owned();
        // Old clients send only `lines`.
        let lines: Option<Vec<u32>> = parse(&arguments["lines"])?;
        let on_line = |line| BreakpointArguments { line, ..BreakpointArguments::default() };
        let breakpoints: Option<Vec<BreakpointArguments>> = parse(&arguments["breakpoints"])?;
        let breakpoints = breakpoints.unwrap_or_else(|| lines.into_iter().flatten().map(on_line).collect());
        Ok(self.replace_breakpoints(&Kind::Source(file), breakpoints))
    }

    /// The file name that the protocol's `Source` stands for.
    fn name_of_source<'a>(&'a self, source: &'a Json) -> &'a str {
        let referred = || Some(self.session.as_ref()?.debug_info().sources().get(referred_file(source)?)?.name());
        referred().or(source["path"].as_str()).or(source["name"].as_str()).unwrap_or_default()
    }

    pub(super) fn set_function_breakpoints(&mut self, arguments: &Json) -> Result<Json> {
        Ok(self.replace_breakpoints(&Kind::Function, parse(&arguments["breakpoints"])?))
    }

    pub(super) fn set_data_breakpoints(&mut self, arguments: &Json) -> Result<Json> {
        Ok(self.replace_breakpoints(&Kind::Data, parse(&arguments["breakpoints"])?))
    }

    /// Anything that can be evaluated can be watched.
    pub(super) fn data_breakpoint_info(&mut self, arguments: &Json) -> Result<Json> {
        let (frame, expression) = self.expression_named(arguments)?;
        Ok(match self.session_mut()?.evaluate(&expression, frame) {
            Ok(_) => {
                let data_id = format!("{frame} {expression}");
                json!({ "dataId": data_id, "description": expression, "accessTypes": ["write"] })
            }
            Err(error) => json!({ "dataId": null, "description": wire::summary(&error.into()) }),
        })
    }

    fn replace_breakpoints(&mut self, kind: &Kind, requested: Vec<BreakpointArguments>) -> Json {
        for old in self.breakpoints.extract_if(.., |breakpoint| breakpoint.kind == *kind) {
            if let Some((session, stoppoint)) = self.session.as_mut().zip(old.stoppoint) {
                session.remove_stoppoint(stoppoint);
            }
        }
        let mut states = Vec::new();
        for arguments in requested {
            self.last_breakpoint_id += 1;
            let id = self.last_breakpoint_id;
            self.breakpoints.push(ClientBreakpoint { id, kind: kind.clone(), arguments, stoppoint: None });
            states.push(self.install_breakpoint(self.breakpoints.len() - 1));
        }
        json!({ "breakpoints": states })
    }

    /// Sets the breakpoints that were asked for before there was a session, and tells the client where they are.
    pub(super) fn install_early_breakpoints(&mut self) {
        for index in 0..self.breakpoints.len() {
            let body = json!({ "reason": "changed", "breakpoint": self.install_breakpoint(index) });
            self.events.push(wire::event("breakpoint", body));
        }
    }

    /// Sets a breakpoint in the session, if there is one, and describes the outcome as the protocol's `Breakpoint`.
    fn install_breakpoint(&mut self, index: usize) -> Json {
        let breakpoint = &mut self.breakpoints[index];
        let id = breakpoint.id;
        let Some(session) = &mut self.session else {
            return json!({ "id": id, "verified": false, "reason": "pending" });
        };
        let outcome = breakpoint.set_in(session, self.numbering);
        breakpoint.stoppoint = outcome.as_ref().ok().map(|stoppoint| stoppoint.id);
        match outcome.map(|stoppoint| stoppoint.lines.first().copied()) {
            Ok(None) => json!({ "id": id, "verified": true }),
            Ok(Some(line)) => {
                let source = describe_source(session.debug_info(), line.file);
                let number = line.number - self.numbering.line_offset;
                json!({ "id": id, "verified": true, "line": number, "source": source })
            }
            Err(error) => json!({ "id": id, "verified": false, "reason": "failed", "message": wire::summary(&error) }),
        }
    }

    pub(super) fn client_id_of(&self, stoppoint: StoppointId) -> Option<u32> {
        self.breakpoints
            .iter()
            .find(|breakpoint| breakpoint.stoppoint == Some(stoppoint))
            .map(|breakpoint| breakpoint.id)
    }
}
