//! Turns the steps of a replay into events. Steps in generated code give none.

use std::collections::VecDeque;

use softshade_frontend::source::Span;
use softshade_frontend::tree::{FunctionId, Storage, VariableId};
use softshade_frontend::types::Type;
use softshade_interp::{BranchKind, Event};

use super::{Action, NamedValue, TraceEvent};
use crate::trace::replay::{Step, WriteTarget};
use crate::trace::{DebugInfo, Line, Recording, Replay, VariablePart};
use crate::{Value, printf};

/// An assignment shows the whole variable up to this size, and beyond it the element or member that was written.
const MAX_WHOLE_WORDS: u32 = 1024;

/// Replays a recording from its start, and ends with the outputs.
pub(super) struct Events<'a> {
    recording: &'a Recording,
    debug_info: &'a DebugInfo,
    replay: Replay,
    /// How many calls of the user's functions are open.
    depth: usize,
    /// One step can give several events, as an input block does.
    queue: VecDeque<TraceEvent>,
    is_finished: bool,
}

impl Iterator for Events<'_> {
    type Item = TraceEvent;

    fn next(&mut self) -> Option<TraceEvent> {
        while self.queue.is_empty() && !self.is_finished {
            match self.replay.advance(self.recording) {
                Some(step) => self.push_step(&step),
                None => self.push_outputs(),
            }
        }
        self.queue.pop_front()
    }
}

