//! Puts in the checks for undefined behaviour. Each does nothing unless the shader is compiled for the sanitizer.

use softshade_frontend::program::Slot;
use softshade_frontend::scalar::{Evaluator, Operand, Primitive};
use softshade_frontend::source::Span;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::{
    AtomicOperation, BinaryOperator, BuiltIn, Direction, MathFunction as F, Storage, VariableId,
};
use softshade_frontend::types::{Scalar, Type};

use super::Lowering;
use super::place::{Place, Root};
use crate::op::Op;
use crate::ssa::shadow::{self, UNSTAMPED};
use crate::ssa::{ImageAction, Intrinsic, Space, Trigger, Value, Values};
use crate::{AccessKind, AccessedSpace, Event, FindingKind, Instrumentation};

/// Something that computes numbers, for the checks of its operands and results.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Binary(BinaryOperator),
    Function(F),
    Conversion,
}

pub(super) fn atomic_access(operation: AtomicOperation) -> AccessKind {
    if operation == AtomicOperation::Exchange { AccessKind::Exchange } else { AccessKind::Atomic }
}

impl<'a> Lowering<'a> {
    pub(super) fn is_sanitizing(&self) -> bool {
        self.options.instrumentation == Instrumentation::Sanitize && self.error.is_none()
    }

    pub(super) fn report(&mut self, kind: FindingKind, message: String, trigger: Trigger, words: &[Value]) {
        let point = self.new_point(self.ssa.span, Event::Finding { kind, message });
        self.ssa.call(Intrinsic::Report(point, trigger), words, 0);
    }

    pub(super) fn report_if(&mut self, kind: FindingKind, message: impl Into<String>, condition: Value) {
        if self.ssa.known_truth(condition) != Some(false) {
            self.report(kind, message.into(), Trigger::Nonzero, &[condition]);
        }
    }

    /// Reports an uninitialised value where it is used, and gives it back cleared, so that it is reported once.
    pub(super) fn require_initialized(&mut self, value: Value, usage: &str) -> Value {
        if !self.is_sanitizing() || self.ssa.is_per_draw(value) {
            return value;
        }
        let shadow = self.ssa.shadow_of(&[value]);
        let clear = self.ssa.constant(0);
        self.report_if(FindingKind::Uninitialized, format!("{usage} depends on an uninitialised value"), shadow);
        self.ssa.with_shadow(value, clear)
    }

    pub(super) fn check_index(&mut self, index: Value, ty: &Type, count: u32) {
        if self.is_sanitizing() {
            let inside = self.ssa.binary_with(Op::UintLess, index, count);
            let outside = self.ssa.unary(Op::Not, inside);
            self.report_if(FindingKind::OutOfBounds, format!("the index is outside its `{ty}`"), outside);
        }
    }

    pub(super) fn check_access(&mut self, place: &Place<'a>, which: Value, addresses: &[Value], kind: AccessKind) {
        let Some(&last) = addresses.last().filter(|_| self.is_sanitizing()) else { return };
        let space = if matches!(place.root, Root::Shared) { AccessedSpace::Shared } else { AccessedSpace::Block };
        for &address in addresses {
            self.observe(self.ssa.span, Event::Access { space, kind }, &[which, address]);
        }
        if space == AccessedSpace::Block {
            // An index that is out of range has had its own report.
            let size = self.ssa.call(Intrinsic::Size(Space::Block), &[which], 1)[0];
            let inside = self.ssa.binary(Op::UintLess, last, size);
            let indexed_well = self.ssa.binary_with(Op::UintLess, last, crate::OUT_OF_RANGE * 4);
            let past_the_end = self.ssa.binary(Op::Xor, inside, indexed_well);
            self.report_if(FindingKind::OutOfBounds, "this is past the end of the buffer", past_the_end);
        }
    }

    /// Reports an access to an image, for the search for races. `texel` is the unit, three coordinates and the sample.
    pub(super) fn check_image_access(&mut self, action: ImageAction, texel: &[Value]) {
        let kind = match action {
            ImageAction::Load => AccessKind::Read,
            ImageAction::Store => AccessKind::Write,
            ImageAction::Atomic(operation) => atomic_access(operation),
            ImageAction::Size | ImageAction::Samples => return,
        };
        if self.is_sanitizing() {
            self.observe(self.ssa.span, Event::Access { space: AccessedSpace::Image, kind }, texel);
        }
    }

    /// Checks the coordinates of a `texelFetch`. What image functions do out of range is defined (OpenGL 4.6, section
    /// 8.26).
    pub(super) fn check_texel(&mut self, coordinates: &[Value], size: &[Value]) {
        let inside = coordinates.iter().zip(size).fold(self.ssa.bool(true), |so_far, (&coordinate, &size)| {
            let inside = self.ssa.binary(Op::UintLess, coordinate, size);
            self.ssa.binary(Op::And, so_far, inside)
        });
        let outside = self.ssa.unary(Op::Not, inside);
        self.report_if(FindingKind::OutOfBounds, "the texel is outside the texture", outside);
    }

    pub(super) fn check_quad_is_whole(&mut self, what: &str) {
        if self.is_sanitizing() {
            let message = format!("{what} needs the neighbouring pixels, but not all of them run this code");
            self.report(FindingKind::DivergentDerivative, message, Trigger::PartialQuad, &[]);
        }
    }

