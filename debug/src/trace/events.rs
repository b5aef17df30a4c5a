//! What an invocation did, in the user's names, types and lines.

use std::fmt;

use serde::Serialize;
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{FunctionId, Storage, VariableId};
use softshade_frontend::types::Type;
use softshade_interp::{BranchKind, Event};

use super::parts::Part;
use super::recording::{Line, Recording};
use super::replay::{Replay, Step, Write};
use crate::{Value, printable, printf};

/// An assignment shows the whole variable up to this size, and beyond it the element or member that was written.
const MAX_WHOLE_WORDS: u32 = 1024;

/// One thing that an invocation did. It displays and serializes as a line of `softshade trace`.
#[derive(Clone, Debug, Serialize)]
pub struct TraceEvent {
    #[serde(flatten)]
    action: Action,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    /// How many calls of the user's functions are open.
    depth: usize,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
enum Action {
    Input(Named),
    Parameter(Named),
    Assign(Named),
    /// A write that was out of range.
    Dropped {
        name: String,
    },
    Branch {
        kind: &'static str,
        condition: String,
        value: Value,
    },
    Call {
        name: String,
    },
    Return {
        name: String,
        value: Value,
    },
    Fetch {
        sampler: String,
        coordinates: Value,
        lod: Value,
        value: Value,
    },
    Print {
        text: String,
    },
    Barrier,
    Discard,
    Output(Named),
}

#[derive(Clone, Debug, Serialize)]
pub struct Named {
    pub name: String,
    #[serde(rename = "type")]
    ty: String,
    pub value: Value,
}

impl Named {
    fn of(part: Part<'_>, replay: &Replay) -> Option<Named> {
        Some(Named { value: part.value(replay)?, ty: part.ty.to_string(), name: part.name })
    }
}

impl TraceEvent {
    /// The name of the file that it happened in. A built-in input or output has none.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line in [`TraceEvent::file`], from 1.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// The variable and its whole new value, if this is an assignment.
    pub fn assignment(&self) -> Option<(&str, &Value)> {
        if let Action::Assign(it) = &self.action { Some((&it.name, &it.value)) } else { None }
    }

    pub fn is_output(&self) -> bool {
        matches!(self.action, Action::Output(_))
    }

    pub fn depth(&self) -> usize {
        self.depth
    }
}

/// Without its place.
impl fmt::Display for TraceEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.action {
            Action::Input(it) => write!(f, "in {it}"),
            Action::Parameter(it) | Action::Assign(it) => write!(f, "{it}"),
            Action::Dropped { name } => write!(f, "a write to {name} is out of range, and is dropped"),
            Action::Branch { kind, condition, value } => write!(f, "{kind} ({}) is {value}", printable(condition)),
            Action::Call { name } => write!(f, "call {name}"),
            Action::Return { name, value } if *value.ty() == Type::Void => write!(f, "{name} returns"),
            Action::Return { name, value } => write!(f, "{name} returns {value}"),
            Action::Fetch { sampler, coordinates, lod, value } => {
                write!(f, "fetch {} at {coordinates}, level {lod}: {value}", printable(sampler))
            }
            Action::Print { text } => write!(f, "print {}", printable(text)),
            Action::Barrier => f.write_str("barrier"),
            Action::Discard => f.write_str("discard"),
            Action::Output(it) => write!(f, "out {it}"),
        }
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.value)
    }
}

/// Replays a recording from its start, and ends with the outputs.
pub struct Events<'a> {
    recording: &'a Recording,
    replay: Replay,
    depth: usize,
    /// In reverse.
    ready: Vec<TraceEvent>,
    is_finished: bool,
}