impl<'a> Events<'a> {
    pub(super) fn new(recording: &'a Recording) -> Events<'a> {
        let debug_info = &recording.debug_info;
        let replay = Replay::new(recording);
        Events { recording, debug_info, replay, depth: 0, queue: VecDeque::new(), is_finished: false }
    }

    fn push(&mut self, line: Option<Line>, action: Action) {
        let file = line.map(|line| self.debug_info.file_name(line.file).to_owned());
        self.queue.push_back(TraceEvent { action, file, line: line.map(|line| line.number), depth: self.depth });
    }

    fn push_step(&mut self, step: &Step<'_>) {
        let line = self.debug_info.line_of_point(step.point);
        match *step.event {
            Event::Declare(variable) => self.push_declaration(variable, line, step.words),
            Event::Call(function) => self.push_call(function, line),
            Event::Return(function) => self.push_return(function, line, step.words),
            _ if line.is_none() => {}
            _ => {
                if let Some(action) = self.action(step) {
                    self.push(line, action);
                }
            }
        }
    }

    fn push_outputs(&mut self) {
        for output in self.recording.final_outputs(&self.replay) {
            self.push_variable(output, Action::Output);
        }
        self.is_finished = true;
    }

    /// Inputs are always shown. Any other variable is shown if the user declared it and gave it a value.
    fn push_declaration(&mut self, variable: VariableId, line: Option<Line>, initial_value: &[u32]) {
        match self.debug_info.module()[variable].storage {
            Storage::In => self.push_variable(variable, Action::Input),
            _ if line.is_none() || initial_value.is_empty() => {}
            Storage::Parameter(_) => self.push_variable(variable, Action::Parameter),
            _ => self.push_variable(variable, Action::Assign),
        }
    }

    /// Shows a variable's present value, on the line that declares it.
    fn push_variable(&mut self, variable: VariableId, action: fn(NamedValue) -> Action) {
        let declared = &self.debug_info.module()[variable];
        let is_in_source = declared.builtin.is_none() && declared.span.start < declared.span.end;
        let line = self.debug_info.line_of_span(declared.span).filter(|_| is_in_source);
        for value in NamedValue::of_variable(self.recording, variable, &self.replay) {
            self.push(line, action(value));
        }
    }

    /// A call that the user did not write, such as that of `main`, is shown at the function that it calls.
    fn push_call(&mut self, id: FunctionId, call_line: Option<Line>) {
        let function = &self.debug_info.module()[id];
        let Some(function_line) = self.debug_info.line_of_span(function.span) else { return };
        let line = call_line.filter(|_| self.depth > 0).unwrap_or(function_line);
        self.push(Some(line), Action::Call { name: function.name.clone() });
        self.depth += 1;
    }

    /// The return from a call that the user did not write is shown at the function's closing brace.
    fn push_return(&mut self, id: FunctionId, call_line: Option<Line>, result: &[u32]) {
        let function = &self.debug_info.module()[id];
        if self.debug_info.line_of_span(function.span).is_none() {
            return;
        }
        self.depth = self.depth.saturating_sub(1);
        let closing_line = || self.debug_info.line_of_span(self.debug_info.closing_brace(id));
        let line = call_line.filter(|_| self.depth > 0).or_else(closing_line);
        let value = Value::new(function.result.clone(), result.to_vec());
        self.push(line, Action::Return { name: function.name.clone(), value });
    }

    /// Describes a step that gives at most one event and leaves the depth as it is.
    fn action(&self, step: &Step<'_>) -> Option<Action> {
        let words = step.words;
        Some(match step.event {
            Event::Assign { variable, ty, offsets } => self.assignment(*variable, ty, offsets, words),
            &Event::Branch(kind) => {
                let ty = if kind == BranchKind::Switch { Type::INT } else { Type::BOOL };
                let condition = self.source_on_one_line(self.debug_info.stage_code().point(step.point).span);
                Action::Branch { kind: branch_name(kind), condition, value: Value::new(ty, words.to_vec()) }
            }
            Event::Fetch { sampler, coordinates, result } => {
                let mut rest = words.iter().copied();
                let mut take = |ty: &Type| Value::new(ty.clone(), rest.by_ref().take(ty.words() as usize).collect());
                let coordinates = take(coordinates);
                let lod = take(&Type::FLOAT);
                let value = take(result);
                Action::Fetch { sampler: self.source_on_one_line(*sampler), coordinates, lod, value }
            }
            Event::Print { format, types } => Action::Print { text: printf::format(format, types, words) },
            Event::Barrier => Action::Barrier,
            Event::Discard => Action::Discard,
            Event::Declare(_) | Event::Call(_) | Event::Return(_) => return None,
            Event::Statement { .. } | Event::Access { .. } | Event::Finding { .. } | Event::Executed(_) => return None,
        })
    }

    fn assignment(&self, variable: VariableId, assigned_type: &Type, offsets: &[u32], words: &[u32]) -> Action {
        let target = WriteTarget::decode(self.debug_info, variable, offsets, words);
        let part = target.and_then(|target| self.part_to_show(variable, assigned_type, target, offsets));
        if let Some(assigned) = part.and_then(|part| NamedValue::of_part(part, &self.replay)) {
            return Action::Assign(assigned);
        }
        // A block without an instance name goes by its block name.
        let whole = VariablePart::whole(self.recording, variable);
        Action::Dropped { name: if whole.name.is_empty() { whole.ty.to_string() } else { whole.name } }
    }

    /// The whole variable, unless it is large, nameless or shared. Then it is narrowed towards what was written.
    fn part_to_show(
        &self,
        variable: VariableId,
        assigned_type: &Type,
        target: WriteTarget,
        offsets: &[u32],
    ) -> Option<VariablePart<'a>> {
        let is_shared = matches!(self.debug_info.module()[variable].storage, Storage::Shared | Storage::Buffer);
        let is_too_much =
            |part: &VariablePart<'_>| is_shared || part.name.is_empty() || part.ty.words() > MAX_WHOLE_WORDS;
        let mut part = VariablePart::whole(self.recording, variable);
        while part.is_aggregate() && part.ty != *assigned_type && is_too_much(&part) {
            part = part.child_holding(target, *offsets.first()?)?;
        }
        Some(part)
    }

    fn source_on_one_line(&self, span: Span) -> String {
        self.debug_info.sources().snippet(span).split_whitespace().collect::<Vec<_>>().join(" ")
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
