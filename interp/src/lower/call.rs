//! Calls of the shader's own functions (section 6.1.1), which are inlined.

use softshade_frontend::tree::{Direction, Expression, FunctionId, Storage, VariableId};
use softshade_frontend::types::Type;

use super::place::Place;
use super::summary::subroutines;
use super::{Lowering, Targets};
use crate::Event;
use crate::op::Op;
use crate::ssa::Values;

/// An argument, evaluated.
#[derive(Clone)]
pub(super) struct Argument<'a> {
    /// What the parameter starts as, unless it is `out`.
    words: Option<Values>,
    /// Where the parameter goes afterwards, unless it is `in`.
    place: Option<Place<'a>>,
}

impl<'a> Lowering<'a> {
    pub(super) fn call(&mut self, function: FunctionId, arguments: &'a [Expression]) -> Values {
        let arguments = self.arguments(function, arguments);
        self.inline(function, arguments)
    }

    /// Inlines each function that the selector can name, under a branch. A selector that names none of them gives zero.
    pub(super) fn call_subroutine(
        &mut self,
        selector: &'a Expression,
        arguments: &'a [Expression],
        ty: &Type,
    ) -> Values {
        let index = self.value(selector)[0];
        let candidates: Vec<_> = subroutines(self.module, &selector.ty).collect();
        let arguments = candidates.first().map(|&(any, _)| self.arguments(any, arguments)).unwrap_or_default();
        self.with_result(ty, |this, result| {
            for (function, number) in candidates {
                let is_chosen = this.ssa.binary_with(Op::IntEqual, index, number);
                this.only_if(Some(is_chosen), |this| {
                    let words = this.inline(function, arguments.clone());
                    this.set_result(result, &words);
                });
            }
        })
    }

    fn arguments(&mut self, function: FunctionId, arguments: &'a [Expression]) -> Vec<Argument<'a>> {
        let module = self.module;
        let evaluate = |(argument, &parameter): (&'a Expression, &VariableId)| {
            let parameter = &module[parameter];
            if parameter.storage == Storage::Parameter(Direction::In) {
                return Argument { words: Some(self.value(argument)), place: None };
            }
            let place = self.place(argument);
            let old = (parameter.storage == Storage::Parameter(Direction::InOut)).then(|| self.load(&place));
            Argument { words: old.map(|old| self.convert(&old, &argument.ty, &parameter.ty)), place: Some(place) }
        };
        arguments.iter().zip(&module[function].parameters).map(evaluate).collect()
    }

    /// Lowers a function's body in place, and gives its result.
    pub(super) fn inline(&mut self, id: FunctionId, arguments: Vec<Argument<'a>>) -> Values {
        let call = self.ssa.span;
        let function = &self.module[id];
        self.with_result(&function.result, |this, result| {
            let caller_scope = this.scope.take();
            this.trace(call, Event::Call(id), &[]);
            for (&parameter, argument) in function.parameters.iter().zip(&arguments) {
                this.declare(parameter, argument.words.as_deref());
            }
            this.function_body(id, result);
            this.ssa.span = call;
            this.scope = caller_scope;
            this.trace_return(id, result);
            for (&parameter, argument) in function.parameters.iter().zip(&arguments) {
                if let Some(target) = &argument.place {
                    this.copy_out(parameter, target);
                }
            }
        })
    }

    /// A `return` leaves its value in the slots from `result` on.
    fn function_body(&mut self, id: FunctionId, result: usize) {
        let on_return = Some((self.ssa.open_block(), result));
        let outer = std::mem::replace(&mut self.targets, Targets { on_return, ..Targets::default() });
        self.module[id].body.iter().for_each(|body| self.block(body));
        self.targets = outer;
        self.ssa.close_block();
        self.ssa.assume_reachable();
    }

    fn trace_return(&mut self, id: FunctionId, result: usize) {
        if self.is_tracing() && self.error.is_none() {
            let slots = (result..).take(self.module[id].result.words() as usize);
            let words: Values = slots.map(|slot| self.ssa.slot(slot)).collect();
            self.observe(self.ssa.span, Event::Return(id), &words);
        }
    }

    /// Assigns an `out` or `inout` parameter to its argument.
    fn copy_out(&mut self, parameter: VariableId, target: &Place<'a>) {
        let source = self.variable_place(parameter);
        let words = self.load(&source);
        let words = self.convert(&words, &source.ty, &target.ty);
        self.assign(target, &words);
    }
}
