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

    /// A selector that names no function of its type gives zero.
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

    pub(super) fn inline(&mut self, id: FunctionId, arguments: Vec<Argument<'a>>) -> Values {
        let (module, call) = (self.module, self.ssa.span);
        let function = &module[id];
        self.with_result(&function.result, |this, result| {
            let caller_scope = this.scope.take();
            this.trace(call, Event::Call(id), &[]);
            for (&parameter, argument) in function.parameters.iter().zip(&arguments) {
                this.declare(parameter, argument.words.as_deref());
            }
            let on_return = Some((this.ssa.open_block(), result));
            let outer = std::mem::replace(&mut this.targets, Targets { on_return, ..Targets::default() });
            function.body.iter().for_each(|body| this.block(body));
            this.targets = outer;
            this.ssa.close_block();
            this.ssa.assume_reachable();
            (this.ssa.span, this.scope) = (call, caller_scope);
            if this.is_tracing() && this.error.is_none() {
                let words: Values =
                    (result..).take(function.result.words() as usize).map(|slot| this.ssa.slot(slot)).collect();
                this.observe(call, Event::Return(id), &words);
            }
            for (&parameter, argument) in function.parameters.iter().zip(&arguments) {
                let Some(target) = &argument.place else { continue };
                let source = this.variable_place(parameter);
                let words = this.load(&source);
                let words = this.convert(&words, &source.ty, &target.ty);
                this.assign(target, &words);
            }
        })
    }
}
