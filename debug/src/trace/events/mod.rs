//! What an invocation did, in the user's names, types and lines.

mod iterator;

use std::fmt;

use serde::Serialize;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_frontend::types::Type;

use super::{Recording, Replay, VariablePart};
use crate::{Value, printable};
use iterator::Events;

/// One thing that an invocation did. It displays as a short line of text, and serializes as an object.
#[derive(Clone, Debug, Serialize)]
pub struct TraceEvent {
    #[serde(flatten)]
    action: Action,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u32>,
    depth: usize,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
enum Action {
    Input(NamedValue),
    Parameter(NamedValue),
    Assign(NamedValue),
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
    Output(NamedValue),
}

/// A variable, or a part of one, and its value at some moment.
#[derive(Clone, Debug, Serialize)]
pub(super) struct NamedValue {
    name: String,
    #[serde(rename = "type")]
    ty: String,
    value: Value,
}

/// The inputs of an invocation, and its outputs at the end.
#[derive(Default)]
pub(super) struct Interface {
    pub inputs: Vec<NamedValue>,
    pub outputs: Vec<NamedValue>,
}

impl NamedValue {
    fn of_part(part: VariablePart<'_>, replay: &Replay) -> Option<NamedValue> {
        Some(NamedValue { value: part.value(replay)?, ty: part.ty.to_string(), name: part.name })
    }

    /// A block gives one for each member, and an input or an output that the shader never mentions gives none.
    fn of_variable(recording: &Recording, variable: VariableId, replay: &Replay) -> Vec<NamedValue> {
        let parts = VariablePart::listed(recording, variable);
        parts.into_iter().filter_map(|part| NamedValue::of_part(part, replay)).collect()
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
        if let Action::Assign(assigned) = &self.action { Some((&assigned.name, &assigned.value)) } else { None }
    }

    /// Whether this is the final value of an output. Those events come last.
    pub fn is_output(&self) -> bool {
        matches!(self.action, Action::Output(_))
    }

    /// How many calls of the user's functions are open.
    pub fn depth(&self) -> usize {
        self.depth
    }
}

/// The text leaves out the file and the line.
impl fmt::Display for TraceEvent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.action {
            Action::Input(input) => write!(f, "in {input}"),
            Action::Parameter(variable) | Action::Assign(variable) => write!(f, "{variable}"),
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
            Action::Output(output) => write!(f, "out {output}"),
        }
    }
}

impl fmt::Display for NamedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.value)
    }
}

impl Recording {
    /// Inputs, assignments, branches, calls and texture fetches in order, and then the outputs.
    pub fn events(&self) -> impl Iterator<Item = TraceEvent> {
        Events::new(self)
    }

    /// What an output holds at the end. The colour of a Shadertoy pass is `gl_FragColor`.
    pub fn output(&self, name: &str) -> Option<Value> {
        self.interface().outputs.into_iter().find(|output| output.name == name).map(|output| output.value)
    }

    pub(super) fn interface(&self) -> Interface {
        let mut replay = Replay::new(self);
        while replay.advance(self).is_some() {}
        let values_of = |variable| NamedValue::of_variable(self, variable, &replay);
        let inputs = self.debug_info.variables(Storage::In).flat_map(values_of).collect();
        let outputs = self.final_outputs(&replay).flat_map(values_of).collect();
        Interface { inputs, outputs }
    }

    /// The outputs at the end of a replay. They count only if `main` has returned, and a geometry shader emits its own.
    fn final_outputs(&self, replay: &Replay) -> impl Iterator<Item = VariableId> + use<'_> {
        let has_returned = replay.is_outside_functions() && !self.tape.is_truncated;
        let has_outputs = has_returned && self.debug_info.stage != Stage::Geometry;
        self.debug_info.variables(Storage::Out).filter(move |_| has_outputs)
    }
}