    /// Looks for operands outside the operation's domain, and for any other new NaN or 16-bit infinity.
    pub(super) fn check_operation(&mut self, operation: Operation, operands: &[Operand<'_>], result: Operand<'_>) {
        if !self.is_sanitizing() {
            return;
        }
        let mut sources: Values = operands.iter().flat_map(|operand| self.as_floats(*operand)).collect();
        if let Some((message, outside)) = self.domain(operation, operands, result.ty) {
            self.report_if(FindingKind::Domain, message, outside);
            // `true` is a NaN, so this keeps a second report away.
            sources.push(outside);
        }
        let casts_bits =
            matches!(operation, Operation::Function(F::IntBitsToFloat | F::UintBitsToFloat | F::PackDouble2x32));
        let results = if casts_bits || sources.is_empty() { Values::new() } else { self.as_floats(result) };
        let count = results.len() as u8;
        let words = [&results[..], &sources].concat();
        if count > 0 && !matches!(operation, Operation::Conversion) {
            self.report(FindingKind::Nan, "this makes a NaN out of numbers".into(), Trigger::NewNan(count), &words);
        }
        if count > 0 && self.ssa.is_narrow() {
            self.report_overflow(count, &words);
        }
    }

    pub(super) fn report_overflow(&mut self, results: u8, words: &[Value]) {
        let message = "this overflows a 16-bit float, which ends at 65504".into();
        self.report(FindingKind::Precision, message, Trigger::NewInfinity(results), words);
    }

    /// A float for each floating-point component, which is NaN if that is.
    fn as_floats(&mut self, operand: Operand<'_>) -> Values {
        match operand.ty.scalar() {
            Some(Scalar::Float) => operand.words.into(),
            Some(Scalar::Double) => {
                let narrow = |pair: &[Value]| {
                    self.ssa.apply(Primitive::Convert(Scalar::Float), Scalar::Double, &[[pair[0], pair[1]]])[0]
                };
                operand.words.chunks(2).map(narrow).collect()
            }
            _ => Values::new(),
        }
    }

    /// Gives a value that is written to an output the mark of this assignment, to be blamed if it is uninitialised.
    pub(super) fn stamp_output(&mut self, place: &Place<'a>, words: &[Value]) -> Values {
        let Some(variable) = place.variable.filter(|_| self.is_sanitizing()) else { return words.into() };
        match self.module[variable].storage {
            Storage::Out | Storage::Parameter(Direction::Out | Direction::InOut) => {
                let stamp = self.new_stamp(variable, self.ssa.span);
                words.iter().map(|&word| self.ssa.call(Intrinsic::Stamp(stamp), &[word], 1)[0]).collect()
            }
            Storage::Buffer => {
                self.check_stored(words);
                words.into()
            }
            _ => words.into(),
        }
    }

    pub(super) fn check_stored(&mut self, words: &[Value]) {
        if self.is_sanitizing() {
            let shadow = self.ssa.shadow_of(words);
            self.report_if(FindingKind::Uninitialized, "an uninitialised value is stored", shadow);
        }
    }

    /// What a variable holds before it is written. An output that stays so is blamed on its declaration.
    pub(super) fn unset_word(&mut self, variable: Option<VariableId>) -> Value {
        let zero = self.ssa.constant(0);
        if !self.is_sanitizing() {
            return zero;
        }
        let is_output = |&id: &VariableId| matches!(self.module[id].storage, Storage::Out | Storage::Parameter(_));
        let stamp = variable.filter(is_output).map_or(UNSTAMPED, |id| self.new_stamp(id, self.module[id].span));
        let shadow = self.ssa.constant(stamp);
        self.ssa.with_shadow(zero, shadow)
    }

    fn new_stamp(&mut self, variable: VariableId, span: Span) -> u32 {
        let message = format!("an uninitialised value reaches the output through `{}`", self.module[variable].name);
        shadow::stamp(span.file, self.new_point(span, Event::Finding { kind: FindingKind::Uninitialized, message }))
    }

    /// Reports the outputs that the fixed-function stages use. Varyings pass their shadows on instead.
    pub(super) fn check_output(&mut self, slot: Slot, word: Value) {
        let is_final = match slot {
            Slot::BuiltIn(BuiltIn::Position | BuiltIn::FragColor | BuiltIn::FragDepth, _) => true,
            Slot::BuiltIn(BuiltIn::FragData, word) => word < 4,
            Slot::Location { .. } | Slot::SecondSource { .. } => self.module.stage == Stage::Fragment,
            _ => false,
        };
        if is_final && self.is_sanitizing() {
            let shadow = self.ssa.shadow_of(&[word]);
            let message = "an uninitialised value reaches an output".into();
            self.report(FindingKind::Uninitialized, message, Trigger::Stamp, &[shadow]);
        }
    }

    /// The word for a [`crate::shadow_slot`].
    pub(super) fn varying_shadow(&mut self, word: Value) -> Value {
        let shadow = self.ssa.shadow_of(&[word]);
        let is_clear = self.ssa.binary_with(Op::IntEqual, shadow, 0);
        let zero = self.ssa.float(0.0);
        let one = self.ssa.float(1.0);
        self.ssa.select(is_clear, zero, one)
    }

    /// An input, marked by the word from its [`crate::shadow_slot`].
    pub(super) fn with_varying_shadow(&mut self, word: Value, shadow: Value) -> Value {
        let is_clear = self.ssa.binary_with(Op::Equal, shadow, 0);
        let zero = self.ssa.constant(0);
        let marked = self.ssa.constant(UNSTAMPED);
        let shadow = self.ssa.select(is_clear, zero, marked);
        self.ssa.with_shadow(word, shadow)
    }
}
