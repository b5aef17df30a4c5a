//! The requests about breakpoints. Each replaces all of one kind, and may come before the launch.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use softshade_debug::session::Location;
use softshade_frontend::source::FileId;

use super::{Adapter, not_launched, parse, wire};
use crate::Result;

/// A breakpoint that the client has asked for.
pub(super) struct Wish {
    id: u32,
    kind: Kind,
    asked: Asked,
    /// The session's number for it, once it has one.
    trap: Option<u32>,
}

#[derive(Clone, PartialEq)]
enum Kind {
    /// In the file with this name.
    Source(String),
    Function,
    Data,
}

/// A `SourceBreakpoint`, a `FunctionBreakpoint` or a `DataBreakpoint`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Asked {
    line: u32,
    name: String,
    /// The frame, a space, and the expression.
    data_id: String,
    condition: Option<String>,
}

impl Adapter {
    pub(super) fn set_source_breakpoints(&mut self, arguments: &Json) -> Result<Json> {
        let source = &arguments["source"];
        let referred = self.session.as_ref().zip(super::inspect::referred_file(source));
        let referred =
            referred.and_then(|(session, file): (_, FileId)| Some(session.listing().sources().get(file)?.name()));
        let name = referred.or(source["path"].as_str()).or(source["name"].as_str()).unwrap_or_default().to_owned();
        let lines: Option<Vec<u32>> = parse(&arguments["lines"])?;
        let bare = || lines.into_iter().flatten().map(|line| Asked { line, ..Asked::default() }).collect();
        Ok(self.replace(&Kind::Source(name), parse::<Option<_>>(&arguments["breakpoints"])?.unwrap_or_else(bare)))
    }

    pub(super) fn set_function_breakpoints(&mut self, arguments: &Json) -> Result<Json> {
        Ok(self.replace(&Kind::Function, parse(&arguments["breakpoints"])?))
    }

    pub(super) fn set_data_breakpoints(&mut self, arguments: &Json) -> Result<Json> {
        Ok(self.replace(&Kind::Data, parse(&arguments["breakpoints"])?))
    }

    pub(super) fn data_breakpoint_info(&mut self, arguments: &Json) -> Result<Json> {
        let (frame, expression) = self.expression_named(arguments)?;
        Ok(match self.session.as_mut().ok_or_else(not_launched)?.evaluate(&expression, frame) {
            Ok(_) => {
                json!({ "dataId": format!("{frame} {expression}"), "description": expression, "accessTypes": ["write"] })
            }
            Err(error) => json!({ "dataId": null, "description": wire::summary(&error.into()) }),
        })
    }

    fn replace(&mut self, kind: &Kind, asked: Vec<Asked>) -> Json {
        for trap in self.wishes.extract_if(.., |wish| wish.kind == *kind).filter_map(|wish| wish.trap) {
            if let Some(session) = &mut self.session {
                session.remove_trap(trap);
            }
        }
        let first = self.wishes.len();
        for asked in asked {
            self.last_wish += 1;
            self.wishes.push(Wish { id: self.last_wish, kind: kind.clone(), asked, trap: None });
        }
        json!({ "breakpoints": (first..self.wishes.len()).map(|index| self.grant(index)).collect::<Vec<_>>() })
    }

    /// Those that were made before there was a shader.
    pub(super) fn grant_early_wishes(&mut self) {
        for index in 0..self.wishes.len() {
            let body = json!({ "reason": "changed", "breakpoint": self.grant(index) });
            self.events.push(wire::event("breakpoint", body));
        }
    }

    /// Gives the protocol's `Breakpoint`.
    fn grant(&mut self, index: usize) -> Json {
        let Wish { id, kind, asked, trap } = &mut self.wishes[index];
        let Some(session) = &mut self.session else {
            return json!({ "id": id, "verified": false, "reason": "pending" });
        };
        let condition = asked.condition.as_deref().filter(|condition| !condition.trim().is_empty());
        let granted = match kind {
            Kind::Source(file) => {
                let number = asked.line.saturating_add(self.origin[0]);
                session.set_breakpoint(&Location::Line { file: Some(file), number }, condition)
            }
            Kind::Function => session.set_breakpoint(&Location::Function(&asked.name), condition),
            Kind::Data => {
                let (frame, expression) = asked.data_id.split_once(' ').unwrap_or_default();
                session.set_watchpoint(expression, condition, frame.parse().unwrap_or(0))
            }
        };
        *trap = granted.as_ref().ok().map(|granted| granted.id);
        match granted.map(|granted| granted.lines.first().copied()) {
            Ok(None) => json!({ "id": id, "verified": true }),
            Ok(Some(line)) => {
                let source = super::inspect::source(session.listing(), line.file);
                json!({ "id": id, "verified": true, "line": line.number - self.origin[0], "source": source })
            }
            Err(error) => {
                json!({ "id": id, "verified": false, "reason": "failed", "message": wire::summary(&error.into()) })
            }
        }
    }

    pub(super) fn wish_behind(&self, trap: u32) -> Option<u32> {
        self.wishes.iter().find(|wish| wish.trap == Some(trap)).map(|wish| wish.id)
    }
}
