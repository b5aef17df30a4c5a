//! The debugger: moves through a recording in both directions, and shows the variables wherever it stops.
//!
//! | Module | Does |
//! |---|---|
//! | `timeline` | Holds the present moment of the replay, and the checkpoints that lead back to earlier ones |
//! | `motion` | Implements `step`, `next`, `finish` and `continue`, forwards and backwards |
//! | `stoppoints` | Sets and tests breakpoints and watchpoints |
//! | `locations` | Finds the statements that a line or a function's name stands for |
//! | `expression` | Compiles a GLSL expression, and runs it on the present values |
//! | `quad` | Shows an expression at each pixel of the quad |
//!
//! Wherever a method takes a `frame`, it is an index into [`Session::stack`].

mod expression;
mod locations;
mod motion;
mod quad;
mod stoppoints;
mod timeline;

use std::sync::Arc;

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Storage, VariableId};
use softshade_interp::ScopeId;

pub use locations::Location;
pub use motion::{Direction, Motion, StopReason};
pub use quad::QuadValue;
pub use stoppoints::{Stoppoint, StoppointId};

use crate::trace::{Cursor, DebugInfo, Line, Recording, Trace, VariablePart};
use crate::{Result, Value, generated};
use expression::Evaluator;
use timeline::Timeline;

/// One invocation under the debugger.
pub struct Session {
    trace: Trace,
    recording: Arc<Recording>,
    timeline: Timeline,
    evaluator: Evaluator,
    stoppoints: Vec<Stoppoint>,
    /// How many stoppoints have been set, the removed ones included. No number is used twice.
    stoppoints_set: u32,
}

/// A call in progress.
pub struct StackFrame<'a> {
    /// The function's name, or `(globals)` while the initializers of the globals run.
    pub function: &'a str,
    /// The line that `span` starts on.
    pub line: Line,
    /// The statement that is about to run, or in an outer frame the one that has made the call.
    pub span: Span,
}

/// Variables that are listed together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableGroup {
    /// The parameters and locals that are in scope in a frame.
    Locals,
    /// The inputs that the shader uses, built-in ones included.
    Inputs,
    /// The outputs that the shader uses, built-in ones included.
    Outputs,
    /// The global variables that have no storage qualifier.
    Globals,
    /// The default block's uniforms, and the members of uniform blocks.
    Uniforms,
    /// Shared variables, and the members of storage blocks.
    Memory,
}

impl Session {
    /// Starts before the first line of a trace, which should have been recorded for debugging.
    pub fn new(trace: Trace) -> Result<Session> {
        let recording = trace.recording()?.clone();
        let evaluator = Evaluator::new(&*trace.workload, recording.clone())?;
        let timeline = Timeline::new(recording.clone());
        Ok(Session { trace, recording, timeline, evaluator, stoppoints: Vec::new(), stoppoints_set: 0 })
    }

    /// The trace that the session was started with, which has the pixel's history and any fault.
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// What the session's lines and spans point into.
    pub fn debug_info(&self) -> &DebugInfo {
        &self.recording.debug_info
    }

    /// The calls in progress, innermost first. There are none once the invocation has returned.
    pub fn stack(&self) -> Vec<StackFrame<'_>> {
        let module = self.debug_info().module();
        let frames = self.timeline.replay().stack().map(|(frame, cursor)| StackFrame {
            function: frame.function.map_or("(globals)", |function| &module[function].name),
            line: cursor.line,
            span: cursor.span,
        });
        frames.collect()
    }

    fn cursor(&self, frame: usize) -> Option<Cursor> {
        self.timeline.replay().stack().nth(frame).map(|(_, cursor)| cursor)
    }

    fn scope(&self, frame: usize) -> Option<ScopeId> {
        self.cursor(frame)?.scope
    }

    /// The variables of one group, in order of declaration. [`Session::value`] reads them.
    pub fn variables(&self, group: VariableGroup, frame: usize) -> Vec<VariablePart<'_>> {
        let info = self.debug_info();
        let in_use = |storage| info.variables(storage).filter(|&id| info.lane_offset(id).is_some()).collect();
        let mut variables: Vec<VariableId> = match group {
            VariableGroup::Locals => expression::visible_locals(info, self.scope(frame)),
            VariableGroup::Inputs => in_use(Storage::In),
            VariableGroup::Outputs => in_use(Storage::Out),
            VariableGroup::Globals => in_use(Storage::Private),
            VariableGroup::Uniforms => info.variables(Storage::Uniform).collect(),
            VariableGroup::Memory => info.variables(Storage::Shared).chain(info.variables(Storage::Buffer)).collect(),
        };
        // A generated output holds the user's colour. All other generated variables are hidden.
        if group != VariableGroup::Outputs {
            variables.retain(|&id| !generated::is_generated_name(&info.module()[id].name));
        }
        variables.into_iter().flat_map(|variable| VariablePart::listed(&self.recording, variable)).collect()
    }

    /// What a variable holds now. It is `None` for an input or an output that the shader never mentions.
    pub fn value(&self, part: &VariablePart<'_>) -> Option<Value> {
        part.value(self.timeline.replay())
    }

    /// Evaluates a GLSL expression as if it stood at a frame's statement. It changes nothing.
    pub fn evaluate(&mut self, expression: &str, frame: usize) -> Result<Value> {
        let compiled = self.evaluator.compile(expression, self.scope(frame))?;
        self.evaluator.value(&compiled, self.timeline.replay(), self.cursor(frame))
    }
}
