//! Computes `mediump` and `lowp` in 16 bits, as phones do (section 4.7).

use softshade_frontend::types::{Precision, Scalar, Type};

use super::Lowering;
use crate::FindingKind;
use crate::op::Op;
use crate::ssa::{Value, Values};

impl Lowering<'_> {
    pub(super) fn is_narrow(&self, precision: Option<Precision>) -> bool {
        self.options.half_precision && precision.is_some_and(|precision| precision < Precision::High)
    }

    /// The value as 16 bits hold it, if that is its precision.
    pub(super) fn narrowed(&mut self, words: Values, ty: &Type, precision: Option<Precision>) -> Values {
        let scalar = match ty.scalar() {
            Some(scalar @ (Scalar::Float | Scalar::Int | Scalar::Uint)) if self.is_narrow(precision) => scalar,
            _ => return words,
        };
        let narrow = |word| match scalar {
            Scalar::Float => self.narrowed_float(word),
            Scalar::Int => self.narrowed_integer(word, Op::IntShiftRight),
            _ => self.narrowed_integer(word, Op::UintShiftRight),
        };
        words.into_iter().map(narrow).collect()
    }

    fn narrowed_float(&mut self, word: Value) -> Value {
        let narrow = self.ssa.unary(Op::RoundToHalf, word);
        if narrow != word && self.is_sanitizing() {
            self.report_overflow(1, &[narrow, word]);
        }
        narrow
    }

    /// Wraps an integer at 16 bits. The shift back down decides whether it keeps a sign.
    fn narrowed_integer(&mut self, word: Value, shift_right: Op) -> Value {
        let high = self.ssa.binary_with(Op::ShiftLeft, word, 16);
        let narrow = self.ssa.binary_with(shift_right, high, 16);
        if narrow != word && self.is_sanitizing() {
            let lost = self.ssa.binary(Op::Xor, narrow, word);
            self.report_if(FindingKind::Precision, "this overflows a 16-bit integer", lost);
        }
        narrow
    }
}
