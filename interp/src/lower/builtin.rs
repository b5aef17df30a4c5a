//! Calls of built-in functions (chapter 8), but for textures and images.

use std::sync::Arc;

use softshade_frontend::program::Placement;
use softshade_frontend::scalar::{self, Operand};
use softshade_frontend::tree::{
    AtomicOperation, BuiltInFunction as B, DerivativeAxis, DerivativeControl, Expression, MathFunction, Vote,
};
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use super::expression::operands;
use super::sanitize::Operation;
use super::summary::in_arguments;
use crate::Event;
use crate::op::Op;
use crate::ssa::{Interpolation, Intrinsic, Kind, Space, Value, Values};

impl<'a> Lowering<'a> {
    pub(super) fn builtin(&mut self, function: B, arguments: &'a [Expression], ty: &Type) -> Values {
        match function {
            B::Math(function) => self.math(function, arguments, ty),
            B::Texture(function) => self.texture(function, arguments, ty),
            B::Image(function) => self.image(function, arguments, ty),
            B::SubpassLoad => self.subpass_load(arguments),
            B::Atomic(operation) => self.atomic(operation, arguments),
            B::AtomicCounter => {
                let (binding, address) = self.counter(&arguments[0]);
                self.ssa.call(Intrinsic::Load(Space::Counters), &[binding, address], 1)
            }
            B::AtomicCounterIncrement => self.atomic(AtomicOperation::Add, arguments),
            B::AtomicCounterDecrement => {
                let before = self.atomic(AtomicOperation::Subtract, arguments)[0];
                Values::from_elem(self.ssa.binary_with(Op::IntSub, before, 1), 1)
            }
            B::Derivative(axis, control) => {
                let words = self.value(&arguments[0]);
                self.check_quad_is_whole("a derivative");
                words.into_iter().map(|word| self.derivative(word, axis, control)).collect()
            }
            B::InterpolateAtCentroid => self.interpolate(Interpolation::Centroid, arguments),
            B::InterpolateAtSample => self.interpolate(Interpolation::Sample, arguments),
            B::InterpolateAtOffset => self.interpolate(Interpolation::Offset, arguments),
            B::Vote(vote) => {
                let value = self.value(&arguments[0])[0];
                Values::from_elem(self.vote(vote, value), 1)
            }
            B::EmitVertex => {
                let stream = self.constant_argument(arguments.first());
                let outputs = self.current_outputs();
                self.ssa.call(Intrinsic::EmitVertex { stream }, &outputs, 0)
            }
            B::EndPrimitive => {
                let stream = self.constant_argument(arguments.first());
                self.ssa.call(Intrinsic::EndPrimitive { stream }, &[], 0)
            }
            B::Barrier => {
                if self.is_tracing() || self.is_sanitizing() {
                    self.observe(self.ssa.span, Event::Barrier, &[]);
                }
                self.ssa.emit(Kind::Barrier, &[], 0)
            }
            B::MemoryBarrier => Values::new(),
            B::IsHelperInvocation => self.ssa.call(Intrinsic::IsHelper, &[], 1),
        }
    }

    /// The value of an argument that must be a constant expression. Zero if there is none.
    pub(super) fn constant_argument(&mut self, argument: Option<&'a Expression>) -> u32 {
        let was_optimizing = self.ssa.set_optimizing(true);
        let value = argument.map(|argument| self.value(argument)[0]);
        self.ssa.set_optimizing(was_optimizing);
        value.and_then(|value| self.ssa.bits_of(value)).unwrap_or(0)
    }

    fn math(&mut self, function: MathFunction, arguments: &'a [Expression], ty: &Type) -> Values {
        let (inputs, outputs) = arguments.split_at(in_arguments(function, arguments));
        let values = self.values(inputs);
        let places: Vec<_> = outputs.iter().map(|output| self.place(output)).collect();
        let arguments = operands(inputs, &values);
        let mut words = scalar::call(&mut self.ssa, function, &arguments, ty);
        let (result, mut rest) = words.split_at(ty.words() as usize);
        self.check_operation(Operation::Function(function), &arguments, Operand { ty, words: result });
        for place in places {
            let parameter = match function {
                MathFunction::Frexp => inputs[0].ty.with_scalar(Scalar::Int),
                _ => inputs[0].ty.clone(),
            };
            let (written, later) = rest.split_at(parameter.words() as usize);
            let written = self.convert(written, &parameter, &place.ty);
            self.assign(&place, &written);
            rest = later;
        }
        words.truncate(ty.words() as usize);
        words
    }