impl<'a> Events<'a> {
    pub fn new(recording: &'a Recording) -> Events<'a> {
        Events { recording, replay: Replay::new(recording), depth: 0, ready: Vec::new(), is_finished: false }
    }

    fn add(&mut self, line: Option<Line>, action: Action) {
        let file = line.map(|line| self.recording.listing.file_name(line.file).to_owned());
        self.ready.push(TraceEvent { action, file, line: line.map(|line| line.number), depth: self.depth });
    }

    fn describe(&mut self, step: &Step<'_>) {
        let listing = &self.recording.listing;
        let (line, words) = (listing.line(step.id), step.words);
        let action = match step.event {
            &Event::Declare(variable) => return self.declare(variable, line, words),
            &Event::Call(function) | &Event::Return(function) => return self.cross(function, step),
            _ if line.is_none() => return,
            Event::Assign { variable, ty, offsets } => self.assignment(*variable, ty, offsets, words),
            &Event::Branch(kind) => {
                let ty = if kind == BranchKind::Switch { Type::INT } else { Type::BOOL };
                let condition = self.snippet(listing.stage_code().point(step.id).span);
                Action::Branch { kind: branch_name(kind), condition, value: Value::new(ty, words.to_vec()) }
            }
            Event::Fetch { sampler, coordinates, result } => {
                let mut rest = words.iter().copied();
                let [coordinates, lod, value] = [coordinates, &Type::FLOAT, result]
                    .map(|ty| Value::new(ty.clone(), rest.by_ref().take(ty.words() as usize).collect()));
                Action::Fetch { sampler: self.snippet(*sampler), coordinates, lod, value }
            }
            Event::Print { format, types } => Action::Print { text: printf::format(format, types, words) },
            Event::Barrier => Action::Barrier,
            Event::Discard => Action::Discard,
            Event::Statement { .. } | Event::Access { .. } | Event::Finding { .. } | Event::Executed(_) => return,
        };
        self.add(line, action);
    }

    /// On one line.
    fn snippet(&self, span: Span) -> String {
        self.recording.listing.sources().snippet(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn declare(&mut self, variable: VariableId, line: Option<Line>, words: &[u32]) {
        let declared = &self.recording.listing.module()[variable];
        let action = match declared.storage {
            Storage::In => return self.add_variable(variable, Action::Input),
            _ if line.is_none() || words.is_empty() => return,
            Storage::Parameter(_) => Action::Parameter,
            _ => Action::Assign,
        };
        self.add_variable(variable, action);
    }

    fn add_variable(&mut self, variable: VariableId, action: fn(Named) -> Action) {
        let declared = &self.recording.listing.module()[variable];
        let is_declared = declared.builtin.is_none() && declared.span.start < declared.span.end;
        let line = self.recording.listing.line_at(declared.span).filter(|_| is_declared);
        for part in Part::listed(self.recording, variable) {
            Named::of(part, &self.replay).into_iter().for_each(|named| self.add(line, action(named)));
        }
    }

    /// A call from generated code is shown at the function that it calls.
    fn cross(&mut self, id: FunctionId, step: &Step<'_>) {
        let listing = &self.recording.listing;
        let function = &listing.module()[id];
        let Some(own_line) = listing.line_at(function.span) else { return };
        let (name, call) = (function.name.clone(), listing.line(step.id).filter(|_| self.depth > 0));
        if matches!(step.event, Event::Call(_)) {
            self.add(call.or(Some(own_line)), Action::Call { name });
            self.depth += 1;
        } else {
            self.depth = self.depth.saturating_sub(1);
            let line = call.filter(|_| self.depth > 0).or_else(|| listing.line_at(listing.closing_brace(id)));
            self.add(line, Action::Return { name, value: Value::new(function.result.clone(), step.words.to_vec()) });
        }
    }

    fn assignment(&self, variable: VariableId, ty: &Type, offsets: &[u32], words: &[u32]) -> Action {
        let listing = &self.recording.listing;
        let is_memory = matches!(listing.module()[variable].storage, Storage::Shared | Storage::Buffer);
        let whole = Part::whole(self.recording, variable);
        let written = Write::new(listing, variable, offsets, words).and_then(|write| {
            let mut part = whole.clone();
            while part.is_aggregate()
                && part.ty != *ty
                && (is_memory || part.name.is_empty() || part.ty.words() > MAX_WHOLE_WORDS)
            {
                part = part.child_holding(write, *offsets.first()?)?;
            }
            Named::of(part, &self.replay)
        });
        let name = || if whole.name.is_empty() { whole.ty.to_string() } else { whole.name.clone() };
        written.map_or_else(|| Action::Dropped { name: name() }, Action::Assign)
    }
}

impl Iterator for Events<'_> {
    type Item = TraceEvent;

    fn next(&mut self) -> Option<TraceEvent> {
        while self.ready.is_empty() && !self.is_finished {
            match self.replay.advance(self.recording) {
                Some(step) => self.describe(&step),
                None => {
                    self.is_finished = true;
                    outputs(self.recording, &self.replay).for_each(|output| self.add_variable(output, Action::Output));
                }
            }
            self.ready.reverse();
        }
        self.ready.pop()
    }
}

fn branch_name(kind: BranchKind) -> &'static str {
    match kind {
        BranchKind::If => "if",
        BranchKind::Loop => "loop",
        BranchKind::Switch => "switch",
        BranchKind::Conditional => "select",
        BranchKind::ShortCircuit => "short-circuit",
    }
}

/// The variables of one kind of storage.
pub fn variables(recording: &Recording, storage: Storage) -> impl Iterator<Item = VariableId> {
    let variables = (0..).map(VariableId).zip(&recording.listing.module().variables);
    variables.filter(move |(_, variable)| variable.storage == storage).map(|(id, _)| id)
}

/// At the end of a replay. There are none unless `main` has returned, and a geometry shader has emitted its own.
fn outputs<'a>(recording: &'a Recording, replay: &Replay) -> impl Iterator<Item = VariableId> + use<'a> {
    let has_any = replay.frames.len() == 1 && !recording.tape.is_cut && recording.listing.stage != Stage::Geometry;
    variables(recording, Storage::Out).filter(move |_| has_any)
}

/// The inputs and the outputs of an invocation.
pub fn interface(recording: &Recording) -> [Vec<Named>; 2] {
    let mut replay = Replay::new(recording);
    while replay.advance(recording).is_some() {}
    let named = |variables: Vec<VariableId>| {
        let parts = variables.into_iter().flat_map(|variable| Part::listed(recording, variable));
        parts.filter_map(|part| Named::of(part, &replay)).collect()
    };
    [variables(recording, Storage::In).collect(), outputs(recording, &replay).collect()].map(named)
}
