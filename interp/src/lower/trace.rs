//! Puts in the points that a debugger and a coverage report need.

use softshade_frontend::source::Span;
use softshade_frontend::tree::{Storage, VariableId};

use super::Lowering;
use super::place::{Place, Root};
use crate::ssa::{Intrinsic, Value};
use crate::{BranchKind, Event, Instrumentation, Point, PointId, ScopeId};

impl<'a> Lowering<'a> {
    pub(super) fn new_point(&mut self, span: Span, event: Event) -> PointId {
        self.points.push(Point { span, event });
        PointId(self.points.len() as u32 - 1)
    }

    pub(super) fn observe(&mut self, span: Span, event: Event, words: &[Value]) {
        let point = self.new_point(span, event);
        self.ssa.call(Intrinsic::Observe(point), words, 0);
    }

    pub(super) fn is_tracing(&self) -> bool {
        self.options.instrumentation == Instrumentation::Trace
    }

    fn follows_control(&self) -> bool {
        matches!(self.options.instrumentation, Instrumentation::Trace | Instrumentation::Coverage)
    }

    pub(super) fn trace(&mut self, span: Span, event: Event, words: &[Value]) {
        if self.is_tracing() {
            self.observe(span, event, words);
        }
    }

    pub(super) fn trace_statement(&mut self, span: Span) {
        if self.follows_control() {
            self.observe(span, Event::Statement { scope: self.scope }, &[]);
        }
    }

    pub(super) fn trace_branch(&mut self, span: Span, kind: BranchKind, condition: Value) {
        if self.follows_control() {
            self.observe(span, Event::Branch(kind), &[condition]);
        }
    }

    pub(super) fn trace_declaration(&mut self, variable: VariableId, words: Option<&[Value]>) {
        if self.is_tracing() {
            self.observe(self.module[variable].span, Event::Declare(variable), words.unwrap_or_default());
            self.trace_scope(variable);
        }
    }

    fn trace_scope(&mut self, variable: VariableId) {
        if self.is_tracing() && matches!(self.module[variable].storage, Storage::Local | Storage::Parameter(_)) {
            self.scopes.push((variable, self.scope));
            self.scope = Some(ScopeId(self.scopes.len() as u32 - 1));
        }
    }

    pub(super) fn trace_assignment(&mut self, place: &Place<'a>, words: &[Value]) {
        if let Some(variable) = place.variable.filter(|_| self.is_tracing()) {
            let event = Event::Assign { variable, ty: place.ty.clone(), offsets: place.offsets().into_vec() };
            let mut words = [&[self.moving_offset(&place.indices)], words].concat();
            if let Root::Block { first, choice, .. } = &place.root
                && !choice.is_empty()
            {
                words.push(self.block_number(first.0, choice));
            }
            self.observe(self.ssa.span, event, &words);
        }
    }
}