    /// A counter's buffer binding and byte address.
    fn counter(&mut self, counter: &'a Expression) -> (Value, Value) {
        let handle = self.value(counter)[0];
        (self.ssa.binary_with(Op::UintShiftRight, handle, 24), self.ssa.binary_with(Op::And, handle, 0x00ff_ffff))
    }

    /// Lowers an atomic on memory or on a counter. With no value among the arguments, the value is one.
    fn atomic(&mut self, operation: AtomicOperation, arguments: &'a [Expression]) -> Values {
        let target = &arguments[0];
        let place = (!matches!(target.ty, Type::Opaque(_))).then(|| self.place(target));
        let (space, which, address) = if let Some(place) = &place {
            let Some((space, which, addresses)) = self.addresses(place, super::sanitize::atomic_access(operation))
            else {
                self.refuse("an atomic function needs a buffer or shared variable".into());
                return self.load(place);
            };
            (space, which, addresses[0])
        } else {
            let (binding, address) = self.counter(target);
            (Space::Counters, binding, address)
        };
        let [value, compare] = self.atomic_data(&arguments[1..]);
        let signed = target.ty == Type::INT;
        let before =
            self.ssa.call(Intrinsic::Atomic { space, operation, signed }, &[which, address, value, compare], 1);
        if let Some(place) = place.filter(|_| self.is_tracing()) {
            let after = self.load(&place);
            self.trace_assignment(&place, &after);
        }
        before
    }

    /// The value and what it is compared with, from the arguments `(data)` or `(compare, data)`.
    pub(super) fn atomic_data(&mut self, arguments: &'a [Expression]) -> [Value; 2] {
        let words: Vec<Value> = arguments.iter().map(|argument| self.exported(argument)[0]).collect();
        let one = self.ssa.constant(1);
        [words.last().copied().unwrap_or(one), words.first().copied().unwrap_or(one)]
    }

    /// The expression's words as the world outside may see them.
    pub(super) fn exported(&mut self, expression: &'a Expression) -> Values {
        let words = self.value(expression);
        self.export(&expression.ty, &words)
    }

    fn derivative(&mut self, word: Value, axis: DerivativeAxis, control: DerivativeControl) -> Value {
        let coarse = control == DerivativeControl::Coarse;
        if axis != DerivativeAxis::Width {
            return self.ssa.call(Intrinsic::Derivative { vertical: axis == DerivativeAxis::Y, coarse }, &[word], 1)[0];
        }
        let [across, up] = [DerivativeAxis::X, DerivativeAxis::Y].map(|axis| {
            let change = self.derivative(word, axis, control);
            self.ssa.unary(Op::Abs, change)
        });
        self.ssa.binary(Op::Add, across, up)
    }

    fn vote(&mut self, vote: Vote, value: Value) -> Value {
        let opposite = self.ssa.unary(Op::Not, value);
        let [some_true, some_false] =
            [value, opposite].map(|value| self.ssa.call(Intrinsic::AnyInQuad, &[value], 1)[0]);
        match vote {
            Vote::Any => some_true,
            Vote::All => self.ssa.unary(Op::Not, some_false),
            Vote::AllEqual => self.ssa.binary(Op::Xor, some_true, some_false),
        }
    }

    fn interpolate(&mut self, at: Interpolation, arguments: &'a [Expression]) -> Values {
        let place = self.place(&arguments[0]);
        let zero = self.ssa.constant(0);
        let position = arguments.get(1).map_or(Values::from_elem(zero, 1), |position| self.value(position));
        let placement = place.variable.map(|variable| &self.stage.placements[variable.0 as usize]);
        let Some(Placement::Interface { slots, .. }) = placement else { return self.load(&place) };
        self.pick(&place, &place.offsets(), |this, word| {
            let intrinsic = Intrinsic::Interpolate(slots[word as usize], at);
            this.ssa.call(intrinsic, &[position[0], position[position.len() - 1]], 1)[0]
        })
    }

    pub(super) fn print(&mut self, format: &Arc<str>, arguments: &'a [Expression]) -> Values {
        let words: Values = arguments.iter().flat_map(|argument| self.exported(argument)).collect();
        let types = arguments.iter().map(|argument| argument.ty.clone()).collect();
        self.observe(self.ssa.span, Event::Print { format: format.clone(), types }, &words);
        Values::new()
    }
}
